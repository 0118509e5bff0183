"""The three steps of M.1316, each a search with the same simulation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geokit.analysis.zone_search import Found
from geokit.analysis.zones import edge_share, zone_at_radius
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.itu.m1316.calls import Callers, Contours, Ring, Zoning
from geokit.interference.monte_carlo import Verdict
from geokit.interference.search import find_least
from geokit.methods.m1316.config import CallStudy
from geokit.methods.m1316.ground import Ground
from geokit.methods.m1316.system import System
from geokit.result import Notice
from geokit.scenario.site import Site

MOST_PATHS = 2_000_000_000
# An answer this near the edge of the simulated area may be set by that edge.
_NEAR_EDGE = 0.7


@dataclass(frozen=True)
class Judged:
    """The verdict on one zoning, at the frequency with the most data loss."""

    verdict: Verdict
    frequency_mhz: float
    levels_dbw_per_mhz: Floats


@dataclass(frozen=True)
class Step:
    """One search's answer. With `at_edge`, the simulated area's edge may have made it too small."""

    size: float
    found: Found
    judged: Judged
    at_edge: bool = False


class Steps:
    def __init__(self, study: CallStudy, site: Site, system: System, ground: Ground) -> None:
        self._study, self._site, self._system, self._ground = study, site, system, ground
        self._sampling = study.monte_carlo.sampling()
        self._beam_km = study.traffic.beam_radius_km
        antenna, dish = study.system.antenna, study.telescope
        terminal = None
        if antenna is not None:
            with blame("system.antenna"):
                terminal = antenna.steered(study.propagation.frequency_ghz, site.provenance).pattern
        self.callers = Callers(
            seed=study.seed,
            erlang=system.erlang,
            call_s=study.traffic.call_s,
            channels=len(system.channels_mhz),
            calls_per_channel=study.system.calls_per_channel,
            integration_s=study.protection.integration_s,
            telescope=dish.read(study.propagation.frequency_ghz, site.provenance).pattern,
            elevations_deg=(dish.min_elevation_deg, dish.max_elevation_deg),
            pointings=dish.sky_areas(),
            channel_shares=system.shares,
            paths=ground.paths,
            terminal=terminal,
            terminal_azimuth_deg=None if antenna is None else antenna.azimuth_deg,
            terminal_elevation_deg=0 if antenna is None else antenna.pointing_elevation_deg,
        )
        self.local = self.callers
        self.distant: Callers | None = None
        self._weights: Floats = np.empty(0)
        if (section := study.restriction) is not None:
            self._weights = ground.weights()
            if section.erlang:
                system.warn_of_blocking(section.erlang, "the local traffic")
            self.local = replace(
                self._part_of_beam(section.erlang or system.erlang),
                speed_m_per_s=section.speed_km_per_h / 3.6,
                power_range_db=section.power_control_range_db,
                paths=ground.zone_paths,
            )
            # The rest of the beam's traffic does not fall silent because it is off the map.
            if self.local.erlang < system.erlang and ground.callers_km < self._beam_km:
                rest = system.erlang - self.local.erlang
                self.distant = replace(self._part_of_beam(rest), stream=(1,))
        self._sampling.require_resolution(study.protection.max_percent)
        paths = max(each.draws_per_observation for each in (self.callers, self.local))
        if (
            batch_paths := paths * self._sampling.batch_samples
        ) * self._sampling.max_batches > MOST_PATHS:
            raise InputError(
                f"The traffic and samples come to {batch_paths * self._sampling.max_batches:,.0f} "
                f"paths for each size tried, and the limit is {MOST_PATHS:,}. Use less traffic, "
                f"longer calls, or at most {MOST_PATHS / paths:,.0f} samples in [monte_carlo]."
            )

    def _part_of_beam(self, erlang: float) -> Callers:
        """With uneven shares, the whole beam's load is what sends calls to other channels."""
        other = 0.0 if self._system.shares is None else max(0.0, self._system.erlang - erlang)
        return replace(self.callers, erlang=erlang, other_erlang=other)

    def separation(self) -> Step:
        """Step 1: one distance for the whole band, in whole kilometres."""
        return self._ring_search(
            "Separation distance", lambda km: np.full(self.callers.channels, km)
        )

    def by_channel(self, strongest_km: float) -> Floats:
        """Each channel's distance, at which a call is as strong as one on the worst channel."""
        distance_km = np.arange(0.0, math.floor(strongest_km) + 1)
        loss_db = np.maximum.accumulate(
            self._ground.smooth.loss_db(np.maximum(distance_km, 0.01), 10)
        )
        strength_db = to_decibels(self._system.density.max(axis=1))
        needed_db = loss_db[-1] - (strength_db.max() - strength_db)
        own_km = distance_km[np.searchsorted(loss_db, needed_db - 1e-9)]
        return np.where(strength_db > strength_db.max() - 1e-9, strongest_km, own_km)

    def channel_separation(self) -> Step | None:
        """Step 1 by channel, judged on the aggregate of all channels; None if they are alike."""
        strength_db = to_decibels(self._system.density.max(axis=1))
        if np.ptp(strength_db) < 1:
            return None
        if not self._study.propagation.is_prescribed:
            self._site.provenance.assume(
                Notice(
                    "m1316-channel-distances",
                    "The prescribed loss sets how the distances by channel relate to one another. "
                    f"Their aggregate is then judged by {self._study.propagation.model}.",
                )
            )
        return self._ring_search("Separation by channel", self.by_channel)

    def restriction(self) -> Step:
        """Step 2."""
        return self._contour_search("Restriction zone", math.inf, self._contours)

    def exclusion(self, restriction_db: float) -> Step:
        """Step 3."""
        section = self._study.exclusion
        assert section is not None
        channels = None
        if section.channels_mhz is not None:
            channels = np.flatnonzero(np.isin(self._system.channels_mhz, section.channels_mhz))
            if not len(channels):
                raise InputError(
                    "exclusion.channels_mhz has none of the simulated beam's channels."
                )

        def zoning(level: float) -> Contours:
            terms = section.reduction_db, channels, self._system.shares
            return self._contours(level, restriction_db, *terms)

        return self._contour_search("Exclusion zone", restriction_db, zoning)

    def _contours(self, blocked_db: float, *terms: Any) -> Contours:
        ground = self._ground
        return Contours(ground.lattice, ground.square_db, self._weights, blocked_db, *terms)

    def _ring_search(self, label: str, distances_km: Callable[[float], Floats]) -> Step:
        """To the edge of the beam, whatever the map, since calls from beyond the map count."""
        edge_km, key = self._beam_km, "traffic.beam_radius_km"
        step = self._search(
            label,
            self.callers,
            lambda km: Ring(1000 * distances_km(km), 1000 * self._beam_km),
            lowest=0,
            highest=math.floor(0.95 * edge_km),
            start=round(min(edge_km / 2, 96)),
            step=32,
        )
        if step is None:
            raise InputError(
                f"{label}: no distance up to {edge_km:g} km meets the criterion, so the beam must "
                "not cover the telescope. Check the system's e.i.r.p., its mask, the threshold and "
                f"{key}."
            )
        if step.size > _NEAR_EDGE * edge_km:
            self._site.provenance.warn(
                Notice(
                    "m1316-near-beam-edge",
                    f"{label}: {step.size:g} km is near the edge of the {edge_km:g} km examined, "
                    "so it may be too small.",
                    f"Raise {key}.",
                )
            )
        self._warn_within_horizon(label, step.size)
        return replace(step, at_edge=step.size > _NEAR_EDGE * edge_km)

    def reach_km(self, step: Step) -> float:
        """How far a zone's farthest cell is."""
        inside = self._ground.map_db < step.size
        return float(self._site.polar()[1].max(where=inside, initial=0)) / 1000

    def _warn_within_horizon(self, label: str, distance_km: float) -> None:
        horizon_km = sum(self._ground.smooth.horizons_km)
        if self._study.propagation.is_prescribed and distance_km < horizon_km:
            self._site.provenance.warn(
                Notice(
                    "prescribed-loss-out-of-range",
                    f"{label}: {distance_km:.0f} km is within the horizon, at {horizon_km:.0f} km, "
                    "where M.1316's prescribed loss is not valid.",
                    'Set propagation.model = "P.452".',
                )
            )

    def _contour_search(
        self, label: str, ceiling_db: float, zoning: Callable[[float], Zoning]
    ) -> Step:
        loss_db = self._ground.square_db[:-1][self._weights > 0]
        lowest, highest = math.floor(loss_db.min()), math.floor(min(loss_db.max(), ceiling_db))
        start = round(float(np.median(loss_db)))
        step = self._search(
            label, self.local, zoning, lowest=lowest, highest=highest, start=start, step=16
        )
        level_db = highest if step is None else step.size
        share = edge_share(self._site.grid, self._ground.map_db < level_db)
        if step is None and share <= 0.5:
            raise InputError(
                f"{label}: it covers every place that calls come from, out to a loss of "
                f"{highest} dB, so the traffic has nowhere to go. Widen restriction.population or "
                "the beam, or lower restriction.erlang."
            )
        if step is None or share > 0.5:
            raise InputError(
                f"{label}: it extends beyond the calculation radius. Raise grid.radius_km from "
                f"{self._study.grid.radius_km:g}, lower grid.cell_m, or check the traffic, the "
                "system's e.i.r.p. and the threshold."
            )
        if step.size == lowest:  # No caller is blocked at this level.
            self._site.provenance.warn(
                Notice(
                    "no-zone-needed",
                    f"{label}: none is needed for the local traffic.",
                    for_operator=True,
                )
            )
            return replace(step, size=0)
        if share:
            self._site.provenance.warn(zone_at_radius("it").about(label))
        self._warn_within_horizon(label, self.reach_km(step))
        return replace(step, at_edge=share > 0)

    def _search(
        self, label: str, callers: Callers, zoning: Callable[[float], Zoning], **bounds: int
    ) -> Step | None:
        tried: dict[int, Judged] = {}

        def passes(size: int) -> bool:
            tried[size] = self._judge(callers, zoning(size), label)
            return tried[size].verdict.passes

        answer = find_least(passes, **bounds).answer
        if answer is None:
            return None
        trials = [(float(size), judged.verdict) for size, judged in tried.items()]
        if thin := self._sampling.resolution_warning(
            tried[answer].verdict, self._study.protection.max_percent
        ):
            self._site.provenance.warn(thin)
        return Step(float(answer), Found(float(answer), trials), tried[answer])

    def _distant_coupling(self, batch: int) -> Floats | float:
        """From the calls beyond the map, which no zone changes."""
        if self.distant is None:
            return 0.0
        inner_m = np.full(self.distant.channels, 1000 * self._ground.callers_km)
        ring = Ring(inner_m, 1000 * self._beam_km)
        return self.distant.coupling(batch, self._sampling.batch_samples, ring)

    def _judge(self, callers: Callers, zoning: Zoning, label: str) -> Judged:
        system, sampling = self._system, self._sampling
        threshold = to_power(system.threshold_dbw_per_mhz)

        def simulate(batch: int) -> Floats:
            coupling = callers.coupling(batch, sampling.batch_samples, zoning)
            if callers is not self.callers:
                coupling += self._distant_coupling(batch)
            # Not a matrix product, whose sums may depend on how many threads make it.
            return np.asarray(np.einsum("oc,cf->of", coupling, system.density))

        def conclude(batches: Sequence[Floats]) -> Judged:
            counts = np.array([(power > threshold).sum(axis=0) for power in batches])
            mean = sum(power.sum(axis=0) for power in batches)
            worst = np.lexsort((mean, counts.sum(axis=0)))[-1]
            levels = to_decibels(np.concatenate([power[:, worst] for power in batches]))
            verdict = sampling.judge(counts[:, worst], self._study.protection.max_percent)
            return Judged(verdict, float(system.frequencies_mhz[worst]), levels)

        batches = sampling.run(
            simulate, lambda so_far: conclude(so_far).verdict.decided, self._site.workers, label
        )
        return conclude(batches)
