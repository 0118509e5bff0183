"""Appendix 7, §4 and §5: the climate, the minimum distance, the correction and the criterion."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

FULL_CORRECTION_KM = 375.0
CORRECTION_DB = {"transmitting": 15.0, "receiving": 25.0}


def reduced_latitude_deg(latitude: float) -> float:
    """ζ_r of equations (9) and (10)."""
    return max(abs(latitude) - 1.8, 0)


def anomalous_percent(latitude: float) -> float:
    """β_e, the incidence of anomalous propagation: equations (7) and (8)."""
    reduced_deg = reduced_latitude_deg(latitude)
    return 10 ** (1.67 - 0.015 * reduced_deg) if reduced_deg <= 70 else 4.17


def surface_refractivity(latitude: float) -> float:
    """N_0 of equation (11)."""
    return 330 + 62.6 * math.exp(-(((latitude - 2) / 32.7) ** 2))


def min_distance_km(frequency_ghz: float, latitude: float) -> float:
    """d_min for both modes: equations (12) to (18)."""
    low_km = 100 + (anomalous_percent(latitude) - min(frequency_ghz, 40)) / 2
    return float(np.interp(frequency_ghz, [40, 54, 66, 75, 90, 105], [low_km, 10, 10, 45, 45, 35]))


def correction_at_frequency_db(frequency_ghz: float, correction_db: float) -> float:
    """X(f) of equation (20), from X."""
    if not 0.4 < frequency_ghz <= 60:
        return 0.0
    if frequency_ghz <= 0.79:
        return 3.3833 * correction_db * (math.log10(frequency_ghz) + 0.3979)
    if frequency_ghz <= 4.2:
        return correction_db
    return 0.8659 * correction_db * (1.7781 - math.log10(frequency_ghz))


def permissible_interference_dbw(
    noise_temperature_k: float,
    bandwidth_hz: float,
    *,
    link_noise_db: float,
    margin_db: float,
    equivalence_db: float,
) -> float:
    """P_r of Annex 7, equation (127), from N_L, M_s and W."""
    noise_dbw = 10 * math.log10(1.38e-23 * noise_temperature_k * bandwidth_hz)
    return noise_dbw + link_noise_db + 10 * math.log10(10 ** (margin_db / 10) - 1) - equivalence_db


def radiosonde_distance_km(horizon_deg: ArrayLike) -> Floats:
    """Annex 7, Table 10: the predetermined distance to a radiosonde at a height of 20 km."""
    slope = 0.254 * np.maximum(horizon_deg, 0)
    return np.where(np.less(horizon_deg, 11), 582 * (np.hypot(1, slope) - slope), 100.0)
