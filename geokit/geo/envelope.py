"""The contour that holds chosen cells as seen from a site: a distance for each degree."""

import math

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84

_SECTORS = 360


def reach_by_azimuth(east_m: Floats, north_m: Floats, cell_m: Floats | float) -> Floats:
    """How far any part of a cell, given by its centre, reaches in each sector."""
    corner_m, distance_m = 0.72 * cell_m, np.hypot(east_m, north_m)
    per_radian = _SECTORS / (2 * math.pi)
    middle = np.arctan2(east_m, north_m) * per_radian
    half = np.arcsin(corner_m / np.maximum(distance_m, corner_m)) * per_radian
    half[distance_m <= corner_m] = _SECTORS / 2
    first, last = (np.floor(middle + side * half).astype(np.int64) for side in (-1, 1))
    count = last - first + 1
    sector = np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
    reach_m = np.zeros(_SECTORS)
    np.maximum.at(reach_m, sector % _SECTORS, np.repeat(distance_m + corner_m, count))
    return reach_m


def reach_of_shape(shape: shapely.Geometry) -> Floats:
    """How far any part of some polygons in the site's plane reaches in each sector."""
    if shape.is_empty:
        return np.zeros(_SECTORS)
    side_m = np.abs(shape.bounds).max() / 500
    rings = shapely.get_rings(shapely.get_parts(shape.segmentize(side_m)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts, ends = points[:-1][np.diff(ring) == 0], points[1:][np.diff(ring) == 0]
    # Each side is the diagonal of a cell.
    cell_m = np.maximum(np.hypot(*(ends - starts).T), 1e-3) / math.sqrt(2)
    east_m, north_m = ((starts + ends) / 2).T
    return reach_by_azimuth(east_m, north_m, cell_m)


def envelope(plane: Plane, reach_m: Floats) -> shapely.MultiPolygon:
    """The contour of `reach_by_azimuth`, on WGS 84."""
    azimuth_deg = 360 / _SECTORS * ((np.arange(2 * _SECTORS) + 1) // 2)
    return star(plane, azimuth_deg, np.repeat(np.maximum(reach_m, 2), 2), densify=False)


def star(
    plane: Plane, azimuth_deg: Floats, distance_m: Floats, *, densify: bool = True
) -> shapely.MultiPolygon:
    """A polygon on WGS 84 that holds a distance at each of some rising azimuths."""
    # Each straight edge must lie outside its arc.
    corner_m = distance_m / math.cos(math.radians(np.diff(azimuth_deg).max() / 2))
    return to_wgs84([through_corners(azimuth_deg, corner_m)], plane.crs, densify=densify)[0]


def through_corners(azimuth_deg: Floats, distance_m: Floats) -> shapely.Geometry:
    """The polygon in a site's plane."""
    azimuth = np.radians(azimuth_deg)
    ring = distance_m[:, None] * np.column_stack([np.sin(azimuth), np.cos(azimuth)])
    return shapely.remove_repeated_points(shapely.Polygon(ring))
