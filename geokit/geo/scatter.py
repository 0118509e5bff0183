"""Random points, spread evenly within each of some areas."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers


class Scatter:
    """Areas in a plane, and the share of the points that each takes.

    They are cut into triangles, so that a thin or scattered area costs no more than a square.
    """

    def __init__(self, areas: Sequence[shapely.Geometry], shares: ArrayLike) -> None:
        cut = shapely.constrained_delaunay_triangles(np.asarray(areas, object))
        triangles, self._area = shapely.get_parts(cut, return_index=True)
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        size = shapely.area(triangles)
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
        east_m, north_m = np.einsum("ij,ijk->ki", mix, self._corners[triangle])
        return self._area[triangle], east_m, north_m
