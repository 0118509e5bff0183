"""Puts new files into a folder: all of them, or none."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from geokit.errors import InputError
from geokit.export.space import blame_full_disk
from geokit.workers.scratch import SET_ASIDE, scratch_folder


@contextmanager
def staged(
    folder: Path, inputs: Iterable[str] = (), *, last: str = "", remove: Sequence[str] = ()
) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if all goes well, but over none of `inputs`.

    The file named `last` describes the others, so it moves once they are there. The files
    named in `remove` leave the folder in the same step.
    """
    with blame_full_disk(folder), scratch_folder(folder) as scratch:
        new, old = scratch / "new", scratch / SET_ASIDE
        try:
            new.mkdir()
            old.mkdir()
            yield new
            names = sorted((path.name for path in new.iterdir()), key=lambda name: name == last)
            for name in [*remove, *names]:
                _check_target(folder / name, map(Path, inputs))
            _swap(names, remove, new, old, folder)
        finally:
            # Should even the way back have failed, the earlier files are in `old`, and stay.
            shutil.rmtree(new, ignore_errors=True)


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether a file is one of these, as it can be in other capitals on Windows and macOS."""
    name = path.name.casefold()
    alike = (other for other in others if other.name.casefold() == name and other.exists())
    return path.exists() and any(map(path.samefile, alike))


def _check_target(target: Path, inputs: Iterable[Path]) -> None:
    if is_among(target.resolve(), inputs):
        raise InputError(
            f"{target} is an input of this study, and would be overwritten. Write the results "
            "to another folder."
        )
    if target.is_dir():
        raise InputError(f"{target} is a folder, so the file of that name cannot be written.")
    # SQLite would apply the old GeoPackage's pending changes to the new one, and ruin it.
    for log in (Path(f"{target}-wal"), Path(f"{target}-journal")):
        if log.is_file() and log.stat().st_size:
            raise InputError(
                f"{target} is being edited. Close the program that has it open; if there is "
                f"none, delete {log.name}."
            )


def _swap(names: list[str], remove: Sequence[str], new: Path, old: Path, folder: Path) -> None:
    """Move the new files in. If one cannot go, undo the rest."""
    try:
        for name in remove:
            _set_aside(folder / name, old)
        for name in names:
            if os.path.lexists(folder / name):
                _set_aside(folder / name, old)
            (new / name).replace(folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(old / name):
                (old / name).replace(folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        for name in remove:
            if os.path.lexists(old / name):
                (old / name).replace(folder / name)
        raise
    shutil.rmtree(old, ignore_errors=True)  # Windows may refuse, but the new files are all in.


def _set_aside(path: Path, old: Path) -> None:
    try:
        path.replace(old / path.name)
    except PermissionError:
        raise InputError(
            f"{path} cannot be replaced. If it is open in a program such as QGIS or Excel, close "
            "it; or write the results to another folder."
        ) from None
