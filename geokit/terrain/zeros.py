"""Finds inland ground that is at exactly 0 m only because its heights are missing.

A download that was cut off, or a mosaic that lacks a tile, has zeros there. So have polders, deltas
and the tidal rivers that the land mask calls land. A patch of zeros is told by its edge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.plane import Plane
from geokit.terrain.coast import LAND, SHORE_LAND, Coast
from geokit.terrain.mosaic import Mosaic
from geokit.terrain.sampling import Lines
from geokit.terrain.tiles import Tile, tiles_at

# The disc is sampled on a square of this many points a side.
_SIDE = 200
# A gap is larger than this area, or else than this share of a small disc; and than these pixels.
_LEAST_GAP_KM2, _LEAST_GAP_SHARE, _LEAST_GAP_PIXELS = 10.0, 0.05, 12
# Heights are often whole metres, so a polder can have fewer pixels than this that are all 0.
_LEAST_LEVEL_PIXELS = 50
# A plain rises from 0 m by less than the first. A tidal river's banks can be higher than the
# second, but then it is narrow; and they are lower than the third.
_GENTLE_STEP_M, _BANK_M, _CLIFF_M = 3.0, 30.0, 150.0
_WIDEST_RIVER_M = 8000.0
# No natural edge follows one row or column for all of this length, pixels and sampled points.
_STRAIGHT_M, _STRAIGHT_PIXELS, _STRAIGHT_POINTS = 5000.0, 60, 30
# Less will do if a row and a column make this share of the edge, with these pixels and points.
_SHORT_SHARE, _SHORT_PIXELS, _SHORT_POINTS = 0.8, 8, 20
_MOST_CROSSING_POINTS = 500


@dataclass(frozen=True)
class _Edge:
    """Short lines that leave a patch of zeros.

    Attributes:
        longitude, latitude: A row of two ends for each line.
        share: How far along it the last zero lies.
        step_m: The height that comes next.
    """

    longitude: Floats
    latitude: Floats
    share: Floats
    step_m: Floats


def find_zero_gaps(
    heights: Sequence[Mosaic],
    coast: Coast,
    plane: Plane,
    radius_m: float,
    azimuth_deg: float | None = None,
) -> list[Tile]:
    """The 1° tiles with such a gap in a disc or, with an azimuth, on that one path."""
    if not any(_has_zeros(mosaic) for mosaic in heights):
        return []
    return _Samples(heights, coast, plane, radius_m).gaps(azimuth_deg)


def _has_zeros(mosaic: Mosaic) -> bool:
    """A glance, which spares most inland terrain the rest of the search."""
    stride = max(min(mosaic.values.shape) // _SIDE, 1)
    return bool((mosaic.values[::stride, ::stride] == 0).any())


class _Samples:
    """The terrain on a square of points around a site, from the north-west."""

    def __init__(
        self, heights: Sequence[Mosaic], coast: Coast, plane: Plane, radius_m: float
    ) -> None:
        self._heights, self._plane, self._radius_m = heights, plane, radius_m
        self._spacing_m = 2 * radius_m / _SIDE
        self._pixel_m = min(math.sqrt(math.prod(mosaic.pixel_m)) for mosaic in heights)
        along_m = (np.arange(_SIDE) + 0.5 - _SIDE / 2) * self._spacing_m
        self._east_m, self._north_m = np.meshgrid(along_m, -along_m)
        height_m = Lines.across_square(plane, _SIDE, self._spacing_m).read(heights, smooth=False)
        cover = coast.cover_at(self._east_m, self._north_m)
        self._height_m = np.abs(height_m)
        self._zero = (height_m == 0) & (cover == LAND)
        self._ground = (self._height_m > 0) & ((cover == LAND) | (cover == SHORE_LAND))

    def gaps(self, azimuth_deg: float | None) -> list[Tile]:
        least_m2 = min(1e6 * _LEAST_GAP_KM2, _LEAST_GAP_SHARE * math.pi * self._radius_m**2)
        least_m2 = max(least_m2, _LEAST_GAP_PIXELS * self._pixel_m**2)
        least_points = max(least_m2 / self._spacing_m**2, 4)
        if self._zero.sum() < least_points:
            return []
        from scipy.ndimage import label

        labels, _ = label(self._zero)
        sizes, crossed = np.bincount(labels.ravel()), self._zero & self._under_paths(azimuth_deg)
        met = np.unique(labels[crossed])
        gaps = [each for each in met[sizes[met] >= least_points] if self._is_gap(labels == each)]
        if not gaps:
            return []
        chosen = np.flatnonzero(crossed & np.isin(labels, gaps))
        chosen = chosen[:: 1 + len(chosen) // 2000]
        return tiles_at(*self._degrees(chosen))

    def _under_paths(self, azimuth_deg: float | None) -> Booleans:
        east_m, north_m = self._east_m, self._north_m
        under = east_m**2 + north_m**2 <= self._radius_m**2
        if azimuth_deg is not None:
            east, north = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
            under &= east_m * east + north_m * north >= -self._spacing_m
            under &= np.abs(east_m * north - north_m * east) <= self._spacing_m
        return under

    def _degrees(self, points: Integers) -> tuple[Floats, Floats]:
        return self._plane.to_degrees(self._east_m.flat[points], self._north_m.flat[points])

    def _is_gap(self, patch: Booleans) -> bool:
        ends = self._neighbours(patch)
        if not len(ends):  # All the land that it joins is at 0 m.
            return patch.sum() * (self._spacing_m / self._pixel_m) ** 2 >= _LEAST_LEVEL_PIXELS
        higher = np.count_nonzero(self._height_m.flat[ends[:, 1]] >= _GENTLE_STEP_M)
        if higher < min(len(ends) / 2, self._long_points(self._pixel_m)):
            return False  # Low land, which needs no closer look.
        edge = self._edge(ends)
        step_m = np.median(edge.step_m)
        if step_m > _CLIFF_M or any(self._follows_pixels(edge, each) for each in self._heights):
            return True
        return bool(step_m > _BANK_M and self._width_m(patch) > _WIDEST_RIVER_M)

    def _neighbours(self, patch: Booleans) -> Integers:
        """A row for each pair of neighbouring points: one in the patch, and one on other ground."""
        index, pairs = np.arange(patch.size).reshape(patch.shape), []
        for first, second in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
            for inner, outer in ((first, second), (second, first)):
                meet = patch[inner] & self._ground[outer]
                pairs.append(np.column_stack([index[inner][meet], index[outer][meet]]))
        return np.vstack(pairs)

    def _edge(self, ends: Integers) -> _Edge:
        """Where the patch ends between those points, to the pixel."""
        longitude, latitude = self._degrees(ends)
        steps = min(math.ceil(4 * self._spacing_m / self._pixel_m), _MOST_CROSSING_POINTS)
        # A line needs a knot beyond its last point.
        lines = Lines(
            longitude[:, [0, 1, 1]], latitude[:, [0, 1, 1]], steps, np.full(len(ends), steps)
        )
        height_m = np.abs(np.nan_to_num(lines.read(self._heights, smooth=False)))
        risen = (height_m > 0).argmax(axis=1)
        step_m = height_m[np.arange(len(ends)), risen]
        return _Edge(longitude, latitude, (risen - 1) / steps, step_m)

    def _follows_pixels(self, edge: _Edge, mosaic: Mosaic) -> bool:
        """Whether a step runs along one row or column, as at the end of a tile or a download."""
        steep = edge.step_m >= _GENTLE_STEP_M
        pixel_m, spacing_m = max(mosaic.pixel_m), self._spacing_m
        long = self._long_points(pixel_m)
        short = max(_SHORT_SHARE * len(steep), _SHORT_PIXELS * pixel_m / spacing_m, _SHORT_POINTS)
        in_line = []
        for ends in mosaic.pixels(edge.longitude[steep], edge.latitude[steep]):
            last_zero = np.floor(ends[:, 0] + edge.share[steep] * (ends[:, 1] - ends[:, 0]))
            _, counts = np.unique(last_zero[np.isfinite(last_zero)], return_counts=True)
            in_line.append(counts.max(initial=0))
        return bool(max(in_line) >= long or sum(in_line) >= short)

    def _long_points(self, pixel_m: float) -> float:
        """How many points lie along an edge that is too long to be straight by nature."""
        return max(max(_STRAIGHT_M, _STRAIGHT_PIXELS * pixel_m) / self._spacing_m, _STRAIGHT_POINTS)

    def _width_m(self, patch: Booleans) -> float:
        """The diameter of the largest disc that the patch holds."""
        from scipy.ndimage import distance_transform_edt

        return float(2 * distance_transform_edt(np.pad(patch, 1)).max() - 1) * self._spacing_m
