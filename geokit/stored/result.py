"""Opens a written result again, and says what its folder lacks."""

import os
from pathlib import Path

import pandas as pd

from geokit.errors import InputError
from geokit.export.contents import WEB_MAP
from geokit.export.geotiff import RELIEF
from geokit.export.summary import SUMMARY
from geokit.result import Layer, Notice, Result, TileService
from geokit.stored.files import ResultFiles
from geokit.stored.layers import LayerReader
from geokit.stored.page import read_page
from geokit.stored.paths import read_paths
from geokit.stored.plots import read_plots
from geokit.stored.rasters import read_raster
from geokit.stored.release_0_1_0.contents import recover
from geokit.stored.summary import Contents, load_summary
from geokit.stored.tables import make_table, read_cells


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Open a result that this or an earlier release wrote. Nothing is calculated.

    Only the files that its summary lists are read. A part that they do not hold is left out, and
    a warning with the code `"result-incomplete"` names it.

    Args:
        folder: The result's folder, or the path of its summary.json.

    Raises:
        InputError: If the folder holds no result, a damaged one, or one in a later format.
    """
    path = find_summary(Path(folder))
    summary = load_summary(path)
    files = ResultFiles(path, summary)
    page = read_page(files)
    layer_reader = LayerReader(files, page)
    contents, settings = summary.contents, summary.settings
    notices: list[Notice] = []
    if contents is None:
        contents, settings, notices = recover(summary, files, page, layer_reader)

    rasters = {
        name: raster
        for name, entry in contents.rasters.items()
        if (raster := read_raster(files, f"{name}.tif", entry)) is not None
    }
    layers = {
        name: Layer(features=features, **entry.model_dump(exclude={"columns", "exceptions"}))
        for name, entry in contents.layers.items()
        if (features := layer_reader.read(name, entry)) is not None
    }
    tables = _read_tables(files, contents)
    curves, skies = read_plots(files, contents)
    paths = read_paths(files, contents)
    relief = read_raster(files, RELIEF, contents.relief) if contents.relief else None
    with files.reading(WEB_MAP):
        # The summary does not hold it, since its address may hold the user's key.
        service = TileService(**page["tileService"]) if page and page.get("tileService") else None

    missing = [
        *(f'the raster "{name}"' for name in contents.rasters if name not in rasters),
        *(f'the layer "{name}"' for name in contents.layers if name not in layers),
        *(f'the table "{name}"' for name in contents.tables if name not in tables),
        *(f'the curve "{name}"' for name in contents.curves if name not in curves),
        *(f'the sky "{name}"' for name in contents.skies if name not in skies),
        *(f'the path "{name}"' for name in contents.paths if name not in paths),
    ]
    if contents.relief and not relief:
        missing.append("the relief")
    if contents.has_tile_service and not service:
        missing.append("the online base map")
    notices = [*_what_is_lacking(missing, files, layer_reader), *notices]
    return Result(
        title=summary.title,
        method=summary.method,
        answer=summary.answer,
        conclusion=summary.conclusion,
        results=summary.results,
        rasters=rasters,
        layers=layers,
        tables=tables,
        curves=curves,
        skies=skies,
        paths=paths,
        workbooks={name: each for name, each in contents.workbooks.items() if each.table in tables},
        relief=relief,
        tile_service=service,
        settings=settings,
        assumptions=list(summary.coded_assumptions()),
        # The run's own come first, since a figure has room for only a few.
        warnings=list(dict.fromkeys([*summary.coded_warnings(), *notices])),
        credits=summary.credits,
        inputs=summary.inputs,
        study=summary.study,
        version=summary.version,
    )


def find_summary(path: Path) -> Path:
    if path.is_dir():
        if not (path / SUMMARY).is_file():
            raise InputError(f"{path} holds no result: it has no {SUMMARY}.")
        return path / SUMMARY
    if path.exists() and path.suffix.lower() != ".json":
        raise InputError(f"{path} is not a result. Give a result's folder, or its {SUMMARY}.")
    return path


def _read_tables(files: ResultFiles, contents: Contents) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, entry in contents.tables.items():
        if files.has(file := f"{name}.csv"):
            with files.reading(file) as path:
                columns = read_cells(path)
                if files.verify(file):
                    tables[name] = make_table(columns, entry)
    return tables


def _what_is_lacking(missing: list[str], files: ResultFiles, layers: LayerReader) -> list[Notice]:
    notices = []
    if missing:
        sentence = f"This result was read from a folder that lacks {', '.join(missing)}."
        if files.deleted:
            sentence += f" These files are gone: {', '.join(files.deleted)}."
        remedy = f"To get all of it, run its {SUMMARY} again with every format."
        notices.append(Notice("result-incomplete", sentence, remedy))
    if files.changed:
        sentence = (
            "These files have changed since the run wrote them, and were not used: "
            f"{', '.join(files.changed)}."
        )
        notices.append(Notice("result-files-changed", sentence, for_operator=True))
    if layers.from_page:
        sentence = (
            f"These layers were read from {WEB_MAP}, which rounds coordinates and has only the "
            f"features that it draws: {', '.join(layers.from_page)}."
        )
        notices.append(Notice("result-layers-from-web-map", sentence))
    return notices
