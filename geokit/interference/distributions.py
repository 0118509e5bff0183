"""Random levels in decibels, such as a building block's aggregate e.i.r.p."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import to_decibels, to_power


class Distribution(ABC):
    """A probability distribution of levels in decibels."""

    @abstractmethod
    def quantile(self, share: Floats) -> Floats:
        """The level not exceeded with each probability, from 0 up to but not including 1."""

    def draw(self, random: np.random.Generator, shape: tuple[int, ...], slots: int = 1) -> Floats:
        """Random levels, each the mean power of `slots` independent draws."""
        if slots == 1:
            return self.quantile(random.random(shape))
        total = sum(to_power(self.quantile(random.random(shape))) for _ in range(slots))
        return to_decibels(total / slots)

    @property
    def mean(self) -> float:
        """The mean power, in decibels."""
        count = 200_000
        return float(to_decibels(to_power(self.quantile((np.arange(count) + 0.5) / count)).mean()))


@dataclass(frozen=True)
class Normal(Distribution):
    """A distribution that is normal in decibels. With no spread it is a constant."""

    median: float
    spread_db: float = 0.0

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import ndtri

        return self.median + self.spread_db * ndtri(np.maximum(share, 1e-300))

    def draw(self, random: np.random.Generator, shape: tuple[int, ...], slots: int = 1) -> Floats:
        if self.spread_db == 0:
            return np.full((1,) * len(shape), self.median)
        return super().draw(random, shape, slots)

    @property
    def mean(self) -> float:
        return self.median + float(np.log(10)) / 20 * self.spread_db**2


class Samples(Distribution):
    """Equally likely levels."""

    def __init__(self, levels: ArrayLike) -> None:
        self._levels = np.sort(np.asarray(levels, float))

    def quantile(self, share: Floats) -> Floats:
        return self._levels[(share * len(self._levels)).astype(np.int64)]

    @property
    def mean(self) -> float:
        return float(to_decibels(to_power(self._levels).mean()))


class Cumulative(Distribution):
    """A CDF given as points, and interpolated linearly in decibels."""

    def __init__(self, levels: ArrayLike, percents: ArrayLike) -> None:
        levels, percents = np.asarray(levels, float), np.asarray(percents, float)
        if levels.shape != percents.shape:
            raise InputError(f"There are {levels.size} levels for {percents.size} percentages.")
        order = np.lexsort((percents, levels))
        self._levels, self._shares = levels[order], percents[order] / 100
        if (np.diff(self._shares) < 0).any() or self._shares[0] < 0:
            raise InputError(
                "cumulative_percent must rise with the level: it is the share of the time for "
                "which the level is not exceeded."
            )
        if abs(self._shares[-1] - 1) > 1e-9:
            raise InputError(
                f"cumulative_percent ends at {100 * self._shares[-1]:g}, and must end at 100: "
                "the highest levels decide the interference, so they are not guessed."
            )

    def quantile(self, share: Floats) -> Floats:
        return np.interp(share, self._shares, self._levels)
