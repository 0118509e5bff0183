"""Path loss between a site and the cells of a map, by the sweep."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.grid import MOST_CELLS, Grid
from geokit.propagation.fan import Fan, unfold
from geokit.propagation.model import Model, check_height
from geokit.propagation.p525 import P525
from geokit.propagation.places import terrain_step_m
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.terrain import LONGEST_STEP_M, Terrain
from geokit.workers import Workers

MOST_RAY_POINTS = 20_000_000_000
# A fan numbers its cells in 32 bits.
_MOST_SUBCELLS = 10 * MOST_CELLS


def check_ray_points(grid: Grid, step_m: float) -> None:
    """Refuse a sweep that would run for hours."""
    points = 2 * math.pi * grid.radius_m**2 / (grid.cell_m * step_m)
    if points > MOST_RAY_POINTS:
        raise InputError(
            f"step_m of {step_m:g} puts {points:,.0f} points on the map's rays, and the limit is "
            f"{MOST_RAY_POINTS:,}. Make it {math.ceil(step_m * points / MOST_RAY_POINTS)} or more."
        )


def check_radius(grid: Grid, model: Model) -> None:
    if grid.radius_m > 1000 * model.longest_km:
        raise InputError(
            f"radius_km is {grid.radius_m / 1000:g}, and {model.edition} reaches "
            f"{model.longest_km:g} km. Make it that or less."
        )


def default_step_m(terrain: Terrain, grid: Grid) -> float:
    """The terrain's resolution but 30 m at least, unless the cells are finer."""
    return float(min(terrain_step_m(terrain), grid.cell_m))


class Subcells(NamedTuple):
    """The points that find a cell's worst value: so many to a side, on paths with this step."""

    side: int
    step_m: float


def plan_subcells(terrain: Terrain, grid: Grid, step_m: float) -> Subcells:
    """As close together as the terrain's pixels. The count is odd, and 3 at least."""
    apart_m = max(terrain_step_m(terrain), step_m)
    side = max(2 * math.ceil((grid.cell_m / apart_m - 1) / 2) + 1, 3)
    if (points := math.prod(grid.shape) * side**2) > _MOST_SUBCELLS:
        raise InputError(
            f'cell_value = "worst" needs {points:,} points, and the limit is {_MOST_SUBCELLS:,}. '
            "Make radius_km smaller, or terrain.step_m longer."
        )
    check_ray_points(grid.subdivided(side), step_m)
    return Subcells(side, step_m)


