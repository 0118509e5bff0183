"""Folds each station's map into one, as the pieces arrive."""

import math
from collections import deque
from functools import cached_property
from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import shape_layer
from geokit.analysis.station_map import cover_mast, of_station
from geokit.analysis.survey import Placing, Survey
from geokit.analysis.zones import round_km2, trace_zone
from geokit.arrays import Booleans, Floats
from geokit.geo.envelope import envelope
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, transformer_between
from geokit.geo.polygons import repair
from geokit.interference.budget import to_decibels, to_power
from geokit.result import Layer, Notice
from geokit.result.phrases import say_km2, some
from geokit.workers.finished import Arrays

_PEAK_COLUMNS = ["row", "place", "line", "lower_db", "level", "longitude", "latitude", "if_tilted"]
# What is not counted changes slowly, so it is estimated in this many blocks across the map.
_MOST_BLOCKS = 100


class CombinedMap:
    """The maps of a survey's stations, as one.

    Attributes:
        highest: Each cell's highest level.
        total, strongest: For transmitters, each cell's sum, and whose is highest, from 1.
        area_km2, level_at_radius: For each station, the area over the threshold, and the
            highest level at its calculation radius.
        narrow_beams: Whether each has a beam that may pass between the cells' centres.
        peaks: A row for each watched line or area within reach. `if_tilted` is NaN unless the
            station is a dish with no elevation.
    """

    def __init__(self, survey: Survey, label: str) -> None:
        self._survey, region, count = survey, survey.region, len(survey.stations)
        self._adds = survey.site_transmits  # Receivers' levels have no sum, and a map may be vast.
        # Powers are kept against the threshold, so that 32 bits hold every one that matters.
        self._reference_db = survey.threshold or 0.0
        self.highest = region.blank()
        if self._adds:
            self._power, self.strongest = region.blank(0), region.blank()
        self.area_km2, self.level_at_radius = np.zeros(count), np.full(count, -np.inf)
        self.narrow_beams = np.zeros(count, bool)
        self._contours: list[dict[str, Any]] = []
        self._narrow: list[shapely.Geometry] = []
        self._peaks: list[tuple[Any, ...]] = []
        # At the survey's samples: the exact level less the threshold, and how densely they lie.
        self._sampled_db = np.full(len(survey.samples[0]), -np.inf)
        self._per_km2 = np.zeros(len(self._sampled_db))
        placings = deque[Placing]()
        pieces = survey.pieces(placings.append)
        outcomes = region.workers.resume(cover_mast, pieces, len(survey.masts), label)
        for outcome, rows in zip(outcomes, survey.masts, strict=True):
            for number, row in enumerate(rows):
                self._add(row, placings.popleft(), of_station(outcome, number))
        # In the list's order, wherever a mast's stations stand in it.
        self._contours.sort(key=lambda contour: contour["number"])
        self._peaks.sort(key=lambda peak: peak[0])
        if self._adds:
            total = to_decibels(self._power) + np.float32(self._reference_db)
            self.total = np.maximum(total, self.highest)
            del self._power
        peaks = pd.DataFrame(self._peaks, columns=_PEAK_COLUMNS)
        self.peaks = peaks.dropna(subset="level").reset_index(drop=True)

    @cached_property
    def shared_level_at_radius(self) -> Floats:
        """The maps of weak stations close together, such as blocks, end at much the same place.

        For each station, this adds the levels at the radius of all in its square, half a radius
        wide. Of four offset lattices the highest counts, so that no square's edge splits a group.
        """
        region, stations = self._survey.region, self._survey.stations
        places_m = region.plane.to_metres(stations.longitude, stations.latitude)
        east, north = np.divide(places_m, 500 * region.scenario.cells.radius_km)
        power = pd.Series(to_power(self.level_at_radius))
        sums = [
            power.groupby([np.floor(east + right), np.floor(north + up)]).transform("sum")
            for right, up in product((0, 0.5), repeat=2)
        ]
        return np.where(power > 0, to_decibels(np.max(sums, axis=0)), -np.inf)

    def uncounted_db(self) -> Floats:
        """For each cell, the level that stations beyond their calculation radius might give.

        Each falls from its highest level at the radius as it would in free space.
        """
        region, stations = self._survey.region, self._survey.stations
        across = math.ceil(max(region.shape) / _MOST_BLOCKS)
        rows, columns = np.indices([math.ceil(each / across) for each in region.shape])
        centres = apply(region.transform, across * (columns + 0.5), across * (rows + 0.5))
        degrees = transformer_between(region.crs, WGS84).transform(*centres)
        east_m, north_m = region.plane.to_metres(*degrees)
        cells = region.scenario.cells
        radius_m, corner_m = 1000 * cells.radius_km, (across - 1) * cells.cell_m / math.sqrt(2)
        power = np.zeros(rows.shape)
        places_m = region.plane.to_metres(stations.longitude, stations.latitude)
        for x, y, at_radius in zip(*places_m, to_power(self.level_at_radius), strict=True):
            distance_m = np.hypot(east_m - x, north_m - y)
            fallen = at_radius * (radius_m / np.maximum(distance_m - corner_m, radius_m)) ** 2
            fallen[distance_m + corner_m <= radius_m] = 0
            power = power + fallen if self._adds else np.maximum(power, fallen)
        level_db = to_decibels(power).astype(np.float32).repeat(across, 0).repeat(across, 1)
        return level_db[: region.shape[0], : region.shape[1]]

    def cut_off(self, lower_db: float = 0) -> Booleans:
        """Which stations are still over the threshold where their maps end."""
        return self.level_at_radius > self._reference_db - lower_db

    def warn_if_cut_off(self, lower_db: float = 0) -> None:
        region = self._survey.region
        if len(names := self._survey.stations.names[self.cut_off(lower_db)]):
            limit = "the inner line's trigger level" if lower_db else "the criterion"
            region.provenance.warn(
                Notice(
                    "zone-at-radius",
                    f"The level may still exceed {limit} at the calculation radius, "
                    f"{region.scenario.cells.radius_km:g} km from {some(names)}. Nothing beyond "
                    "it was examined.",
                    "Raise grid.radius_km.",
                )
            )

    def warn_of_narrow_beams(self) -> None:
        """For a caller that gives out the cells alone. `zone` has the ground between them too."""
        if self.narrow_beams.any():
            self._survey.region.provenance.warn(
                Notice(
                    "beam-between-cells",
                    "These stations have beams that may pass between the cells' centres, so a zone "
                    "from this raster may be too small: "
                    f"{some(self._survey.stations.names[self.narrow_beams])}.",
                    "Judge each planned site with link_budgets, or run a coordination study.",
                )
            )

    def say_km2(self, area: float) -> str:
        return say_km2(area, at_least=bool(self.cut_off().any()))

    def contours(self, title: str) -> Layer:
        columns = ["name", "number", "max_distance_km", "cut_off", "geometry"]
        return Layer(
            features=gpd.GeoDataFrame(self._contours, columns=columns, crs=WGS84),
            title=title,
            kind="contour",
            description="On each degree of azimuth, the furthest ground above the criterion.",
            visible=len(self._contours) <= 8 or not self._survey.site_transmits,
        )

    def zone(self, values: Floats, title: str, description: str) -> tuple[Layer, float]:
        """The cells over the threshold, with the ground too narrow for cells; and the area."""
        survey = self._survey
        calculated = survey.region.raster(values, title=title, unit="")
        over = values > np.float64(self._reference_db)
        zone = trace_zone(calculated, over, self._narrow)
        tried, outside = self._per_km2 > 0, ~shapely.intersects_xy(zone.shape, *survey.samples)
        area_km2 = 1 / self._per_km2[tried]
        survey.region.provenance.leaks.add(title, self._sampled_db[tried], outside[tried], area_km2)
        # Each station's own map has its own edge, which exact paths have checked too.
        cut_off = bool(self.cut_off().any())
        return shape_layer(zone.shape, title, cut_off=cut_off, description=description)

    def _add(self, row: int, placing: Placing, outcome: Arrays) -> None:
        self._add_levels(row, placing.window, outcome["level"])
        self.narrow_beams[row] = outcome["is_narrow"]
        self.level_at_radius[row] = outcome["level_at_radius"]
        if self._survey.threshold is not None:
            self._add_findings(row, placing, outcome)

    def _add_levels(self, row: int, window: tuple[slice, slice], level: Floats) -> None:
        higher = np.isfinite(level) & ~(self.highest[window] >= level)
        self.highest[window][higher] = level[higher]
        if self._adds:
            self.strongest[window][higher] = row + 1
            above_db = np.clip(level - self._reference_db, -350, 300)
            self._power[window] += np.nan_to_num(to_power(above_db))

    def _add_findings(self, row: int, placing: Placing, outcome: Arrays) -> None:
        """All that needs a threshold."""
        own_db = self._sampled_db[placing.samples], outcome["samples"] - self._reference_db
        self._sampled_db[placing.samples] = (
            to_decibels(to_power(own_db).sum(axis=0)) if self._adds else np.max(own_db, axis=0)
        )
        self._per_km2[placing.samples] += placing.samples_per_km2
        if not (narrow := shapely.from_wkb(outcome["narrow"].tobytes())).is_empty:
            self._narrow.append(repair(narrow))
        self.area_km2[row] = round_km2(float(outcome["area_km2"]))
        if outcome["area_km2"]:
            self._add_contour(row, outcome["reach_m"])
        self._peaks += [
            (row, place.name, place.line, place.lower_db, *peak)
            for place, peak in zip(placing.watched, outcome["peaks"].tolist(), strict=True)
        ]

    def _add_contour(self, row: int, reach_m: Floats) -> None:
        stations = self._survey.stations
        self._contours.append(
            {
                "name": stations.names[row],
                "number": row + 1,
                "max_distance_km": round(float(reach_m.max()) / 1000, 1),
                "cut_off": bool(self.level_at_radius[row] > self._reference_db),
                "geometry": envelope(self._survey.plane(row), reach_m),
            }
        )
