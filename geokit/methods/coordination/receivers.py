"""Each receiver's protection criteria, noise, selectivity and losses."""

import re

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.coordination.config import (
    CoordinationStudy,
    CriteriaSection,
    NewTransmitterSection,
)
from geokit.methods.coordination.spectrum import Spectrum, are_adjacent, read_mask
from geokit.result.phrases import count, some, span
from geokit.result.provenance import Provenance
from geokit.scenario.stations import Stations

_LONG_TERM_DB = -10.0

# Opposite signs are orthogonal. 0 is unknown, or both at once.
_SENSES = {
    **dict.fromkeys(["", "m", "mixed", "d", "dual", "x", "hv", "vh"], 0),
    **dict.fromkeys(["h", "horizontal"], 1),
    **dict.fromkeys(["v", "vertical"], -1),
    **dict.fromkeys(["r", "rhc", "rhcp", "cr"], 2),
    **dict.fromkeys(["l", "lhc", "lhcp", "cl"], -2),
}


class Criteria:
    """What a budget needs to know of the receivers. Levels are at their inputs, after the feeder.

    Attributes:
        limits_db: Each receiver's strictest criterion (columns) for each of `terms` (rows), at
            `percents`. Each is given as the I/N that it allows.
        names: Which criterion each of those is.
        bandwidth_mhz, noise_dbw: The band in which a receiver is judged, and the noise in it.
        has_ideal_filter: Whether nothing is known of a receiver's selectivity.
    """

    def __init__(
        self,
        study: CoordinationStudy,
        receivers: Stations,
        spectrum: Spectrum,
        provenance: Provenance,
    ) -> None:
        self.table = table = study.criteria or CriteriaSection()
        self._receivers, self.spectrum = receivers, spectrum
        own_mhz, reference_mhz = receivers["bandwidth_mhz"], table.reference_bandwidth_mhz
        self.bandwidth_mhz = np.minimum(own_mhz, reference_mhz or np.inf)
        self.terms = ["long_term", *["short_term"] * (table.short_term_percent is not None)]
        self.percents = [study.propagation.percent, table.short_term_percent][: len(self.terms)]
        with blame("receivers"):
            own = [receivers[f"{term}_max_i_over_n_db"] for term in ("long_term", "short_term")]
            if len(self.terms) == 1 and np.isfinite(own[1]).any():
                raise InputError("short_term_max_i_over_n_db needs a short term in [criteria].")
            long_db = table.long_term_max_i_over_n_db
            shared = np.array(
                [_LONG_TERM_DB if long_db is None else long_db, table.short_term_max_i_over_n_db],
                float,
            )
            self.limits_db = np.where(np.isnan(own), shared[:, None], own)[: len(self.terms)]
            self.noise_dbw = self._noise_dbw(receivers, spectrum)
            levels_dbw = _level_criteria_dbw(receivers, provenance)
        period = study.propagation.period
        provenance.settings["Criteria"] = "; ".join(
            f"I/N of {span(limits)} dB" + (f" for {percent:g} % of {period}" if percent else "")
            for limits, percent in zip(self.limits_db, self.percents, strict=True)
        )
        self._take_strictest(levels_dbw, provenance)
        self.noise_dbw = self.noise_dbw + to_decibels(self.bandwidth_mhz / own_mhz)
        if reference_mhz:
            provenance.settings["Criteria"] += f", in any {reference_mhz:g} MHz"
            provenance.assumptions.append(
                f"A receiver's I/N is that of the {reference_mhz:g} MHz of its band nearest to "
                "each transmitter. An aggregate adds these as if they were the same part."
            )
        if long_db is None and np.isnan(own[0]).any():
            provenance.assumptions.append("By default a receiver's criterion is an I/N of −10 dB.")
        self.feeder_loss_db = np.nan_to_num(receivers["feeder_loss_db"])
        if self.feeder_loss_db.any():
            provenance.assumptions.append(
                "A receiver's feeder loss is taken off the interference, so its noise and its "
                "criteria must be those at its input, after the feeder."
            )
        self._read_selectivity(provenance)
        if study.new_transmitter:
            self._check_new_channel(study.new_transmitter, provenance)

    def rejection_db(
        self,
        rows: int | Integers,
        frequency_ghz: ArrayLike,
        bandwidth_mhz: ArrayLike,
        aclr_db: ArrayLike = np.nan,
    ) -> Floats:
        """The FDR of emissions, in the part of some receivers' bands that is nearest to each.

        What falls in that part adds in watts to what the receiver takes in from outside its band.
        """
        hearing, judged_mhz, spectrum = self._receivers, self.bandwidth_mhz[rows], self.spectrum
        offset_mhz = 1000 * np.abs(np.subtract(frequency_ghz, hearing["frequency_ghz"][rows]))
        own_mhz, acs_db = hearing["bandwidth_mhz"][rows], self._acs_db[rows]
        nearest_mhz = np.maximum(offset_mhz - (own_mhz - judged_mhz) / 2, 0)
        share = spectrum.share_in_band(nearest_mhz, bandwidth_mhz, judged_mhz, aclr_db)
        whole_band = offset_mhz, bandwidth_mhz, own_mhz, aclr_db
        if np.isfinite(acs_db).any():
            outside = np.maximum(1 - spectrum.share_in_band(*whole_band), 0)
            share = share + outside * np.nan_to_num(to_power(-acs_db))
        if self._filter is not None and np.isnan(acs_db).any():
            skirts = spectrum.share_through_skirts(self._filter, *whole_band)
            share = share + np.where(np.isnan(acs_db), skirts, 0)
        return np.maximum(-to_decibels(share), 0)

    def _take_strictest(self, levels_dbw: dict[str, Floats], provenance: Provenance) -> None:
        """Levels are for a receiver's whole band, and so is `noise_dbw` as yet."""
        self.names = np.array(
            [[f"{term.replace('_', '-')} I/N"] * len(self.noise_dbw) for term in self.terms], object
        )
        for name, level_dbw in levels_dbw.items():
            allowed_db = level_dbw - self.noise_dbw
            stricter = allowed_db < self.limits_db[0] - 1e-6
            self.limits_db[0, stricter], self.names[0, stricter] = allowed_db[stricter], name
        for name in levels_dbw:
            if number := int((self.names[0] == name).sum()):
                provenance.settings["Criteria"] += (
                    f"; a stricter {name} at {count(number, 'receiver')}"
                )
        if np.isfinite(list(levels_dbw.values())).any():
            provenance.assumptions.append(
                "A receiver's threshold or protection ratio is a long-term criterion, over its "
                "whole bandwidth. The strictest of those and its I/N decides."
            )

    def _read_selectivity(self, provenance: Provenance) -> None:
        table, own_db = self.table, self._receivers["acs_db"]
        shared_db = np.nan if table.acs_db is None else table.acs_db
        self._acs_db, self._filter = np.where(np.isnan(own_db), shared_db, own_db), None
        if table.filter_offset_percent is not None and table.filter_db is not None:
            with blame("criteria"):
                self._filter = read_mask(table.filter_offset_percent, table.filter_db, "filter")
            provenance.assumptions.append(
                "A receiver with no ACS of its own has the filter's mask."
            )
        shaped = self._filter is not None or self.spectrum.shapes_filters
        self.has_ideal_filter = np.isnan(self._acs_db) & (not shaped)
        if np.isfinite(self._acs_db).any():
            provenance.assumptions.append(
                "A receiver's ACS holds at every offset outside its channel, however far."
            )
        if self.has_ideal_filter.any():
            provenance.assumptions.append(
                "A receiver with no ACS has an ideal rectangular filter, which takes in nothing "
                "from outside its channel."
            )

    def _check_new_channel(self, table: NewTransmitterSection, provenance: Provenance) -> None:
        if table.frequency_ghz is None or table.bandwidth_mhz is None:
            return
        hearing = self._receivers
        offset_mhz = 1000 * (table.frequency_ghz - hearing["frequency_ghz"])
        adjacent = are_adjacent(offset_mhz, table.bandwidth_mhz, hearing["bandwidth_mhz"])
        if (ideal := adjacent & self.has_ideal_filter).any():
            provenance.warnings.append(ideal_filter_warning(hearing.names[ideal]))
        if adjacent.any() and self.spectrum.is_ideal:
            provenance.warnings.append(ideal_emission_warning(["the new transmitter"]))

    def _noise_dbw(self, receivers: Stations, spectrum: Spectrum) -> Floats:
        bandwidth_mhz, table = receivers["bandwidth_mhz"], self.table
        own = receivers["noise_temperature_k"], receivers["noise_figure_db"]
        shared_k, shared_db = np.array([table.noise_temperature_k, table.noise_figure_db], float)
        noise_dbw = receivers["noise_dbw"]
        for kelvin, figure_db in (own, (shared_k, shared_db)):
            derived_dbw = spectrum.noise_dbw(kelvin, figure_db, bandwidth_mhz)
            noise_dbw = np.where(np.isnan(noise_dbw), derived_dbw, noise_dbw)
        if (unknown := np.isnan(noise_dbw)).any():
            raise InputError(
                f"The noise is not known for {some(receivers.names[unknown])}. Give "
                "noise_temperature_k or noise_figure_db, as a column or under [criteria]."
            )
        return noise_dbw


