"""The attenuation beyond the smooth-Earth horizon: diffraction, and further out troposcatter."""

import math

from geokit.arrays import Record
from geokit.compiled import helper
from geokit.propagation.itm.diffraction import diffraction_db, log10
from geokit.propagation.itm.records import DIFFRACTION, SCATTER

# Scatter is worked out this far beyond the horizons, and twice as far.
_SPAN_M = 200_000.0
_NO_SCATTER_M = 1e7
# The frequency gain's coefficients for a scattering efficiency of 1 to 5.
_QUARTIC = (25.0, 80.0, 177.0, 395.0, 705.0)
_QUADRATIC = (24.0, 45.0, 68.0, 80.0, 105.0)
_ROOT_2 = math.sqrt(2)


@helper
def beyond_horizon_db(path: Record, radio: Record, scale_m: float, working: Record) -> float:
    horizons_m = path.horizon_1_m + path.horizon_2_m
    d5, d6 = horizons_m + _SPAN_M, horizons_m + 2 * _SPAN_M
    near_gain_db = far_gain_db = _frequency_gain_db(path, radio, d6)
    if far_gain_db <= 15:
        near_gain_db = _frequency_gain_db(path, radio, d5)
        if near_gain_db > 15 and far_gain_db >= 0:
            near_gain_db = far_gain_db
    working.a5_db = a5 = _scatter_db(path, radio, working, d5) + near_gain_db
    working.a6_db = a6 = _scatter_db(path, radio, working, d6) + far_gain_db

    slope, from_m = working.diffraction_db_per_m, _NO_SCATTER_M
    if a5 < 1000:  # Which NaN is not.
        slope = (a6 - a5) / _SPAN_M
        crossing_m = a5 - working.diffraction_intercept_db - slope * d5
        crossing_m /= working.diffraction_db_per_m - slope
        least_m = horizons_m + 1.088 * scale_m * math.log(radio.frequency_mhz)
        from_m = max(working.smooth_horizons_m, least_m, crossing_m)
    working.scatter_from_m = from_m
    if path.distance_m <= from_m:
        working.mode = DIFFRACTION
        return diffraction_db(working, path.distance_m)
    working.mode = SCATTER
    return float(diffraction_db(working, from_m) + slope * (path.distance_m - from_m))


@helper
def _scatter_db(path: Record, radio: Record, working: Record, distance_m: float) -> float:
    """Without the frequency gain."""
    angle_rad = working.angular_distance_rad + distance_m / path.earth_radius_m
    product_m = angle_rad * distance_m
    if product_m <= 10_000:
        loss_db = 133.4 + 0.332e-3 * product_m - 10 * log10(product_m)
    elif product_m <= 70_000:
        loss_db = 104.6 + 0.212e-3 * product_m - 2.5 * log10(product_m)
    else:
        loss_db = 71.8 + 0.157e-3 * product_m + 5 * log10(product_m)
    climate_db = 0.1 * (path.used_refractivity - 301) * math.exp(-product_m / 40_000)
    return float(loss_db + 10 * log10(radio.frequency_mhz * angle_rad**4) - climate_db)


@helper
def _frequency_gain_db(path: Record, radio: Record, distance_m: float) -> float:
    """H₀. It is NaN where both antennas are too low for scatter."""
    angle_rad = path.horizon_1_rad + path.horizon_2_rad + distance_m / path.earth_radius_m
    r1 = 2 * radio.wave_number_per_m * angle_rad * path.effective_height_1_m
    r2 = 2 * radio.wave_number_per_m * angle_rad * path.effective_height_2_m
    if r1 < 0.2 and r2 < 0.2:
        return math.nan
    offset_m = abs(path.horizon_1_m - path.horizon_2_m)
    asymmetry = (distance_m - offset_m) / (distance_m + offset_m)
    ratio = r2 / r1 if path.horizon_1_m >= path.horizon_2_m else r1 / r2
    ratio = min(max(ratio / asymmetry, 0.1), 10.0)
    crossing_m = (distance_m**2 - offset_m**2) * angle_rad / (4 * distance_m)
    refractivity = path.used_refractivity
    layering = 0.031 - 2.32e-3 * refractivity + 5.67e-6 * refractivity**2
    efficiency = (
        crossing_m / 1755.6 * (1 + layering * math.exp(-(min(1.7, crossing_m / 8000) ** 6)))
    )

    held = min(max(efficiency, 1.0), 5.0)
    column = 0 if math.isnan(held) else int(held) - 1
    mean_db = _mean_gain_db(r1, r2, column)
    if held > column + 1:
        mean_db += (held - column - 1) * (_mean_gain_db(r1, r2, column + 1) - mean_db)
    skew_db = 6 * (0.6 - log10(max(efficiency, 1.0))) * log10(max(asymmetry, 0.1)) * log10(ratio)
    gain_db = max(mean_db + min(mean_db, skew_db), 0.0)
    if efficiency >= 1:
        return gain_db
    limit = ((1 + _ROOT_2 / r1) * (1 + _ROOT_2 / r2)) ** 2 * (r1 + r2) / (r1 + r2 + 2 * _ROOT_2)
    return float(efficiency * gain_db + (1 - efficiency) * 10 * log10(limit))


@helper
def _mean_gain_db(r1: float, r2: float, column: int) -> float:
    quartic, quadratic = _QUARTIC[column], _QUADRATIC[column]
    first, second = 1 / r1**2, 1 / r2**2
    product = 1 + first * (quadratic + quartic * first)
    return 5 * log10(product * (1 + second * (quadratic + quartic * second)))
