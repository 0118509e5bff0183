"""The triangle between the centre of a spherical Earth, a low point and a high one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.orbits.earth import Earth

# The Earth of M.1643, and of the Recommendations that name none.
SPHERE = Earth(radius_km=6378.0)


@dataclass(frozen=True)
class View:
    """One straight path, with no refraction.

    Attributes:
        central_deg: Between the two points, at the Earth's centre.
        elevation_deg: At the low point. Under 0, the path may pass through the Earth.
        nadir_deg: At the high point, from straight down.
    """

    central_deg: Floats
    elevation_deg: Floats
    nadir_deg: Floats
    range_km: Floats


@dataclass(frozen=True, kw_only=True)
class Overhead:
    """A satellite or an aircraft at `altitude_km`, above points at `low_km`. Arrays broadcast."""

    altitude_km: float | Floats
    radius_km: float = SPHERE.radius_km
    low_km: float | Floats = 0.0

    def at_central(self, central_deg: ArrayLike) -> View:
        low_km, high_km = self.radius_km + self.low_km, self.radius_km + self.altitude_km
        central = np.radians(central_deg)
        up_km, along_km = high_km * np.cos(central) - low_km, high_km * np.sin(central)
        elevation_deg, central_deg = np.degrees(np.arctan2(up_km, along_km)), np.degrees(central)
        nadir_deg = 90 - elevation_deg - central_deg
        return View(central_deg + 0 * up_km, elevation_deg, nadir_deg, np.hypot(up_km, along_km))

    def at_elevation(self, elevation_deg: ArrayLike) -> View:
        """At 0, this is the horizon."""
        nadir = np.arcsin(self._ratio * np.cos(np.radians(elevation_deg)))
        return self.at_central(np.maximum(90 - np.degrees(nadir) - elevation_deg, 0))

    def at_nadir(self, nadir_deg: ArrayLike) -> View:
        """NaN where the ray misses the low points."""
        cosine = np.sin(np.radians(nadir_deg)) / self._ratio
        hits = (cosine <= 1 + 1e-12) & np.less(nadir_deg, 90)
        return self.at_elevation(np.degrees(np.arccos(np.where(hits, cosine.clip(max=1), np.nan))))

    @property
    def _ratio(self) -> float | Floats:
        return (self.radius_km + self.low_km) / (self.radius_km + self.altitude_km)


def horizon_deg(altitude_km: float | Floats) -> Floats:
    """The angle at the Earth's centre between a place and its horizon."""
    return Overhead(altitude_km=np.maximum(altitude_km, 0)).at_elevation(0).central_deg


def limb_deg(low_radius_km: float, high_radius_km: float) -> float:
    """The furthest off nadir that a low point can be seen. Radii are from the Earth's centre."""
    return math.degrees(math.asin(min(low_radius_km / high_radius_km, 1)))
