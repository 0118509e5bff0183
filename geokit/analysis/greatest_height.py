"""The greatest antenna height at which an interferer meets a criterion."""

from collections.abc import Callable

import numpy as np

from geokit.arrays import Floats, Integers

# Each height that is tried is at most so many times the last.
_GROWTH = 1.1
_DECIMETRES = 10


def greatest_height_m(
    excess_db: Callable[[Integers, Floats], Floats], count: int, lowest_m: float, highest_m: float
) -> Floats:
    """For each of some places, the height up to which `excess_db(rows, heights)` is not over 0.

    The search climbs from `lowest_m`, since a loss may rise again with height. The height is NaN if
    even the lowest fails, and is rounded down to 0.1 m.
    """
    rungs = int(np.ceil(np.log(highest_m / lowest_m) / np.log(_GROWTH))) + 1
    ladder_m = np.geomspace(lowest_m, highest_m, rungs)
    passes, fails = np.full(count, np.nan), np.full(count, np.nan)
    for height in np.unique(np.rint(_DECIMETRES * ladder_m)):
        if not len(rows := np.flatnonzero(np.isnan(fails))):
            break
        over = excess_db(rows, np.full(len(rows), height / _DECIMETRES)) > 0
        fails[rows[over]], passes[rows[~over]] = height, height
    while len(rows := np.flatnonzero(fails - passes > 1)):
        middle = (passes[rows] + fails[rows]) // 2
        over = excess_db(rows, middle / _DECIMETRES) > 0
        fails[rows[over]], passes[rows[~over]] = middle[over], middle[~over]
    return passes / _DECIMETRES
