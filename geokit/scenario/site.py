"""One station with the terrain, grid and model around it, and the paths that end there."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.errors import blame, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane
from geokit.propagation.maps import (
    Subcells,
    Sweep,
    check_radius,
    check_ray_points,
    default_step_m,
    plan_subcells,
)
from geokit.propagation.model import Model
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths, terrain_step_m
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice, Raster
from geokit.result.leaks import PLACES, draw_places, places_per_km2
from geokit.result.provenance import Provenance
from geokit.scenario import assumptions
from geokit.scenario.propagation import Propagation
from geokit.scenario.scenario import Scenario
from geokit.scenario.terrain import NotYetFetchedError, PreparedTerrain
from geokit.terrain import Terrain, Zone
from geokit.terrain.moved import MovedTerrain

# Serves to check a model's other settings before the far end's height is known.
_USUAL_HEIGHT_M = 10.0


class _Relief:
    """The terrain's relief, made at the first call. A provenance that holds it holds no maps."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._made: Raster | None = None

    def __call__(self) -> Raster:
        if self._made is None:
            self._made = self._terrain.relief()
        return self._made


class Site:
    """A station of a scenario, ready for maps and for exact paths.

    Args:
        provenance: Gains what the site reads and assumes.
        frequency_ghz: In place of the scenario's.
        path: An azimuth and a length in km. The terrain then serves that path in place of the map
            or, with no azimuth, paths in any direction.
        mapped: If false, the provenance says nothing of cells.
        terrain: Terrain that is already read for this place.
        may_float: If true, as for a ship, there is no warning that the site is on water.

    Attributes:
        step_m, path_step_m: The spacing of points on the map's rays, and on exact paths.
        download: What a run would download. A dry run goes on over flat ground in its place.
    """

    def __init__(
        self,
        scenario: Scenario,
        provenance: Provenance,
        *,
        name: str,
        latitude: float,
        longitude: float,
        height_m: float,
        frequency_ghz: float | None = None,
        site_transmits: bool = False,
        path: tuple[float | None, float] | None = None,
        mapped: bool = True,
        may_float: bool = False,
        terrain: Terrain | None = None,
    ) -> None:
        self.scenario, self.provenance, self.workers = scenario, provenance, scenario.workers
        self.name, self.height_m, self.site_transmits = name, height_m, site_transmits
        propagation = scenario.propagation
        frequency_ghz = propagation.frequency_ghz if frequency_ghz is None else frequency_ghz
        assert frequency_ghz is not None
        self.frequency_ghz, self.percent = frequency_ghz, propagation.percent
        with blame("grid"):
            self.grid = scenario.cells.around(latitude, longitude)
        self._model = self._make_model() if propagation.kind else None
        self.download: str | None = None
        with blame("terrain"):
            self.terrain = terrain or self._read_terrain(latitude, longitude, path)
            self.step_m = scenario.terrain.step_m or default_step_m(self.terrain, self.grid)
            check_ray_points(self.grid, self.step_m)
        # A path that decides a verdict must not change with the map's cells.
        self.path_step_m = scenario.terrain.step_m or terrain_step_m(self.terrain)
        self.subcells = None
        if scenario.cells.cell_value == "worst" and self._model is None:
            provenance.warn(assumptions.idle_key_warning("prescribed", "grid.cell_value"))
        elif scenario.cells.cell_value == "worst" and path is None:
            with blame("grid"):
                self.subcells = plan_subcells(self.terrain, self.grid, self.path_step_m)
        # Paths in any direction have a step of their own.
        self._enter_settings(None if path and path[0] is None else self.step_m, mapped)
        self._enter_terrain(mapped, may_float)
        self.relief = _Relief(self.terrain)
        self.leak_places = PLACES
        self._loss_maps: dict[tuple[float, float, Subcells | None], Floats] = {}
        self._sampled_losses: dict[tuple[float, float], Floats] = {}
        self._limits_sampled: set[tuple[float, float]] = set()

    @property
    def model(self) -> Model:
        if self._model is None:
            raise TypeError("The loss is prescribed, so the method must work it out itself.")
        return self._model

    @property
    def longest_km(self) -> float:
        return min(LARGEST_RADIUS_KM, self.model.longest_km)

    def retuned(self, frequency_ghz: float) -> "Site":
        """The same site on the same terrain, at another frequency."""
        site = copy(self)._tuned(frequency_ghz)
        self.provenance.warnings += assumptions.scenario_warnings(
            self.scenario, self.terrain, frequency_ghz
        )
        return site

    def by_model(self, propagation: Propagation) -> "Site":
        """The same site on the same terrain with another model, and a provenance of its own."""
        site = copy(self)
        site.scenario = replace(self.scenario, propagation=propagation)
        site.provenance, site.percent = Provenance(), propagation.percent
        return site._tuned(self.frequency_ghz)

    def reaching(self, distance_m: float) -> "Site":
        """The same site for exact paths that may end beyond its map. It makes no maps itself."""
        if distance_m <= self.grid.radius_m:
            return self
        site, plane = copy(self), self.grid.plane
        with blame("terrain"):
            path = None, distance_m / 1000
            site.terrain = site._read_terrain(plane.latitude, plane.longitude, path)
        site._enter_terrain(mapped=False, may_float=False)
        return site

    def moved(
        self, name: str, plane: Plane, height_m: float, frequency_ghz: float, *, transmits: bool
    ) -> "Site":
        """Another station within this one's terrain, which then serves its exact paths too."""
        other, place = copy(self), {"latitude": plane.latitude, "longitude": plane.longitude}
        other.name, other.height_m, other.site_transmits = name, height_m, transmits
        other.grid = self.scenario.cells.around(**place)
        other.terrain = MovedTerrain(self.terrain, plane)
        return other._tuned(frequency_ghz)

    def _tuned(self, frequency_ghz: float) -> "Site":
        """For a new copy, which must not keep the model and the losses of its original."""
        self.frequency_ghz, self._loss_maps, self._sampled_losses = frequency_ghz, {}, {}
        self._model, self._limits_sampled = self._make_model(), set()
        return self

    def sweep(self, far_height_m: float, site_height_m: float | None = None) -> Sweep:
        heights_m = site_height_m or self.height_m, far_height_m
        sweep = Sweep(
            self.terrain,
            self.grid,
            self.model,
            *heights_m,
            self.step_m,
            self.workers,
            self.site_transmits,
            self.subcells,
        )
        if self.model.path_limits and heights_m not in self._limits_sampled:
            self._limits_sampled.add(heights_m)
            self._sample_limits(*heights_m)
        return sweep

    def _sample_limits(self, site_height_m: float, far_height_m: float) -> None:
        """On a sample of the map's paths, since all of them would double the map's time."""
        model, (azimuth_deg, distance_m) = self.model, self._samples
        with blame("terrain"):
            found = measure_paths(
                partial(model.ray_limits, time_percent=self.percent),
                self.terrain,
                azimuth_deg,
                np.maximum(distance_m, self.grid.cell_m / 4),
                np.full(len(distance_m), far_height_m),
                self.step_m,
                site_height_m,
                self.site_transmits,
                self.workers.threads,
            )
        per_km2 = places_per_km2(distance_m, self.grid.inner_radius_m, self.leak_places)
        limits = dict(zip(model.path_limits, found > 0, strict=True))
        self.provenance.limit_shares.add(limits, 1 / per_km2, self.step_m)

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
            site_height_m or self.height_m,
            self.site_transmits,
            self.workers.threads,
        )

    def check_heights(self, far_height_m: ArrayLike, percents: Sequence[float | None] = ()) -> bool:
        """Refuse heights that do not suit the model, at the maps' percentage or else `percents`.

        Returns whether a model that is not reciprocal is run backwards, of which it warns.
        """
        sending_m, receiving_m = np.broadcast_arrays(self.height_m, far_height_m)
        if not self.site_transmits:
            sending_m, receiving_m = receiving_m, sending_m
        for percent in percents or [self.percent]:
            self.model.check(sending_m, receiving_m, percent)
            self.provenance.warnings += self.model.time_warnings(percent)
        lower = sending_m < receiving_m
        if self.model.is_reciprocal or not lower.any():
            return False
        self.provenance.warn(
            Notice(
                "model-not-reciprocal",
                f"{self.scenario.propagation.name} takes the transmitter, at "
                f"{sending_m[lower][0]:g} m, as its base station, yet the receiver is higher, at "
                f"{receiving_m[lower][0]:g} m. The model is not reciprocal.",
                "Compare with P.452 or, if the method allows it, let the higher antenna transmit.",
            )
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
                self._loss_maps[key] = sweep.loss_map_db(self.percent)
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
        if self.scenario.has_relief:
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
        if not self.scenario.has_relief:
            return
        heights_m = far_height_m, site_height_m or self.height_m
        if heights_m not in self._sampled_losses:
            loss_db = partial(self.model.ray_loss_db, time_percent=self.percent)
            self._sampled_losses[heights_m] = self.measure_exactly(
                loss_db, *self._samples, *heights_m
            )
        self._add_leak(name, zone, level_db - self._sampled_losses[heights_m])

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        return draw_places(self.scenario.seed, self.grid.inner_radius_m, self.leak_places)

    def _add_leak(self, name: str, zone: shapely.Geometry, excess_db: Floats) -> None:
        shapely.prepare(zone)
        outside = ~shapely.intersects_xy(zone, *self.grid.plane.travel(*self._samples))
        per_km2 = places_per_km2(self._samples[1], self.grid.inner_radius_m, self.leak_places)
        self.provenance.leaks.add(name, excess_db, outside, 1 / per_km2)

    def polar(self) -> tuple[Floats, Floats]:
        """Each cell's azimuth in degrees, and its distance in metres: NaN beyond the radius."""
        east_m, north_m = self.grid.offsets_m(*np.indices(self.grid.shape))
        # As in the sweep, the site's own cell stands for places some way off.
        distance_m = np.maximum(np.hypot(east_m, north_m), self.grid.cell_m / 4)
        distance_m[distance_m > self.grid.radius_m * (1 + 1e-9)] = np.nan
        return np.degrees(np.arctan2(east_m, north_m)) % 360, distance_m

    def raster(self, values: Floats, **labels: Any) -> Raster:
        return Raster(values=values, transform=self.grid.transform, crs=self.grid.crs, **labels)

    def loss_raster(self, far_height_m: float, marks: dict[str, float]) -> Raster:
        ends = [f"an antenna {far_height_m:g} m above the ground", self.name]
        start, end = ends[::-1] if self.site_transmits else ends
        propagation = self.scenario.propagation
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

    def _make_model(self) -> Model:
        made = Provenance()
        with blame("propagation"):
            model = self.scenario.propagation.make(self.frequency_ghz, self.grid.plane, made)
            require_range("frequency_ghz", self.frequency_ghz, *model.frequencies_ghz)
            model.check(
                np.clip(_USUAL_HEIGHT_M, *model.transmitter_heights_m),
                np.clip(_USUAL_HEIGHT_M, *model.receiver_heights_m),
                self.percent,
            )
        with blame("grid"):
            check_radius(self.grid, model)
        self.provenance.files += made.files
        self.provenance.assumptions += [*model.assumptions(), *made.assumptions]
        self.provenance.warnings += [*model.warnings(), *made.warnings]
        self.provenance.warnings += model.time_warnings(self.percent)
        return model

    def _read_terrain(
        self, latitude: float, longitude: float, path: tuple[float | None, float] | None
    ) -> Terrain:
        prepared = self.scenario.terrain_in_use
        azimuth_deg, radius_km = path or (None, self.scenario.cells.radius_km)
        disc = latitude, longitude, radius_km, self.workers
        try:
            return prepared.around(*disc, azimuth_deg=azimuth_deg, survey=path is None)
        except NotYetFetchedError as lacking:
            self.download = str(lacking)
        flat = PreparedTerrain("flat", zones=prepared.zones, clutter=prepared.clutter, keep_mb=0)
        return flat.around(*disc, azimuth_deg=azimuth_deg, survey=path is None)

    def _enter_settings(self, step_m: float | None, mapped: bool) -> None:
        scenario, settings = self.scenario, self.provenance.settings
        settings |= assumptions.site_settings(
            scenario, self.name, self.height_m, self.terrain, is_fetched=not self.download
        )
        settings["Propagation"] = assumptions.propagation_setting(
            scenario, f"{self.frequency_ghz:g} GHz"
        )
        if mapped:
            settings["Map"] = assumptions.map_setting(scenario)
        if scenario.propagation.on_terrain:
            settings["Terrain"] = self.download or assumptions.terrain_setting(self.terrain, step_m)

    def _enter_terrain(self, mapped: bool, may_float: bool) -> None:
        scenario, provenance, terrain = self.scenario, self.provenance, self.terrain
        provenance.files += terrain.files
        provenance.credits += terrain.credits
        provenance.leaks.worst_cells = scenario.cells.cell_value == "worst"
        if scenario.propagation.on_terrain:
            provenance.assumptions += assumptions.terrain_assumptions(
                scenario, terrain, self.step_m
            )
            if mapped:
                provenance.assume(
                    assumptions.map_assumption(self.step_m, scenario.cells.cell_value)
                )
            provenance.warnings += terrain.warnings
            if scenario.terrain.zones == "auto" and terrain.site_zone == Zone.SEA and not may_float:
                provenance.warn(assumptions.ON_WATER)
        provenance.warnings += assumptions.scenario_warnings(scenario, terrain, self.frequency_ghz)
