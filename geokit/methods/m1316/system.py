"""The satellite system of an M.1316 study: its spectrum at the telescope, and its traffic."""

import math

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.itu.m1316.traffic import erlang_b, offered_erlang
from geokit.interference.masks import Mask, generic_mask
from geokit.methods.m1316.config import CallStudy
from geokit.result import Notice
from geokit.scenario.site import Site

# RA.769's spectral-line channel at 1.6 GHz.
_LINE_BANDWIDTH_MHZ = 0.02
_FREQUENCIES = 65
_HYDROXYL_BANDS_MHZ = ((1610.6, 1613.8), (1660.0, 1660.5))


class System:
    """One beam of the system.

    Attributes:
        channels_mhz: The beam's channels.
        shares: Of the calls on each channel, or None if the operator gives none.
        frequencies_mhz: Where in the protected band the telescope is tried.
        density: One call's e.i.r.p. in W/MHz, for each channel (rows) at each frequency.
    """

    def __init__(self, study: CallStudy, site: Site) -> None:
        self._study, self._site = study, site
        section, frequency_ghz = study.system, study.propagation.frequency_ghz
        self.threshold_dbw_per_mhz, bandwidth_mhz = study.protection.threshold(
            frequency_ghz, site.provenance
        )
        self._observed_mhz = bandwidth_mhz or _LINE_BANDWIDTH_MHZ
        channels_mhz = np.array(list(section.used_channels()))
        self.frequencies_mhz = self._frequencies(channels_mhz)
        with blame("system"):
            below_db = self._below_db(channels_mhz, self.frequencies_mhz)
        if study.protection.band_mhz is None:
            self._warn_of_one_frequency(channels_mhz, below_db.min())
        # A beam has every n-th channel. That with the worst of them is the one simulated.
        first = below_db.min(axis=1).argmin() % section.reuse_factor
        in_beam = np.s_[first :: section.reuse_factor]
        self.channels_mhz = channels_mhz[in_beam]
        self.density = to_power(section.eirp_dbw_per_mhz - below_db[in_beam])
        if section.reuse_factor > 1:
            site.provenance.assume(
                Notice(
                    "m1316-channel-reuse",
                    f"The beam has one channel in {section.reuse_factor}, including the one that "
                    "interferes most.",
                )
            )
        self._circuits = len(self.channels_mhz) * section.calls_per_channel
        self.erlang = self._erlang(self._circuits)
        self.blocking_percent = 100 * erlang_b(self.erlang, self._circuits)
        self.warn_of_blocking(self.erlang, "its calls")
        self.shares: Floats | None = None
        if section.channel_traffic_percent is not None:
            uses = np.array(list(section.used_channels().values()))
            self.shares = uses / uses.sum()
            self._warn_of_overflow(self.shares)
        site.provenance.settings["System"] = (
            f"{section.access}, {len(self.channels_mhz)} × {section.bandwidth_mhz:g} MHz from "
            f"{self.channels_mhz[0]:g} MHz, {section.eirp_dbw_per_mhz:.1f} dB(W/MHz) at "
            f"{section.height_m:g} m"
        )
        site.provenance.settings["Traffic"] = (
            f"{self.erlang:.4g} erlang within {study.traffic.beam_radius_km:g} km, in calls of "
            f"{study.traffic.call_s:g} s"
        )

    def warn_of_blocking(self, erlang: float, name: str) -> None:
        if (percent := 100 * erlang_b(erlang, self._circuits)) > 10:
            self._site.provenance.warn(
                Notice(
                    "m1316-calls-blocked",
                    f"The beam's {self._circuits:,} circuits block {percent:.0f} % of {name}. "
                    "Too few circuits understate the interference.",
                    "Check system.calls_per_channel.",
                )
            )

    def _warn_of_overflow(self, shares: Floats) -> None:
        """A favoured channel that is often full carries less than the operator says it does."""
        deciding = np.unique((shares[:, None] * self.density).argmax(axis=0))
        channel = deciding[shares[deciding].argmax()]
        circuits = self._study.system.calls_per_channel
        percent = 100 * erlang_b(self.erlang * shares[channel], circuits)
        if percent > 10 and shares[channel] > 1.01 * shares.mean():
            self._site.provenance.warn(
                Notice(
                    "m1316-channel-overflow",
                    f"The channel at {self.channels_mhz[channel]:g} MHz cannot carry its "
                    f"{100 * shares[channel]:.3g} % of the traffic. At least {percent:.0f} % of "
                    "its calls find it full, which may understate the interference.",
                    "Check system.channel_traffic_percent and system.calls_per_channel.",
                )
            )

    def _frequencies(self, channels_mhz: Floats) -> Floats:
        centre_mhz, band_mhz = (
            self._study.propagation.frequency_ghz * 1000,
            self._study.protection.band_mhz,
        )
        if band_mhz is None:
            self._site.provenance.assume(
                Notice(
                    "m1316-one-frequency",
                    f"Only {self._observed_mhz:g} MHz at {centre_mhz:g} MHz is protected.",
                    "Set protection.band_mhz for a whole band.",
                )
            )
            return np.array([centre_mhz])
        low, high = sorted(band_mhz)
        if not 0.95 * low <= centre_mhz <= 1.05 * high:
            raise InputError(
                f"protection.band_mhz is {low:g} to {high:g}, far from propagation.frequency_ghz "
                f"of {centre_mhz / 1000:g}. Make them agree."
            )
        return self._across(low, high, channels_mhz)

    def _across(self, low: float, high: float, channels_mhz: Floats) -> Floats:
        margin = min(self._observed_mhz, high - low) / 2
        low, high = low + margin, high - margin
        # A narrow carrier could slip between evenly spaced frequencies.
        return np.unique(np.r_[np.linspace(low, high, _FREQUENCIES), channels_mhz.clip(low, high)])

    def _warn_of_one_frequency(self, channels_mhz: Floats, protected_db: float) -> None:
        for low, high in _HYDROXYL_BANDS_MHZ:
            worst_db = self._below_db(channels_mhz, self._across(low, high, channels_mhz)).min()
            if worst_db < protected_db - 1:
                self._site.provenance.warn(
                    Notice(
                        "m1316-stronger-in-band",
                        f"Only {self.frequencies_mhz[0]:g} MHz is protected, and a call is up to "
                        f"{protected_db - worst_db:.0f} dB stronger within {low:g} to "
                        f"{high:g} MHz.",
                        f"To protect that band, set protection.band_mhz = [{low:g}, {high:g}].",
                    )
                )

    def _below_db(self, channels_mhz: Floats, frequencies_mhz: Floats) -> Floats:
        section = self._study.system
        if section.mask_db is None:
            mask = generic_mask(section.bandwidth_mhz, section.eirp_dbw_per_mhz)
            self._site.provenance.assume(
                Notice(
                    "generic-emission-mask",
                    "The emission mask is the generic limit of 47 CFR 25.202(f), which overstates "
                    "a real terminal's emissions out of its channel.",
                )
            )
        else:
            mask = Mask(np.array(section.mask_offset_mhz), np.array(section.mask_db))
            mask = mask.flat_within(section.bandwidth_mhz / 2)
        offset_mhz = frequencies_mhz - channels_mhz[:, None]
        below_db = mask.mean_below_db(offset_mhz, self._observed_mhz)
        reduction_db = section.tdma_averaging_db + section.power_control_db
        if section.reductions_apply_to_mask:
            return below_db + reduction_db
        if not reduction_db:
            return below_db
        self._site.provenance.assume(
            Notice(
                "m1316-reductions-on-carrier",
                f"The reductions of {reduction_db:g} dB lower the carrier, and not its emissions "
                "outside the channel.",
                "If they lower those too, set system.reductions_apply_to_mask = true.",
            )
        )
        # The telescope's channel may hold some of each.
        edge_mhz, half_mhz = section.bandwidth_mhz / 2, self._observed_mhz / 2
        low, high = (
            np.clip(offset_mhz + each, -edge_mhz, edge_mhz) for each in (-half_mhz, half_mhz)
        )
        carrier = to_power(-mask.mean_below_db((low + high) / 2, np.maximum(high - low, 1e-9)))
        carrier *= (high - low) / self._observed_mhz
        skirts = np.maximum(to_power(-below_db) - carrier, 0)
        return -to_decibels(skirts + carrier * to_power(-reduction_db))

    def _erlang(self, circuits: int) -> float:
        section = self._study.traffic
        area_km2 = math.pi * section.beam_radius_km**2
        if section.erlang is not None:
            return section.erlang
        if section.blocking_percent is not None:
            return offered_erlang(section.blocking_percent / 100, circuits)
        if section.active_per_km2 is not None:
            return section.active_per_km2 * area_km2
        terminals = section.terminals or (section.terminals_per_km2 or 0) * area_km2
        return terminals * (section.calls_per_hour or 0) / 3600 * section.call_s
