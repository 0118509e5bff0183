"""How many people live in any chosen cells of a site's map."""

import math

import numpy as np

from geokit.arrays import Booleans
from geokit.geo.blocks import Lattice
from geokit.scenario.population import Population
from geokit.scenario.site import Site

# More squares than this take long to fill from districts or from a raster.
_MOST_SQUARES_ACROSS = 600
_MOST_POINTS_ACROSS = 4
# The squares are small, so a few parts of a pixel to each are enough.
_PIXEL_PARTS_ACROSS = 3


class PeopleInCells:
    """A population, counted in small squares whose people are then shared among the cells."""

    def __init__(self, site: Site, population: Population) -> None:
        grid = site.grid
        # The site is on a square's corner and at a cell's centre, so the two meet in half cells.
        half_m = grid.cell_m / 2
        halves = math.ceil(2 * grid.radius_m / _MOST_SQUARES_ACROSS / half_m)
        lattice = Lattice(grid.plane, grid.radius_m + grid.cell_m, halves * half_m)
        people = population.count(lattice, site.terrain.coast.land, _PIXEL_PARTS_ACROSS)
        inhabited, across = np.flatnonzero(people), min(halves, _MOST_POINTS_ACROSS)
        east_m, north_m = (each.ravel() for each in lattice.points_m(inhabited, across))
        rows, columns = grid.cells_at_offsets(east_m, north_m)
        on_map = (np.minimum(rows, columns) >= 0) & (rows < grid.shape[0])
        on_map &= columns < grid.shape[1]
        self._cells = rows[on_map], columns[on_map]
        self._people = np.repeat(people[inhabited] / across**2, across**2)[on_map]
        self.square_m = lattice.side_m

    def within(self, cells: Booleans) -> float:
        return float(self._people[cells[self._cells]].sum())
