"""The networks that share a channel, and how often they spoil observations around a zone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_decibels
from geokit.interference.monte_carlo import Sampling, Verdict
from geokit.interference.observations import TIME_PERCENTS, Emitters, Observations, Switch, Tally
from geokit.interference.search import find_least
from geokit.methods.f1766.boundaries import Boundary
from geokit.methods.f1766.networks import Network
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.scene import Scene


@dataclass(frozen=True)
class Linked:
    """A network whose blocks have their paths to the telescope, and a `loss_db` column."""

    network: Network
    blocks: gpd.GeoDataFrame
    emitters: Emitters


def link(network: Network, scene: Scene, telescope: Telescope) -> Linked:
    """Give each block the path of the map's cell that holds it, so that the two always agree."""
    blocks, table = network.blocks, network.table
    cells = scene.grid.cells_at(blocks.longitude, blocks.latitude)
    loss_db = scene.loss_map_db(table.height_m)[cells].astype(float)
    paths = scene.sweep(table.height_m).paths(*cells)
    gain_dbi, gain_row = telescope.gains_towards(paths["transmitter_horizon_mrad"])
    emitters = Emitters(
        stream=network.index,
        azimuth_deg=blocks["azimuth_deg"].to_numpy(),
        loss_db=scene.model.loss_table_db(scene.model.terms(paths), TIME_PERCENTS),
        gain_dbi=gain_dbi,
        gain_row=gain_row,
        rejection_db=-to_decibels(blocks["weight"].to_numpy()),
        aeirp=network.aeirp,
        slots=table.time_slots or 1,
    )
    return Linked(network, blocks.assign(loss_db=loss_db), emitters)


@dataclass(frozen=True)
class Ladder:
    """The sizes that a search may give a zone: ascending values of one column of the blocks."""

    column: str
    values: Floats
    start: int
    step: int


@dataclass(frozen=True)
class Found:
    """A search's answer, None if no size protects; and each size tried, in order."""

    answer: float | None
    trials: list[tuple[float, Verdict]]


@dataclass(frozen=True)
class Judged:
    """Annex 1 for one pair of zones.

    `blocks` has each network's blocks, with their `status`, `share_percent` and mean interference.
    """

    verdict: Verdict
    levels_dbw_per_mhz: Floats
    blocks: list[gpd.GeoDataFrame]


class Case:
    """With `in_band`, the networks get no out-of-band attenuation."""

    def __init__(
        self,
        members: Sequence[Linked],
        scene: Scene,
        telescope: Telescope,
        sampling: Sampling,
        *,
        in_band: bool,
    ) -> None:
        self.members, self.in_band = members, in_band
        self._workers, self._telescope, self._sampling = scene.workers, telescope, sampling
        self._free, self._restricted = [], []
        for member in members:
            out_of_band_db = 0 if in_band else member.network.table.out_of_band_db
            free = replace(
                member.emitters, rejection_db=member.emitters.rejection_db + out_of_band_db
            )
            self._free.append(free)
            if member.network.restricted_aeirp is not None:
                self._restricted.append(replace(free, aeirp=member.network.restricted_aeirp))
        self._observations = Observations(
            [*self._free, *self._restricted], scene.study.seed, sampling.batch_samples
        )

    def search(
        self, ladder: Ladder, exclusion: Boundary | None, restricted: Boundary | None, label: str
    ) -> Found:
        """Annex 2: the least exclusion zone that protects or, if that is given, restricted zone.

        All sizes are judged on the same samples, so a larger zone never spoils more.
        """
        last_outside = [
            np.searchsorted(ladder.values, member.blocks[ladder.column], side="right") - 1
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
            return self._observations.count_spoilt(batch, switches, len(ladder.values), threshold)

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
        self, exclusion: Boundary, restricted: Boundary | None, samples: int | None = None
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
            "Each block's share",
        )
        sizes = [len(member.blocks) for member in self.members]

        def by_network(per_batch: list[Floats]) -> list[Floats]:
            # A block transmits on one set of terms at most, so the two can be added.
            per_block = np.mean(per_batch, axis=0).reshape(-1, sum(sizes)).sum(axis=0)
            return np.split(per_block, np.cumsum(sizes)[:-1])

        powers = by_network([each.mean_power for each in tallies])
        shares = by_network([each.worst_share for each in tallies])
        blocks = [
            member.blocks.assign(
                status=_status(member.blocks, exclusion, restricted),
                share_percent=100 * share,
                interference_dbw_per_mhz=np.where(power > 0, to_decibels(power), np.nan),
            )
            for member, power, share in zip(self.members, powers, shares, strict=True)
        ]
        levels = np.concatenate([each.level_dbw_per_mhz for each in tallies])
        return Judged(verdict(tallies), levels, blocks)

    def _transmitting(
        self, exclusion: Boundary | None, restricted: Boundary | None
    ) -> list[Booleans]:
        statuses = [_status(member.blocks, exclusion, restricted) for member in self.members]
        terms = ("allowed", "restricted") if self._restricted else ("allowed",)
        return [status == term for term in terms for status in statuses]


def _status(
    blocks: gpd.GeoDataFrame, exclusion: Boundary | None, restricted: Boundary | None
) -> NDArray[np.str_]:
    status = np.full(len(blocks), "allowed", "U10")
    for boundary, name in ((restricted, "restricted"), (exclusion, "excluded")):
        if boundary is not None:
            status[boundary.holds(blocks)] = name
    return status
