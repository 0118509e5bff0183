"""Folds each station's map into one, as the pieces arrive."""

from collections import deque
from functools import cached_property
from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import shape_layer
from geokit.analysis.zones import round_km2
from geokit.arrays import Booleans, Floats
from geokit.geo.envelope import envelope
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.coordination.coverage import cover
from geokit.methods.coordination.survey import Placing, Survey
from geokit.result import Layer
from geokit.result.phrases import say_km2, some

_PEAK_COLUMNS = ["row", "place", "line", "lower_db", "level", "longitude", "latitude", "if_tilted"]


class Folded:
    """A survey, done.

    Attributes:
        highest: Each cell's highest level.
        total, strongest: For transmitters, each cell's sum, and whose is highest, from 1.
        area_km2, rim_level: For each station: how much is over the threshold; its rim's highest.
        peaks: A row for each watched line or area within reach. `if_tilted` is NaN unless the
            station is a dish with no elevation.
    """

    def __init__(self, survey: Survey, label: str) -> None:
        self._survey, region, stations = survey, survey.region, survey.stations
        self.highest = region.blank()
        if adds := survey.site_transmits:  # Receivers' levels have no sum, and a map may be vast.
            power, self.strongest = region.blank(0), region.blank()
        self.area_km2, self.rim_level = np.zeros(len(stations)), np.full(len(stations), -np.inf)
        self._contours: list[dict[str, Any]] = []
        self._narrow: list[shapely.Geometry] = []
        # At the survey's samples: the exact level less the threshold, and how densely they lie.
        self._sampled_db = np.full(len(survey.samples[0]), -np.inf)
        self._per_km2 = np.zeros(len(self._sampled_db))
        placings, peaks = deque[Placing](), []
        pieces = survey.pieces(placings.append)
        outcomes = region.workers.resume(cover, pieces, len(survey.rows), label)
        for outcome, row in zip(outcomes, survey.rows, strict=True):
            placing, level = placings.popleft(), outcome["level"]
            window = placing.window
            higher = np.isfinite(level) & ~(self.highest[window] >= level)
            self.highest[window][higher] = level[higher]
            if adds:
                self.strongest[window][higher] = row + 1
                # Against the threshold, so that 32 bits hold every power that matters.
                above_db = np.clip(level - survey.threshold, -350, 300)
                power[window] += np.nan_to_num(to_power(above_db))
            own_db = self._sampled_db[placing.samples], outcome["samples"] - survey.threshold
            self._sampled_db[placing.samples] = (
                to_decibels(to_power(own_db).sum(axis=0)) if adds else np.max(own_db, axis=0)
            )
            self._per_km2[placing.samples] += placing.samples_per_km2
            if not (narrow := shapely.from_wkb(outcome["narrow"].tobytes())).is_empty:
                self._narrow.append(repair(narrow))
            self.area_km2[row] = round_km2(float(outcome["area_km2"]))
            self.rim_level[row] = outcome["rim_level"]
            if outcome["area_km2"]:
                self._add_contour(row, outcome["reach_m"])
            peaks += [
                (row, place.name, place.line, place.lower_db, *peak)
                for place, peak in zip(placing.watched, outcome["peaks"].tolist(), strict=True)
            ]
        if adds:
            self.total = np.maximum(to_decibels(power) + np.float32(survey.threshold), self.highest)
        self.peaks = pd.DataFrame(peaks, columns=_PEAK_COLUMNS).dropna(subset="level")
        self.peaks = self.peaks.reset_index(drop=True)

    @cached_property
    def shared_rim_level(self) -> Floats:
        """Many faint stations close together, such as a deployment's blocks, end at one rim.

        For each station, this adds the rims' levels in its square, half a radius wide. Of four
        offset lattices the highest counts, so that no square's edge splits a group.
        """
        region, stations = self._survey.region, self._survey.stations
        places_m = region.plane.to_metres(stations.longitude, stations.latitude)
        east, north = np.divide(places_m, 500 * region.scenario.cells.radius_km)
        power = pd.Series(to_power(self.rim_level))
        sums = [
            power.groupby([np.floor(east + right), np.floor(north + up)]).transform("sum")
            for right, up in product((0, 0.5), repeat=2)
        ]
        return np.where(power > 0, to_decibels(np.max(sums, axis=0)), -np.inf)

    def cut_off(self, lower_db: float = 0) -> Booleans:
        """Which stations are still over the threshold where their maps end."""
        return self.rim_level > self._survey.threshold - lower_db

    def warn_if_cut_off(self, lower_db: float = 0) -> None:
        region = self._survey.region
        radius_km = region.scenario.cells.radius_km
        if len(names := self._survey.stations.names[self.cut_off(lower_db)]):
            limit = "the inner line's limit" if lower_db else "the limit"
            region.provenance.warnings.append(
                f"The level may still be over {limit} at {radius_km:g} km from "
                f"{some(names)}. Nothing further out was examined. Raise grid.radius_km."
            )

    def say_km2(self, area: float) -> str:
        return say_km2(area, at_least=bool(self.cut_off().any()))

    def contours(self, title: str) -> Layer:
        columns = ["name", "number", "max_distance_km", "cut_off", "geometry"]
        return Layer(
            features=gpd.GeoDataFrame(self._contours, columns=columns, crs=WGS84),
            title=title,
            kind="contour",
            description="On each degree of azimuth, the furthest ground that is over the limit.",
            visible=len(self._contours) <= 8 or not self._survey.site_transmits,
        )

    def zone(self, values: Floats, title: str, description: str) -> tuple[Layer, float]:
        """The cells over the threshold, with the ground too narrow for cells; and the area."""
        survey = self._survey
        shape = survey.region.trace(values > np.float64(survey.threshold), self._narrow)
        tried, outside = self._per_km2 > 0, ~shapely.intersects_xy(shape, *survey.samples)
        area_km2 = 1 / self._per_km2[tried]
        survey.region.provenance.leaks.add(title, self._sampled_db[tried], outside[tried], area_km2)
        cut_off = bool(self.cut_off().any())
        return shape_layer(shape, title, cut_off=cut_off, description=description)

    def _add_contour(self, row: int, reach_m: Floats) -> None:
        stations = self._survey.stations
        self._contours.append(
            {
                "name": stations.names[row],
                "number": row + 1,
                "max_distance_km": round(float(reach_m.max()) / 1000, 1),
                "cut_off": bool(self.rim_level[row] > self._survey.threshold),
                "geometry": envelope(self._survey.plane(row), reach_m),
            }
        )
