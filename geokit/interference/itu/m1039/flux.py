"""M.1039, Annex 2: how often the aggregate pfd of several terminals exceeds a threshold."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.interference.budget import to_power

# Bins of power from nothing up to the threshold.
_BINS = 4000
# A curve needs a distribution at each of its points, so it has fewer bins and merges like levels.
_CURVE_BINS, _CURVE_STEP_DB = 1000, 0.02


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
        self,
        excess_db: Floats,
        weights: Floats,
        *,
        isolation_db: ArrayLike,
        most: int,
        bins: int = _BINS,
    ) -> None:
        self._isolation_db = np.asarray(isolation_db, float)
        one = np.zeros(bins + 1)
        for each_db in self._isolation_db:
            power = to_power(excess_db - each_db)
            place = np.where(power > 1, bins, np.rint(np.minimum(power, 1) * (bins - 1)))
            one += np.bincount(place.astype(np.int64), weights, bins + 1)
        one /= one.sum() or 1
        sums, over = [np.eye(1, bins)[0]], [0.0]
        for _ in range(most):
            both = np.convolve(sums[-1], one[:-1])
            over.append(over[-1] + sums[-1].sum() * one[-1] + both[bins:].sum())
            sums.append(both[:bins])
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
        taken = np.linspace(0, 1, len(over))
        each = (
            np.interp(to_power(excess_db - a), taken, over, right=1) for a in self._isolation_db
        )
        return np.asarray(sum(each)) / len(self._isolation_db)


def exceedance_by_level(
    excess_db: Floats, weights: Floats, levels_db: Floats, *, isolation_db: ArrayLike, most: int
) -> list[Exceedance]:
    """For thresholds that are each of `levels_db` higher: Annex 2 §9."""
    excess_db, weights = _merged(excess_db, weights)
    return [
        Exceedance(
            excess_db - each, weights, isolation_db=isolation_db, most=most, bins=_CURVE_BINS
        )
        for each in levels_db
    ]


def exceedance_without(
    excess_db: Floats, weights: Floats, silent: Booleans, *, isolation_db: ArrayLike, most: int
) -> Exceedance:
    """If the terminals in some places do not transmit. Their traffic does not move elsewhere."""
    excess_db, weights = _merged(np.where(silent, -np.inf, excess_db), weights)
    return Exceedance(excess_db, weights, isolation_db=isolation_db, most=most, bins=_CURVE_BINS)


def _merged(excess_db: Floats, weights: Floats) -> tuple[Floats, Floats]:
    steps, group = np.unique(np.rint(excess_db / _CURVE_STEP_DB), return_inverse=True)
    return steps * _CURVE_STEP_DB, np.bincount(group, weights).astype(float)
