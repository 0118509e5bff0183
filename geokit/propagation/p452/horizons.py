"""The horizons of every path along a ray, at a constant cost for each on average.

Distances are in steps and heights in metres. Each height is taken relative to the site's antenna
and lowered by the Earth's curve, so that radio rays are straight lines. Then:

- the site's horizon is the running maximum of height over distance;
- the far end's horizon is a tangent to the upper convex hull of the points between;
- on a clear path, only a point that the site can see may have the greatest ν of (16).
"""

import math

import numpy as np

from geokit.arrays import Floats, Integers, Record, Records
from geokit.compiled import allocating_helper, helper

# What one search yields for each path. Slopes are in metres for each step.
VIEW = np.dtype(
    [
        ("direct", np.float64),  # the slope from the site to the far antenna
        ("near_slope", np.float64),  # the greatest slope from the site to a point between
        ("far_slope", np.float64),  # the same from the far antenna
        ("clearance", np.float64),  # on a clear path, the least of `_clearance`
        ("near_point", np.int64),  # where near_slope is found
        ("far_point", np.int64),  # where far_slope is found or, on a clear path, the clearance
    ]
)


@allocating_helper
def find_corners(surface: Floats, bare_steps: int, curve: float, ends: Integers) -> Integers:
    """The points that may be on some path's hull: its first and last, and those that bulge."""
    size = max(ends[-1] - bare_steps, 0) + 1
    corners, is_end = np.empty(size, np.int64), np.zeros(size + 1, np.bool_)
    is_end[1] = True
    for n in ends:
        is_end[max(n - bare_steps, 0)] = True
    count = 0
    for i in range(1, size):  # With no branch, which the processor would guess wrongly.
        corners[count] = i
        count += (2 * (surface[i] + curve) > surface[i - 1] + surface[i + 1]) | is_end[i]
    if len(ends) == 1 and count > 2:
        count = _keep_rising(corners[:count], surface, curve)
    return corners[:count]


@allocating_helper
def _keep_rising(corners: Integers, surface: Floats, curve: float) -> int:
    """Move to the front those corners that may be on a lone path's hull, and count them.

    Measured from the line between its ends, a hull rises to its top and then falls. So each of its
    points is as high as all before it, or as all after it.
    """
    first, last, size = corners[0], corners[-1], len(corners)
    slope = (surface[last] - surface[first]) / (last - first) - curve * (first + last)
    height, highest_after = np.empty(size), np.empty(size)
    highest = -math.inf
    for place in range(size - 1, -1, -1):
        i = corners[place]
        height[place], highest_after[place] = surface[i] - (curve * i + slope) * i, highest
        highest = max(highest, height[place])
    count, highest = 0, -math.inf
    for place in range(size):
        corners[count] = corners[place]
        count += height[place] >= min(highest, highest_after[place])
        highest = max(highest, height[place])
    return count


