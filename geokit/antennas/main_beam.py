"""Finds where an aimed antenna's main beam is, and how narrow, so that no search steps over it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from geokit.arrays import Floats

# The gain in dBi at true azimuths and elevations, which broadcast.
Gain: TypeAlias = Callable[[Floats, Floats], Floats]

# Closest together at 0, where a large dish has its whole beam.
_HALF_DEG = np.concatenate(
    [np.arange(1, 50) / 1000, np.arange(5, 100) / 100, np.arange(4, 721) / 4]
)
_OFFSETS_DEG = np.concatenate([-_HALF_DEG[::-1], [0], _HALF_DEG])
_OTHER_LOBES_DB, _OTHER_LOBE_WIDTH_DEG, _MOST_LOBES = 20.0, 10.0, 6


@dataclass(frozen=True, kw_only=True)
class MainBeam:
    """The direction of an antenna's greatest gain, and the full 3 dB widths around it."""

    azimuth_deg: float
    elevation_deg: float
    azimuth_width_deg: float
    elevation_width_deg: float
    gain_dbi: float


def find_main_beam(gain_dbi: Gain, azimuth_deg: float, elevation_deg: float) -> MainBeam:
    """From cuts through the pointing. A steered or tilted pattern has its beam elsewhere."""
    azimuth_deg, elevation_deg = np.nan_to_num([azimuth_deg, elevation_deg]).tolist()
    # Twice, since the first cut in azimuth may pass above or below the beam.
    for _ in range(2):
        across_deg = azimuth_deg + _OFFSETS_DEG
        cut_dbi = gain_dbi(across_deg, np.full(len(across_deg), elevation_deg))
        azimuth_deg, azimuth_width_deg = _lobe(across_deg, cut_dbi, int(cut_dbi.argmax()))
        upward_deg = np.unique(np.clip(elevation_deg + _OFFSETS_DEG, -90, 90))
        cut_dbi = gain_dbi(np.full(len(upward_deg), azimuth_deg), upward_deg)
        elevation_deg, elevation_width_deg = _lobe(upward_deg, cut_dbi, int(cut_dbi.argmax()))
    return MainBeam(
        azimuth_deg=azimuth_deg % 360,
        elevation_deg=elevation_deg,
        azimuth_width_deg=azimuth_width_deg,
        elevation_width_deg=elevation_width_deg,
        gain_dbi=float(cut_dbi.max()),
    )


def find_other_lobes(gain_dbi: Gain, beam: MainBeam) -> list[MainBeam]:
    """The strongest narrow lobes beside the main one, at its elevation."""
    offset_deg = np.arange(0, 360, 0.25)
    across_deg = beam.azimuth_deg + offset_deg
    cut_dbi = gain_dbi(across_deg, np.full(len(across_deg), beam.elevation_deg))
    inner_dbi = cut_dbi[1:-1]
    peaks = 1 + np.flatnonzero((inner_dbi > cut_dbi[:-2]) & (inner_dbi >= cut_dbi[2:]))
    apart = 180 - np.abs(offset_deg[peaks] - 180) > beam.azimuth_width_deg
    peaks = peaks[apart & (cut_dbi[peaks] > beam.gain_dbi - _OTHER_LOBES_DB)]
    lobes = []
    for peak in peaks[np.argsort(-cut_dbi[peaks], kind="stable")]:
        azimuth_deg, width_deg = _lobe(across_deg, cut_dbi, int(peak))
        # A shoulder of a higher lobe is no lobe of its own.
        highest_dbi = cut_dbi[np.abs(across_deg - azimuth_deg) <= width_deg].max()
        if width_deg < _OTHER_LOBE_WIDTH_DEG and cut_dbi[peak] >= highest_dbi:
            width_deg = max(width_deg, 0.25)
            lobes.append(replace(beam, azimuth_deg=azimuth_deg % 360, azimuth_width_deg=width_deg))
    return lobes[:_MOST_LOBES]


def _lobe(angle_deg: Floats, gain_dbi: Floats, peak: int) -> tuple[float, float]:
    """The middle of the lobe at a peak of a cut, which may have a flat top, and its 3 dB width."""

    def span_deg(drop_db: float) -> tuple[float, float]:
        lower = np.flatnonzero(gain_dbi < gain_dbi[peak] - drop_db)
        first = lower[lower < peak].max(initial=-1) + 1
        last = lower[lower > peak].min(initial=len(gain_dbi)) - 1
        return float(angle_deg[first]), float(angle_deg[last])

    first_deg, last_deg = span_deg(3)
    return sum(span_deg(1e-9)) / 2, max(last_deg - first_deg, float(_HALF_DEG[0]))
