"""The Earth's figure, and directions from places on it.

Positions are Earth-fixed, in km, along a last axis of 3: x to 0° E, y to 90° E and z to the north.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, by_position
from geokit.errors import require_range

# Recommendation ITU-R M.1642-2, Annex 1, Appendix 1.
EQUATORIAL_RADIUS_KM = 6378.137
GRAVITY_KM3_PER_S2 = 3.986005e5
J2 = 1082.63e-6
ROTATION_RAD_PER_S = 7.2921151467e-5


@dataclass(frozen=True)
class Sight:
    """Look angles and range, with no refraction. Azimuths run clockwise from north."""

    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats


@dataclass(frozen=True)
class Place:
    """The point beneath a position, and the height above it."""

    latitude: Floats
    longitude: Floats
    altitude_km: Floats


@dataclass(frozen=True, kw_only=True)
class Earth:
    """An ellipsoid. `Earth(radius_km=6378)` is the sphere that a Recommendation may prescribe."""

    radius_km: float
    flattening: float = 0.0

    def __post_init__(self) -> None:
        require_range("radius_km", self.radius_km, 6000, 10_000)
        require_range("flattening", self.flattening, 0, 0.01)

    def position_km(
        self, *, latitude: ArrayLike, longitude: ArrayLike, altitude_m: ArrayLike = 0.0
    ) -> Floats:
        """The positions of places. `altitude_m` is above this figure, not above the ground."""
        latitude, longitude, altitude_m = map(by_position, (latitude, longitude, altitude_m))
        beyond_poles = np.extract(np.abs(latitude) > 90, latitude)
        if beyond_poles.size:
            require_range("latitude", beyond_poles[0], -90, 90)
        north, east, up_km = np.radians(latitude), np.radians(longitude), np.divide(altitude_m, 1e3)
        normal_km = self._normal_km(north)
        level_km = (normal_km + up_km) * np.cos(north)
        z_km = (normal_km * (1 - self.flattening) ** 2 + up_km) * np.sin(north)
        return vectors(level_km * np.cos(east), level_km * np.sin(east), z_km)

    def beneath(self, position_km: ArrayLike) -> Place:
        """The sub-satellite points of positions: a ground track."""
        x, y, z = np.moveaxis(np.asarray(position_km, float), -1, 0)
        level_km, squared = np.hypot(x, y), self.flattening * (2 - self.flattening)
        north = np.arctan2(z, level_km)
        for _ in range(5):  # Each round gains two digits.
            north = np.arctan2(z + squared * self._normal_km(north) * np.sin(north), level_km)
        surface_km = self.radius_km**2 / self._normal_km(north)
        altitude_km = level_km * np.cos(north) + z * np.sin(north) - surface_km
        return Place(np.degrees(north), np.degrees(np.arctan2(y, x)), altitude_km)

    def local(self, vector: ArrayLike, *, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Earth-fixed vectors, such as offsets or velocities, as east, north and up at places."""
        x, y, z = np.moveaxis(np.asarray(vector, float), -1, 0)
        north, east = np.radians(by_position(latitude)), np.radians(by_position(longitude))
        outward = x * np.cos(east) + y * np.sin(east)
        return vectors(
            y * np.cos(east) - x * np.sin(east),
            z * np.cos(north) - outward * np.sin(north),
            z * np.sin(north) + outward * np.cos(north),
        )

    def sight(
        self,
        position_km: ArrayLike,
        *,
        latitude: ArrayLike,
        longitude: ArrayLike,
        altitude_m: ArrayLike = 0.0,
    ) -> Sight:
        """What stations see. They broadcast against the positions without their last axis."""
        station_km = self.position_km(latitude=latitude, longitude=longitude, altitude_m=altitude_m)
        offset_km = np.subtract(by_position(position_km), station_km)
        offset_km = self.local(offset_km, latitude=latitude, longitude=longitude)
        east, north, up = np.moveaxis(offset_km, -1, 0)
        level = np.hypot(east, north)
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        return Sight(azimuth_deg, np.degrees(np.arctan2(up, level)), np.hypot(level, up))

    def _normal_km(self, north: Floats) -> Floats:
        squared = self.flattening * (2 - self.flattening)
        return self.radius_km / np.sqrt(1 - squared * np.sin(north) ** 2)


WGS84_EARTH = Earth(radius_km=EQUATORIAL_RADIUS_KM, flattening=1 / 298.257223563)


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def turned(vector: Floats, angle: ArrayLike) -> Floats:
    """Vectors turned eastwards about the Earth's axis, by angles in radians."""
    x, y, z = np.moveaxis(vector, -1, 0)
    cosine, sine = np.cos(angle), np.sin(angle)
    return vectors(x * cosine - y * sine, x * sine + y * cosine, z)


def spin(position_km: Floats, rate_rad_per_s: ArrayLike) -> Floats:
    """The velocity that turning eastwards about the Earth's axis gives to positions."""
    x, y, _ = np.moveaxis(position_km, -1, 0)
    return vectors(-y * rate_rad_per_s, x * rate_rad_per_s, 0.0)
