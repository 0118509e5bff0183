"""Between which points the horizons of each path along a ray must lie.

The Earth's radius depends on the mean height of a path, so it differs from one end to the next. A
smaller radius can only move a horizon towards its antenna. So the horizons on the roundest and the
flattest Earth of a ray bracket the true ones, and as a rule the bracket is a single point.
"""

import math

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import allocating_helper, helper


@allocating_helper
def horizons_on_one_earth(
    ground: Floats, drop: float, far_height: float, ends: Integers, near: Integers, far: Integers
) -> None:
    """Fill in the points that look highest from the site and from each of `ends`, which ascend.

    Heights are from the site's antenna, and the Earth falls by `drop` times the square of the
    number of steps. The site's horizon is a running maximum. That of the far end is a tangent to
    the upper convex hull of the points between, and is sought from where the last one was.
    """
    hull_x, hull_y = np.empty(ends[-1]), np.empty(ends[-1])
    corners, tangent, point, steepest, steepest_point = 0, 0, 1, -math.inf, 1
    for index in range(len(ends)):
        n = ends[index]
        while point < n:
            x = float(point)
            y = ground[point] - drop * x * x
            if y > steepest * x:
                steepest, steepest_point = y / x, point
            while corners > 1 and not _hides(hull_x, hull_y, corners - 2, x, y):
                corners -= 1
            hull_x[corners], hull_y[corners] = x, y
            corners, point = corners + 1, point + 1
        x = float(n)
        y = ground[n] + far_height - drop * x * x
        tangent = min(tangent, corners - 1)
        while tangent < corners - 1 and _hides(hull_x, hull_y, tangent, x, y):
            tangent += 1
        while tangent > 0 and not _hides(hull_x, hull_y, tangent - 1, x, y):
            tangent -= 1
        near[index], far[index] = steepest_point, int(hull_x[tangent])


@helper
def _hides(hull_x: Floats, hull_y: Floats, corner: int, x: float, y: float) -> bool:
    """Whether the next corner of the hull hides this one from (x, y)."""
    this, following = np.uint64(corner), np.uint64(corner + 1)
    rise, run = hull_y[following] - hull_y[this], hull_x[following] - hull_x[this]
    return bool(rise * (x - hull_x[this]) > (y - hull_y[this]) * run)


@helper
def highest_seen(
    ground: Floats, drop: float, viewpoint: int, antenna: float, one: int, other: int
) -> tuple[int, float]:
    """Of the points from `one` to `other`, the first with the greatest slope, and that slope."""
    best, steepest = min(one, other), -math.inf
    for point in range(min(one, other), max(one, other) + 1):
        steps = abs(point - viewpoint)
        slope = (ground[point] - antenna) / steps - drop * steps
        if slope > steepest:
            best, steepest = point, slope
    return best, steepest
