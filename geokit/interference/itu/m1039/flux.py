"""M.1039, Annex 2: how often the aggregate pfd of several terminals exceeds a threshold."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.interference.budget import to_power

# Bins of power from nothing up to the threshold.
_BINS = 4000


def activity(mean_active: float, most: int) -> Floats:
    """Equation (34): the probability that 0, 1, ... `most` terminals transmit."""
    from scipy.special import gammaln, xlogy

    count = np.arange(most + 1)
    return np.asarray(np.exp(xlogy(count, mean_active) - mean_active - gammaln(count + 1)))


class Exceedance:
    """The distribution of equations (35) to (38), for terminals with a given pfd and weight.

    Levels are in dB over the threshold. Each of the `isolation_db` is equally likely. The bins are
    even in power, so that equation (37) is a plain convolution; a sum that exceeds the threshold
    stays over it, and needs no bin.

    Attributes:
        by_count: The probability of exceedance while 0, 1, ... `most` terminals transmit.
    """

    def __init__(
        self, excess_db: Floats, weights: Floats, *, isolation_db: ArrayLike, most: int
    ) -> None:
        self._isolation_db = np.asarray(isolation_db, float)
        one = np.zeros(_BINS + 1)
        for each_db in self._isolation_db:
            power = to_power(excess_db - each_db)
            bins = np.where(power > 1, _BINS, np.rint(np.minimum(power, 1) * (_BINS - 1)))
            one += np.bincount(bins.astype(np.int64), weights, _BINS + 1)
        one /= one.sum() or 1
        sums, over = [np.eye(1, _BINS)[0]], [0.0]
        for _ in range(most):
            both = np.convolve(sums[-1], one[:-1])
            over.append(over[-1] + sums[-1].sum() * one[-1] + both[_BINS:].sum())
            sums.append(both[:_BINS])
        self._sums, self.by_count = np.array(sums), np.array(over)

    def probability(self, mean_active: float) -> float:
        """Equation (38)."""
        return float(activity(mean_active, len(self.by_count) - 1) @ self.by_count)

    def given_one(self, excess_db: Floats, mean_active: float) -> Floats:
        """The probability while one terminal transmits at each level, among the usual others."""
        chance = activity(mean_active, len(self.by_count) - 2)
        chance /= chance.sum()
        others = chance @ self._sums[:-1]
        # By how much of the threshold the one terminal takes up.
        over = chance @ self.by_count[:-1] + np.append(0, np.cumsum(others[:0:-1]))
        taken = np.linspace(0, 1, _BINS)
        each = (
            np.interp(to_power(excess_db - a), taken, over, right=1) for a in self._isolation_db
        )
        return np.asarray(sum(each)) / len(self._isolation_db)
