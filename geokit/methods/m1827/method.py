"""The method `M.1827`: aeronautical transmitters at 5 GHz, seen by an FSS feeder-link satellite."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.layers import peak_layer, view_layer, zone_of_cells
from geokit.analysis.world_peak import bounds_of, highest_cell, with_narrow_parts
from geokit.arrays import Booleans, Floats
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.geo.plane import name_position
from geokit.geo.world import WHOLE_WORLD
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.interference.beneath import check_terms, sum_beneath
from geokit.interference.peak_beneath import Peak, peak_beneath
from geokit.methods.m1827.aggregate import AggregateJob
from geokit.methods.m1827.config import AirportStudy
from geokit.methods.m1827.emissions import check_unknown_tilts, find_emitters, mask_margins
from geokit.methods.m1827.verdict import EDITION, conclude
from geokit.orbits.views import Overhead, horizon_deg
from geokit.propagation.p525 import eirp_from_pfd
from geokit.result import Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.scenario.columns import Columns
from geokit.scenario.unused_columns import COUNT_HEADER
from geokit.workers import Workers

_MOST_CHANNELS, _HIGHEST_KM = 200, 30.0
_BAND_GHZ = (5.091, 5.15)
_ACTIVITY_HEADER = r"(^|_)(duty|activity|active)(_|$)"
# Stations whose horizons agree within this are counted together, with the widest.
_SAME_REACH_DEG = 0.05


class AirportsInView(Method):
    study_type = AirportStudy

    def __init__(self, study: AirportStudy, workers: Workers) -> None:
        self.study, self.provenance, self.workers = study, study.provenance(), workers
        provenance, service, satellite = self.provenance, study.service, study.satellite
        with blame("transmitters"):
            self.stations = study.transmitters.read(
                provenance, further=[ELECTRICAL_DOWNTILT]
            ).stations
            self.channels = self._channels()
            # An aircraft's altitude_m is beyond the range that the reader allows for the ground.
            listed = Columns(self.stations, study.transmitters.decimal_mark)
            listed_m = np.nansum([listed["altitude_m"], listed["height_m"]], axis=0)
            listed_m = np.fmax(listed_m, listed["antenna_altitude_m"])
        self._check_frequencies()
        self._check_unread(listed)
        self.assumed = service.stations
        self.limit_dbw_per_m2 = satellite.limit_dbw_per_m2(self.assumed)
        low_km = service.altitude_m / 1000
        self.overhead = Overhead(altitude_km=satellite.altitude_km, low_km=low_km)
        # Each sees the other while their two horizons overlap.
        heights_km = np.array([satellite.altitude_km, low_km])
        self.reach_deg = float(horizon_deg(heights_km).sum())
        self.low_km = np.clip(listed_m / 1000, low_km, _HIGHEST_KM)
        own_deg = pd.Series(horizon_deg(satellite.altitude_km) + horizon_deg(self.low_km))
        self.reaches_deg = own_deg.groupby(own_deg // _SAME_REACH_DEG).transform("max").to_numpy()
        provenance.settings |= {
            "Method": EDITION,
            "Satellite": f"{satellite.altitude_km:,g} km high, {satellite.gain_dbi:g} dBi, "
            f"{satellite.noise_temperature_k:g} K in {satellite.bandwidth_mhz:g} MHz",
            "Transmitters": f"{len(self.stations):,} of {service.kind}, at "
            f"{service.altitude_m:,g} m, each on for {service.active_percent:g} % of the time",
        }
        self.grid = study.grid.make(provenance)
        check_terms(self.grid, sum(map(np.count_nonzero, self.channels)), self.reach_deg)
        provenance.assumptions += [
            Notice(
                "m1827-free-space",
                f"By {EDITION}, in free space over a sphere of {self.overhead.radius_km:g} km. "
                "The satellite sees each station down to the horizon, with one gain. The map's "
                "counts are for the centre of each cell. The highest count is also searched "
                "for between them.",
            ),
            Notice(
                "m1827-mask-bandwidth",
                "The mask is per megahertz, whereas the limit is in the satellite's bandwidth.",
            ),
        ]
        if (self.low_km > low_km).any():
            provenance.assume(
                Notice(
                    "horizon-from-listed-altitude",
                    "A station with its own altitude in the list is in view out to its own "
                    "horizon.",
                )
            )
        self.summing = None
        if emitters := find_emitters(self.stations, self.low_km, study, provenance):
            self.summing = AggregateJob(emitters, len(self.stations), study, self.grid, provenance)

    def describe(self) -> Result:
        return build_result(
            self.provenance,
            f"A run would count {len(self.stations):,} stations from above each cell.",
            {},
        )

    def run(self) -> Result:
        grid, provenance, satellite = self.grid, self.provenance, self.study.satellite
        share, seen = self.study.service.active_percent / 100, self._count_in_cells()
        peak = self._busiest(highest_cell(grid, seen), bounds_of(grid))
        counts, most, place = seen * share, peak.value * share, peak.place
        over = counts > self.assumed
        if most > self.assumed:
            over = with_narrow_parts(grid, over, peak.latitude, peak.longitude, provenance)
        in_world = self._look_beyond_map(peak, share) if grid.edge().any() else peak
        zone, area_km2 = zone_of_cells(
            grid, over, provenance, f"More than {self.assumed} stations in view"
        )
        view = view_layer(place, self.reach_deg, "Satellite's view at the highest count")
        results: dict[str, Any] = {
            "edition": EDITION,
            "limit_dbw_per_m2": round(self.limit_dbw_per_m2, 2),
            "bandwidth_mhz": satellite.bandwidth_mhz,
            "assumed_stations": self.assumed,
            "max_stations": round(most, 2),
            **place,
            "area_over_km2": area_km2,
        }
        if most > self.assumed:
            results["fitting_limit_dbw_per_m2"] = round(satellite.limit_dbw_per_m2(most), 2)
        raster = grid.raster(
            counts,
            title="In view on one channel",
            unit="stations",
            description="Those transmitting at once, seen from a satellite above the cell",
            marks={"Criterion": self.assumed},
        )
        shown = self.stations[["name", "frequency_ghz", "geometry"]].dropna(axis=1, how="all")
        rasters, layers, aggregate = {"stations_in_view": raster}, {}, None
        margins_db = np.full(len(shown), np.nan)
        if self.summing:
            emitters = self.summing.emitters
            margins = mask_margins(emitters, self.limit_dbw_per_m2, satellite)
            margins_db[emitters.rows] = margins.margin_db
            provenance.warnings += check_unknown_tilts(
                emitters, margins, self.limit_dbw_per_m2, satellite
            )
            failing = margins_db.round(2) < 0
            verdicts = np.select(
                [failing, np.isfinite(margins_db)], ["fails", "passes"], "not assessed"
            )
            shown = shown.assign(margin_db=margins_db.round(2), verdict=verdicts)
            results["stations_failing"] = int(failing.sum())
            results["mask_margin_db"] = round(float(margins.margin_db.min()), 2)
            aggregate = self.summing.run(margins, self.workers)
        if aggregate:
            results |= aggregate.results()
            shares_percent = np.full(len(shown), np.nan)
            shares_percent[emitters.rows] = aggregate.shares_percent
            shown = shown.assign(aggregate_share_percent=shares_percent.round(3))
            if aggregate.raster:
                # The figure shows the first raster, which must explain the verdict.
                summed = {"aggregate_pfd": aggregate.raster}
                rasters = summed | rasters if aggregate.is_exceeded else rasters | summed
            layers["aggregate_point"] = aggregate.layer()
        conclusion, answer = conclude(
            self.study,
            in_world.value * share,
            self.stations["name"].tolist(),
            margins_db,
            aggregate,
            provenance.warnings,
        )
        stations = Layer(
            features=shown,
            title="Transmitters",
            kind="station",
            visible=len(shown) < 100 or bool(results.get("stations_failing")),
            class_column="verdict" if "verdict" in shown else None,
        )
        mask = self._mask()
        series = Series(
            name="Limit", x=mask["elevation_deg"].to_numpy(), y=mask["eirp_dbw_per_mhz"].to_numpy()
        )
        curve = Curve(
            title="E.i.r.p. mask for one station",
            x_label="Elevation, °",
            y_label="E.i.r.p., dB(W/MHz)",
            series=[series],
        )
        return build_result(
            provenance,
            answer,
            results,
            conclusion=conclusion,
            rasters=rasters,
            layers={
                "over_limit": zone,
                "worst_place": view,
                "transmitters": stations,
                "worst_point": peak_layer(
                    in_world.place,
                    "Highest count",
                    f"{in_world.value * share:,.10g} stations in view",
                    stations=in_world.value * share,
                ),
                **layers,
            },
            tables={"eirp_mask": mask},
            curves={"eirp_mask": curve},
        )

    def _count_in_cells(self) -> Floats:
        """The stations that are in view on the busiest channel, above each cell's centre."""
        counts, places = np.zeros(self.grid.shape), self.stations.geometry
        for channel in self.channels:
            seen = np.zeros(self.grid.shape)
            for reach_deg in np.unique(self.reaches_deg[channel]):
                chosen = channel & (self.reaches_deg == reach_deg)
                seen += sum_beneath(
                    self.grid,
                    latitude=places.y.to_numpy()[chosen],
                    longitude=places.x.to_numpy()[chosen],
                    weight=1.0,
                    reach_deg=float(reach_deg),
                    workers=self.workers,
                )
            counts = np.maximum(counts, seen)
        return counts

    def _busiest(self, peak: Peak, bounds: Sequence[float]) -> Peak:
        places = self.stations.geometry
        for channel in self.channels:
            if channel.sum() > peak.value:
                peak = peak_beneath(
                    peak,
                    latitude=places.y.to_numpy()[channel],
                    longitude=places.x.to_numpy()[channel],
                    weight=1.0,
                    reach_deg=self.reaches_deg[channel],
                    bounds=bounds,
                )
        return peak

    def _look_beyond_map(self, on_map: Peak, share: float) -> Peak:
        """The highest count in the world, since a satellite does not keep to the map."""
        peak = self._busiest(on_map, WHOLE_WORLD)
        if peak.value * share > max(self.assumed, on_map.value * share):
            self.provenance.warn(
                Notice(
                    "exceeded-beyond-bounds",
                    f"Beyond the map, a satellite sees {peak.value * share:,.10g} stations, above "
                    f"{name_position(peak.latitude, peak.longitude, 1)}.",
                    "Widen grid.bounds.",
                )
            )
        return peak

    def _check_unread(self, listed: Columns) -> None:
        """Each row is one station with the study's activity, whatever its other columns say."""
        doubts = {COUNT_HEADER: ("a number of stations", "Give each station its own row")}
        if self.study.service.active_percent < 100:
            doubts[_ACTIVITY_HEADER] = "an activity", "Set service.active_percent to the highest"
        for likeness, (meaning, remedy) in doubts.items():
            for header in listed.unread(likeness, []):
                if listed.frame[header].astype(str).str.contains(r"\d").any():
                    self.provenance.warn(
                        Notice(
                            "deciding-column-unread",
                            f'The list\'s column "{header}" is not read, though it may give '
                            f"{meaning}.",
                            f'{remedy} if it does. Then add "{header}" to the list\'s unread.',
                        )
                    )

    def _check_frequencies(self) -> None:
        low, high = _BAND_GHZ
        band, listed = f"outside M.1827's {low} to {high} GHz", self.stations["frequency_ghz"]
        if not low <= (frequency_ghz := self.study.satellite.frequency_ghz) <= high:
            self.provenance.warn(
                Notice(
                    "frequency-out-of-band",
                    f"The satellite's frequency is {frequency_ghz:g} GHz, {band}.",
                    "Check satellite.frequency_ghz.",
                )
            )
        if count := int(((listed.round(9) < low) | (listed.round(9) > high)).sum()):
            self.provenance.warn(
                Notice(
                    "m1827-out-of-band-counted",
                    f"The list has {count:,} of its stations {band}. They are counted in their "
                    "own channels.",
                )
            )

    def _mask(self) -> pd.DataFrame:
        """Annex 2."""
        elevation_deg = np.arange(91.0)
        view = self.overhead.at_elevation(elevation_deg)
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
            self.provenance.assume(
                Notice("m1827-no-frequency", "A station with no frequency counts in every channel.")
            )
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
        if untuned.all():
            return [untuned]
        return [untuned | (np.abs(centre_mhz - each) < half_mhz) for each in edges_mhz]