def _level_criteria_dbw(receivers: Stations, provenance: Provenance) -> dict[str, Floats]:
    """The most interference that each criterion other than I/N allows, or NaN."""
    ratio_db, sensitivity_dbw = receivers["protection_ratio_db"], receivers["sensitivity_dbw"]
    wanted_dbw = np.fmin(sensitivity_dbw, receivers["wanted_level_dbw"])
    if (lacking := np.isfinite(ratio_db) & np.isnan(wanted_dbw)).any():
        raise InputError(
            f"A protection ratio (C/I) is given for {some(receivers.names[lacking])}, but no level "
            "of the wanted signal. Give sensitivity_dbw or wanted_level_dbw, as a column or in "
            'defaults; or set columns.protection_ratio_db to "" to leave the ratio unread.'
        )
    if (unrated := np.isnan(ratio_db) & np.isfinite(wanted_dbw)).any():
        provenance.warnings.append(
            "These receivers have a sensitivity or a wanted level but no protection ratio, so a "
            f"C/I of only 0 dB is required beside their I/N: {some(receivers.names[unrated])}. "
            "Give protection_ratio_db, as a column or in defaults."
        )
    return {"threshold": receivers["threshold_dbw"], "C/I": wanted_dbw - np.nan_to_num(ratio_db)}


