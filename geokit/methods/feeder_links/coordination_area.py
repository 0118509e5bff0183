"""The area within a coordination contour of S.1340 or S.1341, and how far places are from it."""

import math

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.envelope import through_corners
from geokit.geo.plane import ELLIPSOID, Plane
from geokit.geo.polygons import repair, to_wgs84

_QUARTER_SIDES = 90
_LONGEST_EDGE_M = 1000.0


class CoordinationArea:
    """The airfields from which an aircraft can come within the path length of an earth station.

    `path_km` is D_fsl + D_oth at each azimuth. An aircraft may be `from_airfield_km` (D_as) from
    its airfield in any direction, so that distance is a buffer.
    """

    def __init__(
        self, plane: Plane, azimuth_deg: Floats, path_km: Floats, from_airfield_km: float
    ) -> None:
        self._plane, self._buffer_m = plane, 1000 * from_airfield_km
        # Each straight edge must lie outside its arc.
        corner_m = 1000 * path_km / math.cos(math.radians(np.diff(azimuth_deg).max() / 2))
        self._aircraft_area = through_corners(azimuth_deg, corner_m)
        corners = shapely.get_coordinates(self._aircraft_area)
        self._sides = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], 1)))
        self._outline = corners
        self.distance_km = path_km + from_airfield_km
        if self._buffer_m:
            self._outline = self._buffered()
            east_m, north_m = self._outline.T
            corner_deg = np.degrees(np.arctan2(east_m, north_m))
            edge_m = np.interp(azimuth_deg, corner_deg, np.hypot(east_m, north_m), period=360)
            self.distance_km = np.maximum(self.distance_km, edge_m / 1000)

    @property
    def shape(self) -> shapely.MultiPolygon:
        """On WGS 84."""
        return to_wgs84([repair(shapely.Polygon(self._outline))], self._plane.crs)[0]

    def clearance_km(self, longitude: Floats, latitude: Floats) -> Floats:
        """How much further than D_as each airfield is from the nearest aircraft that matters."""
        points = shapely.points(*self._plane.to_metres(longitude, latitude))
        _, _, apart_m = ELLIPSOID.inv(*self._nearest(points), longitude, latitude)
        within = shapely.contains(self._aircraft_area, points)
        return (np.where(within, -apart_m, apart_m) - self._buffer_m) / 1000

    def _nearest(self, points: shapely.Geometry) -> tuple[Floats, Floats]:
        """The longitudes and latitudes at which the aircraft's area has its nearest edge."""
        sides = self._sides.geometries[self._sides.nearest(points)]
        nearest = shapely.get_coordinates(shapely.shortest_line(sides, points))[::2]
        return self._plane.to_degrees(*nearest.T)

    def _buffered(self) -> Floats:
        """The plane is true only along its radii, so each corner is then placed by a geodesic."""
        ring = self._aircraft_area.buffer(self._buffer_m, quad_segs=_QUARTER_SIDES).exterior
        corners = shapely.get_coordinates(ring.segmentize(_LONGEST_EDGE_M))
        start = self._nearest(shapely.points(corners))
        azimuth_deg, _, _ = ELLIPSOID.inv(*start, *self._plane.to_degrees(*corners.T))
        corner_m = self._buffer_m / math.cos(math.pi / (4 * _QUARTER_SIDES))
        longitude, latitude, _ = ELLIPSOID.fwd(*start, azimuth_deg, np.full(len(corners), corner_m))
        return np.column_stack(self._plane.to_metres(longitude, latitude))
