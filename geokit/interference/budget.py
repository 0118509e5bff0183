"""The link budget, and sums of power."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S
from geokit.arrays import Floats

_NEPERS_PER_DB = math.log(10) / 10


def received_level(
    eirp: ArrayLike, *, loss_db: ArrayLike, gain_dbi: ArrayLike, rejection_db: ArrayLike = 0.0
) -> Floats:
    """The level at a receiver's input, in the unit of `eirp`: dBW, or dBW in some bandwidth."""
    return np.subtract(eirp, rejection_db) - np.asarray(loss_db) + np.asarray(gain_dbi)


def power_sum(levels: ArrayLike, axis: int | None = None) -> Floats:
    """Levels in decibels, added as powers."""
    return to_decibels(np.sum(to_power(levels), axis=axis))


def to_power(level: ArrayLike) -> Floats:
    return np.exp(np.multiply(level, _NEPERS_PER_DB))


def to_decibels(power: ArrayLike) -> Floats:
    """No power at all is minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)


def free_space_loss_db(distance_m: ArrayLike, frequency_ghz: float) -> Floats:
    """Recommendation ITU-R P.525-2, equation (3)."""
    per_metre = 4 * math.pi * frequency_ghz * 1e9 / SPEED_OF_LIGHT_M_PER_S
    return 20 * np.log10(np.multiply(distance_m, per_metre))
