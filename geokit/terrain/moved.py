"""Terrain that was read around one site, for the paths of another site within it."""

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.terrain.profile import Rays
from geokit.terrain.terrain import Terrain


class MovedTerrain(Terrain):
    """It reads nothing, so it costs nothing. It serves only rays that stay within the disc."""

    def __init__(self, terrain: Terrain, plane: Plane) -> None:
        vars(self).update(vars(terrain))
        self._disc = terrain.plane, terrain._reach_m
        self.plane = plane
        self._reach_m = 2 * terrain._reach_m

    def __getstate__(self) -> dict[str, object]:
        """A piece of work is known by its bytes, which a file's date must not change."""
        return {key: each for key, each in vars(self).items() if key != "_stamps"}

    def _settle(self, rays: Rays, height_m: Floats) -> tuple[Integers, int]:
        ends_m = self._in_disc_m(np.r_[0, rays.azimuth_deg], np.r_[0, rays.step_m * rays.last])
        return self.coast.settle(rays, height_m, ends_m)

    def _in_disc_m(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Floats, Floats]:
        """East and north in the plane of the terrain that was read."""
        plane, reach_m = self._disc
        east_m, north_m = plane.to_metres(*self.plane.travel(azimuth_deg, distance_m))
        if np.hypot(east_m, north_m).max() > reach_m:
            raise InputError(f"A path leaves the terrain, which reaches {reach_m / 1000:,.0f} km.")
        return east_m, north_m
