"""Appendix 7's radio-climatic zones along rays that reach far beyond any terrain that is read."""

import math

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.plane import Plane
from geokit.interference.itu.appendix7 import zones
from geokit.terrain.coast import COASTAL_BELT_M, LAKE, SHORE_SEA, Coast
from geokit.terrain.profile import Zone

_PIXEL_M = 1000.0
# The coastal belt is measured on blocks of so many pixels each way, and then rounded outwards.
_BLOCK = 3
# Water is classed as warm or cold once in so many kilometres.
_WARMTH_KM = 5
_ALONG_M = 1000 * (np.arange(zones.FURTHEST_KM) + 0.5)


def zones_from_coast(plane: Plane, azimuth_deg: Floats) -> Integers:
    """P.452's zone in each kilometre of each ray, from the shipped coast and large lakes.

    No height is known, so all land in the coastal belt is coastal, which has the lower loss.
    """
    reach_m = _ALONG_M[-1] + COASTAL_BELT_M
    coast = Coast(plane, reach_m, [], zoned=False, finest_m=_PIXEL_M)
    water = (coast.cover <= SHORE_SEA) | (coast.cover == LAKE)
    azimuth, middle = np.radians(azimuth_deg)[:, None], len(water) / 2
    rows = (middle - _ALONG_M / coast.pixel_m * np.cos(azimuth)).astype(np.int32)
    columns = (middle + _ALONG_M / coast.pixel_m * np.sin(azimuth)).astype(np.int32)
    is_coastal = _belt(water, coast.pixel_m)[rows // _BLOCK, columns // _BLOCK]
    land = np.where(is_coastal, int(Zone.COASTAL), int(Zone.INLAND))
    return np.where(water[rows, columns], int(Zone.SEA), land).astype(np.uint8)


def _belt(water: Booleans, pixel_m: float) -> Booleans:
    from scipy.ndimage import distance_transform_edt

    padded = np.pad(water, (0, -len(water) % _BLOCK))
    wet = np.logical_or.reduce(
        [padded[row::_BLOCK, column::_BLOCK] for row in range(_BLOCK) for column in range(_BLOCK)]
    )
    if not wet.any():
        return np.asarray(wet)
    apart_m = (distance_transform_edt(~wet) - math.sqrt(2)) * _BLOCK * pixel_m
    return np.asarray(apart_m <= COASTAL_BELT_M)


def as_appendix7(plane: Plane, azimuth_deg: Floats, zone: Integers) -> zones.ZonedRays:
    """From P.452's zones, whose sea is split into cold and warm."""
    named = np.where(zone == Zone.COASTAL, zones.COASTAL, zones.INLAND).astype(np.uint8)
    sea = zone == Zone.SEA
    rays, stretches = np.nonzero(sea.reshape(len(sea), -1, _WARMTH_KM).any(axis=2))
    warm = np.zeros((len(sea), zones.FURTHEST_KM // _WARMTH_KM), bool)
    places = plane.travel(azimuth_deg[rays], 1000 * _WARMTH_KM * (stretches + 0.5))
    warm[rays, stretches] = zones.is_warm(*places)
    named[sea] = np.where(warm.repeat(_WARMTH_KM, axis=1)[sea], zones.WARM_SEA, zones.COLD_SEA)
    return zones.ZonedRays(named)
