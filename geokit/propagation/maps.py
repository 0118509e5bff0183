"""Path loss between a site and the cells of a map, by the sweep."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats, Integers, Records
from geokit.errors import InputError, require_range
from geokit.geo.grid import Grid
from geokit.propagation.fan import Fan
from geokit.propagation.p452.model import P452, check_height
from geokit.propagation.p452.records import PATH
from geokit.propagation.p452.sweep import sweep_rays
from geokit.terrain.terrain import LONGEST_STEP_M, Terrain
from geokit.workers import Workers

MOST_RAY_POINTS = 20_000_000_000


def check_ray_points(grid: Grid, step_m: float) -> None:
    """Refuse a sweep that would run for hours."""
    points = 2 * math.pi * grid.radius_m**2 / (grid.cell_m * step_m)
    if points > MOST_RAY_POINTS:
        raise InputError(
            f"step_m of {step_m:g} puts {points:,.0f} points on the map's rays, and the limit is "
            f"{MOST_RAY_POINTS:,}. Make it {math.ceil(step_m * points / MOST_RAY_POINTS)} or more."
        )


def default_step_m(terrain: Terrain, grid: Grid) -> float:
    """The terrain's resolution but 30 m at least, unless the cells are finer."""
    return float(min(max(round(terrain.resolution_m or 100), 30), grid.cell_m, LONGEST_STEP_M))


@dataclass(frozen=True)
class Sweep:
    """Paths from a site to far ends of one height, over the cells of a grid."""

    terrain: Terrain
    grid: Grid
    model: P452
    site_height_m: float
    far_height_m: float
    step_m: float
    workers: Workers
    site_transmits: bool = False

    def __post_init__(self) -> None:
        check_height("site_height_m", self.site_height_m)
        check_height("far_height_m", self.far_height_m)
        require_range("step_m", self.step_m, 1, LONGEST_STEP_M)
        check_ray_points(self.grid, self.step_m)
        if self.terrain.plane != self.grid.plane:
            raise InputError("The terrain and the grid must be made for the same site.")

    def loss_map_db(self, time_percent: float) -> Floats:
        """The loss to every cell as float32, with NaN beyond the radius."""
        self.model.check_percent(time_percent)
        fan = Fan(self.grid, self.step_m)

        def piece_loss_db(cells: Integers) -> Floats:
            paths, path = self._sweep(fan, cells)
            return self.model.losses(self.model.terms(paths), time_percent)["loss_db"][path]

        pieces = fan.share_out_map(self.workers)
        loss_db = np.full(self.grid.shape, np.nan, np.float32)
        outcomes = self.workers.map(piece_loss_db, pieces, f"Path loss at {self.far_height_m:g} m")
        for cells, values in zip(pieces, outcomes, strict=True):
            loss_db.reshape(-1)[cells] = values
        return loss_db

    def paths(self, rows: Integers, columns: Integers) -> Records:
        """The PATH records behind some of the map's cells, all within its radius."""
        fan = Fan(self.grid, self.step_m)
        cells = rows * self.grid.shape[1] + columns
        pieces = fan.share_out(cells)
        if sum(map(len, pieces)) < len(cells):
            raise InputError("A place lies beyond the map's radius.")
        found = np.empty(len(cells), PATH)
        outcomes = self.workers.map(lambda piece: self._sweep(fan, cells[piece]), pieces)
        for piece, (paths, path) in zip(pieces, outcomes, strict=True):
            found[piece] = paths[path]
        return found

    def _sweep(self, fan: Fan, cells: Integers) -> tuple[Records, Integers]:
        aim = fan.aim(cells)
        profiles = self.terrain.sample(aim.rays)
        heights_m = self.site_height_m, self.far_height_m
        paths = sweep_rays(
            profiles,
            aim.ray,
            aim.end,
            *heights_m,
            self.model.median_radius_km,
            site_transmits=self.site_transmits,
        )
        return paths, aim.path


def loss_map(
    terrain: Terrain,
    grid: Grid,
    model: P452,
    *,
    site_height_m: float,
    far_height_m: float,
    time_percent: float,
    site_transmits: bool = False,
    step_m: float | None = None,
    threads: int | None = None,
) -> Floats:
    """The basic transmission loss in dB between a site and every cell of a grid.

    Heights are above ground. The array is float32, with NaN beyond the grid's radius. By default
    the site receives, the terrain is read at its own resolution, and all cores work.
    """
    step_m = default_step_m(terrain, grid) if step_m is None else step_m
    sweep = Sweep(
        terrain, grid, model, site_height_m, far_height_m, step_m, Workers(threads), site_transmits
    )
    return sweep.loss_map_db(time_percent)
