"""The path loss that Recommendation ITU-R M.1316-1 prescribes, in Annex 2, §4.8.6.

It is the lesser of diffraction and troposcatter over a smooth, inland Earth, and has no ducting.
Its equations cite editions of P.452 and P.526 from the 1990s. Where we could not recover those,
later editions are used.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.elevations import horizon_m
from geokit.propagation.p452.terms import log_anomalous_percent
from geokit.propagation.p526.smooth_earth import smooth_earth_first_term_db
from geokit.propagation.p676 import gas_attenuation_db_per_km

_EARTH_RADIUS_KM = 6378.1


@dataclass(frozen=True, kw_only=True)
class M1316Loss:
    """The path loss that M.1316 prescribes. `horizon_deg` is the telescope's assumed horizon."""

    frequency_ghz: float
    telescope_height_m: float
    terminal_height_m: float
    horizon_deg: float
    latitude: float
    delta_n: float
    n0: float

    @property
    def horizons_km(self) -> tuple[float, float]:
        """The terminal's and the telescope's. Within their sum, diffraction is out of its range."""
        heights_m = self.terminal_height_m, self.telescope_height_m
        near_km, far_km = (horizon_m(heights_m, _EARTH_RADIUS_KM) / 1000).tolist()
        return near_km, far_km

    def loss_db(self, distance_km: ArrayLike, time_percent: ArrayLike) -> Floats:
        """Arrays broadcast. Give each distance once: β0 is worked out for each in turn."""
        d, p = np.asarray(distance_km, float), np.asarray(time_percent, float)
        gases_db = gas_attenuation_db_per_km(self.frequency_ghz, water_vapour_g_per_m3=3) * d
        return np.minimum(self._diffraction_db(d, p), self._troposcatter_db(d, p)) + gases_db

    def _diffraction_db(self, d: Floats, p: Floats) -> Floats:
        from scipy.special import ndtri

        ends = self.frequency_ghz, self.terminal_height_m, self.telescope_height_m
        median_db, beta_db = (
            np.maximum(
                smooth_earth_first_term_db(d, *ends, k * _EARTH_RADIUS_KM, rounded_constants=True),
                0,
            )
            for k in (157 / (157 - self.delta_n), 3)
        )
        beta_0 = 10 ** np.reshape(
            [log_anomalous_percent(x, x, self.latitude)[0] for x in d.ravel().tolist()], d.shape
        )
        share = np.where(p > beta_0, ndtri(p / 100) / ndtri(beta_0 / 100), 1)
        focusing_db = 2.6 * (1 - math.exp(-sum(self.horizons_km) / 10)) * np.log10(p / 50)
        spreading_db = 92.45 + 20 * np.log10(self.frequency_ghz * d)
        return spreading_db + median_db - share * (median_db - beta_db) + focusing_db

    def _troposcatter_db(self, d: Floats, p: Floats) -> Floats:
        f = self.frequency_ghz
        theta_mrad = 1000 * (
            (d - self.horizons_km[0]) / _EARTH_RADIUS_KM + math.radians(self.horizon_deg)
        )
        fixed_db = 190 + 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2 - 0.15 * self.n0 + 0.051
        return fixed_db + 20 * np.log10(d) + 0.573 * theta_mrad - 10.1 * np.log10(50 / p) ** 0.7
