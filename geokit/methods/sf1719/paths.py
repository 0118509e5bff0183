"""The exact paths between a receiver and scattered places, by either model."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.geo.plane import ELLIPSOID
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.receivers import Receiver, smooth_earth
from geokit.propagation.places import paths_to
from geokit.scenario.site import Site

SHORTEST_M = 10.0
_RAYS_AT_ONCE = 2000


@dataclass(frozen=True)
class Paths:
    """Directions at the receiver, and back from the far ends. `loss_db` has a row a percentage."""

    distance_km: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    back_azimuth_deg: Floats
    back_elevation_deg: Floats
    loss_db: Floats


def time_percents(study: SharingStudy) -> Floats:
    """Where P.452 is worked out. Its loss is nearly linear in the logarithm between them."""
    if not study.propagation.on_terrain:
        return np.array([50.0])
    percents = np.array([0.001, 0.012, 0.03, 0.1, 0.3, 1, 2, 5, 10, 20, 35, 50])
    return percents if study.propagation.time_basis == "year" else percents[1:]


def find_paths(
    study: SharingStudy,
    site: Site | None,
    receiver: Receiver,
    places: Floats,
    height_m: Floats | float,
) -> Paths:
    """`places` is a row of longitudes and one of latitudes. With no site, the Earth is smooth."""
    x, y, *far = np.broadcast_arrays(receiver.plane.longitude, receiver.plane.latitude, *places)
    azimuth_deg, back_deg, distance_m = ELLIPSOID.inv(x, y, far[0], far[1])
    distance_m = np.maximum(distance_m, SHORTEST_M)
    if site is None:
        earth = smooth_earth(study, receiver, height_m)
        slope = np.arctan2(height_m - receiver.height_m, distance_m)
        dip = distance_m / (2000 * earth.effective_earth_radius_km)
        up, back_up, loss_db = slope - dip, -slope - dip, earth.loss_db(distance_m / 1000)[None]
    else:
        pieces, heights_m = [], np.full(len(distance_m), height_m, float)
        for first in range(0, len(distance_m), _RAYS_AT_ONCE):
            some = slice(first, first + _RAYS_AT_ONCE)
            ends = azimuth_deg[some], distance_m[some], heights_m[some]
            rays = paths_to(site.terrain, *ends, site.path_step_m, receiver.height_m, False)
            pieces.append(site.model.ray_table(rays, time_percents(study), far_horizon=True))
        up = np.concatenate([each.site_horizon_mrad for each in pieces]) / 1e3
        back_up = np.concatenate([np.asarray(each.far_horizon_mrad) for each in pieces]) / 1e3
        loss_db = np.hstack([each.loss_db for each in pieces])
    return Paths(
        distance_m / 1000, azimuth_deg, np.degrees(up), back_deg, np.degrees(back_up), loss_db
    )
