"""The level that many transmitters give in each cell of one shared grid."""

from dataclasses import dataclass, replace

import numpy as np

from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.neighbours import Neighbours
from geokit.analysis.path_profile import profile_path
from geokit.analysis.station_map import Station
from geokit.analysis.station_paths import station_site
from geokit.analysis.survey import Survey
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.propagation.p525 import field_from_power, pfd_from_power
from geokit.result import Notice, PathResult, Raster
from geokit.result.phrases import some
from geokit.scenario.interferers import Interferers
from geokit.scenario.region import Region
from geokit.scenario.sites import Sites

# Each way to state a level: what it is called, and its unit.
QUANTITIES = {
    "field_dbuv_per_m": ("Field strength", "dB(µV/m)"),
    "pfd_dbw_per_m2": ("Power flux-density", "dB(W/m²)"),
    "power_dbw": ("Received power", "dBW"),
    "i_over_n_db": ("I/N", "dB"),
}
# A level this far under the threshold adds less than 0.5 dB to an aggregate that is at it.
_WEAK_DB = 10.0


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """How a level is measured. The names are those of [threshold].

    Attributes:
        quantity: One of QUANTITIES.
        threshold: None if the level is only mapped, and not judged.
    """

    quantity: str
    height_m: float
    threshold: float | None = None
    frequency_ghz: float | None = None
    bandwidth_mhz: float | None = None
    gain_dbi: float | None = None
    noise_temperature_k: float | None = None
    noise_figure_db: float | None = None

    @property
    def band(self) -> str:
        """In words that follow a noun. It is empty if the whole emission counts."""
        width = f" in {self.bandwidth_mhz:g} MHz" if self.bandwidth_mhz else ""
        return f"{width} at {self.frequency_ghz:g} GHz" if self.frequency_ghz else width

    @property
    def conditions(self) -> str:
        return f"{self.band}, {self.height_m:g} m above the ground"


class Measured:
    """Some transmitters as one measurement sees them.

    Attributes:
        frequency_ghz: That of each one's paths.
        offset_db: Each one's level on a path with no loss, if its antenna had 0 dBi.
    """

    def __init__(self, transmitters: Interferers, measurement: Measurement) -> None:
        self._interferers, self._measurement = transmitters, measurement
        own_ghz = self.frequency_ghz = transmitters["frequency_ghz"]
        if measurement.frequency_ghz:
            self.frequency_ghz = np.full(len(own_ghz), measurement.frequency_ghz)
        self._rejection_db: Floats = np.zeros(len(transmitters))
        if measurement.bandwidth_mhz:
            self._rejection_db = transmitters.spectrum.rejection_db(
                1000 * (own_ghz - self.frequency_ghz),
                transmitters["bandwidth_mhz"],
                measurement.bandwidth_mhz,
                transmitters["aclr_db"],
            )
        power_dbw = transmitters.power_dbw + (measurement.gain_dbi or 0)
        power_dbw -= self._rejection_db + transmitters.site_losses.fixed_db
        self.offset_db = self._as_quantity(power_dbw)

    def trace(
        self, row: int, place: tuple[float, float], sites: Sites, name: str = ""
    ) -> PathResult:
        """The path from a transmitter to a latitude and longitude, with its level there."""
        transmitters, height_m = self._interferers, self._measurement.height_m
        (latitude, longitude), frequency_ghz = place, float(self.frequency_ghz[row])
        site = station_site(
            sites, transmitters, row, place, transmits=True, frequency_ghz=frequency_ghz
        )
        sites.check_heights(site, height_m)
        path = profile_path(
            site, latitude=latitude, longitude=longitude, height_m=height_m, name=name
        )
        east_m, north_m = site.grid.plane.to_metres([longitude], [latitude])
        power_dbw, losses = transmitters.power_dbw[row], transmitters.site_losses
        station = Station.at(
            site,
            transmitters.antenna(row),
            height_m,
            [site.percent],
            [float(self.offset_db[row])],
            float(losses.clutter_percent[row]),
        )
        level, isotropic, _ = station.levels().terms_at(east_m + 1j * north_m)[:, 0]
        offset_db = self.offset_db[row] + losses.fixed_db[row]
        at_site_db = losses.terms(row, frequency_ghz, np.hypot(east_m, north_m)[0] / 1000)
        budget = {
            "transmitter_eirp_dbw": transmitters["eirp_dbw"][row],
            "eirp_towards_place_dbw": power_dbw + level - isotropic,
            "rejection_db": self._rejection_db[row],
            **{f"transmitter_{name}": each for name, each in at_site_db.items()},
            "loss_db": offset_db - isotropic - sum(at_site_db.values()),
            # From the power that an isotropic antenna receives to the threshold's quantity.
            "conversion_db": offset_db - power_dbw + self._rejection_db[row],
            self._measurement.quantity: level,
        }
        return replace(path, budget={key: round(float(each), 3) for key, each in budget.items()})

    def _as_quantity(self, power_dbw: Floats) -> Floats:
        measurement = self._measurement
        if measurement.quantity == "field_dbuv_per_m":
            return field_from_power(power_dbw, self.frequency_ghz)
        if measurement.quantity == "pfd_dbw_per_m2":
            return pfd_from_power(power_dbw, self.frequency_ghz)
        if measurement.quantity == "power_dbw":
            return power_dbw
        noise = np.array(
            [
                measurement.noise_temperature_k,
                measurement.noise_figure_db,
                measurement.bandwidth_mhz,
            ],
            float,
        )
        return power_dbw - self._interferers.spectrum.noise_dbw(*noise)


