"""Networks whose interference adds, and the data loss that they cause from outside a zone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geokit.analysis.zone_search import Found
from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_decibels
from geokit.interference.itu.f1766 import Observations, Switch, Tally
from geokit.interference.monte_carlo import Sampling, Verdict
from geokit.interference.search import find_least
from geokit.methods.f1766.boundaries import Boundary
from geokit.methods.f1766.paths import Linked
from geokit.methods.f1766.telescope import Telescope
from geokit.scenario.site import Site

NOT_ASSESSED = "not assessed"


@dataclass(frozen=True)
class Ladder:
    """The sizes that a search may give a zone: ascending values of one column of the blocks."""

    column: str
    values: Floats
    start: int
    step: int


@dataclass(frozen=True)
class Judged:
    """The outcome of Annex 1 for one pair of zones.

    `blocks` has each network's blocks, with their `status`, `share_percent` and mean interference.
    """

    verdict: Verdict
    levels_dbw_per_mhz: Floats
    blocks: list[gpd.GeoDataFrame]

    @property
    def restricts(self) -> bool:
        """Whether any block transmits on restricted terms, wholly or in part."""
        statuses = ["restricted", "partly restricted"]
        return any(each["status"].isin(statuses).any() for each in self.blocks)


class Case:
    """Networks whose interference adds. With `in_band`, they get no out-of-band attenuation."""

    def __init__(
        self,
        members: Sequence[Linked],
        site: Site,
        telescope: Telescope,
        sampling: Sampling,
        *,
        in_band: bool,
    ) -> None:
        self.members, self.in_band = members, in_band
        self._workers, self._telescope, self._sampling = site.workers, telescope, sampling
        self._free, self._restricted = [], []
        for member in members:
            out_of_band_db = 0 if in_band else member.points["out_of_band_db"].to_numpy()
            free = replace(
                member.emitters, rejection_db=member.emitters.rejection_db + out_of_band_db
            )
            self._free.append(free)
            if member.network.restricted_aeirp is not None:
                self._restricted.append(replace(free, aeirp=member.network.restricted_aeirp))
        self._observations = Observations(
            [*self._free, *self._restricted], site.scenario.seed, sampling.batch_samples
        )

    def search(
        self, ladder: Ladder, exclusion: Boundary | None, restricted: Boundary | None, label: str
    ) -> Found:
        """Annex 2: the least exclusion zone that protects or, if that is given, restricted zone.

        All sizes are judged on the same samples, so a larger zone never has more data loss.
        """
        last_outside = [
            np.searchsorted(ladder.values, member.points[ladder.column], side="right") - 1
            for member in self.members
        ]
        # The emitters on free terms come first, then those on restricted terms.
        allowed = self._transmitting(exclusion, restricted)
        if exclusion is None:
            switches = [
                Switch(on, last_outside[index % len(self.members)])
                for index, on in enumerate(allowed)
            ]
        else:
            switches = [
                Switch(on, last, inside)
                for inside in (False, True)
                for on, last in zip(allowed, last_outside, strict=False)
            ]

        def count(batch: int) -> Integers:
            threshold = self._telescope.threshold_dbw_per_mhz
            return self._observations.count_lost(batch, switches, len(ladder.values), threshold)

        def conclude(batches: Sequence[Integers]) -> Found:
            counts = np.array(batches)

            def verdict(level: int) -> Verdict:
                return self._sampling.judge(counts[:, level], self._telescope.max_percent)

            search = find_least(
                lambda level: verdict(level).passes,
                start=ladder.start,
                step=ladder.step,
                lowest=0,
                highest=len(ladder.values) - 1,
            )
            trials = [(float(ladder.values[level]), verdict(level)) for level in search.visited]
            return Found(
                None if search.answer is None else float(ladder.values[search.answer]), trials
            )

        def settled(batches: Sequence[Integers]) -> bool:
            return all(verdict.decided for _, verdict in conclude(batches).trials)

        return conclude(self._sampling.run(count, settled, self._workers, label))

    def judge(
        self,
        exclusion: Boundary,
        restricted: Boundary | None,
        samples: int | None = None,
        label: str = "Each block's share",
    ) -> Judged:
        """Annex 1. After a search, `samples` repeats its draws in place of the stopping test."""
        sampling, telescope = self._sampling, self._telescope
        if samples is not None:
            batches = samples // sampling.batch_samples
            sampling = replace(sampling, min_batches=batches, max_batches=batches)
        transmitting = np.concatenate(self._transmitting(exclusion, restricted))

        def verdict(tallies: Sequence[Tally]) -> Verdict:
            over = [
                (each.level_dbw_per_mhz > telescope.threshold_dbw_per_mhz).sum() for each in tallies
            ]
            return sampling.judge(over, telescope.max_percent)

        tallies = sampling.run(
            lambda batch: self._observations.tally(batch, transmitting, telescope.max_percent),
            lambda tallies: verdict(tallies).decided,
            self._workers,
            label,
        )
        sizes = [len(member.points) for member in self.members]

        def by_network(per_batch: list[Floats]) -> list[Floats]:
            # A block transmits on one set of terms at most, so the two can be added.
            per_block = np.mean(per_batch, axis=0).reshape(-1, sum(sizes)).sum(axis=0)
            return np.split(per_block, np.cumsum(sizes)[:-1])

        powers = by_network([each.mean_power for each in tallies])
        shares = by_network([each.worst_share for each in tallies])
        blocks = [
            _by_block(member, _status(member.points, exclusion, restricted), power, share)
            for member, power, share in zip(self.members, powers, shares, strict=True)
        ]
        levels = np.concatenate([each.level_dbw_per_mhz for each in tallies])
        return Judged(verdict(tallies), levels, blocks)

    def _transmitting(
        self, exclusion: Boundary | None, restricted: Boundary | None
    ) -> list[Booleans]:
        statuses = [_status(member.points, exclusion, restricted) for member in self.members]
        terms = ("allowed", "restricted") if self._restricted else ("allowed",)
        return [status == term for term in terms for status in statuses]


def _status(
    points: pd.DataFrame, exclusion: Boundary | None, restricted: Boundary | None
) -> NDArray[np.str_]:
    status = np.full(len(points), "allowed", "U20")
    for boundary, name in ((restricted, "restricted"), (exclusion, "excluded")):
        if boundary is not None:
            status[boundary.holds(points)] = name
    return status


def _by_block(
    member: Linked, status: NDArray[np.str_], power: Floats, share: Floats
) -> gpd.GeoDataFrame:
    """The network's blocks, with the outcomes of their points added up."""
    block, count = member.points["block"].to_numpy(), len(member.blocks)
    overall = np.full(count, "allowed", "U20")
    for name in ("restricted", "excluded"):
        part = np.bincount(block, status == name) / np.bincount(block)
        overall[part > 0] = f"partly {name}"
        overall[part == 1] = name
    if not member.network.section.tiled:
        cut_off = member.blocks["beyond_percent"].to_numpy() > 0
        unread = member.blocks["unread_columns"].to_numpy() != ""
        for name in ("restricted", "excluded"):
            overall[cut_off & (overall == name)] = f"partly {name}"
        overall[(cut_off | unread) & (overall == "allowed")] = NOT_ASSESSED
    power = np.bincount(block, power).astype(float)
    return member.blocks.assign(
        status=overall,
        share_percent=100 * np.bincount(block, share),
        interference_dbw_per_mhz=np.where(power > 0, to_decibels(power), np.nan),
    )
