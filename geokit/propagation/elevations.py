"""The elevations at which a path leaves its two antennas: towards each other, or the horizon."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.ray_paths import RayPaths


def horizon_m(height_m: ArrayLike, effective_earth_radius_km: float) -> Floats:
    """How far the radio horizon is, over a smooth Earth."""
    return np.sqrt(np.multiply(2000 * effective_earth_radius_km, height_m))


def direct_elevation_deg(
    rise_m: Floats, distance_m: Floats, effective_earth_radius_km: float
) -> Floats:
    """Towards an antenna that is `rise_m` higher above the sea, whatever lies between."""
    return np.degrees(np.arctan(_slope(rise_m, distance_m, effective_earth_radius_km)))


def site_elevation_deg(paths: RayPaths, effective_earth_radius_km: float) -> Floats:
    """At the site, for any number of paths on each ray."""
    ground_m, rays = paths.profiles.height_m, paths.profiles.rays
    along_m = np.arange(1, ground_m.shape[1]) * rays.step_m[:, None]
    rise_m = ground_m[:, 1:] - (ground_m[:, :1] + paths.site_height_m)
    horizon = np.maximum.accumulate(_slope(rise_m, along_m, effective_earth_radius_km), axis=1)
    direct = _slope(paths.rise_m, paths.distance_m, effective_earth_radius_km)
    return np.degrees(np.arctan(np.maximum(direct, horizon[paths.ray, paths.end - 2])))


def far_elevation_deg(paths: RayPaths, effective_earth_radius_km: float) -> Floats:
    """At the far end. Each path costs as much as its ray."""
    ground_m = paths.profiles.height_m[paths.ray]
    steps = paths.end[:, None] - np.arange(ground_m.shape[1])
    along_m = np.maximum(steps, 1) * paths.profiles.rays.step_m[paths.ray, None]
    antenna_m = ground_m[:, 0] + paths.site_height_m + paths.rise_m
    slopes = _slope(ground_m - antenna_m[:, None], along_m, effective_earth_radius_km)
    horizon = slopes.max(axis=1, where=steps > 0, initial=-np.inf)
    direct = _slope(-paths.rise_m, paths.distance_m, effective_earth_radius_km)
    return np.degrees(np.arctan(np.maximum(direct, horizon)))


def _slope(rise_m: Floats, distance_m: Floats, effective_earth_radius_km: float) -> Floats:
    """As in ITU-R P.452-18, Attachment 2, §4."""
    return rise_m / distance_m - distance_m / (2000 * effective_earth_radius_km)
