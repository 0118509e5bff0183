"""P.526-10 §3: diffraction over a smooth Earth."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.p525 import wavelength_m


def smooth_earth_first_term_db(
    distance_km: ArrayLike,
    frequency_ghz: ArrayLike,
    height_1_m: ArrayLike,
    height_2_m: ArrayLike,
    earth_radius_km: ArrayLike,
    *,
    rounded_constants: bool = False,
) -> Floats:
    """-(F(X) + G(Y₁) + G(Y₂)) of (13), with β = 1 and the two upper branches of G.

    It is not clamped, and is negative well within the horizon, where it does not hold. X and Y
    follow (14) and (15), or with `rounded_constants` (14a) and (15a). Arrays broadcast.
    """
    x_per_km, y_per_m = _scales(frequency_ghz, earth_radius_km, rounded_constants)
    gains_db = _height_gain_db(y_per_m * height_1_m) + _height_gain_db(y_per_m * height_2_m)
    return -(_distance_gain_db(x_per_km * distance_km) + gains_db)


def _scales(frequency_ghz: ArrayLike, radius_km: ArrayLike, rounded: bool) -> tuple[Floats, Floats]:
    """X for each kilometre and Y for each metre, with β = 1."""
    if rounded:
        f, a = np.cbrt(np.multiply(frequency_ghz, 1000)), np.cbrt(radius_km)
        return 2.2 * f / a**2, 9.6e-3 * f**2 / a
    k, a = np.cbrt(np.pi / wavelength_m(frequency_ghz)), 10 * np.cbrt(radius_km)
    return 1000 * k / a**2, 2 * k**2 / a


def _distance_gain_db(x: Floats) -> Floats:
    """F(X), (16)."""
    return 11 + 10 * np.log10(x) - 17.6 * x


def _height_gain_db(y: Floats) -> Floats:
    """G(Y), (17) and (17a)."""
    high = np.maximum(y, 2) - 1.1
    return np.where(
        y > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(y + 0.1 * y**3)
    )
