"""The terms of a link budget, and their sum."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.plane import ELLIPSOID
from geokit.interference.budget import received_level
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.polarization import joint_discrimination_db, polarization_loss_db, senses
from geokit.scenario.site_losses import pair_terms
from geokit.scenario.spectrum import are_adjacent
from geokit.scenario.victims import Victims
from geokit.workers.finished import Arrays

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
# Some stations' rows, with an azimuth, an elevation and the gain there for each.
_Looks: TypeAlias = tuple[Integers, Floats, Floats, Floats]


class PairBudget:
    """The link budget from any rows of the transmitters, given their paths.

    A `receiver` is one row of the receivers for all of them, or a row for each.
    """

    def __init__(self, interferers: Interferers, victims: Victims, provenance: Provenance) -> None:
        self._interferers, self._victims, self._criteria = interferers, victims, victims.criteria
        self._senses = self._read_polarizations(provenance)
        if (isolation_db := self._criteria.co_site_isolation_db) is not None:
            provenance.assume(
                Notice(
                    "co-site-isolation",
                    f"Antennas within {self._criteria.co_site_distance_m:g} m of each other have "
                    f"{isolation_db:g} dB of isolation between their ports, or less if their path "
                    "gives less. Blocking and intermodulation are not examined.",
                )
            )

    def sight(self, receiver: int | Integers, rows: Integers) -> tuple[Floats, Floats, Floats]:
        """The azimuths at the receiver and at the transmitters, and the distances."""
        victims, interferers, here = self._victims, self._interferers, np.full(len(rows), receiver)
        out, back, distance_m = ELLIPSOID.inv(
            victims.longitude[here],
            victims.latitude[here],
            interferers.longitude[rows],
            interferers.latitude[rows],
        )
        return out % 360, back % 360, distance_m

    def rejection_db(self, receiver: int | Integers, rows: Integers) -> Floats:
        interferers = self._interferers
        return self._victims.rejection_db(
            receiver,
            *(interferers[key][rows] for key in ("frequency_ghz", "bandwidth_mhz", "aclr_db")),
        )

    def ideal_ends(self, receiver: int | Integers, rows: Integers) -> tuple[Booleans, Booleans]:
        """The pairs in adjacent channels with an ideal emission, and with an ideal filter."""
        interferers, victims = self._interferers, self._victims
        adjacent = are_adjacent(
            1000 * (interferers["frequency_ghz"][rows] - victims["frequency_ghz"][receiver]),
            interferers["bandwidth_mhz"][rows],
            victims["bandwidth_mhz"][receiver],
        )
        clean = np.isnan(interferers["aclr_db"][rows]) & interferers.spectrum.is_ideal
        return adjacent & clean, adjacent & victims.has_ideal_filter[receiver]

    def most_dbw(
        self,
        receiver: int | Integers,
        rows: Integers,
        distance_m: Floats,
        gains_db: Floats,
        rejection_db: Floats,
        under_db: Floats | float,
    ) -> Floats:
        """A bound on the interference, with no terrain.

        `gains_db` bounds both gains, added, and `under_db` how far a loss is under free space.
        """
        interferers, victims = self._interferers, self._victims
        least_db = free_space_loss_db(
            np.maximum(distance_m, SHORTEST_PATH_M), victims["frequency_ghz"][receiver]
        )
        least_db += interferers.site_losses.fixed_db[rows] + victims.site_losses.fixed_db[receiver]
        most_dbw = received_level(
            interferers.power_dbw[rows],
            loss_db=least_db - under_db + victims.feeder_loss_db[receiver],
            gain_dbi=gains_db,
            rejection_db=rejection_db,
        )
        # The bound does not hold on a shared site.
        shared = (distance_m < self._criteria.co_site_distance_m) & np.isfinite(rejection_db)
        return np.where(shared, np.inf, most_dbw)

    def table(
        self,
        receiver: int | Integers,
        rows: Integers,
        traced: Arrays,
        rejection_db: Floats | None = None,
    ) -> pd.DataFrame:
        """`rejection_db` stands in place of the FDR that the spectra give."""
        interferers, victims, criteria = self._interferers, self._victims, self._criteria
        arriving_deg, leaving_deg, distance_m = self.sight(receiver, rows)
        (up_deg, down_deg), loss_db = traced["elevation_deg"], traced["loss_db"]
        here, peak_dbi = np.full(len(rows), receiver), interferers.peak_gain_dbi[rows]
        sent_dbi = interferers.gain_dbi(rows, leaving_deg, up_deg)
        short_term_db = self._up_to_envelope_db(receiver, rows, leaving_deg, up_deg, sent_dbi)
        at_radar_db = np.where(victims.are_radars[here], short_term_db, 0)
        sent_dbi, short_term_db = sent_dbi + at_radar_db, short_term_db - at_radar_db
        gain_dbi = victims.gain_dbi(here, arriving_deg, down_deg)
        if_tilted_db = interferers.gain_if_tilted_db(rows, leaving_deg, up_deg)
        if_tilted_db += victims.gain_if_tilted_db(here, arriving_deg, down_deg)
        # Side lobes do not keep their polarization, and a beam that may point anywhere shows them.
        off_peak_db = np.maximum(peak_dbi - sent_dbi, victims.peak_gain_dbi[receiver] - gain_dbi)
        known = interferers.pointing_known[rows] & victims.pointing_known[receiver]
        sent, received = self._senses[0][rows], self._senses[1][here]
        crossed_db = polarization_loss_db(sent, received, criteria.cross_polar_db)
        mismatch_db = np.where(known & (off_peak_db <= _MAIN_BEAM_DB), crossed_db, 0.0)
        if criteria.cross_polar_patterns:
            at = known & (sent * received == -1)  # One is horizontal, and the other vertical.
            mismatch_db[at] = self._by_patterns_db(
                (rows[at], leaving_deg[at], up_deg[at], sent_dbi[at]),
                (here[at], arriving_deg[at], down_deg[at], gain_dbi[at]),
                mismatch_db[at],
            )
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
        if rejection_db is None:
            rejection_db = self.rejection_db(receiver, rows)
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
        margins_db = victims.limits_db[:, here] - i_over_n_db
        columns["margin_db"] = margins_db.min(axis=0)
        columns["criterion"] = victims.criterion_names[margins_db.argmin(axis=0), receiver]
        return pd.DataFrame(columns | {"if_tilted_db": if_tilted_db})

    def terms(self, found: pd.Series) -> dict[str, float]:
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

    def _by_patterns_db(self, sending: _Looks, receiving: _Looks, otherwise_db: Floats) -> Floats:
        """The discrimination between orthogonal antennas, if either has a cross-polar pattern."""
        ends_db, measured = [], np.zeros(len(otherwise_db), bool)
        for stations, looks in (self._interferers, sending), (self._victims, receiving):
            rows, azimuth_deg, elevation_deg, gain_dbi = looks
            own_db = gain_dbi - stations.cross_polar_gain_dbi(rows, azimuth_deg, elevation_deg)
            in_beam = stations.peak_gain_dbi[rows] - gain_dbi <= _MAIN_BEAM_DB
            stated_db = np.where(in_beam, self._criteria.cross_polar_db, 0)
            ends_db.append(np.where(np.isnan(own_db), stated_db, own_db))
            measured |= ~np.isnan(own_db)
        return np.where(measured, joint_discrimination_db(*ends_db), otherwise_db)

    def _read_polarizations(self, provenance: Provenance) -> list[Floats]:
        ends, criteria = (self._interferers, self._victims), self._criteria
        if criteria.cross_polar_patterns and any(each.has_cross_polar.any() for each in ends):
            provenance.assume(
                Notice(
                    "cross-polar-patterns",
                    "Between horizontal and vertical antennas, the discrimination comes from their "
                    "cross-polar patterns: what each lets through adds in watts. An antenna with "
                    f"no such pattern has {criteria.cross_polar_db:g} dB in its main beam, and "
                    "none outside it.",
                )
            )
        elif not criteria.cross_polar_db:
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

    def _up_to_envelope_db(
        self,
        receiver: int | Integers,
        rows: Integers,
        azimuth_deg: Floats,
        up_deg: Floats,
        sent_dbi: Floats,
    ) -> Floats:
        """What each array's envelope adds to its statistic, for a short term or a radar."""
        victims, more_db = self._victims, np.zeros(len(rows))
        feels_peaks = victims.are_radars[receiver] | (len(victims.terms) > 1)
        if (at := self._interferers.has_beam_statistic[rows] & feels_peaks).any():
            envelope = self._interferers.at_envelope
            more_db[at] = envelope.gain_dbi(rows[at], azimuth_deg[at], up_deg[at]) - sent_dbi[at]
        return np.maximum(more_db, 0)

    def _site_losses_db(
        self, receiver: int | Integers, rows: Integers, distance_m: Floats
    ) -> dict[str, Floats]:
        """The clutter and shielding around a site do not lie between two antennas that share it."""
        ends = self._interferers.site_losses, rows, self._victims.site_losses, receiver
        terms = pair_terms(*ends, self._victims["frequency_ghz"][receiver], distance_m / 1000)
        apart = distance_m >= self._criteria.co_site_distance_m
        return {name: np.where(apart, loss_db, 0.0) for name, loss_db in terms.items()}
