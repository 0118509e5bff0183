"""Range checks for arguments that may be arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError


def within(
    name: str,
    values: ArrayLike,
    lowest: float = -math.inf,
    highest: float = math.inf,
    *,
    ends: bool = True,
) -> Floats:
    """The values as floats, if all are finite and in the range. `ends` admits its limits."""
    found = np.asarray(values, float)
    good = (found >= lowest) & (found <= highest) if ends else (found > lowest) & (found < highest)
    good &= np.isfinite(found)
    if good.all():
        return found
    words = ("at least", "at most") if ends else ("above", "below")
    limits = zip(words, (lowest, highest), strict=True)
    rules = [f"{word} {limit:g}" for word, limit in limits if math.isfinite(limit)]
    wanted = f"from {lowest:g} to {highest:g}" if ends and rules[1:] else " and ".join(rules)
    raise InputError(f"{name} is {found[~good].flat[0]:g}; it must be {wanted or 'finite'}.")


def positive(name: str, values: ArrayLike) -> Floats:
    return within(name, values, 0, ends=False)
