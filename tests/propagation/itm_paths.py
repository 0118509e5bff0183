"""Profiles and rays over any ground, for the tests of the Irregular Terrain Model."""

import numpy as np

from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Profile, RayProfiles, Rays, Zone


def profile_of(ground_m, step_m):
    distance_km = np.arange(len(ground_m)) * step_m / 1000
    return Profile(
        distance_km=distance_km, ground_m=ground_m, zone=Zone.INLAND, latitude=50, azimuth_deg=0
    )


def one_ray(ground_m, step_m, site_m, far_m, *, ends=None, zone=Zone.INLAND):
    """By default, the paths to every point of it."""
    ground_m = np.array([ground_m], float)
    last = ground_m.shape[1] - 1
    ends = np.arange(2, last + 1) if ends is None else np.array(ends)
    rays = Rays(50, np.zeros(1), np.array([step_m], float), np.array([last]))
    profiles = RayProfiles(rays, ground_m, np.broadcast_to(zone, ground_m.shape), None)
    return RayPaths(profiles, np.zeros_like(ends), ends, site_m, np.array([far_m], float), True)
