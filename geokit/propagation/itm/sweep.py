"""The PATH to every end on a bundle of rays. Positions along a ray are in steps."""

import math

import numpy as np

from geokit.arrays import Floats, Integers, Record, Records
from geokit.compiled import allocating_helper, helper, kernel
from geokit.propagation.itm.ground import (
    earth_radius_m,
    share_seen,
    surface_refractivity,
    usable_refractivity,
)
from geokit.propagation.itm.horizons import highest_seen, horizons_on_one_earth
from geokit.propagation.itm.irregularity import LEVEL_KEY, MOST_SAMPLES, interdecile_range_m
from geokit.propagation.itm.records import PATH, WHOLE_STEP_ALLOWANCE
from geokit.propagation.ray_paths import RayPaths

# For so few ends on a ray, looking at every point is quicker than keeping hulls.
_FEW_ENDS = 4


def sweep_rays(paths: RayPaths, n0: float) -> Records:
    """The site is end 1, whichever end transmits."""
    found = np.empty(len(paths.ray), PATH)
    _sweep(
        np.ascontiguousarray(paths.profiles.height_m, float),
        np.array(paths.profiles.rays.step_m, float),
        paths.starts,
        np.array(paths.end, np.int64),
        float(paths.site_height_m),
        np.array(paths.far_height_m, float),
        float(n0),
        found,
    )
    return found


@kernel
def _sweep(
    ground_m: Floats,
    step_m: Floats,
    starts: Integers,
    ends: Integers,
    site_height_m: float,
    far_height_m: Floats,
    n0: float,
    paths: Records,
) -> None:
    for ray in range(len(starts) - 1):
        first, stop = starts[ray], starts[ray + 1]
        if first < stop:
            heights_m = site_height_m, far_height_m[ray]
            _sweep_ray(
                ground_m[ray], step_m[ray], heights_m, n0, ends[first:stop], paths[first:stop]
            )


@allocating_helper
def _sweep_ray(
    ground_m: Floats,
    step_m: float,
    heights_m: tuple[float, float],
    n0: float,
    ends: Integers,
    paths: Records,
) -> None:
    site_m, far_m = heights_m
    antenna_m, size = ground_m[0] + site_m, ends[-1] + 1
    # Heights from the site's antenna, and the sums of those before each point.
    ground, sums, moments = np.empty(size + 1), np.empty(size + 1), np.empty(size + 1)
    sums[0] = moments[0] = ground[size] = 0
    for i in range(size):
        ground[i] = ground_m[i] - antenna_m
        sums[i + 1], moments[i + 1] = sums[i] + ground[i], moments[i] + i * ground[i]

    least_radius_m, greatest_radius_m = math.inf, 0.0
    for index in range(len(ends)):
        n, path = ends[index], paths[index]
        tenth = n // 10
        mean_m = antenna_m + (sums[n + 1 - tenth] - sums[tenth]) / (n + 1 - 2 * tenth)
        path.surface_refractivity = surface_refractivity(n0, mean_m)
        path.used_refractivity = usable_refractivity(path.surface_refractivity)
        path.earth_radius_m = earth_radius_m(path.used_refractivity)
        least_radius_m = min(least_radius_m, path.earth_radius_m)
        greatest_radius_m = max(greatest_radius_m, path.earth_radius_m)

    half_square = step_m * step_m / 2
    near, far = np.empty((2, len(ends)), np.int64), np.empty((2, len(ends)), np.int64)
    for side in range(2):
        if len(ends) > _FEW_ENDS:
            drop = half_square / (greatest_radius_m if side else least_radius_m)
            horizons_on_one_earth(ground, drop, far_m, ends, near[side], far[side])
        else:
            for index in range(len(ends)):
                near[side, index] = far[side, index] = ends[index] - 1 if side else 1

    samples, keys = np.empty(MOST_SAMPLES), np.empty(MOST_SAMPLES, np.int64)
    deciles = np.empty(2, np.int64)
    deciles[0] = deciles[1] = LEVEL_KEY
    for index in range(len(ends)):
        n, path = ends[index], paths[index]
        path.distance_m, path.height_1_m, path.height_2_m = n * step_m, site_m, far_m
        drop, far_antenna = half_square / path.earth_radius_m, ground[n] + far_m
        steps_1, slope_1 = highest_seen(ground, drop, 0, 0.0, near[0, index], near[1, index])
        direct = far_antenna / n - drop * n
        path.is_clear = is_clear = slope_1 <= direct
        if is_clear:
            steps_1, steps_2, slope_1, slope_2 = n, n, direct, -far_antenna / n - drop * n
        else:
            point, slope_2 = highest_seen(
                ground, drop, n, far_antenna, far[0, index], far[1, index]
            )
            steps_2 = n - point
        path.slope_1 = path.horizon_1_rad = slope_1 / step_m
        path.slope_2 = path.horizon_2_rad = slope_2 / step_m
        path.horizon_1_m, path.horizon_2_m = steps_1 * step_m, steps_2 * step_m

        start = min(15 * site_m / step_m, steps_1 / 10)
        stop = n - min(15 * far_m / step_m, steps_2 / 10)
        path.irregularity_m = 0.0
        if stop - start >= 2:
            spread_m = interdecile_range_m(ground, start, stop, samples, keys, deciles)
            path.irregularity_m = spread_m / share_seen((stop - start) * step_m)
        stop_1, start_2 = (stop, start) if is_clear else (0.9 * steps_1, n - 0.9 * steps_2)
        path.effective_height_1_m = site_m + _above_fit(ground, sums, moments, start, stop_1, 0)
        path.effective_height_2_m = far_m + _above_fit(ground, sums, moments, start_2, stop, n)
        if is_clear:
            _estimate_horizons(path)


@helper
def _above_fit(
    ground: Floats, sums: Floats, moments: Floats, start: float, stop: float, point: int
) -> float:
    """How far a point is above the line fitted from `start` to `stop`, or else 0."""
    low, high = int(start + WHOLE_STEP_ALLOWANCE), math.ceil(stop - WHOLE_STEP_ALLOWANCE)
    span, middle = float(high - low), (low + high) / 2
    total = sums[high + 1] - sums[low] - (ground[low] + ground[high]) / 2
    moment = moments[high + 1] - moments[low] - (low * ground[low] + high * ground[high]) / 2
    slope = 12 * (moment - middle * total) / (span * (span * span + 2))
    return float(max(ground[point] - total / span - slope * (point - middle), 0.0))


@helper
def _estimate_horizons(path: Record) -> None:
    """Of a clear path, whose effective heights are raised once if the horizons do not meet."""
    reach_m = _horizon(path, path.effective_height_1_m)[0]
    reach_m += _horizon(path, path.effective_height_2_m)[0]
    if reach_m <= path.distance_m:
        path.effective_height_1_m *= (path.distance_m / reach_m) ** 2
        path.effective_height_2_m *= (path.distance_m / reach_m) ** 2
    path.horizon_1_m, path.horizon_1_rad = _horizon(path, path.effective_height_1_m)
    path.horizon_2_m, path.horizon_2_rad = _horizon(path, path.effective_height_2_m)


@helper
def _horizon(path: Record, height_m: float) -> tuple[float, float]:
    """The distance and the elevation that are usual on ground of the path's irregularity."""
    smooth_m = math.sqrt(2 * path.earth_radius_m * height_m)
    ratio = math.exp(0.07 * math.sqrt(path.irregularity_m / max(height_m, 5.0)))
    return smooth_m / ratio, (0.65 * path.irregularity_m * (ratio - 1) - 2 * height_m) / smooth_m
