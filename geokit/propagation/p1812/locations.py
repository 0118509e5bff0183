"""P.1812-8 §4.7 and §4.8: how the loss varies between places, outdoors and indoors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

# (65): the spread is gone this far above the clutter.
_FADING_M = 10.0


def deviate(percent: float) -> float:
    """I(x) of (94) and (95). It is positive under 50 %, unlike P.452's."""
    if percent > 50:
        return -deviate(100 - percent)
    s = math.sqrt(-2 * math.log(percent / 100))
    above = 2.515516698 + s * (0.802853 + s * 0.010328)
    return s - above / (1 + s * (1.432788 + s * (0.189269 + s * 0.001308)))


def location_sigma_db(frequency_ghz: float, area_width_m: float) -> float:
    """σ_L of (64)."""
    return float((0.024 * frequency_ghz + 0.52) * area_width_m**0.28)


def height_factor(height_m: ArrayLike, clutter_m: ArrayLike, at_sea: ArrayLike) -> Floats:
    """u of (65). The text describes it only on land, so there is no spread at sea."""
    on_land = np.clip(1 - np.subtract(height_m, clutter_m) / _FADING_M, 0, 1)
    return np.where(at_sea, 0.0, on_land)
