"""Which ray from the site, and which point on it, stands for each cell of a map."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.geo.grid import Grid
from geokit.terrain.profile import Rays
from geokit.terrain.sampling import SHORT_RAY_STEPS
from geokit.terrain.terrain import count_steps
from geokit.workers import Workers

# A piece of work is a wedge of about this many ray points, which fit in the processor's cache.
_PIECE_POINTS = 200_000
_BAND_CELLS = 100_000

# Rows of a first cell and a count. A list of the cells themselves would be as large as the map.
Runs: TypeAlias = Integers


@dataclass(frozen=True)
class Aim:
    """Rays, and the paths on them: a ray and an end point, sorted. Each cell has one `path`."""

    rays: Rays
    ray: Integers
    end: Integers
    path: Integers


class Fan:
    """Rays one cell apart at the calculation radius.

    A cell takes the nearest point of the nearest ray.

    Close to the site, rounding to a step would change the distance too much, so each cell there
    has a ray of its own. Cells are numbered as in the flattened raster.
    """

    def __init__(self, grid: Grid, step_m: float) -> None:
        self.grid = grid
        self.step_m = step_m
        self.ray_count = math.ceil(2 * math.pi * grid.radius_m / grid.cell_m)
        most_rays = min(_PIECE_POINTS * step_m / grid.radius_m, self.ray_count / 16)
        # Wedges are numbered in 16 bits, which sort in linear time.
        self._wedge_rays = max(int(most_rays), math.ceil(self.ray_count / 60_000))
        self._near = math.ceil(self.ray_count / self._wedge_rays)
        self._outside = self._near + 1

    def share_out(self, cells: Integers) -> list[Integers]:
        """Cut cells into pieces of work for `aim`. A piece lists places in `cells`."""
        wedges = self._wedges(*np.divmod(cells, self.grid.shape[1]))
        return list(map(unfold, self._pieces([self._runs(wedges, 0)])))

    def share_out_map(self, workers: Workers) -> list[Runs]:
        """Cut all the cells within the radius into pieces of work, to `unfold` for `aim`."""
        height, width = self.grid.shape
        band = max(1, _BAND_CELLS // width)

        def band_runs(top: int) -> tuple[Integers, Runs]:
            rows = np.arange(top, min(top + band, height))
            return self._runs(self._wedges(rows[:, None], np.arange(width)).ravel(), top * width)

        return self._pieces(list(workers.map(band_runs, range(0, height, band))))

    def aim(self, cells: Integers) -> Aim:
        """The paths for the cells of one piece."""
        azimuth_deg, distance_m = self._polar(
            *np.divmod(cells.astype(np.int64), self.grid.shape[1])
        )
        latitude = self.grid.plane.latitude
        if self._steps(distance_m[0]) < SHORT_RAY_STEPS:
            # The site's own cell stands for places some way off, and no path has zero length.
            distance_m = np.maximum(distance_m, self.grid.cell_m / 4)
            end = count_steps(distance_m, self.step_m)
            each = np.arange(len(cells))
            return Aim(Rays(latitude, azimuth_deg, distance_m / end, end), each, end, each)
        end = self._steps(distance_m).astype(np.int64)
        span = end.max() + 1
        number = self._ray_numbers(azimuth_deg)
        # A wedge has few points, so marking those in use is quicker than sorting the cells.
        points = (number - (first := number.min())) * span + end
        place = np.zeros(points.max() + 1, np.int32)
        place[points] = 1
        used = np.flatnonzero(place.astype(bool))
        place[used] = np.arange(len(used))
        path, number = place[points], used // span
        end, number = used - number * span, number + first
        is_last = np.diff(number, append=-1) != 0
        ray_azimuth_deg = number[is_last] * 360 / self.ray_count
        rays = Rays(
            latitude, ray_azimuth_deg, np.full(is_last.sum(), float(self.step_m)), end[is_last]
        )
        return Aim(rays, np.cumsum(is_last) - is_last, end, path)

    def distance_m(self, cells: Integers) -> Floats:
        """To each cell's own centre, for a model that needs no ray."""
        _, distance_m = self._polar(*np.divmod(cells.astype(np.int64), self.grid.shape[1]))
        return np.maximum(distance_m, self.grid.cell_m / 4)

    def _polar(self, rows: Integers, columns: Integers) -> tuple[Floats, Floats]:
        east, north = self.grid.offsets_m(rows, columns)
        return np.arctan2(east, north) * (180 / math.pi), np.sqrt(east * east + north * north)

    def _steps(self, distance_m: Floats) -> Floats:
        return np.rint(distance_m / self.step_m)

    def _ray_numbers(self, azimuth_deg: Floats) -> Integers:
        number = np.rint(azimuth_deg * (self.ray_count / 360)).astype(np.int64)
        return np.where(number < 0, number + self.ray_count, number)

    def _wedges(self, rows: Integers, columns: Integers) -> Integers:
        azimuth_deg, distance_m = self._polar(rows, columns)
        wedges = (self._ray_numbers(azimuth_deg) // self._wedge_rays).astype(np.uint16)
        wedges[self._steps(distance_m) < SHORT_RAY_STEPS] = self._near
        wedges[distance_m > self.grid.radius_m * (1 + 1e-9)] = self._outside
        return wedges

    def _runs(self, wedges: Integers, first: int) -> tuple[Integers, Runs]:
        """The runs of neighbours in one wedge, and the wedge of each."""
        starts = np.flatnonzero(np.append(len(wedges) > 0, wedges[1:] != wedges[:-1]))
        lengths = np.diff(starts, append=len(wedges))
        return wedges[starts], np.column_stack([starts + first, lengths]).astype(np.uint32)

    def _pieces(self, bands: list[tuple[Integers, Runs]]) -> list[Runs]:
        wedges, runs = (np.concatenate(parts) for parts in zip(*bands, strict=True))
        stops = np.cumsum(np.bincount(wedges, minlength=self._outside))[: self._outside]
        *far, near, _ = np.split(runs[np.argsort(wedges, kind="stable")], stops)
        parts = 1 + int(near[:, 1].sum()) * SHORT_RAY_STEPS // _PIECE_POINTS
        return [piece for piece in (*np.array_split(near, parts), *far) if len(piece)]


def unfold(runs: Runs) -> Integers:
    """Every number in some runs."""
    starts, lengths = runs.astype(np.int64).T
    return np.repeat(starts + lengths - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
