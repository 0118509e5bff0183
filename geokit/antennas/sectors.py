"""Recommendation ITU-R F.1336-5: the sector and omnidirectional antennas of base stations."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.choices import require_choice
from geokit.antennas.pattern import Pattern, RoundPattern, own_angles_deg
from geokit.arrays import Floats
from geokit.errors import InputError, require_range


@dataclass(frozen=True, kw_only=True)
class _F1336(Pattern):
    """The parameters that F.1336's sector and omnidirectional patterns share."""

    peak_gain_dbi: float
    frequency_ghz: float
    elevation_beamwidth_deg: float | None = None
    side_lobes: Literal["peak", "average"] = "average"
    design: Literal["ordinary", "improved"] = "improved"
    electrical_downtilt_deg: float = 0.0

    def __post_init__(self) -> None:
        require_choice("side_lobes", self.side_lobes)
        require_choice("design", self.design)
        require_range("For F.1336, frequency_ghz", self.frequency_ghz, 0.4, 70)
        require_range("electrical_downtilt_deg", self.electrical_downtilt_deg, -60, 60)

    def _off_beam_deg(self, elevation_deg: Floats) -> Floats:
        """Electrical tilt stretches one side of the beam and squeezes the other: the poles stay."""
        tilt_deg = self.electrical_downtilt_deg
        above = elevation_deg + tilt_deg
        return 90 * np.abs(above) / np.where(above >= 0, 90 + tilt_deg, 90 - tilt_deg)


@dataclass(frozen=True, kw_only=True)
class F1336Sector(_F1336):
    """A sector antenna from 0.4 to 70 GHz. Pointing it below the horizon is mechanical downtilt.

    Attributes:
        azimuth_beamwidth_deg, elevation_beamwidth_deg: The full 3 dB widths. For sectors of 120°
            or less, the second can be left to follow from the gain.
        side_lobes: "average", for sums over many antennas, or "peak".
        design: Below 6 GHz, "improved" antennas, IMT's among them, have lower side lobes.
        electrical_downtilt_deg: Lowers the beam at every azimuth alike.
    """

    azimuth_beamwidth_deg: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("peak_gain_dbi", self.peak_gain_dbi, 0, 40)
        require_range("azimuth_beamwidth_deg", self.azimuth_beamwidth_deg, 1, 180)
        if self.elevation_beamwidth_deg is None and self.azimuth_beamwidth_deg > 120:
            raise InputError("A sector wider than 120° needs elevation_beamwidth_deg.")
        require_range("elevation_beamwidth_deg", self._theta_3, 0.1, 180)

    @property
    def _theta_3(self) -> float:
        if self.elevation_beamwidth_deg is not None:
            return self.elevation_beamwidth_deg
        return 31_000 * 10 ** (-0.1 * self.peak_gain_dbi) / self.azimuth_beamwidth_deg

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        azimuth, elevation = own_angles_deg(ahead, right, up)
        phi, theta = np.abs(azimuth), self._off_beam_deg(elevation)
        relative = self._below_6_ghz if self.frequency_ghz <= 6 else self._above_6_ghz
        return self.peak_gain_dbi + relative(phi, theta)

    def _below_6_ghz(self, phi: Floats, theta: Floats) -> Floats:
        """Recommends 3.1."""
        phi_3, theta_3 = self.azimuth_beamwidth_deg, self._theta_3
        k_p, (k_h, k_v) = 0.7, (0.7, 0.3) if self.design == "improved" else (0.8, 0.7)
        lower = 3 if self.side_lobes == "average" else 0
        back = -12 - lower + 10 * math.log10(1 + 8 * k_p) - 15 * math.log10(180 / theta_3)

        def horizontal(x: Floats | float) -> Floats:
            outer = -12 * x ** (2 - k_h) - 3 * (1 - 0.5**-k_h)
            return np.maximum(np.where(np.less_equal(x, 0.5), -12 * x**2, outer), back)

        x = np.maximum(theta / theta_3, 1e-9)
        knee = math.sqrt(1.33 - 0.33 * k_v if self.side_lobes == "average" else 1 - 0.36 * k_v)
        vertical = np.where(x < knee, -12 * x**2, -12 - lower + 10 * np.log10(x**-1.5 + k_v))
        if theta_3 < 22.5:
            # The Recommendation's C and λ_kv make a line in log x, from x = 4 to the zenith.
            at_4 = -12 - lower + 10 * math.log10(4**-1.5 + k_v)
            along = np.log10(x / 4) / math.log10(22.5 / theta_3)
            vertical = np.where(x < 4, vertical, at_4 + (back - at_4) * along)
        across, behind = horizontal(phi / phi_3), horizontal(180 / phi_3)
        return across + (behind - across) / behind * vertical

    def _above_6_ghz(self, phi: Floats, theta: Floats) -> Floats:
        """Recommends 3.2."""
        phi_3, theta_3 = self.azimuth_beamwidth_deg, self._theta_3
        knee, lower = (1.152, 3) if self.side_lobes == "average" else (1.0, 0)

        def width(angle: Floats, level_width: Floats | float) -> Floats:
            return 1 / np.hypot(np.cos(angle) / level_width, np.sin(angle) / theta_3)

        azimuth, elevation = np.radians(phi), np.radians(theta)
        psi = np.degrees(np.arccos(np.cos(azimuth) * np.cos(elevation)))
        alpha = np.arctan2(np.tan(elevation), np.sin(azimuth))
        behind = np.maximum(phi - knee * phi_3, 0) / max(180 - knee * phi_3, 1e-9)
        back_width = width(elevation, width(behind * math.pi / 2, phi_3))
        x = np.maximum(psi / np.where(psi <= 90, width(alpha, phi_3), back_width), 1e-9)
        return np.where(x < knee, -12 * x**2, -12 - lower - 15 * np.log10(x))


