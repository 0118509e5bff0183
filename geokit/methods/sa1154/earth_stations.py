"""The circle round each earth station from which emitters must be kept out."""

import math
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.beyond_radius import note_reach
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import circle
from geokit.interference.budget import received_level, to_decibels, to_power
from geokit.interference.itu.sa1154 import ring_inner_km
from geokit.methods.sa1154.config import (
    EDITION,
    EarthStationsSection,
    ScienceStudy,
    check_frequency,
)
from geokit.methods.sa1154.emitters import Surroundings
from geokit.result import Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.result.phrases import some, span
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.stations import Columns
from geokit.scenario.unused_columns import warn_of_unused_criteria
from geokit.workers import Workers

# A radius this near the map's own is set by the map.
_NEAR_RIM = 0.95
# The aggregate is not complete if the outer tenth of the radius gives this share of the limit.
_OUTER_SHARE = 0.01
_MOST_CURVES = 6


def _say_km(distance_km: float, *, at_least: bool) -> str:
    return f"at least {distance_km:g} km" if at_least else f"{distance_km:g} km"


class KeepOut:
    def __init__(
        self, study: ScienceStudy, section: EarthStationsSection, workers: Workers
    ) -> None:
        self._study, self._section = study, section
        self.provenance = provenance = study.provenance()
        scenario = study.scenario(workers, provenance)
        with blame("earth_stations"):
            self._stations = section.read(
                provenance, scenario, required=["height_m"], further=["threshold_dbw"]
            ).stations
            self._gains_dbi, self._limits = self._own_values(provenance)
        self._region = Region(scenario, provenance, self._stations)
        provenance.settings["Earth stations"] = (
            f"{span(self._gains_dbi)} dBi towards the horizon; limit "
            f"{span(self._limits.round(2))} dB(W/MHz)"
        )
        provenance.assume(
            Notice(
                "sa1154-emitters-around-station",
                f"Emitters are {study.emitter.height_m:g} m high, with no environment loss, and "
                f"none is beyond {study.grid.radius_km:g} km. Each station has horizon_gain_dbi "
                "towards them all: the list's own gains, antennas and frequencies are not used.",
            )
        )
        check_frequency(study.propagation.frequency_ghz, "propagation.frequency_ghz", provenance)

    def _own_values(self, provenance: Provenance) -> tuple[Floats, Floats]:
        """Each station's gain and threshold: the list's, where it has them, or else the study's."""
        section, listed = self._section, Columns(self._stations, self._section.decimal_mark)
        used = ["threshold_dbw", "threshold_dbw_per_mhz"]
        warn_of_unused_criteria(listed.frame, provenance, "a threshold in dB(W/MHz)", used)
        limits = listed["threshold_dbw_per_mhz"]
        in_band = np.isnan(limits) & np.isfinite(listed["threshold_dbw"])
        if (lacking := in_band & np.isnan(listed["bandwidth_mhz"])).any():
            raise InputError(
                f"threshold_dbw needs a bandwidth_mhz, which is missing for "
                f"{some(listed.names[lacking])}. Give one, or name the column "
                'threshold_dbw_per_mhz; or set columns.threshold_dbw = "" to leave it unread.'
            )
        density = listed["threshold_dbw"] - to_decibels(listed["bandwidth_mhz"])
        gains_dbi, limits = listed["horizon_gain_dbi"], np.where(in_band, density, limits)
        for name, values, low, high in (
            ("horizon_gain_dbi", gains_dbi, -50, 80),
            ("The threshold in dB(W/MHz)", limits, -400, 0),
        ):
            if (wrong := (values < low) | (values > high)).any():
                raise InputError(
                    f"{name} must be from {low} to {high}, and is not for "
                    f"{some(listed.names[wrong])}."
                )
        if np.isfinite([gains_dbi, limits]).any():
            provenance.assume(
                Notice(
                    "listed-criterion-used",
                    "A station's own threshold and horizon_gain_dbi in the list replace the "
                    "study's.",
                )
            )
        frequency_ghz = self._study.propagation.frequency_ghz
        if (lower := listed["frequency_ghz"] < 0.98 * frequency_ghz).any():
            provenance.warn(
                Notice(
                    "stations-at-other-frequency",
                    f"The loss is worked out at {frequency_ghz:g} GHz, and is too great for the "
                    f"lower frequency_ghz of {some(listed.names[lower])}.",
                    "Set propagation.frequency_ghz.",
                )
            )
        return (
            np.nan_to_num(gains_dbi, nan=section.horizon_gain_dbi),
            np.nan_to_num(limits, nan=section.threshold_dbw_per_mhz),
        )

    def describe(self) -> Result:
        for row in range(len(self._stations)):
            self._read(row)
        return build_result(
            self.provenance, "A run would find each earth station's keep-out radius.", {}
        )

    def run(self) -> Result:
        region, emitter = self._region, self._study.emitter
        highest, radius_km = region.blank(), self._study.grid.radius_km
        on_channel_db = to_decibels(emitter.spread_mhz / emitter.bandwidth_mhz)
        rows, circles, series, cut_off = [], [], [], []
        for row, name in enumerate(self._stations["name"]):
            (site, around), limit = self._read(row), self._limits[row]
            one_emitter = partial(
                received_level, emitter.density_dbw_per_mhz, gain_dbi=self._gains_dbi[row]
            )
            count = around.in_cells
            level = one_emitter(loss_db=site.loss_map_db(emitter.height_m)) + to_decibels(count)
            window = highest[region.window(site)]
            np.fmax(window, np.where(count > 0, level, np.nan), out=window)
            # From the rim inwards: what remains if all nearer than each patch are kept out.
            patches = around.patches()
            one = one_emitter(loss_db=patches.loss_db)
            power = np.nan_to_num(to_power(one) * patches.emitters)
            beyond = to_decibels(np.cumsum(power))
            outer = power[patches.distance_km > 0.9 * radius_km].sum()
            cut_off.append(outer > _OUTER_SHARE * to_power(limit))
            note_reach(self.provenance, site, one_emitter(loss_db=0) + on_channel_db - limit)
            radii = {"separation_km": beyond > limit, "one_emitter_km": one + on_channel_db > limit}
            found = {key: self._radius_km(patches.outer_km[over]) for key, over in radii.items()}
            rows.append({"name": name, **found, **self._closed_form(row)})
            circles.append(circle(site.grid.plane, max(1000 * found["separation_km"], 1)))
            drawn = np.linspace(0, len(beyond) - 1, 2000).astype(int)
            drawn = drawn[np.isfinite(beyond[drawn])]
            series.append(Series(name=str(name), x=patches.distance_km[drawn], y=beyond[drawn]))
        table = pd.DataFrame(rows)
        return self._report(table, circles, highest, series[:_MOST_CURVES], any(cut_off))

    def _read(self, row: int) -> tuple[Site, Surroundings]:
        site = self._region.site(row, site_transmits=False)
        self._region.check_heights(site, self._study.emitter.height_m)
        return site, Surroundings(self._study, site, self.provenance)

    def _radius_km(self, barred_km: Floats) -> float:
        """Rounded up, and within the map."""
        return min(math.ceil(100 * barred_km.max(initial=0)) / 100, self._study.grid.radius_km)

    def _closed_form(self, row: int) -> dict[str, float]:
        study = self._study
        if not (study.emitter.per_km2 and study.propagation.model == "P.525"):
            return {}
        inner_km = ring_inner_km(
            study.emitter.density_dbw_per_mhz,
            per_km2=study.emitter.per_km2,
            limit=self._limits[row] - self._gains_dbi[row],
            outer_km=study.grid.radius_km,
            frequency_ghz=study.propagation.frequency_ghz,
        )
        return {"closed_form_km": round(inner_km, 3)}

    def _report(
        self,
        table: pd.DataFrame,
        circles: list[Any],
        highest: Floats,
        series: list[Series],
        cut_off: bool,
    ) -> Result:
        region, limit = self._region, round(float(self._limits.min()), 2)
        largest = table.loc[table["separation_km"].idxmax()]
        separation_km, one_km = map(float, table[["separation_km", "one_emitter_km"]].max())
        rim_km = _NEAR_RIM * self._study.grid.radius_km
        if cut_off or max(separation_km, one_km) >= rim_km:
            remedy = "Raise grid.radius_km, with a model that has a horizon."
            if self._study.propagation.on_terrain:
                remedy = "Raise grid.radius_km."
            self.provenance.warn(
                Notice(
                    "zone-at-radius",
                    "Emitters still matter at the calculation radius of "
                    f"{self._study.grid.radius_km:g} km, and none beyond it was counted.",
                    remedy,
                )
            )
        together = _say_km(separation_km, at_least=cut_off or separation_km >= rim_km)
        answer = f"Emitters must be kept {together} from {largest['name']}"
        if not separation_km:
            answer = (
                "No separation distance is needed for the aggregate: that from within "
                f"{self._study.grid.radius_km:g} km meets the protection criterion"
            )
        elif len(table) > 1:
            answer += ", which needs the most"
        if one_km:
            answer += (
                ". A single emitter on the station's own channel can exceed the protection "
                f"criterion from {_say_km(one_km, at_least=one_km >= rim_km)}"
            )
        answer += "."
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
        return build_result(
            self.provenance,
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
