"""Where one terminal would exceed one receiver's protection criterion."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy  # Its parts load when first used.
import shapely

from geokit.analysis.beam_reach import beam_reach
from geokit.analysis.radials import Radials
from geokit.analysis.site_levels import SiteLevels
from geokit.analysis.zones import trace_zone
from geokit.antennas.main_beam import find_main_beam
from geokit.arrays import Floats
from geokit.geo.envelope import star
from geokit.geo.polygons import repair, to_wgs84
from geokit.interference.budget import received_level
from geokit.interference.itu.sf1719.single_entry import SmoothEarth
from geokit.propagation.elevations import horizon_m, site_elevation_deg
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed

# Azimuths from the main beam, closest together where the spike is.
_HALF = np.concatenate([np.arange(100) / 50, np.arange(20, 200) / 10, np.arange(40, 360) / 2])
OFFSETS_DEG = np.concatenate([[-180], -_HALF[:0:-1], _HALF])
_FURTHEST_M = 2e6


@dataclass(frozen=True)
class Reach:
    """The level from each cell of a site; the zone; and its farthest point at `OFFSETS_DEG`."""

    level_dbw: Floats
    zone: shapely.MultiPolygon
    separation_km: Floats
    at_radius: bool


def prescribed_reach(
    site: Site, antenna: Aimed, limit_dbw: float, eirp_dbw: float, earth: SmoothEarth
) -> Reach:
    """The zone is exact, whatever the cells. `eirp_dbw` is towards the receiver and in its band."""
    azimuth_deg = antenna.beam_deg[0] + OFFSETS_DEG
    lossless_dbw = received_level(eirp_dbw, loss_db=0, gain_dbi=antenna.gain_dbi(azimuth_deg))
    separation_km = earth.distance_km(lossless_dbw - limit_dbw)
    zone = star(site.grid.plane, azimuth_deg, 1000 * separation_km)
    if 1000 * separation_km.max() <= SHORTEST_PATH_M:
        zone, separation_km = shapely.MultiPolygon(), np.zeros(len(OFFSETS_DEG))

    azimuth_deg, distance_m = site.polar()
    known = np.isfinite(distance_m)
    level_dbw = np.full(known.shape, np.nan)
    level_dbw[known] = received_level(
        eirp_dbw,
        loss_db=earth.loss_db(distance_m[known] / 1000),
        gain_dbi=antenna.gain_dbi(azimuth_deg[known]),
    )
    return Reach(level_dbw, zone, separation_km, separation_km.max() * 1000 > site.grid.radius_m)


def model_reach(
    site: Site, antenna: Aimed, limit_dbw: float, eirp_dbw: float, height_m: float
) -> Reach:
    """Exact paths give the distances. The zone holds their places, and cells over the threshold."""
    levels = _site_levels(site, antenna, eirp_dbw, height_m)
    radials = Radials(site, antenna.beam_deg[0] + OFFSETS_DEG, site.grid.radius_m)
    excess_db = radials.measure(levels.on_paths, height_m) - limit_dbw
    separation_m = radials.farthest_m(excess_db)
    (beam,) = beam_reach(levels, [limit_dbw], site.grid.radius_m, site.path_step_m)

    centre_dbw, level_dbw = _cell_levels_dbw(site, antenna, eirp_dbw, height_m)
    # A cell may lie on a hill between two radials.
    azimuth_deg, distance_m = (each[centre_dbw > limit_dbw] for each in site.polar())
    np.maximum.at(separation_m, radials.nearest(azimuth_deg, distance_m)[0], distance_m)

    cells = trace_zone(site.grid, level_dbw > limit_dbw)
    parts = [cells.shape, radials.contour(excess_db)]
    if not beam.is_empty:
        parts += to_wgs84([beam], site.grid.plane.crs)
    at_radius = bool((excess_db[:, -1] > 0).any()) or cells.cut_off
    zone = repair(shapely.union_all(parts))
    site.check_leak("Exclusion zone", zone, lambda at: levels.on_paths(at) - limit_dbw, height_m)
    return Reach(level_dbw, zone, separation_m / 1000, at_radius)


def level_ground_reach_km(site: Site, antenna: Aimed, spare_db: float, height_m: float) -> float:
    """How far beyond the radius a terminal on level ground could exceed the criterion, or 0.

    A high antenna's beam may pass over all the ground within the radius, and meet it further out.
    `spare_db` is the loss that an antenna of 0 dBi would need.
    """
    model, radius_m = site.model, site.grid.radius_m
    sight_m = horizon_m([site.height_m, height_m], model.median_radius_km).sum()
    if not antenna.has_elevation or sight_m <= radius_m:
        return 0.0
    distance_m = np.geomspace(radius_m, max(min(sight_m, _FURTHEST_M), radius_m), 200)
    slope = (height_m - site.height_m) / distance_m - distance_m / (2000 * model.median_radius_km)
    azimuth_deg = antenna.beam_deg[0] + OFFSETS_DEG[:, None]
    gain_dbi = antenna.gain_dbi(azimuth_deg, np.degrees(np.arctan(slope))).max(axis=0)
    loss_db = free_space_loss_db(distance_m, site.frequency_ghz)
    loss_db = loss_db + model.sight_gas_db_per_km * distance_m / 1000
    return float(distance_m.max(where=spare_db + gain_dbi > loss_db, initial=0)) / 1000


def _site_levels(site: Site, antenna: Aimed, eirp_dbw: float, height_m: float) -> SiteLevels:
    model, percent = site.model, site.percent
    return SiteLevels(
        terrain=site.terrain,
        isotropic_db=lambda paths: eirp_dbw - model.ray_loss_db(paths, percent),
        gain_dbi=antenna.gain_dbi,
        beam=find_main_beam(antenna.gain_dbi, antenna.beam_deg[0], antenna.elevation_deg),
        effective_earth_radius_km=model.median_radius_km,
        step_m=site.path_step_m,
        site_height_m=site.height_m,
        far_height_m=height_m,
        site_transmits=False,
    )


def _cell_levels_dbw(
    site: Site, antenna: Aimed, eirp_dbw: float, height_m: float
) -> tuple[Floats, Floats]:
    """With the receiver's gain towards each cell's centre, and its best towards any part of it."""
    azimuth_deg, distance_m = site.polar()
    beam_deg, rise_deg = antenna.beam_deg
    offset_deg = (azimuth_deg - beam_deg + 180) % 360 - 180
    corner = site.grid.cell_m / math.sqrt(2) / np.nan_to_num(distance_m, nan=np.inf)
    half_deg = np.where(corner < 1, np.degrees(np.arcsin(np.minimum(corner, 1))), 180)
    own_deg = elevation_deg = None
    if antenna.has_elevation:
        own_deg, *span_deg = _arrival_deg(site, height_m, distance_m)
        elevation_deg = np.clip(antenna.elevation_deg + rise_deg, *span_deg)
    first_deg, last_deg = offset_deg - half_deg, offset_deg + half_deg
    gain_dbi = antenna.gain_dbi(beam_deg + np.clip(0, first_deg, last_deg), elevation_deg)
    for each_deg in (first_deg, offset_deg, last_deg):  # A measured pattern has other lobes.
        gain_dbi = np.maximum(gain_dbi, antenna.gain_dbi(beam_deg + each_deg, elevation_deg))
    isotropic_dbw = received_level(eirp_dbw, loss_db=site.loss_map_db(height_m), gain_dbi=0)
    return isotropic_dbw + antenna.gain_dbi(azimuth_deg, own_deg), isotropic_dbw + gain_dbi


def _arrival_deg(site: Site, height_m: float, distance_m: Floats) -> list[Floats]:
    """The elevation at the site of each cell's path; and the least and greatest within the cell."""
    known, radius_km = np.isfinite(distance_m), site.model.median_radius_km
    towards = partial(site_elevation_deg, effective_earth_radius_km=radius_km)
    own_deg = np.nan_to_num(site.sweep(height_m).map_of(towards).astype(float))
    # A cell's edge is halfway to its neighbours.
    least_deg = scipy.ndimage.minimum_filter(np.where(known, own_deg, 90), 3)
    most_deg = scipy.ndimage.maximum_filter(np.where(known, own_deg, -90), 3)
    return [own_deg, (own_deg + least_deg) / 2, (own_deg + most_deg) / 2]
