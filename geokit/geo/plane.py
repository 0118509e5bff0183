"""The azimuthal equidistant plane around a site, in which geodesics from the site are straight."""

import math
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer

from geokit.arrays import Floats
from geokit.errors import require_range

WGS84 = "EPSG:4326"
MEAN_RADIUS_M = 6_371_000.0
KM_PER_DEG = round(math.radians(MEAN_RADIUS_M)) / 1000
ELLIPSOID = Geod(ellps="WGS84")
_PLANE_DEFINITION = re.compile(r"(\+proj=aeqd \+lat_0=\S+ \+lon_0=\S+) \+datum=WGS84 \+type=crs")


@dataclass(frozen=True, kw_only=True)
class Plane:
    """Metres east and north of a site, true in distance and azimuth from it on WGS 84."""

    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        require_range("latitude", self.latitude, -90, 90)
        require_range("longitude", self.longitude, -180, 180)

    @classmethod
    def amid(cls, longitude: ArrayLike, latitude: ArrayLike) -> "Plane":
        """The plane on the mean direction of places, which no antimeridian or pole upsets."""
        east, north = np.radians(longitude), np.radians(latitude)
        level = np.mean(np.cos(north) * np.exp(1j * east))
        middle = math.degrees(math.atan2(np.mean(np.sin(north)), abs(level)))
        return cls(latitude=round(middle, 9), longitude=round(float(np.angle(level, deg=True)), 9))

    @cached_property
    def crs(self) -> CRS:
        return CRS.from_dict(
            {"proj": "aeqd", "lat_0": self.latitude, "lon_0": self.longitude, "datum": "WGS84"}
        )

    def travel(self, azimuth_deg: ArrayLike, distance_m: ArrayLike) -> tuple[Floats, Floats]:
        """The longitudes and latitudes reached from the site."""
        x, y, way, far = np.broadcast_arrays(self.longitude, self.latitude, azimuth_deg, distance_m)
        longitude, latitude, _ = ELLIPSOID.fwd(x, y, way, far)
        return np.asarray(longitude), np.asarray(latitude)

    def sight(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """The azimuths, 0 to 360°, and the distances in metres at which places lie."""
        x, y, to_x, to_y = np.broadcast_arrays(self.longitude, self.latitude, longitude, latitude)
        azimuth_deg, _, distance_m = ELLIPSOID.inv(x, y, to_x, to_y)
        return np.mod(azimuth_deg, 360), np.asarray(distance_m)

    def to_degrees(self, east_m: ArrayLike, north_m: ArrayLike) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of points in the plane."""
        return self.travel(np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m))

    def to_metres(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """Metres east and north of places."""
        azimuth_deg, distance_m = self.sight(longitude, latitude)
        azimuth = np.radians(azimuth_deg)
        return distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)

    def circle_points(self, radius_m: float) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of points around a circle."""
        return self.travel(np.arange(0, 360, 0.5), radius_m)

    def bounds(self, radius_m: float) -> tuple[float, float, float, float]:
        """West, south, east and north of a disc. Longitudes run on past ±180°."""
        longitude, latitude = self.circle_points(radius_m)
        _, to_poles_m = self.sight([0, 0], [-90, 90])
        over_south, over_north = to_poles_m <= radius_m
        spread = 180.0
        if not (over_south or over_north):
            spread = float(np.abs(self.unwrap(longitude) - self.longitude).max())
        south = -90.0 if over_south else float(latitude.min())
        north = 90.0 if over_north else float(latitude.max())
        return self.longitude - spread, south, self.longitude + spread, north

    def unwrap(self, longitude: ArrayLike) -> Floats:
        """The same longitudes, within 180° of the site's, so that no seam runs near the site."""
        longitude = np.asarray(longitude, float)
        return longitude - 360 * np.round((longitude - self.longitude) / 360)

    def window(self, radius_m: float) -> shapely.Geometry:
        """A disc's bounds as a shape, repeated a turn either way to meet longitudes of any sign."""
        west, south, east, north = self.bounds(radius_m)
        turns = (-360, 0, 360)
        return shapely.union_all(
            [shapely.box(west + turn, south, east + turn, north) for turn in turns]
        )

    def project(self, shapes: ArrayLike, radius_m: float) -> shapely.Geometry:
        """The parts of WGS 84 shapes that are near a disc, in the plane's metres.

        The rest is cut off first: the plane tears at the site's antipode.
        """
        near = shapely.intersection(shapes, self.window(1.02 * radius_m))
        # An edge that is straight in degrees curves in the plane.
        near = shapely.segmentize(near, 0.01)
        return shapely.make_valid(shapely.transform(near, self.to_metres, interleaved=False))


@lru_cache(maxsize=32)
def transformer_between(source: CRS | str, target: CRS | str) -> Transformer:
    """Longitude first. Finding one can take longer than a station's whole map, so they are kept."""
    own = _PLANE_DEFINITION.fullmatch(source.srs) if isinstance(source, CRS) else None
    if own and isinstance(target, str) and target == WGS84:
        # Each station has a plane of its own, and PROJ would search its database for every one.
        return Transformer.from_pipeline(
            f"+proj=pipeline +step +inv {own[1]} +ellps=WGS84 "
            "+step +proj=unitconvert +xy_in=rad +xy_out=deg"
        )
    return Transformer.from_crs(source, target, always_xy=True)


def disc(radius_m: float) -> shapely.Polygon:
    """A polygon in the plane that encloses the circle around the site: its geodesic buffer."""
    quarter_sides = 180
    corner_m = radius_m / math.cos(math.pi / (4 * quarter_sides))
    return shapely.Point(0, 0).buffer(corner_m, quad_segs=quarter_sides)


def name_position(latitude: float, longitude: float, decimals: int = 4) -> str:
    """A position as people write it: 39.4931° N, 9.2451° E."""
    return f"{name_latitude(latitude, decimals)}, {name_longitude(longitude, decimals)}"


def name_latitude(latitude: float, decimals: int) -> str:
    return f"{abs(latitude):.{decimals}f}° {'S' if latitude < 0 else 'N'}"


def name_longitude(longitude: float, decimals: int) -> str:
    longitude = (longitude + 180) % 360 - 180
    side = "" if longitude == -180 else " W" if longitude < 0 else " E"
    return f"{abs(longitude):.{decimals}f}°{side}"
