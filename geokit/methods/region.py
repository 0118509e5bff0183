"""One map for several stations, each of which has a scene of its own on the same cells."""

import math
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, blame
from geokit.geo.grid import LARGEST_RADIUS_KM, MOST_CELLS, Grid
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84, trace_cells
from geokit.methods.ledger import Ledger
from geokit.methods.scene import Scene
from geokit.methods.tables import RegionStudy, SiteTable, TerrainStudy
from geokit.result import Raster, Result
from geokit.terrain import Terrain
from geokit.workers import Workers

# A wider region is drawn with no hillshade, which would need terrain far from any station.
_WIDEST_RELIEF_KM = 300.0


class _StationStudy(TerrainStudy):
    def far_end(self) -> tuple[float, bool]:
        raise NotImplementedError(
            "A region's method asks each scene for the heights that it needs."
        )


class Region(Ledger):
    """The rectangle of cells that holds a disc of `grid.radius_km` round each station.

    The stations need `name` and `height_m`. Fold each one's scene into a `blank` through its
    `window`, and let the scene go: memory then does not grow with the number of stations.
    """

    def __init__(self, study: RegionStudy, workers: Workers, stations: gpd.GeoDataFrame) -> None:
        super().__init__(study, workers)
        self.study, self.stations = study, stations
        self.plane = Plane.amid(stations.geometry.x, stations.geometry.y)
        _, apart_m = self.plane.sight(stations.geometry.x, stations.geometry.y)
        self._reach_km = float(apart_m.max()) / 1000 + study.grid.radius_km
        if apart_m.max() > LARGEST_RADIUS_KM * 1000:
            raise InputError(
                f'"{stations["name"].iloc[apart_m.argmax()]}" is {apart_m.max() / 1000:,.0f} km '
                f"from the middle of the stations, and the limit is {LARGEST_RADIUS_KM:,.0f} km. "
                "Check its position, or study it apart."
            )
        self._grid_table = study.grid.model_copy(
            update={"crs": study.grid.crs or self.plane.crs.to_wkt()}
        )
        # Only the outermost stations can set the rectangle's edges.
        points = shapely.points(*self.plane.to_metres(stations.geometry.x, stations.geometry.y))
        hull = shapely.convex_hull(shapely.multipoints(points))
        outer = stations.geometry[shapely.dwithin(points, hull.boundary if hull.area else hull, 1)]
        with blame("grid"):
            grids = [
                Grid(latitude=at.y, longitude=at.x, **self._grid_table.model_dump())
                for at in outer.drop_duplicates()
            ]
        self.crs, cell = grids[0].crs, grids[0].transform.a
        # A cell to spare: an inner station's disc may round outwards where an outer one's did not.
        west = min(grid.transform.c for grid in grids) - cell
        north = max(grid.transform.f for grid in grids) + cell
        east = max(grid.transform.c + cell * grid.shape[1] for grid in grids) + cell
        south = min(grid.transform.f - cell * grid.shape[0] for grid in grids) - cell
        self.transform = Affine(cell, 0, west, 0, -cell, north)
        self.shape = round((north - south) / cell), round((east - west) / cell)
        if (cells := math.prod(self.shape)) > MOST_CELLS:
            finest_m = math.ceil(study.grid.cell_m * math.sqrt(cells / MOST_CELLS)) + 1
            raise InputError(
                f"The map of all the stations would have {cells:,} cells, and the limit is "
                f"{MOST_CELLS:,}. Make grid.cell_m {finest_m} or more."
            )

    def scene(self, index: int, *, site_transmits: bool, **propagation: Any) -> Scene:
        """The scene round one station, by its row. `propagation` replaces keys of that table."""
        station = self.stations.iloc[index]
        name = str(station["name"])
        with blame(name):
            place = {"latitude": station.geometry.y, "longitude": station.geometry.x}
            study = _StationStudy.model_construct(
                method=self.study.method,
                seed=self.study.seed,
                site=SiteTable.model_construct(
                    name=name, height_m=float(station["height_m"]), **place
                ),
                terrain=self.study.terrain,
                grid=self._grid_table,
                propagation=self.study.propagation.model_copy(update=propagation),
            )
            quiet = Workers(
                self.workers.threads,
                None if len(self.stations) > 1 else self.workers.progress,
                self.workers.dry_run,
            )
            scene = Scene(study, quiet, site_transmits=site_transmits)
        self.files += scene.files
        self.assumptions += scene.assumptions
        self.credits += scene.credits
        self.warnings += [
            f"{name}: {each}" if each.startswith("The site") else each for each in scene.warnings
        ]
        for key in ("Propagation", "Terrain"):
            if key in scene.settings:
                self.settings.setdefault(key, scene.settings[key])
        if scene.download:  # A later station may need tiles where the first did not.
            self.settings["Terrain"] = f"for {name}, {scene.download}"
        self.settings.setdefault("Map", f"{scene.settings['Map']}, round each station")
        return scene

    def blank(self, value: float = math.nan) -> Floats:
        return np.full(self.shape, value, np.float32)

    def window(self, scene: Scene) -> tuple[slice, slice]:
        """Where a scene's cells lie in the region's."""
        own, cell = scene.grid.transform, self.transform.a
        top, left = (
            round((self.transform.f - own.f) / cell),
            round((own.c - self.transform.c) / cell),
        )
        height, width = scene.grid.shape
        return slice(top, top + height), slice(left, left + width)

    def trace(self, cells: Booleans) -> shapely.MultiPolygon:
        """Exactly the chosen cells, on WGS 84."""
        return to_wgs84([trace_cells(cells, self.transform)], self.crs)[0]

    def raster(self, values: Floats, **labels: Any) -> Raster:
        values = values.astype(np.float32, copy=False)
        return Raster(values=values, transform=self.transform, crs=self.crs, **labels)

    def result(self, answer: str, results: dict[str, Any], **parts: Any) -> Result:
        return super().result(answer, results, **{"relief": self._relief} | parts)

    @cached_property
    def _relief(self) -> Raster | None:
        """From the terrain that is at hand: nothing is downloaded for a backdrop."""
        if self._reach_km > _WIDEST_RELIEF_KM or self.workers.dry_run:
            return None
        table, plane = self.study.terrain, self.plane
        try:
            return Terrain(
                table.sources() if self.study.propagation.on_terrain else "flat",
                latitude=plane.latitude,
                longitude=plane.longitude,
                radius_km=self._reach_km,
                zones="inland",
                mirror=table.mirror,
                azimuth_deg=0,
                _fetch=lambda *_: None,
            ).relief()
        except InputError:  # There may be no terrain between the stations.
            return None
