"""The emitters around one earth station, and their loss: by cells, and near it on exact paths."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.errors import blame
from geokit.methods.sa1154.config import ScienceStudy
from geokit.result.provenance import Provenance
from geokit.scenario.density_map import DensityMap
from geokit.scenario.deployment import ByPopulation, Deployment, Uniform
from geokit.scenario.site import Site

# Nearer than this many cells, the loss changes too much across one for its centre to stand for it.
_NEAR_CELLS = 12
# There, each ring is this much wider than the one before, and is cut into sectors.
_RING_RATIO, _SECTORS = 1.02, 72
_POINTS_ACROSS, _POINTS_ALONG = 16, 4
_NEAREST_M = 1.0


@dataclass(frozen=True)
class Patches:
    """Pieces of ground, from the furthest inwards. `outer_km` is each one's far side."""

    distance_km: Floats
    outer_km: Floats
    emitters: Floats
    loss_db: Floats
    azimuth_deg: Floats


class Surroundings:
    """The emitters around one station. `in_cells` is how many transmit in each cell of its map."""

    def __init__(self, study: ScienceStudy, site: Site, provenance: Provenance) -> None:
        self._study, self._site, self._cell_m = study, site, study.grid.cell_m
        with blame("population"):
            self._density = DensityMap(_deployment(study, site, provenance), site.grid)
        self.in_cells = self._density.in_cells

    def patches(self) -> Patches:
        site, height_m = self._site, self._study.emitter.height_m
        grid, (azimuth_deg, distance_m) = site.grid, site.polar()
        near_m = _NEAR_CELLS * self._cell_m
        far = distance_m > near_m
        columns = np.array(
            [
                distance_m[far] / 1000,
                (distance_m[far] + self._cell_m / 2) / 1000,
                self.in_cells[far],
                site.loss_map_db(height_m)[far],
                azimuth_deg[far],
            ]
        )
        mapped = bool(far.any())
        columns = np.hstack([columns, self._near(near_m if mapped else grid.radius_m, mapped)])
        return Patches(*columns[:, np.argsort(-columns[0], kind="stable")])

    def _near(self, radius_m: float, in_whole_cells: bool) -> Floats:
        """The rows of `Patches` for sectors of rings, which hold just what the far cells leave."""
        site, grid = self._site, self._site.grid
        outer_m = min(radius_m + self._cell_m, grid.radius_m)
        rings = math.ceil(math.log(outer_m / _NEAREST_M, _RING_RATIO))
        edges_m = np.geomspace(_NEAREST_M, outer_m, rings + 1)
        sector, ring = (each.ravel() for each in np.meshgrid(np.arange(_SECTORS), np.arange(rings)))
        azimuth_deg = (sector + 0.5) * 360 / _SECTORS
        distance_m = np.sqrt(edges_m[ring] * edges_m[ring + 1])
        if in_whole_cells:
            cell = grid.cells_at(*grid.plane.travel(azimuth_deg, distance_m))
            kept = np.hypot(*grid.offsets_m(*cell)) <= radius_m
            ring, azimuth_deg, distance_m = ring[kept], azimuth_deg[kept], distance_m[kept]
        area_km2 = math.pi * np.diff(edges_m**2)[ring] / _SECTORS / 1e6
        # A sector may be wider than a square of people, so its density is the mean of many points.
        across_deg = ((np.arange(_POINTS_ACROSS) + 0.5) / _POINTS_ACROSS - 0.5) * 360 / _SECTORS
        along = _RING_RATIO ** ((np.arange(_POINTS_ALONG)[:, None] + 0.5) / _POINTS_ALONG - 0.5)
        points = azimuth_deg[:, None, None] + across_deg, distance_m[:, None, None] * along
        emitters = area_km2 * self._density.per_km2(*points).mean(axis=(1, 2))
        percent = self._study.propagation.percent
        with blame("terrain"):
            loss_db = site.measure_exactly(
                lambda paths: site.model.ray_loss_db(paths, percent),
                azimuth_deg,
                distance_m,
                self._study.emitter.height_m,
            )
        return np.array(
            [distance_m / 1000, edges_m[ring + 1] / 1000, emitters, loss_db, azimuth_deg]
        )


def _deployment(study: ScienceStudy, site: Site, provenance: Provenance) -> Deployment:
    if study.population is None:
        return Uniform(per_km2=study.emitter.per_km2 or 0)
    return ByPopulation(
        population=study.population.build(provenance),
        coast=site.terrain.coast,
        per_person=study.emitter.per_person,
    )
