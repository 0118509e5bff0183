"""Recommendation ITU-R M.1643 (2003): the pfd masks for an aircraft earth station at 14 GHz."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import eirp_from_pfd

ASTRONOMY_BAND_GHZ = (14.47, 14.5)
# From a level in 1 MHz to one in Part C's 150 kHz.
ASTRONOMY_BANDWIDTH_DB = 10 * math.log10(0.15)


def fixed_limit_dbw_per_m2_mhz(arrival_deg: ArrayLike) -> Floats:
    """Annex 1, Part B."""
    return -132 + 0.5 * np.clip(arrival_deg, 0, 40)


def astronomy_limit_dbw_per_m2_150khz(arrival_deg: ArrayLike) -> Floats:
    """Annex 1, Part C. A mountain observatory can look down on an aircraft: that counts as 0°."""
    return -190 + 0.5 * np.clip(arrival_deg, 0, 10)


def eirp_mask_dbw_per_mhz(depression_deg: ArrayLike, altitude_km: float) -> Floats:
    """Annex 2: Part B's limit at the aircraft. NaN where the ray misses the Earth."""
    view = Overhead(altitude_km=altitude_km).at_nadir(np.subtract(90, depression_deg))
    return eirp_from_pfd(fixed_limit_dbw_per_m2_mhz(view.elevation_deg), 1000 * view.range_km)
