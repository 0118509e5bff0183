"""The section that describes a map in latitude and longitude."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from geokit.config.section import Section
from geokit.geo.world import WHOLE_WORLD, WorldGrid, bounds_around, fitting_cell_deg
from geokit.result.provenance import Provenance
from geokit.scenario.world_map import make_world_grid

# The cells in a radius: around one place, and around each of a track's many.
_CELLS_FOR_PLACE, _CELLS_FOR_TRACK = 300, 100
_FINEST_DEG, _USUAL_CELLS = 0.01, 1_000_000


class WorldGridSection(Section):
    """A map in latitude and longitude, of 30 million cells at most. Each method has defaults to
    suit it."""

    cell_deg: float | None = Field(default=None, ge=0.001, le=10)
    """The side of a map cell. It must divide 90."""
    bounds: list[float] | None = Field(default=None, min_length=4, max_length=4)
    """The map's west, south, east and north edges, in degrees. East is less than west across the
    antimeridian."""

    def make(
        self, provenance: Provenance, cell_deg: float = 0.5, bounds: Sequence[float] = WHOLE_WORLD
    ) -> WorldGrid:
        """The grid, entered in the provenance. The arguments are the method's own defaults."""
        return make_world_grid(self.cell_deg or cell_deg, self.bounds or bounds, provenance)


def grid_under(
    section: WorldGridSection,
    provenance: Provenance,
    latitude: ArrayLike,
    longitude: ArrayLike,
    radius_deg: float,
) -> WorldGrid:
    """The study's grid. By default it reaches just over `radius_deg` from each place of a track."""
    places = np.asarray(latitude, float), np.asarray(longitude, float)
    bounds = section.bounds or bounds_around(*places, 1.03 * radius_deg + 0.02)
    cells = _CELLS_FOR_TRACK if np.size(latitude) > 1 else _CELLS_FOR_PLACE
    finest_deg = min(radius_deg, abs(bounds[3] - bounds[1])) / cells
    cell_deg = fitting_cell_deg(bounds, max(finest_deg, _FINEST_DEG), _USUAL_CELLS)
    return section.make(provenance, cell_deg, bounds)
