"""The margin that one more emitter would have against many victims, in each cell."""

from dataclasses import dataclass

import numpy as np

from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.survey import Survey
from geokit.analysis.unassessed import ELEVATION_ADVICE
from geokit.errors import InputError
from geokit.result import Notice, Raster
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.spectrum import are_adjacent
from geokit.scenario.victims import Victims, ideal_emission_warning, ideal_filter_warning


@dataclass(frozen=True, kw_only=True)
class NewEmitter:
    """An emitter that faces each victim. With no frequency or bandwidth, it has the victim's."""

    eirp_dbw: float
    height_m: float
    bandwidth_mhz: float | None = None
    frequency_ghz: float | None = None


class MarginMap:
    """A new emitter's margin in each cell.

    `rows` are the victims that receive any of it. `warnings` say why a margin may be too high.
    """

    def __init__(self, emitter: NewEmitter, victims: Victims, provenance: Provenance) -> None:
        self._emitter, self._victims = emitter, victims
        self._rejection_db = victims.rejection_db(
            np.arange(len(victims)),
            emitter.frequency_ghz or victims["frequency_ghz"],
            emitter.bandwidth_mhz or victims.bandwidth_mhz,
        )
        self.rows = np.flatnonzero(np.isfinite(self._rejection_db))
        self.warnings: list[Notice] = []
        self._warn_of_ideal_spectra(provenance)
        self._state(provenance)

    def survey(self, region: Region) -> Survey:
        victims = self._victims
        level_db = (
            self._emitter.eirp_dbw - self._rejection_db - victims.feeder_loss_db - victims.noise_dbw
        )
        level_db -= victims.site_losses.fixed_db
        return Survey(
            region=region,
            stations=victims,
            rows=self.rows,
            frequency_ghz=victims["frequency_ghz"],
            far_height_m=self._emitter.height_m,
            site_transmits=False,
            percents=victims.percents,
            offsets_db=level_db - victims.limits_db,
            clutter_percent=victims.site_losses.clutter_percent,
            threshold=0,
        )

    def run(self, region: Region) -> CombinedMap:
        """Its levels are the excess over each victim's protection criterion."""
        combined = CombinedMap(self.survey(region), "Receivers' maps")
        combined.warn_if_cut_off()
        if len(level := self._victims.names[self.rows][self._victims.level_dishes[self.rows]]):
            self._warn(
                region.provenance,
                Notice(
                    "zone-needs-elevation",
                    "The zone takes these dishes as level, since they have no elevation: "
                    f"{some(level)}. A tilted beam meets other ground.",
                    ELEVATION_ADVICE,
                ),
            )
        return combined

    def _warn(self, provenance: Provenance, notice: Notice) -> None:
        self.warnings.append(notice)
        provenance.warn(notice)

    def _state(self, provenance: Provenance) -> None:
        emitter, rejected = self._emitter, np.isinf(self._rejection_db)
        band = f" in {emitter.bandwidth_mhz:g} MHz" if emitter.bandwidth_mhz else ""
        stance = "is on each receiver's channel and faces it"
        if emitter.frequency_ghz:
            band, stance = f"{band} at {emitter.frequency_ghz:g} GHz", "faces each receiver"
        if rejected.all():
            raise InputError(
                f"new_transmitter: nothing that it emits{band} is in any receiver's band. Give "
                "[emission] a mask, or leave frequency_ghz out to put it on each one's channel."
            )
        provenance.settings["New transmitter"] = (
            f"{emitter.eirp_dbw:g} dBW{band}, {emitter.height_m:g} m above the ground"
        )
        provenance.assume(
            Notice(
                "new-transmitter-single-entry",
                f"The new transmitter {stance}. It is judged single-entry, with no allowance for "
                "the interference that the receiver already has.",
            )
        )
        if rejected.any():
            provenance.warn(
                Notice(
                    "victims-out-of-band",
                    "No unwanted emissions of the new transmitter are given in the bands of "
                    f"{rejected.sum():,} of the receivers, so they have no map: "
                    f"{some(self._victims.names[rejected])}.",
                    "Give emission.mask_db or emission.aclr_db.",
                )
            )

    def _warn_of_ideal_spectra(self, provenance: Provenance) -> None:
        emitter, victims = self._emitter, self._victims
        if emitter.frequency_ghz is None or emitter.bandwidth_mhz is None:
            return
        offset_mhz = 1000 * (emitter.frequency_ghz - victims["frequency_ghz"])
        adjacent = are_adjacent(offset_mhz, emitter.bandwidth_mhz, victims["bandwidth_mhz"])
        if (ideal := adjacent & victims.has_ideal_filter).any():
            self._warn(provenance, ideal_filter_warning(victims.names[ideal]))
        if adjacent.any() and victims.spectrum.is_ideal:
            self._warn(provenance, ideal_emission_warning(["the new transmitter"]))


def margin_raster(region: Region, combined: CombinedMap) -> Raster:
    """It takes over the combined map's own array, which may be vast."""
    return region.raster(
        np.negative(combined.highest, out=combined.highest),
        title="Margin for a new transmitter",
        unit="dB",
        description="The least single-entry margin of any receiver, with the new transmitter here",
        harmful="low",
        marks={"Criterion": 0},
    )
