"""The terrain's horizon around a site."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.propagation.elevations import direct_elevation_deg
from geokit.terrain import Terrain
from geokit.terrain.profile import Rays

_PIECE_POINTS = 200_000


@dataclass(frozen=True, kw_only=True)
class Horizon:
    """On each of some azimuths, the highest elevation of the ground, and how far away that is."""

    azimuth_deg: Floats
    elevation_deg: Floats
    distance_m: Floats

    def towards(self, azimuth_deg: Floats) -> Floats:
        """The elevation, interpolated around the circle."""
        return np.interp(azimuth_deg, self.azimuth_deg, self.elevation_deg, period=360)


def find_horizon(
    terrain: Terrain,
    height_m: float,
    azimuth_deg: Floats,
    *,
    step_m: float,
    effective_earth_radius_km: float,
) -> Horizon:
    """From an antenna above the terrain's site. Ground beyond the terrain could only raise it."""
    last = max(int(terrain.radius_m / step_m), 2)
    along_m = np.arange(1, last + 1) * terrain.radius_m / last
    elevations, distances = [], []
    for piece in np.array_split(azimuth_deg, 1 + len(azimuth_deg) * last // _PIECE_POINTS):
        steps_m, ends = np.full(len(piece), along_m[0]), np.full(len(piece), last)
        ground_m = terrain.sample(Rays(terrain.plane.latitude, piece % 360, steps_m, ends)).height_m
        rise_m = ground_m[:, 1:] - ground_m[:, :1] - height_m
        seen_deg = direct_elevation_deg(rise_m, along_m, effective_earth_radius_km)
        elevations.append(seen_deg.max(axis=1))
        distances.append(along_m[seen_deg.argmax(axis=1)])
    return Horizon(
        azimuth_deg=azimuth_deg,
        elevation_deg=np.concatenate(elevations),
        distance_m=np.concatenate(distances),
    )
