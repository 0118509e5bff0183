"""One uplink terminal against a fixed receiver: Recommendation ITU-R SF.1719-0, Appendix 1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.p526.smooth_earth import smooth_earth_first_term_db


@dataclass(frozen=True, kw_only=True)
class SmoothEarth:
    """Free space, gases and diffraction between two heights. The defaults are the text's."""

    frequency_ghz: float = 28.85
    heights_m: tuple[float, Floats | float]
    effective_earth_radius_km: float = 9348.0
    gas_db_per_km: float = 0.095

    def loss_db(self, distance_km: ArrayLike) -> Floats:
        distance_km = np.asarray(distance_km, float)
        here_db, beyond_db = (
            smooth_earth_first_term_db(
                each, self.frequency_ghz, *self.heights_m, self.effective_earth_radius_km
            )
            for each in (distance_km, 1.001 * distance_km)
        )
        # Close in, the first term grows again as the path shortens. That is no real loss.
        diffraction_db = np.where(beyond_db > here_db, np.maximum(here_db, 0), 0)
        free_db = free_space_loss_db(1000 * distance_km, self.frequency_ghz)
        return free_db + self.gas_db_per_km * distance_km + diffraction_db

    def distance_km(self, loss_db: ArrayLike) -> Floats:
        """Where each loss is reached, from 1 m to 2,000 km."""
        distances_km = np.geomspace(0.001, 2000, 20_000)
        return np.interp(np.asarray(loss_db, float), self.loss_db(distances_km), distances_km)