@allocating_helper
def find_horizons(
    ground: Floats,
    surface: Floats,
    bare_steps: int,
    curve: float,
    antenna: float,
    far_height: float,
    ends: Integers,
    corners: Integers,
    views: Records,
) -> Integers:
    """Fill in the VIEW of the path to each of `ends`, which ascend.

    Obstacles stand as high as `surface`, except those under `bare_steps` from the far end, which
    stand as high as `ground`. The Earth drops by `curve` times the square of the distance.

    Returns those of the `corners` that were on a path's hull. No other can be on a flatter Earth.
    """
    size = max(ends[-1] - bare_steps, 0) + 1
    y, seen_slope = np.empty(size), np.empty(size)
    seen, hull, kept = (
        np.empty(size + 1, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    seen_count, near_slope = 0, -math.inf
    for i in range(1, size):
        y[i] = surface[i] - curve * i * i - antenna
        if y[i] > near_slope * i:
            near_slope = y[i] / i
            seen[seen_count], seen_slope[seen_count] = i, near_slope
            seen_count += 1
    seen[seen_count] = size

    seen_count, hull_top, tangent, nearest_miss, taken, kept_count = 0, -1, 0, 0, 0, 0
    near_slope, near_point = -math.inf, 0
    for index in range(len(ends)):
        n, view = ends[index], views[index]
        last, first_new = max(n - bare_steps, 0), hull_top + 1
        while seen[seen_count] <= last:
            near_slope, near_point = seen_slope[seen_count], seen[seen_count]
            seen_count += 1
        while taken < len(corners) and corners[taken] <= last:
            hull_top = push_hull(hull, hull_top, y, corners[taken])
            first_new, taken = min(first_new, hull_top), taken + 1
        for place in range(first_new, hull_top + 1):
            kept[kept_count] = hull[place]
            kept_count += 1

        far = ground[n] + far_height - curve * n * n - antenna
        view.direct = far / n
        view.near_slope, view.near_point = near_slope, near_point
        view.far_slope, view.clearance = -math.inf, math.inf
        if last:
            tangent = find_tangent(hull, hull_top, y, tangent, n, far)
            view.far_point = hull[tangent]
            view.far_slope = (y[view.far_point] - far) / (n - view.far_point)
        if last and near_slope <= view.direct:
            nearest_miss = _find_nearest_miss(seen, seen_slope, seen_count, nearest_miss, n, view)
        for i in range(last + 1, n):
            _add_obstacle(view, ground[i] - curve * i * i - antenna, i, n, far)
    return kept[:kept_count]


@helper
def push_hull(hull: Integers, top: int, y: Floats, point: int) -> int:
    """Add a point to the right of an upper convex hull, and return the hull's new top."""
    while top > 0:
        a, b = hull[top - 1], hull[top]
        if (y[b] - y[a]) * (point - a) > (y[point] - y[a]) * (b - a):
            break
        top -= 1
    hull[top + 1] = point
    return top + 1


@helper
def find_tangent(hull: Integers, top: int, y: Floats, start: int, n: int, far: float) -> int:
    """The place in the hull that looks highest from (n, far), walking from the last answer."""
    place = min(start, top)
    while place < top:
        a, b = hull[place], hull[place + 1]
        if (y[b] - far) * (n - a) < (y[a] - far) * (n - b):
            break
        place += 1
    while place > 0:
        a, b = hull[place - 1], hull[place]
        if (y[b] - far) * (n - a) >= (y[a] - far) * (n - b):
            break
        place -= 1
    return place


@helper
def _clearance(slope_gap: float, i: int, n: int) -> float:
    """A measure of ν² for a point below the ray: the least of these has the greatest ν."""
    return slope_gap * slope_gap * i / (n - i)


@helper
def _find_nearest_miss(
    seen: Integers, slopes: Floats, count: int, start: int, n: int, view: Record
) -> int:
    """Which of the visible points has the greatest ν, searched from the last answer.

    Their slopes and distances both ascend. So no point of a run beats one that had the run's
    last slope at its first distance, and a run that fails this bound is skipped whole.
    """
    direct = view.direct
    best, least = start, _clearance(direct - slopes[start], seen[start], n)
    first, width = 0, 1
    while first < count:
        last = min(first + width, count) - 1
        gap = direct - slopes[last]
        if gap * gap * seen[first] > least * (n - seen[first]):
            first, width = last + 1, 2 * width
        elif width > 16:
            width //= 4
        else:
            for place in range(first, last + 1):
                gap, i = direct - slopes[place], seen[place]
                if gap * gap * i > 1.000001 * least * (n - i):  # Most fail, so spare the division.
                    continue
                clearance = _clearance(gap, i, n)
                if clearance <= least:
                    best, least = place, clearance
            first, width = last + 1, 16
    view.clearance, view.far_point = least, seen[best]
    return best


@helper
def _add_obstacle(view: Record, y: float, i: int, n: int, far: float) -> None:
    """Count one more point into a view's slopes and clearance."""
    view.near_slope = max(view.near_slope, y / i)
    view.far_slope = max(view.far_slope, (y - far) / (n - i))
    view.clearance = min(view.clearance, _clearance(view.direct - y / i, i, n))
