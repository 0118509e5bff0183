"""The highest aggregate in each protected area, on exact paths from all the transmitters."""

import math
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.survey import Survey
from geokit.analysis.worst_point import climb
from geokit.arrays import Floats, Integers, Places
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, transformer_between
from geokit.geo.polygons import repair
from geokit.interference.budget import power_sum, to_decibels, to_power

# The weakest transmitters, while their sum is so far under the strongest, count at their peaks.
_WEAK_DB = 25.0
# Worst points within a square of this side count as one place, with the sum of their levels.
_SAME_PLACE_M = 100.0
# Only so many of the strongest places are tried, and the crossings of so many of their beams.
_MOST_PLACES, _MOST_BEAMS = 300, 30
_LATTICE_SIDE, _EDGE_POINTS, _CELLS, _STARTS = 12, 100, 30, 6
# Of the areas that are sure to be under the threshold, only so many are refined.
_MOST_REFINED = 20


def highest_aggregates(
    survey: Survey,
    areas: gpd.GeoDataFrame,
    peaks: pd.DataFrame,
    total: Floats,
    reduction_db: Floats | None = None,
) -> pd.DataFrame:
    """Each area's highest `level`, with its `longitude` and `latitude`: NaN if no map reaches it.

    `peaks` has each transmitter's worst point in each area, and `total` is the aggregate's map,
    which only suggests where to look. `reduction_db` lowers each transmitter, and must already be
    taken off `peaks`.
    """
    peaks = peaks.sort_values("level", ascending=False, kind="stable")
    found = peaks.drop_duplicates("place").set_index("place")[["level", "longitude", "latitude"]]
    at_most = peaks.groupby("place")["level"].agg(power_sum).sort_values(ascending=False)
    names = [name for name, level in at_most.items() if level > found["level"][name] + 0.01]
    if names:
        shapes = areas.set_index("name").geometry[names]
        own_peaks = [peaks[peaks["place"] == name] for name in names]
        lower_db = np.zeros(len(survey.stations)) if reduction_db is None else reduction_db
        search = _Search(survey, own_peaks, shapes, lower_db)
        refined = max(int((at_most[names] > survey.threshold).sum()), _MOST_REFINED)
        level, places = search.run(total, refined)
        longitude, latitude = survey.region.plane.to_degrees(places.real, places.imag)
        bounded = np.clip(level, found["level"][names], at_most[names])
        found.loc[names] = np.column_stack([bounded, longitude, latitude])
    return found.reindex(areas["name"])


def unexamined_levels(
    survey: Survey, areas: gpd.GeoDataFrame, level_at_radius: Floats, peaks: pd.DataFrame
) -> Floats:
    """For each area, an estimate on the high side of what its aggregate leaves out.

    A transmitter beyond whose radius any of the area lies counts at its highest level on that
    radius, falling as in free space. A dish with no elevation counts at its worst tilt.
    """
    region, stations, rows = survey.region, survey.stations, survey.rows
    radius_m = 1000 * region.scenario.cells.radius_km
    east_m, north_m = region.plane.to_metres(stations.longitude[rows], stations.latitude[rows])
    masts, by_tilt = shapely.points(east_m, north_m), peaks.groupby("place")["if_tilted"]
    power = by_tilt.agg(lambda each: to_power(each.dropna().to_numpy()).sum())
    power = power.reindex(areas["name"], fill_value=0.0).to_numpy(float, copy=True)
    # Twice the reach, so that an area which runs off the maps is seen to do so.
    shapes = region.plane.project(areas.geometry.to_numpy(), 2000 * region.reach_km)
    for index, shape in enumerate(shapes):
        if not shape.is_empty:
            partly_beyond = shapely.hausdorff_distance(masts, shape.convex_hull) > radius_m
            apart_m = np.maximum(shapely.distance(masts, shape), radius_m)
            falling = to_power(level_at_radius[rows]) * (radius_m / apart_m) ** 2
            power[index] += falling[partly_beyond].sum()
    return to_decibels(power)


