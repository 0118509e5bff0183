"""Reads a layer's features from the first file that has them."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import shapely

from geokit.export import geopackage
from geokit.export.columns import GEOMETRY
from geokit.export.contents import WEB_MAP
from geokit.export.geojson import properties
from geokit.geo.plane import WGS84
from geokit.stored.files import ResultFiles
from geokit.stored.page import unpack_shapes
from geokit.stored.summary import TableEntry
from geokit.stored.tables import infer_kind, make_column

_SQLITE = b"SQLite format 3\0"


class LayerReader:
    """`from_page` names the layers that only the web map had, whose coordinates are rounded."""

    def __init__(self, files: ResultFiles, page: dict[str, Any] | None) -> None:
        self._files = files
        self.from_page: list[str] = []
        self._in_geopackage: list[str] | None = None
        with files.reading(WEB_MAP):
            layers = page["layers"] if page else []
            self._on_page = {each["name"]: each for each in layers if not each["thinned"]}

    def read(self, name: str, entry: TableEntry) -> gpd.GeoDataFrame | None:
        for source in (self._from_geojson, self._from_geopackage, self._from_page):
            if (features := source(name, entry)) is not None:
                return features
        return None

    def in_geopackage(self) -> list[str]:
        """The names of the GeoPackage's layers, in the result's order."""
        if self._in_geopackage is None:
            self._in_geopackage = []
            if self._files.has(geopackage.FILE):
                with self._files.reading(geopackage.FILE) as path:
                    names = _list_layers(path)
                    if self._files.verify(geopackage.FILE):
                        self._in_geopackage = names
        return self._in_geopackage

    def _from_geojson(self, name: str, entry: TableEntry) -> gpd.GeoDataFrame | None:
        """Not through GDAL, which would take text such as "2024-01-05" for a date."""
        file = f"{name}.geojson"
        if not self._files.has(file):
            return None
        with self._files.reading(file) as path:
            features = json.loads(path.read_bytes())["features"]
            if not self._files.verify(file):
                return None
            if not (features or entry.columns) and name in self.in_geopackage():
                return None  # Only the GeoPackage has the columns of an empty layer.
            shapes = [
                each["geometry"] and shapely.geometry.shape(each["geometry"]) for each in features
            ]
            return _features([each["properties"] for each in features], shapes, entry)

    def _from_geopackage(self, name: str, entry: TableEntry) -> gpd.GeoDataFrame | None:
        if name not in self.in_geopackage():
            return None
        with self._files.reading(geopackage.FILE) as path:
            features = pyogrio.read_dataframe(path, layer=name)
            if not entry.columns:
                return features
            # The GeoPackage may have had to rename a column.
            names = [column for column, kind in entry.columns.items() if kind != GEOMETRY]
            rows = [dict(zip(names, row.values(), strict=True)) for row in properties(features)]
            return _features(rows, list(features.geometry), entry)

    def _from_page(self, name: str, entry: TableEntry) -> gpd.GeoDataFrame | None:
        if name not in self._on_page:
            return None
        self.from_page.append(name)
        packed = self._on_page[name]
        with self._files.reading(WEB_MAP):
            names = [column[0] for column in packed["columns"]]
            rows = [dict(zip(names, row, strict=True)) for row in packed["rows"]]
            # The page leaves out features that have no shape, so rows cannot be told by number.
            by_type = TableEntry(columns=entry.columns)
            return _features(rows, unpack_shapes(packed["shapes"], len(rows)), by_type)


def _list_layers(path: Path) -> list[str]:
    # GDAL goes by the contents, and some of its formats refer to other files.
    with path.open("rb") as file:
        if file.read(len(_SQLITE)) != _SQLITE:
            raise ValueError("it is not a GeoPackage")
    # A layer that a user has added has another column for its row numbers.
    return [
        name
        for name, _ in pyogrio.list_layers(path)
        if pyogrio.read_info(path, layer=name)["fid_column"] == geopackage.ROW_COLUMN
    ]


def _features(rows: list[dict[str, Any]], shapes: list[Any], entry: TableEntry) -> gpd.GeoDataFrame:
    kinds = entry.columns
    if not kinds:
        names = rows[0] if rows else []
        kinds = {name: infer_kind([row[name] for row in rows]) for name in names}
        kinds["geometry"] = GEOMETRY
    columns, geometry = {}, None
    for name, kind in kinds.items():
        if kind == GEOMETRY:
            columns[name], geometry = gpd.GeoSeries(shapes, crs=WGS84), name
        else:
            columns[name] = make_column(
                [row[name] for row in rows], kind, entry.exceptions.get(name)
            )
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=WGS84)
