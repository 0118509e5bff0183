"""An emission that is flat over its bandwidth, and the criterion that it is compared with."""

import math
from dataclasses import dataclass

from geokit.errors import InputError
from geokit.propagation.p525 import eirp_from_field
from geokit.result.phrases import say_level
from geokit.scenario.stations import Aimed

# Each way to state an emission, and its unit.
EMISSION_UNITS = {
    "eirp_dbw": "dBW",
    "eirp_dbw_per_mhz": "dB(W/MHz)",
    "field_dbuv_per_m": "dB(µV/m)",
}
FIELD_KEYS = ("field_distance_m", "field_bandwidth_mhz")


@dataclass(frozen=True, kw_only=True)
class Emission:
    """What an interferer radiates towards a victim, centred on the victim's band.

    Attributes:
        quantity: One of EMISSION_UNITS, in which `level` is given.
        bandwidth_mhz: The emission's own. With none, an e.i.r.p. falls wholly in any band, and a
            density or a field strength fills it.
        field_distance_m, field_bandwidth_mhz: Where, and in what bandwidth, a field is measured.
    """

    quantity: str
    level: float
    bandwidth_mhz: float | None = None
    field_distance_m: float | None = None
    field_bandwidth_mhz: float | None = None

    def in_band(self, band_mhz: float | None) -> float:
        """The e.i.r.p. in dBW that falls in a band. With no band, the density in dB(W/MHz)."""
        own_mhz = self.bandwidth_mhz
        if self.quantity == "eirp_dbw" and own_mhz is None:
            if band_mhz is None:
                raise InputError(
                    "The criterion is a density, so an e.i.r.p. needs its bandwidth_mhz."
                )
            return self.level
        if band_mhz is None:
            return self._density_dbw_per_mhz
        return self._density_dbw_per_mhz + 10 * math.log10(min(band_mhz, own_mhz or math.inf))

    @property
    def words(self) -> str:
        words = say_level(round(self.level, 2), EMISSION_UNITS[self.quantity])
        if self.field_distance_m and self.field_bandwidth_mhz:
            words += f" at {self.field_distance_m:g} m in {1000 * self.field_bandwidth_mhz:g} kHz"
        return f"{words}, {self.bandwidth_mhz:g} MHz wide" if self.bandwidth_mhz else words

    @property
    def _density_dbw_per_mhz(self) -> float:
        if self.quantity == "eirp_dbw_per_mhz":
            return self.level
        eirp_dbw, width_mhz = self.level, self.bandwidth_mhz or math.inf
        if self.field_distance_m and self.field_bandwidth_mhz:
            # A measuring receiver takes in the whole of an emission narrower than its filter.
            eirp_dbw = float(eirp_from_field(self.level, self.field_distance_m))
            width_mhz = min(width_mhz, self.field_bandwidth_mhz)
        return eirp_dbw - 10 * math.log10(width_mhz)


@dataclass(frozen=True, kw_only=True)
class ProtectedBand:
    """One band of a victim, with its protection criterion and its antenna.

    Attributes:
        threshold: The most interference at the receiver's input: in dBW in `bandwidth_mhz` or, if
            there is none, in dB(W/MHz).
        source, antenna_words: Where the threshold comes from, and the antenna, for a reader.
    """

    name: str
    frequency_ghz: float
    bandwidth_mhz: float | None
    threshold: float
    source: str
    antenna: Aimed
    antenna_words: str

    @property
    def unit(self) -> str:
        return "dBW" if self.bandwidth_mhz else "dB(W/MHz)"

    @property
    def criterion(self) -> str:
        band = f" in {self.bandwidth_mhz:g} MHz" if self.bandwidth_mhz else ""
        return f"{say_level(round(self.threshold, 1), self.unit)}{band} ({self.source})"

    @property
    def edges_ghz(self) -> tuple[float, float]:
        half_ghz = (self.bandwidth_mhz or 0) / 2000
        return self.frequency_ghz - half_ghz, self.frequency_ghz + half_ghz

    def overlaps(self, low_ghz: float, high_ghz: float) -> bool:
        return low_ghz <= self.edges_ghz[1] and high_ghz >= self.edges_ghz[0]

    def spare_db(self, emission: Emission) -> float:
        """The minimum coupling loss to an antenna of 0 dBi."""
        return emission.in_band(self.bandwidth_mhz) - self.threshold
