"""The power flux-density that a satellite or an aircraft puts on a spherical Earth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.geo.sphere import apart_deg
from geokit.orbits.earth import Sight
from geokit.orbits.views import SPHERE, Overhead, View, horizon_deg
from geokit.propagation.p525 import pfd_from_eirp


@dataclass(frozen=True, kw_only=True)
class Platform:
    """A place above the sphere."""

    latitude: float
    longitude: float
    altitude_km: float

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


@dataclass(frozen=True)
class Source:
    """A platform, and its e.i.r.p. by true azimuth and elevation. Paths are in free space."""

    platform: Platform
    eirp: Callable[[Floats, Floats], Floats]

    def pfd_along(self, azimuth_deg: Floats, view: View) -> Floats:
        return pfd_from_eirp(self.eirp(azimuth_deg, view.nadir_deg - 90), 1000 * view.range_km)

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
