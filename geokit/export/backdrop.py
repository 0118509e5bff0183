"""What is drawn beneath a result: hillshade, land, coast, borders and place names."""

import math
from dataclasses import replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit import shipped
from geokit.export import style
from geokit.geo.countries import UNNAMED, shipped_countries, shipped_places
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, Plane, transformer_between
from geokit.geo.polygons import repair
from geokit.geo.sphere import cap
from geokit.geo.stations import make_stations
from geokit.result import Raster
from geokit.terrain.coast import large_lakes

# Hillshade values: 0 is water, and land runs from 1 in full shadow to 63 in full light.
WATER, LEVEL, BRIGHTEST = 0, 48, 63
SHADE_STOPS = {WATER: style.SEA, 1: style.SHADOW, LEVEL: style.LAND, BRIGHTEST: style.LIGHT}
_MOST_PLACES, _FEW_PLACES = 1500, 60
# Since the shipped data was made. Studies and results keep the names of the data.
_RENAMED = {"Macedonia": "North Macedonia", "Swaziland": "Eswatini", "Turkey": "Türkiye"}
_WIDE_M = 800_000.0


class Backdrop:
    """Shapes are on WGS 84. They reach well beyond the result, so that a wide screen is filled."""

    credits = (shipped.NATURAL_EARTH_CREDIT, shipped.PLACES_CREDIT)

    def __init__(
        self, plane: Plane, reach_m: float, relief: Raster | None, whole_world: bool
    ) -> None:
        self._plane, self._reach_m, self._relief = plane, reach_m, relief
        self._window = plane.window(min(max(4 * reach_m, 300_000), 20_000_000))
        if not whole_world and 4 * reach_m > 5_000_000:  # The plane tears at the antipode.
            self._window &= cap(latitude=plane.latitude, longitude=plane.longitude, radius_deg=130)
        # A wide map has each country's outline, simplified, as its coast and its borders alike.
        self._tolerance_deg = min(reach_m / 1e8, 0.06) if reach_m > _WIDE_M else 0.0

    @cached_property
    def hillshade(self) -> Raster | None:
        """Light from the north-west, with slopes stretched so that gentle country shows too."""
        if self._relief is None:
            return None
        height_m, known = self._relief.values, ~np.isnan(self._relief.values)
        water = np.isneginf(height_m)
        dry = known & ~water
        down, across = np.gradient(np.where(dry, height_m, np.nan), self._relief.transform.a)
        facing = np.nan_to_num(down + across)
        steep = max(float(np.percentile(np.abs(facing[dry]), 95)) if dry.any() else 0, 0.08)
        light = np.tanh(0.6 * facing / steep)
        shade = np.rint(LEVEL + light * np.where(light > 0, BRIGHTEST - LEVEL, LEVEL - 1))
        values = np.where(known, np.where(water, WATER, shade), np.nan).astype(np.float32)
        return replace(self._relief, values=values, title="Hillshade", unit="shade")

    @cached_property
    def land(self) -> gpd.GeoDataFrame:
        if self._tolerance_deg:
            return _frame(list(self._countries))
        lakes = shapely.union_all(shapely.intersection(large_lakes(), self._window))
        return _frame([repair(shapely.union_all(self._countries).difference(lakes))])

    @cached_property
    def coast(self) -> gpd.GeoDataFrame:
        """The water's edge as the study saw it, to draw over the heatmaps, which hide the sea."""
        if self._relief is None:
            return _frame([self._inside_window(self.land.boundary.to_numpy())])
        from contourpy import contour_generator
        from scipy.ndimage import gaussian_filter

        water = gaussian_filter(np.isneginf(self._relief.values).astype(float), 1.2)
        edges = contour_generator(z=np.ma.masked_where(np.isnan(self._relief.values), water))
        lines, to_degrees = [], transformer_between(self._relief.crs, WGS84)
        for edge in edges.lines(0.5):
            pixels = shapely.get_coordinates(shapely.LineString(edge).simplify(0.15)) + 0.5
            points = np.column_stack(
                to_degrees.transform(*apply(self._relief.transform, *pixels.T))
            )
            pieces = np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)
            lines += [piece for piece in pieces if len(piece) > 1]
        return _frame([shapely.MultiLineString(lines)])

    @cached_property
    def borders(self) -> gpd.GeoDataFrame:
        """Where one country meets another. Each was simplified alone, so they meet only roughly."""
        if self._tolerance_deg and self._relief is None:
            return _frame([])
        countries, lines, gap_deg = self._countries, [], 0.02 + 2 * self._tolerance_deg
        for one, other in shapely.STRtree(countries).query(countries, "dwithin", gap_deg).T:
            if one < other:
                shared = shapely.clip_by_rect(
                    countries[other], *countries[one].envelope.buffer(0.1).bounds
                )
                lines.append(
                    countries[one].boundary.intersection(repair(shared).buffer(gap_deg, 2))
                )
        return _frame([self._inside_window(shapely.union_all(lines))])

    @cached_property
    def places(self) -> gpd.GeoDataFrame:
        """Towns, the largest first."""
        # On a wide map, many dots would pass for a layer of the result.
        return self.few_places if self._tolerance_deg else self._towns(_MOST_PLACES)

    @cached_property
    def few_places(self) -> gpd.GeoDataFrame:
        """For a map that draws every town's dot, whether or not its name has room."""
        return self._towns(_FEW_PLACES)

    def _towns(self, most: int) -> gpd.GeoDataFrame:
        """Those on the map itself are chosen before the rest."""
        table = shipped_places()
        table = table[shapely.contains_xy(self._window, table["longitude"], table["latitude"])]
        _, distance_m = self._plane.sight(table["longitude"], table["latitude"])
        table = table.assign(far=distance_m > self._reach_m * math.sqrt(2))
        table = table.sort_values(["far", "population"], ascending=[True, False])
        table = table.head(most).sort_values("population", ascending=False, kind="stable")
        columns = ("name", "population", "latitude", "longitude")
        return make_stations(**{name: table[name].to_numpy() for name in columns})

    @cached_property
    def countries(self) -> gpd.GeoDataFrame:
        """The `name` of each, and its part of the backdrop."""
        every = shipped_countries()
        near = every[shapely.intersects(shapely.envelope(every.geometry.to_numpy()), self._window)]
        shapes = near.geometry.to_numpy()
        if self._tolerance_deg:
            shapes = shapely.simplify(shapes, self._tolerance_deg, preserve_topology=False)
        cut = [repair(repair(each).intersection(self._window)) for each in shapes]
        named = gpd.GeoDataFrame(
            {"name": near["name"].replace(_RENAMED).to_numpy()}, geometry=cut, crs=WGS84
        )
        return named[~named.is_empty].reset_index(drop=True)

    @cached_property
    def country_names(self) -> gpd.GeoDataFrame:
        """A point for each country's `name`, within the result's reach if the country is."""
        around = self._plane.window(min(self._reach_m, 20_000_000))
        shapes = [repair(each.intersection(around)) or each for each in self._countries]
        largest = [max(shapely.get_parts(each), key=lambda part: part.area) for each in shapes]
        points = self.countries.set_geometry(shapely.point_on_surface(largest), crs=WGS84)
        return points[points["name"] != UNNAMED]

    @property
    def _countries(self) -> shapely.Geometry:
        return self.countries.geometry.to_numpy()

    def _inside_window(self, lines: ArrayLike) -> shapely.MultiLineString:
        """Leaves out the edges that cutting to the window, and at the antimeridian, has made."""
        inner = self._window.buffer(-0.03) & shapely.box(-179.99, -90, 179.99, 90)
        parts = shapely.get_parts(shapely.intersection(lines, inner))
        return shapely.multilinestrings(parts[shapely.length(parts) > 0])


def _frame(shapes: list[shapely.Geometry]) -> gpd.GeoDataFrame:
    filled = [shape for shape in shapes if shape is not None and not shape.is_empty]
    return gpd.GeoDataFrame(geometry=filled, crs=WGS84)
