"""What `analyse_profile` finds, for every path along a ray, from sums carried outwards."""

import math

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import helper, kernel
from geokit.propagation.p1546.paths import (
    MEAN_FROM_KM,
    MEAN_TO_KM,
    RECEIVER_VIEW_KM,
    ROUNDING_KM,
    SHORT_MEAN_FROM,
    TRANSMITTER_VIEW_KM,
    Paths,
)
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Zone

# The far end's search for its clearance angle skips low ground in runs of this many points.
_RUN = 16


def analyse_rays(paths: RayPaths) -> Paths:
    ground, sea = paths.profiles.height_m, paths.profiles.zone == Zone.SEA
    ray, end, outwards = paths.ray, paths.end, paths.site_transmits
    step_km = paths.profiles.rays.step_m / 1000
    site_view_km, far_view_km = (TRANSMITTER_VIEW_KM, RECEIVER_VIEW_KM)[:: 1 if outwards else -1]
    found = np.empty((4, len(end)))
    _sweep(
        ground,
        sea,
        step_km,
        paths.starts,
        np.ascontiguousarray(end, np.int64),
        float(paths.site_height_m),
        paths.far_height_m,
        site_view_km,
        far_view_km,
        outwards,
        np.empty((2, ground.shape[1])),
        found,
    )
    mean_m, sea_fraction = found[:2]
    site_deg, far_deg = np.degrees(np.arctan(found[2:] / (1000 * step_km[ray])))
    site = 0, paths.site_height_m, site_deg
    far = end, paths.far_height_m[ray], far_deg
    transmitter, receiver = (site, far) if outwards else (far, site)
    return Paths(
        distance_km=end * step_km[ray],
        effective_height_m=ground[ray, transmitter[0]] + transmitter[1] - mean_m,
        transmitter_height_m=transmitter[1],
        receiver_height_m=receiver[1],
        sea_fraction=sea_fraction,
        receiver_at_sea=sea[ray, receiver[0]],
        ground_rise_m=ground[ray, receiver[0]] - ground[ray, transmitter[0]],
        transmitter_clearance_deg=transmitter[2],
        receiver_clearance_deg=receiver[2],
    )


@kernel
def _sweep(
    ground: Floats,
    sea: Integers,
    steps_km: Floats,
    starts: Integers,
    ends: Integers,
    site_height: float,
    far_heights: Floats,
    site_view_km: float,
    far_view_km: float,
    site_transmits: bool,
    scratch: Floats,
    found: Floats,
) -> None:
    """Finds the mean ground, the sea's share, and each end's steepest view in metres a step."""
    area, peak = scratch[0], scratch[1]
    for ray in range(len(ground)):
        h, step = ground[ray], steps_km[ray]
        site_view, far_view = _steps(site_view_km, step), _steps(far_view_km, step)
        area[0], peak[0] = 0.0, h[0]
        reached, wet, site_slope = 0, 0, -math.inf
        for path in range(starts[ray], starts[ray + 1]):
            n = ends[path]
            for i in range(reached + 1, n + 1):
                area[i] = area[i - 1] + (h[i] + h[i - 1]) / 2
                peak[i] = max(peak[i - 1], h[i]) if i % _RUN else h[i]
                wet += int(sea[ray, i]) + int(sea[ray, i - 1])
                if i <= site_view:
                    site_slope = max(site_slope, (h[i] - h[0] - site_height) / i)
            reached = n
            first, last = -_steps(-MEAN_FROM_KM, step), _steps(MEAN_TO_KM, step)
            if n * step < MEAN_TO_KM - ROUNDING_KM:
                first, last = -_steps(-SHORT_MEAN_FROM * n * step, step), n
            if not site_transmits:
                first, last = n - last, n - first
            found[0, path] = (area[last] - area[first]) / (last - first)
            found[1, path] = wet / (2 * n)
            found[2, path] = site_slope
            found[3, path] = _steepest(h, peak, max(n - far_view, 0), n, h[n] + far_heights[ray])


@helper
def _steps(distance_km: float, step: float) -> int:
    return math.floor((distance_km + ROUNDING_KM) / step)


@helper
def _steepest(h: Floats, peak: Floats, first: int, n: int, antenna: float) -> float:
    """Looking back from point `n`. `peak` is the highest ground so far in each point's run."""
    best, i = (h[first] - antenna) / (n - first), n - 1
    while i > first:
        start = max(i - i % _RUN, first)
        if peak[i] - antenna > min(best * (n - i), best * (n - start)):
            for point in range(i, start - 1, -1):
                if h[point] - antenna > best * (n - point):
                    best = (h[point] - antenna) / (n - point)
        i = start - 1
    return best
