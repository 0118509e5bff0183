"""The link budget from each transmitter to each receiver, on the exact path between them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geokit.analysis.path_profile import profile_path
from geokit.analysis.unassessed import Unassessed
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, blame
from geokit.geo.plane import ELLIPSOID
from geokit.interference.budget import received_level, to_power
from geokit.propagation.elevations import far_elevation_deg, site_elevation_deg
from geokit.propagation.model import Model
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice, PathResult
from geokit.result.phrases import some
from geokit.scenario.interferers import Interferers
from geokit.scenario.polarization import polarization_loss_db, senses
from geokit.scenario.site import Site
from geokit.scenario.site_losses import pair_terms
from geokit.scenario.sites import Sites
from geokit.scenario.victims import Victims
from geokit.terrain import Terrain
from geokit.workers.finished import Arrays

MOST_PAIRS = 5_000_000
MOST_CANDIDATES = 500_000_000
# No model's loss is this far under free space: P.452's focusing gives 12.2 dB at 0.001 %.
UNDER_FREE_SPACE_DB = 15.0
# All the pairs skipped for their loss stay this far under a victim's criteria, in aggregate.
NEGLIGIBLE_DB = 40.0
_PIECE_PATHS = 4000
_MAIN_BEAM_DB = 3.0
# The terms of a budget that do not depend on the time percentage.
_SHARED_TERMS = (
    "eirp_towards_receiver_dbw",
    "short_term_eirp_towards_receiver_dbw",  # Only with a mean or a percentile of the beams.
    "receiver_gain_dbi",
    "rejection_db",
    "polarization_loss_db",
    "feeder_loss_db",
    # These are there only if a list has such a loss.
    "transmitter_clutter_loss_db",
    "transmitter_shielding_loss_db",
    "receiver_clutter_loss_db",
    "receiver_shielding_loss_db",
)


@dataclass(frozen=True)
class Paths:
    """A piece of work: from some transmitters to the receiver at the terrain's site."""

    terrain: Terrain
    model: Model
    percents: list[float | None]
    step_m: float
    receiver_height_m: float
    azimuth_deg: Floats
    distance_m: Floats
    height_m: Floats


