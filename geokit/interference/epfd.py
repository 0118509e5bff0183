"""The one epfd sum: what a set of satellites gives a receiver at an instant.

It is equation (2) of Recommendations ITU-R M.1583-0 and S.1586-1, Annex 1. With a gain that is
relative to the receiver's peak it is the epfd of M.1642-2, and with none the pfd of S.1256-0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.interference.budget import power_sum
from geokit.orbits.earth import WGS84_EARTH, Earth
from geokit.propagation.p525 import pfd_from_eirp

# Decibels by true azimuth and elevation, as `Pattern.gain_dbi` gives them.
Gain: TypeAlias = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Emission:
    """A satellite's e.i.r.p. at rising angles from the Earth's centre, joined linearly in dB.

    The last value holds beyond the last angle, so one value is a constant. `eirp_db` is in dBW in
    any bandwidth, which the flux-densities then share.
    """

    nadir_deg: tuple[float, ...]
    eirp_db: tuple[float, ...]

    def __call__(self, nadir_deg: ArrayLike) -> Floats:
        return np.interp(np.asarray(nadir_deg, float), self.nadir_deg, self.eirp_db)

    def lobes_deg(self) -> Floats:
        """The angles at which the e.i.r.p. has a peak, the strongest first."""
        eirp_db = np.array(self.eirp_db)
        before, after = np.r_[eirp_db[0], eirp_db[:-1]], np.r_[eirp_db[1:], eirp_db[-1]]
        peak = (eirp_db >= np.maximum(before, after)) & (eirp_db > np.minimum(before, after))
        return np.array(self.nadir_deg)[peak][np.argsort(-eirp_db[peak], kind="stable")]


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """A place, or arrays of places that broadcast against (*times, satellites).

    Attributes:
        altitude_m: Above the figure of the Earth.
        gain_db: By default, 0 in every direction.
        horizon_deg: Satellites below this elevation are hidden. By default only the Earth hides.
    """

    latitude: ArrayLike
    longitude: ArrayLike
    altitude_m: ArrayLike = 0.0
    gain_db: Gain | None = None
    horizon_deg: float | None = None
    earth: Earth = WGS84_EARTH

    @property
    def position_km(self) -> Floats:
        return self.earth.position_km(
            latitude=self.latitude, longitude=self.longitude, altitude_m=self.altitude_m
        )


def epfd(position_km: Floats, eirp: Callable[[Floats], Floats], receiver: Receiver) -> Floats:
    """The sum in dB(W/m²) over the satellites, or minus infinity if all are hidden.

    Args:
        position_km: Earth-fixed, of shape (*times, satellites, 3).
        eirp: In dBW, by degrees off nadir, such as an `Emission`.
    """
    return power_sum(epfd_of_each(position_km, eirp, receiver), axis=-1)


def epfd_of_each(
    position_km: Floats, eirp: Callable[[Floats], Floats], receiver: Receiver
) -> Floats:
    """The terms of `epfd`. That of a satellite which is hidden, or at NaN, is minus infinity."""
    at, receiver_km = receiver, receiver.position_km
    sight = at.earth.sight(
        position_km, latitude=at.latitude, longitude=at.longitude, altitude_m=at.altitude_m
    )
    if at.horizon_deg is None:
        seen = _clear(position_km, receiver_km, at.earth)
    else:
        seen = sight.elevation_deg >= at.horizon_deg
    nadir_deg = off_nadir_deg(position_km, receiver_km)[seen]
    level = pfd_from_eirp(eirp(nadir_deg), 1000 * sight.range_km[seen])
    if at.gain_db is not None:
        level = level + at.gain_db(sight.azimuth_deg[seen], sight.elevation_deg[seen])
    terms = np.full(seen.shape, -np.inf)
    terms[seen] = level
    return terms


def off_nadir_deg(position_km: Floats, receiver_km: Floats) -> Floats:
    """The angle at satellites between the Earth's centre and a receiver."""
    back_km = position_km - receiver_km
    cosine = _dot(position_km, back_km) / np.sqrt(
        _dot(position_km, position_km) * _dot(back_km, back_km)
    )
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def _clear(position_km: Floats, receiver_km: Floats, earth: Earth) -> Booleans:
    """Whether straight paths miss the Earth, which is first stretched into a sphere."""
    stretch = np.array([1, 1, 1 / (1 - earth.flattening)])
    start, path = receiver_km * stretch, (position_km - receiver_km) * stretch
    # The share of the path at which it is lowest.
    lowest = -_dot(start, path) / _dot(path, path)
    clearance = _dot(start, start) - lowest**2 * _dot(path, path) - earth.radius_km**2
    return (lowest <= 0) | (lowest >= 1) | (clearance >= 0)


def _dot(first: Floats, second: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i", first, second)
    return product
