"""The method `M.1827`: airport transmitters at 5 GHz, as a feeder link's satellite sees them."""

import math
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from geokit.arrays import Booleans
from geokit.errors import InputError, blame
from geokit.interference.beneath import check_terms, sum_beneath
from geokit.interference.budget import noise_dbw
from geokit.methods.job import Job
from geokit.methods.keys import Study, Table
from geokit.methods.layers import peak_view, zone_of_cells
from geokit.methods.ledger import Ledger
from geokit.methods.station_table import StationTable
from geokit.methods.world import WorldGridTable
from geokit.orbits.views import Overhead, horizon_deg
from geokit.propagation.p525 import eirp_from_pfd, pfd_from_power
from geokit.result import Curve, Layer, Result, Series
from geokit.workers import Workers

EDITION = "ITU-R M.1827-0"
# Annex 1: a rise of 2 % in the satellite's noise, shared among this many transmitters.
_ALLOWANCE_DB = -17.0
_ASSUMED = {"AM(R)S": 250, "AS": 70}
_MOST_CHANNELS = 200
_BAND_GHZ = (5.091, 5.15)


class SatelliteTable(Table):
    """The satellite's feeder-link receiver. The defaults are those of Annex 1, Table 1, and of
    Annex 2's example.
    """

    altitude_km: float = Field(default=1414, ge=200, le=40_000)
    """Above a sphere of 6378 km."""
    frequency_ghz: float = Field(default=5.12, ge=0.1, le=100)
    """Outside 5.091 to 5.15 there is a warning."""
    bandwidth_mhz: float = Field(default=1.23, gt=0, le=1000)
    """B, of one channel. The limit of pfd holds in it."""
    noise_temperature_k: float = Field(default=550, gt=0, le=1e6)
    """T, to which all stations together may add 2 %."""
    gain_dbi: float = Field(default=4, ge=-50, le=80)
    """G_r, the same towards every station."""
    feeder_loss_db: float = Field(default=2.9, ge=0, le=50)
    """L_feed, between the antenna and the receiver."""
    polarization_loss_db: float = Field(default=1, ge=0, le=50)
    """L_p, between the stations' polarization and the satellite's."""

    def limit_dbw_per_m2(self, stations: float) -> float:
        """Annex 1: the pfd that each may give, in the satellite's bandwidth."""
        allowed_dbw = noise_dbw(self.noise_temperature_k, self.bandwidth_mhz) + _ALLOWANCE_DB
        allowed_dbw += self.feeder_loss_db + self.polarization_loss_db - self.gain_dbi
        return float(pfd_from_power(allowed_dbw, self.frequency_ghz)) - 10 * math.log10(stations)


class ServiceTable(Table):
    """What holds for all the transmitters."""

    kind: Literal["AM(R)S", "AS"] = "AM(R)S"
    """Networks on airports' surfaces, or aeronautical security."""
    assumed_stations: int | None = Field(default=None, ge=1)
    """How many share the allowance. Left out, it is Annex 1's 250 for AM(R)S, or 70 for AS."""
    active_percent: float = Field(default=100, gt=0, le=100)
    """The share that send at once. Annex 1 takes 50 for airports."""
    altitude_m: float = Field(default=0, ge=0, le=30_000)
    """Above the sea, as for aircraft."""


class AirportStudy(Study):
    transmitters: StationTable
    """Positions are enough. With frequencies and bandwidths, each channel is counted apart."""
    service: ServiceTable = ServiceTable()
    satellite: SatelliteTable = SatelliteTable()
    grid: WorldGridTable = WorldGridTable()
    """Left out, it is the world in cells of 0.5°."""