def trace_paths(piece: Paths) -> Arrays:
    model = piece.model

    def measure(paths: RayPaths) -> list[Floats]:
        ends = (far_elevation_deg, site_elevation_deg)
        losses_db = [model.ray_loss_db(paths, percent) for percent in piece.percents]
        return [*losses_db, *(at(paths, model.median_radius_km) for at in ends)]

    far = piece.azimuth_deg, piece.distance_m, piece.height_m
    found = measure_paths(
        measure, piece.terrain, *far, piece.step_m, piece.receiver_height_m, False
    )
    return {"loss_db": found[:-2], "elevation_deg": found[-2:]}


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
        self._senses = self._read_polarizations()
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
        distance_m = float(self._sight(receiver, rows)[2][0])
        if not SHORTEST_PATH_M <= distance_m <= 1000 * sites.longest_km:
            raise InputError(
                f"{names} are {distance_m / 1000:,.3f} km apart. A path must be from 1 m to "
                f"{sites.longest_km:,.0f} km long."
            )
        # The terrain has the reach that it has in a run, so that the loss is the same.
        furthest = next((own for each, own in self._chosen if each == receiver), rows)
        site = self._site(sites, receiver, np.append(furthest, transmitter))
        piece = self._piece(sites, site, receiver, rows)
        found = self._budget(receiver, rows, trace_paths(piece)).iloc[0]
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
        return replace(path, budget=self._terms(found)), remarks

    def _terms(self, found: pd.Series) -> dict[str, float]:
        """One pair's budget in the order of its sum, rounded as in the table of pairs."""
        victims, receiver = self._victims, found["receiver"]
        terms = {"transmitter_eirp_dbw": self._interferers["eirp_dbw"][found["transmitter"]]}
        terms |= {name: found[name] for name in _SHARED_TERMS if name in found}
        terms["noise_dbw"] = victims.noise_dbw[receiver]
        for term, limit_db in zip(victims.terms, victims.limits_db[:, receiver], strict=True):
            for name in ("loss_db", "interference_dbw", "i_over_n_db"):
                terms[f"{term}_{name}"] = found[f"{term}_{name}"]
            terms[f"{term}_max_i_over_n_db"] = limit_db
        rounded = {name: float(np.round(value, 3)) for name, value in terms.items()}
        return rounded | {"margin_db": float(np.floor(100 * found["margin_db"]) / 100)}

    def _site(self, sites: Sites, receiver: int, rows: Integers) -> Site:
        reach_km = max(float(self._sight(receiver, rows)[2].max()) / 1000, 0.01)
        station = self._victims.frame.iloc[receiver]
        return sites.paths_site(station, reach_km, station["frequency_ghz"])

    def _piece(self, sites: Sites, site: Site, receiver: int, rows: Integers) -> Paths:
        azimuth_deg, _, distance_m = self._sight(receiver, rows)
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
            self._budget(*chosen, outcome)
            for outcome, chosen in zip(outcomes, self._chosen, strict=True)
        ]
        # The empty one gives the table its columns, if there is no pair at all.
        for receiver, rows in self._on_one_mast or ([] if frames else [(0, np.empty(0, int))]):
            no_path = {
                "loss_db": np.full((len(self._victims.terms), len(rows)), np.inf),
                "elevation_deg": np.zeros((2, len(rows))),
            }
            frames.append(self._budget(receiver, rows, no_path))
        budgets = pd.concat(frames, ignore_index=True)
        if_tilted_db = budgets.pop("if_tilted_db").to_numpy()
        self._sites.provenance.warnings += self.unassessed.note_tilts(budgets, if_tilted_db)
        return budgets

    def _read_polarizations(self) -> list[Floats]:
        ends, provenance = (self._interferers, self._victims), self._sites.provenance
        if not self._criteria.cross_polar_db:
            if all(any(each.text("polarization")) for each in ends):
                provenance.assume(
                    Notice(
                        "polarization-unused",
                        "The listed polarizations give no discrimination.",
                        "Set criteria.cross_polar_db to count it.",
                    )
                )
            return [np.zeros(len(each)) for each in ends]
        found = [senses(each) for each in ends]
        for role, each in zip(("transmitter", "receiver"), found, strict=True):
            if not each.any():
                words = f"No polarization loss is counted, since no {role} has one polarization."
                remedy = 'criteria.cross_polar_db needs a column "polarization" in both lists.'
                provenance.warn(Notice("no-polarization", words, remedy, for_operator=True))
        return found

    def _sight(self, receiver: int, rows: Integers) -> tuple[Floats, Floats, Floats]:
        """The azimuths at the receiver and at the transmitters, and the distances."""
        victims, interferers, here = self._victims, self._interferers, np.full(len(rows), receiver)
        out, back, distance_m = ELLIPSOID.inv(
            victims.longitude[here],
            victims.latitude[here],
            interferers.longitude[rows],
            interferers.latitude[rows],
        )
        return out % 360, back % 360, distance_m

    def _rejection_db(self, receiver: int, rows: Integers) -> Floats:
        interferers = self._interferers
        return self._victims.rejection_db(
            receiver,
            *(interferers[key][rows] for key in ("frequency_ghz", "bandwidth_mhz", "aclr_db")),
        )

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
        rejection_db = self._rejection_db(receiver, rows)
        ideal = unassessed.note_adjacent(receiver, rows)
        rejected = rows[ideal & np.isinf(rejection_db)]
        beside = self._sight(receiver, rejected)[2] < criteria.co_site_distance_m
        unassessed.note("co-sited, adjacent", receiver, rejected[beside])
        unassessed.note_rejected(receiver, rejected[~beside])
        [rejection_db] = unless("frequency", np.isinf(rejection_db), rejection_db)
        if interferers.has_beam_statistic.any():
            band = victims["frequency_ghz"][receiver], victims["bandwidth_mhz"][receiver]
            self._sites.provenance.warnings += interferers.leakage_warnings(rows, *band)
        distance_m = self._sight(receiver, rows)[2]
        if criteria.co_site_isolation_db is None:
            unassessed.note("co-sited", receiver, rows[distance_m < criteria.co_site_distance_m])
            pathless = distance_m < SHORTEST_PATH_M
            rejection_db, distance_m = unless("site", pathless, rejection_db, distance_m)
        least_db = free_space_loss_db(
            np.maximum(distance_m, SHORTEST_PATH_M), victims["frequency_ghz"][receiver]
        )
        least_db += interferers.site_losses.fixed_db[rows] + victims.site_losses.fixed_db[receiver]
        most_dbw = received_level(
            interferers["eirp_dbw"][rows],
            loss_db=least_db - UNDER_FREE_SPACE_DB + victims.feeder_loss_db[receiver],
            gain_dbi=victims.peak_gain_dbi[receiver],
            rejection_db=rejection_db,
        )
        most_dbw[distance_m < criteria.co_site_distance_m] = (
            np.inf
        )  # The bound does not hold there.
        limit_dbw = victims.noise_dbw[receiver] + victims.limits_db[:, receiver].min()
        order, weak = np.argsort(most_dbw, kind="stable"), np.empty(len(rows), bool)
        weak[order] = np.cumsum(to_power(most_dbw[order] - limit_dbw + NEGLIGIBLE_DB)) < 1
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

    def _budget(self, receiver: int, rows: Integers, traced: Arrays) -> pd.DataFrame:
        interferers, victims, criteria = self._interferers, self._victims, self._criteria
        arriving_deg, leaving_deg, distance_m = self._sight(receiver, rows)
        (up_deg, down_deg), loss_db = traced["elevation_deg"], traced["loss_db"]
        here, peak_dbi = np.full(len(rows), receiver), interferers.peak_gain_dbi[rows]
        sent_dbi = interferers.gain_dbi(rows, leaving_deg, up_deg)
        short_term_db = self._up_to_envelope_db(receiver, rows, leaving_deg, up_deg, sent_dbi)
        if victims.are_radars[receiver]:
            sent_dbi, short_term_db = sent_dbi + short_term_db, np.zeros(len(rows))
        gain_dbi = victims.antenna(receiver).gain_dbi(arriving_deg, down_deg)
        if_tilted_db = interferers.gain_if_tilted_db(rows, leaving_deg, up_deg)
        if_tilted_db += victims.gain_if_tilted_db(here, arriving_deg, down_deg)
        # Side lobes do not keep their polarization, and a beam that may point anywhere shows them.
        off_peak_db = np.maximum(peak_dbi - sent_dbi, victims.peak_gain_dbi[receiver] - gain_dbi)
        facing = off_peak_db <= _MAIN_BEAM_DB
        facing &= interferers.pointing_known[rows] & victims.pointing_known[receiver]
        crossed_db = polarization_loss_db(
            self._senses[0][rows], self._senses[1][receiver], criteria.cross_polar_db
        )
        mismatch_db = np.where(facing, crossed_db, 0.0)
        if (isolation_db := criteria.co_site_isolation_db) is not None:
            # The isolation stands for both gains and the path, unless the path is the worse.
            coupling_db = loss_db.min(axis=0) - sent_dbi - gain_dbi + mismatch_db
            coupled = (distance_m < criteria.co_site_distance_m) & (isolation_db < coupling_db)
            loss_db = np.where(coupled, isolation_db, loss_db)
            # Where the envelope's path is worse than the isolation, the short term keeps that.
            beyond_db = np.maximum(isolation_db - coupling_db + short_term_db, 0)
            short_term_db = np.where(coupled, beyond_db, short_term_db)
            sent_dbi, gain_dbi, mismatch_db, if_tilted_db = np.where(
                coupled, 0, [sent_dbi, gain_dbi, mismatch_db, if_tilted_db]
            )
        eirp_dbw = interferers.power_dbw[rows] + sent_dbi
        rejection_db = self._rejection_db(receiver, rows)
        at_ends_db = self._site_losses_db(receiver, rows, distance_m)
        level_dbw = received_level(
            eirp_dbw,
            loss_db=loss_db + victims.feeder_loss_db[receiver] + sum(at_ends_db.values()),
            gain_dbi=gain_dbi,
            rejection_db=rejection_db + mismatch_db,
        )
        level_dbw[1:] += short_term_db
        i_over_n_db = level_dbw - victims.noise_dbw[receiver]
        columns = {
            "transmitter": rows,
            "receiver": here,
            "distance_km": distance_m / 1000,
            "transmitter_azimuth_deg": leaving_deg,
            "transmitter_elevation_deg": up_deg,
            "receiver_azimuth_deg": arriving_deg,
            "receiver_elevation_deg": down_deg,
            "eirp_towards_receiver_dbw": eirp_dbw,
            "receiver_gain_dbi": gain_dbi,
            "rejection_db": rejection_db,
            "polarization_loss_db": mismatch_db,
            "feeder_loss_db": victims.feeder_loss_db[here],
            **at_ends_db,
        }
        if len(victims.terms) > 1 and interferers.has_beam_statistic.any():
            columns["short_term_eirp_towards_receiver_dbw"] = eirp_dbw + short_term_db
        for index, term in enumerate(victims.terms):
            columns[f"{term}_loss_db"] = loss_db[index]
            columns[f"{term}_interference_dbw"] = level_dbw[index]
            columns[f"{term}_i_over_n_db"] = i_over_n_db[index]
        margins_db = victims.limits_db[:, [receiver]] - i_over_n_db
        columns["margin_db"] = margins_db.min(axis=0)
        columns["criterion"] = victims.criterion_names[margins_db.argmin(axis=0), receiver]
        return pd.DataFrame(columns | {"if_tilted_db": if_tilted_db})

    def _up_to_envelope_db(
        self, receiver: int, rows: Integers, azimuth_deg: Floats, up_deg: Floats, sent_dbi: Floats
    ) -> Floats:
        """What each array's envelope adds to its statistic, for a short term or a radar."""
        victims, more_db = self._victims, np.zeros(len(rows))
        at = self._interferers.has_beam_statistic[rows]
        if at.any() and (len(victims.terms) > 1 or victims.are_radars[receiver]):
            envelope = self._interferers.at_envelope
            more_db[at] = envelope.gain_dbi(rows[at], azimuth_deg[at], up_deg[at]) - sent_dbi[at]
        return np.maximum(more_db, 0)

    def _site_losses_db(
        self, receiver: int, rows: Integers, distance_m: Floats
    ) -> dict[str, Floats]:
        """The clutter and shielding around a site do not lie between two antennas that share it."""
        ends = self._interferers.site_losses, rows, self._victims.site_losses, receiver
        terms = pair_terms(*ends, self._victims["frequency_ghz"][receiver], distance_m / 1000)
        apart = distance_m >= self._criteria.co_site_distance_m
        return {name: np.where(apart, loss_db, 0.0) for name, loss_db in terms.items()}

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
        if (isolation_db := self._criteria.co_site_isolation_db) is not None:
            sites.provenance.assume(
                Notice(
                    "co-site-isolation",
                    f"Antennas within {self._criteria.co_site_distance_m:g} m of each other have "
                    f"{isolation_db:g} dB of isolation between their ports, or less if their path "
                    "gives less. Blocking and intermodulation are not examined.",
                )
            )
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
