"""Shapes as large as the Earth, on a sphere. All are in degrees, and split at the antimeridian."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range
from geokit.geo.polygons import DEGREE_DECIMALS, fold_into_world, repair

# No edge is longer than this, so that a shape keeps its form in any projection.
EDGE_DEG = 0.5
_MOST_EDGE_POINTS, _MOST_CAPS = 500_000, 30_000


def apart_deg(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """The angle between places at the Earth's centre. Arrays broadcast."""
    here, there = np.radians(latitude), np.radians(to_latitude)
    across = np.sin(np.radians(np.subtract(to_longitude, longitude)) / 2) ** 2
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * across
    return 2 * np.degrees(np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def cap(*, latitude: float, longitude: float, radius_deg: float) -> shapely.MultiPolygon:
    """All within an angle of a place. It may hold either pole, or both."""
    require_range("latitude", latitude, -90, 90)
    return _finished(_cap(latitude, longitude, radius_deg, 720))


def buffer(shape: shapely.Geometry, radius_deg: float) -> shapely.MultiPolygon:
    """All within an angle of any part of a shape, and up to 0.1 % of that angle beyond."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    areas = parts[shapely.get_dimensions(parts) == 2]
    pieces = list(map(fold_into_world, areas))
    if radius_deg > 0:
        edges = np.r_[shapely.get_rings(areas), parts[shapely.get_dimensions(parts) < 2]]
        pieces += [_cap(y, x, radius_deg * 1.0006, 180) for x, y in _centres(edges, radius_deg)]
    return _finished(shapely.union_all(pieces))


def area_km2(shape: shapely.Geometry, radius_km: float) -> float:
    def equal_area(points: Floats) -> Floats:
        return np.column_stack([np.radians(points[:, 0]), np.sin(np.radians(points[:, 1]))])

    return float(shapely.transform(shapely.segmentize(shape, 0.05), equal_area).area) * radius_km**2


def _centres(edges: ArrayLike, radius_deg: float) -> Floats:
    """Longitudes and latitudes along edges, whose caps together make the edges' buffer."""
    from scipy.spatial import ConvexHull

    too_fine = InputError(
        f"The shape is too intricate to widen by only {radius_deg:.3g}°. Simplify it, or widen it "
        "by more."
    )
    # Caps this close leave scallops of 1/5000 of their radius. Simplifying moves an edge by 1/3000.
    edges, step_deg = shapely.simplify(edges, radius_deg / 3000), radius_deg / 25
    if np.sum(shapely.length(edges) / step_deg + shapely.get_num_points(edges)) > _MOST_EDGE_POINTS:
        raise too_fine
    points = np.unique(shapely.get_coordinates(shapely.segmentize(edges, step_deg)), axis=0)
    if len(points) < 100:
        return points
    east, north = np.radians(points.T)
    unit = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    # Each face of the hull cuts off a cap with no point in it. A point that touches no such cap
    # of 0.7 radii is the nearest only to places within that, and a neighbour's cap holds those.
    hull, radius = ConvexHull(unit, qhull_options="QJ"), math.radians(radius_deg)
    exposed = hull.simplices[-hull.equations[:, 3] < math.cos(0.7 * radius)]
    _, neighbours = np.unique(unit // (radius / 7), axis=0, return_index=True)
    if len(kept := np.union1d(exposed, neighbours)) > _MOST_CAPS:
        raise too_fine
    return np.asarray(points[kept])


def _finished(shape: shapely.Geometry) -> shapely.MultiPolygon:
    return repair(shapely.segmentize(shapely.set_precision(shape, 10**-DEGREE_DECIMALS), EDGE_DEG))


def _cap(latitude: float, longitude: float, radius_deg: float, sides: int) -> shapely.MultiPolygon:
    if radius_deg >= 180:
        return repair(shapely.box(-180, -90, 180, 90))
    north, radius = math.radians(latitude), math.radians(radius_deg)

    def eastern_edge(azimuth: Floats) -> Floats:
        ahead, aside = math.sin(radius) * np.cos(azimuth), math.sin(radius) * np.sin(azimuth)
        x = math.cos(radius) * math.cos(north) - ahead * math.sin(north)
        z = math.cos(radius) * math.sin(north) + ahead * math.cos(north)
        return np.degrees([np.arctan2(np.abs(aside), x), np.arctan2(z, np.hypot(x, aside))]).T

    azimuth = np.linspace(0, math.pi, sides // 2 + 1)
    for _ in range(16):  # Near a pole, a short step sweeps through many longitudes.
        edge = eastern_edge(azimuth)
        if not len(wide := np.flatnonzero(np.abs(np.diff(edge[:, 0])) > 720 / sides)):
            break
        azimuth = np.insert(azimuth, wide + 1, (azimuth[wide] + azimuth[wide + 1]) / 2)
    if latitude + radius_deg >= 90:
        edge = np.vstack([[edge[0, 0], 90], edge])
    if latitude - radius_deg <= -90:
        edge = np.vstack([edge, [edge[-1, 0], -90]])
    ring = np.vstack([edge, edge[::-1] * [-1, 1]]) + np.array([longitude, 0])
    return fold_into_world(shapely.Polygon(ring.round(DEGREE_DECIMALS)))
