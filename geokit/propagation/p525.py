"""Recommendation ITU-R P.525-2: free space, and the ways to state the level of a wave.

The constants are exact where the text rounds them, by up to 0.05 dB. Arrays broadcast. A received
power is that of an isotropic antenna. A level in some bandwidth stays in that bandwidth.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S
from geokit.arrays import Floats

EDITION = "ITU-R P.525-2"

# (5): 120π ohms, and from volts to microvolts.
_FIELD_OVER_PFD_DB = 10 * math.log10(120 * math.pi) + 120


def wavelength_m(frequency_ghz: ArrayLike) -> Floats:
    return np.divide(SPEED_OF_LIGHT_M_PER_S / 1e9, frequency_ghz)


def free_space_loss_db(distance_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (3)."""
    per_metre = 4 * math.pi / wavelength_m(frequency_ghz)
    # A plain number leaves distances of 32 bits as they are.
    return 20 * np.log10(np.multiply(distance_m, per_metre if per_metre.ndim else float(per_metre)))


def free_space_distance_m(loss_db: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """The distance at which free space gives a loss."""
    return wavelength_m(frequency_ghz) / (4 * math.pi) * 10 ** np.divide(loss_db, 20)


def radar_loss_db(
    distance_m: ArrayLike, frequency_ghz: ArrayLike, *, cross_section_m2: ArrayLike
) -> Floats:
    """Equation (6): to a target and back."""
    target_db = 10 * np.log10(cross_section_m2) - _isotropic_area_db(frequency_ghz)
    return 2 * free_space_loss_db(distance_m, frequency_ghz) - target_db


def pfd_from_eirp(eirp_dbw: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The power flux-density in free space, in dB(W/m²)."""
    return np.subtract(eirp_dbw, _sphere_area_db(distance_m))


def eirp_from_pfd(pfd_dbw_per_m2: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The e.i.r.p. in dBW that gives a power flux-density in free space."""
    return np.add(pfd_dbw_per_m2, _sphere_area_db(distance_m))


def field_from_eirp(eirp_dbw: ArrayLike, distance_m: ArrayLike) -> Floats:
    """Equation (7): the field strength in free space, in dB(µV/m)."""
    return field_from_pfd(pfd_from_eirp(eirp_dbw, distance_m))


def eirp_from_field(field_dbuv_per_m: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The e.i.r.p. in dBW that gives a field strength in free space."""
    return eirp_from_pfd(pfd_from_field(field_dbuv_per_m), distance_m)


def pfd_from_field(field_dbuv_per_m: ArrayLike) -> Floats:
    """Equation (10), in dB(W/m²)."""
    return np.subtract(field_dbuv_per_m, _FIELD_OVER_PFD_DB)


def field_from_pfd(pfd_dbw_per_m2: ArrayLike) -> Floats:
    """In dB(µV/m)."""
    return np.add(pfd_dbw_per_m2, _FIELD_OVER_PFD_DB)


def power_from_pfd(pfd_dbw_per_m2: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (5): the received power in dBW."""
    return np.add(pfd_dbw_per_m2, _isotropic_area_db(frequency_ghz))


def pfd_from_power(power_dbw: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """In dB(W/m²). With an e.i.r.p. less any model's loss as the power, it serves any model."""
    return np.subtract(power_dbw, _isotropic_area_db(frequency_ghz))


def power_from_field(field_dbuv_per_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (8): the received power in dBW."""
    return power_from_pfd(pfd_from_field(field_dbuv_per_m), frequency_ghz)


def field_from_power(power_dbw: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """In dB(µV/m). With an e.i.r.p. less any model's loss as the power, it is equation (9)."""
    return field_from_pfd(pfd_from_power(power_dbw, frequency_ghz))


def _sphere_area_db(radius_m: ArrayLike) -> Floats:
    return 10 * math.log10(4 * math.pi) + 20 * np.log10(radius_m)


def _isotropic_area_db(frequency_ghz: ArrayLike) -> Floats:
    return 10 * np.log10(wavelength_m(frequency_ghz) ** 2 / (4 * math.pi))
