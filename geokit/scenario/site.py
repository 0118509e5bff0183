"""The site, grid, terrain and model of a study, and what its result must say about them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.config.models import choose_model, refuse_unused_terrain, warn_of_idle_keys
from geokit.config.propagation import MODEL_KEYS, PRESCRIBED, AnyModelSection
from geokit.config.terrain import TerrainSection
from geokit.config.terrain_study import TerrainStudy
from geokit.errors import blame
from geokit.geo.polygons import to_wgs84, trace_cells
from geokit.geo.stations import make_stations
from geokit.propagation import P1546
from geokit.propagation.maps import (
    Subcells,
    Sweep,
    check_radius,
    check_ray_points,
    default_step_m,
    plan_subcells,
)
from geokit.propagation.model import RayPaths
from geokit.propagation.p452.model import P452
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths, terrain_step_m
from geokit.result import Layer, Raster, Result
from geokit.result.leaks import PLACES, draw_places, places_per_km2
from geokit.result.provenance import Ledger
from geokit.scenario.assumptions import (
    ON_WATER,
    has_relief,
    list_assumptions,
    list_settings,
    map_assumption,
    study_warnings,
)
from geokit.scenario.refractivity import Climate, find_climate
from geokit.terrain.copernicus import Copernicus
from geokit.terrain.profile import Zone
from geokit.terrain.terrain import StudyTerrain, Terrain
from geokit.terrain.tiles import Tile, name_tiles
from geokit.workers import Workers


class _NotYetFetchedError(Exception):
    """A dry run has come to terrain that it would have to download."""


class Scene(Ledger):
    """With `path`, an azimuth and a length in km, the terrain serves that path in place of the map.
    With no azimuth, it serves paths in any direction. Unless `mapped`, it says nothing of cells.
    A site that `may_float`, such as a ship, is not doubted for being on water.

    Where the study's loss is the one that its Recommendation prescribes, the ground is flat and
    serves only as a backdrop. The method then states its own model.
    """

    def __init__(
        self,
        study: TerrainStudy,
        workers: Workers,
        *,
        site_transmits: bool = False,
        path: tuple[float | None, float] | None = None,
        mapped: bool = True,
        may_float: bool = False,
    ) -> None:
        super().__init__(study, workers)
        self.study = study
        self.site_transmits = site_transmits
        site, terrain, propagation = study.site, study.terrain, study.propagation
        refuse_unused_terrain(propagation, terrain)
        self._choice = None
        if isinstance(propagation, AnyModelSection) and propagation.model != "P.452":
            with blame("propagation"):
                self._choice = choose_model(propagation)
        model = None if propagation.model == PRESCRIBED else self.model
        with blame("grid"):
            self.grid = study.grid.around(site.latitude, site.longitude)
            if model:
                check_radius(self.grid, model)
        # What a run would download. Only a dry run leaves it undone, and goes on over flat ground.
        self.download: str | None = None
        with blame("terrain"):
            self.terrain = self._read_terrain(path)
        self.step_m = terrain.step_m or default_step_m(self.terrain, self.grid)
        # A path that decides a verdict must not change with the map's cells.
        self.path_step_m = terrain.step_m or terrain_step_m(self.terrain)
        with blame("terrain"):
            check_ray_points(self.grid, self.step_m)
        self.subcells = None
        if study.grid.cell_value == "worst" and propagation.model == PRESCRIBED:
            self.warnings += warn_of_idle_keys(study, PRESCRIBED, "grid.cell_value")
        elif study.grid.cell_value == "worst" and path is None:
            with blame("grid"):
                self.subcells = plan_subcells(self.terrain, self.grid, self.path_step_m)
        self.files += self.terrain.files
        self.credits += self.terrain.credits
        # Paths in any direction have a step of their own.
        step_m = None if path and path[0] is None else self.step_m
        self.settings = list_settings(study, self.terrain, step_m, self.download)
        if not mapped:
            del self.settings["Map"]
        if choice := self._choice:
            self.files += choice.files
            self.assumptions += [self.model.note, *choice.assumptions]
        elif propagation.on_terrain:
            self.assumptions.append(self.model.note)
            self.enter_climate()
        if propagation.on_terrain:
            self.assumptions += list_assumptions(study, self.terrain, self.step_m)
            self.assumptions += [map_assumption(self.step_m, study.grid.cell_value)] * mapped
            self.warnings += self.terrain.warnings
            if terrain.zones == "auto" and self.terrain.site_zone == Zone.SEA and not may_float:
                self.warnings.append(ON_WATER)
        self.study_warnings = study_warnings(study, self.terrain)
        self.warnings += self.study_warnings.values()
        self.own_warnings = list(self.warnings)
        self._loss_maps: dict[tuple[float, float, Subcells | None], Floats] = {}
        self.leak_places = PLACES
        self._sampled_losses: dict[tuple[float, float], Floats] = {}

    @cached_property
    def climate(self) -> Climate:
        with blame("propagation"):
            return find_climate(self.study)

    @cached_property
    def model(self) -> Any:
        """A `P452`, unless an `AnyModelSection` names another `Model`.

        A prescribed study makes one only if it asks: its frequency may be outside P.452's range.
        """
        propagation = self.study.propagation
        climate = {} if self._choice else self.climate.values
        keys = {"frequency_ghz", *MODEL_KEYS["P.452"]} - {"time_percent", "refractivity_maps"}
        with blame("propagation"):
            values = propagation.model_dump(include=keys) | climate
            model = self._choice.model if self._choice else P452(**values)
            usual_m = 10.0  # Only the percentage is checked here: the far end is not yet known.
            model.check(usual_m, usual_m, propagation.percent)
        return model

    def enter_climate(self) -> None:
        """Say where ΔN and N₀ come from."""
        self.files += self.climate.files
        self.assumptions.append(self.climate.assumption)
        self.warnings += self.climate.warnings

    @cached_property
    def relief(self) -> Raster:
        return self.terrain.relief()

    def sweep(self, far_height_m: float, site_height_m: float | None = None) -> Sweep:
        heights_m = site_height_m or self.study.site.height_m, far_height_m
        return Sweep(
            self.terrain,
            self.grid,
            self.model,
            *heights_m,
            self.step_m,
            self.workers,
            self.site_transmits,
            self.subcells,
        )

    def measure_exactly(
        self,
        measure: Callable[[RayPaths], ArrayLike],
        azimuth_deg: Floats,
        distance_m: Floats,
        far_height_m: ArrayLike,
        site_height_m: float | None = None,
    ) -> Floats:
        """What `measure` finds on the exact path to each place, whatever cell holds it."""
        return measure_paths(
            measure,
            self.terrain,
            azimuth_deg,
            np.maximum(distance_m, SHORTEST_PATH_M),
            np.broadcast_to(np.asarray(far_height_m, float), np.shape(distance_m)),
            self.path_step_m,
            site_height_m or self.study.site.height_m,
            self.site_transmits,
            self.workers.threads,
        )

    def check_heights(self, far_height_m: ArrayLike, percents: Sequence[float | None] = ()) -> bool:
        """Refuse heights that do not suit the model, at the study's percentage or else `percents`.

        Returns whether P.1546 is run backwards, of which it warns.
        """
        ends_m = np.broadcast_arrays(self.study.site.height_m, far_height_m)
        sending_m, receiving_m = ends_m[:: 1 if self.site_transmits else -1]
        for percent in percents or [self.study.propagation.percent]:
            self.model.check(sending_m, receiving_m, percent)
        if not (isinstance(self.model, P1546) and (lower := sending_m < receiving_m).any()):
            return False
        self.warnings.append(
            f"P.1546 takes the transmitter, at {sending_m[lower][0]:g} m, as its base station, yet "
            f"the receiver is higher, at {receiving_m[lower][0]:g} m. The model is not reciprocal: "
            "if the higher antenna is the base, let that one transmit."
        )
        return True

    def loss_map_db(
        self, far_height_m: float, site_height_m: float | None = None, *, centres: bool = False
    ) -> Floats:
        """The map for one height, computed once. `site_height_m` replaces the site's own.

        With `centres`, cells have the loss at their centres, whatever `grid.cell_value` says.
        """
        sweep = self.sweep(far_height_m, site_height_m)
        if centres:
            sweep = replace(sweep, subcells=None)
        key = far_height_m, sweep.site_height_m, sweep.subcells
        if key not in self._loss_maps:
            with blame("terrain"):
                self._loss_maps[key] = sweep.loss_map_db(self.study.propagation.percent)
        return self._loss_maps[key]

    def under(self, far_height_m: float, level_db: float) -> Booleans:
        """The cells whose loss is under a level, whether a reader compares in 32 bits or 64."""
        return self.loss_map_db(far_height_m) < np.float64(level_db)

    def check_leak(
        self,
        name: str,
        zone: shapely.Geometry,
        excess_db: Callable[[RayPaths], Floats],
        far_height_m: float,
    ) -> None:
        """Measure what a zone on WGS 84 leaves out. `excess_db` is positive where it should be."""
        if has_relief(self.study):
            self._add_leak(
                name, zone, self.measure_exactly(excess_db, *self._samples, far_height_m)
            )

    def check_loss_leak(
        self,
        name: str,
        zone: shapely.Geometry,
        level_db: float,
        far_height_m: float,
        site_height_m: float | None = None,
    ) -> None:
        """As `check_leak`, for the zone in which the loss is under a level."""
        if not has_relief(self.study):
            return
        heights_m = far_height_m, site_height_m or self.study.site.height_m
        if heights_m not in self._sampled_losses:
            loss_db = partial(self.model.ray_loss_db, time_percent=self.study.propagation.percent)
            self._sampled_losses[heights_m] = self.measure_exactly(
                loss_db, *self._samples, *heights_m
            )
        self._add_leak(name, zone, level_db - self._sampled_losses[heights_m])

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        return draw_places(self.study.seed, self.grid.inner_radius_m, self.leak_places)

    def _add_leak(self, name: str, zone: shapely.Geometry, excess_db: Floats) -> None:
        shapely.prepare(zone)
        outside = ~shapely.intersects_xy(zone, *self.grid.plane.travel(*self._samples))
        per_km2 = places_per_km2(self._samples[1], self.grid.inner_radius_m, self.leak_places)
        self.leaks.add(name, excess_db, outside, 1 / per_km2)

    def trace(self, cells: Booleans) -> shapely.MultiPolygon:
        """Exactly the chosen cells, on WGS 84."""
        return to_wgs84([trace_cells(cells, self.grid.transform)], self.grid.crs)[0]

    def polar(self) -> tuple[Floats, Floats]:
        """Each cell's azimuth in degrees, and its distance in metres: NaN beyond the rim."""
        east_m, north_m = self.grid.offsets_m(*np.indices(self.grid.shape))
        # As in the sweep, the site's own cell stands for places some way off.
        distance_m = np.maximum(np.hypot(east_m, north_m), self.grid.cell_m / 4)
        distance_m[distance_m > self.grid.radius_m * (1 + 1e-9)] = np.nan
        return np.degrees(np.arctan2(east_m, north_m)) % 360, distance_m

    def rim_share(self, cells: Booleans) -> float:
        """How much of the map's rim the chosen cells take up."""
        return float(cells[self.grid.rim_cells()].mean())

    def raster(self, values: Floats, **labels: Any) -> Raster:
        return Raster(values=values, transform=self.grid.transform, crs=self.grid.crs, **labels)

    def loss_raster(self, far_height_m: float, marks: dict[str, float]) -> Raster:
        ends = [f"an antenna {far_height_m:g} m above the ground", self.study.site.name]
        start, end = ends[::-1] if self.site_transmits else ends
        propagation = self.study.propagation
        time = "" if propagation.percent is None else f"not exceeded for {propagation.time}, "
        return self.raster(
            self.loss_map_db(far_height_m),
            title=f"Path loss at {far_height_m:g} m",
            unit="dB",
            description=(
                f"Basic transmission loss from {start} to {end}, {time}at "
                f"{self.model.frequency_ghz:g} GHz ({self.model.edition})"
            ),
            harmful="low",
            marks=marks,
        )

    def result(self, answer: str, results: dict[str, Any], **parts: Any) -> Result:
        """A result with all that the scene knows. `parts` are its rasters, layers and the like."""
        study = self.study
        frequency_ghz = study.propagation.frequency_ghz
        site = make_stations(**study.site.model_dump(), frequency_ghz=frequency_ghz)
        layers = {"site": Layer(features=site, title="Site", kind="station")}
        filled = study.model_dump(mode="json", exclude_none=True)
        # A step that the study states serves both, so it cannot record two.
        if study.propagation.on_terrain and self.step_m == self.path_step_m:
            filled["terrain"]["step_m"] = self.step_m
        if study.propagation.model == "P.452":
            filled["propagation"] |= {"delta_n": self.model.delta_n, "n0": self.model.n0}
        own = {
            "title": study.title or f"{study.site.name}: {study.method} study",
            "layers": layers | parts.pop("layers", {}),
            "study": filled,
            "relief": self.relief,
        }
        return super().result(answer, results, **own | parts)

    def _read_terrain(self, path: tuple[float | None, float] | None) -> Terrain:
        site, table = self.study.site, self.study.terrain
        if not self.study.propagation.on_terrain:
            table = TerrainSection.model_validate({"source": "flat", "zones": "inland"})
        azimuth_deg, radius_km = path or (None, self.study.grid.radius_km)
        options: dict[str, Any] = {
            "latitude": site.latitude,
            "longitude": site.longitude,
            "radius_km": radius_km,
            "azimuth_deg": azimuth_deg,
            "threads": self.workers.threads,
            "survey": path is None,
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
            return StudyTerrain(table.sources(), mirror=table.mirror, fetch=fetch, **options)
        except _NotYetFetchedError:
            return StudyTerrain("flat", **options)
