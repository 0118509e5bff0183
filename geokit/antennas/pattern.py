"""What every antenna pattern offers, and the simplest ones."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0


class Pattern(ABC):
    """An antenna's gain in every direction."""

    def gain_dbi(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        pointing_azimuth_deg: ArrayLike = 0.0,
        pointing_elevation_deg: ArrayLike = 0.0,
    ) -> Floats:
        """The gain in a direction, when the antenna is turned and then tilted to its pointing.

        Azimuths run clockwise from north, and elevations up from the horizontal. Arrays broadcast.
        """
        azimuth = np.radians(np.subtract(azimuth_deg, pointing_azimuth_deg))
        elevation, tilt = np.radians(elevation_deg), np.radians(pointing_elevation_deg)
        level, up = np.cos(elevation) * np.cos(azimuth), np.sin(elevation)
        return self._gain_dbi(
            level * np.cos(tilt) + up * np.sin(tilt),
            np.cos(elevation) * np.sin(azimuth),
            up * np.cos(tilt) - level * np.sin(tilt),
        )

    @abstractmethod
    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        """The gain along a unit vector in the antenna's own frame."""


class RoundPattern(Pattern):
    """A pattern that depends only on the angle off its axis."""

    @abstractmethod
    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        """The gain at an angle of 0 to 180° from the axis."""

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        # Rounded, so that a direction exactly on one of a pattern's steps stays on it.
        return self.off_axis_gain_dbi(np.degrees(np.arctan2(np.hypot(right, up), ahead)).round(10))


@dataclass(frozen=True)
class Isotropic(RoundPattern):
    """0 dBi in every direction."""

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        return np.zeros(np.shape(angle_deg))


class Tabulated(RoundPattern):
    """A measured pattern: gains at angles from 0 to 180° off the axis, joined linearly in dB."""

    def __init__(self, *, angle_deg: ArrayLike, gain_dbi: ArrayLike) -> None:
        angles, gains = np.asarray(angle_deg, float), np.asarray(gain_dbi, float)
        if angles.ndim != 1 or angles.shape != gains.shape or not np.isfinite(angles + gains).all():
            raise InputError("A pattern needs one finite gain_dbi for each angle_deg.")
        if len(angles) < 2 or angles.min() != 0 or angles.max() != 180:
            raise InputError("A pattern's angle_deg must run from 0 to 180.")
        order = np.argsort(angles, kind="stable")
        self._angles, self._gains = angles[order], gains[order]

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        return np.interp(np.asarray(angle_deg, float), self._angles, self._gains)
