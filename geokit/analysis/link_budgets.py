"""Chooses the pairs of a transmitter and a receiver that may matter, and gathers their budgets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from geokit.analysis.pair_budget import PairBudget
from geokit.analysis.pair_paths import Paths, trace_paths
from geokit.analysis.path_profile import profile_path
from geokit.analysis.unassessed import Unassessed
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, blame
from geokit.interference.budget import to_power
from geokit.propagation.model import UNDER_FREE_SPACE_DB
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.result import Notice, PathResult
from geokit.result.phrases import some
from geokit.scenario.interferers import Interferers
from geokit.scenario.site import Site
from geokit.scenario.sites import Sites
from geokit.scenario.victims import Victims

MOST_PAIRS = 5_000_000
MOST_CANDIDATES = 500_000_000
# All the pairs skipped for their loss stay this far under a victim's criteria, in aggregate.
NEGLIGIBLE_DB = 40.0
_PIECE_PATHS = 4000


def are_negligible(excess_db: Floats) -> Booleans:
    """The weakest of one victim's interferers, by bounds on their excess over its criterion."""
    order, weak = np.argsort(excess_db, kind="stable"), np.empty(len(excess_db), bool)
    weak[order] = np.cumsum(to_power(excess_db[order] + NEGLIGIBLE_DB)) < 1
    return weak


