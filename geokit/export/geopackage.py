"""Every vector layer in one GeoPackage, each with the style that QGIS gives it on opening."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from geokit.export.drawing import Drawing
from geokit.export.markup import Node, document
from geokit.export.qgis.styles import layer_style

FILE = "layers.gpkg"
_GEOMETRY_COLUMN = "geom"


def write(drawing: Drawing, folder: Path) -> None:
    layers = {
        name: (layer.features, layer_style(layer, drawing.symbols[name]))
        for name, layer in drawing.result.layers.items()
    }
    write_styled(folder / FILE, layers)


def write_styled(path: Path, layers: dict[str, tuple[gpd.GeoDataFrame, Node]]) -> None:
    if not layers:
        return
    # Older GDALs, such as that of a long-term QGIS, warn about any later version.
    options = {"driver": "GPKG", "dataset_options": {"VERSION": "1.2"}}
    for name, (features, _) in layers.items():
        # A user's column called "fid" must not be taken for the row number.
        layer_options = {"GEOMETRY_NAME": _GEOMETRY_COLUMN, "FID": "geokit_row"}
        pyogrio.write_dataframe(features, path, layer=name, layer_options=layer_options, **options)
    styles = pd.DataFrame(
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
        for name, (_, style) in layers.items()
    )
    pyogrio.write_dataframe(
        styles, path, layer="layer_styles", layer_options={"FID": "id"}, **options
    )
