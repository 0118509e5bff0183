"""Terrain that was read around one site, for the paths of another site within it."""

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.terrain.profile import Rays
from geokit.terrain.terrain import Terrain


class MovedTerrain(Terrain):
    """It reads nothing, so it costs nothing. It serves only rays that stay within the disc."""

    def __init__(self, terrain: Terrain, *, latitude: float, longitude: float) -> None:
        vars(self).update(vars(terrain))
        self._disc = terrain.plane, terrain._reach_m
        self.plane = Plane(latitude=latitude, longitude=longitude)
        self._reach_m = 2 * terrain._reach_m

    def _settle(self, rays: Rays, height_m: Floats) -> tuple[Integers, int]:
        plane, reach_m = self._disc
        ends = self.plane.travel(np.r_[0, rays.azimuth_deg], np.r_[0, rays.step_m * rays.last])
        east_m, north_m = plane.to_metres(*ends)
        if np.hypot(east_m, north_m).max() > reach_m:
            raise InputError(f"A path leaves the terrain, which reaches {reach_m / 1000:,.0f} km.")
        return self.coast.settle(rays, height_m, (east_m, north_m))