@dataclass(frozen=True, kw_only=True)
class F1336Omni(_F1336):
    """An omnidirectional antenna from 0.4 to 70 GHz, by recommends 2.

    Attributes:
        elevation_beamwidth_deg: The full 3 dB width. By default it follows from the gain.
        side_lobes: "average", for sums over many antennas, or "peak".
        design: Up to 3 GHz, "improved" antennas have lower side lobes. Above, all have them.
        electrical_downtilt_deg: Lowers the beam at every azimuth alike.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("For an omnidirectional antenna, peak_gain_dbi", self.peak_gain_dbi, 0, 25)
        require_range("elevation_beamwidth_deg", self._theta_3, 0.1, 180)

    @property
    def _theta_3(self) -> float:
        if self.elevation_beamwidth_deg is not None:
            return self.elevation_beamwidth_deg
        return 107.6 * 10 ** (-0.1 * self.peak_gain_dbi)

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        theta = self._off_beam_deg(own_angles_deg(ahead, right, up)[1])
        x = np.maximum(theta / self._theta_3, 1e-9)
        k = 0.0 if self.design == "improved" or self.frequency_ghz > 3 else 0.7
        if self.side_lobes == "average":
            start, end, level = 1.0, math.sqrt(1.25 - math.log10(k + 1) / 1.2), -15
        else:
            start, end, level = math.sqrt(1 - math.log10(k + 1) / 1.2), 1.0, -12
        side_lobes = level + 10 * np.log10(np.where(x < end, 1, x**-1.5) + k)
        return self.peak_gain_dbi + np.where(x < start, -12 * x**2, side_lobes)


@dataclass(frozen=True, kw_only=True)
class F1336LowGain(RoundPattern):
    """A cheap directional antenna of up to 20 dBi, such as a subscriber's, by recommends 4."""

    peak_gain_dbi: float

    def __post_init__(self) -> None:
        require_range("For a low-gain antenna, peak_gain_dbi", self.peak_gain_dbi, 6, 20)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        x = np.divide(angle_deg, math.sqrt(27_000 * 10 ** (-0.1 * self.peak_gain_dbi)))
        side_lobes = self.peak_gain_dbi - 14 - 32 * np.log10(np.maximum(x / 1.9, 1))
        return np.where(x < 1.08, self.peak_gain_dbi - 12 * x**2, np.maximum(side_lobes, -8))
