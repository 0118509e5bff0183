"""Finds or judges the zones of an F.1766 study, for each channel and band."""

import math
from dataclasses import dataclass, replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.zone_search import Found
from geokit.errors import InputError
from geokit.interference.monte_carlo import Verdict
from geokit.methods.f1766.boundaries import NO_ZONE, Boundary, Contour, Fixed
from geokit.methods.f1766.channels import Aggregate, plan_channels
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.networks import Network
from geokit.methods.f1766.paths import Linked, check_work, link
from geokit.methods.f1766.simulation import Case, Judged, Ladder
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zone_checks import OUTER_RING, ZoneChecks
from geokit.result import Notice
from geokit.scenario.site import Site


@dataclass(frozen=True)
class Outcome:
    """The zones of one channel and band. Its checks and searches are None where they were not made.

    `networks` are the channel's own, by index. The case may add those of other channels.
    """

    name: str
    networks: tuple[int, ...]
    case: Case
    exclusion: Boundary
    restricted: Boundary | None
    judged: Judged
    split: Verdict | None
    horizon: Verdict | None
    contradicted: list[str]
    search: Found | None
    circle: Found | None
    needed: bool

    @property
    def own(self) -> list[tuple[Linked, gpd.GeoDataFrame]]:
        """The channel's own networks, each with its judged blocks."""
        pairs = zip(self.case.members, self.judged.blocks, strict=True)
        return [pair for pair in pairs if pair[0].network.index in self.networks]

    @property
    def excludes(self) -> bool:
        """Whether the exclusion zone holds any transmitter of the aggregate."""
        return any(self.exclusion.holds(member.points).any() for member in self.case.members)

    def exact_points(self, height_m: float) -> pd.DataFrame | None:
        """The points of its own listed stations and blocks at one height, if it has any."""
        points = [
            member.points
            for member, _ in self.own
            if not member.network.section.tiled and member.network.section.height_m == height_m
        ]
        return pd.concat(points, ignore_index=True) if points else None


class Zoning:
    def __init__(
        self,
        study: ZoneStudy,
        site: Site,
        telescope: Telescope,
        networks: list[Network],
        fixed: Fixed,
    ) -> None:
        self._study, self._site, self._telescope = study, site, telescope
        self._networks = networks
        self._exclusion, self._restricted = fixed.exclusion, fixed.restricted
        self._channels = plan_channels(networks, study.zone, site)
        self.sampling = study.monte_carlo.sampling()
        check_work(networks, self.sampling)
        self.searches = self._exclusion is None or (
            study.restricted_zone is not None and self._restricted is None
        )
        self.sampling.require_resolution(telescope.max_percent)

    def solve(self) -> list[Outcome]:
        site, telescope = self._site, self._telescope
        linked = {
            network.index: link(network, network.section.points_per_side, site, telescope)
            for network in self._networks
        }

        @cache
        def solved(aggregate: Aggregate) -> Outcome:
            members = [linked[index] for index in aggregate.networks]
            case = Case(members, site, telescope, self.sampling, in_band=aggregate.in_band)
            return self._solve(case, aggregate)

        def demand(outcome: Outcome) -> tuple[bool, bool, float, float]:
            verdict, size = outcome.judged.verdict, outcome.search and outcome.search.answer
            return not verdict.passes, outcome.needed, size or 0, verdict.percent

        outcomes = []
        for channel in self._channels:
            worst = max(map(solved, channel.aggregates), key=demand)
            outcomes.append(replace(worst, name=channel.name, networks=channel.networks))
        return outcomes

    def _solve(self, case: Case, aggregate: Aggregate) -> Outcome:
        name = aggregate.name
        which = f" ({name})" if name else ""
        checks = ZoneChecks(case, which, self._site, self._telescope, self.sampling)
        exclusion, restricted = self._exclusion, self._restricted
        found, circle, needed = None, None, True
        for given in (exclusion, restricted):
            if isinstance(given, Contour):
                checks.check_edge(given, searched=False)
        if self.searches:
            ladder = self._loss_ladder(case)
            found = case.search(ladder, exclusion, restricted, f"Zone search{which}")
            if found.answer is None:
                raise InputError(
                    f"No restricted zone can protect the telescope{which}: with the whole map on "
                    f"restricted terms, the data loss is {found.trials[-1][1].percent:.2g} %. "
                    "Enlarge [zone], or tighten the networks' restricted terms."
                )
            needed = found.answer > ladder.values[0]
            contour = Contour(found.answer) if needed else NO_ZONE
            checks.check_edge(contour, searched=True)
            if exclusion is not None:
                restricted = contour if needed else None
            else:
                exclusion = contour
                if needed and self._study.zone.equal_circle:
                    circle = self._separation_distance(case, which)
        assert exclusion is not None
        judged = case.judge(exclusion, restricted, found.trials[0][1].samples if found else None)
        checks.check_samples(judged, found)
        checks.check_beyond(exclusion, judged)
        split = horizon = None
        if judged.verdict.passes:
            horizon = checks.check_horizon(exclusion, restricted)
            split = checks.check_split(exclusion, restricted)
        if self._restricted and not judged.restricts:
            self._site.provenance.warn(
                Notice(
                    "f1766-restricted-zone-empty",
                    f"The restricted zone{which} holds no block outside the exclusion zone.",
                    for_operator=True,
                )
            )
        return Outcome(
            name,
            aggregate.networks,
            case,
            exclusion,
            restricted,
            judged,
            split,
            horizon,
            checks.contradicted,
            found,
            circle,
            needed,
        )

    def _loss_ladder(self, case: Case) -> Ladder:
        """From a level that excludes no block to one that excludes them all."""
        search = self._study.search
        loss_db = np.concatenate([member.points["loss_db"] for member in case.members])
        steps = (loss_db - search.start_db) / search.resolution_db
        lowest, highest = min(math.floor(steps.min()) - 1, 0), max(math.ceil(steps.max()) + 1, 0)
        values = (search.start_db + np.arange(lowest, highest + 1) * search.resolution_db).round(9)
        return Ladder(
            "loss_db", values, -lowest, max(round(search.step_db / search.resolution_db), 1)
        )

    def _separation_distance(self, case: Case, which: str) -> Found:
        radius_km = self._study.grid.radius_km
        # Whole kilometres, or tenths on a small map.
        per_km = 1 if radius_km >= 30 else 10
        values = np.arange(math.ceil(radius_km * per_km) + 2) / per_km
        ladder = Ladder("distance_km", values, len(values) // 2, 16)
        found = case.search(ladder, None, self._restricted, f"Separation distance{which}")
        # A circle that leaves hardly any ring outside it has only run out of map.
        if found.answer is None or found.answer > OUTER_RING * radius_km:
            self._site.provenance.warn(
                Notice(
                    "separation-distance-beyond-radius",
                    f"The separation distance{which} is not given: it is over "
                    f"{OUTER_RING * radius_km:.0f} km.",
                    "Raise grid.radius_km to find it.",
                    for_operator=True,
                )
            )
            return Found(None, found.trials)
        return found
