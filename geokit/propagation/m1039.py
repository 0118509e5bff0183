"""The two laws of loss in Recommendation ITU-R M.1039, for low antennas below 1 GHz."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.p525 import power_from_field

# Annex 2, §4.
NEAREST_KM, FARTHEST_KM = 1.0, 600.0
LOWEST_GHZ, HIGHEST_GHZ = 0.02, 1.0
LOWEST_PERCENT, HIGHEST_PERCENT = 1.0, 50.0
LARGEST_HEIGHT_PRODUCT_M2 = 300.0
_KILOWATT_IN_A_DIPOLE_DBW = 32.15


def loss_db(
    distance_km: ArrayLike, *, frequency_ghz: float, height_product_m2: float, time_percent: float
) -> Floats:
    """Annex 2, equations (31) and (32), as a basic transmission loss."""
    d = np.asarray(distance_km, float)
    field = (
        70
        - 40 * np.log10(d)
        - 10 * np.log10(1000 * frequency_ghz)
        + 20 * np.log10(height_product_m2)
        - 10 * np.log10(0.02 * time_percent) * (1 - np.exp(-0.1 * d)) ** 2
    )
    field = np.minimum(field, 107 - 20 * np.log10(d))
    return _KILOWATT_IN_A_DIPOLE_DBW - power_from_field(field, frequency_ghz)


def distance_km(
    required_db: float, *, frequency_ghz: float, height_product_m2: float, time_percent: float
) -> float:
    """Where the loss reaches a level, from 1 m to 10,000 km: the caller judges the law's range."""
    logs = np.linspace(-3, 4, 7001)
    losses_db = loss_db(
        10**logs,
        frequency_ghz=frequency_ghz,
        height_product_m2=height_product_m2,
        time_percent=time_percent,
    )
    return float(10 ** np.interp(required_db, losses_db, logs))


def plane_earth_loss_db(distance_m: ArrayLike, *, height_product_m2: float) -> Floats:
    """The law within Annex 3's equation (39)."""
    return 40 * np.log10(distance_m) - 20 * np.log10(height_product_m2)