class LevelMap:
    """The aggregate level of some transmitters. Making one checks the inputs, and `run` maps it.

    With `neighbours`, each transmitter's worst point on each border and area is found too.
    """

    def __init__(
        self,
        region: Region,
        transmitters: Interferers,
        measurement: Measurement,
        neighbours: Neighbours | None = None,
        threshold_name: str = "Threshold",
    ) -> None:
        self.threshold_name = threshold_name
        self._region, self._interferers, self.measurement = region, transmitters, measurement
        self.title, self.unit = QUANTITIES[measurement.quantity]
        self.measured = measured = Measured(transmitters, measurement)
        in_band = np.flatnonzero(np.isfinite(measured.offset_db))
        if not len(in_band):
            raise InputError(
                f"threshold: no transmitter emits anything{measurement.band}. Check the units."
            )
        if measurement.frequency_ghz and measurement.bandwidth_mhz:
            band = measurement.frequency_ghz, measurement.bandwidth_mhz
            region.provenance.warnings += transmitters.leakage_warnings(in_band, *band)
        self._state(len(transmitters) - len(in_band))
        self.survey = Survey(
            region=region,
            stations=transmitters,
            rows=in_band,
            frequency_ghz=measured.frequency_ghz,
            far_height_m=measurement.height_m,
            site_transmits=True,
            percents=[region.scenario.propagation.percent],
            offsets_db=measured.offset_db[None],
            clutter_percent=transmitters.site_losses.clutter_percent,
            threshold=measurement.threshold,
            neighbours=neighbours,
        )

    def run(self, lower_db: float = 0) -> CombinedMap:
        """`lower_db` is how much lower the threshold is on any inner line."""
        combined, threshold = CombinedMap(self.survey, "Transmitters' maps"), self.survey.threshold
        if threshold is None:
            return combined
        combined.warn_if_cut_off(lower_db)
        near = (combined.shared_level_at_radius > threshold - _WEAK_DB) & ~combined.cut_off(
            lower_db
        )
        if near.any() and len(self.survey.rows) > 1:
            self._region.provenance.warn(
                Notice(
                    "aggregate-at-radius",
                    "The mapped aggregate may be too low beyond the calculation radius of "
                    f"{some(self._interferers.names[near])}. Their level there may be within "
                    f"{_WEAK_DB:g} dB of the threshold, and is not counted.",
                    "Raise grid.radius_km.",
                )
            )
        return combined

    def aggregate(self, combined: CombinedMap) -> Raster:
        threshold = self.measurement.threshold
        return self._region.raster(
            combined.total,
            title=f"{self.title}, aggregate",
            unit=self.unit,
            description=f"The sum of the transmitters' powers{self.measurement.conditions}",
            marks={} if threshold is None else {self.threshold_name: threshold},
        )

    def _state(self, silent: int) -> None:
        measurement, provenance = self.measurement, self._region.provenance
        if not measurement.frequency_ghz and np.ptp(self._interferers["frequency_ghz"]):
            provenance.assume(
                Notice(
                    "aggregate-of-all-channels",
                    "The aggregate adds all transmitters, whatever their frequencies.",
                    "Set threshold.frequency_ghz for one channel.",
                )
            )
        if silent:
            words = (
                f"Of the transmitters, {silent:,} emit nothing{measurement.band}, and have no map."
            )
            provenance.assume(Notice("transmitters-out-of-band", words))
        if measurement.threshold is not None:
            provenance.settings[self.threshold_name] = (
                f"{self.title} of {measurement.threshold:g} {self.unit}{measurement.conditions}"
            )
        radius_km = self._region.scenario.cells.radius_km
        words = f"The maps count a transmitter within the calculation radius of {radius_km:g} km."
        provenance.assume(Notice("counted-within-radius", words))
