"""Appendix 7, Annex 1: propagation mode (1), along the great circle.

In the formulas, f is in GHz, d in km, and p in per cent of the year.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.interference.itu.appendix7 import gases, limits
from geokit.interference.itu.appendix7.zones import COLD_SEA, WARM_SEA, ZonedRays

LOW_RANGE_GHZ, HIGH_RANGE_GHZ = 0.79, 60.0
NEAREST_HORIZON_KM = 0.5
# A horizon that is lower than this adds nothing more.
LOWEST_HORIZON_DEG = -0.5
# So many steps of 1 km are tried at once.
_BLOCK = 48


def site_shielding_db(f: float, horizon_deg: ArrayLike, horizon_km: ArrayLike) -> Floats:
    """A_h of §1, equations (23) to (25)."""
    up_deg, away_km = np.maximum(horizon_deg, 0), np.clip(horizon_km, NEAREST_HORIZON_KM, 5)
    distant_db = 15 * (1 - np.exp((0.5 - away_km) / 5)) * (1 - np.exp(-up_deg * f ** (1 / 3)))
    above_db = 20 * np.log10(1 + 4.5 * up_deg * math.sqrt(f)) + up_deg * f ** (1 / 3) + distant_db
    down_deg = np.clip(horizon_deg, LOWEST_HORIZON_DEG, 0)
    below_db = 3 * (math.sqrt(f + 1) - 0.0001 * f - 1.0487) * down_deg
    return np.asarray(np.clip(above_db + below_db, -10, 30 + up_deg))


@dataclass(frozen=True, kw_only=True)
class Ducting:
    """The terms of §3 for ducting, by their symbols. Each has a row for each azimuth."""

    gamma_g: Floats
    tau: Floats
    sigma: Floats
    mu_1: Floats
    mu_2: Floats
    mu_4: Floats
    beta: Floats
    gamma_1: Floats


@dataclass(frozen=True, kw_only=True)
class Mode1:
    """The paths from one station. Each array has a value for each azimuth.

    Methods take some `rows` of those, and distances `d` that the rows share.

    Attributes:
        correction_db: X of the correction factor.
        coast_km: d_c, the distance to the first water. It is infinite where there is none.
    """

    frequency_ghz: float
    time_percent: float
    latitude: float
    correction_db: float
    zones: ZonedRays
    horizon_deg: Floats
    horizon_km: Floats
    coast_km: Floats

    @cached_property
    def min_distance_km(self) -> float:
        return limits.min_distance_km(self.frequency_ghz, self.latitude)

    @cached_property
    def max_distance_km(self) -> Floats:
        """d_max1: Table 3, or above 60 GHz equation (19)."""
        if self.frequency_ghz <= HIGH_RANGE_GHZ:
            return self.zones.max_distance_km
        return np.full(len(self.horizon_deg), 80 - 10 * math.log10(self.time_percent / 50))

    @cached_property
    def shielding_db(self) -> Floats:
        return site_shielding_db(self.frequency_ghz, self.horizon_deg, self.horizon_km)

    def distance_km(self, required_db: Floats, at_most_km: Floats | None = None) -> Floats:
        """d_1: the first step of 1 km with the required loss. Annex 6, §3.1, gives `at_most_km`.

        On a mixed path the loss can fall with distance, so the steps are tried in order.
        """
        found_km = np.array(self.max_distance_km if at_most_km is None else at_most_km, float)
        rows, d = np.arange(len(found_km)), self.min_distance_km + np.arange(_BLOCK)
        while len(rows):
            enough = self.loss_db(rows, d) >= required_db[rows, None]
            first_km = np.where(enough.any(axis=1), d[enough.argmax(axis=1)], np.inf)
            found_km[rows] = np.minimum(found_km[rows], first_km)
            d = d + _BLOCK
            rows = rows[found_km[rows] > d[0]]
        return found_km

    def loss_db(self, rows: Integers, d: Floats) -> Floats:
        """The predicted loss, with the constants that the text takes off the required loss."""
        if self.frequency_ghz <= LOW_RANGE_GHZ:
            return self._low_range_db(rows, d)
        if self.frequency_ghz > HIGH_RANGE_GHZ:
            return self._high_range_db(rows, d)
        return np.minimum(self.ducting_db(rows, d), self.troposcatter_db(rows, d))

    def ducting(self, rows: Integers, d: Floats) -> Ducting:
        """§3, equations (44) to (51)."""
        f, land = self.frequency_ghz, self.zones.land_km(rows, d) / d
        vapour = gases.vapour_db_per_km(f, 7.5) * land + gases.vapour_db_per_km(f, 10) * (1 - land)
        tau, d_tm = self._tau(rows, d), self.zones.longest_land_km(rows, d)
        mixed = 10 ** (-d_tm / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))
        mu_1 = np.minimum(mixed**0.2, 1)
        sigma = np.maximum(-0.6 - 8.5e-9 * d**3.1 * tau, -3.4)
        mu_2 = np.minimum((2.48e-4 * d**2) ** sigma, 1)
        zeta_r = limits.reduced_latitude_deg(self.latitude)
        mu_4 = mu_1 ** (-0.935 + 0.0176 * zeta_r if zeta_r <= 70 else 0.3)
        beta = limits.anomalous_percent(self.latitude) * mu_1 * mu_2 * mu_4
        b = np.log10(beta)
        decay = np.exp(-(9.51 - 4.8 * b + 0.198 * b**2) * 1e-6 * d**1.13)
        return Ducting(
            gamma_g=gases.oxygen_db_per_km(f) + vapour,
            tau=tau,
            sigma=sigma,
            mu_1=mu_1,
            mu_2=mu_2,
            mu_4=mu_4,
            beta=beta,
            gamma_1=1.076 * (2.0058 - b) ** -1.012 * decay,
        )

    def ducting_db(self, rows: Integers, d: Floats) -> Floats:
        """A_1 + L_5: §3, equations (36) to (38), and (53)."""
        f, terms = self.frequency_ghz, self.ducting(rows, d)
        a_1 = 122.43 + 16.5 * math.log10(f) + self.shielding_db - 6 / (1 + self.coast_km)
        rarity = self.time_percent / terms.beta
        l_5 = (0.05 * f ** (1 / 3) + terms.gamma_g) * d + (1.2 + 3.7e-3 * d) * np.log10(rarity)
        return np.asarray(a_1[rows, None] + l_5 + 12 * rarity**terms.gamma_1 + self.c_2(rows, d))

    def troposcatter_db(self, rows: Integers, d: Floats) -> Floats:
        """A_2 + L_6: §3, equations (40), (41) and (54)."""
        f, p = self.frequency_ghz, self.time_percent
        a_2 = 187.36 + 10 * self.horizon_deg + 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2
        a_2 -= 0.15 * limits.surface_refractivity(self.latitude) + 10.1 * math.log10(50 / p) ** 0.7
        per_km = 5.73e-4 * (112 - 15 * math.cos(math.radians(2 * self.latitude)))
        per_km += gases.oxygen_db_per_km(f) + gases.vapour_db_per_km(f, 3)
        return np.asarray(a_2[rows, None] + 20 * np.log10(d) + per_km * d + self.c_2(rows, d))

    def c_2(self, rows: Integers, d: Floats) -> Floats:
        """Equation (52). Beyond 375 km it keeps its value there, with that of τ."""
        return self._correction_db(d) * self._tau(rows, np.minimum(d, limits.FULL_CORRECTION_KM))

    def _tau(self, rows: Integers, d: Floats) -> Floats:
        """Equation (45)."""
        return 1 - np.exp(-4.12e-4 * self.zones.longest_inland_km(rows, d) ** 2.41)

    def _correction_db(self, d: Floats) -> Floats:
        """Equations (21) and (28b)."""
        full_db = limits.correction_at_frequency_db(self.frequency_ghz, self.correction_db)
        return np.interp(d, [self.min_distance_km, limits.FULL_CORRECTION_KM], [0, full_db])

    @cached_property
    def _first_seas_km(self) -> tuple[Floats, Floats]:
        return self.zones.first_km(COLD_SEA), self.zones.first_km(WARM_SEA)

    def _low_range_db(self, rows: Integers, d: Floats) -> Floats:
        """§2, equations (29) to (31). The sea's formulas have no value under 1 % of the time."""
        f, p = self.frequency_ghz, max(self.time_percent, 1)
        land = 142.8 + 20 * math.log10(f) + 10 * math.log10(self.time_percent) + 0.1 * d
        land += self._correction_db(d)
        cold = 49.91 * np.log10(d + 1840 * f**1.76) + (0.01 * d - 70) * (f - 0.1581) + 20.2
        cold += 1.195 * f**0.393 * math.log10(p) ** 1.38 * d**0.597
        cold += (0.02 - 2e-5 * p**2) * d + 9.72e-9 * d**2 * p**2
        warm = 49.343 * np.log10(d + 1840 * f**1.58) + (0.037 * d - 70) * (f - 0.1581) + 20.2
        warm += 1.266 * math.log10(p) ** (0.468 + 2.598 * f) * d**0.453 + 1.95e-10 * d**2 * p**3
        meets_cold, meets_warm = (first_km[rows, None] < d for first_km in self._first_seas_km)
        sea = np.where(meets_warm, warm, np.where(meets_cold, cold, np.minimum(cold, warm)))
        on_land = 1 - np.exp(-5.5 * (self.zones.longest_land_km(rows, d) / d) ** 1.1)
        return np.asarray(self.shielding_db[rows, None] + sea + on_land * (land - sea))

    def _high_range_db(self, rows: Integers, d: Floats) -> Floats:
        """§4, equations (57), (58) and (61)."""
        f = self.frequency_ghz
        per_km = gases.millimetre_oxygen_db_per_km(f) + gases.millimetre_vapour_db_per_km(f)
        focusing = 2.6 * (1 - np.exp(-d / 10)) * math.log10(self.time_percent / 50)
        clear_db = 92.5 + 20 * np.log10(f * d) + per_km * d + focusing
        return np.asarray(self.shielding_db[rows, None] + clear_db)
