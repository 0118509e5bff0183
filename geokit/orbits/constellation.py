"""What every constellation offers, and the simplest one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import require_range
from geokit.orbits.earth import ROTATION_RAD_PER_S, WGS84_EARTH, Earth, Sight, vectors
from geokit.result import Notice

GEOSTATIONARY_RADIUS_KM = 42_164.17


@dataclass(frozen=True)
class State:
    """Satellites' Earth-fixed positions and velocities, each of shape (*times, satellites, 3)."""

    position_km: Floats
    velocity_km_per_s: Floats


class Constellation(ABC):
    """Satellites at times, which are seconds from the constellation's start, of any shape.

    Attributes:
        names, period_s: One for each satellite.
    """

    names: list[str]
    period_s: Floats

    def __len__(self) -> int:
        return len(self.names)

    @abstractmethod
    def state(self, time_s: ArrayLike) -> State:
        """Every satellite's position and velocity at every time."""

    def position_km(self, time_s: ArrayLike) -> Floats:
        return self.state(time_s).position_km

    def sight(
        self,
        time_s: ArrayLike,
        *,
        latitude: ArrayLike,
        longitude: ArrayLike,
        altitude_m: ArrayLike = 0.0,
        earth: Earth = WGS84_EARTH,
    ) -> Sight:
        """What a station sees, of shape (*times, satellites). Arrays of stations broadcast."""
        return earth.sight(
            self.position_km(time_s), latitude=latitude, longitude=longitude, altitude_m=altitude_m
        )

    def warnings(self, time_s: ArrayLike) -> list[Notice]:
        """Warnings about the positions at these times."""
        return []


class Geostationary(Constellation):
    """Satellites that stand still over the equator."""

    def __init__(self, *, longitude: ArrayLike, radius_km: float = GEOSTATIONARY_RADIUS_KM) -> None:
        longitudes = np.ravel(longitude).astype(float)
        for each in longitudes:
            require_range("longitude", each, -180, 360)
        require_range("radius_km", radius_km, 42_000, 42_400)
        self.names = [f"{abs(each):g}° {'W' if each < 0 else 'E'}" for each in longitudes]
        self.period_s = np.full(len(self), 2 * np.pi / ROTATION_RAD_PER_S)
        east = np.radians(longitudes)
        self._position_km = radius_km * vectors(np.cos(east), np.sin(east), 0.0)

    def state(self, time_s: ArrayLike) -> State:
        still = np.zeros((*np.shape(time_s), len(self), 3))
        return State(still + self._position_km, still)
