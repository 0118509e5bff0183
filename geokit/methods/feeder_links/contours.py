"""Coordination contours around an earth station, and the airfields within them."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.config.method import Method
from geokit.errors import blame
from geokit.geo.countries import countries_touching
from geokit.geo.plane import WGS84, Plane, name_position
from geokit.geo.polygons import area_km2, circle
from geokit.geo.stations import make_stations
from geokit.interference.itu import s1340_s1341 as feeder_links
from geokit.methods.feeder_links.config import (
    AeronauticalSystemSection,
    FeederLinkStudy,
)
from geokit.methods.feeder_links.coordination_area import CoordinationArea
from geokit.methods.feeder_links.skyline import Skyline, read_skyline
from geokit.methods.feeder_links.tracking import Tracking, track
from geokit.result import Conclusion, Curve, Layer, Notice, Result, Series
from geokit.result.builder import Findings, build_result
from geokit.result.judgement import Judgement, overall, worst_first
from geokit.result.phrases import count, say_level, some, span
from geokit.workers import Workers

_MOST_COUNTRIES = 15
_KINDS = {"ALS": "aircraft landing system", "MPR": "airborne radar", "RSMS": "radar height sensor"}


@dataclass(frozen=True)
class Contour:
    """A system's path length to the aircraft at each azimuth, and any more `results` of it."""

    system: AeronauticalSystemSection
    reach: feeder_links.Reach
    path_km: Floats
    results: dict[str, Any] = field(default_factory=dict)


