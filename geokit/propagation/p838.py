"""Recommendation ITU-R P.838-3: the specific attenuation of rain."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.checks import within

__all__ = ["rain_attenuation_db_per_km", "rain_coefficients"]

EDITION = "ITU-R P.838-3"

# Tables 1 to 4: the a, b and c of each term, and then the slope and the constant of the sum.
_LOG_K_HORIZONTAL = (
    (-5.33980, -0.35351, -0.23789, -0.94158),
    (-0.10008, 1.26970, 0.86036, 0.64552),
    (1.13098, 0.45400, 0.15354, 0.16817),
    (-0.18961, 0.71147),
)
_LOG_K_VERTICAL = (
    (-3.80595, -3.44965, -0.39902, 0.50167),
    (0.56934, -0.22911, 0.73042, 1.07319),
    (0.81061, 0.51059, 0.11899, 0.27195),
    (-0.16398, 0.63297),
)
_ALPHA_HORIZONTAL = (
    (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    (0.67849, -1.95537),
)
_ALPHA_VERTICAL = (
    (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    (-0.053739, 0.83433),
)


def rain_attenuation_db_per_km(
    frequency_ghz: ArrayLike,
    rain_mm_per_h: ArrayLike,
    *,
    elevation_deg: ArrayLike = 0.0,
    tilt_deg: ArrayLike = 45.0,
) -> Floats:
    """Equation (1), from 1 to 1000 GHz. Arrays broadcast.

    `tilt_deg` is the polarization's: 0 for horizontal, 90 for vertical and 45 for circular.
    """
    k, alpha = rain_coefficients(frequency_ghz, elevation_deg=elevation_deg, tilt_deg=tilt_deg)
    return k * within("rain_mm_per_h", rain_mm_per_h, 0) ** alpha


def rain_coefficients(
    frequency_ghz: ArrayLike, *, elevation_deg: ArrayLike = 0.0, tilt_deg: ArrayLike = 45.0
) -> tuple[Floats, Floats]:
    """k and α, equations (4) and (5)."""
    x = np.log10(within("frequency_ghz", frequency_ghz, 1, 1000))
    elevation = np.radians(within("elevation_deg", elevation_deg, -90, 90))
    lean = np.cos(elevation) ** 2 * np.cos(2 * np.radians(within("tilt_deg", tilt_deg)))
    horizontal = 10 ** _fit(x, _LOG_K_HORIZONTAL) * (1 + lean) / 2
    vertical = 10 ** _fit(x, _LOG_K_VERTICAL) * (1 - lean) / 2
    k = horizontal + vertical
    return k, (horizontal * _fit(x, _ALPHA_HORIZONTAL) + vertical * _fit(x, _ALPHA_VERTICAL)) / k


def _fit(x: Floats, table: tuple[tuple[float, ...], ...]) -> Floats:
    """(2) and (3)."""
    *terms, (slope, constant) = table
    bells = (a * np.exp(-(((x - b) / c) ** 2)) for a, b, c in zip(*terms, strict=True))
    return sum(bells, slope * x + constant)
