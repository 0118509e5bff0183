"""The site, grid, terrain and model of a study, and what its result must say about them."""

import hashlib
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geokit.arrays import Booleans, Floats
from geokit.errors import blame
from geokit.geo.grid import Grid
from geokit.geo.plane import name_position
from geokit.geo.polygons import to_wgs84, trace_cells
from geokit.geo.stations import make_stations
from geokit.methods.climate import find_climate
from geokit.methods.tables import TerrainStudy
from geokit.propagation.maps import Sweep, default_step_m
from geokit.propagation.p452.model import EDITION, NO_RAIN_SCATTER, P452
from geokit.result import Layer, Raster, Result
from geokit.terrain.copernicus import Copernicus
from geokit.terrain.profile import Rays, Zone
from geokit.terrain.terrain import Terrain
from geokit.terrain.tiles import Tile, name_tiles
from geokit.workers import Workers

# Coarser pixels than this round off the ridges that do the shielding.
_COARSE_TERRAIN_M = 250.0
_DEFAULTS_THAT_MATTER = {
    "time_percent": "maps at {:g} % of the time",
    "polarization": "{} polarization",
    "pressure_hpa": "{:g} hPa",
    "temperature_c": "{:g} °C",
    "horizon_gains_dbi": "{:g} dBi of antenna gain in troposcatter's coupling loss",
}


class _NotYetFetchedError(Exception):
    """A dry run has come to terrain that it would have to download."""


