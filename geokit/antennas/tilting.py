"""Electrical tilt for a measured pattern, which has no term of its own for it."""

from dataclasses import dataclass

import numpy as np

from geokit.antennas.pattern import Pattern, own_angles_deg
from geokit.arrays import Floats

_BEAM_TOP_DB = 1.0


def built_in_downtilt_deg(pattern: Pattern) -> float | None:
    """How far the beam lies below the horizontal; None if the gain is alike at all elevations.

    It is the middle of the beam's top, since a file's rounded values leave the peak flat.
    """
    azimuth_deg, elevation_deg = np.arange(0.0, 360, 2), np.arange(-890, 891) / 10
    coarse_dbi = pattern.gain_dbi(azimuth_deg[:, None], elevation_deg[::10])
    gain_dbi = pattern.gain_dbi(azimuth_deg[coarse_dbi.max(axis=1).argmax()], elevation_deg)
    if np.ptp(gain_dbi) < 1e-6:
        return None
    peak, beyond = gain_dbi.argmax(), np.flatnonzero(gain_dbi < gain_dbi.max() - _BEAM_TOP_DB)
    lowest = beyond[beyond < peak].max(initial=-1) + 1
    highest = beyond[beyond > peak].min(initial=len(gain_dbi)) - 1
    return 0.0 - round(float(elevation_deg[lowest] + elevation_deg[highest]) / 2, 1)


@dataclass(frozen=True, kw_only=True)
class Retilted(Pattern):
    """A pattern whose beam is moved from one electrical downtilt to another, at every azimuth.

    As for the electrical tilt of ITU-R F.1336-5, the angles on either side of the beam are
    stretched so that the zenith and the nadir stay.
    """

    pattern: Pattern
    built_in_deg: float
    downtilt_deg: float

    @property
    def peak_gain_dbi(self) -> float:
        return self.pattern.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        azimuth_deg, elevation_deg = own_angles_deg(ahead, right, up)
        measured_deg = np.interp(
            elevation_deg, [-90, -self.downtilt_deg, 90], [-90, -self.built_in_deg, 90]
        )
        return self.pattern.gain_dbi(azimuth_deg, measured_deg)
