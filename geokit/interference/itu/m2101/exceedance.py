"""How often an aggregate exceeds each level, with the confidence interval from its batches."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import to_decibels
from geokit.interference.itu.m2101.summing import BIN_EDGES
from geokit.interference.monte_carlo import student_margin

LEVELS_DB = to_decibels(BIN_EDGES.astype(float))


class Interval(NamedTuple):
    """An estimate, and the ends of its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Exceedance:
    """The percentage of the time for which each of `LEVELS_DB` is reached, with its interval."""

    percent: Floats
    low_percent: Floats
    high_percent: Floats
    draws: int

    @classmethod
    def of(cls, batches: Floats, confidence_percent: float, draws: int) -> Self:
        """From independent batches (rows) of the time that is spent in each bin."""
        reached = np.cumsum(batches[:, ::-1], axis=1)[:, ::-1]
        reached = np.pad(100 * reached / reached[:, :1], [(0, 0), (0, 1)])
        percent, margin = reached.mean(axis=0), student_margin(reached, confidence_percent)
        # The true curve falls, so each bound takes the safer of its own and its neighbours' values.
        high = np.maximum.accumulate((percent + margin)[::-1])[::-1]
        low = np.minimum.accumulate(percent - margin)
        return cls(percent, np.maximum(low, 0), np.minimum(high, 100), draws)

    def level_db(self, percent: float) -> Interval:
        """The level that is exceeded for a percentage of the time, rounded up to a bin's edge."""
        return Interval(*(float(LEVELS_DB[np.argmax(each <= percent)]) for each in self._curves))

    def percent_over(self, level_db: float) -> Interval:
        edge = max(int(np.searchsorted(LEVELS_DB, level_db, side="right")) - 1, 0)
        return Interval(*(float(each[edge]) for each in self._curves))

    @property
    def _curves(self) -> tuple[Floats, Floats, Floats]:
        return self.percent, self.low_percent, self.high_percent
