"""The paths of M.1652-0's aggregate by a propagation model, in place of Annex 6's own loss."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.propagation.elevations import (
    direct_elevation_deg,
    far_elevation_deg,
    site_elevation_deg,
)
from geokit.propagation.model import Model
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain


@dataclass(frozen=True, kw_only=True)
class ModelPaths:
    """Exact paths to a radar at the terrain's site. Heights are above the ground."""

    terrain: Terrain
    model: Model
    time_percent: float | None
    step_m: float
    radar_height_m: float

    def trace(self, azimuth_deg: Floats, distance_m: Floats, height_m: Floats) -> Floats:
        """Four rows: the loss, the elevations at the radar and the device, and 1 if in sight."""
        return measure_paths(
            self._measure,
            self.terrain,
            azimuth_deg,
            np.maximum(distance_m, SHORTEST_PATH_M),
            np.maximum(height_m, self.model.transmitter_heights_m[0]),
            self.step_m,
            self.radar_height_m,
            site_transmits=False,
        )

    def _measure(self, paths: RayPaths) -> list[Floats]:
        radius_km = self.model.median_radius_km
        at_radar_deg = site_elevation_deg(paths, radius_km)
        in_sight = at_radar_deg <= direct_elevation_deg(paths.rise_m, paths.distance_m, radius_km)
        return [
            self.model.ray_loss_db(paths, self.time_percent),
            at_radar_deg,
            far_elevation_deg(paths, radius_km),
            in_sight.astype(float),
        ]
