"""A map in latitude and longitude, entered in the provenance."""

from collections.abc import Sequence

from geokit.errors import blame
from geokit.geo.world import WorldGrid
from geokit.result.provenance import Provenance


def make_world_grid(cell_deg: float, bounds: Sequence[float], provenance: Provenance) -> WorldGrid:
    with blame("grid"):
        grid = WorldGrid(cell_deg=cell_deg, bounds=bounds)
    height, width = grid.shape
    provenance.settings["Map"] = f"{width:,} × {height:,} cells of {grid.cell_deg:g}°"
    return grid
