"""The Monte Carlo simulation of IMT networks at one victim.

With one time percentage for all paths, a draw of the networks serves every percentage at once. A
rare criterion needs millions of draws, but only of the few places that can drive its tail. The
rest are summed in a smaller pool of draws, which the strong places' draws take in turn.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_power
from geokit.interference.itu.m2101.exceedance import Exceedance
from geokit.interference.itu.m2101.summing import BIN_EDGES, Link, Places, add_places, count_levels
from geokit.interference.monte_carlo import Sampling, random_stream
from geokit.workers import Workers

TimeRule: TypeAlias = Literal["shared", "fixed", "independent"]

# The rarest criterion is to be exceeded in about this many draws, and in this many of the pool's.
_EXCEEDANCES, _POOLED_EXCEEDANCES = 100, 30
# A place is strong if it alone can reach this share of the level at a rare criterion's percentage.
_STRONG_SHARE = 0.05
_FEWEST_STRONG, _MOST_STRONG = 8, 200
_LEAST_SHARE_OF_DRAWS = 0.25
_PILOT, _BATCH = 0, 1


@dataclass(frozen=True)
class Limit:
    """A level above the victim's reference, which may be exceeded for `percent` of the time."""

    level_db: float
    percent: float


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """Networks as one victim receives them.

    Attributes:
        percents: The time percentages of the couplings' columns, which fall from 50. A fixed
            percentage is the only one.
        rarest_percent: No rarer criterion gets more draws, since no path loss is known for it.
    """

    networks: Sequence[Places]
    percents: Floats
    rule: TimeRule
    seed: int
    rarest_percent: float = 0.001

    def simulate(self, limits: Sequence[Limit], sampling: Sampling, workers: Workers) -> Exceedance:
        """The batches are doubled until each limit is outside its interval, or none is left."""
        percents = [max(limit.percent, self.rarest_percent) for limit in limits]
        needed = 100 * _EXCEEDANCES / min(percents) / sampling.min_batches
        # With no strata of the time percentage, the pool must reach the tail by itself.
        least = needed / (100 if self.rule == "shared" else 10)
        sampling = replace(sampling, batch_samples=max(sampling.batch_samples, math.ceil(least)))
        strong = self._strong(percents, sampling) if needed > sampling.batch_samples else None
        if strong is not None:
            # The tail of a sum of many is steep, so fewer draws fix its level as closely.
            number = max(sum(map(np.count_nonzero, strong)), 1)
            needed *= min(max(_FEWEST_STRONG / number, _LEAST_SHARE_OF_DRAWS), 1)
        repeats = math.ceil(needed / sampling.batch_samples)

        def exceedance(batches: Sequence[Floats]) -> Exceedance:
            draws = len(batches) * sampling.batch_samples * repeats
            return Exceedance.of(np.array(batches), sampling.confidence_percent, draws)

        def settled(batches: Sequence[Floats]) -> bool:
            # Each look at the batches is a chance to stop wrongly, so there are few.
            if not math.log2(len(batches) / sampling.min_batches).is_integer():
                return False
            found = exceedance(batches)
            levels = [(found.level_db(each.percent), each.level_db) for each in limits]
            return not any(level.low <= limit_db < level.high for level, limit_db in levels)

        batch = partial(self._batch, _BATCH, sampling.batch_samples, strong, repeats)
        return exceedance(sampling.run(batch, settled, workers, "Monte Carlo"))

    def mean_powers(self, percent: float) -> list[tuple[Floats, Floats]]:
        """For each network, its sectors' mean downlink and uplink, with every path at `percent`."""
        return [
            (self._mean(places, places.down, percent), self._mean(places, places.up, percent))
            for places in self.networks
        ]

    def mean_emissions_w(self, network: int) -> Floats:
        """What each of one network's sectors and its users send through their clutter."""
        places = self.networks[network]
        return _mean_emission_w(places, places.down) + _mean_emission_w(places, places.up)

    def scaled(self, factors: Sequence[Floats]) -> "Aggregate":
        """With a factor on the downlink of each network's sectors."""
        networks = [
            places._replace(down=places.down._replace(scale=places.down.scale * factor))
            for places, factor in zip(self.networks, factors, strict=True)
        ]
        return replace(self, networks=networks)

    def only(self, kept: Sequence[Booleans]) -> "Aggregate":
        """With some of each network's places."""
        networks = [
            places._replace(sites=places.sites * each)
            for places, each in zip(self.networks, kept, strict=True)
        ]
        return replace(self, networks=networks)

    def _strong(self, percents: Sequence[float], sampling: Sampling) -> list[Booleans]:
        """The places of each network whose rare draws the pool might miss, and that matter."""
        pool = sampling.min_batches * sampling.batch_samples
        pilots = [self._batch(_PILOT, sampling.batch_samples, None, 1, each) for each in range(2)]
        reach = np.zeros(sum(len(places.sites) for places in self.networks))
        for percent in percents:
            if percent * pool >= 100 * _EXCEEDANCES:
                continue
            level_db = min(
                Exceedance.of(np.array([each, each]), 95, 0).level_db(percent).value
                for each in pilots
            )
            # Rarer propagation than this weighs so little that the pool resolves it for all places.
            common = percent * pool / _POOLED_EXCEEDANCES if self.rule == "shared" else 0
            peaks = np.concatenate([self._peaks(places, common) for places in self.networks])
            reach = np.maximum(reach, peaks / to_power(level_db))
        ranked = np.argsort(-reach, kind="stable")[:_MOST_STRONG]
        strong = np.zeros(len(reach), bool)
        strong[ranked[: max(np.count_nonzero(reach >= _STRONG_SHARE), _FEWEST_STRONG)]] = True
        strong &= reach > 0
        return np.split(strong, np.cumsum([len(places.sites) for places in self.networks])[:-1])

    def _peaks(self, places: Places, percent: float) -> Floats:
        """The most that one site at each place can give."""
        powers = self._peak(places, places.down, percent) + self._peak(places, places.up, percent)
        return np.where(places.sites > 0, np.bincount(_place_of(places), powers), 0.0)

    def _mean(self, places: Places, link: Link, percent: float) -> Floats:
        """Each sector's mean power at the victim."""
        gain = self._path(link, percent) * places.gains.mean(axis=1)[link.gain_row] * places.sites
        return np.asarray(_mean_emission_w(places, link) * gain[_place_of(places)])

    def _peak(self, places: Places, link: Link, percent: float) -> Floats:
        """Each sector's greatest power at the victim."""
        clutter = np.where(link.cluttered < 1, 1, places.clutter.max(axis=1)[link.clutter_row])
        gain = self._path(link, percent) * clutter * places.gains.max(axis=1)[link.gain_row]
        return np.asarray(link.emissions.peak * link.scale * gain[_place_of(places)])

    def _path(self, link: Link, percent: float) -> Floats:
        """Each path's gain at the nearest tabulated percentage."""
        column = np.abs(np.log(self.percents / max(percent, self.percents[-1]))).argmin()
        return np.asarray(link.coupling[:, column] * link.peak_coupling)

    def _batch(
        self, purpose: int, draws: int, strong: list[Booleans] | None, repeats: int, number: int
    ) -> Floats:
        """The time that one batch spends in each bin of the level."""
        random = random_stream(self.seed, purpose, number)
        keys = random.integers(2**63, size=len(self.networks), dtype=np.uint64)
        pointing = (np.arange(draws) + random.random(draws)) / draws
        between = random.permutation(np.arange(draws) + random.random(draws)) / draws
        own_percents: Floats = np.empty(0)
        weights = np.array([1.0, 0.0])
        if self.rule == "independent":
            own_percents = self.percents
        elif self.rule == "shared":
            weights = -np.diff(self.percents, prepend=100, append=0) / 100

        def add(levels: Floats, chosen: Sequence[Integers], repeat: int) -> Floats:
            for places, numbers, key in zip(self.networks, chosen, keys, strict=True):
                add_places(levels, places, numbers, key + np.uint64(repeat), pointing, own_percents)
            return levels

        present = [places.sites > 0 for places in self.networks]
        strong = strong or [np.zeros_like(each) for each in present]
        pooled = [np.flatnonzero(each & ~own) for each, own in zip(present, strong, strict=True)]
        pool = add(np.zeros((draws, len(weights) - 1), np.float32), pooled, 0)
        repeated, counts = [np.flatnonzero(each) for each in strong], np.zeros(len(BIN_EDGES) - 1)
        for repeat in range(repeats):
            count_levels(counts, add(pool.copy(), repeated, repeat), weights, between)
        return counts


def _place_of(places: Places) -> Integers:
    """Each sector's place."""
    return np.repeat(np.arange(len(places.sites)), np.diff(places.first_sector))


def _mean_emission_w(places: Places, link: Link) -> Floats:
    clutter = 1 + link.cluttered * (places.clutter.mean(axis=1)[link.clutter_row] - 1)
    return np.asarray(link.emissions.mean * link.scale * places.load * clutter[_place_of(places)])
