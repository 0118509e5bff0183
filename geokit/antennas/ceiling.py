"""A bound on an antenna's gain towards an azimuth, before the elevation of a path is known."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern, RoundPattern, own_angles_deg
from geokit.arrays import Floats, Integers

_STEP_DEG = 0.25
_PLANES = 12


def gain_ceiling_dbi(pattern: Pattern) -> Floats:
    """For each step off the axis, the greatest gain at that angle or beyond, in any plane."""
    off_axis = np.radians(np.arange(0, 180 + _STEP_DEG, _STEP_DEG))
    planes = 1 if isinstance(pattern, RoundPattern) else _PLANES
    around = 2 * np.pi * np.arange(planes)[:, None] / planes
    right, up = np.sin(off_axis) * np.cos(around), np.sin(off_axis) * np.sin(around)
    gain_dbi = pattern.gain_dbi(*own_angles_deg(np.cos(off_axis) + 0 * up, right, up)).max(axis=0)
    return np.maximum.accumulate(gain_dbi[::-1])[::-1]


def least_steps_off_axis(aside_deg: Floats, axis_elevation_deg: ArrayLike) -> Integers:
    """Into a ceiling, for a path of any elevation whose azimuth is `aside_deg` from the axis."""
    aside = np.radians(np.minimum(np.abs((aside_deg + 180) % 360 - 180), 90))
    least = np.arcsin(np.cos(np.radians(axis_elevation_deg)) * np.sin(aside))
    return (np.degrees(least) / _STEP_DEG).astype(np.int64)
