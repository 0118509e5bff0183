"""Lines over the Earth, for a map. Each is split at the antimeridian."""

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.plane import ELLIPSOID

_STEP_M = 10_000


def geodesic_lines(
    from_longitude: Floats, from_latitude: Floats, to_longitude: Floats, to_latitude: Floats
) -> list[shapely.MultiLineString]:
    lines = []
    courses = ELLIPSOID.inv(from_longitude, from_latitude, to_longitude, to_latitude)
    for start_x, start_y, azimuth, _, length_m in zip(
        from_longitude, from_latitude, *courses, strict=True
    ):
        along_m = np.linspace(0, length_m, 2 + int(length_m / _STEP_M))
        ones = np.ones(len(along_m))
        x, y, _ = ELLIPSOID.fwd(start_x * ones, start_y * ones, azimuth * ones, along_m)
        lines.append(track(longitude=x, latitude=y))
    return lines


def track(*, longitude: Floats, latitude: Floats) -> shapely.MultiLineString:
    """The line through places that are close together, such as a satellite's ground track."""
    x = np.unwrap(longitude, period=360)
    lap = np.floor((x + 180) / 360)
    parts, entry = [], np.empty((0, 2))
    for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(lap)) + 1):
        points = np.vstack([entry, np.column_stack([x[run] - 360 * lap[run], latitude[run]])])
        if (after := (last := run[-1]) + 1) < len(x):
            edge = 180 * (lap[after] - lap[last])
            share = (edge - points[-1, 0]) / (x[after] - x[last])
            crossing = latitude[last] + share * (latitude[after] - latitude[last])
            points, entry = np.vstack([points, [edge, crossing]]), np.array([[-edge, crossing]])
        if np.ptp(points := points.round(6), axis=0).any():
            parts.append(points)
    return shapely.MultiLineString(parts)
