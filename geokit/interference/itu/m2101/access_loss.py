"""The loss between a base station and its user, by 3GPP TR 38.901's urban models.

"UMa" is for macro cells, and "UMi" for hotspots and small cells. They hold from 10 m to 5 km along
the ground, for users up to 13 m high. Other distances extend the same formulas.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range, suggest
from geokit.propagation.checks import within

MODELS = ("UMa", "UMi")
_CLEAR_M = 18.0


@dataclass(frozen=True)
class AccessLoss:
    """The median losses with and without line of sight, and the statistics around them."""

    line_of_sight_db: Floats
    obstructed_db: Floats
    line_of_sight_probability: Floats
    obstructed_sigma_db: float
    line_of_sight_sigma_db: float = 4.0

    def at(self, sight_share: Floats, deviate: Floats) -> Floats:
        """The loss for a uniform number from 0 to 1, and a standard normal one for shadowing."""
        return np.where(
            sight_share < self.line_of_sight_probability,
            self.line_of_sight_db + self.line_of_sight_sigma_db * deviate,
            self.obstructed_db + self.obstructed_sigma_db * deviate,
        )


def access_loss(
    model: str,
    frequency_ghz: float,
    distance_m: ArrayLike,
    *,
    base_height_m: float,
    user_height_m: float,
) -> AccessLoss:
    """The loss at each distance along the ground."""
    if model not in MODELS:
        raise InputError(f'The model of loss to the users is "{model}". {suggest(model, MODELS)}')
    require_range("For TR 38.901, frequency_ghz", frequency_ghz, 0.5, 100)
    require_range("For TR 38.901, the base station's height in metres", base_height_m, 1.1, 1000)
    require_range("For TR 38.901, the users' height in metres", user_height_m, 1.1, 13)
    ground_m = np.maximum(within("distance_m", distance_m, 0), 1.0)
    rise_m = base_height_m - user_height_m
    log_d, log_f = np.log10(np.hypot(ground_m, rise_m)), np.log10(frequency_ghz)
    break_m = 4 * (base_height_m - 1) * (user_height_m - 1) * frequency_ghz / 0.3
    log_break = np.log10(break_m**2 + rise_m**2)
    if model == "UMa":
        near_db, far_db = 28 + 22 * log_d, 28 + 40 * log_d - 9 * log_break
        obstructed_db = 13.54 + 39.08 * log_d + 20 * log_f - 0.6 * (user_height_m - 1.5)
        decay_m, sigma_db = 63.0, 6.0
    else:
        near_db, far_db = 32.4 + 21 * log_d, 32.4 + 40 * log_d - 9.5 * log_break
        obstructed_db = 22.4 + 35.3 * log_d + 21.3 * log_f - 0.3 * (user_height_m - 1.5)
        decay_m, sigma_db = 36.0, 7.82
    sight_db = np.where(ground_m <= break_m, near_db, far_db) + 20 * log_f
    clear = np.minimum(_CLEAR_M / ground_m, 1)
    probability = clear + (1 - clear) * np.exp(-ground_m / decay_m)
    return AccessLoss(sight_db, np.maximum(sight_db, obstructed_db), probability, sigma_db)
