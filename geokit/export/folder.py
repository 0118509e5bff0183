"""Puts a result's files into a folder: all of them, or none."""

import json
import os
import shutil
import tempfile
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from geokit.errors import InputError
from geokit.export.drawing import Drawing
from geokit.export.formats import FORMATS, choose_formats
from geokit.export.summary import SUMMARY, write_summary
from geokit.result import PathResult, Result
from geokit.workers import Progress


@dataclass(frozen=True)
class Written:
    """The files written, and those of earlier runs that stay beside them and may not match."""

    files: list[Path]
    stale_files: list[Path]


def write(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    formats: str | Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Written:
    """Write a result, by default in every format, and always with its `summary.json`.

    Files of the same names are replaced, but only once all the new ones are ready. No other file
    is touched.
    """
    folder, chosen, drawing = Path(folder), choose_formats(formats), Drawing(result)
    if drawing.empty:
        chosen = [name for name in chosen if name not in ("gpkg", "kml", "qgis")]
    with _staged(folder, result.inputs) as new:
        for done, name in enumerate(chosen):
            if progress:
                progress("Writing the files", done, len(chosen))
            import_module(FORMATS[name]).write(drawing, new)
        names = sorted(path.name for path in new.iterdir())
        stale = [name for name in _earlier_files(folder) if name not in names]
        write_summary(result, new, names, stale)
    return Written([folder / name for name in (*names, SUMMARY)], [folder / name for name in stale])


def write_path(path: PathResult, folder: str | os.PathLike[str]) -> Written:
    """Write one path's picture and its two tables. A study's files beside them are not stale."""
    from geokit.export.figures.path import draw_path
    from geokit.export.tables import write_table

    with _staged(Path(folder), path.inputs) as new:
        (new / "path.png").write_bytes(draw_path(path))
        write_table(path.profile, new / "path_profile.csv")
        write_table(path.losses, new / "path_mechanisms.csv")
        return Written(sorted(Path(folder, file.name) for file in new.iterdir()), [])


@contextmanager
def _staged(folder: Path, inputs: Container[str]) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if all goes well."""
    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        old.mkdir()
        yield new
        # The summary goes last, so that it never describes files that are not there yet.
        names = sorted((path.name for path in new.iterdir()), key=lambda name: name == SUMMARY)
        _check_targets(inputs, [folder / name for name in names])
        _swap(names, new, old, folder)
    finally:
        shutil.rmtree(new, ignore_errors=True)
        # Should even the way back have failed, the earlier files are in here and must stay.
        if not (old.is_dir() and any(old.iterdir())):
            shutil.rmtree(scratch, ignore_errors=True)


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any work is spent."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"The results cannot go to {folder}: {existing} is a file, not a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"The results cannot go to {folder}: {existing} is read-only.")


def _earlier_files(folder: Path) -> list[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        listed = {*summary["files"], *summary["stale_files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return sorted(path.name for path in folder.iterdir() if path.name in listed)


def _check_targets(inputs: Container[str], targets: list[Path]) -> None:
    for target in targets:
        if str(target.resolve()) in inputs:
            raise InputError(
                f"{target} is an input of this study, and would be overwritten. Write the results "
                "to another folder."
            )
        if target.is_dir():
            raise InputError(f"{target} is a folder, so the file of that name cannot be written.")


def _swap(names: list[str], new: Path, old: Path, folder: Path) -> None:
    """Move the new files in. If one cannot go, as when QGIS holds it on Windows, undo the rest."""
    try:
        for name in names:
            if os.path.lexists(folder / name):
                (folder / name).replace(old / name)
            (new / name).replace(folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(old / name):
                (old / name).replace(folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        raise
    shutil.rmtree(old)
