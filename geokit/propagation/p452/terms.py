"""P.452-18 §3.2 and §4.1-4.4: the parts of the loss that do not depend on the time percentage."""

import math

import numpy as np

from geokit.arrays import Floats, Record, Records
from geokit.compiled import formula, helper, kernel
from geokit.propagation.p452.diffraction import delta_bullington_db, fill_spherical_earth
from geokit.propagation.p452.records import BETA_RADIUS_KM, GAS_DEGREE
from geokit.propagation.p452.scalars import exp, exp10, fade, log, log10, power

# Even steps can land exactly on a limit of (49), which must not turn on how they were added up.
_ROUNDING = 1e-9
# Paths are taken in runs that stay in the processor's nearest cache.
_RUN = 64


@kernel
def fill_terms(paths: Records, radios: Records, terms: Records) -> None:
    """Work out the TERMS of each PATH."""
    median, beta = np.empty(_RUN), np.empty(_RUN)
    for start in range(0, len(paths), _RUN):
        _fill_run(paths[start : start + _RUN], radios[0], terms[start:], median, beta)


@helper
def _fill_run(paths: Records, radio: Record, terms: Records, median: Floats, beta: Floats) -> None:
    """Short loops with no calls in them, which the compiler vectorises."""
    for index in range(len(paths)):
        path, out = paths[index], terms[index]
        out.distance_km = path.distance_km
        out.centre_latitude_deg = path.centre_latitude_deg
        out.sea_fraction = path.sea_fraction
        theta = _angular_distance_mrad(path, radio)
        # (58), or P.1812-8 (57).
        excess = theta - 0.3 if radio.blends_by_angle else path.slope_excess_m_per_km
        out.slope_weight = fade(3 * 0.8 * excess / 0.3)
        out.distance_weight = fade(3 * 0.5 * (path.distance_km - 20) / 20)  # (59)
        gas_db_per_km = 0.0
        for order in range(GAS_DEGREE + 1):
            gas_db_per_km = gas_db_per_km * path.sea_fraction + radio.gas_db_per_km[order]
        _line_of_sight(path, radio, gas_db_per_km, out)
        _troposcatter(path, radio, theta, out)
        _duct_coupling(path, radio, gas_db_per_km, out)
    for index in range(len(paths)):
        if paths[index].sea_fraction >= 0.75 - _ROUNDING:
            terms[index].duct_fixed_db += _sea_couplings_db(paths[index])
    for index in range(len(paths)):
        _duct_variability(paths[index], radio, terms[index])
    fill_spherical_earth(paths, radio, radio.median_radius_km, median)
    fill_spherical_earth(paths, radio, BETA_RADIUS_KM, beta)
    for index in range(len(paths)):
        _diffraction(paths[index], radio.wavelength_m, median[index], beta[index], terms[index])


@formula
def _line_of_sight(path: Record, radio: Record, gas_db_per_km: float, out: Record) -> None:
    rise_km = (path.transmitter_altitude_m - path.receiver_altitude_m) / 1000
    slant_km = math.sqrt(path.distance_km**2 + rise_km**2)  # (8a)
    spreading_db = 92.4 + radio.frequency_db + 20 * log10(slant_km)
    out.free_space_db = spreading_db + gas_db_per_km * slant_km  # (8), (9)
    horizons_km = path.transmitter_horizon_km + path.receiver_horizon_km
    out.focusing_db = 2.6 * (1 - exp(-0.1 * horizons_km))  # (10a)


@formula
def _diffraction(
    path: Record, wavelength_m: float, median: float, beta: float, out: Record
) -> None:
    """`median` and `beta` are L_dsph at the two radii."""
    out.spherical_earth_db = median
    out.diffraction_median_db = delta_bullington_db(
        path.distance_km, wavelength_m, path.terrain_edge_median, path.smooth_edge_median, median
    )
    out.diffraction_beta_db = delta_bullington_db(
        path.distance_km, wavelength_m, path.terrain_edge_beta, path.smooth_edge_beta, beta
    )


@formula
def _angular_distance_mrad(path: Record, radio: Record) -> float:
    """θ of (159)."""
    horizons_mrad = path.transmitter_horizon_mrad + path.receiver_horizon_mrad
    return 1000 * path.distance_km / radio.median_radius_km + horizons_mrad


@formula
def _troposcatter(path: Record, radio: Record, theta: float, out: Record) -> None:
    d = path.distance_km
    out.scatter_median_db = (
        radio.scatter_fixed_db + 20 * log10(d) + 0.573 * theta + radio.scatter_gas_db_per_km * d
    )  # (45)


