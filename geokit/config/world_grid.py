"""The study table of a map in latitude and longitude."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from geokit.config.section import Section
from geokit.geo.world import WHOLE_WORLD, WorldGrid, bounds_round, fitting_cell_deg
from geokit.result.provenance import Provenance
from geokit.scenario.world_map import make_world_grid

# Round one place, and round each of a track's many.
_CELLS_IN_RADIUS = 300, 100
_FINEST_DEG, _USUAL_CELLS = 0.01, 1_000_000


class WorldGridSection(Section):
    """A map in latitude and longitude, of 30 million cells at most. Each method has defaults to
    suit it."""

    cell_deg: float | None = Field(default=None, ge=0.001, le=10)
    """The side of a cell. It must divide 90."""
    bounds: list[float] | None = Field(default=None, min_length=4, max_length=4)
    """West, south, east and north. East is less than west across the antimeridian."""

    def make(
        self, provenance: Provenance, cell_deg: float = 0.5, bounds: Sequence[float] = WHOLE_WORLD
    ) -> WorldGrid:
        """The grid, entered in the provenance. The arguments are the method's own defaults."""
        return make_world_grid(self.cell_deg or cell_deg, self.bounds or bounds, provenance)


def grid_under(
    table: WorldGridSection,
    provenance: Provenance,
    latitude: ArrayLike,
    longitude: ArrayLike,
    radius_deg: float,
) -> WorldGrid:
    """The study's grid. By default it reaches just over `radius_deg` from each place of a track."""
    places = np.asarray(latitude, float), np.asarray(longitude, float)
    bounds = table.bounds or bounds_round(*places, 1.03 * radius_deg + 0.02)
    finest_deg = min(radius_deg, abs(bounds[3] - bounds[1])) / _CELLS_IN_RADIUS[len(places[0]) > 1]
    cell_deg = fitting_cell_deg(bounds, max(finest_deg, _FINEST_DEG), _USUAL_CELLS)
    return table.make(provenance, cell_deg, bounds)
