"""Terrain along one path, and along a bundle of rays from a site."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.plane import MEAN_RADIUS_M


class Zone(IntEnum):
    """P.452's radio-climatic zones, numbered as in a zone raster."""

    SEA = 1  # B
    COASTAL = 3  # A1
    INLAND = 4  # A2


class Profile:
    """The ground from a transmitter to a receiver.

    Args:
        distance_km: Ascending from 0; three points or more, evenly spaced or not.
        ground_m: Bare ground above sea level at each point.
        zone: A `Zone` for each point, or one for all.
        clutter_m: The height of trees and buildings above the ground, likewise.
        latitude: The transmitter's.
        azimuth_deg: The direction in which the path leaves the transmitter.
    """

    def __init__(
        self,
        *,
        distance_km: ArrayLike,
        ground_m: ArrayLike,
        zone: ArrayLike,
        clutter_m: ArrayLike = 0.0,
        latitude: float,
        azimuth_deg: float,
    ) -> None:
        self.distance_km: Floats = np.asarray(distance_km, float)
        if self.distance_km.ndim != 1 or len(self.distance_km) < 3:
            raise InputError("distance_km needs three points or more: both ends and one between.")
        steps = np.diff(self.distance_km)
        if self.distance_km[0] != 0 or not (np.isfinite(steps) & (steps > 0)).all():
            raise InputError(
                "distance_km must start at 0 and increase from each point to the next."
            )
        self.ground_m = self._per_point("ground_m", ground_m)
        self.clutter_m = self._per_point("clutter_m", clutter_m)
        self.zone = self._per_point("zone", zone)
        if (self.clutter_m < 0).any():
            raise InputError("clutter_m is a height above the ground, so it cannot be negative.")
        if not np.isin(self.zone, list(Zone)).all():
            raise InputError("zone must be 1 (sea), 3 (coastal) or 4 (inland) at every point.")
        require_range("latitude", latitude, -90, 90)
        require_range("azimuth_deg", azimuth_deg, -360, 360)
        self.latitude = latitude
        self.azimuth_deg = azimuth_deg

    def reversed(self) -> "Profile":
        """The same path with the transmitter at the other end."""
        sphere = Geod(a=MEAN_RADIUS_M, f=0)
        length_km = self.distance_km[-1]
        _, latitude, back_deg = sphere.fwd(0, self.latitude, self.azimuth_deg, length_km * 1000)
        return Profile(
            distance_km=length_km - self.distance_km[::-1],
            ground_m=self.ground_m[::-1],
            zone=self.zone[::-1],
            clutter_m=self.clutter_m[::-1],
            latitude=latitude,
            azimuth_deg=back_deg,
        )

    def _per_point(self, name: str, given: ArrayLike) -> Floats:
        values = np.asarray(given, float)
        if values.shape not in ((), self.distance_km.shape):
            raise InputError(f"{name} has {values.size} values for {len(self.distance_km)} points.")
        if not np.isfinite(values).all():
            raise InputError(f"{name} has a gap: every point needs a finite value.")
        return np.broadcast_to(values, self.distance_km.shape)


@dataclass(frozen=True)
class Rays:
    """Geodesics from a site. Each has its own azimuth and step, and points 0 to `last`."""

    latitude: float
    azimuth_deg: Floats
    step_m: Floats
    last: Integers


@dataclass(frozen=True)
class RayProfiles:
    """The terrain along rays, a row for each. Values beyond a ray's last point mean nothing."""

    rays: Rays
    height_m: Floats
    zone: Integers
    clutter_m: Floats | None

    def profile(self, ray: int, end: int) -> Profile:
        """One ray as far as point `end`."""
        points = np.s_[ray, : end + 1]
        return Profile(
            distance_km=np.arange(end + 1) * (self.rays.step_m[ray] / 1000),
            ground_m=self.height_m[points],
            zone=self.zone[points],
            clutter_m=0.0 if self.clutter_m is None else self.clutter_m[points],
            latitude=self.rays.latitude,
            azimuth_deg=float(self.rays.azimuth_deg[ray]),
        )
