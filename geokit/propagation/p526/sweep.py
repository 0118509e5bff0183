"""The three edges of P.526-10 §4.4.2, for every path along a ray.

Distances are in steps, and heights are lowered by the Earth's curve so that rays are straight.
Each ray is cut into aligned runs of 2, 4, 8... steps, and each run knows how far its points can
stand above its chord. A search skips every run that cannot beat the best edge so far, starting
from the last path's. It is exact, and costs about the logarithm of the path's length.
"""

import math

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import helper, kernel
from geokit.propagation.p526.edges import CLEAR
from geokit.propagation.ray_paths import RayPaths


def find_edges(paths: RayPaths, wavelength_m: float, radius_km: float) -> Floats:
    """For each path, ν of the main edge and of those on either side: `CLEAR` where it has none."""
    profiles = paths.profiles
    ground, clutter = profiles.height_m, profiles.clutter_m
    edges = np.full((len(paths.end), 3), CLEAR)
    _sweep(
        ground,
        ground if clutter is None else ground + clutter,
        profiles.rays.step_m**2 / (2000 * radius_km),
        np.sqrt(2 / (wavelength_m * profiles.rays.step_m)),
        paths.starts,
        np.ascontiguousarray(paths.end, np.int64),
        float(paths.site_height_m),
        paths.far_height_m,
        np.empty((2, ground.shape[1])),
        edges,
    )
    return edges


@kernel
def _sweep(
    ground: Floats,
    surface: Floats,
    curves: Floats,
    scales: Floats,
    starts: Integers,
    ends: Integers,
    site_height: float,
    far_heights: Floats,
    scratch: Floats,
    edges: Floats,
) -> None:
    y, bulge = scratch[0], scratch[1]
    for ray in range(len(ground)):
        if starts[ray] == starts[ray + 1]:
            continue
        last, scale = ends[starts[ray + 1] - 1], scales[ray]
        for i in range(last + 1):
            y[i] = surface[ray, i] - curves[ray] * i * i
        _set_bulges(y, last, bulge)
        site = before = main = after = last - last  # A literal 0 would be compiled for apart.
        near = ground[ray, 0] + site_height
        for path in range(starts[ray], starts[ray + 1]):
            n = ends[path]
            far = ground[ray, n] + far_heights[ray] - curves[ray] * n * n
            main, edges[path, 0] = _worst(y, bulge, site, near, n, far, scale, main)
            if main:
                before, edges[path, 1] = _worst(y, bulge, site, near, main, y[main], scale, before)
                after, edges[path, 2] = _worst(y, bulge, main, y[main], n, far, scale, after)


@helper
def _set_bulges(y: Floats, last: int, bulge: Floats) -> None:
    """At each run's middle point, a bound on how far the run rises above its chord."""
    half = 1
    while 2 * half <= last:
        for middle in range(half, last - half + 1, 2 * half):
            bulge[middle] = max(y[middle] - (y[middle - half] + y[middle + half]) / 2, 0.0)
            if half > 1:
                bulge[middle] += max(bulge[middle - half // 2], bulge[middle + half // 2])
        half *= 2


@helper
def _worst(
    y: Floats, bulge: Floats, a: int, y_a: float, b: int, y_b: float, scale: float, guess: int
) -> tuple[int, float]:
    """The point between `a` and `b` with the greatest ν, and that ν; or else 0 and `CLEAR`.

    A point's ν is in proportion to its height above the ray, over the ellipse √((i - a)(b - i)).
    """
    slope, scale = (y_b - y_a) / (b - a), scale * math.sqrt(b - a)
    point, best = 0, CLEAR / scale
    if a < guess < b:
        ratio = (y[guess] - y_a - slope * (guess - a)) / math.sqrt((guess - a) * (b - guess))
        if ratio > best:
            point, best = guess, ratio
    i = a + 1
    while i < b:
        above, ellipse = y[i] - y_a - slope * (i - a), math.sqrt((i - a) * (b - i))
        if above > best * ellipse:
            point, best = i, above / ellipse
        size = i & -i
        while size > 1:
            j = i + size
            if j < b:
                # Under a concave limit a straight line need only pass at its ends. A convex
                # limit is replaced by its tangent.
                if best >= 0:
                    start, stop = ellipse, math.sqrt((j - a) * (b - j))
                else:
                    middle = i + size // 2
                    level = math.sqrt((middle - a) * (b - middle))
                    tilt = (a + b - 2 * middle) * size / (4 * level)
                    start, stop = level - tilt, level + tilt
                margin = min(best * start - above, best * stop - (y[j] - y_a - slope * (j - a)))
                if bulge[i + size // 2] <= margin:
                    break
            size //= 2
        i += size
    return point, best * scale if point else CLEAR
