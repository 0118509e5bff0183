"""The receivers of a scenario, with their protection criteria, noise, selectivity and losses."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.inputs.tables.layout import SATELLITE_LONGITUDE
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.masks import Mask
from geokit.result import Notice
from geokit.result.phrases import count, some, span
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import INTERFERER_COLUMNS
from geokit.scenario.propagation import Propagation
from geokit.scenario.site_losses import SiteLosses
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.stations import Stations

_LONG_TERM_DB = -10.0
# The further columns that describe a victim.
VICTIM_COLUMNS = (
    "noise_temperature_k",
    "noise_figure_db",
    "noise_dbw",
    "long_term_max_i_over_n_db",
    "short_term_max_i_over_n_db",
    "threshold_dbw",
    "sensitivity_dbw",
    "wanted_level_dbw",
    "protection_ratio_db",
    "acs_db",
    "feeder_loss_db",
    "wanted_transmitter",
    SATELLITE_LONGITUDE,
    *INTERFERER_COLUMNS,
)


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """The protection criteria of victims whose own rows give none, named as in [criteria].

    Attributes:
        filter: From `read_mask`.
    """

    noise_temperature_k: float | None = None
    noise_figure_db: float | None = None
    long_term_max_i_over_n_db: float | None = None
    short_term_max_i_over_n_db: float | None = None
    short_term_percent: float | None = None
    reference_bandwidth_mhz: float | None = None
    acs_db: float | None = None
    filter: Mask | None = None
    cross_polar_db: float = 0
    cross_polar_patterns: bool = False
    max_distance_km: float = LARGEST_RADIUS_KM
    co_site_distance_m: float = 50
    co_site_isolation_db: float | None = None
    apportionment_db: float = 0


class Victims(Stations):
    """Receivers with `height_m`, `frequency_ghz`, `bandwidth_mhz` and any of `VICTIM_COLUMNS`.

    Levels are at their inputs, after the feeder. `spectrum` is that of their interferers.

    Attributes:
        limits_db: Each one's strictest criterion (columns) for each of `terms` (rows), at
            `percents`. Each is given as the I/N that it allows, after apportionment.
        limits_dbw: The same, as the interference that each allows in `bandwidth_mhz`.
        criterion_names: Which criterion each of those is.
        bandwidth_mhz, noise_dbw: The band in which each is judged, and the noise in it.
        has_ideal_filter: Whether nothing is known of its selectivity.
    """

    def __init__(
        self,
        frame: gpd.GeoDataFrame,
        provenance: Provenance,
        folders: Sequence[Path],
        criteria: Criteria,
        spectrum: Spectrum,
        propagation: Propagation,
        *,
        aimed_at_paths: bool = False,
    ) -> None:
        super().__init__(frame, provenance, "receiver", folders, aimed_at_paths=aimed_at_paths)
        self.criteria, self.spectrum = criteria, spectrum
        self.terms, self.percents = ["long_term"], [propagation.percent]
        if criteria.short_term_percent is not None:
            self.terms.append("short_term")
            self.percents.append(criteria.short_term_percent)
        self.limits_db = self._i_over_n_limits_db(provenance)
        self.noise_dbw = self._noise_dbw()
        provenance.settings["Criteria"] = "; ".join(
            f"I/N of {span(limits)} dB"
            + (f" for {percent:g} % of {propagation.period}" if percent else "")
            for limits, percent in zip(self.limits_db, self.percents, strict=True)
        )
        if np.isfinite(self["sensitivity_dbw"]).all() and not self.limits_db.any():
            words = f"Interference of {span(self.noise_dbw.round(2))} dBW, from the sensitivity"
            provenance.settings["Criteria"] = f"{words} less the protection ratio"
        self._take_strictest(_level_criteria_dbw(self, provenance), provenance)
        self._narrow_to_reference(provenance)
        self._apportion(provenance)
        self.site_losses = SiteLosses(self)
        self.feeder_loss_db = np.nan_to_num(self["feeder_loss_db"])
        if self.feeder_loss_db.any():
            provenance.assume(
                Notice(
                    "victim-feeder-loss",
                    "A receiver's feeder loss is taken off the interference, so its noise and its "
                    "criteria must be those at its input, after the feeder.",
                )
            )
        self._read_selectivity(provenance)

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
        judged_mhz, spectrum = self.bandwidth_mhz[rows], self.spectrum
        offset_mhz = 1000 * np.abs(np.subtract(frequency_ghz, self["frequency_ghz"][rows]))
        own_mhz, acs_db = self["bandwidth_mhz"][rows], self._acs_db[rows]
        nearest_mhz = np.maximum(offset_mhz - (own_mhz - judged_mhz) / 2, 0)
        share = spectrum.share_in_band(nearest_mhz, bandwidth_mhz, judged_mhz, aclr_db)
        whole_band = offset_mhz, bandwidth_mhz, own_mhz, aclr_db
        if np.isfinite(acs_db).any():
            outside = np.maximum(1 - spectrum.share_in_band(*whole_band), 0)
            share = share + outside * np.nan_to_num(to_power(-acs_db))
        if self.criteria.filter is not None and np.isnan(acs_db).any():
            skirts = spectrum.share_through_skirts(self.criteria.filter, *whole_band)
            share = share + np.where(np.isnan(acs_db), skirts, 0)
        return np.maximum(-to_decibels(share), 0)

    def _i_over_n_limits_db(self, provenance: Provenance) -> Floats:
        own = [self[f"{term}_max_i_over_n_db"] for term in ("long_term", "short_term")]
        if len(self.terms) == 1 and np.isfinite(own[1]).any():
            raise InputError("short_term_max_i_over_n_db needs a short term in [criteria].")
        long_db = self.criteria.long_term_max_i_over_n_db
        if long_db is None:
            long_db = _LONG_TERM_DB
            if np.isnan(own[0]).any():
                words = "By default a receiver's protection criterion is an I/N of −10 dB."
                provenance.assume(Notice("default-criterion", words))
        shared = np.array([long_db, self.criteria.short_term_max_i_over_n_db], float)
        return np.where(np.isnan(own), shared[:, None], own)[: len(self.terms)]

    def _noise_dbw(self) -> Floats:
        own = self["noise_temperature_k"], self["noise_figure_db"]
        shared = np.array([self.criteria.noise_temperature_k, self.criteria.noise_figure_db], float)
        noise_dbw = self["noise_dbw"]
        for kelvin, figure_db in (own, shared):
            derived_dbw = self.spectrum.noise_dbw(kelvin, figure_db, self["bandwidth_mhz"])
            noise_dbw = np.where(np.isnan(noise_dbw), derived_dbw, noise_dbw)
        if (unknown := np.isnan(noise_dbw)).any():
            raise InputError(
                f"The noise is not known for {some(self.names[unknown])}. Give "
                "noise_temperature_k or noise_figure_db, as a column or under [criteria]."
            )
        return noise_dbw

    def _take_strictest(self, levels_dbw: dict[str, Floats], provenance: Provenance) -> None:
        """Levels are for a receiver's whole band, and so is `noise_dbw` as yet."""
        self.criterion_names = names = np.array(
            [[f"{term.replace('_', '-')} I/N"] * len(self) for term in self.terms], object
        )
        self.limits_dbw = self.noise_dbw + self.limits_db
        for name, level_dbw in levels_dbw.items():
            self.limits_dbw[0] = np.fmin(self.limits_dbw[0], level_dbw)
            allowed_db = level_dbw - self.noise_dbw
            stricter = allowed_db < self.limits_db[0] - 1e-6
            self.limits_db[0, stricter], names[0, stricter] = allowed_db[stricter], name
        for name in levels_dbw:
            if number := int((names[0] == name).sum()):
                at = count(number, "receiver")
                provenance.settings["Criteria"] += f"; a stricter {name} at {at}"
        if np.isfinite(list(levels_dbw.values())).any():
            provenance.assume(
                Notice(
                    "strictest-criterion",
                    "A receiver's threshold or protection ratio is a long-term criterion, over its "
                    "whole bandwidth. The strictest of those and its I/N decides.",
                )
            )

    def _narrow_to_reference(self, provenance: Provenance) -> None:
        own_mhz, reference_mhz = self["bandwidth_mhz"], self.criteria.reference_bandwidth_mhz
        self.bandwidth_mhz = np.minimum(own_mhz, reference_mhz or np.inf)
        narrowing_db = to_decibels(self.bandwidth_mhz / own_mhz)
        self.noise_dbw = self.noise_dbw + narrowing_db
        self.limits_dbw = self.limits_dbw + narrowing_db
        if reference_mhz:
            provenance.settings["Criteria"] += f", in any {reference_mhz:g} MHz"
            provenance.assume(
                Notice(
                    "reference-bandwidth",
                    f"A receiver's I/N is that of the {reference_mhz:g} MHz of its band nearest to "
                    "each transmitter. An aggregate adds these as if they were the same part.",
                )
            )

    def _apportion(self, provenance: Provenance) -> None:
        if lower_db := self.criteria.apportionment_db:
            self.limits_db, self.limits_dbw = self.limits_db - lower_db, self.limits_dbw - lower_db
            provenance.settings["Criteria"] += f"; each {say_apportioned(lower_db)}"
            provenance.assume(apportionment_notice(lower_db))

    def _read_selectivity(self, provenance: Provenance) -> None:
        criteria, own_db = self.criteria, self["acs_db"]
        shared_db = np.nan if criteria.acs_db is None else criteria.acs_db
        self._acs_db = np.where(np.isnan(own_db), shared_db, own_db)
        if criteria.filter is not None:
            words = "A receiver with no ACS of its own has the filter's mask."
            provenance.assume(Notice("filter-mask", words))
        shaped = criteria.filter is not None or self.spectrum.roll_off is not None
        self.has_ideal_filter = np.isnan(self._acs_db) & (not shaped)
        if np.isfinite(self._acs_db).any():
            words = "A receiver's ACS holds at every offset outside its channel, however far."
            provenance.assume(Notice("acs-at-every-offset", words))
        if self.has_ideal_filter.any():
            provenance.assume(
                Notice(
                    "rectangular-filter",
                    "A receiver with no ACS has an ideal rectangular filter, which passes "
                    "nothing from outside its channel.",
                )
            )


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
        provenance.warn(
            Notice(
                "no-protection-ratio",
                "These receivers have a sensitivity or a wanted level but no protection ratio, "
                "so a C/I of only 0 dB is required in addition to their I/N criterion: "
                f"{some(receivers.names[unrated])}.",
                "Give protection_ratio_db, as a column or in defaults.",
            )
        )
    return {"threshold": receivers["threshold_dbw"], "C/I": wanted_dbw - np.nan_to_num(ratio_db)}


def say_apportioned(apportionment_db: float) -> str:
    """Words to follow a criterion."""
    return f"tightened by {round(apportionment_db, 2):g} dB for apportionment"


def apportionment_notice(apportionment_db: float) -> Notice:
    return Notice(
        "apportionment",
        f"This service may use {100 * 10 ** (-apportionment_db / 10):.3g} % of the interference "
        "power that each protection criterion allows. The time percentages are not apportioned.",
    )


def ideal_filter_warning(names: ArrayLike) -> Notice:
    return Notice(
        "no-selectivity",
        f"No selectivity is given for {some(names)}, so adjacent channels are judged with an "
        "ideal rectangular filter. The real interference may be tens of decibels higher.",
        "Give acs_db, as a column or under [criteria], or criteria.filter_db.",
    )


def ideal_emission_warning(names: ArrayLike) -> Notice:
    return Notice(
        "no-unwanted-emissions",
        f"No unwanted emissions are given for {some(names)}, so none is counted in adjacent "
        "channels.",
        "Give aclr_db, as a column or under [emission], or emission.mask_db.",
    )
