"""Lines between places, for a map."""

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.plane import GEOD

_STEP_M = 10_000


def geodesic_lines(*ends: Floats) -> list[shapely.MultiLineString]:
    """From the first longitudes and latitudes to the second, split at the antimeridian."""
    lines = []
    for start_x, start_y, azimuth, _, length_m in zip(*ends[:2], *GEOD.inv(*ends), strict=True):
        along_m = np.linspace(0, length_m, 2 + int(length_m / _STEP_M))
        x, y, _ = GEOD.fwd(*(np.full(len(along_m), v) for v in (start_x, start_y, azimuth)), along_m)
        points = np.column_stack([np.unwrap(x, period=360), y]).round(6)
        parts = [points]
        if np.abs(points[:, 0]).max() > 180:
            world = shapely.box(-180, -90, 180, 90)
            cut = [shapely.LineString(points + np.array([turn, 0])) & world for turn in (-360, 0, 360)]
            parts = [shapely.get_coordinates(each) for each in shapely.get_parts(cut) if each.length]
        lines.append(shapely.MultiLineString(parts))
    return lines
