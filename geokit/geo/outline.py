"""A simple outline around a zone, short enough to print in a licence."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geokit.geo.envelope import through_corners
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84

_ROUNDING_M = 100.0
_NOTCH_DEG = 50.0


@dataclass(frozen=True)
class Outline:
    """A polygon with no holes, and its corners: azimuth_deg, distance_km, latitude, longitude."""

    shape: shapely.MultiPolygon
    corners: pd.DataFrame


def enclose(zone: shapely.Geometry, plane: Plane, step_deg: float) -> Outline:
    """An outline with a corner every `step_deg` of azimuth, which covers the WGS 84 `zone`.

    It does so whether its corners are joined by straight lines on the ground or in degrees.
    """
    count = round(360 / step_deg)
    azimuth_deg = np.arange(count) * 360 / count
    points = shapely.get_coordinates(shapely.segmentize(zone, 0.002))
    point_azimuth_deg, point_distance_m = plane.sight(*points.T)
    reach_m = np.zeros(count)
    np.maximum.at(reach_m, (point_azimuth_deg * count / 360).astype(int) % count, point_distance_m)
    # Narrow notches between spurs free little land, and would make the outline hard to follow.
    turns = range(-int(_NOTCH_DEG / step_deg / 2), int(_NOTCH_DEG / step_deg / 2) + 1)
    widened_m = np.max([np.roll(reach_m, turn) for turn in turns], axis=0)
    reach_m = np.min([np.roll(widened_m, turn) for turn in turns], axis=0)
    # A corner serves the sectors on both sides, and the chord between corners cuts inside the arc.
    reach_m = np.maximum(reach_m, np.roll(reach_m, 1)) / math.cos(math.pi / count)

    margin_m = _ROUNDING_M / 10
    while True:
        distance_m = np.ceil((reach_m + margin_m) / _ROUNDING_M) * _ROUNDING_M
        star = through_corners(azimuth_deg, distance_m)
        (on_ground,) = to_wgs84([star], plane.crs)
        (in_degrees,) = to_wgs84([star], plane.crs, densify=False)
        if on_ground.covers(zone):
            if in_degrees.covers(zone):
                shape = in_degrees
                break
            if margin_m > reach_m.max() / 20:  # Near a pole, straight lines in degrees are no use.
                shape = on_ground
                break
        margin_m *= 2
    longitude, latitude = plane.travel(azimuth_deg, distance_m)
    corners = pd.DataFrame(
        {
            "azimuth_deg": azimuth_deg,
            "distance_km": distance_m / 1000,
            "latitude": latitude.round(7),
            "longitude": longitude.round(7),
        }
    )
    return Outline(shape, corners)
