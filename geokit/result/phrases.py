"""Phrases that the methods' sentences share."""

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


def say_km2(area_km2: float, *, at_least: bool = False) -> str:
    figure = f"{area_km2:,.0f}" if area_km2 >= 10 else f"{area_km2:g}"
    return f"at least {figure} km²" if at_least else f"{figure} km²"


def span(values: ArrayLike, write: Callable[[float], str] = "{:g}".format) -> str:
    """From the least to the greatest, or one figure if they read alike."""
    low, high = write(np.min(values)), write(np.max(values))
    return high if low == high else f"{low} to {high}"


def describe_skipped(rows: int) -> str:
    return f"{count(rows, 'bad row')} left out of the inputs"
