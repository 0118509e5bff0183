"""The `contents` of summary.json: what the data files cannot say of a result's parts."""

import codecs
import hashlib
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pyproj import CRS

from geokit.export import geopackage
from geokit.export.columns import describe_columns
from geokit.export.geotiff import RELIEF
from geokit.export.plots import storable
from geokit.result import Layer, Quantity, Raster, Result

WEB_MAP = "map.html"
_DATA_SUFFIXES = (".tif", ".geojson", ".csv", ".gpkg", ".json", ".html")


def describe_contents(result: Result, folder: Path, files: list[str]) -> dict[str, Any]:
    data_files = [name for name in files if name.endswith(_DATA_SUFFIXES)]
    return {
        "rasters": {name: _describe_raster(each) for name, each in result.rasters.items()},
        "layers": {name: _describe_layer(each) for name, each in result.layers.items()},
        "tables": {name: describe_columns(each) for name, each in result.tables.items()},
        "curves": list(result.curves),
        "skies": {name: _describe_quantity(each) for name, each in result.skies.items()},
        "paths": list(result.paths),
        "workbooks": {name: asdict(each) for name, each in result.workbooks.items()},
        "relief": _describe_raster(result.relief) if result.relief and RELIEF in files else None,
        "has_tile_service": result.tile_service is not None,
        "checksums": {
            name: checksum(folder / name, result.layers)
            for name in data_files
            if name not in ("backdrop.gpkg", "backdrop_hillshade.tif")
        },
    }


def checksum(path: Path, layers: Iterable[str]) -> str:
    """A SHA-256 that ignores what changes with no edit: line ends, and a GeoPackage's dates."""
    digest = hashlib.sha256()
    if path.name == geopackage.FILE:
        with closing(sqlite3.connect(path)) as database:
            for name in layers:
                quoted = name.replace('"', '""')
                for row in database.execute(f'SELECT * FROM "{quoted}" ORDER BY rowid'):
                    for cell in row:
                        digest.update(cell if isinstance(cell, bytes) else ascii(cell).encode())
    elif path.name == WEB_MAP:
        digest.update(page_content(path))
    elif path.suffix == ".tif":
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    else:
        digest.update(path.read_bytes().removeprefix(codecs.BOM_UTF8).replace(b"\r", b""))
    return digest.hexdigest()


def page_content(path: Path) -> bytes:
    """The JSON in a web map. The rest of the page has names that folium draws at random."""
    _, found, rest = path.read_bytes().partition(b'id="geokit-content">')
    if not found:
        raise ValueError("it is not geokit's web map")
    return rest.partition(b"</script>")[0]


def _describe_quantity(quantity: Quantity) -> dict[str, Any]:
    return {
        "title": quantity.title,
        "unit": quantity.unit,
        "description": quantity.description,
        "harmful": quantity.harmful,
        "marks": {name: storable(level) for name, level in quantity.marks.items()},
        "names": list(map(str, quantity.names)),
        "is_difference": bool(quantity.is_difference),
        **({"is_wanted_signal": True} if quantity.is_wanted_signal else {}),
    }


def _describe_raster(raster: Raster) -> dict[str, Any]:
    # A GeoTIFF keeps a CRS's meaning, but not always its form.
    return _describe_quantity(raster) | {"crs": CRS.from_user_input(raster.crs).srs}


def _describe_layer(layer: Layer) -> dict[str, Any]:
    return {
        "title": layer.title,
        "kind": layer.kind,
        "description": layer.description,
        "value_column": layer.value_column,
        "unit": layer.unit,
        "visible": bool(layer.visible),
        "class_column": layer.class_column,
        "class_labels": layer.class_labels,
        "harmful": layer.harmful,
        "blank_label": layer.blank_label,
        "is_worst_point": bool(layer.is_worst_point),
        **describe_columns(layer.features, layer.features.geometry.name),
    }
