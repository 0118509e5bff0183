"""Recommendation ITU-R M.1652-0, Annex 6: the antennas of radars and of wireless devices."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.lobes import first_that_holds, log
from geokit.antennas.pattern import Pattern, RoundPattern, own_angles_deg
from geokit.arrays import Floats
from geokit.errors import require_range

ONE_WATT_GAIN_DBI = 6.0
# Table 12. Each gain holds up to and including its elevation.
_STEP_TOPS_DEG = (-60, -30, -15, 0, 35, 45)
_STEP_GAINS_DBI = np.array([-5.0, -6, -4, -1, 0, -3, -4])


@dataclass(frozen=True, kw_only=True)
class M1652Radar(RoundPattern):
    """M.1652's statistical radar pattern (Appendix 1, Tables 8 to 11), which needs only the gain.

    The text puts 22 and 48 dBi in no class. Here they are in the class below.
    """

    peak_gain_dbi: float

    def __post_init__(self) -> None:
        require_range("For an M.1652 radar, gain_dbi", self.peak_gain_dbi, 10, 70)

    @property
    def edges_deg(self) -> tuple[float, float, float]:
        """Table 8: where the main lobe, the first side lobe and the near side lobes end."""
        gain = self.peak_gain_dbi
        return (
            50 * math.sqrt(0.25 * gain + 7) / 10 ** (gain / 20),
            27.466 * 10 ** (-0.03 * gain) if gain > 48 else 250 / 10 ** (gain / 20),
            48 if gain > 22 else 131.8257 * 10 ** (-gain / 50),
        )

    @property
    def beamwidth_deg(self) -> float:
        """The main lobe's full width at 3 dB."""
        return 2 * math.sqrt(3 / 4e-4) / 10 ** (self.peak_gain_dbi / 20)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        theta, gain = np.asarray(angle_deg, float), self.peak_gain_dbi
        main_deg, shelf_deg, back_deg = self.edges_deg
        half = min(gain, 48) / 2  # Table 9 is Table 10 at 48 dBi.
        return first_that_holds(
            (theta < main_deg, gain - 4e-4 * 10 ** (gain / 10) * theta**2),
            (theta < shelf_deg, 0.75 * gain - 7),
            (theta < back_deg, 53 - half - 25 * log(theta)),
            beyond=min(11 - half, 0),
        )


@dataclass(frozen=True, kw_only=True)
class M1652Device(Pattern):
    """M.1652's pattern of an RLAN device (Appendix 2), the same at every azimuth.

    Attributes:
        peak_gain_dbi: In the text, 0 dBi, or 6 for a 1 W device. Another keeps the shape.
        one_watt: The smooth beam of a 1 W device, in place of the steps of Table 12.
    """

    peak_gain_dbi: float
    one_watt: bool = False

    def __post_init__(self) -> None:
        require_range("For an M.1652 device, gain_dbi", self.peak_gain_dbi, -50, 50)

    def elevation_gain_dbi(self, elevation_deg: ArrayLike) -> Floats:
        if not self.one_watt:
            # Rounded, so that an elevation exactly on a step stays on it.
            rounded = np.asarray(elevation_deg, float).round(10)
            return self.peak_gain_dbi + _STEP_GAINS_DBI[np.searchsorted(_STEP_TOPS_DEG, rounded)]
        x = np.abs(elevation_deg) / (107.6 * 10 ** (-0.1 * ONE_WATT_GAIN_DBI))
        side_lobes = -12 + 10 * np.log10(np.maximum(x, 1) ** -1.5 + 0.5)
        return self.peak_gain_dbi + np.maximum(-12 * x**2, side_lobes)

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        return self.elevation_gain_dbi(own_angles_deg(ahead, right, up)[1])