class _Search:
    """All the areas at once, since each round reads every transmitter's terrain again."""

    def __init__(
        self, survey: Survey, peaks: list[pd.DataFrame], shapes: gpd.GeoSeries, reduction_db: Floats
    ) -> None:
        self._survey, self._peaks, region = survey, peaks, survey.region
        self._plane, self._reduction_db = region.plane, reduction_db
        near = self._plane.project(shapes.to_numpy(), 1000 * region.reach_km)
        self._areas = np.array([repair(each) for each in near], object)
        counted = set[int]()
        for own in peaks:
            rest_db = to_decibels(np.cumsum(to_power(own["level"].to_numpy()[::-1])))[::-1]
            counted.update(own["row"][rest_db > own["level"].max() - _WEAK_DB])
        self._rows = np.array(sorted(counted))
        self._weak = np.array(
            [to_power(own["level"][~own["row"].isin(counted)].to_numpy()).sum() for own in peaks]
        )

    def run(self, total: Floats, refined: int) -> tuple[Floats, Places]:
        """The highest level in each area, and its place. Only the first `refined` are refined."""
        candidates = [self._candidates(each, total) for each in range(len(self._areas))]
        area = np.repeat(np.arange(len(candidates)), [len(each) for each in candidates])
        places = np.concatenate(candidates)
        level = self._aggregate(area, places)
        order = np.lexsort((-level, area))
        rank = np.arange(len(order)) - np.searchsorted(area, area[order])
        starts = order[(rank < _STARTS) & (area[order] < refined)]
        # The level changes over no more than the distance to a transmitter.
        stations = self._survey.stations
        masts = self._in_plane(stations.longitude[self._rows], stations.latitude[self._rows])
        nearest_m = np.abs(places[starts, None] - masts).min(axis=1)
        spacing_m = shapely.length(self._areas[area[starts]]) / (4 * _LATTICE_SIDE)
        size_m = np.minimum(spacing_m, nearest_m / 8 + 1).astype(complex)
        level[starts], places[starts] = climb(
            partial(self._aggregate, area[starts]),
            self._areas[area[starts]],
            places[starts],
            size_m,
            1j * size_m,
            side=9,
            rounds=4,
        )
        best = pd.Series(level).groupby(area).idxmax().to_numpy()
        return level[best], places[best]

    def _aggregate(self, area: Integers, places: Places) -> Floats:
        """Each of `area` serves an equal share of the places, in order."""
        power = np.repeat(self._weak[area], len(places) // len(area))
        degrees = self._plane.to_degrees(places.real, places.imag)
        levels = self._survey.exact_levels(self._rows, *degrees)
        for row, (reached, level) in zip(self._rows, levels, strict=True):
            power[reached] += to_power(level - self._reduction_db[row])
        return to_decibels(power)

    def _candidates(self, index: int, total: Floats) -> Places:
        area, peaks = self._areas[index], self._peaks[index]
        worst = self._in_plane(peaks["longitude"].to_numpy(), peaks["latitude"].to_numpy())
        squares = np.round(worst / _SAME_PLACE_M)
        _, first, square = np.unique(squares, return_index=True, return_inverse=True)
        power = np.bincount(square, to_power(peaks["level"].to_numpy()))
        strongest = first[np.argsort(-power, kind="stable")[:_MOST_PLACES]]
        west, south, east, north = area.bounds
        ticks = (np.arange(_LATTICE_SIDE) + 0.5) / _LATTICE_SIDE
        lattice = west + (east - west) * ticks + 1j * (south + (north - south) * ticks[:, None])
        beams = self._beams(peaks["row"].to_numpy()[strongest[:_MOST_BEAMS]])
        crossings = shapely.intersection(beams[:, None], beams)[np.triu_indices(len(beams), 1)]
        inner = np.concatenate(
            [lattice.ravel(), _as_places(crossings), self._highest_cells(area, total)]
        )
        along = np.arange(_EDGE_POINTS) / _EDGE_POINTS
        edge = shapely.line_interpolate_point(area.boundary, along, normalized=True)
        places = [
            worst[strongest],
            inner[shapely.contains_xy(area, inner.real, inner.imag)],
            _as_places(edge),
            _as_places(shapely.intersection(beams, area.boundary)),
        ]
        return np.unique(np.concatenate(places).round(3))

    def _beams(self, rows: Integers) -> shapely.Geometry:
        """The line along each transmitter's pointing, in the region's plane."""
        survey = self._survey
        along_m = np.linspace(0, 1000 * survey.region.scenario.cells.radius_km, 10)
        azimuths_deg = np.nan_to_num([survey.stations.antenna(row).azimuth_deg for row in rows])
        places = np.array(
            [
                self._in_plane(*survey.plane(row).travel(azimuth_deg, along_m))
                for row, azimuth_deg in zip(rows, azimuths_deg, strict=True)
            ]
        )
        return shapely.linestrings(places.real, places.imag)

    def _highest_cells(self, area: shapely.Geometry, total: Floats) -> Places:
        from rasterio.features import geometry_mask

        region = self._survey.region
        to_map = transformer_between(WGS84, region.crs)
        drawn = shapely.transform(
            area, lambda *at: to_map.transform(*self._plane.to_degrees(*at)), interleaved=False
        )
        inside = geometry_mask([drawn], region.shape, region.transform, invert=True)
        rows, columns = np.nonzero(inside & (total > -math.inf))
        best = np.argsort(-total[rows, columns], kind="stable")[:_CELLS]
        x, y = apply(region.transform, columns[best] + 0.5, rows[best] + 0.5)
        return self._in_plane(*to_map.transform(x, y, direction="INVERSE"))

    def _in_plane(self, longitude: Floats, latitude: Floats) -> Places:
        east_m, north_m = self._plane.to_metres(longitude, latitude)
        return east_m + 1j * north_m


def _as_places(shapes: shapely.Geometry) -> Places:
    east_m, north_m = shapely.get_coordinates(shapes).T
    return np.asarray(east_m + 1j * north_m)
