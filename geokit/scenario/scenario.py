"""What all the sites of a calculation share: terrain, propagation and the cells of their maps."""

from dataclasses import dataclass, field
from typing import Literal

from geokit.geo.grid import Grid
from geokit.scenario.propagation import Propagation
from geokit.scenario.terrain import PreparedTerrain
from geokit.workers import Workers


@dataclass(frozen=True, kw_only=True)
class Cells:
    """The map around any site. A cell has the value at its centre, or the worst within it."""

    radius_km: float = 50
    cell_m: float = 200
    crs: str | None = None
    cell_value: Literal["centre", "worst"] = "centre"

    def around(self, latitude: float, longitude: float) -> Grid:
        return Grid(
            latitude=latitude,
            longitude=longitude,
            radius_km=self.radius_km,
            cell_m=self.cell_m,
            crs=self.crs,
        )


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The terrain, propagation and cells that all the sites of a calculation share.

    A study's sections build one, and so do the public functions from their arguments.
    """

    terrain: PreparedTerrain
    propagation: Propagation
    cells: Cells = field(default_factory=Cells)
    workers: Workers = field(default_factory=Workers)
    seed: int = 1

    @property
    def has_relief(self) -> bool:
        """Whether the paths run over ground that may rise and fall."""
        return self.propagation.on_terrain and not self.terrain.is_flat

    @property
    def terrain_in_use(self) -> PreparedTerrain:
        """Where the loss takes no terrain, flat ground serves as a backdrop."""
        if self.propagation.on_terrain:
            return self.terrain
        return PreparedTerrain("flat", zones="inland", keep_mb=0)
