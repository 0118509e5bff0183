"""The method `RS.1260`: the exclusion zones and the pfd of an EESS active sensor at 420-470 MHz."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import ground_tracks
from geokit.arrays import Booleans, Floats
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.geo import make_stations, sphere
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.interference.itu.rs1260 import EDITION, RADARS
from geokit.methods.rs1260.config import SensorStudy
from geokit.methods.rs1260.levels import SIDE_LOBE, ground_pfd, receivers
from geokit.methods.rs1260.time_shares import TimeShares
from geokit.methods.rs1260.time_verdict import check_times, time_results
from geokit.methods.rs1260.verdict import conclude
from geokit.orbits.views import Overhead, horizon_deg
from geokit.result import Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.result.notices import with_code
from geokit.result.phrases import span
from geokit.workers import Workers

_STEPS_PER_ORBIT = 720
_MOST_RADARS, _MOST_POSITIONS, _MOST_SIGHTINGS = 1000, 10_000_000, 500_000_000


class SilentZones(Method):
    study_type = SensorStudy

    def __init__(self, study: SensorStudy, workers: Workers) -> None:
        self.study, self.provenance = study, study.provenance()
        provenance, sensor, zone = self.provenance, study.sensor, study.zone
        self.earth = study.orbit.earth
        with blame("radars"):
            self.radars = self._radars()
        raised_km = self.radars.pop("altitude_m").fillna(0).to_numpy() / 1000
        self.further_deg = horizon_deg(raised_km)
        if raised_km.max() > 0 and zone.min_elevation_deg <= 0:
            provenance.assume(
                Notice(
                    "horizon-from-listed-altitude",
                    "A radar with an altitude in the list has a zone that reaches its own horizon.",
                )
            )
        with blame("orbit"):
            self.satellites = study.orbit.constellation(provenance)
        # Each satellite is followed for the same number of its own orbits.
        period_s = self.satellites.period_s
        step_s = period_s.min() / _STEPS_PER_ORBIT
        steps = round(zone.orbits * period_s.max() / step_s)
        positions = steps * len(period_s)
        if positions > (most := min(_MOST_POSITIONS, _MOST_SIGHTINGS // len(self.radars))):
            raise InputError(
                f"The satellites would take {positions:,} positions, and the limit with these "
                f"radars is {most:,}. Lower zone.orbits, or study each shell apart."
            )
        self.time_s = (np.arange(steps) + 0.5) * step_s
        provenance.warnings += self.satellites.warnings(self.time_s)
        provenance.settings |= {
            "Method": EDITION,
            "Sensor": f"{sensor.peak_power_kw:,g} kW, {sensor.gain_dbi:g} dBi, "
            f"{sensor.bandwidth_mhz:g} MHz, {sensor.off_nadir_deg:g}° off nadir",
            "Radars": f"{len(self.radars):,}",
        }
        provenance.assumptions += [
            Notice(
                "rs1260-zone-geometry",
                f"By {EDITION}. A zone holds the points beneath the sensor while a radar at sea "
                f"level sees it above {zone.min_elevation_deg:g}°. Zones are drawn for the "
                "orbit's highest point, and levels are found for its lowest.",
            ),
        ]
        self.shares = None
        if study.operation or study.station:
            self.shares = TimeShares(study, self.satellites, self.time_s, provenance)
        left_out = []
        if study.operation is None:
            left_out.append("The limit of 15 % on its time in operation is not assessed.")
        if not study.station:
            left_out.append("The percentages of time in Table 3 are not assessed.")
        if left_out:
            words = " ".join(["Levels are those of one sensor, in free space.", *left_out])
            provenance.assume(Notice("rs1260-time-limits-not-assessed", words))
        if sensor.side_lobe_off_nadir_deg is None:
            provenance.assume(
                Notice(
                    "rs1260-side-lobe-range",
                    "The side lobe meets the ground at the main lobe's range, as in Table 5. One "
                    "nearer to nadir gives a higher pfd.",
                    "Set sensor.side_lobe_off_nadir_deg.",
                )
            )

    def describe(self) -> Result:
        start_km = np.fmin.reduce(self.earth.beneath(self.satellites.position_km(0)).altitude_km)
        if np.isfinite(start_km):  # This refuses a beam that misses the Earth.
            ground_pfd(
                self.study.sensor, Overhead(altitude_km=start_km, radius_km=self.earth.radius_km)
            )
        return build_result(
            self.provenance,
            f"A run would follow {self.study.zone.orbits:,} orbits past the radars.",
            {},
        )

    def run(self) -> Result:
        study, radius_km = self.study, self.earth.radius_km
        in_zone, lost_time_percent, lowest_km, highest_km = self._follow()
        low = Overhead(altitude_km=lowest_km, radius_km=radius_km)
        pfd = ground_pfd(study.sensor, low)
        tables = {"ground_pfd": pfd}
        self._add_warnings(pfd, lowest_km)
        reaches_deg = self._reach_deg(np.array(highest_km))
        reach_deg = float(reaches_deg.max())
        caps = [
            sphere.cap(latitude=at.y, longitude=at.x, radius_deg=float(radius_deg))
            for at, radius_deg in zip(self.radars.geometry, reaches_deg, strict=True)
        ]
        zone = repair(shapely.union_all(caps))
        table_1 = pfd[pfd["table"] == 1]
        least = table_1.loc[table_1["margin_db"].idxmin()]
        results: dict[str, Any] = {
            "edition": EDITION,
            "zone_radius_deg": round(reach_deg, 3),
            "zone_radius_km": round(float(np.radians(reach_deg)) * radius_km, 1),
            "zone_area_km2": float(f"{sphere.area_km2(zone, radius_km):.6g}"),
            "lost_time_percent": round(float(np.nanmean(lost_time_percent)), 2),
            "worst_orbit_lost_time_percent": round(float(np.nanmax(lost_time_percent)), 2),
            "range_km": float(pfd["range_km"].iloc[0]),
            "margin_db": float(least["margin_db"]),
        }
        if study.receiver:
            tables["receivers"] = listed = receivers(study.receiver, study.sensor, low)
            results["receivers_failing"] = int((listed["margin_db"] < 0).sum())
        timing = None
        if self.shares:
            zones_apply = not with_code(self.provenance.warnings, "rs1260-above-450-mhz")
            timing = self.shares.run(silent=in_zone & zones_apply)
            results |= time_results(timing)
            if study.station:
                tables["stations"] = timing.stations.round(4)
        conclusion, answer = conclude(
            study,
            tables,
            self.provenance.warnings,
            check_times(study, timing),
            radii_km=span(np.radians(reaches_deg) * radius_km, "{:,.0f}".format),
            radars=len(self.radars),
        )
        orbit, worst = np.arange(1.0, study.zone.orbits + 1), np.nanmax(lost_time_percent, axis=0)
        tables["lost_by_orbit"] = pd.DataFrame(
            {"orbit": orbit.astype(int), "lost_time_percent": worst}
        )
        curve = Curve(
            title="Time in the exclusion zones, for each orbit",
            x_label="Orbit",
            y_label="Time in the zones, %",
            series=[Series(name="The satellite that is most affected", x=orbit, y=worst)],
            y_marks={"Mean": results["lost_time_percent"]},
            points=True,
        )
        layers = self._layers(zone, caps, lost_time_percent) | self._time_layers(tables)
        return build_result(
            self.provenance,
            answer,
            results,
            conclusion=conclusion,
            layers=layers,
            tables=tables,
            curves={"lost_by_orbit": curve},
        )

    def _add_warnings(self, pfd: pd.DataFrame, lowest_km: float) -> None:
        sensor, zone, warn = self.study.sensor, self.study.zone, self.provenance.warn
        lobe = pfd.set_index("criterion").loc[SIDE_LOBE]
        at_nadir_db = lobe["margin_db"] - 20 * np.log10(lobe["range_km"] / lowest_km)
        if sensor.side_lobe_off_nadir_deg is None and lobe["margin_db"] >= 0 > at_nadir_db:
            warn(
                Notice(
                    "rs1260-side-lobe-at-nadir",
                    "The first side lobe meets its pfd limit at the main lobe's range, as in "
                    f"Table 5, but at nadir it would exceed it by {-at_nadir_db:.1f} dB.",
                    "Set sensor.side_lobe_off_nadir_deg.",
                )
            )
        if zone.min_elevation_deg > 0:
            warn(
                Notice(
                    "zone-ends-above-horizon",
                    f"The zones end at an elevation of {zone.min_elevation_deg:g}°, so they are "
                    "smaller than those of RS.1260, which reach each radar's horizon.",
                    "Set zone.min_elevation_deg to 0.",
                )
            )
        if round(1000 * sensor.frequency_ghz - sensor.bandwidth_mhz / 2, 6) >= 450:
            warn(
                Notice(
                    "rs1260-above-450-mhz",
                    "The sensor is wholly above 450 MHz, where RS.1260 does not require the "
                    "exclusion zones.",
                )
            )
        if self.time_s[-1] < 86_000:
            warn(
                Notice(
                    "rs1260-under-a-day",
                    "The simulated orbits cover less than a day, so the time in the zones depends "
                    "on where they start.",
                    "Raise zone.orbits.",
                )
            )

    def _radars(self) -> gpd.GeoDataFrame:
        latitude, longitude = np.array(list(RADARS.values())).T
        listed = make_stations(
            latitude=latitude, longitude=longitude, name=list(RADARS), altitude_m=0.0
        )
        if self.study.radars is None:
            return listed
        read = self.study.radars.read(self.provenance, further=["altitude_m"]).stations
        altitude_m = read.filter(["altitude_m", "height_m"]).astype(float).sum(axis=1)
        own = read[["name", "geometry"]].assign(altitude_m=altitude_m)
        if len(own) > _MOST_RADARS:
            raise InputError(f"There are {len(own):,}, and the limit is {_MOST_RADARS:,}.")
        if self.study.zone.add_listed_radars:
            return pd.concat([own, listed], ignore_index=True)
        self.provenance.assume(
            Notice(
                "rs1260-listed-radars-left-out", "The ten radars of Annex 1, Table 2 are left out."
            )
        )
        return own

    def _reach_deg(self, altitude_km: Floats) -> Floats:
        """The radius of each radar's zone, along a new last axis."""
        overhead = Overhead(altitude_km=altitude_km[..., None], radius_km=self.earth.radius_km)
        lowest_deg = self.study.zone.min_elevation_deg
        reach_deg = overhead.at_elevation(lowest_deg).central_deg
        if lowest_deg > 0:  # A higher radar sees the sensor no higher.
            return reach_deg + np.zeros_like(self.further_deg)
        return np.maximum(reach_deg, overhead.at_elevation(0).central_deg + self.further_deg)

    def _follow(self) -> tuple[Booleans, Floats, float, float]:
        """Who is in a zone, by time and satellite; the percentage lost, by satellite and orbit;
        and the lowest and highest altitudes."""
        satellites, radius_km, places = self.satellites, self.earth.radius_km, self.radars.geometry
        ups = self.earth.position_km(latitude=places.y, longitude=places.x) / radius_km
        hidden, heights_km = [], []
        for time_s in np.array_split(self.time_s, 1 + len(self.time_s) * len(satellites) // 20_000):
            position_km = satellites.position_km(time_s)
            out_km = np.linalg.norm(position_km, axis=-1)
            heights_km.append(out_km - radius_km)
            cosines = (position_km @ ups.T) / out_km[..., None]
            hidden.append(
                (cosines < np.cos(np.radians(self._reach_deg(heights_km[-1])))).all(axis=-1)
            )
        seen, altitude_km = ~np.vstack(hidden), np.vstack(heights_km)
        if not (flying := np.isfinite(altitude_km).all(axis=0)).any():
            raise InputError("orbit: No satellite stays in orbit. Check start, and zone.orbits.")
        count = self.study.zone.orbits
        lost = np.full((len(satellites), count), np.nan)
        for each in np.flatnonzero(flying):
            orbit = (self.time_s // satellites.period_s[each]).astype(int)
            lost[each] = (100 * np.bincount(orbit, seen[:, each]) / np.bincount(orbit))[:count]
        return seen, lost.round(3), altitude_km[:, flying].min(), altitude_km[:, flying].max()

    def _time_layers(self, tables: dict[str, pd.DataFrame]) -> dict[str, Layer]:
        layers, title = {}, "Area of operation"
        if self.shares and self.shares.area is not None:
            area = gpd.GeoDataFrame({"name": [title]}, geometry=[self.shares.area], crs=WGS84)
            layers["operation_area"] = Layer(features=area, title=title, kind="outline")
        if (rows := tables.get("stations")) is not None:
            points = gpd.points_from_xy(rows["longitude"], rows["latitude"])
            layers["stations"] = Layer(
                features=gpd.GeoDataFrame(rows, geometry=points, crs=WGS84),
                title="Victim stations",
                kind="station",
                class_column="verdict",
                class_labels={"fails": "criterion exceeded", "passes": "criterion met"},
            )
        return layers

    def _layers(
        self, zone: shapely.Geometry, caps: list[shapely.MultiPolygon], lost_time_percent: Floats
    ) -> dict[str, Layer]:
        satellite, orbit = np.unravel_index(
            np.nanargmax(lost_time_percent), lost_time_percent.shape
        )
        time_s = (orbit + np.linspace(0, 1, _STEPS_PER_ORBIT)) * self.satellites.period_s[satellite]
        position_km = self.satellites.position_km(time_s)[:, [satellite]]
        track = ground_tracks([self.satellites.names[satellite]], self.earth.beneath(position_km))
        whole = gpd.GeoDataFrame({"name": ["Exclusion zones"]}, geometry=[zone], crs=WGS84)
        each = self.radars.set_geometry(caps, crs=WGS84)
        return {
            "exclusion_zone": Layer(features=whole, title="Exclusion zones", kind="zone"),
            "radar_zones": Layer(
                features=each, title="Each radar's zone", kind="outline", visible=False
            ),
            "worst_orbit": Layer(
                features=track, title="Orbit with most time in the zones", kind="link"
            ),
            "radars": Layer(features=self.radars, title="Tracking radars", kind="station"),
        }