class ContourJob(Method):
    """A study of coordination contours. A subclass fills in `horizon` and `contours` when made."""

    edition: ClassVar[str]
    recommended_km: ClassVar[dict[str, float]]

    def __init__(self, study: FeederLinkStudy, workers: Workers) -> None:
        dish = study.earth_station
        self.site, self.frequency_ghz = study.site, dish.frequency_ghz
        self.plane = Plane(latitude=study.site.latitude, longitude=study.site.longitude)
        self.azimuth_deg = dish.azimuths_deg
        self.horizon: dict[str, Floats] = {}
        self.contours: list[Contour] = []
        self.provenance = provenance = study.provenance()
        with blame("airfields"):
            self.airfields = study.airfields.read(provenance).stations if study.airfields else None
        provenance.settings |= {
            "Method": f"{self.edition}, at {dish.frequency_ghz:g} GHz",
            "Site": f"{self.site.name}, {name_position(self.site.latitude, self.site.longitude)}",
            "Antenna height": f"{self.site.height_m:g} m",
        }
        provenance.assume(
            Notice(
                "method-edition",
                f"The method is that of {self.edition}, as in the 2008 Radio Regulations. A later "
                "edition may be in force.",
            )
        )
        self.skyline = read_skyline(study, self.azimuth_deg, workers, provenance)
        if study.terrain is None:
            provenance.assume(
                Notice(
                    "smooth-earth",
                    "The Earth is smooth, with a radius of 8500 km, and both heights are above it. "
                    "Hills neither shield the station nor raise it. The loss is exceeded 95 % of "
                    "the time.",
                )
            )
        if "frequency_ghz" not in dish.model_fields_set:
            provenance.assume(
                Notice("default-frequency", "By default, the frequency is mid-band: 15.53 GHz.")
            )
        if dish.azimuth_deg:
            provenance.assume(
                Notice(
                    "contour-by-azimuth",
                    "The Recommendation gives one distance. Here it is found at each azimuth, and "
                    "the station's values are interpolated linearly. An aircraft may be in any "
                    "direction from its airfield, so that distance is a buffer.",
                )
            )
        low_ghz, high_ghz = feeder_links.BAND_GHZ
        if not low_ghz <= dish.frequency_ghz <= high_ghz:
            provenance.warn(
                Notice(
                    "frequency-out-of-band",
                    f"{dish.frequency_ghz:g} GHz is outside the {low_ghz} to {high_ghz} GHz that "
                    "is recommended for feeder links. Surface radars may operate there, and are "
                    "not assessed.",
                )
            )
        self._condition = ""
        if dish.min_clearance_deg is not None:  # It can decide both the distances and the limit.
            self._condition = (
                f" Make the dish's clearance of {dish.min_clearance_deg:g}° above the terrain a "
                "condition of its licence."
            )
        self.tracking: Tracking | None = None
        if dish.min_elevation_deg:
            self.tracking = track(dish, self.skyline, provenance)

    @abstractmethod
    def add_own(self, findings: Findings) -> list[Judgement]:
        """Add what the method gives besides contours, and judge it against its limits."""

    @abstractmethod
    def criterion(self) -> str:
        """The protection criterion from which the contours follow, with its source."""

    def say_i_over_n(self, levels_db: list[float], victim: str) -> str:
        is_standard = set(levels_db) == {feeder_links.CRITERION_I_OVER_N_DB}
        source = f"{self.edition}, Annex 3" if is_standard else "set in the study"
        levels = span(levels_db, lambda level_db: say_level(level_db, "dB"))
        return f"I/N of {levels} at {victim} ({source})"

    def reach(self, system: AeronauticalSystemSection, loss_db: Floats) -> feeder_links.Reach:
        heights_m = (system.height_m, self.site.height_m)
        with blame(system.name):
            found = feeder_links.reach(loss_db, heights_m, self.frequency_ghz)
            if self.skyline and self.skyline.ground_m > 0:
                # A hill lengthens the line of sight, but a plateau does not. The longer path holds.
                heights_m = (system.height_m, self.site.height_m + self.skyline.ground_m)
                raised = feeder_links.reach(loss_db, heights_m, self.frequency_ghz)
                longer = max(found, raised, key=lambda each: each.path_km.max())
                found = replace(longer, path_km=np.maximum(found.path_km, raised.path_km))
        if found.beyond_db.min() < 0:
            self.provenance.assume(
                Notice(
                    "free-space-within-horizon",
                    "Where free space gives enough loss within the horizon, its distance is taken.",
                )
            )
        return found

    def describe(self) -> Result:
        names = ", ".join(each.system.name for each in self.contours)
        listed = "" if self.airfields is None else f", and place {len(self.airfields):,} airfields"
        return build_result(
            self.provenance, f"A run would draw the contours for {names}{listed}.", {}
        )

    def run(self) -> Result:
        areas = {
            each.system.name: CoordinationArea(
                self.plane, self.azimuth_deg, each.path_km, each.system.from_airfield_km
            )
            for each in self.contours
        }
        rows = [self._row(each, areas[each.system.name]) for each in self.contours]
        shapes = [area.shape for area in areas.values()]
        for row, shape in zip(rows, shapes, strict=True):
            row["area_km2"] = round(area_km2(shape))
        findings = Findings({"edition": self.edition, "contours": rows})
        kinds = dict.fromkeys(each.system.kind for each in self.contours)
        # They come first, as a figure has room for only some settings, and its key needs these.
        systems = "; ".join(f"{kind}: {_KINDS[kind]}" for kind in kinds)
        self.provenance.settings = {"Systems": systems} | self.provenance.settings
        circles = {f"{kind}, {self.recommended_km[kind]:g} km": kind for kind in kinds}
        discs = [circle(self.plane, 1000 * self.recommended_km[kind]) for kind in kinds]
        findings.layers = {
            "coordination_contours": Layer(
                features=gpd.GeoDataFrame(rows, geometry=shapes, crs=WGS84),
                title="Coordination contours",
                kind="outline",
                description="They apply to the airfields of ALS and RSMS, and to MPR's aircraft.",
            ),
            "recommended_distances": Layer(
                features=gpd.GeoDataFrame({"name": list(circles)}, geometry=discs, crs=WGS84),
                title="Recommended distances",
                kind="contour",
                description="The Recommendation's own distances, for its reference station.",
                visible=False,
            ),
        }
        by_name = {f"{name}_km": area.distance_km for name, area in areas.items()}
        columns = {"azimuth_deg": self.azimuth_deg, **self.horizon, **by_name}
        if self.skyline and self.tracking:
            columns |= self._add_skyline(self.skyline, self.tracking, findings)
        findings.tables["distance_by_azimuth"] = pd.DataFrame(columns).round(3)
        findings.curves["distance_by_azimuth"] = Curve(
            title="Coordination distance by azimuth",
            x_label="Azimuth, degrees from north",
            y_label="Distance, km",
            series=[
                Series(name=name, x=self.azimuth_deg, y=area.distance_km)
                for name, area in areas.items()
            ],
        )
        site = make_stations(**self.site.model_dump())
        findings.layers["site"] = Layer(
            features=site, title="Earth station", kind="station", class_column="name"
        )
        if self.airfields is not None:
            self._place(self.airfields, areas, findings)
        contours = self._judge_contours(areas, countries_touching(shapes), findings)
        parts = worst_first([contours, *self.add_own(findings)])
        findings.sentences = [part.finding for part in parts]
        # A limit that is exceeded does not remove the need to coordinate.
        unmet = [part.conclusion for part in parts if not part.conclusion.is_pass]
        conclusion = replace(
            overall(parts),
            criterion="; ".join(each.criterion for each in unmet),
            next_step=" ".join(each.next_step for each in unmet),
        )
        return findings.result(self.provenance, conclusion)

    def _add_skyline(
        self, skyline: Skyline, tracking: Tracking, findings: Findings
    ) -> dict[str, Floats]:
        """Adds its figure and results, and gives its columns of the table by azimuth."""
        findings.results["max_horizon_elevation_deg"] = round(float(skyline.elevation_deg.max()), 2)
        findings.results["site_ground_m"] = round(skyline.ground_m, 1)
        findings.curves["horizon"] = Curve(
            title="The terrain's horizon and the dish's lowest elevation",
            x_label="Azimuth, degrees from north",
            y_label="Elevation, degrees",
            series=[
                Series(name="Horizon", x=self.azimuth_deg, y=skyline.elevation_deg),
                Series(name="Lowest elevation", x=self.azimuth_deg, y=tracking.lowest_deg),
            ],
        )
        return {
            "horizon_elevation_deg": skyline.elevation_deg,
            "min_elevation_deg": tracking.lowest_deg,
            "horizontal_gain_dbi": tracking.horizontal_gain_dbi,
        }

    def _judge_contours(
        self, areas: dict[str, CoordinationArea], countries: list[str], findings: Findings
    ) -> Judgement:
        """There is no pass: an aircraft with an MPR may enter its contour from any airfield."""
        criterion = self.criterion()
        distances = [
            f"{_figure(area.distance_km.max())} km for {name}" for name, area in areas.items()
        ]
        finding = f"For an {criterion}, the coordination distance is up to {_listed(distances)}."
        kinds = {each.system.kind for each in self.contours}
        missing = [kind for kind in _KINDS if kind not in kinds]
        where = f", which include land of {some(countries, _MOST_COUNTRIES)}" if countries else ""
        conclusion = Conclusion(
            verdict="coordination-required",
            headline="Coordination required inside the contours",
            criterion=criterion,
            next_step="Coordinate with the operators of aeronautical radionavigation systems "
            f"inside the contours{where}.{self._condition}",
        )
        if self.airfields is not None:
            inside = len(findings.layers["airfields_inside"].features)
            finding += (
                f" Of {count(len(self.airfields), 'listed airfield')}, {inside:,} "
                f"{'is' if inside == 1 else 'are'} inside a contour."
            )
            if not inside and "MPR" in kinds:
                finding += " An aircraft with an MPR may still fly inside its contour."
            elif not inside:
                step = f"Add {_listed(missing)} to [[system]], and run again."
                conclusion = Conclusion(verdict="not-assessed", criterion=criterion, next_step=step)
        if missing:
            finding += f" {_listed(missing)} {'is' if len(missing) == 1 else 'are'} not assessed."
        return Judgement(conclusion, finding)

    def _row(self, contour: Contour, area: CoordinationArea) -> dict[str, Any]:
        return {
            "name": contour.system.name,
            "max_distance_km": round(float(area.distance_km.max()), 1),
            "min_distance_km": round(float(area.distance_km.min()), 1),
            "recommended_km": self.recommended_km[contour.system.kind],
            "line_of_sight_km": round(contour.reach.sight_km, 1),
            "free_space_loss_db": round(contour.reach.free_space_db, 2),
            "max_loss_beyond_db": round(float(contour.reach.beyond_db.max()), 2),
            **contour.results,
        }

    def _place(
        self, airfields: gpd.GeoDataFrame, areas: dict[str, CoordinationArea], findings: Findings
    ) -> None:
        x, y = airfields.geometry.x, airfields.geometry.y
        azimuth_deg, distance_m = self.plane.sight(x, y)
        table = pd.DataFrame({"name": airfields["name"], "latitude": y, "longitude": x})
        table["azimuth_deg"] = azimuth_deg.round(2)
        table["distance_km"] = np.round(distance_m / 1000, 2)
        within = {}
        for (name, area), row in zip(areas.items(), findings.results["contours"], strict=True):
            clearance_km = area.clearance_km(x.to_numpy(), y.to_numpy())
            within[name] = clearance_km <= 0
            table[f"{name}_clearance_km"] = clearance_km.round(2)
            row["airfields_inside"] = int(within[name].sum())
        names = np.array(list(within))
        table["inside"] = [", ".join(names[each]) for each in np.transpose(list(within.values()))]
        inside = table["inside"] != ""
        features = gpd.GeoDataFrame(
            table.assign(status=np.where(inside, "inside a contour", "outside")),
            geometry=airfields.geometry,
        )
        for side, chosen in (("inside", inside), ("outside", ~inside)):
            findings.layers[f"airfields_{side}"] = Layer(
                features=features[chosen].reset_index(drop=True),
                title="Airfields",
                kind="station",
                class_column="status",
            )
        findings.tables["airfields"] = table.sort_values("distance_km")


def _listed(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _figure(km: float) -> str:
    return f"{km:.0f}" if km >= 10 else f"{km:.2g}"
