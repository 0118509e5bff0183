"""S.672-4, Annex 2: the contours of a shaped beam, in a plane of angles seen from the satellite."""

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.polygons import repair

# No two places on the Earth are this far apart, seen from the geostationary orbit.
_WIDEST_DEG = 18.0
_RUNGS = 30
# Shapes are kept to this share of the radius that rounds them.
_TOLERANCE = 0.002


def coverage_contour(area: shapely.Geometry, radius_deg: float) -> shapely.Geometry:
    """§1.1: a shape that holds the area, and bends nowhere more tightly than a beamlet's radius.

    A circle passes through each corner from within, and tangents join the circles.
    """
    pieces = []
    for part in shapely.get_parts(_closed(area, 0, radius_deg)):
        core = part.buffer(-radius_deg)
        if core.is_empty:
            core = shapely.minimum_bounding_circle(part).centroid
        corners = shapely.get_coordinates(part.simplify(10 * _TOLERANCE * radius_deg).exterior)
        inward = _nearest(core, corners) - corners
        inward *= radius_deg / np.maximum(np.hypot(*inward.T), radius_deg)[:, None]
        pieces += [part, shapely.LineString(corners + inward).buffer(radius_deg, quad_segs=32)]
    return _closed(shapely.union_all(pieces), 0, radius_deg)


def beyond(contour: shapely.Geometry, radius_deg: float, points: Floats) -> tuple[Floats, Floats]:
    """§1.2: each point's angle outside the coverage contour, and the nearest point of that.

    The contour at an angle is the coverage grown by it, with its hollows filled. Between two such,
    the angle is interpolated, which is exact wherever there is no hollow.
    """
    nearest, angle_deg = _nearest(contour, points), np.zeros(len(points))
    left = np.flatnonzero((nearest != points).any(axis=1))
    inner, low = contour, 0.0
    for high in np.geomspace(radius_deg / 8, _WIDEST_DEG, _RUNGS):
        outer = _closed(contour, high, radius_deg + high)
        shapely.prepare(outer)
        held = shapely.contains_xy(outer, *points[left].T)
        ring, left = left[held], left[~held]
        back, on = (
            np.hypot(*(_nearest(each.boundary, points[ring]) - points[ring]).T)
            for each in (inner, outer)
        )
        angle_deg[ring] = low + (high - low) * back / (back + on)
        inner, low = outer, high
    angle_deg[left] = _WIDEST_DEG
    return angle_deg, nearest


def ellipse_centre(shape: shapely.Geometry) -> Floats:
    """The centre of the least ellipse that holds a shape, by Khachiyan's iteration."""
    points = shapely.get_coordinates(shape.convex_hull)[:-1]
    lifted = np.column_stack([points, np.ones(len(points))])
    weights = np.full(len(points), 1 / len(points))
    for _ in range(2000):
        reach = (lifted @ np.linalg.inv(lifted.T * weights @ lifted) * lifted).sum(axis=1)
        step = (reach.max() - 3) / (3 * (reach.max() - 1))
        weights *= 1 - step
        weights[reach.argmax()] += step
    return np.asarray(weights @ points)


def _closed(shape: shapely.Geometry, grown: float, radius: float) -> shapely.Geometry:
    """A shape grown, and then filled wherever a circle of `radius` cannot reach from outside."""
    filled = shape.buffer(grown + radius, quad_segs=32).buffer(-radius, quad_segs=32)
    # Shrinking can lose a speck altogether.
    return repair(filled.union(shape).simplify(_TOLERANCE * radius))


def _nearest(shape: shapely.Geometry, points: Floats) -> Floats:
    shapely.prepare(shape)
    return np.asarray(
        shapely.get_coordinates(shapely.shortest_line(shape, shapely.points(points)))[::2]
    )
