"""Writes a result, or one path, into a folder."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from geokit.errors import InputError
from geokit.export.drawing import Drawing
from geokit.export.formats import FORMATS, choose_formats
from geokit.export.geotiff import RELIEF, write_raster
from geokit.export.paths import write_paths
from geokit.export.plots import write_plots
from geokit.export.staging import is_among, staged
from geokit.export.summary import SUMMARY, write_summary
from geokit.result import Notice, PathResult, Result
from geokit.workers import Progress

# Windows forbids these signs, and keeps these names for devices, whatever follows the dot.
UNPORTABLE = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^(con|prn|aux|nul|com\d|lpt\d|) *(\.|$)', re.I)
_FORMATS_WITH_RELIEF = {"html", "png", "qgis"}


@dataclass(frozen=True)
class Written:
    """The files written, and those of earlier runs that stay beside them and may not match."""

    files: list[Path]
    stale_files: list[Path]

    @property
    def warnings(self) -> list[Notice]:
        if not self.stale_files:
            return []
        names = ", ".join(path.name for path in self.stale_files)
        sentence = f"These files are from an earlier run, and may not match this one: {names}."
        return [Notice("stale-files", sentence, for_operator=True)]


def write(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    formats: str | Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Written:
    """Write a result, by default in every format, and always with its `summary.json`.

    Files of the same names are replaced, but only once all the new ones are ready. An earlier
    run's workbooks are removed unless they were edited, so that none is sent by mistake. No other
    file is touched.
    """
    folder, chosen, drawing = Path(folder), choose_formats(formats), Drawing(result)
    check_folder(folder)
    _check_names(result)
    earlier, inputs = _earlier_files(folder), list(map(Path, result.inputs))
    outdated = [
        name
        for name in earlier
        if name.endswith(".xlsx")
        and not is_among((folder / name).resolve(), inputs)
        # One that was saved after its run may hold the user's own notes.
        and (folder / name).stat().st_mtime <= (folder / SUMMARY).stat().st_mtime
    ]
    with staged(folder, result.inputs, last=SUMMARY, remove=outdated) as new:
        for done, name in enumerate(chosen):
            if progress:
                progress("Writing the files", done, len(chosen))
            import_module(FORMATS[name]).write(drawing, new)
        write_plots(result, new)
        write_paths(result, new)
        if result.relief is not None and _FORMATS_WITH_RELIEF.intersection(chosen):
            write_raster(result.relief, result, new / RELIEF)
        names = sorted(path.name for path in new.iterdir())
        targets = [folder / name for name in names]
        kept = [name for name in earlier if name not in outdated]
        stale = [name for name in kept if not is_among(folder / name, targets)]
        write_summary(result, new, names, stale)
    return Written([*targets, folder / SUMMARY], [folder / name for name in stale])


def write_path(path: PathResult, folder: str | os.PathLike[str]) -> Written:
    """Write one path's picture and its tables. A study's files beside them are not stale."""
    import pandas as pd

    from geokit.export.figures.path import draw_path
    from geokit.export.tables import write_table
    from geokit.result.beyond_range import mark_table, range_warning

    check_folder(Path(folder))
    tables = {"path_mechanisms": path.losses}
    if path.budget:
        tables["path_budget"] = pd.DataFrame(path.budget.items(), columns=["term", "value"])
    if path.compared:
        by_model = [
            each.losses.reindex(columns=["model", "time_percent", "loss_db"]).assign(model=name)
            for name, each in path.compared.items()
        ]
        tables["path_models"] = pd.concat(by_model, ignore_index=True)
    with staged(Path(folder), path.inputs) as new:
        (new / "path.png").write_bytes(draw_path(path))
        write_table(path.profile, new / "path_profile.csv")
        for name, table in tables.items():
            write_table(mark_table(table, range_warning(path.warnings)), new / f"{name}.csv")
        optional = [Path(folder, name) for name in ("path_budget.csv", "path_models.csv")]
        stale = [file for file in optional if file.exists() and not (new / file.name).exists()]
        return Written(sorted(Path(folder, file.name) for file in new.iterdir()), stale)


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any work is spent."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"The results cannot go to {folder}: {existing} is a file, not a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"The results cannot go to {folder}: {existing} is read-only.")


def _check_names(result: Result) -> None:
    """A folder must hold the same files on any system, and when it is sent to another."""
    for names in (
        ["backdrop_hillshade", "backdrop_relief", *result.rasters],
        ["layer_styles", *result.layers],
        ["map", *result.skies, *result.curves],
        [*result.tables],
        [*result.workbooks],
    ):
        folded = [name.casefold() for name in names]
        for index, name in enumerate(names):
            if UNPORTABLE.search(name):
                raise InputError(f"{name!r} cannot name a file on every system. Choose another.")
            if (first := folded.index(folded[index])) < index:
                raise InputError(f"{names[first]!r} and {name!r} would be one file. Rename one.")


def _earlier_files(folder: Path) -> list[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        listed = {*summary["files"], *summary["stale_files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return sorted(path.name for path in folder.iterdir() if path.name in listed)
