"""The terrain irregularity Δh of each path along a ray, which is most of the cost of a map.

Every sample of the profile moves when the far end does, so no sum can be carried. But the deciles
move little, and each is sought from the last path's in a few passes that have no branches.
"""

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import bits_of, float_of, helper
from geokit.propagation.itm.records import WHOLE_STEP_ALLOWANCE

MOST_SAMPLES = 245
# Added to a height, this makes it positive, and positive floats are in the order of their bits.
# The compiler compares several integers at once, but not floats, since one might be NaN.
_LIFT_M = 2.0**15
LEVEL_KEY = int(bits_of(_LIFT_M))
_GREATEST_KEY = 2**63 - 1
# The loss goes with the root of Δh, so level ground must not seem rough by a rounding error.
_ROUNDING_M = 1e-9


@helper
def interdecile_range_m(
    ground: Floats, start: float, stop: float, samples: Floats, keys: Integers, deciles: Integers
) -> float:
    """Of the ground from `start` to `stop` about its straight line.

    `samples` and `keys` are room to work in. `deciles` has the keys of the last path's two
    deciles, or any others, and gains those of this path.
    """
    rank = min(max(int((stop - start + 8) / 10 + WHOLE_STEP_ALLOWANCE), 4), 25)
    count = 10 * rank - 5
    span = count - 1
    spacing = (stop - start) / span
    total = totals = 0.0
    for i in range(count):
        position = start + spacing * i
        point = np.uint64(np.int64(position))
        below = ground[point]
        sample = below + (position - np.floor(position)) * (ground[point + np.uint64(1)] - below)
        samples[i] = sample
        total += sample
        totals += total
    first, last = samples[0], samples[span]
    moment = (span / 2 + 1) * total - totals - (last - first) * span / 4
    slope = 12 * moment / (span * (span * span + 2))
    base = _LIFT_M - (total - (first + last) / 2) / span + slope * span / 2
    for i in range(count):
        keys[i] = np.int64(bits_of(samples[i] + (base - slope * i)))
    deciles[0] = _ranked(keys, count, rank, deciles[0])
    deciles[1] = _ranked(keys, count, count + 1 - rank, deciles[1])
    spread_m = float_of(np.uint64(deciles[0])) - float_of(np.uint64(deciles[1]))
    return spread_m if spread_m > _ROUNDING_M else 0.0


@helper
def _ranked(keys: Integers, count: int, rank: int, guess: int) -> int:
    """The key that is `rank` from the greatest, by walking from a guess one value at a time."""
    above, next_up, next_down = _neighbours(keys, count, guess)
    if above >= rank:
        while above > rank:
            above, next_up, next_down = _neighbours(keys, count, next_up)
        return next_up if above == rank else next_down
    while above < rank - 1:
        above, next_up, next_down = _neighbours(keys, count, next_down - 1)
    return next_down if above == rank - 1 else next_up


@helper
def _neighbours(keys: Integers, count: int, level: int) -> tuple[int, int, int]:
    """How many keys are over a level, the least of those, and the greatest of the others."""
    above, next_up, next_down = 0, _GREATEST_KEY, -_GREATEST_KEY
    for i in range(count):
        key = keys[i]
        above += key > level
        next_up = min(next_up, key if key > level else _GREATEST_KEY)
        next_down = max(next_down, -_GREATEST_KEY if key > level else key)
    return above, next_up, next_down