class Pairs:
    """The pairs that may matter. `skipped` counts the rest, by reason.

    `unassessed` has what the pairs leave open.
    """

    def __init__(self, sites: Sites, transmitters: Interferers, receivers: Victims) -> None:
        self._sites, self._criteria = sites, receivers.criteria
        self._interferers, self._victims = transmitters, receivers
        if (candidates := len(transmitters) * len(receivers)) > MOST_CANDIDATES:
            raise InputError(
                f"The lists make {candidates:,} pairs, and the limit is {MOST_CANDIDATES:,}. Split "
                "the study by band or by region."
            )
        self.skipped = Counter(
            dict.fromkeys(["frequency", "loss", "wanted", "distance", "site"], 0)
        )
        self.unassessed = Unassessed(transmitters, receivers)
        self._wanted = receivers.text("wanted_transmitter")
        if unknown := sorted(
            set(self._wanted) - {"", *transmitters.names, *transmitters.listed_names}
        ):
            raise InputError(
                f"receivers: wanted_transmitter names no transmitter: {some(unknown)}."
            )
        self._budget = PairBudget(transmitters, receivers, sites.provenance)
        self._chosen: list[tuple[int, Integers]] = []
        self._on_one_mast: list[tuple[int, Integers]] = []
        self.count = 0
        for receiver in range(len(receivers)):
            rows, pathless = self._choose(receiver)
            self._chosen += [
                (receiver, rows[first : first + _PIECE_PATHS])
                for first in range(0, len(rows), _PIECE_PATHS)
            ]
            if len(pathless):
                self._on_one_mast.append((receiver, pathless))
            self.count += len(rows) + len(pathless)
            if self.count > MOST_PAIRS:
                raise InputError(
                    f"Over {MOST_PAIRS:,} pairs may matter, which is the limit. Split the study by "
                    "band or by region, or set criteria.max_distance_km."
                )
        self._state()

    def pieces(self) -> Iterator[Paths]:
        site, read_for = None, -1
        for receiver, rows in self._chosen:
            if site is None or receiver != read_for:  # A receiver's furthest paths come first.
                site, read_for = self._site(self._sites, receiver, rows), receiver
            yield self._piece(self._sites, site, receiver, rows)

    def trace(self, transmitter: int, receiver: int, sites: Sites) -> tuple[PathResult, list[str]]:
        """Any one pair, even a skipped one, with its budget; and what limits that budget.

        `sites` records what is read, and may be other than the study's own.
        """
        interferers, victims, rows = self._interferers, self._victims, np.array([transmitter])
        names = f"{interferers.names[transmitter]} and {victims.names[receiver]}"
        distance_m = float(self._budget.sight(receiver, rows)[2][0])
        if not SHORTEST_PATH_M <= distance_m <= 1000 * sites.longest_km:
            raise InputError(
                f"{names} are {distance_m / 1000:,.3f} km apart. A path must be from 1 m to "
                f"{sites.longest_km:,.0f} km long."
            )
        # The terrain has the reach that it has in a run, so that the loss is the same.
        furthest = next((own for each, own in self._chosen if each == receiver), rows)
        site = self._site(sites, receiver, np.append(furthest, transmitter))
        piece = self._piece(sites, site, receiver, rows)
        found = self._budget.table(receiver, rows, trace_paths(piece)).iloc[0]
        path = profile_path(
            site,
            latitude=interferers.latitude[transmitter],
            longitude=interferers.longitude[transmitter],
            height_m=float(interferers["height_m"][transmitter]),
            name=interferers.names[transmitter],
        )
        remarks = []
        if distance_m < self._criteria.co_site_distance_m:
            remarks.append(
                "They share a site, where a path model cannot show a pass."
                if self._criteria.co_site_isolation_db is None
                else "They share a site, so the budget has their isolation if that is the lower."
            )
        if 0 <= found["margin_db"] < found["if_tilted_db"]:
            remarks.append("A dish has no elevation, and the margin is negative if it is tilted.")
        if self._wanted[receiver] and self._wanted_row(receiver) == transmitter:
            remarks.append("This is the wanted signal, which a run does not count as interference.")
        return replace(path, budget=self._budget.terms(found)), remarks

    def _site(self, sites: Sites, receiver: int, rows: Integers) -> Site:
        reach_km = max(float(self._budget.sight(receiver, rows)[2].max()) / 1000, 0.01)
        station = self._victims.frame.iloc[receiver]
        return sites.paths_site(station, reach_km, station["frequency_ghz"])

    def _piece(self, sites: Sites, site: Site, receiver: int, rows: Integers) -> Paths:
        azimuth_deg, _, distance_m = self._budget.sight(receiver, rows)
        height_m = self._interferers["height_m"][rows]
        with blame(f"The paths to {self._victims.names[receiver]}"):
            sites.check_heights(site, height_m, self._victims.percents)
        return Paths(
            site.terrain,
            site.model,
            self._victims.percents,
            site.path_step_m if sites.scenario.propagation.on_terrain else 1000.0,
            site.height_m,
            azimuth_deg,
            distance_m,
            height_m,
        )

    def budgets(self) -> pd.DataFrame:
        """A row for each pair, with `transmitter` and `receiver` as rows of their lists."""
        outcomes = self._sites.workers.resume(
            trace_paths, self.pieces(), len(self._chosen), "Pairs"
        )
        frames = [
            self._budget.table(*chosen, outcome)
            for outcome, chosen in zip(outcomes, self._chosen, strict=True)
        ]
        # The empty one gives the table its columns, if there is no pair at all.
        for receiver, rows in self._on_one_mast or ([] if frames else [(0, np.empty(0, int))]):
            no_path = {
                "loss_db": np.full((len(self._victims.terms), len(rows)), np.inf),
                "elevation_deg": np.zeros((2, len(rows))),
            }
            frames.append(self._budget.table(receiver, rows, no_path))
        budgets = pd.concat(frames, ignore_index=True)
        if_tilted_db = budgets.pop("if_tilted_db").to_numpy()
        self._sites.provenance.warnings += self.unassessed.note_tilts(budgets, if_tilted_db)
        return budgets

    def _wanted_row(self, receiver: int) -> int:
        """Of several with the name, it is the one nearest in frequency. The rest interfere."""
        interferers, victims, name = self._interferers, self._victims, self._wanted[receiver]
        rows = np.flatnonzero((interferers.listed_names == name) | (interferers.names == name))
        offset_ghz = np.abs(interferers["frequency_ghz"][rows] - victims["frequency_ghz"][receiver])
        rows = rows[offset_ghz < offset_ghz.min() + 1e-9]
        if len(rows) > 1:
            raise InputError(
                f"receivers: the wanted_transmitter of {victims.names[receiver]} may be any of "
                f'{some(interferers.names[rows])}. Write it like "{interferers.names[rows[0]]}".'
            )
        return int(rows[0])

    def _choose(self, receiver: int) -> tuple[Integers, Integers]:
        """The transmitters whose paths are needed, the furthest first; and those on its mast."""
        interferers, victims, criteria = self._interferers, self._victims, self._criteria
        unassessed, rows = self.unassessed, np.arange(len(interferers))

        def unless(reason: str, skip: Booleans, *columns: Floats) -> list[Floats]:
            nonlocal rows
            self.skipped[reason] += int(skip.sum())
            rows = rows[~skip]
            return [column[~skip] for column in columns]

        if self._wanted[receiver]:
            unless("wanted", rows == self._wanted_row(receiver))
        rejection_db = self._budget.rejection_db(receiver, rows)
        clean, unfiltered = self._budget.ideal_ends(receiver, rows)
        ideal = clean | unfiltered
        unassessed.note_ideal(receiver, rows, clean, ideal)
        rejected = rows[ideal & np.isinf(rejection_db)]
        beside = self._budget.sight(receiver, rejected)[2] < criteria.co_site_distance_m
        unassessed.note("co-sited, adjacent", receiver, rejected[beside])
        unassessed.note_rejected(receiver, rejected[~beside])
        [rejection_db] = unless("frequency", np.isinf(rejection_db), rejection_db)
        if interferers.has_beam_statistic.any():
            band = victims["frequency_ghz"][receiver], victims["bandwidth_mhz"][receiver]
            self._sites.provenance.warnings += interferers.leakage_warnings(rows, *band)
        distance_m = self._budget.sight(receiver, rows)[2]
        if criteria.co_site_isolation_db is None:
            unassessed.note("co-sited", receiver, rows[distance_m < criteria.co_site_distance_m])
            pathless = distance_m < SHORTEST_PATH_M
            rejection_db, distance_m = unless("site", pathless, rejection_db, distance_m)
        gains_db = interferers.peak_gain_dbi[rows] + victims.peak_gain_dbi[receiver]
        most_dbw = self._budget.most_dbw(
            receiver, rows, distance_m, gains_db, rejection_db, UNDER_FREE_SPACE_DB
        )
        weak = are_negligible(most_dbw - victims.limits_dbw[:, receiver].min())
        [distance_m] = unless("loss", weak, distance_m)
        far = distance_m > 1000 * min(criteria.max_distance_km, self._sites.longest_km)
        unassessed.note("distance", receiver, rows[far])
        [distance_m] = unless("distance", far, distance_m)
        if (distance_m < 1000 * interferers["block_km"][rows]).any():
            self._sites.station_warnings.append(
                Notice(
                    "victim-near-block",
                    f"{victims.names[receiver]} is within a block's width of a deployment's "
                    "block, so one point is a poor model of that block.",
                    "Make block_km smaller.",
                )
            )
        order = np.argsort(-distance_m, kind="stable")
        rows, pathless = rows[order], distance_m[order] < SHORTEST_PATH_M
        return rows[~pathless], rows[pathless]

    def _state(self) -> None:
        sites, skipped = self._sites, self.skipped
        sites.provenance.settings["Pairs"] = (
            f"{self.count:,} calculated; {skipped['frequency']:,} skipped by frequency and "
            f"{skipped['loss']:,} by a bound on loss"
        )
        sites.provenance.assume(
            Notice(
                "pair-paths",
                "A pair's loss is at the receiver's frequency, on the exact path, read at the "
                "terrain's resolution unless the study sets a step. Each antenna's gain is "
                "towards the other, or its horizon. An aggregate has all paths at their worst at "
                "once.",
            )
        )
        feels_peaks = len(self._victims.terms) > 1 or self._victims.are_radars.any()
        if feels_peaks and self._interferers.has_beam_statistic.any():
            words = "For a short-term criterion, and at a radar, each array takes its envelope."
            sites.provenance.assume(Notice("envelope-for-peaks", words))
        if skipped["frequency"] == len(self._interferers) * len(self._victims):
            sites.provenance.warn(
                Notice(
                    "no-pair-in-band",
                    "No transmitter reaches any receiver's band, so no pair was calculated.",
                    "Check the units of their frequencies and bandwidths.",
                )
            )
        reach_km = min(self._criteria.max_distance_km, sites.longest_km)
        sites.provenance.warnings += self.unassessed.warnings(reach_km)
