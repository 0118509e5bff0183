"""Phrases that the methods' sentences share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def some(names: Any, most: int = 5, separator: str = ", ") -> str:
    """A list for a sentence."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(map(str, names[:most])) + more


def say_required(who: str, actions: list[str]) -> str:
    """A next step, from actions that each begin with a verb."""
    *first, last = (f"to {each}" for each in actions)
    return f"Require {who} {', '.join(first)}, and {last}." if first else f"Require {who} {last}."


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def say_level(level: float, unit: str) -> str:
    """With a true minus sign, at which a line does not break."""
    return f"{level:g} {unit}".replace("-", "−")


def round_up(level_db: float) -> float:
    """To 0.1 dB. The inner rounding keeps floating-point error from adding a step."""
    return math.ceil(round(10 * level_db, 6)) / 10


def say_excess(excess_db: float) -> str:
    """An excess, or the reduction that removes it. It is rounded up, so that it is enough."""
    return f"{max(round_up(excess_db), 0.1):.1f} dB"


def say_against(margin_db: float, decimals: int = 1) -> str:
    """Such as "3.2 dB above", before the name of a limit. `decimals` is for a margin to spare."""
    if margin_db < 0:
        return f"{say_excess(-margin_db)} above"
    return f"{margin_db:.{decimals}f} dB below"


def say_other_areas(excesses_db: list[float]) -> str:
    """Words that follow the worst area's excess, which is the first. Empty if it is alone."""
    others_db = excesses_db[1:]
    if not others_db:
        return ""
    areas = count(len(others_db), "other area")
    return f", and up to {say_excess(max(others_db))} above it in {areas}"


def say_km2(area_km2: float, *, at_least: bool = False) -> str:
    figure = f"{area_km2:,.0f}" if area_km2 >= 10 else f"{area_km2:g}"
    return f"at least {figure} km²" if at_least else f"{figure} km²"


def span(values: ArrayLike, write: Callable[[float], str] = "{:g}".format) -> str:
    """From the least to the greatest, or one figure if they read alike."""
    low, high = write(np.min(values)), write(np.max(values))
    return high if low == high else f"{low} to {high}"


def describe_skipped(rows: int) -> str:
    return f"{count(rows, 'bad row')} left out of the inputs"
