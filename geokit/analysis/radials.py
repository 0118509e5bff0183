"""Exact paths along radials from a site, for figures that must not depend on a map's cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.analysis.zones import trace_zone
from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.polygons import repair, to_wgs84, trace_over
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site
from geokit.terrain.profile import RayProfiles, Rays
from geokit.workers import Workers

_PIECE_POINTS = 200_000


@dataclass(frozen=True)
class Radials:
    """Places on some rising azimuths, out to `radius_m`. Values have a row for each azimuth.

    Near the site, each place is `growth` further out than the last, as a share of its distance.
    Further out there is one at each step of the terrain, unless they are `thinned` to that share.
    """

    site: Site
    azimuth_deg: Floats
    radius_m: float
    growth: float = 0.1
    thinned: bool = False

    @cached_property
    def distance_m(self) -> Floats:
        return np.r_[self._near_m, self._ends * self.site.path_step_m]

    def measure(
        self,
        measure: Callable[[RayPaths], ArrayLike],
        far_height_m: float,
        site_height_m: float | None = None,
    ) -> Floats:
        """What `measure` finds on each path. The last two axes are azimuth and distance."""
        azimuth_deg, distance_m = np.meshgrid(self.azimuth_deg, self._near_m, indexing="ij")
        near = self.site.measure_exactly(
            measure, azimuth_deg.ravel(), distance_m.ravel(), far_height_m, site_height_m
        )
        near = near.reshape(*near.shape[:-1], *distance_m.shape)
        if not len(self._ends):
            return near.astype(np.float32)
        far = self._measure_far(measure, far_height_m, site_height_m)
        return np.concatenate([near, far], axis=-1, dtype=np.float32)

    def nearest(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Integers, Integers]:
        """The row and column of the place that stands for each of some others."""
        first_deg = self.azimuth_deg[0]
        circle_deg = np.r_[self.azimuth_deg, first_deg + 360]
        turned_deg = (azimuth_deg - first_deg) % 360 + first_deg
        row = np.searchsorted(_midway(circle_deg), turned_deg) % len(self.azimuth_deg)
        return row, np.searchsorted(_midway(self.distance_m), distance_m)

    def farthest_m(self, excess_db: Floats) -> Floats:
        """On each azimuth, where an excess falls to zero for the last time. 0 if there is none."""
        over, rows = excess_db > 0, np.arange(len(excess_db))
        last = over.shape[1] - 1 - over[:, ::-1].argmax(axis=1)
        reach_m = np.where(over[:, -1], self.radius_m, 0.0)
        ending = over.any(axis=1) & ~over[:, -1]
        rows, last = rows[ending], last[ending]
        inner_db, outer_db = excess_db[rows, last], excess_db[rows, last + 1]
        share = inner_db / (inner_db - outer_db)
        reach_m[ending] = self.distance_m[last] + share * np.diff(self.distance_m)[last]
        return reach_m

    def contour(self, excess_db: Floats) -> shapely.MultiPolygon:
        """Where an excess is over zero, on WGS 84."""
        # The first radial closes the circle, and each radial is carried to the site and the radius.
        azimuth = np.radians(np.r_[self.azimuth_deg, self.azimuth_deg[0]])[:, None]
        distance_m = np.r_[0, self.distance_m, max(self.radius_m, self.distance_m[-1] + 1e-3)]
        closed_db = np.pad(np.vstack([excess_db, excess_db[:1]]), ((0, 0), (1, 1)), "edge")
        shape = trace_over(distance_m * np.sin(azimuth), distance_m * np.cos(azimuth), closed_db, 0)
        return shape if shape.is_empty else to_wgs84([shape], self.site.grid.plane.crs)[0]

    def _profiles(self, rays: Rays) -> RayProfiles:
        return self.site.terrain.sample(rays)

    def _measure_far(
        self,
        measure: Callable[[RayPaths], ArrayLike],
        far_height_m: float,
        site_height_m: float | None,
    ) -> Floats:
        """The places whose paths share one profile on each azimuth."""
        site, ends = self.site, self._ends

        def measure_piece(azimuth_deg: Floats) -> Floats:
            count = len(azimuth_deg)
            step_m, last = np.full(count, site.path_step_m), np.full(count, ends[-1])
            paths = RayPaths(
                self._profiles(Rays(site.grid.plane.latitude, azimuth_deg, step_m, last)),
                np.repeat(np.arange(count), len(ends)),
                np.tile(ends, count),
                site_height_m or site.height_m,
                np.full(count, far_height_m, float),
                site.site_transmits,
            )
            found = np.asarray(measure(paths), np.float32)
            return found.reshape(*found.shape[:-1], count, len(ends))

        size = max(1, _PIECE_POINTS // ends[-1])
        pieces = np.split(self.azimuth_deg, np.arange(size, len(self.azimuth_deg), size))
        return np.concatenate(
            list(Workers(site.workers.threads).map(measure_piece, pieces)), axis=-2
        )

    @cached_property
    def _near_m(self) -> Floats:
        """Where the terrain's steps are too far apart, each place has a profile of its own."""
        limit_m = min(self.site.path_step_m / self.growth, self.site.grid.radius_m, self.radius_m)
        return np.r_[self._growing(SHORTEST_PATH_M, limit_m), limit_m]

    @cached_property
    def _ends(self) -> Integers:
        step_m = self.site.path_step_m
        first = max(2, math.floor(self._near_m[-1] / step_m + 1e-9) + 1)
        last = math.floor(self.radius_m / step_m)
        if self.thinned and first < last:
            return np.unique(np.rint(np.r_[self._growing(first, last), last]).astype(np.int64))
        return np.arange(first, last + 1)

    def _growing(self, start: float, stop: float) -> Floats:
        """Counted from the start, so that a larger radius only adds places."""
        count = math.ceil(math.log(stop / start) / math.log1p(self.growth))
        return start * (1 + self.growth) ** np.arange(count)


def with_cells_over(
    site: Site, contour: shapely.MultiPolygon, over: Booleans
) -> shapely.MultiPolygon:
    """A contour, with each cell that is over its level and whose centre it has missed.

    A cell that has its worst value may be over the level anywhere, so all of those are added.
    """
    if site.subcells:
        return repair(contour.union(trace_zone(site.grid, over).shape))
    rows, columns = np.nonzero(over)
    centres = site.grid.plane.to_degrees(*site.grid.offsets_m(rows, columns))
    shapely.prepare(contour)
    missed = np.zeros_like(over)
    missed[rows, columns] = ~shapely.intersects_xy(contour, *centres)
    if not missed.any():
        return contour
    return repair(contour.union(trace_zone(site.grid, missed).shape))


def _midway(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2
