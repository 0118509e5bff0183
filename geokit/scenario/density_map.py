"""A deployment on the cells of a site's map."""

import numpy as np

from geokit.arrays import Floats
from geokit.geo.blocks import Lattice
from geokit.geo.grid import Grid
from geokit.scenario.deployment import ByPopulation, Deployment, Uniform

# Where cells are large, transmitters are counted in this many squares along the radius. Each pixel
# of a population raster is split among the squares, which is slow, so a raster has fewer.
_SQUARES_FOR_SHAPES, _SQUARES_FOR_RASTER = 200, 40
_MOST_SQUARES = 400


class DensityMap:
    """A deployment's density around a site. `in_cells` is the transmitters in each cell."""

    def __init__(self, deployment: Deployment, grid: Grid) -> None:
        self._everywhere_per_km2: float | None = None
        if isinstance(deployment, Uniform) and deployment.within is None:
            self._everywhere_per_km2 = deployment.per_km2
            self.in_cells = deployment.per_km2 * grid.cell_area_km2(*np.indices(grid.shape))
            return
        from_raster = isinstance(deployment, ByPopulation) and deployment.population.is_raster
        # Where cells are large, smaller squares keep a village at its own distance.
        side_m = grid.radius_m / (_SQUARES_FOR_RASTER if from_raster else _SQUARES_FOR_SHAPES)
        small = side_m <= grid.cell_m / 3
        if not small:
            side_m = max(2 * grid.cell_m, grid.radius_m / _MOST_SQUARES)
        self._lattice = Lattice(grid.plane, grid.radius_m, side_m)
        self._in_squares = deployment.counts(self._lattice)
        self.in_cells = self._gathered(grid) if small else self._shared_out(grid)

    def per_km2(self, azimuth_deg: Floats, distance_m: Floats) -> Floats:
        """The density at places within the map's radius."""
        if self._everywhere_per_km2 is not None:
            return np.full(distance_m.shape, self._everywhere_per_km2)
        azimuth, lattice = np.radians(azimuth_deg), self._lattice
        square = lattice.numbers_at(distance_m * np.sin(azimuth), distance_m * np.cos(azimuth))
        return self._in_squares[square] / lattice.square_km2

    def _gathered(self, grid: Grid) -> Floats:
        """Each small square's transmitters go to the cell that holds its centre."""
        used = np.flatnonzero(self._in_squares)
        centres_m = (each[used] for each in self._lattice.centres_m())
        rows, columns = grid.cells_at(*grid.plane.to_degrees(*centres_m))
        held = (rows >= 0) & (rows < grid.shape[0]) & (columns >= 0) & (columns < grid.shape[1])
        in_cells = np.zeros(grid.shape)
        np.add.at(in_cells, (rows[held], columns[held]), self._in_squares[used][held])
        return in_cells

    def _shared_out(self, grid: Grid) -> Floats:
        """Each large square's transmitters go equally to the cells whose centres it holds."""
        square = self._lattice.numbers_at(*grid.offsets_m(*np.indices(grid.shape)))
        share = (square >= 0) / np.bincount(square.ravel() + 1)[square + 1]
        return np.asarray(self._in_squares[square] * share)
