"""The PATH of one profile, straight from the definitions. It shares no search with the sweep."""

import math

import numpy as np

from geokit.arrays import Floats, Records
from geokit.errors import InputError
from geokit.propagation.itm import ground
from geokit.propagation.itm.records import PATH, WHOLE_STEP_ALLOWANCE
from geokit.terrain.profile import Profile

# Of a step. It admits distances that were rounded when they were written down.
_SPACING_TOLERANCE = 0.01


def even_step_m(profile: Profile) -> float:
    even_km, step_km = np.linspace(
        0, profile.distance_km[-1], len(profile.distance_km), retstep=True
    )
    if np.abs(profile.distance_km - even_km).max() > _SPACING_TOLERANCE * step_km:
        steps_m = 1000 * np.diff(profile.distance_km)
        raise InputError(
            f"ITM needs evenly spaced points, and the steps of distance_km are from "
            f"{steps_m.min():g} to {steps_m.max():g} m. Resample the profile, as with numpy.interp."
        )
    return 1000 * float(step_km)


def analyse_profile(
    ground_m: Floats, step_m: float, height_1_m: float, height_2_m: float, n0: float
) -> Records:
    """An array of one PATH."""
    n = len(ground_m) - 1
    distance_m, heights_m = n * step_m, np.array([height_1_m, height_2_m], float)
    refractivity = ground.surface_refractivity(
        n0, float(ground_m[n // 10 : n + 1 - n // 10].mean())
    )
    used_refractivity = ground.usable_refractivity(refractivity)
    radius_m = ground.earth_radius_m(used_refractivity)

    # From each antenna to every point between, and last to the other antenna.
    antennas_m, between = ground_m[[0, n]] + heights_m, np.arange(1, n)
    along_m = step_m * np.array([np.append(between, n), np.append(n - between, n)])
    targets_m = np.array([np.append(ground_m[1:n], other_m) for other_m in antennas_m[::-1]])
    slopes = (targets_m - antennas_m[:, None]) / along_m - along_m / (2 * radius_m)
    is_clear = slopes[0, :-1].max() <= slopes[0, -1]
    first, second = between[slopes[:, :-1].argmax(axis=1)]
    steps = np.array([n, n] if is_clear else [first, n - second])

    # The ground close to each antenna is left out.
    skipped = np.minimum(15 * heights_m / step_m, steps / 10)
    start, stop = skipped[0], n - skipped[1]
    irregularity_m = _irregularity_m(ground_m, start, stop, step_m)
    fitted_m = [
        _fit(ground_m, start, stop if is_clear else 0.9 * steps[0])[0],
        _fit(ground_m, start if is_clear else n - 0.9 * steps[1], stop)[n],
    ]
    effective_m = heights_m + np.maximum(ground_m[[0, n]] - fitted_m, 0)
    horizons_m, horizons_rad = steps * step_m, slopes.max(axis=1)
    if is_clear:
        effective_m, horizons_m, horizons_rad = _estimate_horizons(
            effective_m, irregularity_m, radius_m, distance_m
        )
    whole = distance_m, refractivity, used_refractivity, radius_m, irregularity_m, is_clear
    ends = *heights_m, *effective_m, *horizons_m, *horizons_rad, *slopes.max(axis=1)
    return np.array([(*whole, *ends)], PATH)


def _fit(values: Floats, start: float, stop: float) -> Floats:
    """At every point, the line through those from `start` to `stop`, whose ends count half."""
    low, high = math.floor(start + WHOLE_STEP_ALLOWANCE), math.ceil(stop - WHOLE_STEP_ALLOWANCE)
    span, window = high - low, np.s_[low : high + 1]
    offsets = np.arange(len(values)) - (low + high) / 2
    weighted = values[window].copy()
    weighted[[0, -1]] /= 2
    slope = 12 * (weighted * offsets[window]).sum() / (span * (span**2 + 2))
    return np.asarray(weighted.sum() / span + slope * offsets)


def _irregularity_m(ground_m: Floats, start: float, stop: float, step_m: float) -> float:
    """Δh: the interdecile range of the ground about its straight line, for an endless path."""
    if stop - start < 2:
        return 0.0
    rank = min(max(math.floor((stop - start + 8) / 10 + WHOLE_STEP_ALLOWANCE), 4), 25)
    positions = np.linspace(start, stop, 10 * rank - 5)
    samples_m = np.interp(positions, np.arange(len(ground_m)), ground_m)
    ordered_m = np.sort(samples_m - _fit(samples_m, 0, len(samples_m) - 1))
    spread_m = float(ordered_m[-rank] - ordered_m[rank - 1])
    return spread_m / ground.share_seen((stop - start) * step_m)


def _estimate_horizons(
    effective_m: Floats, irregularity_m: float, radius_m: float, distance_m: float
) -> tuple[Floats, Floats, Floats]:
    """For a clear path: the effective heights, raised until the horizons meet, and the horizons."""

    def reach_m(heights_m: Floats) -> Floats:
        shortening = np.exp(-0.07 * np.sqrt(irregularity_m / np.maximum(heights_m, 5)))
        return np.asarray(np.sqrt(2 * radius_m * heights_m) * shortening)

    effective_m = effective_m * max(distance_m / reach_m(effective_m).sum(), 1) ** 2
    horizons_m, smooth_m = reach_m(effective_m), np.sqrt(2 * radius_m * effective_m)
    rise_m = 0.65 * irregularity_m * (smooth_m / horizons_m - 1) - 2 * effective_m
    return effective_m, horizons_m, rise_m / smooth_m
