"""A radio telescope's pointings and mean gains, by ITU-R F.1766-0 §2.3 and M.1316-1 Annex 2."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern
from geokit.arrays import Floats
from geokit.interference.budget import power_sum, to_decibels, to_power
from geokit.interference.itu.ra769 import INTEGRATION_S

_EARTH_TURN_DEG_PER_S = 360 / 86_400
# Fine enough to resolve the main beam, should it pass over a source on a high horizon.
_MOMENTS = 2000
# The samples of a mean over pointings: steps around the horizon, and elevations in each area.
_AZIMUTH_STEPS, _ELEVATIONS = 1440, 100


@dataclass(frozen=True, kw_only=True)
class SkyArea:
    """A part of the sky over which a telescope points evenly, for a share of its observations.

    It runs clockwise from `azimuth_deg` for `width_deg`.
    """

    share: float
    azimuth_deg: float
    width_deg: float
    elevations_deg: tuple[float, float]


def mean_gain_dbi(
    pattern: Pattern,
    azimuth_offset_deg: ArrayLike,
    *,
    min_elevation_deg: float,
    integration_s: float = INTEGRATION_S,
    source_elevation_deg: float = 0.0,
) -> Floats:
    """The gain towards sources at each azimuth offset, averaged as a power over an observation.

    The dish starts at its lowest elevation, and climbs at the Earth's rate of turn.
    """
    elapsed_s = (np.arange(_MOMENTS) + 0.5) * integration_s / _MOMENTS
    gain_dbi = pattern.gain_dbi(
        np.asarray(azimuth_offset_deg)[..., None],
        source_elevation_deg,
        pointing_elevation_deg=min_elevation_deg + _EARTH_TURN_DEG_PER_S * elapsed_s,
    )
    return power_sum(gain_dbi, axis=-1) - to_decibels(_MOMENTS)


def draw_elevations_deg(
    random: np.random.Generator, count: int, lowest: float, highest: float
) -> Floats:
    """Even in solid angle: M.1316's equation (9)."""
    sines = random.uniform(math.sin(math.radians(lowest)), math.sin(math.radians(highest)), count)
    return np.degrees(np.arcsin(sines))


def mean_horizon_gain_dbi(telescope: Pattern, lowest_deg: float, highest_deg: float) -> float:
    """The telescope's gain towards the horizon, averaged as a power over all its pointings."""
    low, high = np.sin(np.radians([lowest_deg, highest_deg]))
    elevation_deg = np.degrees(np.arcsin(low + (high - low) * (np.arange(400) + 0.5) / 400))
    gain_dbi = telescope.gain_dbi(
        np.arange(0.125, 360, 0.25), pointing_elevation_deg=elevation_deg[:, None]
    )
    return float(to_decibels(to_power(gain_dbi).mean()))


def draw_pointings_deg(
    random: np.random.Generator, count: int, areas: Sequence[SkyArea]
) -> tuple[Floats, Floats]:
    """Azimuths and elevations from a telescope's own distribution: M.1316-1 Annex 2 §4.8.3."""
    chosen = random.choice(len(areas), count, p=[area.share for area in areas])
    azimuth_deg, elevation_deg = np.empty(count), np.empty(count)
    for number in np.unique(chosen):
        area, inside = areas[number], np.flatnonzero(chosen == number)
        azimuth_deg[inside] = area.azimuth_deg + area.width_deg * random.random(len(inside))
        elevation_deg[inside] = draw_elevations_deg(random, len(inside), *area.elevations_deg)
    return azimuth_deg % 360, elevation_deg


def mean_gain_over_areas_dbi(
    telescope: Pattern, areas: Sequence[SkyArea], azimuth_deg: Floats
) -> Floats:
    """The gain towards the horizon on each azimuth, averaged as a power over the pointings."""
    step_deg = 360 / _AZIMUTH_STEPS
    around_deg = step_deg * np.arange(_AZIMUTH_STEPS)
    gain = np.zeros(_AZIMUTH_STEPS)
    for area in areas:
        low, high = np.sin(np.radians(area.elevations_deg))
        sines = low + (high - low) * (np.arange(_ELEVATIONS) + 0.5) / _ELEVATIONS
        elevation_deg = np.degrees(np.arcsin(sines))[:, None]
        by_offset = to_power(telescope.gain_dbi(around_deg, pointing_elevation_deg=elevation_deg))
        by_offset = by_offset.mean(axis=0)
        count = max(1, round(area.width_deg / step_deg))
        pointing_deg = area.azimuth_deg + area.width_deg * np.arange(count) / count
        for each_deg in pointing_deg:
            gain += area.share / count * np.roll(by_offset, round(each_deg / step_deg))
    return to_decibels(np.interp(azimuth_deg, around_deg, gain, period=360))
