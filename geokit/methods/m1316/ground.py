"""The loss from any place around the telescope, and the places from which calls are made."""

import math
from functools import cached_property, partial

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice
from geokit.methods.m1316.config import CallStudy
from geokit.methods.m1316.paths import GROWTH, BeamPaths, tabulate
from geokit.propagation.m1316 import M1316Loss
from geokit.propagation.p452.percentages import TIME_PERCENTS, table_rows
from geokit.result.provenance import Provenance
from geokit.scenario.deployment import ByPopulation
from geokit.scenario.refractivity import DEFAULT_REFRACTIVITY, find_refractivity
from geokit.scenario.site import Site

# Callers stand on a lattice no wider than this, each square of which has one cell's path.
_MOST_SQUARES_ACROSS = 400
# The prescribed loss is tabulated at distances evenly spaced in their logarithm.
_NEAREST_M, _DISTANCES = 10.0, 4000


class Ground:
    """Losses by the study's model, for the map's cells and for callers anywhere."""

    def __init__(self, study: CallStudy, site: Site) -> None:
        self._study, self._site = study, site
        section = study.propagation
        self._is_prescribed = section.is_prescribed
        refractivity = DEFAULT_REFRACTIVITY
        if "delta_n" in section.entry.key_names:
            refractivity = find_refractivity(
                site.grid.plane,
                # A model has entered its own refractivity already.
                site.provenance if section.is_prescribed else Provenance(),
                delta_n=section.delta_n,
                n0=section.n0,
                maps_path=section.refractivity_maps,
            )
        self.smooth = M1316Loss(
            frequency_ghz=study.propagation.frequency_ghz,
            telescope_height_m=study.site.height_m,
            terminal_height_m=study.system.height_m,
            # Beside a model it only ranks the channels, and each path has its own horizon.
            horizon_deg=study.telescope.horizon_elevation_deg if section.is_prescribed else 1,
            latitude=study.site.latitude,
            delta_n=refractivity["delta_n"],
            n0=refractivity["n0"],
        )
        radius_m = site.grid.inner_radius_m
        side_m = max(site.grid.cell_m, 2 * radius_m / _MOST_SQUARES_ACROSS)
        self.lattice = Lattice(site.grid.plane, radius_m, side_m)
        self.east_m, self.north_m = self.lattice.centres_m()
        self.on_map = np.hypot(self.east_m, self.north_m) <= radius_m
        # The beam's own traffic must not be thinned out over a map that is wider than the beam.
        own = study.restriction is not None and study.restriction.erlang is not None
        self.callers_km = min(radius_m / 1000, math.inf if own else study.traffic.beam_radius_km)
        self._distances_m = np.geomspace(_NEAREST_M, 1e7, _DISTANCES)

    @cached_property
    def map_db(self) -> Floats:
        if not self._is_prescribed:
            return self._site.loss_map_db(self._study.system.height_m)
        loss_db = self.smooth.loss_db(
            self._distances_m / 1000, self._study.propagation.time_percent
        )
        return np.interp(self._site.polar()[1], self._distances_m, loss_db).astype(np.float32)

    @property
    def _centres_db(self) -> Floats:
        """Worst cells only enlarge the drawn zones. They must not lower the level."""
        if not self._is_prescribed:
            return self._site.loss_map_db(self._study.system.height_m, centres=True)
        return self.map_db

    @cached_property
    def square_db(self) -> Floats:
        """The map's loss for each square of the lattice, and last for anywhere off the map."""
        loss_db = np.full(self.lattice.count + 1, np.inf)
        loss_db[:-1][self.on_map] = self._centres_db[self._cells]
        return loss_db

    def paths(
        self, east_m: Floats, north_m: Floats, percent: Floats
    ) -> tuple[Floats, Floats | float]:
        """The loss from callers anywhere, and its elevation at the telescope. No cell matters."""
        if not self._is_prescribed:
            return _look_up(self._beam.table, self._beam.columns(east_m, north_m), percent)
        ratio = np.maximum(np.hypot(east_m, north_m), _NEAREST_M) / _NEAREST_M
        steps = np.log(ratio) / math.log(self._distances_m[1] / _NEAREST_M)
        column = np.minimum(np.rint(steps).astype(np.int64), _DISTANCES - 1)
        return _between_rows(self._smooth_table, column, percent), 0.0

    def zone_paths(
        self, east_m: Floats, north_m: Floats, percent: Floats
    ) -> tuple[Floats, Floats | float]:
        """As `paths`, but with a square's own path where the cells are finer than the radials."""
        loss_db, arrival_deg = self.paths(east_m, north_m, percent)
        if isinstance(arrival_deg, np.ndarray):
            column = self._columns[self.lattice.numbers_at(east_m, north_m)]
            own = (column >= 0) & (GROWTH * np.hypot(east_m, north_m) > self._site.grid.cell_m)
            loss_db[own], arrival_deg[own] = _look_up(self._square_table, column[own], percent[own])
        return loss_db, arrival_deg

    def prepare(self) -> None:
        """Do the work that the threads would otherwise each begin."""
        _ = self.square_db
        if self._is_prescribed:
            _ = self._smooth_table
            return
        _ = self._beam
        if self._study.restriction is not None:
            _ = self._square_table, self._columns

    @cached_property
    def _cells(self) -> tuple[Integers, Integers]:
        degrees = self.lattice.plane.to_degrees(self.east_m[self.on_map], self.north_m[self.on_map])
        return self._site.grid.cells_at(*degrees)

    @cached_property
    def _columns(self) -> Integers:
        return np.r_[np.where(self.on_map, np.cumsum(self.on_map) - 1, -1), -1]

    @cached_property
    def _smooth_table(self) -> Floats:
        return self.smooth.loss_db(self._distances_m / 1000, TIME_PERCENTS[:, None])

    @cached_property
    def _beam(self) -> BeamPaths:
        with blame("terrain"):
            return BeamPaths(self._study, self._site)

    @cached_property
    def _square_table(self) -> Floats:
        sweep = self._site.sweep(self._study.system.height_m)
        return sweep.at_cells(partial(tabulate, self._site.model), *self._cells)

    def weights(self) -> Floats:
        """How likely a call is to come from each square."""
        restriction = self._study.restriction
        near = self.on_map & (np.hypot(self.east_m, self.north_m) <= 1000 * self.callers_km)
        if not near.any():
            raise InputError(
                "grid.cell_m is too coarse to place callers within the beam. Lower it."
            )
        if restriction is None or restriction.population is None:
            return near.astype(float)
        with blame("restriction.population"):
            population = restriction.population.build(self._site.provenance)
            callers = ByPopulation(population=population, coast=self._site.terrain.coast)
            people = callers.counts(self.lattice)
        if not people[near].any():
            raise InputError(f"restriction.population puts nobody within {self.callers_km:.0f} km.")
        return people * near


def _between_rows(table: Floats, column: Integers, percent: Floats) -> Floats:
    row, share = table_rows(percent)
    return table[row, column] * (1 - share) + table[row + 1, column] * share


def _look_up(table: Floats, column: Integers, percent: Floats) -> tuple[Floats, Floats]:
    """A call arrives over the telescope's horizon, but no lower than equation (10) has it."""
    return _between_rows(table, column, percent), np.maximum(table[-1, column], 0)