class Scene:
    """Methods add to `files`, `settings`, `assumptions` and `warnings` as they go.

    With `path`, an azimuth and a length in km, the terrain serves that path in place of the map.
    """

    def __init__(
        self,
        study: TerrainStudy,
        workers: Workers,
        *,
        site_transmits: bool = False,
        path: tuple[float, float] | None = None,
    ) -> None:
        self.study = study
        self.site_transmits = site_transmits
        self.workers = workers
        site, terrain, propagation = study.site, study.terrain, study.propagation
        with blame("propagation"):
            settings = propagation.model_dump(
                exclude={"model", "time_percent", "refractivity_maps"}
            )
            climate = find_climate(study)
            self.model = P452(**{**settings, **climate.values})
            self.model.check_percent(propagation.time_percent)
        self.files = list(climate.files)
        self.assumptions = [*study.notes, NO_RAIN_SCATTER, climate.assumption]
        self.warnings = list(climate.warnings)
        with blame("grid"):
            self.grid = Grid(
                latitude=site.latitude, longitude=site.longitude, **study.grid.model_dump()
            )
        # What a run would download. Only a dry run leaves it undone, and goes on over flat ground.
        self.download: str | None = None
        with blame("terrain"):
            self.terrain = self._read_terrain(path)
        self.step_m = terrain.step_m or default_step_m(self.terrain, self.grid)
        rays = Rays(site.latitude, np.array([path[0] if path else 0.0]), np.ones(1), np.array([2]))
        self._foot = self.terrain.sample(rays).profile(0, 2)
        self.files += self.terrain.files
        self.credits = list(dict.fromkeys([*study.credits, *self.terrain.credits]))
        self.settings = self._settings()
        self.assumptions += self._assumptions()
        self.warnings += [*self.terrain.warnings, *self._warnings()]
        self.own_warnings = list(self.warnings)
        self._loss_maps: dict[float, Floats] = {}

    @property
    def period(self) -> str:
        return "an average year" if self.model.time_basis == "year" else "the worst month"

    @property
    def time(self) -> str:
        """The maps' time percentage in words."""
        return f"{self.study.propagation.time_percent:g} % of {self.period}"

    @cached_property
    def relief(self) -> Raster:
        return self.terrain.relief()

    def sweep(self, far_height_m: float) -> Sweep:
        heights_m = self.study.site.height_m, far_height_m
        return Sweep(
            self.terrain,
            self.grid,
            self.model,
            *heights_m,
            self.step_m,
            self.workers,
            self.site_transmits,
        )

    def loss_map_db(self, far_height_m: float) -> Floats:
        """The map for one height, computed once."""
        if far_height_m not in self._loss_maps:
            with blame("terrain"):
                percent = self.study.propagation.time_percent
                self._loss_maps[far_height_m] = self.sweep(far_height_m).loss_map_db(percent)
        return self._loss_maps[far_height_m]

    def under(self, far_height_m: float, level_db: float) -> Booleans:
        """The cells whose loss is under a level, whether a reader compares in 32 bits or 64."""
        return self.loss_map_db(far_height_m) < np.float64(level_db)

    def trace(self, cells: Booleans) -> shapely.MultiPolygon:
        """Exactly the chosen cells, on WGS 84."""
        return to_wgs84([trace_cells(cells, self.grid.transform)], self.grid.crs)[0]

    def rim_share(self, cells: Booleans) -> float:
        """How much of the map's rim the chosen cells take up."""
        return float(cells[self.grid.rim_cells()].mean())

    def raster(self, values: Floats, **labels: Any) -> Raster:
        return Raster(values=values, transform=self.grid.transform, crs=self.grid.crs, **labels)

    def loss_raster(self, far_height_m: float, marks: dict[str, float]) -> Raster:
        ends = [f"an antenna {far_height_m:g} m above the ground", self.study.site.name]
        start, end = ends[::-1] if self.site_transmits else ends
        return self.raster(
            self.loss_map_db(far_height_m),
            title=f"Path loss at {far_height_m:g} m",
            unit="dB",
            description=(
                f"Basic transmission loss from {start} to {end}, not exceeded for {self.time}, at "
                f"{self.model.frequency_ghz:g} GHz ({EDITION})"
            ),
            harmful="low",
            marks=marks,
        )

    def result(self, answer: str, results: dict[str, Any], **parts: Any) -> Result:
        """A result with all that the scene knows. `parts` are its rasters, layers and the like."""
        study = self.study
        site = make_stations(**study.site.model_dump(), frequency_ghz=self.model.frequency_ghz)
        layers = {"site": Layer(features=site, title="Site", kind="station")}
        filled = study.model_dump(mode="json", exclude_none=True)
        filled["terrain"]["step_m"] = self.step_m
        filled["propagation"] |= {"delta_n": self.model.delta_n, "n0": self.model.n0}
        return Result(
            title=study.title or f"{study.method} study of {study.site.name}",
            method=study.method,
            answer=answer,
            results=results,
            layers=layers | parts.pop("layers", {}),
            settings=self.settings,
            assumptions=list(dict.fromkeys(self.assumptions)),
            warnings=list(dict.fromkeys(self.warnings)),
            credits=self.credits,
            inputs=self.digests(),
            study=filled,
            relief=self.relief,
            **parts,
        )

    def digests(self) -> dict[str, str]:
        digests = {}
        for path in dict.fromkeys(self.files):
            with path.open("rb") as file:
                digests[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return digests

    def _read_terrain(self, path: tuple[float, float] | None) -> Terrain:
        site, table = self.study.site, self.study.terrain
        azimuth_deg, radius_km = path or (None, self.study.grid.radius_km)
        options: dict[str, Any] = {
            "latitude": site.latitude,
            "longitude": site.longitude,
            "radius_km": radius_km,
            "azimuth_deg": azimuth_deg,
            "zones": table.zones,
            "clutter": None if table.clutter is None else table.clutter.read(self.files),
        }

        def fetch(tile_set: Copernicus, tiles: list[Tile]) -> None:
            if not self.workers.dry_run:
                tile_set.fetch(tiles, self.workers.progress)
            elif lacking := tile_set.lacking(tiles):
                self.download = (
                    f"{len(lacking):,} {'tiles' if lacking[1:] else 'tile'} of {tile_set.name} to "
                    f"download, about {len(lacking) * tile_set.tile_mb:,} MB: "
                    + name_tiles(lacking, 40)
                )
                raise _NotYetFetchedError

        try:
            return Terrain(table.sources(), mirror=table.mirror, _fetch=fetch, **options)
        except _NotYetFetchedError:
            return Terrain("flat", **options)

    def _settings(self) -> dict[str, str]:
        site, grid, resolution_m = self.study.site, self.study.grid, self.terrain.resolution_m
        ground = "flat" if resolution_m is None else f"{resolution_m:,.0f} m pixels"
        if resolution_m and (coarsest_m := self.terrain.coarsest_m or 0) > 1.5 * resolution_m:
            ground = f"{resolution_m:,.0f} to {coarsest_m:,.0f} m pixels"
        foot = "" if self.download else f", on ground at {self._foot.height_m[0]:,.0f} m"
        return {
            "Site": f"{site.name}, {name_position(site.latitude, site.longitude)}",
            "Antenna height": f"{site.height_m:g} m{foot}",
            "Propagation": f"{EDITION} at {self.model.frequency_ghz:g} GHz, for {self.time}",
            "Map": f"{grid.radius_km:g} km radius, {grid.cell_m:g} m cells",
            "Terrain": self.download or f"{ground}, read every {self.step_m:g} m",
        }

    def _assumptions(self) -> list[str]:
        terrain, propagation = self.study.terrain, self.study.propagation
        assumptions = []
        defaults = [
            words.format(getattr(propagation, key))
            for key, words in _DEFAULTS_THAT_MATTER.items()
            if key not in propagation.model_fields_set
        ]
        if defaults:
            assumptions.append(f"By default: {', '.join(defaults)}.")
        if terrain.sources() == ["flat"]:
            assumptions.append("The ground is flat, at sea level.")
        if terrain.zones == "auto":
            assumptions.append(
                "Sea, coastal land and inland are worked out from a 30″ land mask, large lakes "
                "and the terrain's heights."
            )
        elif isinstance(terrain.zones, str):
            assumptions.append(f"Every path is taken as {terrain.zones}, wherever the coast is.")
        assumptions += [
            self._clutter_assumption(),
            "Each cell has the loss of one path, to the nearest point of the nearest ray from the "
            f"site. Rays are a cell apart at the rim, and their points {self.step_m:g} m apart.",
        ]
        return assumptions

    def _clutter_assumption(self) -> str:
        clutter = self.study.terrain.clutter
        if clutter is None:
            if self.terrain.is_surface_model:
                return "The terrain is a surface model: its trees and buildings count as ground."
            return "No trees or buildings are added to the terrain."
        words = f"Clutter is read every {self.step_m:g} m, and is 0 m where it has no data."
        if clutter.land_cover is not None and not clutter.given("class_heights_m", "class_table"):
            words += " In ESA WorldCover's classes, trees are 15 m high and built-up land 10 m."
        return words

    def _warnings(self) -> list[str]:
        warnings = []
        if self.study.terrain.zones == "auto" and self._foot.zone[0] == Zone.SEA:
            warnings.append(
                "The site is on water. If it should not be, check its position and signs."
            )
        if self.study.terrain.clutter is not None and self.terrain.is_surface_model:
            warnings.append("Clutter is added to a surface model, which may count it twice.")
        resolution_m = self.terrain.coarsest_m
        if resolution_m and resolution_m > min(_COARSE_TERRAIN_M, 3 * self.grid.cell_m):
            warnings.append(
                f"The terrain is coarse: {resolution_m:,.0f} m pixels under {self.grid.cell_m:g} m "
                "cells. The map shows more detail than the terrain holds."
                if resolution_m > self.grid.cell_m
                else f"The terrain is coarse: its {resolution_m:,.0f} m pixels round off ridges."
            )
        return warnings
