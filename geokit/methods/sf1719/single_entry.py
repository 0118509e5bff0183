"""Where one terminal would break one receiver's limit."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy.ndimage import maximum_filter, minimum_filter

from geokit.analysis.beam_reach import beam_reach
from geokit.analysis.radials import Radials
from geokit.analysis.site_levels import SiteLevels
from geokit.antennas.main_beam import find_main_beam
from geokit.arrays import Floats
from geokit.geo.envelope import star
from geokit.geo.polygons import repair, to_wgs84
from geokit.interference.budget import received_level
from geokit.interference.itu.sf1719.single_entry import SmoothEarth
from geokit.methods.sf1719.receivers import Receiver
from geokit.propagation.elevations import site_elevation_deg
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.scenario.site import Site

# Azimuths from the main beam, closest together where the spike is.
_HALF = np.concatenate([np.arange(100) / 50, np.arange(20, 200) / 10, np.arange(40, 360) / 2])
OFFSETS_DEG = np.concatenate([[-180], -_HALF[:0:-1], _HALF])


@dataclass(frozen=True)
class Reach:
    """The level from each cell of a site; the zone; and its farthest point at `OFFSETS_DEG`."""

    level_dbw: Floats
    zone: shapely.MultiPolygon
    separation_km: Floats
    at_rim: bool


def prescribed_reach(site: Site, receiver: Receiver, eirp_dbw: float, earth: SmoothEarth) -> Reach:
    """The zone is exact, whatever the cells. `eirp_dbw` is towards the receiver and in its band."""
    azimuth_deg = receiver.beam_deg[0] + OFFSETS_DEG
    lossless_dbw = received_level(eirp_dbw, loss_db=0, gain_dbi=receiver.gain_dbi(azimuth_deg))
    separation_km = earth.distance_km(lossless_dbw - receiver.threshold_dbw)
    zone = star(receiver.plane, azimuth_deg, 1000 * separation_km)
    if 1000 * separation_km.max() <= SHORTEST_PATH_M:
        zone, separation_km = shapely.MultiPolygon(), np.zeros(len(OFFSETS_DEG))

    azimuth_deg, distance_m = site.polar()
    known = np.isfinite(distance_m)
    level_dbw = np.full(known.shape, np.nan)
    level_dbw[known] = received_level(
        eirp_dbw,
        loss_db=earth.loss_db(distance_m[known] / 1000),
        gain_dbi=receiver.gain_dbi(azimuth_deg[known]),
    )
    return Reach(level_dbw, zone, separation_km, separation_km.max() * 1000 > site.grid.radius_m)


def terrain_reach(site: Site, receiver: Receiver, eirp_dbw: float, height_m: float) -> Reach:
    """Exact paths give the distances. The zone holds their places, and cells over the limit."""
    levels, limit_dbw = _site_levels(site, receiver, eirp_dbw, height_m), receiver.threshold_dbw
    radials = Radials(site, receiver.beam_deg[0] + OFFSETS_DEG, site.grid.radius_m)
    excess_db = radials.measure(levels.on_paths, height_m) - limit_dbw
    separation_m = radials.farthest_m(excess_db)
    (beam,) = beam_reach(levels, [limit_dbw], site.grid.radius_m, site.path_step_m)

    centre_dbw, level_dbw = _cell_levels_dbw(site, receiver, eirp_dbw, height_m)
    # A cell may lie on a hill between two radials.
    azimuth_deg, distance_m = (each[centre_dbw > limit_dbw] for each in site.polar())
    np.maximum.at(separation_m, radials.nearest(azimuth_deg, distance_m)[0], distance_m)

    over = level_dbw > limit_dbw
    parts = [site.trace(over), radials.contour(excess_db)]
    if not beam.is_empty:
        parts += to_wgs84([beam], receiver.plane.crs)
    at_rim = bool((excess_db[:, -1] > 0).any()) or site.rim_share(over) > 0
    zone = repair(shapely.union_all(parts))
    site.check_leak("Exclusion zone", zone, lambda at: levels.on_paths(at) - limit_dbw, height_m)
    return Reach(level_dbw, zone, separation_m / 1000, at_rim)


def _site_levels(site: Site, receiver: Receiver, eirp_dbw: float, height_m: float) -> SiteLevels:
    model, percent = site.model, site.percent
    return SiteLevels(
        terrain=site.terrain,
        isotropic_db=lambda paths: eirp_dbw - model.ray_loss_db(paths, percent),
        gain_dbi=receiver.gain_dbi,
        beam=find_main_beam(receiver.gain_dbi, receiver.beam_deg[0], receiver.elevation_deg or 0),
        effective_earth_radius_km=model.median_radius_km,
        step_m=site.path_step_m,
        site_height_m=receiver.height_m,
        far_height_m=height_m,
        site_transmits=False,
    )


def _cell_levels_dbw(
    site: Site, receiver: Receiver, eirp_dbw: float, height_m: float
) -> tuple[Floats, Floats]:
    """With the receiver's gain towards each cell's centre, and its best towards any part of it."""
    azimuth_deg, distance_m = site.polar()
    beam_deg, rise_deg = receiver.beam_deg
    offset_deg = (azimuth_deg - beam_deg + 180) % 360 - 180
    corner = site.grid.cell_m / math.sqrt(2) / np.nan_to_num(distance_m, nan=np.inf)
    half_deg = np.where(corner < 1, np.degrees(np.arcsin(np.minimum(corner, 1))), 180)
    own_deg = elevation_deg = None
    if receiver.elevation_deg is not None:
        own_deg, *span_deg = _arrival_deg(site, height_m, distance_m)
        elevation_deg = np.clip(receiver.elevation_deg + rise_deg, *span_deg)
    first_deg, last_deg = offset_deg - half_deg, offset_deg + half_deg
    gain_dbi = receiver.gain_dbi(beam_deg + np.clip(0, first_deg, last_deg), elevation_deg)
    for each_deg in (first_deg, offset_deg, last_deg):  # A measured pattern has other lobes.
        gain_dbi = np.maximum(gain_dbi, receiver.gain_dbi(beam_deg + each_deg, elevation_deg))
    isotropic_dbw = received_level(eirp_dbw, loss_db=site.loss_map_db(height_m), gain_dbi=0)
    return isotropic_dbw + receiver.gain_dbi(azimuth_deg, own_deg), isotropic_dbw + gain_dbi


def _arrival_deg(site: Site, height_m: float, distance_m: Floats) -> list[Floats]:
    """The elevation at the site of each cell's path; and the least and greatest within the cell."""
    known, radius_km = np.isfinite(distance_m), site.model.median_radius_km
    towards = partial(site_elevation_deg, effective_earth_radius_km=radius_km)
    own_deg = np.nan_to_num(site.sweep(height_m).map_of(towards).astype(float))
    # A cell's edge is halfway to its neighbours.
    least_deg = minimum_filter(np.where(known, own_deg, 90), 3)
    most_deg = maximum_filter(np.where(known, own_deg, -90), 3)
    return [own_deg, (own_deg + least_deg) / 2, (own_deg + most_deg) / 2]
