"""What every antenna pattern offers, and the simplest ones."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, by_position
from geokit.errors import InputError, require_range

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0


def own_frame(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    pointing_azimuth_deg: ArrayLike,
    pointing_elevation_deg: ArrayLike,
) -> tuple[Floats, Floats, Floats]:
    """A direction as a unit vector: ahead of an antenna, to its right, and up from it."""
    azimuth = np.radians(np.subtract(by_position(azimuth_deg), by_position(pointing_azimuth_deg)))
    elevation = np.radians(by_position(elevation_deg))
    tilt = np.radians(by_position(pointing_elevation_deg))
    flat, up = np.cos(elevation), np.sin(elevation)
    level, along, across = flat * np.cos(azimuth), np.cos(tilt), np.sin(tilt)
    return level * along + up * across, flat * np.sin(azimuth), up * along - level * across


def own_angles_deg(ahead: Floats, right: Floats, up: Floats) -> tuple[Floats, Floats]:
    """A unit vector's azimuth, -180 to 180, and its elevation."""
    azimuth, elevation = np.arctan2(right, ahead), np.arctan2(up, _length(ahead, right))
    return np.degrees(azimuth), np.degrees(elevation)


def off_axis_deg(ahead: Floats, right: Floats, up: Floats) -> Floats:
    # Rounded, so that a direction exactly on one of a pattern's steps stays on it.
    return np.degrees(np.arctan2(_length(right, up), ahead)).round(10)


def _length(one: Floats, other: Floats) -> Floats:
    """Parts of a unit vector cannot overflow, so they need none of `np.hypot`'s slow care."""
    return np.sqrt(one * one + other * other)


class Pattern(ABC):
    """An antenna's gain in every direction.

    Attributes:
        peak_gain_dbi: The gain to which a station's e.i.r.p. refers.
    """

    if TYPE_CHECKING:
        # A field of some patterns and a property of others.
        @property
        def peak_gain_dbi(self) -> float: ...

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
        return self._gain_dbi(
            *own_frame(azimuth_deg, elevation_deg, pointing_azimuth_deg, pointing_elevation_deg)
        )

    @property
    def is_omnidirectional(self) -> bool:
        """Whether it has the same gain at every azimuth, so long as it is not tilted."""
        gain_dbi = self.gain_dbi(np.arange(0, 360, 5), np.array([[0], [20]]))
        return bool(np.ptp(gain_dbi, axis=1).max() < 1e-9)

    @property
    def is_dish(self) -> bool:
        """Whether its beam is circular or narrow, so that it is aimed in elevation too."""
        return isinstance(self, RoundPattern)

    def arguments(self) -> dict[str, Any]:
        """The keywords that would make this pattern again, as plain numbers and lists."""
        return {
            name: value.tolist() if isinstance(value, np.ndarray | np.generic) else value
            for name, value in vars(self).items()
            if value is not None
        }

    @abstractmethod
    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        """The gain along a unit vector in the antenna's own frame."""


class RoundPattern(Pattern):
    """A rotationally symmetric pattern, which depends only on the off-axis angle."""

    @abstractmethod
    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        """The gain at an angle of 0 to 180° from the axis."""

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        return self.off_axis_gain_dbi(off_axis_deg(ahead, right, up))


@dataclass(frozen=True, kw_only=True)
class Isotropic(RoundPattern):
    """A pattern with one gain in every direction. Above 0 dBi, it is only an envelope."""

    peak_gain_dbi: float = 0.0

    def __post_init__(self) -> None:
        require_range("peak_gain_dbi", self.peak_gain_dbi, -50, 100)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        return np.full(np.shape(angle_deg), self.peak_gain_dbi, float)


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

    def __repr__(self) -> str:
        return f"Tabulated({len(self._angles)} angles, {self.peak_gain_dbi:g} dBi)"

    @property
    def peak_gain_dbi(self) -> float:
        return float(self._gains.max())

    def arguments(self) -> dict[str, Any]:
        return {"angle_deg": self._angles.tolist(), "gain_dbi": self._gains.tolist()}

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        return np.interp(np.asarray(angle_deg, float), self._angles, self._gains)


@dataclass(frozen=True, kw_only=True)
class Mounted(Pattern):
    """A pattern that is already turned and tilted, before any pointing."""

    pattern: Pattern
    azimuth_deg: float
    elevation_deg: float

    @property
    def peak_gain_dbi(self) -> float:
        return self.pattern.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        return self.pattern.gain_dbi(
            *own_angles_deg(ahead, right, up),
            pointing_azimuth_deg=self.azimuth_deg,
            pointing_elevation_deg=self.elevation_deg,
        )
