"""The separation distance around each earth station."""

import math
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.layers import Row, rows_layer
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import circle
from geokit.interference.budget import received_level, to_decibels, to_power
from geokit.interference.itu.sa1154 import ring_inner_km
from geokit.methods.sa1154.config import (
    EDITION,
    EarthStationsSection,
    ScienceStudy,
    check_frequency,
    say_criterion,
)
from geokit.methods.sa1154.emitters import Surroundings
from geokit.result import Conclusion, Curve, Layer, Notice, Raster, Result, Series
from geokit.result.builder import build_result
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import some, span
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.unused_columns import warn_of_unused_criteria
from geokit.workers import Workers

# A radius this near the map's own is set by the map.
_NEAR_RADIUS = 0.95
# The aggregate is not complete if the outer tenth of the radius gives this share of the limit.
_OUTER_SHARE = 0.01
_MOST_CURVES = 6
_UNDERSTATING = (
    "zone-at-radius",
    "population-data-missing",
    "listed-criterion-unused",
    "stations-at-other-frequency",
    "frequency-out-of-band",
)


def _say_km(distance_km: float, *, at_least: bool) -> str:
    return f"at least {distance_km:g} km" if at_least else f"{distance_km:g} km"


class AroundEarthStations:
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
            f"{span(self._gains_dbi)} dBi towards the horizon; criterion "
            f"{span(self._limits.round(2))} dB(W/MHz)"
        )
        provenance.assume(
            Notice(
                "sa1154-emitters-around-station",
                f"Emitters are {study.emitter.height_m:g} m high, with no environment loss, and "
                f"none is beyond {study.grid.radius_km:g} km. Each station has its horizon gain "
                "towards them all: the list's peak gains, antennas and frequencies are not used.",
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
                    "A station's own threshold and horizon gain in the list replace the study's.",
                )
            )
        frequency_ghz = self._study.propagation.frequency_ghz
        if (lower := listed["frequency_ghz"] < 0.98 * frequency_ghz).any():
            provenance.warn(
                Notice(
                    "stations-at-other-frequency",
                    f"The loss is calculated at {frequency_ghz:g} GHz, and is overstated for the "
                    f"lower frequency of {some(listed.names[lower])}.",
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
            self.provenance, "A run would find each earth station's separation distance.", {}
        )

    def run(self) -> Result:
        region, emitter = self._region, self._study.emitter
        highest, radius_km = region.blank(), self._study.grid.radius_km
        margin_db = region.blank()
        on_channel_db = to_decibels(emitter.spread_mhz / emitter.bandwidth_mhz)
        rows, planes, series, cut_off = [], [], [], []
        farthest: list[Row] = []
        for row, name in enumerate(self._stations["name"]):
            (site, around), limit = self._read(row), self._limits[row]
            one_emitter = partial(
                received_level, emitter.density_dbw_per_mhz, gain_dbi=self._gains_dbi[row]
            )
            count = around.in_cells
            single = one_emitter(loss_db=site.loss_map_db(emitter.height_m))
            window = highest[region.window(site)]
            np.fmax(window, np.where(count > 0, single + to_decibels(count), np.nan), out=window)
            window = margin_db[region.window(site)]
            np.fmin(window, limit - single - on_channel_db, out=window)
            # From the calculation radius inwards: what remains if all nearer emitters are excluded.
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
            planes.append(site.grid.plane)
            if (over := radii["separation_km"] | radii["one_emitter_km"]).any():
                first, needed_km = over.argmax(), max(found.values())
                place = site.grid.plane.travel(
                    patches.azimuth_deg[first], 1000 * patches.distance_km[first]
                )
                farthest.append(
                    {
                        "name": f"{needed_km:g} km from {name}",
                        "distance_km": needed_km,
                        "geometry": shapely.Point(*place),
                    }
                )
            drawn = np.linspace(0, len(beyond) - 1, 2000).astype(int)
            drawn = drawn[np.isfinite(beyond[drawn])]
            series.append(Series(name=str(name), x=patches.distance_km[drawn], y=beyond[drawn]))
        table = pd.DataFrame(rows)
        rasters = self._rasters(table, highest, margin_db)
        return self._report(table, planes, rasters, series[:_MOST_CURVES], any(cut_off), farthest)

    def _rasters(
        self, table: pd.DataFrame, highest: Floats, margin_db: Floats
    ) -> dict[str, Raster]:
        """The one that decides the separation distance comes first, since it is drawn."""
        rasters = {
            "contribution": self._region.raster(
                highest,
                title="Interference from each cell",
                unit="dB(W/MHz)",
                description="The level from its emitters, at the station where it is highest",
                marks={"Aggregate criterion": round(float(self._limits.min()), 2)},
            ),
            "single_entry_margin": self._region.raster(
                margin_db,
                title="Margin for one co-channel emitter",
                unit="dB",
                description="The least margin of any station, were one emitter in the cell",
                harmful="low",
                marks={"Criterion": 0},
            ),
        }
        if table["one_emitter_km"].max() > table["separation_km"].max():
            return dict(reversed(rasters.items()))
        return rasters

    def _read(self, row: int) -> tuple[Site, Surroundings]:
        site = self._region.site(row, site_transmits=False)
        self._region.check_heights(site, self._study.emitter.height_m)
        return site, Surroundings(self._study, site, self.provenance)

    def _radius_km(self, excluded_km: Floats) -> float:
        """Rounded up, and within the map."""
        return min(math.ceil(100 * excluded_km.max(initial=0)) / 100, self._study.grid.radius_km)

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
        planes: list[Plane],
        rasters: dict[str, Raster],
        series: list[Series],
        cut_off: bool,
        farthest: list[Row],
    ) -> Result:
        limit = round(float(self._limits.min()), 2)
        separation_km, one_km = map(float, table[["separation_km", "one_emitter_km"]].max())
        edge_km = _NEAR_RADIUS * self._study.grid.radius_km
        if cut_off or max(separation_km, one_km) >= edge_km:
            remedy = "Raise grid.radius_km, with a model that has a horizon."
            if self._study.propagation.on_terrain:
                remedy = "Raise grid.radius_km."
            self.provenance.warn(
                Notice(
                    "zone-at-radius",
                    "Emitters beyond the calculation radius of "
                    f"{self._study.grid.radius_km:g} km are not assessed, and may increase the "
                    "separation distance.",
                    remedy,
                )
            )
        conclusion, answer = self._conclude(table, cut_off, edge_km)
        stations = self._stations[["name", "height_m", "geometry"]]
        circles = {  # The first is drawn solid, so that must be the one that binds.
            "separation": _circles(table, planes, "separation_km", "Aggregate"),
            "single_entry": _circles(table, planes, "one_emitter_km", "Single-entry"),
        }
        curve = Curve(
            title="Aggregate interference by separation distance",
            x_label="Separation distance, km",
            y_label="Interference, dB(W/MHz)",
            series=series,
            y_marks={"Aggregate criterion": limit},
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
            conclusion=conclusion,
            rasters=rasters,
            layers={
                **(dict(reversed(circles.items())) if one_km > separation_km else circles),
                "earth_stations": Layer(features=stations, title="Earth stations", kind="station"),
                "worst_point": rows_layer(
                    sorted(farthest, key=lambda row: row["distance_km"])[-1:],
                    "Farthest emitter that must be excluded",
                    "station",
                    is_worst_point=True,
                ),
            },
            tables={"separation": table},
            curves={"aggregate": curve},
        )

    def _conclude(
        self, table: pd.DataFrame, cut_off: bool, edge_km: float
    ) -> tuple[Conclusion, str]:
        """The station that needs the greatest distance, aggregate or single-entry, decides."""
        needed_km = table[["separation_km", "one_emitter_km"]].max(axis=1).to_numpy()
        row = int(needed_km.argmax() if needed_km.any() else self._limits.argmin())
        name, aggregate_km, one_km = table.iloc[row][["name", "separation_km", "one_emitter_km"]]
        limit = say_criterion("earth station", float(self._limits[row]))
        propagation, radius_km = self._study.propagation, self._study.grid.radius_km
        criterion = f"Interference of {limit}"
        if (percent := propagation.percent) is not None:
            criterion += f", with the loss for {percent:g} % of the time"
        if not needed_km.any():
            passed = Conclusion(
                verdict="compliant",
                headline="Compliant within the calculation radius",
                criterion=criterion,
                next_step="Authorize the mobile system with no separation distance from these "
                "earth stations.",
            )
            if self.provenance.unexamined_km[0]:
                passed = passed.left_open("Raise grid.radius_km, and run the study again.")
            return withhold_pass(
                passed,
                f"No separation distance is needed. The aggregate from within {radius_km:g} km "
                f"meets the protection criterion of {limit}.",
                self.provenance.warnings,
                *_UNDERSTATING,
            )

        aggregate = _say_km(aggregate_km, at_least=cut_off or aggregate_km >= edge_km)
        single_entry = _say_km(one_km, at_least=one_km >= edge_km)
        if one_km > aggregate_km:
            answer = (
                f"One co-channel emitter must be kept {single_entry} from {name} to meet the "
                f"protection criterion of {limit}. The mean aggregate needs only {aggregate}, "
                "but that does not protect against one emitter on the station's own channel."
            )
        else:
            answer = (
                f"Emitters must be kept {aggregate} from {name} for the aggregate to meet the "
                f"protection criterion of {limit}. The single-entry distance is {single_entry}."
            )
        next_step = f"Exclude co-channel emitters within {needed_km[row]:g} km of {name}"
        if len(table) > 1:
            answer += f" Of the {len(table)} stations, this one needs the greatest distance."
            next_step += ", and within each other station's own distance"
        conclusion = Conclusion(
            verdict="restricted",
            headline="Separation distance required",
            criterion=criterion,
            next_step=f"{next_step}.",
        )
        if with_code(self.provenance.warnings, *_UNDERSTATING) or self.provenance.unexamined_km[0]:
            conclusion = conclusion.left_open(
                f"{next_step}, and extend the study to find how much further they must be kept."
            )
        return conclusion, answer


def _circles(table: pd.DataFrame, planes: list[Plane], column: str, kind: str) -> Layer:
    """A circle around each station that needs the separation distance in `column`."""
    shapes = [circle(at, max(1000 * km, 1)) for at, km in zip(planes, table[column], strict=True)]
    names = [
        f"{name}: {kind.lower()}, {km:g} km" for name, km in table[["name", column]].to_numpy()
    ]
    zones = gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84)
    zones = zones.assign(station=table["name"], name=names)[table[column] > 0]
    return Layer(features=zones, title=f"{kind} separation distance", kind="outline")
