"""The attenuation within the smooth-Earth horizon, whether or not the path is clear."""

import math

from geokit.arrays import Record
from geokit.compiled import helper
from geokit.propagation.itm.diffraction import diffraction_db, log10
from geokit.propagation.itm.ground import roughness_m


@helper
def line_of_sight_db(path: Record, radio: Record, working: Record) -> float:
    """On a curve through two rays at short range, which ends on the diffraction line."""
    intercept_db, slope = working.diffraction_intercept_db, working.diffraction_db_per_m
    horizons_m = path.horizon_1_m + path.horizon_2_m
    d0 = 0.04 * radio.frequency_mhz * path.effective_height_1_m * path.effective_height_2_m
    if intercept_db >= 0:
        d0 = min(d0, horizons_m / 2)
        d1 = d0 + (horizons_m - d0) / 4
    else:
        d1 = max(-intercept_db / slope, horizons_m / 4)
    d2 = working.smooth_horizons_m
    a1, a2 = _two_rays_db(path, radio, working, d1), diffraction_db(working, d2)

    k1, k2 = max(a2 - a1, 0.0) / (d2 - d1), 0.0
    may_be_level = True
    if d0 < d1:
        working.a0_db = a0 = _two_rays_db(path, radio, working, d0)
        log_span = math.log(d2 / d0)
        bend = (d2 - d0) * (a1 - a0) - (d1 - d0) * (a2 - a0)
        bend = max(bend / ((d2 - d0) * math.log(d1 / d0) - (d1 - d0) * log_span), 0.0)
        if intercept_db > 0 or bend > 0:
            may_be_level = a2 - a0 < bend * log_span
            if may_be_level:
                k1, k2 = 0.0, max(a2 - a0, 0.0) / log_span
            else:
                k1, k2 = (a2 - a0 - bend * log_span) / (d2 - d0), bend
    if may_be_level and k1 == 0 and k2 == 0:
        k1 = slope
    working.d0_m, working.d1_m, working.a1_db = d0, d1, a1
    working.k1_db_per_m, working.k2_db = k1, k2
    return float(a2 + k1 * (path.distance_m - d2) + k2 * math.log(path.distance_m / d2))


@helper
def _two_rays_db(path: Record, radio: Record, working: Record, distance_m: float) -> float:
    """A direct and a reflected ray, blended with the diffraction line as the ground is rougher."""
    heights_m = path.effective_height_1_m + path.effective_height_2_m
    sine = heights_m / math.sqrt(distance_m**2 + heights_m**2)
    impedance, wave_number = radio.ground_impedance, radio.wave_number_per_m
    scattering = min(10.0, wave_number * roughness_m(path.irregularity_m, distance_m) * sine)
    reflection = (sine - impedance) / (sine + impedance) * math.exp(-scattering)
    power = reflection.real**2 + reflection.imag**2
    if power < max(0.25, sine):
        reflection *= math.sqrt(sine / power)
    phase = 2 * wave_number * path.effective_height_1_m * path.effective_height_2_m / distance_m
    if phase > math.pi / 2:
        phase = math.pi - (math.pi / 2) ** 2 / phase
    both = (math.cos(phase) + reflection.real) ** 2 + (reflection.imag - math.sin(phase)) ** 2
    rough = radio.frequency_mhz * path.irregularity_m / max(10_000.0, working.smooth_horizons_m)
    return float((rough * diffraction_db(working, distance_m) - 10 * log10(both)) / (1 + rough))