def ideal_filter_warning(names: ArrayLike) -> str:
    return (
        f"No selectivity is given for {some(names)}, so adjacent channels are judged with an ideal "
        "rectangular filter. A real receiver may take in tens of decibels more. Give acs_db, as a "
        "column or under [criteria], or criteria.filter_db."
    )


def ideal_emission_warning(names: ArrayLike) -> str:
    return (
        f"No unwanted emissions are given for {some(names)}, so none is counted in adjacent "
        "channels. Give aclr_db, as a column or under [emission], or emission.mask_db."
    )


def senses(stations: Stations) -> Floats:
    cells = stations.text("polarization", "polarisation", "pol")
    words = [re.sub(r"\W", "", cell.lower()) for cell in cells]
    for name, cell, word in zip(stations.names, cells, words, strict=True):
        if word not in _SENSES:
            raise InputError(
                f'{name} has the polarization "{cell}". Use H, V, RHCP, LHCP, mixed or a blank.'
            )
    return np.array([_SENSES[word] for word in words], float)


def polarization_loss_db(sent: Floats, heard: float, cross_polar_db: float) -> Floats:
    """All of the discrimination if orthogonal; half the power between linear and circular."""
    mismatch_db = np.where(sent == -heard, cross_polar_db, min(cross_polar_db, 3.0))
    return mismatch_db * ((sent != heard) & (sent * heard != 0))
