"""Works out the `contents` that a summary of release 0.1.0 lacks."""

import html
import re
from typing import Any

import geopandas as gpd
import pandas as pd

from geokit.export.columns import TEXT
from geokit.export.contents import WEB_MAP
from geokit.result import Notice
from geokit.stored.files import ResultFiles
from geokit.stored.layers import LayerReader
from geokit.stored.rasters import open_geotiff
from geokit.stored.release_0_1_0 import looks
from geokit.stored.release_0_1_0.views import Views
from geokit.stored.summary import (
    Contents,
    Exceptions,
    LayerEntry,
    RasterEntry,
    StoredSummary,
    TableEntry,
)

_LISTS_OF_NAMES = ("worst_transmitters", "countries", "inside")
# In its tables these are text, even where every station is named by a number.
_TEXT_COLUMNS = (
    *("name", "station", "transmitter", "receiver", "network", "sensor", "place", "line"),
    *("mmsi", *_LISTS_OF_NAMES),
)
_METHODS_WITHOUT_TABLES = ("loss", "S.672")
_METHODS_WITHOUT_RASTERS = ("M.1187", "M.1583", "RS.1260", "S.1256")


def recover(
    summary: StoredSummary, files: ResultFiles, page: dict[str, Any] | None, reader: LayerReader
) -> tuple[Contents, dict[str, str], list[Notice]]:
    """The contents, the settings, and notices of what could not be found."""
    views = Views(files, page, reader.in_geopackage())
    names = [*reader.in_geopackage(), *_stems(files, ".geojson"), *views.layers]
    features = {name: reader.read(name, TableEntry()) for name in dict.fromkeys(names)}
    reader.from_page.clear()  # They are read again, with their descriptions.
    layers, guessed = {}, []
    for name, each in features.items():
        found = views.layer_look(name, each)
        layers[name] = LayerEntry(**looks.guess_layer(name, each) | found)
        if each is not None and len(each) and not {"kind", "title"} <= found.keys():
            guessed.append(name)

    rasters = {}
    stems = [name for name in _stems(files, ".tif") if name != "backdrop_hillshade"]
    for name in dict.fromkeys([*views.rasters, *stems]):
        tags, found = _tags(files, f"{name}.tif", summary.title), views.rasters.get(name, {})
        rasters[name] = RasterEntry(**looks.guess_raster(name) | found | tags)
        if tags and "harmful" not in found:
            guessed.append(name)

    contents = Contents(
        rasters=rasters,
        layers=layers,
        tables={name: _table(features.get(name)) for name in _stems(files, ".csv")},
        curves=[],
        skies={},
        relief=None,
        has_tile_service=False,
        checksums={},
    )
    settings, figures = _read_panel(files) if page else ({}, [])
    figures = [name for name in _stems(files, ".png") if name != "map"] or figures
    notices = _not_stored(summary, contents, figures, has_page=page is not None)
    if guessed:
        sentence = (
            "The folder does not say all of how these were drawn, so their titles, colours and "
            f"legends may differ from the run's: {', '.join(guessed)}."
        )
        notices.append(Notice("result-look-assumed", sentence, for_operator=True))
    return contents, settings, notices


def _stems(files: ResultFiles, suffix: str) -> list[str]:
    return [name.removesuffix(suffix) for name in files.listed if name.endswith(suffix)]


def _tags(files: ResultFiles, name: str, title: str) -> looks.Look:
    if not files.has(name):
        return {}
    with files.reading(name) as path, open_geotiff(path) as dataset:
        tags = dataset.tags()
        # Each names the result that it belongs to.
        if tags.get("TIFFTAG_DOCUMENTNAME", "").split() != title.split():
            files.changed.append(name)
            return {}
        return {
            "title": dataset.descriptions[0] or "",
            "unit": dataset.units[0] or "",
            "description": tags.get("TIFFTAG_IMAGEDESCRIPTION", ""),
        }


def _table(layer: gpd.GeoDataFrame | None) -> TableEntry:
    """A layer of the same name knows which columns are text, and whether any text is missing."""
    entry = TableEntry(columns=dict.fromkeys(_TEXT_COLUMNS, TEXT))
    entry.exceptions = dict.fromkeys(_LISTS_OF_NAMES, Exceptions(blank=""))
    if layer is None:
        return entry
    for name, column in layer.items():
        if pd.api.types.infer_dtype(column.dropna()) == "string":
            entry.columns[name] = TEXT
            if column.notna().all():
                entry.exceptions[name] = Exceptions(blank="")
    return entry


def _read_panel(files: ResultFiles) -> tuple[dict[str, str], list[str]]:
    """The web map's key inputs, and the titles of its figures. All its text is escaped."""
    with files.reading(WEB_MAP) as path:
        panel = path.read_text("utf-8").partition('<aside id="panel"')[2].partition("</aside>")[0]
    inputs = panel.partition('<section class="inputs">')[2].partition("</section>")[0]
    pairs = re.findall("<dt>([^<]*)</dt><dd>([^<]*)</dd>", inputs)
    settings = {html.unescape(label): html.unescape(text) for label, text in pairs}
    return settings, list(map(html.unescape, re.findall('<img alt="([^"]*)"', panel)))


def _not_stored(
    summary: StoredSummary, contents: Contents, figures: list[str], *, has_page: bool
) -> list[Notice]:
    """Without the format that would show them, it cannot be known which parts there were."""
    lacking = []
    if not (has_page or contents.rasters or summary.method in _METHODS_WITHOUT_RASTERS):
        lacking.append("any rasters")
    if not (has_page or contents.layers):
        lacking.append("any layers")
    if not (contents.tables or summary.method in _METHODS_WITHOUT_TABLES):
        lacking.append("any tables")
    if figures:
        lacking.append("the numbers behind " + ", ".join(f'"{name}"' for name in figures))
    elif not (has_page or "map.png" in summary.files or summary.method == "loss"):
        lacking.append("any curves or skies")
    if not has_page:
        lacking.append("the list of key inputs")
    if not lacking:
        return []
    sentence = (
        f"This result was read from a folder of geokit {summary.version}, which does not hold "
        f"these: {'; '.join(lacking)}."
    )
    remedy = "To get all of it, run its summary.json again with every format."
    return [Notice("result-incomplete", sentence, remedy)]
