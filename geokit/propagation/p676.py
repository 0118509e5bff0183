"""Attenuation by atmospheric gases: Recommendation ITU-R P.676-11, Annex 1, line by line."""

import numpy as np

from geokit.arrays import Floats
from geokit.errors import require_range
from geokit.propagation.p676_lines import OXYGEN, WATER_VAPOUR


def gas_attenuation_db_per_km(
    frequency_ghz: float,
    *,
    water_vapour_g_per_m3: float = 7.5,
    pressure_hpa: float = 1013.0,
    temperature_c: float = 15.0,
) -> float:
    """Specific attenuation of dry air and water vapour together, P.676-11 equations (1)-(9).

    `pressure_hpa` is that of the dry air alone. Valid up to 1000 GHz.
    """
    require_range("frequency_ghz", frequency_ghz, 0.001, 1000)
    require_range("water_vapour_g_per_m3", water_vapour_g_per_m3, 0, 100)
    require_range("pressure_hpa", pressure_hpa, 1, 1100)
    require_range("temperature_c", temperature_c, -100, 60)
    kelvin = temperature_c + 273.15
    state = (frequency_ghz, pressure_hpa, water_vapour_g_per_m3 * kelvin / 216.7, 300 / kelvin)
    return 0.1820 * frequency_ghz * (_oxygen(*state) + _continuum(*state) + _water(*state))


# Below, f is the frequency, p and e the dry and vapour pressures (4), and theta is 300/T.


def _oxygen(f: float, p: float, e: float, theta: float) -> float:
    f0, a1, a2, a3, a4, a5, a6 = np.array(OXYGEN).T
    strength = a1 * 1e-7 * p * theta**3 * np.exp(a2 * (1 - theta))  # (3)
    width = a3 * 1e-4 * (p * theta ** (0.8 - a4) + 1.1 * e * theta)  # (6a)
    width = np.sqrt(width**2 + 2.25e-6)  # (6b)
    delta = (a5 + a6 * theta) * 1e-4 * (p + e) * theta**0.8  # (7)
    return float(np.sum(strength * _line_shape(f, f0, width, delta)))


def _water(f: float, p: float, e: float, theta: float) -> float:
    f0, b1, b2, b3, b4, b5, b6 = np.array(WATER_VAPOUR).T
    strength = b1 * 1e-1 * e * theta**3.5 * np.exp(b2 * (1 - theta))  # (3)
    width = b3 * 1e-4 * (p * theta**b4 + b5 * e * theta**b6)  # (6a)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * f0**2 / theta)  # (6b)
    return float(np.sum(strength * _line_shape(f, f0, width, 0.0)))


def _line_shape(f: float, f0: Floats, width: Floats, delta: Floats | float) -> Floats:
    """(5)"""
    below = (width - delta * (f0 - f)) / ((f0 - f) ** 2 + width**2)
    above = (width - delta * (f0 + f)) / ((f0 + f) ** 2 + width**2)
    return f / f0 * (below + above)


def _continuum(f: float, p: float, e: float, theta: float) -> float:
    """(8), (9)"""
    width = 5.6e-4 * (p + e) * theta**0.8
    debye = 6.14e-5 / (width * (1 + (f / width) ** 2))
    nitrogen = 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    return f * p * theta**2 * (debye + nitrogen)
