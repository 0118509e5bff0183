"""One map for several stations, each of which has a site of its own on the same cells."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, blame
from geokit.geo.grid import MOST_CELLS
from geokit.geo.plane import WGS84
from geokit.result import Notice, Raster
from geokit.result.provenance import Provenance
from geokit.scenario.assumptions import map_setting
from geokit.scenario.scenario import Scenario
from geokit.scenario.site import Site
from geokit.scenario.sites import Sites
from geokit.terrain import Terrain

# A continent fits. This far out a cell is 6 % narrower on the ground, but still placed exactly.
_FURTHEST_KM = 4000.0
_SUSPECT_KM = 2000.0


class Region(Sites):
    """The rectangle of cells that holds a disc of `grid.radius_km` around each station.

    Fold each station's site into a `blank` through its `window`, and let the site go: memory
    then does not grow with the number of stations. `remedy` is the method's own for a list
    that is spread too widely.
    """

    def __init__(
        self,
        scenario: Scenario,
        provenance: Provenance,
        stations: gpd.GeoDataFrame,
        remedy: str = "",
    ) -> None:
        super().__init__(scenario, provenance, stations)
        apart_m = self.apart_m
        self.reach_km = float(apart_m.max()) / 1000 + scenario.cells.radius_km
        furthest = (
            f'"{stations["name"].iloc[apart_m.argmax()]}" is {apart_m.max() / 1000:,.0f} km from '
            "the middle of the stations"
        )
        advice = "Check its position, or study it separately: a list's `where` chooses rows."
        if apart_m.max() > _FURTHEST_KM * 1000:
            raise InputError(
                f"{furthest}, and the limit is {_FURTHEST_KM:,.0f} km. {advice} {remedy}".strip()
            )
        if apart_m.max() > _SUSPECT_KM * 1000:
            words = f"{furthest}, so its position may be wrong."
            provenance.warn(Notice("stations-far-apart", words, advice))
        self._cells = replace(scenario.cells, crs=scenario.cells.crs or self.plane.crs.to_wkt())
        # Only the outermost stations can set the rectangle's edges.
        points = shapely.points(*self.plane.to_metres(stations.geometry.x, stations.geometry.y))
        hull = shapely.convex_hull(shapely.multipoints(points))
        outer = stations.geometry[shapely.dwithin(points, hull.boundary if hull.area else hull, 1)]
        with blame("grid"):
            grids = [self._cells.around(at.y, at.x) for at in outer.drop_duplicates()]
        self.crs, cell = grids[0].crs, grids[0].transform.a
        # A cell to spare: an inner station's disc may round outwards where an outer one's did not.
        west = min(grid.transform.c for grid in grids) - cell
        north = max(grid.transform.f for grid in grids) + cell
        east = max(grid.transform.c + cell * grid.shape[1] for grid in grids) + cell
        south = min(grid.transform.f - cell * grid.shape[0] for grid in grids) - cell
        self.transform = Affine(cell, 0, west, 0, -cell, north)
        self.shape = round((north - south) / cell), round((east - west) / cell)
        if (cells := math.prod(self.shape)) > MOST_CELLS:
            finest_m = math.ceil(scenario.cells.cell_m * math.sqrt(cells / MOST_CELLS)) + 1
            raise InputError(
                f"The map of all the stations would have {cells:,} cells, and the limit is "
                f"{MOST_CELLS:,}. Make grid.cell_m {finest_m} or more."
            )

    def site(self, index: int, *, site_transmits: bool, frequency_ghz: float | None = None) -> Site:
        """The site of one station, by its row."""
        return self.station_site(
            self.stations.iloc[index], site_transmits=site_transmits, frequency_ghz=frequency_ghz
        )

    def station_site(
        self,
        station: pd.Series,
        *,
        site_transmits: bool,
        frequency_ghz: float | None = None,
        terrain: Terrain | None = None,
    ) -> Site:
        site = self._site(
            station,
            self._cells,
            frequency_ghz=frequency_ghz,
            site_transmits=site_transmits,
            mapped=self.mapped,
            terrain=terrain,
        )
        if self.mapped:
            words = f"{map_setting(self.scenario)}, around each station"
            self.provenance.settings.setdefault("Map", words)
        return site

    def blank(self, value: float = math.nan) -> Floats:
        return np.full(self.shape, value, np.float32)

    def window(self, site: Site) -> tuple[slice, slice]:
        """Where a site's cells lie in the region's."""
        own, cell = site.grid.transform, self.transform.a
        top, left = (
            round((self.transform.f - own.f) / cell),
            round((own.c - self.transform.c) / cell),
        )
        height, width = site.grid.shape
        return slice(top, top + height), slice(left, left + width)

    def cells_in(self, shapes: Sequence[shapely.Geometry]) -> Booleans:
        """The cells that touch any of some shapes on WGS 84."""
        from rasterio.features import geometry_mask

        if not shapes:
            return np.zeros(self.shape, bool)
        projected = gpd.GeoSeries(shapes, crs=WGS84).to_crs(self.crs)
        return np.asarray(
            geometry_mask(projected, self.shape, self.transform, all_touched=True, invert=True)
        )

    def raster(self, values: Floats, **labels: Any) -> Raster:
        values = values.astype(np.float32, copy=False)
        return Raster(values=values, transform=self.transform, crs=self.crs, **labels)
