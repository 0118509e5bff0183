"""The greatest e.i.r.p. density that a new site could have at a place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.m2101.assessment import Assessment
from geokit.propagation.model import Model
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site


@dataclass(frozen=True)
class _Budget:
    """What one victim leaves to a new site: for each criterion, a level and a time percentage."""

    model: Model
    gain_dbi: Callable[[Floats, Floats], Floats]
    levels_dbw_per_mhz: Floats
    percents: Floats


@dataclass(frozen=True)
class Allowance:
    """A steady e.i.r.p. density towards the victims, in their bands, that meets every criterion."""

    budgets: Sequence[_Budget]
    allows_for_aggregate: bool

    @classmethod
    def of(cls, assessments: Sequence[Assessment], *, allows_for_aggregate: bool) -> "Allowance":
        """The aggregate can be allowed for only if it passes."""
        budgets = []
        for found in assessments:
            victim, shares = found.victim, []
            for outcome in found.outcomes:
                level_db, percent = (
                    outcome.criterion.limit.level_db,
                    outcome.criterion.limit.percent,
                )
                if allows_for_aggregate:
                    # The sum is over the limit only while one of the two is over its own part of
                    # it. So the power and the time are both divided, whatever their correlation.
                    left = (to_power(level_db) - to_power(outcome.level_db.high)) / 2
                    theirs_db = float(to_decibels(to_power(level_db) - left))
                    percent -= found.exceedance.percent_over(theirs_db).high
                    level_db = float(to_decibels(np.maximum(left, 1e-30)))
                shares.append((level_db + victim.reference_dbw_per_mhz + victim.losses_db, percent))
            levels, percents = np.transpose(shares)
            percents = np.maximum(percents, found.aggregate.rarest_percent)
            if found.aggregate.rule == "fixed":
                percents = np.minimum(percents, found.aggregate.percents[0])
            budgets.append(_Budget(victim.site.model, victim.facing.gain_dbi, levels, percents))
        return cls(budgets, allows_for_aggregate)

    def on_paths(self, paths: RayPaths) -> Floats:
        azimuth_deg, least = paths.profiles.rays.azimuth_deg[paths.ray], np.inf
        for budget in self.budgets:
            table = budget.model.ray_table(paths, budget.percents)
            gain_dbi = budget.gain_dbi(azimuth_deg, np.degrees(table.site_horizon_mrad / 1000))
            allowed = (budget.levels_dbw_per_mhz[:, None] + table.loss_db).min(axis=0) - gain_dbi
            least = np.minimum(least, allowed)
        return np.asarray(least)

    def shortfall_db(self, level_dbw_per_mhz: float, paths: RayPaths) -> Floats:
        """How far the allowance on each path is under a level."""
        return level_dbw_per_mhz - self.on_paths(paths)

    def map(self, site: Site, heights_m: Sequence[float]) -> Floats:
        """Each cell's least, over some heights of the new site."""
        maps = [-site.sweep(each).highest_of(self._negated) for each in heights_m]
        return np.asarray(np.min(maps, axis=0))

    def _negated(self, paths: RayPaths) -> Floats:
        return -self.on_paths(paths)
