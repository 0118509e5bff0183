"""Lines between places, for a map."""

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.plane import ELLIPSOID

_STEP_M = 10_000


def geodesic_lines(
    from_longitude: Floats, from_latitude: Floats, to_longitude: Floats, to_latitude: Floats
) -> list[shapely.MultiLineString]:
    """Each is split at the antimeridian."""
    lines = []
    courses = ELLIPSOID.inv(from_longitude, from_latitude, to_longitude, to_latitude)
    for start_x, start_y, azimuth, _, length_m in zip(
        from_longitude, from_latitude, *courses, strict=True
    ):
        along_m = np.linspace(0, length_m, 2 + int(length_m / _STEP_M))
        ones = np.ones(len(along_m))
        x, y, _ = ELLIPSOID.fwd(start_x * ones, start_y * ones, azimuth * ones, along_m)
        points = np.column_stack([np.unwrap(x, period=360), y]).round(6)
        parts = [points]
        if np.abs(points[:, 0]).max() > 180:
            world = shapely.box(-180, -90, 180, 90)
            cut = [
                shapely.LineString(points + np.array([turn, 0])) & world for turn in (-360, 0, 360)
            ]
            parts = [
                shapely.get_coordinates(each) for each in shapely.get_parts(cut) if each.length
            ]
        lines.append(shapely.MultiLineString(parts))
    return lines
