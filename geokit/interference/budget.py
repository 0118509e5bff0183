"""The link budget, and sums of power."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

BOLTZMANN_J_PER_K = 1.380649e-23
# The temperature to which a noise figure refers.
REFERENCE_TEMPERATURE_K = 290.0
_NEPERS_PER_DB = math.log(10) / 10


def received_level(
    eirp: ArrayLike, *, loss_db: ArrayLike, gain_dbi: ArrayLike, rejection_db: ArrayLike = 0.0
) -> Floats:
    """The level at a receiver's input, in the unit of `eirp`: dBW, or dBW in some bandwidth."""
    return np.subtract(eirp, rejection_db) - np.asarray(loss_db) + np.asarray(gain_dbi)


def noise_dbw(temperature_k: ArrayLike, bandwidth_mhz: ArrayLike) -> Floats:
    return to_decibels(BOLTZMANN_J_PER_K * 1e6 * np.multiply(temperature_k, bandwidth_mhz))


def noise_from_figure_dbw(figure_db: ArrayLike, bandwidth_mhz: ArrayLike) -> Floats:
    """With 290 K outside."""
    return noise_dbw(REFERENCE_TEMPERATURE_K, bandwidth_mhz) + np.asarray(figure_db)


def on_tune_rejection_db(emission_mhz: ArrayLike, victim_mhz: ArrayLike) -> Floats:
    """The part of an even, co-channel emission that a narrower receiver leaves out."""
    return np.maximum(to_decibels(np.divide(emission_mhz, victim_mhz)), 0)


def band_overlap_mhz(
    offset_mhz: ArrayLike, emission_mhz: ArrayLike, victim_mhz: ArrayLike
) -> Floats:
    """The width that two bands share, when their centres are `offset_mhz` apart."""
    reach_mhz = np.add(emission_mhz, victim_mhz) / 2 - np.abs(offset_mhz)
    return np.clip(reach_mhz, 0, np.minimum(emission_mhz, victim_mhz))


def power_sum(levels: ArrayLike, axis: int | None = None) -> Floats:
    """Levels in decibels, added as powers."""
    return to_decibels(np.sum(to_power(levels), axis=axis))


def to_power(level: ArrayLike) -> Floats:
    return np.exp(np.multiply(level, _NEPERS_PER_DB))


def to_decibels(power: ArrayLike) -> Floats:
    """No power at all is minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)
