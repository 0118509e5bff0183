"""Random points, spread evenly within each of some areas, or along lines."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers


class Scatter:
    """Areas or lines in a plane, and the share of the points that each takes.

    They are cut into triangles, so that a thin or scattered area costs no more than a square.
    """

    def __init__(self, areas: Sequence[shapely.Geometry], shares: ArrayLike) -> None:
        shapes, nothing = np.asarray(areas, object), np.full(len(areas), None)
        is_line = shapely.get_dimensions(shapes) == 1
        cut = shapely.constrained_delaunay_triangles(np.where(is_line, nothing, shapes))
        triangles, area = shapely.get_parts(cut, return_index=True)
        line, ends = _segments(np.where(is_line, shapes, nothing))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        # A segment is a triangle whose third corner takes no part in a draw.
        flat = ends[:, [0, 1, 1]]
        self._area, self._corners = np.r_[area, line], np.concatenate([corners, flat])
        self._is_segment = is_line[self._area]
        size = np.r_[shapely.area(triangles), np.hypot(*(ends[:, 1] - ends[:, 0]).T)]
        weights = size * (np.asarray(shares) / np.bincount(self._area, size))[self._area]
        self._weights = weights / weights.sum()

    @property
    def corners_m(self) -> Floats:
        """A row of metres east and north for each corner of each triangle."""
        return self._corners.reshape(-1, 2)

    def draw(self, random: np.random.Generator, count: int) -> tuple[Integers, Floats, Floats]:
        """Each point's area, and its metres east and north."""
        triangle = random.choice(len(self._weights), count, p=self._weights)
        mix = random.dirichlet(np.ones(3), count)
        along = self._is_segment[triangle]
        mix[along, 2] = 0
        mix[along] /= mix[along].sum(axis=1, keepdims=True)
        east_m, north_m = np.einsum("ij,ijk->ki", mix, self._corners[triangle])
        return self._area[triangle], east_m, north_m


def _segments(lines: ArrayLike) -> tuple[Integers, Floats]:
    """Each straight piece's line, and its two ends."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    first = np.flatnonzero(part[:-1] == part[1:])
    return line[part[first]], np.stack([points[first], points[first + 1]], axis=1)
