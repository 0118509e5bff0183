"""P.526-10 §3: diffraction over a smooth Earth."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.propagation.checks import positive, within
from geokit.propagation.p525 import wavelength_m
from geokit.propagation.p526.edges import EARTH_RADIUS_KM, fresnel_radius_m


def smooth_earth_loss_db(
    distance_km: ArrayLike,
    frequency_ghz: ArrayLike,
    height_1_m: ArrayLike,
    height_2_m: ArrayLike,
    *,
    effective_earth_radius_km: ArrayLike = EARTH_RADIUS_KM,
    polarization: str = "horizontal",
    permittivity: float = 22.0,
    conductivity_s_per_m: float = 0.003,
) -> Floats:
    """§3.1.1 beyond the horizon and §3.2 within it, never under 0. Arrays broadcast.

    The ground is average land by default. The sea has a permittivity of 80, and 5 S/m.
    """
    if polarization not in ("horizontal", "vertical"):
        raise InputError(f'polarization is "{polarization}"; use "horizontal" or "vertical".')
    d, f = positive("distance_km", distance_km), positive("frequency_ghz", frequency_ghz)
    h_1, h_2 = positive("height_1_m", height_1_m), positive("height_2_m", height_2_m)
    a = positive("effective_earth_radius_km", effective_earth_radius_km)
    conduction = 18 * within("conductivity_s_per_m", conductivity_s_per_m, 0) / f
    contrast = within("permittivity", permittivity, 1, ends=False) - 1
    k = 0.36 / np.cbrt(1000 * a * f) / np.sqrt(np.hypot(contrast, conduction))
    if polarization == "vertical":
        k = k * np.hypot(permittivity, conduction)
    within("The ground's admittance K, for §3.1.1,", k, highest=1)
    beta = (1 + 1.6 * k**2 + 0.75 * k**4) / (1 + 4.5 * k**2 + 1.35 * k**4)
    x_per_km, y_per_m = (beta * scale for scale in _scales(f, a, rounded=True))

    def gain_db(y: Floats) -> Floats:
        decades = np.maximum(np.log10(y / k), -1)
        low_db = 2 + 20 * np.log10(k) + 9 * decades * (decades + 1)
        return np.where((y > 2) | (y > 10 * k), _height_gain_db(y), low_db)

    horizon_km = np.sqrt(a / 500) * (np.sqrt(h_1) + np.sqrt(h_2))
    loss_db = -_distance_gain_db(x_per_km * np.maximum(d, horizon_km))
    loss_db = loss_db - gain_db(y_per_m * h_1) - gain_db(y_per_m * h_2)

    # Within the horizon, that loss is scaled by the clearance at the point of reflection.
    m, c = 250 * d**2 / (a * (h_1 + h_2)), (h_1 - h_2) / (h_1 + h_2)
    angle = np.arccos(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3))
    d_1 = d / 2 * (1 + 2 * np.sqrt((m + 1) / (3 * m)) * np.cos((np.pi + angle) / 3))
    d_2 = d - d_1
    clear_m = ((h_1 - 500 * d_1**2 / a) * d_2 + (h_2 - 500 * d_2**2 / a) * d_1) / d
    share = np.clip(1 - clear_m / (0.6 * fresnel_radius_m(1000 * d_1, 1000 * d_2, f)), 0, 1)
    return np.maximum(loss_db, 0) * share


def smooth_earth_first_term_db(
    distance_km: ArrayLike,
    frequency_ghz: ArrayLike,
    height_1_m: ArrayLike,
    height_2_m: ArrayLike,
    effective_earth_radius_km: ArrayLike,
    *,
    rounded_constants: bool = False,
) -> Floats:
    """-(F(X) + G(Y₁) + G(Y₂)) of (13), with β = 1 and the two upper branches of G.

    It is not clamped, and is negative well within the horizon, where it does not hold. X and Y
    follow (14) and (15), or with `rounded_constants` (14a) and (15a). Arrays broadcast.
    """
    x_per_km, y_per_m = _scales(frequency_ghz, effective_earth_radius_km, rounded_constants)
    y_1, y_2 = np.multiply(y_per_m, height_1_m), np.multiply(y_per_m, height_2_m)
    x = np.multiply(x_per_km, distance_km)
    return -(_distance_gain_db(x) + _height_gain_db(y_1) + _height_gain_db(y_2))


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
