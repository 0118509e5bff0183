"""Judges a simulated aggregate against a victim's protection criteria."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, PASSES
from geokit.interference.itu.m2101.aggregate import Aggregate
from geokit.interference.itu.m2101.exceedance import Exceedance, Interval
from geokit.interference.monte_carlo import Sampling
from geokit.methods.m2101.victims import Criterion, Victim


@dataclass(frozen=True)
class Outcome:
    """One criterion, the level that is exceeded for its percentage, and the time over its limit."""

    victim: Victim
    criterion: Criterion
    level_db: Interval
    over_percent: Interval

    @property
    def margin_db(self) -> Interval:
        limit_db, level = self.criterion.limit.level_db, self.level_db
        return Interval(limit_db - level.value, limit_db - level.high, limit_db - level.low)

    @property
    def passes(self) -> bool:
        """With statistical confidence."""
        return self.margin_db.low >= 0

    @property
    def fails(self) -> bool:
        """With statistical confidence."""
        return self.margin_db.high < 0


@dataclass(frozen=True)
class Assessment:
    """All that one simulation found at one victim."""

    victim: Victim
    aggregate: Aggregate
    exceedance: Exceedance

    @property
    def outcomes(self) -> list[Outcome]:
        return [
            Outcome(
                self.victim,
                each,
                self.exceedance.level_db(each.limit.percent),
                self.exceedance.percent_over(each.limit.level_db),
            )
            for each in self.victim.criteria
        ]

    @property
    def worst(self) -> Outcome:
        return worst_of(self.outcomes)

    @property
    def passes(self) -> bool:
        return all(each.passes for each in self.outcomes)

    @property
    def verdict(self) -> str:
        if self.worst.fails:
            return FAILS
        is_open = self.victim.open_points or self.victim.site.provenance.skipped_rows
        return PASSES if self.passes and not is_open else NOT_ASSESSED


def assess(victim: Victim, aggregate: Aggregate, sampling: Sampling) -> Assessment:
    return Assessment(
        victim, aggregate, aggregate.simulate(victim.limits, sampling, victim.site.workers)
    )


def for_a_search(sampling: Sampling) -> Sampling:
    """Trials stop at a run's first look, so one that passes also passes when it is run itself."""
    return replace(sampling, max_batches=sampling.min_batches)


def worst_of(outcomes: Sequence[Outcome]) -> Outcome:
    return min(outcomes, key=lambda each: (not each.fails, each.passes, each.margin_db.value))


def floor_db(margin_db: float, decimals: int = 2) -> float:
    """A margin is rounded down, so that a failure never reads as 0."""
    return float(math.floor(margin_db * 10**decimals) / 10**decimals)
