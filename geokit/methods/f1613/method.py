"""The method `F.1613`: fixed wireless access (FWA) at 5.3 GHz, and EESS active sensors."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.footprints import Footprints, radius_deg
from geokit.analysis.layers import peak_layer, zone_of_cells
from geokit.analysis.world_peak import area_excesses_db, on_map
from geokit.antennas import F1336Omni
from geokit.arrays import Floats
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.interference.beneath import check_terms
from geokit.interference.budget import (
    band_overlap_mhz,
    on_tune_rejection_db,
    received_level,
    to_decibels,
    to_power,
)
from geokit.interference.itu.f1613_rs1632 import SENSORS, Sensor, remote_gain_dbi
from geokit.methods.f1613.config import LIMITING_SENSOR, AccessStudy
from geokit.methods.f1613.verdict import (
    AREA_KM2,
    EDITION,
    LIMIT_DBW,
    MOST_STATIONS,
    RAISED_DBW,
    STATION_DBW,
    conclude,
)
from geokit.result import Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.result.phrases import count, say_against, some
from geokit.scenario.stations import ANTENNA_COLUMNS
from geokit.workers import Workers

_BAND_MHZ, _CHANNEL_MHZ = (5250, 5350), 20
# Table 4.
_BASE_DBW, _BASE_DBI, _BASE_PATTERN = -7.0, 10.0, "F.1336 omni (side_lobes=peak)"
_THRESHOLD_DBW, _FEEDERS_DB = -128.8, {"base": 5, "remote": 10}
_SECTORS, _MOST_WEIGHTS = 24, 100_000_000


class AccessUnderRadar(Method):
    study_type = AccessStudy

    def __init__(self, study: AccessStudy, workers: Workers) -> None:
        self.study, self.provenance = study, study.provenance()
        provenance, cell, self.sensor = self.provenance, study.cell, study.sensor.sensor()
        self.limit_dbw = self.sensor.allowed_eirp_dbw(_CHANNEL_MHZ)
        if self.sensor == SENSORS[LIMITING_SENSOR]:
            self.limit_dbw = LIMIT_DBW
        else:
            provenance.assume(
                Notice(
                    "f1613-limit-from-sensor",
                    "The aggregate limit is derived from this sensor's protection criterion. It "
                    "is not the limit of recommends 1.",
                )
            )
        remote_dbw = cell.remote_power_dbw + cell.remote_gain_dbi
        if cell.base_percent < 100 and round(remote_dbw, 1) > STATION_DBW:
            provenance.warn(
                Notice(
                    "f1613-remote-eirp-exceeded",
                    f"The remote stations have an e.i.r.p. of {remote_dbw:g} dBW, which is above "
                    f"the limit of {STATION_DBW} dB(W/20 MHz) for one station.",
                )
            )
        provenance.settings["Method"] = EDITION
        study.sensor.enter(self.sensor, provenance)
        with blame("stations"):
            listed = study.stations.read(provenance, role="transmitter", further=ANTENNA_COLUMNS)
            self._read(listed.stations)
            self.shares = self._shares()
        stations, areas_km2 = self.stations, [self.sensor.footprint_km2, AREA_KM2]
        self.map = Footprints(
            provenance,
            workers,
            stations.latitude,
            stations.longitude,
            areas_km2,
            cell_deg=study.grid.cell_deg,
            bounds=study.grid.bounds,
        )
        if (beyond := ~on_map(self.map.grid, stations.latitude, stations.longitude)).any():
            provenance.warn(
                Notice(
                    "stations-beyond-bounds",
                    "These stations are outside the map, so the aggregate around them is not "
                    f"assessed: {some(stations.names[beyond])}.",
                    "Widen or remove grid.bounds.",
                )
            )
        check_terms(self.map.grid, self.shares.size * _SECTORS, radius_deg(max(areas_km2)))
        provenance.assumptions += [
            Notice(
                "f1613-cell-model",
                f"By {EDITION}, each listed station is one cell. The base station transmits for "
                f"{cell.base_percent:g} % of the time. For the rest, a remote station transmits "
                f"with {cell.remote_power_dbw:g} dBW and {cell.remote_gain_dbi:g} dBi. The ground "
                f"scatters {cell.scatter_db:g} dB of their power upwards, and the Recommendation "
                "warns that this is higher with sector antennas.",
            ),
            Notice(
                "f1613-worst-channel-and-bearing",
                "Each place shows its worst channel, with the satellite at its worst azimuth. "
                f"Within each {360 // _SECTORS}° of azimuth, a station has its highest gain.",
            ),
        ]

    def describe(self) -> Result:
        stations = count(len(self.stations), "base station")
        return build_result(self.provenance, f"A run would sum {stations} over each footprint.", {})

    def run(self) -> Result:
        provenance, grid = self.provenance, self.map.grid
        stations, sensor = self.stations, self.sensor
        places, limit_w = (stations.latitude, stations.longitude), float(to_power(self.limit_dbw))
        cell_w = self._skyward_w()
        # Sharing out a station that exceeds the limit as a single entry would hide it.
        single_entry = self.untuned & (cell_w.max(axis=1) > limit_w)
        shares = np.where(single_entry[:, None], 1.0, self.shares)
        if np.ptp(cell_w, axis=1).max() <= 1e-12:  # One azimuth then stands for all.
            cell_w = cell_w[:, :1]
        weight = (shares[:, :, None] * cell_w[:, None]).reshape(len(stations), -1)
        total_w, centred_w = self.map.sums(
            *places, weight, sensor.footprint_km2, limit_w, "the e.i.r.p."
        )
        counts, _ = self.map.sums(*places, 1.0, AREA_KM2, MOST_STATIONS, "the count")
        total_dbw = to_decibels(total_w)
        unit = "dB(W/20 MHz)" if sensor.threshold_dbw is None else "dBW"
        over, over_km2 = zone_of_cells(
            grid, total_w > limit_w, provenance, "Aggregate e.i.r.p. limit exceeded"
        )
        dense, dense_km2 = zone_of_cells(
            grid,
            counts > MOST_STATIONS,
            provenance,
            f"More than {MOST_STATIONS} stations in {AREA_KM2} km²",
            description="Recommends 3. It applies only to the equipment of Table 4.",
            visible=self.all_table_4,
        )
        worst, place = self.map.worst(total_w, sensor.footprint_km2)
        listed = self._listed(cell_w)
        failing = listed["name"][listed["verdict"] == "fails"].tolist()
        highest = float(total_dbw.max())
        results = {
            "edition": EDITION,
            "limit_dbw": round(self.limit_dbw, 2),
            "bandwidth_mhz": _CHANNEL_MHZ if sensor.threshold_dbw is None else None,
            "max_eirp_dbw": round(highest, 2),
            "max_centred_eirp_dbw": round(10 * math.log10(centred_w), 2) if centred_w else None,
            "margin_db": round(self.limit_dbw - highest, 2),
            **place,
            "area_over_km2": over_km2,
            "max_stations": int(counts.max()),
            "area_too_dense_km2": dense_km2,
            "stations_failing": len(failing),
        }
        provenance.settings["Density"] = (
            f"Up to {results['max_stations']:,} base stations in {AREA_KM2} km²"
        )
        if not self.all_table_4:
            provenance.settings["Density"] += (
                f". The limit of {MOST_STATIONS} (recommends 3) is not applied, as some equipment "
                "is not that of Table 4"
            )
        exceeded = bool(total_w.max() > limit_w)
        conclusion, answer = conclude(
            results,
            provenance.warnings,
            unit=unit,
            other_sensor=None if sensor == SENSORS[LIMITING_SENSOR] else self.study.sensor.label,
            exceeded=exceeded,
            undecided=exceeded and centred_w <= limit_w,
            density_applies=self.all_table_4,
            failing=failing,
            station_excess_db=-listed["margin_db"].min(),
            areas_db=area_excesses_db(grid, total_dbw - self.limit_dbw),
            where=" on this map" if self.study.grid.bounds else "",
        )
        rasters = {
            "skyward_eirp": grid.raster(
                total_dbw,
                title="Aggregate e.i.r.p. towards the sensor",
                unit=unit,
                description="The highest from any footprint that is centred in the cell",
                marks={"Limit": self.limit_dbw},
            ),
            "stations_in_footprint": grid.raster(
                np.where(counts > 0, counts, np.nan),
                title=f"Base stations within {AREA_KM2} km²",
                unit="stations",
                marks={"Limit": MOST_STATIONS},
            ),
        }
        layers = {"over_limit": over, "too_dense": dense, "worst_place": worst}
        layers["stations"] = Layer(
            features=listed,
            title="Base station's own e.i.r.p.",
            kind="station",
            class_column="verdict",
        )
        layers["worst_point"] = peak_layer(
            place,
            "Highest aggregate e.i.r.p.",
            f"{say_against(self.limit_dbw - highest)} the limit",
            aggregate_margin_db=results["margin_db"],
        )
        sensors = SENSORS | {f"{self.study.sensor.label} (this study)": sensor}
        budgets = [{"sensor": name, **self._budget(each)} for name, each in sensors.items()]
        tables = {"budgets": pd.DataFrame(budgets).round(2)}
        return build_result(
            provenance,
            answer,
            results,
            conclusion=conclusion,
            rasters=rasters,
            layers=layers,
            tables=tables,
        )

    def _read(self, frame: gpd.GeoDataFrame) -> None:
        """Keep the stations in the band, and give them from Table 4 what they lack."""
        provenance = self.provenance
        frame["bandwidth_mhz"] = frame["bandwidth_mhz"].fillna(_CHANNEL_MHZ)
        off_mhz = (1000 * frame["frequency_ghz"] - np.mean(_BAND_MHZ)).abs()
        outside = off_mhz - frame["bandwidth_mhz"] / 2 > np.ptp(_BAND_MHZ) / 2 - 1e-6
        if outside.all():
            raise InputError("None is in 5 250-5 350 MHz. Check the unit of their frequencies.")
        if outside.any():
            names = some(frame["name"][outside].tolist())
            provenance.warn(
                Notice(
                    "stations-out-of-band",
                    f"Stations outside 5 250-5 350 MHz are left out: {names}.",
                )
            )
        frame = frame[~outside].copy()
        self.untuned, self.unturned, bare, unpowered = (
            frame[key].isna().to_numpy()
            for key in ("frequency_ghz", "azimuth_deg", "pattern", "eirp_dbw")
        )
        if (lost := bare & ~self.unturned).any():
            provenance.warn(
                Notice(
                    "azimuth-without-pattern",
                    "Stations with an azimuth but no pattern are taken as omnidirectional, which "
                    "for a sector understates the gain upwards: "
                    f"{some(frame['name'][lost].tolist())}.",
                    "Give each of them a pattern.",
                )
            )
        frame["pattern"] = frame["pattern"].astype(object).mask(bare, _BASE_PATTERN)
        frame["gain_dbi"] = frame["gain_dbi"].mask(bare & frame["gain_dbi"].isna(), _BASE_DBI)
        frame = frame.fillna({"frequency_ghz": 5.3, "azimuth_deg": 0, "elevation_deg": 0})
        self.stations = stations = self.study.stations.with_antennas(frame, provenance, "station")
        self.power_dbw = np.where(
            unpowered, _BASE_DBW, stations["eirp_dbw"] - stations.peak_gain_dbi
        )
        self.all_table_4 = bool(
            (bare & (stations.peak_gain_dbi == _BASE_DBI) & (self.power_dbw < -6.95)).all()
        )
        provenance.assume(
            Notice(
                "f1613-station-defaults",
                f"Of {count(len(stations), 'station')}, {bare.sum():,} have Table 4's "
                f"omnidirectional pattern, at {_BASE_DBI:g} dBi unless listed, and "
                f"{unpowered.sum():,} its power of {_BASE_DBW:g} dBW. One with no bandwidth has "
                "20 MHz. One with no azimuth faces the satellite.",
            )
        )

    def _shares(self) -> Floats:
        """Each station's share of its power, in each 20 MHz that could be the worst."""
        stations, reuse_factor = self.stations, self.study.cell.reuse_factor
        if self.sensor.threshold_dbw is not None:
            return np.ones((len(stations), 1))
        if self.untuned.any():
            self.provenance.assume(
                Notice(
                    "f1613-channels-shared",
                    f"Stations with no frequency ({self.untuned.sum():,}) are shared evenly among "
                    f"{count(reuse_factor, 'channel')}, except any that exceeds the limit as a "
                    "single entry.",
                )
            )
        width = stations["bandwidth_mhz"][:, None]
        low = 1000 * stations["frequency_ghz"][:, None] - width / 2
        # A sum of overlaps peaks where an edge of the window meets the same edge of a station.
        starts = np.r_[low[~self.untuned], (low + width - _CHANNEL_MHZ)[~self.untuned], [[0]]]
        starts = np.unique(starts.round(6).clip(_BAND_MHZ[0], _BAND_MHZ[1] - _CHANNEL_MHZ))
        if len(starts) > 200 or len(starts) * len(stations) * _SECTORS > _MOST_WEIGHTS:
            raise InputError(
                f"{len(stations):,} stations with {len(starts):,} channel edges are too many: the "
                f"limits are 200 edges, and {_MOST_WEIGHTS // _SECTORS:,} for the product. Study a "
                "part of the list."
            )
        overlap = band_overlap_mhz(low - starts + (width - _CHANNEL_MHZ) / 2, width, _CHANNEL_MHZ)
        return np.where(self.untuned[:, None], 1 / reuse_factor, overlap / width)

    def _skyward_w(self) -> Floats:
        """Each cell's e.i.r.p., with the satellite in each sector of azimuth."""
        stations, elevation_deg = self.stations, float(self.sensor.view.elevation_deg)
        gain_dbi = np.empty((len(stations), _SECTORS))
        for rows in np.array_split(np.arange(len(stations)), math.ceil(len(stations) / 2000)):
            # The degrees are counted from each station's own axis, so no narrow beam is missed.
            azimuth_deg = (np.arange(360.0) + stations["azimuth_deg"][rows, None] % 1).ravel()
            every_dbi = stations.gain_dbi(
                np.repeat(rows, 360), azimuth_deg, np.full_like(azimuth_deg, elevation_deg)
            )
            gain_dbi[rows] = every_dbi.reshape(len(rows), _SECTORS, -1).max(axis=2)
        gain_dbi[self.unturned] = gain_dbi[self.unturned].max(axis=1, keepdims=True)
        if (flat := gain_dbi.max(axis=1) > stations.peak_gain_dbi - 0.5).any():
            self.provenance.warn(
                Notice(
                    "f1613-peak-gain-to-sensor",
                    "These stations have their peak antenna gain towards the sensor: "
                    f"{some(stations.names[flat])}.",
                    "Check their tilts, and that their patterns have a vertical cut.",
                )
            )
        return self.study.cell.skyward_w(self.power_dbw[:, None], gain_dbi, elevation_deg)

    def _listed(self, cell_w: Floats) -> gpd.GeoDataFrame:
        """Recommends 4 and Note 4. Table 4's 2 W is 3.01 dBW, so the verdict is to 0.1 dB."""
        stations = self.stations
        eirp_dbw = self.power_dbw + stations.peak_gain_dbi
        density = eirp_dbw - on_tune_rejection_db(stations["bandwidth_mhz"], _CHANNEL_MHZ)
        limit_dbw = np.where(stations["elevation_deg"] > 10, RAISED_DBW, STATION_DBW)
        margin_db = (limit_dbw - density).round(1) + 0.0
        return stations.features(
            frequency_ghz=np.where(self.untuned, np.nan, stations["frequency_ghz"]),
            eirp_dbw=eirp_dbw.round(2),
            skyward_eirp_dbw=to_decibels(cell_w.max(axis=1)).round(2),
            margin_db=margin_db,
            verdict=np.where(margin_db < 0, "fails", "passes"),
        )

    def _budget(self, sensor: Sensor) -> dict[str, float]:
        """Tables 5 to 10, for Table 4's base station."""
        cell, elevation_deg = self.study.cell, float(sensor.view.elevation_deg)
        base = F1336Omni(peak_gain_dbi=_BASE_DBI, frequency_ghz=5.3, side_lobes="peak")
        base_dbi = base.gain_dbi(0, elevation_deg)
        eirp_dbw = float(to_decibels(cell.skyward_w(_BASE_DBW, base_dbi, elevation_deg)))
        margin_db = sensor.allowed_eirp_dbw(_CHANNEL_MHZ) - eirp_dbw
        channels = cell.reuse_factor if sensor.threshold_dbw is None else 1
        budget = {
            "elevation_deg": elevation_deg,
            "range_km": float(sensor.view.range_km),
            "cell_eirp_dbw": eirp_dbw,
            "margin_db": margin_db,
            "cells_allowed": channels * float(to_power(margin_db)),
        }
        remote_dbi = remote_gain_dbi(elevation_deg, cell.remote_gain_dbi)
        for station, gain_dbi in (("base", float(base_dbi)), ("remote", remote_dbi)):
            for beam in ("main_beam", "side_lobe"):
                level_dbw = sensor.on_ground_dbw(_CHANNEL_MHZ, main_beam=beam == "main_beam")
                received_dbw = received_level(
                    level_dbw, loss_db=_FEEDERS_DB[station], gain_dbi=gain_dbi
                )
                budget[f"{station}_{beam}_margin_db"] = _THRESHOLD_DBW - float(received_dbw)
        return budget
