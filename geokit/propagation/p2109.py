"""Recommendation ITU-R P.2109: the extra loss when one end of a path is inside a building.

Arrays broadcast. `building` is "traditional", which loses less, or "thermally-efficient".
`elevation_deg` is that of the path where it meets the wall.
"""

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, suggest
from geokit.propagation.checks import within

__all__ = ["building_entry_loss_db", "mean_building_entry_loss_db"]

EDITION = "ITU-R P.2109-2"

# The Recommendation's r, s, t, u, v, w, x, y and z.
_COEFFICIENTS = {
    "traditional": (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "thermally-efficient": (28.19, -3.0, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}
BUILDINGS = tuple(_COEFFICIENTS)


def building_entry_loss_db(
    frequency_ghz: ArrayLike,
    probability_percent: ArrayLike,
    *,
    building: str = "traditional",
    elevation_deg: ArrayLike = 0.0,
) -> Floats:
    """From 0.08 to 100 GHz: the loss that is not exceeded with this probability.

    The probability is over buildings and places in them, and not over time. Small negative losses
    are part of the model.
    """
    share = within("probability_percent", probability_percent, 0, 100, ends=False) / 100
    return loss_at_deviate_db(frequency_ghz, scipy.special.ndtri(share), building, elevation_deg)


def mean_building_entry_loss_db(
    frequency_ghz: ArrayLike, *, building: str = "traditional", elevation_deg: ArrayLike = 0.0
) -> Floats:
    """The one loss that gives the mean power of many indoor transmitters. The median is greater."""
    deviates = np.linspace(-9, 9, 181)
    weights = np.exp(-(deviates**2) / 2)
    loss_db = loss_at_deviate_db(
        np.asarray(frequency_ghz)[..., None],
        deviates,
        building,
        np.asarray(elevation_deg)[..., None],
    )
    return -10 * np.log10(np.average(10 ** (-loss_db / 10), axis=-1, weights=weights))


def loss_at_deviate_db(
    frequency_ghz: ArrayLike, deviate: Floats, building: str, elevation_deg: ArrayLike
) -> Floats:
    """The loss at a value of a standard normal variable, which both of its terms share."""
    if building not in _COEFFICIENTS:
        raise InputError(f'building is "{building}". {suggest(building, BUILDINGS)}')
    r, s, t, u, v, w, x, y, z = _COEFFICIENTS[building]
    log_f = np.log10(within("frequency_ghz", frequency_ghz, 0.08, 100))
    horizontal_db = r + s * log_f + t * log_f**2  # (9)
    slant_db = 0.212 * np.abs(within("elevation_deg", elevation_deg, -90, 90))  # (10)
    a_db = horizontal_db + slant_db + (u + v * log_f) * deviate  # (2), (5), (7)
    b_db = w + x * log_f + (y + z * log_f) * deviate  # (3), (6), (8)
    return 10 * np.log10(10 ** (a_db / 10) + 10 ** (b_db / 10) + 10**-0.3)  # (1), (4)
