"""P.452-18: each mechanism at one time percentage, and their blend (§4.5)."""

import math

from geokit.arrays import Record, Records
from geokit.compiled import formula, helper, kernel
from geokit.propagation.p452.records import HIGHEST_PERCENT, LOWEST_PERCENT
from geokit.propagation.p452.scalars import exp10, power, soft_maximum

_LOG_50 = math.log10(50)
_LN_10 = math.log(10)


@kernel
def fill_losses(terms: Records, radios: Records, percent: float, losses: Records) -> None:
    """Work out the LOSSES for each path's TERMS."""
    scatter_time_db = radios[0].scatter_time_db
    if not radios[0].worst_month:
        _fill_at(terms, percent, scatter_time_db, losses)
        return
    for index in range(len(terms)):
        path = terms[index]
        annual = annual_percent(percent, path.centre_latitude_deg, path.sea_fraction)
        annual = min(max(annual, LOWEST_PERCENT), HIGHEST_PERCENT)
        _fill_at(terms[index : index + 1], annual, scatter_time_db, losses[index:])


@helper
def _fill_at(terms: Records, percent: float, scatter_time_db: float, losses: Records) -> None:
    """For one percentage of the year."""
    log_p, normal, scatter_gain_db = _time_factors(percent, scatter_time_db)
    for index in range(len(terms)):
        losses[index].annual_percent = percent
        _predict(terms[index], log_p, normal, scatter_gain_db, losses[index])


@helper
def annual_percent(worst_month_percent: float, latitude_deg: float, sea_fraction: float) -> float:
    """The annual equivalent of a percentage of the worst month, (1) and (1a)."""
    swing = abs(math.cos(2 * math.radians(latitude_deg))) ** 0.7
    g_l = math.sqrt(1.1 + swing if abs(latitude_deg) <= 45 else 1.1 - swing)
    numerator = math.log10(worst_month_percent * g_l) - 0.186 * sea_fraction - 0.444
    return max(exp10(numerator / (0.816 + 0.078 * sea_fraction)), worst_month_percent / 12)


@helper
def _time_factors(percent: float, scatter_time_db: float) -> tuple[float, float, float]:
    """log p, I(p/100), and the last term of (45)."""
    log_p = math.log10(percent)
    return log_p, _inverse_normal(log_p), scatter_time_db * power(_LOG_50 - log_p, 0.7)


@formula
def _inverse_normal(log_percent: float) -> float:
    """Attachment 3's approximation. The exact inverse does not reproduce the ITU's cases."""
    s = math.sqrt(-2 * _LN_10 * (log_percent - 2))
    numerator = 2.515516698 + s * (0.802853 + s * 0.010328)
    return numerator / (1 + s * (1.432788 + s * (0.189269 + s * 0.001308))) - s


@formula
def _predict(
    path: Record, log_p: float, normal: float, scatter_gain_db: float, out: Record
) -> None:
    log_beta_0 = path.log_anomalous_percent
    l_b0p = path.free_space_db + path.focusing_db * (log_p - _LOG_50)  # (11)
    l_b0beta = path.free_space_db + path.focusing_db * (log_beta_0 - _LOG_50)  # (12)

    f_i = normal / _inverse_normal(log_beta_0) if log_p > log_beta_0 else 1.0  # (41)
    l_d50 = path.diffraction_median_db
    l_dp = l_d50 + f_i * (path.diffraction_beta_db - l_d50)  # (42)
    l_bd50 = path.free_space_db + l_d50  # (43)
    l_bd = l_b0p + l_dp  # (44)

    l_bs = path.scatter_median_db - scatter_gain_db  # (45)

    log_ratio = log_p - path.log_duct_percent
    a_p = -12 + (1.2 + 3.7e-3 * path.distance_km) * log_ratio
    l_ba = path.duct_fixed_db + a_p + 12 * exp10(path.duct_exponent * log_ratio)  # (46), (53)

    over_land_db = (1 - path.sea_fraction) * l_dp
    if log_p < log_beta_0:  # (60)
        l_minb0p = l_b0p + over_land_db
    else:
        l_minb0p = l_bd50 + (l_b0beta + over_land_db - l_bd50) * f_i
    l_minbap = soft_maximum(l_ba, l_b0p, 2.5)  # (61)
    l_bda = min(l_minbap, l_bd) + max(l_bd - l_minbap, 0.0) * path.distance_weight  # (62)
    l_bam = l_bda + (l_minb0p - l_bda) * path.slope_weight  # (63)

    out.loss_db = -soft_maximum(-l_bs, -l_bam, 5 / _LN_10)  # (64)
    out.line_of_sight_db = l_b0p
    out.line_of_sight_beta_db = l_b0beta
    out.diffraction_excess_db = l_dp
    out.troposcatter_db = l_bs
    out.ducting_db = l_ba
