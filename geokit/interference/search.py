"""The bracket-and-bisect search: Recommendation ITU-R F.1766-0, Annex 2, §2."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Search:
    """The least level that passes, or None if even the highest fails; and the levels tried."""

    answer: int | None
    visited: list[int]


def find_least(
    passes: Callable[[int], bool], *, start: int, step: int, lowest: int, highest: int
) -> Search:
    """Stride from `start` until one level fails and another passes, then halve the gap to 1."""
    visited: list[int] = []
    failing: int | None = None
    passing: int | None = None
    level = min(max(start, lowest), highest)
    while True:
        visited.append(level)
        if passes(level):
            passing = level
        else:
            failing = level
        if passing is None:
            if level == highest:
                return Search(None, visited)
            level = min(level + step, highest)
        elif passing == lowest or passing - 1 == failing:
            return Search(passing, visited)
        elif failing is None:
            level = max(level - step, lowest)
        else:
            level = (failing + passing) // 2
