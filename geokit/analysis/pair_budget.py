"""The terms of a link budget, and their sum."""

import numpy as np
import pandas as pd

from geokit.arrays import Floats, Integers
from geokit.geo.plane import ELLIPSOID
from geokit.interference.budget import received_level
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.polarization import polarization_loss_db, senses
from geokit.scenario.site_losses import pair_terms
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


class PairBudget:
    """The link budget from any rows of the transmitters to one receiver, given their paths."""

    def __init__(self, interferers: Interferers, victims: Victims, provenance: Provenance) -> None:
        self._interferers, self._victims, self._criteria = interferers, victims, victims.criteria
        self._senses = self._read_polarizations(provenance)

    def sight(self, receiver: int, rows: Integers) -> tuple[Floats, Floats, Floats]:
        """The azimuths at the receiver and at the transmitters, and the distances."""
        victims, interferers, here = self._victims, self._interferers, np.full(len(rows), receiver)
        out, back, distance_m = ELLIPSOID.inv(
            victims.longitude[here],
            victims.latitude[here],
            interferers.longitude[rows],
            interferers.latitude[rows],
        )
        return out % 360, back % 360, distance_m

    def rejection_db(self, receiver: int, rows: Integers) -> Floats:
        interferers = self._interferers
        return self._victims.rejection_db(
            receiver,
            *(interferers[key][rows] for key in ("frequency_ghz", "bandwidth_mhz", "aclr_db")),
        )

    def table(self, receiver: int, rows: Integers, traced: Arrays) -> pd.DataFrame:
        interferers, victims, criteria = self._interferers, self._victims, self._criteria
        arriving_deg, leaving_deg, distance_m = self.sight(receiver, rows)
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
        margins_db = victims.limits_db[:, [receiver]] - i_over_n_db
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

    def _read_polarizations(self, provenance: Provenance) -> list[Floats]:
        ends = self._interferers, self._victims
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
