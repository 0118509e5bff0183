"""A radio telescope's mean gain during one observation: Recommendation ITU-R F.1766-0, §2.3."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern
from geokit.arrays import Floats
from geokit.interference.budget import power_sum, to_decibels
from geokit.interference.ra769 import INTEGRATION_S

_EARTH_TURN_DEG_PER_S = 360 / 86_400
# Fine enough to resolve the main beam, should it pass over a source on a high horizon.
_MOMENTS = 2000


def mean_gain_dbi(
    pattern: Pattern,
    azimuth_offset_deg: ArrayLike,
    *,
    min_elevation_deg: float,
    integration_s: float = INTEGRATION_S,
    source_elevation_deg: float = 0.0,
) -> Floats:
    """The gain towards sources at each azimuth offset, averaged as a power over an observation.

    The dish starts at its lowest elevation, and climbs at the Earth's rate of turn.
    """
    elapsed_s = (np.arange(_MOMENTS) + 0.5) * integration_s / _MOMENTS
    gain_dbi = pattern.gain_dbi(
        np.asarray(azimuth_offset_deg)[..., None],
        source_elevation_deg,
        pointing_elevation_deg=min_elevation_deg + _EARTH_TURN_DEG_PER_S * elapsed_s,
    )
    return power_sum(gain_dbi, axis=-1) - to_decibels(_MOMENTS)
