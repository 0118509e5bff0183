"""The greatest antenna height at which an interferer meets a criterion."""

from collections.abc import Callable

import numpy as np

from geokit.arrays import Floats, Integers

# Each height that is tried is at most this share above the last.
_GROWTH = 0.1
_DECIMETRES = 10


def greatest_height_m(
    excess_db: Callable[[Integers, Floats], Floats],
    lowest_m: float,
    highest_m: Floats,
    longest_step_m: Floats,
) -> Floats:
    """For each of some places, the height up to which `excess_db(rows, heights)` is not over 0.

    The search climbs from `lowest_m`, since a loss may rise again with height, in steps that must
    not pass over the victim's beam. A height is rounded down to 0.1 m. NaN means none passes.
    """
    top, longest = np.ceil(_DECIMETRES * highest_m), _DECIMETRES * longest_step_m
    passes, fails = np.full((2, len(top)), np.nan)
    tried = np.full(len(top), np.ceil(_DECIMETRES * lowest_m))

    def judge(rows: Integers) -> None:
        over = excess_db(rows, np.minimum(tried / _DECIMETRES, highest_m)[rows]) > 0
        fails[rows[over]], passes[rows[~over]] = tried[rows[over]], tried[rows[~over]]

    while len(rows := np.flatnonzero(np.isnan(fails) & ~(passes >= top))):
        judge(rows)
        step = np.maximum(np.floor(np.minimum(_GROWTH * tried, longest)), 1)
        tried = np.minimum(tried + step, top)
    while len(rows := np.flatnonzero(fails - passes > 1)):
        tried = (passes + fails) // 2
        judge(rows)
    return np.minimum(passes / _DECIMETRES, highest_m)
