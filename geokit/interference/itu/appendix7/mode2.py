"""Appendix 7, Annex 2: propagation mode (2), the scatter from rain in the station's beam."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.interference.itu.appendix7 import gases

BAND_GHZ = (1.0, 40.5)
# For each group of rain zones: u, v, w and m of equations (63) to (67), then R at 0.3 % and p_c.
RAIN_GROUPS = {
    "AB": (1.1, 0.465, 0.25, 3, 1.5, 2),
    "CDE": (2, 0.466, 0.5, 3, 3.5, 3),
    "FGHJK": (4.17, 0.418, 1.6, 3, 7, 5),
    "LM": (4.9, 0.48, 6.5, 2, 9, 7.5),
    "NPQ": (15.6, 0.383, 15.6, 1.5, 25, 10),
}
# Table 5: the frequency in GHz, k and α.
_ATTENUATION = np.array([
    (1, 3.52e-5, 0.880), (4, 5.91e-4, 1.075), (6, 0.00155, 1.265), (8, 0.00395, 1.31),
    (10, 0.00887, 1.264), (12, 0.0168, 1.20), (14, 0.029, 1.15), (18, 0.055, 1.09),
    (20, 0.0691, 1.065), (22.4, 0.090, 1.05), (25, 0.113, 1.03), (28, 0.150, 1.01),
    (30, 0.167, 1.00), (35, 0.233, 0.963), (40, 0.310, 0.929), (40.5, 0.318, 0.926),
])  # fmt: skip
# Drawn inside the continent's limits, since the rain height elsewhere gives the larger contour.
_EUROPE = [
    (-32, 36.5), (-6, 36.05), (-2, 36.3), (3, 37.6), (11.5, 37.9), (12, 35), (26, 35), (26, 40.3),
    (28.9, 41.2), (37, 44.5), (47, 46), (51, 51.6), (58, 51.6), (58, 70), (-12, 70), (-25, 67),
]  # fmt: skip


def is_europe_or_north_america(longitude: float, latitude: float) -> bool:
    """Whether a place is surely in the region of equation (74)."""
    in_america = -168 <= longitude <= -52 and 35 <= latitude <= 70
    return in_america or bool(shapely.contains_xy(shapely.Polygon(_EUROPE), longitude, latitude))


def rain_height_km(latitude: float, *, europe_or_north_america: bool) -> float:
    """h_R of equations (74) and (75)."""
    if europe_or_north_america and 35 <= latitude <= 70:
        return 3.2 - 0.075 * (latitude - 35)
    return max(min(5, 5 - 0.075 * (latitude - 23), 5 + 0.1 * (latitude + 21)), 0)


def rain_rate_mm_per_h(rain_zone: str, time_percent: float) -> float:
    """R of equations (63) to (68), for a zone's letter."""
    (group,) = (letters for letters in RAIN_GROUPS if rain_zone in letters)
    (u, v, w, m, light_rate, dry_percent), p = RAIN_GROUPS[group], time_percent
    if p >= 0.3:
        share = max(math.log10(dry_percent / p), 0) / math.log10(dry_percent / 0.3)
        return light_rate * share**2
    rate = float(u * p**-v + w * math.log10(p / 0.001) * math.log10(0.3 / p) ** m)
    return rate - (abs(math.log10(p / 0.1)) + 1.1) ** -2 if group == "AB" else rate


def attenuation_coefficients(frequency_ghz: float) -> tuple[float, float]:
    """k and α of Table 5."""
    at, (listed_ghz, k, alpha) = math.log(frequency_ghz), _ATTENUATION.T
    log_k = np.interp(at, np.log(listed_ghz), np.log(k))
    return math.exp(log_k), float(np.interp(at, np.log(listed_ghz), alpha))


@dataclass(frozen=True, kw_only=True)
class RainScatter:
    """A rain cell in the earth station's beam, seen by a terrestrial station of some gain."""

    frequency_ghz: float
    rate_mm_per_h: float
    rain_height_km: float
    terrestrial_gain_dbi: float

    @property
    def transfer(self) -> float:
        """R_cv of equations (70) to (72)."""
        k, alpha = attenuation_coefficients(self.frequency_ghz)
        across_db = k * self.rate_mm_per_h**alpha * 3.5 * self.rate_mm_per_h**-0.08
        return float(-2.17 * math.expm1(-across_db / 5 * math.log(10)) / across_db)

    @property
    def outside_db(self) -> float:
        """Γ_2 of equation (73), the attenuation outside the common volume."""
        (k, alpha), rate = attenuation_coefficients(self.frequency_ghz), self.rate_mm_per_h
        return float(631 * k * rate ** (alpha - 0.5) * 10 ** -((rate + 1) ** 0.19))

    def loss_db(self, distance_km: Floats) -> Floats:
        """L_r of equations (78) to (82)."""
        f, r, rate = self.frequency_ghz, distance_km, self.rate_mm_per_h
        above_rain_db = 6.5 * np.maximum(6e-5 * (r - 50) ** 2 - self.rain_height_km, 0)
        mie_db = np.where(above_rain_db > 0, 0, 0.005 * max(f - 10, 0) ** 1.7 * rate**0.4)
        gases_db = gases.oxygen_db_per_km(f) * np.minimum(0.7 * r + 32, 270)
        gases_db += gases.vapour_db_per_km(f, 7.5) * np.minimum(0.7 * r + 32, 200)
        cell_db = self.outside_db - 13.2 * math.log10(rate) - 10 * math.log10(self.transfer)
        scatter_db = 168 + 20 * np.log10(r / f) - self.terrestrial_gain_dbi + cell_db
        return np.asarray(scatter_db + mie_db + above_rain_db + gases_db)

    def radius_km(self, required_db: float, min_km: float, *, last_crossing: bool = False) -> float:
        """d_r of equations (62) and (77).

        The loss falls where the ray leaves the rain, so it can rise to the required loss twice.
        """
        max_km = math.sqrt(17_000 * (self.rain_height_km + 3))
        tried_km = np.append(np.arange(min_km, max_km), max_km)
        enough = self.loss_db(tried_km) >= required_db
        if last_crossing:
            enough = np.logical_and.accumulate(enough[::-1])[::-1]
        return float(tried_km[enough.argmax()]) if enough.any() else max_km


def offset_km(radius_km: float, rain_height_km: float, beam_elevation_deg: Floats) -> Floats:
    """Δd of equation (83): how far along the beam the circle's centre lies."""
    return np.minimum(rain_height_km / (2 * np.tan(np.radians(beam_elevation_deg))), radius_km - 50)


def distance_km(
    azimuth_deg: Floats, radius_km: float, offsets_km: Floats, beam_azimuth_deg: Floats
) -> Floats:
    """From the station to the furthest of the beams' circles, on each azimuth."""
    turn = np.radians(azimuth_deg[:, None] - beam_azimuth_deg)
    edge_km = offsets_km * np.cos(turn) + np.sqrt(radius_km**2 - (offsets_km * np.sin(turn)) ** 2)
    return np.asarray(edge_km.max(axis=1))
