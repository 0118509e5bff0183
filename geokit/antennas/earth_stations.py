"""The dishes of earth stations. In the formulas, r is the diameter in wavelengths."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.choices import require_choice
from geokit.antennas.lobes import RatedDish, first_that_holds, log, main_lobe
from geokit.arrays import Floats
from geokit.errors import InputError


@dataclass(frozen=True, kw_only=True)
class S465(RatedDish):
    """Recommendation ITU-R S.465-6: an earth station's envelope for coordination, 2 to 31 GHz.

    It defines no main lobe. We use F.699's, down to the level at which the side lobes start.

    Attributes:
        receiving: Starts the side lobes at 2.5° for a dish under 33.3 wavelengths wide.
    """

    receiving: bool = False

    def __post_init__(self) -> None:
        self._require("S.465", (2, 31), 3)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        start_deg = max(1, 100 / r) if r >= 50 else max(2, 114 * r**-1.09)
        if self.receiving and r < 33.3:
            start_deg = 2.5
        return _filled(phi, r, self.peak_gain_dbi, start_deg, _envelope(np.maximum(phi, start_deg)))


@dataclass(frozen=True, kw_only=True)
class S580(RatedDish):
    """Recommendation ITU-R S.580-6: the design objective for dishes of 50 wavelengths or more.

    It follows S.465 beyond 26.3°, and its main lobe is filled in as there.
    """

    def __post_init__(self) -> None:
        self._require("S.580", (2, 31), 50)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        start_deg = max(1, 100 / r)
        side_lobes = first_that_holds(
            (phi <= 20, 29 - 25 * log(np.maximum(phi, start_deg))),
            (phi <= 26.3, -3.5),
            beyond=_envelope(phi),
        )
        return _filled(phi, r, self.peak_gain_dbi, start_deg, side_lobes)


@dataclass(frozen=True, kw_only=True)
class SA509(RatedDish):
    """Recommendation ITU-R SA.509-3: a space research or radio astronomy dish, 1 to 30 GHz.

    It covers dishes of 100 wavelengths or more.

    Attributes:
        side_lobes: "average" for many interferers, or "peak" for one.
        original: The form of the earlier editions, which M.1316 prints as its equation (11). It
            starts at 1°, and its main lobe is filled in as for S.465.
    """

    side_lobes: Literal["peak", "average"] = "peak"
    original: bool = False

    def __post_init__(self) -> None:
        require_choice("side_lobes", self.side_lobes)
        self._require("SA.509", (1, 30), 100)
        if self.side_lobes == "average" and self.original:
            raise InputError("The original form of SA.509 has no average side lobes.")

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r, peak_dbi = np.asarray(angle_deg, float), self._size, self.peak_gain_dbi
        if self.original:
            return _filled(phi, r, peak_dbi, 1, _envelope(np.maximum(phi, 1)))
        lower, phi_0 = 3 if self.side_lobes == "average" else 0, 20 * math.sqrt(3) / r
        return first_that_holds(
            (phi < phi_0 * math.sqrt((17 + lower) / 3), peak_dbi - 3 * (phi / phi_0) ** 2),
            (phi < 10 ** ((49 - peak_dbi) / 25), peak_dbi - 17 - lower),
            ((phi >= 80) & (phi < 120), -5 - lower),
            beyond=_envelope(phi) - lower,
        )


@dataclass(frozen=True, kw_only=True)
class Appendix7Dish(RatedDish):
    """Appendix 7 of the Radio Regulations, Annex 3, equation (97): 35 wavelengths or more."""

    def __post_init__(self) -> None:
        self._require("Appendix 7", (0.1, 105), 35)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        if r >= 100:
            plateau_dbi, start_deg = -1 + 15 * math.log10(r), 15.85 * r**-0.6
        else:
            plateau_dbi, start_deg = -21 + 25 * math.log10(r), 100 / r
        return first_that_holds(
            main_lobe(phi, r, self.peak_gain_dbi, plateau_dbi),
            (phi < start_deg, plateau_dbi),
            (phi < 36, 29 - 25 * log(phi)),
            beyond=-10.0,
        )


def _envelope(phi: Floats) -> Floats:
    return np.where(phi < 48, 32 - 25 * log(phi), -10.0)


def _filled(phi: Floats, r: float, peak_dbi: float, start_deg: float, side_lobes: Floats) -> Floats:
    """`side_lobes` are level inside `start_deg`, and the main lobe rises out of them."""
    _, beam = main_lobe(phi, r, peak_dbi, peak_dbi)
    return np.minimum(np.where(phi < start_deg, np.maximum(beam, side_lobes), side_lobes), peak_dbi)