@dataclass(frozen=True)
class Sweep:
    """Paths from a site to far ends of one height, over the cells of a grid.

    With `subcells`, `loss_map_db` and `highest_of` give each cell its worst value over those
    points, and over the points just outside it.
    """

    terrain: Terrain
    grid: Grid
    model: Model
    site_height_m: float
    far_height_m: float
    step_m: float
    workers: Workers
    site_transmits: bool = False
    subcells: Subcells | None = None

    def __post_init__(self) -> None:
        check_height("site_height_m", self.site_height_m)
        check_height("far_height_m", self.far_height_m)
        require_range("step_m", self.step_m, 1, LONGEST_STEP_M)
        check_ray_points(self.grid, self.step_m)
        check_radius(self.grid, self.model)
        if self.terrain.plane != self.grid.plane:
            raise InputError("The terrain and the grid must be made for the same site.")

    def check(self, time_percent: float | None) -> None:
        """Refuse heights or a percentage that the model does not cover."""
        near_m, far_m = self.site_height_m, self.far_height_m
        ends_m = (near_m, far_m) if self.site_transmits else (far_m, near_m)
        self.model.check(*ends_m, time_percent)

    def loss_map_db(self, time_percent: float | None) -> Floats:
        """The loss to every cell as float32, with NaN beyond the radius."""
        self.check(time_percent)
        model = self.model

        def loss_db(fan: Fan, cells: Integers) -> Floats:
            if type(model) is P525:
                return model.loss_db(fan.distance_m(cells), self.far_height_m - self.site_height_m)
            paths, path = self._aim(fan, cells)
            return model.ray_loss_db(paths, time_percent)[path]

        return self._fill(loss_db, np.minimum)

    def map_of(self, value_of: Callable[[RayPaths], Floats]) -> Floats:
        """Any value of a path, for the centre of every cell."""
        return self._fill(partial(self._values, value_of))

    def highest_of(self, level_of: Callable[[RayPaths], Floats]) -> Floats:
        """A level of a path, of which more is worse, for every cell."""
        return self._fill(partial(self._values, level_of), np.maximum)

    def highest_of_each(self, levels_of: Callable[[RayPaths], Floats], count: int) -> Floats:
        """As `highest_of`, for so many levels of each path, which are rows. Each gets a map."""
        return self._fill(partial(self._values, levels_of), np.maximum, (count,))

    def _values(self, value_of: Callable[[RayPaths], Floats], fan: Fan, cells: Integers) -> Floats:
        paths, path = self._aim(fan, cells)
        return value_of(paths)[..., path]

    def _fill(
        self,
        values_at: Callable[[Fan, Integers], Floats],
        worse: np.ufunc | None = None,
        maps: tuple[int, ...] = (),
    ) -> Floats:
        filled = np.full((*maps, *self.grid.shape), np.nan, np.float32)
        flat = filled.reshape(math.prod(maps), -1)
        for cells, values in self._pieces(Fan(self.grid, self.step_m), values_at):
            for own, found in zip(flat, np.atleast_2d(values), strict=True):
                own[cells] = found
        if worse is None or self.subcells is None:
            return filled
        (side, step_m), (height, width) = self.subcells, self.grid.shape
        fine = self.grid.subdivided(side)
        for cells, values in self._pieces(Fan(fine, step_m), values_at):
            rows, columns = np.divmod(cells, fine.shape[1])
            levels = np.atleast_2d(values).astype(np.float32)
            # No point lies on a cell's edge, so the outermost ones count on both sides of it.
            for down, right in product((-1, 1), repeat=2):
                row = np.clip((rows + down) // side, 0, height - 1)
                column = np.clip((columns + right) // side, 0, width - 1)
                with np.errstate(invalid="ignore"):  # Cells beyond the radius stay NaN.
                    for own, found in zip(flat, levels, strict=True):
                        worse.at(own, row * width + column, found)
        return filled

    def _pieces(
        self, fan: Fan, values_at: Callable[[Fan, Integers], Floats]
    ) -> Iterator[tuple[Integers, Floats]]:
        pieces = fan.share_out_map(Workers(self.workers.threads))
        label = f"Path loss at {self.far_height_m:g} m"
        outcomes = self.workers.map(lambda runs: values_at(fan, unfold(runs)), pieces, label)
        return zip(map(unfold, pieces), outcomes, strict=True)

    def at_cells(
        self, measure: Callable[[RayPaths], Floats], rows: Integers, columns: Integers
    ) -> Floats:
        """What `measure` finds on the paths of some cells, which are its last axis."""
        fan, cells = Fan(self.grid, self.step_m), rows * self.grid.shape[1] + columns
        pieces = fan.share_out(cells)
        if sum(map(len, pieces)) < len(cells):
            raise InputError("A place lies beyond the map's radius.")

        def measure_piece(piece: Integers) -> Floats:
            paths, path = self._aim(fan, cells[piece])
            return measure(paths)[..., path]

        found = np.empty(0)
        for piece, values in zip(pieces, self.workers.map(measure_piece, pieces), strict=True):
            if not found.size:
                found = np.empty((*values.shape[:-1], len(cells)), values.dtype)
            found[..., piece] = values
        return found

    def _aim(self, fan: Fan, cells: Integers) -> tuple[RayPaths, Integers]:
        """The paths for one piece, and which of them each cell has."""
        aim = fan.aim(cells)
        heights_m = self.site_height_m, np.full(len(aim.rays.last), self.far_height_m, float)
        profiles = self.terrain.sample(aim.rays)
        return RayPaths(profiles, aim.ray, aim.end, *heights_m, self.site_transmits), aim.path


def loss_map(
    terrain: Terrain,
    grid: Grid,
    model: Model,
    *,
    site_height_m: float,
    far_height_m: float,
    time_percent: float | None = None,
    site_transmits: bool = False,
    step_m: float | None = None,
    threads: int | None = None,
) -> Floats:
    """The basic transmission loss in dB between a site and every cell of a grid.

    Heights are above ground. The array is float32, with NaN beyond the grid's radius. By default
    the site receives, the terrain is read at its own resolution, and all cores work. P.452 and
    P.1546 need a `time_percent`. P.525 reads no heights, so a "flat" terrain will do for it.
    """
    step_m = default_step_m(terrain, grid) if step_m is None else step_m
    sweep = Sweep(
        terrain, grid, model, site_height_m, far_height_m, step_m, Workers(threads), site_transmits
    )
    return sweep.loss_map_db(time_percent)