@formula
def _duct_coupling(path: Record, radio: Record, gas_db_per_km: float, out: Record) -> None:
    d_lt, d_lr = path.transmitter_horizon_km, path.receiver_horizon_km
    theta_t, theta_r = path.transmitter_horizon_mrad, path.receiver_horizon_mrad
    # (47), with the site shielding of (48) at both ends under the same logarithm.
    over_t, over_r = max(theta_t - 0.1 * d_lt, 0.0), max(theta_r - 0.1 * d_lr, 0.0)
    spread_t = 1 + 0.361 * over_t * math.sqrt(radio.frequency_ghz * d_lt)
    spread_r = 1 + 0.361 * over_r * math.sqrt(radio.frequency_ghz * d_lr)
    fixed_db = radio.duct_fixed_db + 20 * log10((d_lt + d_lr) * spread_t * spread_r)
    fixed_db += 0.264 * (over_t + over_r) * radio.frequency_cube_root
    db_per_mrad = 5e-5 * radio.median_radius_km * radio.frequency_cube_root  # (51)
    theta = 1000 * path.distance_km / radio.median_radius_km
    theta += min(theta_t, 0.1 * d_lt) + min(theta_r, 0.1 * d_lr)  # (52)
    out.duct_fixed_db = fixed_db + db_per_mrad * theta + gas_db_per_km * path.distance_km  # (46)


@helper
def _sea_couplings_db(path: Record) -> float:
    """A_ct + A_cr of (47), on a path that is mostly over sea."""
    d_lt, d_lr = path.transmitter_horizon_km, path.receiver_horizon_km
    a_ct = _sea_coupling_db(path.transmitter_coast_km, d_lt, path.transmitter_altitude_m)
    return a_ct + _sea_coupling_db(path.receiver_coast_km, d_lr, path.receiver_altitude_m)


@helper
def _sea_coupling_db(coast_km: float, horizon_km: float, altitude_m: float) -> float:
    """(49)"""
    if coast_km > horizon_km or coast_km > 5 + _ROUNDING:
        return 0.0
    return -3 * math.exp(-0.25 * coast_km**2) * (1 + math.tanh(0.07 * (50 - altitude_m)))


@formula
def log_anomalous_percent(
    land_km: float, inland_km: float, latitude_deg: float
) -> tuple[float, float]:
    """log β0 and τ, from the longest runs over land and inland."""
    tau = 1 - exp(-4.12e-4 * power(inland_km, 2.41))  # (3a)
    land = exp10(-land_km / (16 - 6.6 * tau)) + exp10(-5 * (0.496 + 0.354 * tau))
    log_mu_1 = min(0.2 * log10(land), 0.0)  # (3)
    latitude = abs(latitude_deg)
    if latitude <= 70:  # (2), (4)
        log_beta_0 = 1.67 - 0.015 * latitude + log_mu_1 * (1 - 0.935 + 0.0176 * latitude)
    else:
        log_beta_0 = math.log10(4.17) + log_mu_1 * 1.3
    return log_beta_0, tau


@formula
def _duct_variability(path: Record, radio: Record, out: Record) -> None:
    """β0, β and Γ. The percentages stay logarithms: β underflows on very rough paths."""
    d = path.distance_km
    log_beta_0, tau = log_anomalous_percent(
        path.longest_land_km, path.longest_inland_km, path.centre_latitude_deg
    )
    out.log_anomalous_percent = log_beta_0

    log_d = log10(d)
    alpha = max(-0.6 - 3.5e-9 * exp10(3.1 * log_d) * tau, -3.4)  # (55a)
    heights = math.sqrt(path.transmitter_effective_m) + math.sqrt(path.receiver_effective_m)
    log_mu_2 = min(alpha * log10(500 * (d / heights) ** 2 / radio.median_radius_km), 0.0)  # (55)
    between_km = min(d - path.transmitter_horizon_km - path.receiver_horizon_km, 40.0)  # (56a)
    ln_mu_3 = -4.6e-5 * max(path.roughness_m - 10, 0.0) * (43 + 6 * between_km)  # (56)
    log_beta = log_beta_0 + log_mu_2 + ln_mu_3 * math.log10(math.e)  # (54)
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * exp10(1.13 * log_d)
    out.log_duct_percent = log_beta
    out.duct_exponent = 1.076 * exp(-1.012 * log(2.0058 - log_beta) - decay)  # (53a)
