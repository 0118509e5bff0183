"""The time percentages at which a simulation tabulates P.452's loss."""

import math

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.propagation.p452.records import HIGHEST_PERCENT, LOWEST_PERCENT

# Losses are tabulated evenly in √log(50/p), in which troposcatter has no cusp at 50 %.
_LOSS_ROWS = 96
_RAREST = math.sqrt(math.log10(HIGHEST_PERCENT / LOWEST_PERCENT))
TIME_PERCENTS = HIGHEST_PERCENT / 10 ** np.linspace(0, _RAREST, _LOSS_ROWS) ** 2


def table_rows(percent: Floats) -> tuple[Integers, Floats]:
    """For each percentage, its row of TIME_PERCENTS, and its share of the way to the next."""
    position = np.sqrt(np.log10(HIGHEST_PERCENT / percent)) * ((_LOSS_ROWS - 1) / _RAREST)
    row = np.minimum(position.astype(np.int64), _LOSS_ROWS - 2)
    return row, position - row
