"""The exact paths between a receiver and scattered places, as prescribed or by any model."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.geo.plane import ELLIPSOID
from geokit.interference.itu.sf1719.single_entry import SmoothEarth
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import READINGS
from geokit.propagation.p676 import gas_attenuation_db_per_km
from geokit.propagation.places import paths_to
from geokit.scenario.site import Site
from geokit.scenario.victims import Victims

SHORTEST_M = 10.0
_RAYS_AT_ONCE = 2000


@dataclass(frozen=True)
class Paths:
    """One receiver's paths, with their directions at each end. `loss_db` has a row a percentage."""

    distance_km: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    back_azimuth_deg: Floats
    back_elevation_deg: Floats
    loss_db: Floats


def smooth_earth(
    study: SharingStudy, receivers: Victims, row: int, far_height_m: Floats | float
) -> SmoothEarth:
    """The prescribed loss to one receiver."""
    frequency_ghz = float(receivers["frequency_ghz"][row])
    return SmoothEarth(
        frequency_ghz=frequency_ghz,
        heights_m=(float(receivers["height_m"][row]), far_height_m),
        effective_earth_radius_km=study.prescribed.effective_earth_radius_km
        or READINGS[study.preset].effective_earth_radius_km,
        gas_db_per_km=gas_db_per_km(study, frequency_ghz),
    )


def gas_db_per_km(study: SharingStudy, frequency_ghz: float) -> float:
    """Appendix 1's γ: as printed for 28.85 GHz, or by P.676, which it cites."""
    if air := study.prescribed.atmosphere:
        return gas_attenuation_db_per_km(frequency_ghz, **air.model_dump())
    return study.prescribed.gas_db_per_km


def find_paths(
    study: SharingStudy,
    site: Site | None,
    receivers: Victims,
    row: int,
    *,
    places: Floats,
    height_m: Floats | float,
    time_percents: Floats,
) -> Paths:
    """`places` is a row of longitudes and one of latitudes. With no site, it is as prescribed."""
    x, y, *far = np.broadcast_arrays(receivers.longitude[row], receivers.latitude[row], *places)
    azimuth_deg, back_deg, distance_m = ELLIPSOID.inv(x, y, far[0], far[1])
    distance_m = np.maximum(distance_m, SHORTEST_M)
    if site is None:
        earth = smooth_earth(study, receivers, row, height_m)
        slope = np.arctan2(height_m - receivers["height_m"][row], distance_m)
        dip = distance_m / (2000 * earth.effective_earth_radius_km)
        up, back_up, loss_db = slope - dip, -slope - dip, earth.loss_db(distance_m / 1000)[None]
    else:
        pieces, heights_m = [], np.full(len(distance_m), height_m, float)
        for first in range(0, len(distance_m), _RAYS_AT_ONCE):
            some = slice(first, first + _RAYS_AT_ONCE)
            ends = azimuth_deg[some], distance_m[some], heights_m[some]
            rays = paths_to(site.terrain, *ends, site.path_step_m, site.height_m, False)
            pieces.append(site.model.ray_table(rays, time_percents, far_horizon=True))
        up = np.concatenate([each.site_horizon_mrad for each in pieces]) / 1e3
        back_up = np.concatenate([np.asarray(each.far_horizon_mrad) for each in pieces]) / 1e3
        loss_db = np.hstack([each.loss_db for each in pieces])
    return Paths(
        distance_m / 1000, azimuth_deg, np.degrees(up), back_deg, np.degrees(back_up), loss_db
    )
