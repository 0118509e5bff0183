"""The power flux-density that a satellite or an aircraft puts on a spherical Earth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from geokit.antennas import Pattern
from geokit.arrays import Floats
from geokit.geo.sphere import apart_deg
from geokit.orbits.earth import Sight
from geokit.orbits.views import SPHERE, Overhead, View, horizon_deg
from geokit.propagation.p525 import pfd_from_eirp

GREAT_CIRCLES = Geod(a=1000 * SPHERE.radius_km, f=0)


@dataclass(frozen=True, kw_only=True)
class Platform:
    """A place above the sphere. Several places broadcast against those that they see."""

    latitude: Any
    longitude: Any
    altitude_km: Any

    def ground_at(self, azimuth_deg: ArrayLike, central_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The latitudes and longitudes at angles from it, as seen from the Earth's centre."""
        out_m = np.radians(central_deg) * 1000 * SPHERE.radius_km
        x, y, way, far = np.broadcast_arrays(self.longitude, self.latitude, azimuth_deg, out_m)
        longitude, latitude, _ = GREAT_CIRCLES.fwd(x, y, way, far)
        return np.asarray(latitude), np.asarray(longitude)

    def sight(self, latitude: ArrayLike, longitude: ArrayLike, altitude_km: float = 0.0) -> Sight:
        """Where it sees places. Those below it have negative elevations."""
        there = SPHERE.position_km(
            latitude=latitude, longitude=longitude, altitude_m=1000 * altitude_km
        )
        return SPHERE.sight(
            there,
            latitude=self.latitude,
            longitude=self.longitude,
            altitude_m=1e3 * self.altitude_km,
        )


@dataclass(frozen=True, kw_only=True)
class Beam:
    """An e.i.r.p. by true azimuth and elevation. With no pattern, only the shielding shapes it."""

    eirp_dbw_per_mhz: float
    pattern: Pattern | None
    azimuth_deg: Any = 0.0
    elevation_deg: Any = -90.0
    depression_deg: Sequence[float] = ()
    shielding_db: Sequence[float] = ()

    def __call__(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        loss_db = np.interp(-elevation_deg, self.depression_deg or [0], self.shielding_db or [0])
        if self.pattern is None:
            return np.asarray(self.eirp_dbw_per_mhz - loss_db)
        gain_dbi = self.pattern.gain_dbi(
            azimuth_deg,
            elevation_deg,
            pointing_azimuth_deg=self.azimuth_deg,
            pointing_elevation_deg=self.elevation_deg,
        )
        return self.eirp_dbw_per_mhz - self.pattern.peak_gain_dbi + gain_dbi - loss_db

    def pointed(self, at: Sight) -> Self:
        return replace(self, azimuth_deg=at.azimuth_deg, elevation_deg=at.elevation_deg)

    def azimuths_deg(self, step_deg: float = 5) -> Floats:
        """Those to search for the highest pfd. The first lies under the beam."""
        return self.azimuth_deg + np.arange(0.0, 360, 360 if self.pattern is None else step_deg)


@dataclass(frozen=True)
class Source:
    """A platform and its beam. Paths are in free space."""

    platform: Platform
    beam: Beam

    def pfd_along(self, azimuth_deg: Floats, view: View) -> Floats:
        return pfd_from_eirp(self.beam(azimuth_deg, view.nadir_deg - 90), 1000 * view.range_km)

    def pfd_at(
        self, latitude: ArrayLike, longitude: ArrayLike, low_km: float | Floats = 0.0
    ) -> tuple[Floats, Floats]:
        """The pfd at places `low_km` high, or NaN out of sight, and its angle of arrival."""
        at = self.platform
        central_deg = apart_deg(at.latitude, at.longitude, latitude, longitude)
        view = Overhead(altitude_km=at.altitude_km, low_km=low_km).at_central(central_deg)
        pfd = self.pfd_along(at.sight(latitude, longitude).azimuth_deg, view)
        seen = central_deg <= horizon_deg(at.altitude_km) + horizon_deg(low_km)
        return np.where(seen, pfd, np.nan), view.elevation_deg

    def footprint(self, azimuth_deg: Floats, nadir_deg: ArrayLike = ()) -> tuple[Floats, View]:
        """The pfd along azimuths, a row for each, at every 0.5° of arrival and at `nadir_deg`."""
        above = Overhead(altitude_km=self.platform.altitude_km)
        more_deg = above.at_nadir(np.asarray(nadir_deg, float)).elevation_deg
        view = above.at_elevation(np.union1d(np.arange(181) / 2, more_deg[np.isfinite(more_deg)]))
        pfd = self.pfd_along(azimuth_deg[:, None], view)
        return np.broadcast_to(pfd, (len(azimuth_deg), len(view.range_km))), view
