"""Shapes of any kind and in any CRS, brought to WGS 84 and split at the antimeridian."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from geokit.errors import InputError
from geokit.geo.lines import track
from geokit.geo.plane import WGS84, transformer_between
from geokit.geo.polygons import fold_into_world, split_at_antimeridian, to_wgs84
from geokit.geo.sphere import EDGE_DEG

# An edge that is straight in a projection curves in degrees, so it is cut into steps this long.
_STEP_M = 800.0
_ROUNDING_DEG = 1e-6
_DEGREES = CRS(WGS84)


def features_on_wgs84(features: gpd.GeoDataFrame | gpd.GeoSeries) -> gpd.GeoDataFrame:
    """Features that need no change are returned themselves. Others are copied."""
    if isinstance(features, gpd.GeoSeries):
        features = gpd.GeoDataFrame(geometry=features)
    if not isinstance(features, gpd.GeoDataFrame) or features.active_geometry_name is None:
        raise InputError("features must be a GeoDataFrame with a geometry column.")
    shapes = features.geometry.to_numpy()
    if features.crs is None:
        if not _within(shapes, 360):
            raise InputError(
                "The features have no CRS, and their coordinates are not degrees. Name their CRS "
                'with set_crs, such as features.set_crs("EPSG:25832").'
            )
        features = features.set_crs(WGS84)
    if features.crs == _DEGREES and _within(shapes, 180):
        return features
    moved = features.copy()
    moved[features.geometry.name] = gpd.array.from_shapely(reproject(shapes, features.crs), WGS84)
    return moved.set_crs(WGS84, allow_override=True)


def reproject(shapes: ArrayLike, crs: CRS) -> NDArray[np.object_]:
    """Points, lines and polygons on WGS 84. Missing and empty shapes stay as they are."""
    source = np.array(shapes, object)
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f'The CRS "{crs.name}" is neither geographic nor projected.')
    moved = source if _is_wgs84(crs) else _in_degrees(source, crs)
    if not _within(moved, 540):
        raise InputError(
            f'Some coordinates are not on the Earth in the CRS "{crs.name}". Check the CRS, and '
            "that x (or the longitude) comes first."
        )
    west, _, east, _ = shapely.bounds(moved).T
    crossing = np.maximum(-west, east) > 180 + _ROUNDING_DEG
    if not _is_wgs84(crs):  # Its edges are short, so one that jumps has crossed the antimeridian.
        crossing |= east - west > 180
    for index in np.flatnonzero(crossing):
        moved[index] = _split(source[index], crs)
    return moved


def _is_wgs84(crs: CRS) -> bool:
    return crs.equals(_DEGREES, ignore_axis_order=True)


def _within(shapes: ArrayLike, longitude: float) -> bool:
    """Whether no coordinate lies beyond a longitude, east or west, or beyond a pole."""
    limits = np.array([longitude, 90, longitude, 90]) + _ROUNDING_DEG
    return not (np.abs(shapely.bounds(shapes)) > limits).any()


def _in_degrees(shapes: Any, crs: CRS) -> Any:
    step = EDGE_DEG if crs.is_geographic else _STEP_M / crs.axis_info[0].unit_conversion_factor
    # Metres that are labelled as degrees would otherwise be cut into millions of steps.
    if crs.is_projected or _within(shapes, 540):
        shapes = shapely.segmentize(shapes, step)
    return shapely.transform(shapes, transformer_between(crs, WGS84).transform, interleaved=False)


def _split(shape: shapely.Geometry, crs: CRS) -> shapely.Geometry:
    if shape.geom_type == "GeometryCollection":
        return shapely.GeometryCollection(list(reproject(shapely.get_parts(shape), crs)))
    dimensions = shapely.get_dimensions(shape)
    if dimensions == 2 and crs.is_projected:
        return to_wgs84([shape], crs)[0]
    moved = _in_degrees(shape, crs)
    if dimensions == 2:
        return fold_into_world(split_at_antimeridian(moved))
    if dimensions == 1:
        lines = [shapely.get_coordinates(line).T for line in shapely.get_parts(moved)]
        tracks = [track(longitude=x, latitude=y) for x, y in lines]
        return shapely.MultiLineString(list(shapely.get_parts(tracks)))
    return shapely.transform(moved, lambda x, y: ((x + 180) % 360 - 180, y), interleaved=False)
