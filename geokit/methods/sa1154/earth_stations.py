"""The circle round each earth station from which emitters must be kept out."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import blame
from geokit.geo.blocks import Lattice
from geokit.geo.plane import WGS84
from geokit.geo.polygons import circle
from geokit.interference.budget import received_level, to_decibels, to_power
from geokit.interference.sa1154 import ring_inner_km
from geokit.methods.beyond_rim import note_reach
from geokit.methods.ledger import Ledger
from geokit.methods.region import Region
from geokit.methods.sa1154.tables import EDITION, EarthStationsTable, ScienceStudy, doubt_frequency
from geokit.methods.scene import Scene
from geokit.result import Curve, Layer, Result, Series
from geokit.workers import Workers

# A radius this near the map's own is set by the map.
_NEAR_RIM = 0.95
_MOST_CURVES = 6


class KeepOut:
    def __init__(self, study: ScienceStudy, table: EarthStationsTable, workers: Workers) -> None:
        self._study, self._table, reading = study, table, Ledger(study, workers)
        with blame("earth_stations"):
            self._stations = reading.read_stations(table, ["height_m"])
        self.ledger = region = Region(study, workers, self._stations)
        region.adopt(reading)
        region.settings["Earth stations"] = (
            f"{table.horizon_gain_dbi:g} dBi towards the horizon; limit "
            f"{table.threshold_dbw_per_mhz:g} dB(W/MHz)"
        )
        region.assumptions.append(
            f"Emitters are {study.emitter.height_m:g} m high, with no environment loss, and none "
            f"is beyond {study.grid.radius_km:g} km. Each station has horizon_gain_dbi towards "
            "them all: the list's own gains, antennas and frequencies are not used."
        )
        doubt_frequency(study.propagation.frequency_ghz, "propagation.frequency_ghz", region)

    def describe(self) -> Result:
        for row in range(len(self._stations)):
            self._read(row)
        return self.ledger.result("A run would find each earth station's keep-out radius.", {})

    def run(self) -> Result:
        region, table, emitter = self.ledger, self._table, self._study.emitter
        limit, highest = table.threshold_dbw_per_mhz, region.blank()
        rows, circles, series = [], [], []
        for row, name in enumerate(self._stations["name"]):
            scene, count = self._read(row)
            loss_db, distance_km = scene.loss_map_db(emitter.height_m), scene.polar()[1] / 1000
            one = received_level(
                emitter.density_dbw_per_mhz, loss_db=loss_db, gain_dbi=table.horizon_gain_dbi
            )
            level = one + to_decibels(count)
            window = highest[region.window(scene)]
            np.fmax(window, np.where(count > 0, level, np.nan), out=window)
            # From the rim inwards: what remains if all nearer than each cell are kept out.
            order = np.argsort(-distance_km, axis=None)[: np.isfinite(distance_km).sum()]
            outward_km = distance_km.ravel()[order]
            beyond = to_decibels(
                np.cumsum(to_power(np.nan_to_num(level.ravel()[order], nan=-np.inf)))
            )
            on_channel_db = to_decibels(emitter.spread_mhz / emitter.bandwidth_mhz)
            alone = one.ravel()[order] + on_channel_db
            lossless = emitter.density_dbw_per_mhz + table.horizon_gain_dbi + on_channel_db
            note_reach(region, scene, lossless - limit)
            radii = {"separation_km": beyond > limit, "one_emitter_km": alone > limit}
            found = {key: self._radius_km(outward_km[over]) for key, over in radii.items()}
            rows.append({"name": name, **found, **self._closed_form()})
            circles.append(circle(scene.grid.plane, max(1000 * found["separation_km"], 1)))
            some = np.linspace(0, len(order) - 1, 2000).astype(int)
            some = some[np.isfinite(beyond[some])]
            series.append(Series(name=str(name), x=outward_km[some], y=beyond[some]))
        return self._report(pd.DataFrame(rows), circles, highest, series[:_MOST_CURVES])

    def _read(self, row: int) -> tuple[Scene, Floats]:
        """A station's scene, and how many emitters each cell has."""
        study, region = self._study, self.ledger
        scene, cell_m = region.scene(row, site_transmits=False), study.grid.cell_m
        region.check_heights(scene, study.emitter.height_m)
        if study.population is None:
            cell_km2 = scene.grid.cell_area_km2(*np.indices(scene.grid.shape))
            return scene, (study.emitter.per_km2 or 0) * cell_km2
        radius_m = scene.grid.radius_m
        lattice = Lattice(scene.grid.plane, radius_m, max(2 * cell_m, radius_m / 400))
        with blame("population"):
            people = study.population.count(lattice, scene.terrain.coast.land, region)
        square = lattice.numbers_at(*scene.grid.offsets_m(*np.indices(scene.grid.shape)))
        share = (square >= 0) / np.bincount(square.ravel() + 1)[square + 1]
        return scene, people[square] * share * study.emitter.per_person

    def _radius_km(self, barred_km: Floats) -> float:
        """Rounded up, and out to the far side of the furthest cell."""
        grid = self._study.grid
        if not len(barred_km):
            return 0.0
        return min(math.ceil(100 * barred_km[0] + grid.cell_m / 20) / 100, grid.radius_km)

    def _closed_form(self) -> dict[str, float]:
        study, table = self._study, self._table
        if not (study.emitter.per_km2 and study.propagation.model == "P.525"):
            return {}
        inner_km = ring_inner_km(
            study.emitter.density_dbw_per_mhz,
            per_km2=study.emitter.per_km2,
            limit=table.threshold_dbw_per_mhz - table.horizon_gain_dbi,
            outer_km=study.grid.radius_km,
            frequency_ghz=study.propagation.frequency_ghz,
        )
        return {"closed_form_km": round(inner_km, 3)}

    def _report(
        self, table: pd.DataFrame, circles: list[Any], highest: Floats, series: list[Series]
    ) -> Result:
        region, limit = self.ledger, self._table.threshold_dbw_per_mhz
        largest = table.loc[table["separation_km"].idxmax()]
        separation_km, one_km = map(float, table[["separation_km", "one_emitter_km"]].max())
        rim_km = _NEAR_RIM * self._study.grid.radius_km
        if max(separation_km, one_km) >= rim_km:
            on_terrain = self._study.propagation.on_terrain
            region.warnings.append(
                f"Emitters do harm at the map's rim, {self._study.grid.radius_km:g} km out, and "
                "none beyond it was counted. Raise grid.radius_km"
                + ("." if on_terrain else ", with a model that has a horizon.")
            )
        distances = [f"{'at least ' * (km >= rim_km)}{km:g} km" for km in (separation_km, one_km)]
        answer = (
            f"Emitters must be kept {distances[0]} from {largest['name']}"
            f"{', which needs the most' * (len(table) > 1)}. One alone, on the station's own "
            f"channel, can do harm from {distances[1]}."
        )
        zones = gpd.GeoDataFrame(table, geometry=circles, crs=WGS84)[table["separation_km"] > 0]
        zones = zones.assign(station=zones["name"], name=[f"Keep out: {n}" for n in zones["name"]])
        stations = self._stations[["name", "height_m", "geometry"]]
        raster = region.raster(
            highest,
            title="Each cell's contribution",
            unit="dB(W/MHz)",
            description="The level that its emitters give, at the station that they harm most",
            marks={"Limit": limit},
        )
        curve = Curve(
            title="The aggregate from the emitters outside a circle",
            x_label="Radius, km",
            y_label="Interference, dB(W/MHz)",
            series=series,
            y_marks={"Limit": limit},
        )
        return region.result(
            answer,
            {
                "edition": EDITION,
                "model": self._study.propagation.edition,
                "separation_km": separation_km,
                "one_emitter_km": one_km,
            },
            rasters={"contribution": raster},
            layers={
                "separation": Layer(features=zones, title="Keep-out circles", kind="outline"),
                "earth_stations": Layer(features=stations, title="Earth stations", kind="station"),
            },
            tables={"separation": table},
            curves={"aggregate": curve},
        )
