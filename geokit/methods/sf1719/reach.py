"""Where one terminal would break one receiver's limit."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy.ndimage import maximum_filter, minimum_filter

from geokit.arrays import Floats
from geokit.geo.envelope import star
from geokit.interference.budget import received_level
from geokit.interference.sf1719 import SmoothEarth
from geokit.methods.scene import Scene
from geokit.methods.sf1719.equipment import Receiver
from geokit.propagation.elevations import site_elevation_deg

# Azimuths from the main beam, closest together where the spike is.
_HALF = np.concatenate([np.arange(100) / 50, np.arange(20, 200) / 10, np.arange(40, 360) / 2])
OFFSETS_DEG = np.concatenate([[-180], -_HALF[:0:-1], _HALF])


@dataclass(frozen=True)
class Reach:
    """The level from each cell of a scene; the zone; and its farthest point at `OFFSETS_DEG`."""

    level_dbw: Floats
    zone: shapely.MultiPolygon
    separation_km: Floats
    at_rim: bool


def prescribed_reach(
    scene: Scene, receiver: Receiver, eirp_dbw: float, earth: SmoothEarth
) -> Reach:
    """The zone is exact, whatever the cells. `eirp_dbw` is towards the receiver and in its band."""
    azimuth_deg = receiver.beam_deg[0] + OFFSETS_DEG
    lossless_dbw = received_level(eirp_dbw, loss_db=0, gain_dbi=receiver.gain_dbi(azimuth_deg))
    separation_km = earth.distance_km(lossless_dbw - receiver.threshold_dbw)
    zone = star(receiver.plane, azimuth_deg, 1000 * separation_km)

    azimuth_deg, distance_m = scene.polar()
    known = np.isfinite(distance_m)
    level_dbw = np.full(known.shape, np.nan)
    level_dbw[known] = received_level(
        eirp_dbw,
        loss_db=earth.loss_db(distance_m[known] / 1000),
        gain_dbi=receiver.gain_dbi(azimuth_deg[known]),
    )
    return Reach(level_dbw, zone, separation_km, separation_km.max() * 1000 > scene.grid.radius_m)


def terrain_reach(scene: Scene, receiver: Receiver, eirp_dbw: float, height_m: float) -> Reach:
    """Each cell takes the receiver's best gain towards any part of it: a beam may be narrower."""
    azimuth_deg, distance_m = scene.polar()
    beam_deg, rise_deg = receiver.beam_deg
    offset_deg = (azimuth_deg - beam_deg + 180) % 360 - 180
    corner = scene.grid.cell_m / math.sqrt(2) / np.nan_to_num(distance_m, nan=np.inf)
    half_deg = np.where(corner < 1, np.degrees(np.arcsin(np.minimum(corner, 1))), 180)
    elevation_deg = None
    if receiver.elevation_deg is not None:
        span_deg = _arrival_span_deg(scene, height_m, distance_m)
        elevation_deg = np.clip(receiver.elevation_deg + rise_deg, *span_deg)
    first_deg, last_deg = offset_deg - half_deg, offset_deg + half_deg
    gain_dbi = receiver.gain_dbi(beam_deg + np.clip(0, first_deg, last_deg), elevation_deg)
    for each_deg in (first_deg, offset_deg, last_deg):  # A measured pattern has other lobes.
        gain_dbi = np.maximum(gain_dbi, receiver.gain_dbi(beam_deg + each_deg, elevation_deg))
    level_dbw = received_level(eirp_dbw, loss_db=scene.loss_map_db(height_m), gain_dbi=gain_dbi)
    over = level_dbw > receiver.threshold_dbw
    far_km = (distance_m[over] + scene.grid.cell_m / 2) / 1000
    separation_km = _farthest_km(first_deg[over], last_deg[over], far_km)
    return Reach(level_dbw, scene.trace(over), separation_km, scene.rim_share(over) > 0)


def _arrival_span_deg(scene: Scene, height_m: float, distance_m: Floats) -> tuple[Floats, Floats]:
    """The least and greatest elevation at which paths from within each cell reach the site."""
    known, radius_km = np.isfinite(distance_m), scene.model.median_radius_km
    towards = partial(site_elevation_deg, effective_earth_radius_km=radius_km)
    own_deg = np.nan_to_num(scene.sweep(height_m).map_of(towards).astype(float))
    # A cell's edge is halfway to its neighbours.
    least_deg = minimum_filter(np.where(known, own_deg, 90), 3)
    most_deg = maximum_filter(np.where(known, own_deg, -90), 3)
    return (own_deg + least_deg) / 2, (own_deg + most_deg) / 2


def _farthest_km(first_deg: Floats, last_deg: Floats, far_km: Floats) -> Floats:
    """At each of `OFFSETS_DEG`, the farthest of the cells that span it."""
    laps_deg = np.concatenate([OFFSETS_DEG - 360, OFFSETS_DEG, OFFSETS_DEG + 360])
    first = np.searchsorted(laps_deg, first_deg)
    counts = np.searchsorted(laps_deg, last_deg, "right") - first
    spanned = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
    farthest_km = np.zeros(len(OFFSETS_DEG))
    np.maximum.at(farthest_km, spanned % len(OFFSETS_DEG), np.repeat(far_km, counts))
    return farthest_km
