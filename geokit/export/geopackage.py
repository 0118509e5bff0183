"""Every vector layer in one GeoPackage, each with the style that QGIS gives it on opening."""

from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geokit.export.drawing import Drawing, is_located
from geokit.export.markup import Node, document
from geokit.export.qgis.styles import layer_style
from geokit.export.space import require_space
from geokit.geo.plane import WGS84

FILE = "layers.gpkg"
_GEOMETRY_COLUMN, ROW_COLUMN = "geom", "geokit_row"
# Older GDALs, such as that of a long-term QGIS, warn about any later version.
_OPTIONS = {"driver": "GPKG", "dataset_options": {"VERSION": "1.2"}}
_USUAL_TYPES = {"station": "Point", "link": "MultiLineString"}


def write(drawing: Drawing, folder: Path) -> None:
    for name, layer in drawing.result.layers.items():
        write_layer(
            folder / FILE, name, layer.features, _USUAL_TYPES.get(layer.kind, "MultiPolygon")
        )
    styles = {
        name: layer_style(each, drawing.symbols[name]) for name, each in drawing.layers.items()
    }
    write_styles(folder / FILE, styles)


def write_layer(
    path: Path, name: str, features: gpd.GeoDataFrame, usual: str | None = None
) -> None:
    """A table has one type of shape, which is the `usual` one if it has no shape to tell by."""
    located = is_located(features)
    types = set(features.geom_type[located])
    # Rings run as in GeoJSON, so a result that is read from either is written the same again.
    shapes = np.where(located, shapely.orient_polygons(features.geometry.to_numpy()), None)
    columns = pd.DataFrame(features.drop(columns=features.geometry.name))
    columns.columns = pd.Index(_distinct(columns.columns))
    for column in columns.select_dtypes("datetime"):  # A DATETIME must be UTC; these have no zone.
        columns[column] = columns[column].map(str, na_action="ignore").astype(object)
    require_space(path, _size_bytes(columns) + 20 * int(shapely.get_num_coordinates(shapes).sum()))
    pyogrio.write_dataframe(
        gpd.GeoDataFrame(columns, geometry=shapes, crs=features.crs or WGS84),
        path,
        layer=name,
        geometry_type=None if types else usual,
        promote_to_multi=len(types) > 1,
        # A user's column called "fid" must not be taken for the row number.
        layer_options={"GEOMETRY_NAME": _GEOMETRY_COLUMN, "FID": ROW_COLUMN},
        **_OPTIONS,
    )


def _size_bytes(table: pd.DataFrame) -> int:
    """More than its rows take in the file, with a shape's header and its entry in the index."""
    return 2 * int(table.memory_usage(deep=True).sum()) + 200 * len(table)


def _distinct(columns: Iterable[object]) -> list[str]:
    """To SQLite, "Name" and "name" are one column. The later of such gains an underscore."""
    taken, names = {_GEOMETRY_COLUMN, ROW_COLUMN, "geometry"}, []
    for name in map(str, columns):
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names


def write_styles(path: Path, styles: dict[str, Node]) -> None:
    if not styles:
        return
    table = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": _GEOMETRY_COLUMN,
            "styleName": name,
            "styleQML": document(style),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": "",
        }
        for name, style in styles.items()
    )
    require_space(path, _size_bytes(table))
    pyogrio.write_dataframe(
        table, path, layer="layer_styles", layer_options={"FID": "id"}, **_OPTIONS
    )
