"""Reads points and polygons, from a file or a GeoDataFrame, onto WGS 84."""

import io
import warnings
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geokit.errors import InputError
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.geo.stations import make_stations
from geokit.inputs.tables import TABLE_SUFFIXES, Table, read_table
from geokit.inputs.text import read_text, require_file

FeatureSource: TypeAlias = Path | gpd.GeoDataFrame


def name_of(source: FeatureSource) -> str:
    return str(source) if isinstance(source, Path) else "The GeoDataFrame"


def files_of(source: FeatureSource) -> list[Path]:
    """The files that hold a source: a Shapefile has several."""
    if not isinstance(source, Path):
        return []
    if source.suffix.lower() != ".shp":
        return [source]
    parts = (".shp", ".shx", ".dbf", ".prj", ".cpg")
    beside = sorted(source.parent.iterdir())
    return [path for path in beside if path.stem == source.stem and path.suffix.lower() in parts]


def read_features(source: FeatureSource) -> tuple[gpd.GeoSeries, Table]:
    """The shapes of a source, and its other columns as text, row for row.

    Delimited text gives points, by its latitude and longitude columns.
    """
    if isinstance(source, Path) and source.suffix.lower() in TABLE_SUFFIXES:
        table = read_table(source, ["latitude", "longitude"])
        points = make_stations(
            latitude=table.numbers("latitude", -90, 90),
            longitude=table.numbers("longitude", -180, 180),
        )
        return points.geometry, table
    layers = _read_layers(source) if isinstance(source, Path) else [source]
    layers = [_to_wgs84(layer, name_of(source)) for layer in layers if len(layer)]
    if not layers:
        raise InputError(f"{name_of(source)} holds no features.")
    frame = pd.concat(layers, ignore_index=True)
    shapes = gpd.GeoSeries(shapely.force_2d(frame.geometry.to_numpy()), crs=WGS84)
    columns = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    # In exponent form, so that a fraction such as 1.234 cannot pass for grouped thousands.
    rows = [
        [f"{cell:.17e}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in columns.astype(object).where(columns.notna(), "").to_numpy()
    ]
    lines = list(range(1, len(rows) + 1))
    return shapes, Table(name_of(source), list(map(str, columns.columns)), rows, lines)


def read_area(source: FeatureSource) -> gpd.GeoDataFrame:
    """The polygons of a source, made valid without loss of area."""
    shapes, _ = read_features(source)
    polygons = [polygon for polygon in map(repair, shapes) if not polygon.is_empty]
    if not polygons:
        raise InputError(
            f"{name_of(source)} must hold polygons, but has only "
            f"{' and '.join(sorted(set(shapes.geom_type)))} features."
        )
    parts, row = shapely.get_parts(shapes.to_numpy(), return_index=True)
    # A point inside a polygon is only its label. Anything else would be lost without a word.
    lost = shapely.get_dimensions(parts) < 2
    points = np.flatnonzero(shapely.get_dimensions(parts) == 0)
    lost[points[shapely.STRtree(polygons).query(parts[points], "intersects")[0]]] = False
    if lost.any():
        raise InputError(
            f"{name_of(source)}: feature {row[lost][0] + 1} is a {parts[lost][0].geom_type}, which "
            "has no area. Make it a polygon, or delete it."
        )
    return gpd.GeoDataFrame(geometry=polygons, crs=WGS84)


def _read_layers(path: Path) -> list[gpd.GeoDataFrame]:
    require_file(path)
    data = (
        read_text(path).strip().encode() if path.suffix.lower() in (".geojson", ".json") else None
    )

    def opened() -> Path | io.BytesIO:
        return path if data is None else io.BytesIO(data)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on what it mends, such as open rings.
            names = [name for name, shape in pyogrio.list_layers(opened()) if shape]
            # KML's layers are only folders. In other formats they are different things.
            if len(names) > 1 and path.suffix.lower() not in (".kml", ".kmz"):
                raise InputError(
                    f"{path} holds several layers ({', '.join(names)}). Save the one that you "
                    "mean as a file of its own."
                )
            layers = names if len(names) > 1 or data is None else [None]
            return [
                pyogrio.read_dataframe(opened(), layer=name, on_invalid="fix") for name in layers
            ]
    except (DataSourceError, DataLayerError) as error:
        reason = str(error).split(";")[0] if data is None else "it is not valid GeoJSON"
        raise InputError(
            f"{path} cannot be read as map features ({reason}). Use GeoJSON, GeoPackage, a "
            "Shapefile or KML."
        ) from None


def _to_wgs84(layer: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    if layer.active_geometry_name is None or layer.crs is None:
        raise InputError(
            f"{name} does not say which CRS it is in. A Shapefile needs its .prj file."
        )
    empty = np.flatnonzero(shapely.is_missing(layer.geometry) | layer.geometry.is_empty)
    if len(empty):
        raise InputError(f"{name}: feature {empty[0] + 1} has no shape. Give it one, or delete it.")
    if layer.crs.is_projected:  # An edge that is straight in a projection curves in degrees.
        layer = layer.set_geometry(
            layer.segmentize(200 / layer.crs.axis_info[0].unit_conversion_factor)
        )
    layer = layer.to_crs(WGS84)
    west, south, east, north = layer.total_bounds
    if not (west >= -360 and east <= 360 and south >= -90.000001 and north <= 90.000001):
        raise InputError(
            f"{name} has coordinates such as ({east:g}, {north:g}) that are no longitude and "
            "latitude. Save it with its true CRS, or in WGS 84 with the longitude first."
        )
    return layer