class AirportsInView(Job):
    study_type = AirportStudy

    def __init__(self, study: AirportStudy, workers: Workers) -> None:
        self.study, self.ledger = study, Ledger(study, workers)
        ledger, service, satellite = self.ledger, study.service, study.satellite
        with blame("transmitters"):
            self.stations = ledger.read_stations(study.transmitters)
            self.channels = self._channels()
        self._doubt_frequencies()
        self.assumed = service.assumed_stations or _ASSUMED[service.kind]
        self.limit_dbw_per_m2 = satellite.limit_dbw_per_m2(self.assumed)
        low_km = service.altitude_m / 1000
        self.overhead = Overhead(altitude_km=satellite.altitude_km, low_km=low_km)
        # Each sees the other while their two horizons overlap.
        heights_km = np.array([satellite.altitude_km, low_km])
        self.reach_deg = float(horizon_deg(heights_km).sum())
        ledger.settings |= {
            "Method": EDITION,
            "Satellite": f"{satellite.altitude_km:,g} km high, {satellite.gain_dbi:g} dBi, "
            f"{satellite.noise_temperature_k:g} K in {satellite.bandwidth_mhz:g} MHz",
            "Transmitters": f"{len(self.stations):,} of {service.kind}, at "
            f"{service.altitude_m:,g} m, each on for {service.active_percent:g} % of the time",
        }
        self.grid = study.grid.make(ledger)
        check_terms(self.grid, sum(map(np.count_nonzero, self.channels)), self.reach_deg)
        ledger.assumptions += [
            f"By {EDITION}, in free space over a sphere of {self.overhead.radius_km:g} km. The "
            "satellite sees each station down to the horizon, with one gain. Counts are for the "
            "centre of each cell.",
            "The mask is per megahertz, whereas the limit is in the satellite's bandwidth.",
        ]
        if self.stations["eirp_dbw"].notna().any():
            ledger.assumptions.append(
                "The list's own e.i.r.p. is not used: each station is taken to keep to the mask."
            )

    def describe(self) -> Result:
        return self.ledger.result(
            f"A run would count {len(self.stations):,} stations from above each cell.", {}
        )

    def run(self) -> Result:
        grid, ledger, satellite = self.grid, self.ledger, self.study.satellite
        counts = np.zeros(grid.shape)
        for channel in self.channels:
            places = self.stations.geometry[channel]
            seen = sum_beneath(
                grid,
                latitude=places.y.to_numpy(),
                longitude=places.x.to_numpy(),
                weight=1.0,
                reach_deg=self.reach_deg,
                workers=ledger.workers,
            )
            counts = np.maximum(counts, seen * self.study.service.active_percent / 100)
        most = float(counts.max())
        zone, area_km2 = zone_of_cells(
            grid, counts > self.assumed, ledger, f"Over {self.assumed} stations in view"
        )
        view, place = peak_view(grid, counts, self.reach_deg, "The busiest view")
        results = {
            "edition": EDITION,
            "limit_dbw_per_m2": round(self.limit_dbw_per_m2, 2),
            "bandwidth_mhz": satellite.bandwidth_mhz,
            "assumed_stations": self.assumed,
            "max_stations": round(most, 2),
            **place,
            "area_over_km2": area_km2,
        }
        answer = (
            f"A satellite{' above this map' * bool(self.study.grid.bounds)} sees up to "
            f"{most:,.10g} co-channel stations at once, against the {self.assumed} assumed. Each "
            f"may give it {self.limit_dbw_per_m2:.2f} dB(W/m²) in {satellite.bandwidth_mhz:g} MHz"
        )
        if most > self.assumed:
            results["fitting_limit_dbw_per_m2"] = round(satellite.limit_dbw_per_m2(most), 2)
            answer += (
                f", but this many would need {10 * math.log10(most / self.assumed):.1f} dB less"
            )
        raster = grid.raster(
            counts,
            title="Seen from orbit on one channel",
            unit="stations",
            description="Those transmitting at once, seen from a satellite above the cell",
            marks={"Assumed": self.assumed},
        )
        shown = self.stations[["name", "frequency_ghz", "geometry"]].dropna(axis=1, how="all")
        stations = Layer(
            features=shown, title="Transmitters", kind="station", visible=len(shown) < 100
        )
        mask = self._mask()
        series = Series(
            name="Limit", x=mask["elevation_deg"].to_numpy(), y=mask["eirp_dbw_per_mhz"].to_numpy()
        )
        curve = Curve(
            title="The most e.i.r.p. that a transmitter may send upwards",
            x_label="Elevation, °",
            y_label="E.i.r.p., dB(W/MHz)",
            series=[series],
        )
        return ledger.result(
            answer + ".",
            results,
            rasters={"stations_in_view": raster},
            layers={"over_limit": zone, "worst_place": view, "transmitters": stations},
            tables={"eirp_mask": mask},
            curves={"eirp_mask": curve},
        )

    def _doubt_frequencies(self) -> None:
        low, high = _BAND_GHZ
        band, listed = f"outside M.1827's {low} to {high} GHz", self.stations["frequency_ghz"]
        if not low <= (frequency_ghz := self.study.satellite.frequency_ghz) <= high:
            self.ledger.warnings.append(f"satellite.frequency_ghz is {frequency_ghz:g}, {band}.")
        if count := int(((listed.round(9) < low) | (listed.round(9) > high)).sum()):
            self.ledger.warnings.append(
                f"The list has {count:,} of its stations {band}. They are counted in their own "
                "channels all the same."
            )

    def _mask(self) -> pd.DataFrame:
        """Annex 2."""
        view = self.overhead.at_elevation(elevation_deg := np.arange(91.0))
        eirp_dbw = eirp_from_pfd(self.limit_dbw_per_m2, 1000 * view.range_km)
        columns = {
            "elevation_deg": elevation_deg,
            "depression_deg": 90 - view.nadir_deg,
            "range_km": view.range_km,
            "eirp_dbw": eirp_dbw,
            "eirp_dbw_per_mhz": eirp_dbw - 10 * math.log10(self.study.satellite.bandwidth_mhz),
        }
        return pd.DataFrame(columns).round(3)

    def _channels(self) -> list[Booleans]:
        """Each set of stations that one of the satellite's channels can overlap."""
        centre_mhz = 1000 * self.stations["frequency_ghz"].to_numpy(float)
        width_mhz = self.stations["bandwidth_mhz"].to_numpy(float)
        if (untuned := np.isnan(centre_mhz)).any():
            self.ledger.assumptions.append("A station with no frequency counts in every channel.")
        if np.isnan(width_mhz[~untuned]).any() and np.ptp(centre_mhz[~untuned]):
            raise InputError("The frequencies differ, so each station needs a bandwidth_mhz.")
        half_mhz = (np.nan_to_num(width_mhz) + self.study.satellite.bandwidth_mhz) / 2
        # The most overlaps are always found just inside some station's lower edge.
        edges_mhz = np.unique((centre_mhz - half_mhz)[~untuned].round(6)) + 2e-6
        if len(edges_mhz) > _MOST_CHANNELS:
            raise InputError(
                f"The list has {len(edges_mhz):,} channels, and the limit is {_MOST_CHANNELS}. "
                "Study a part of the band."
            )
        return [untuned | (np.abs(centre_mhz - each) < half_mhz) for each in edges_mhz] or [untuned]
