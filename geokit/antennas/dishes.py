"""Reference patterns for dishes. In the formulas, r is the diameter in wavelengths."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S, RoundPattern
from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, require_range

# RA.1631-0, recommends 3: each band's edges in MHz, and a typical peak gain in dBi.
_TYPICAL_TELESCOPES = (
    (150.05, 153, 44),
    (322, 328.6, 51),
    (406.1, 410, 53),
    (608, 614, 56),
    (1400, 1427, 63),
    (1610.6, 1613.8, 64),
    (1660, 1670, 65),
    (2690, 2700, 69),
    (4990, 5000, 74),
    (10_600, 10_700, 81),
    (14_470, 14_500, 84),
    (15_350, 15_400, 84),
    (22_210, 22_500, 87),
    (23_600, 24_000, 88),
    (31_300, 31_700, 90),
    (42_500, 43_500, 93),
)


@dataclass(frozen=True, kw_only=True)
class S1428(RoundPattern):
    """Recommendation ITU-R S.1428-1: the average pattern of a dish 20 wavelengths wide or more."""

    diameter_m: float
    frequency_ghz: float

    def __post_init__(self) -> None:
        _require_size(self.diameter_m, self.frequency_ghz, 20, "S.1428")

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), _wavelengths(self.diameter_m, self.frequency_ghz)
        if r > 100:
            return _large_dish_dbi(phi, r, 20 * math.log10(r) + 8.4)
        plateau = 29 - 25 * math.log10(95 / r)
        return _first_that_holds(
            _main_lobe(phi, r, 20 * math.log10(r) + 7.7, plateau),
            (phi < 95 / r, plateau),
            (phi < 33.1, 29 - 25 * _log(phi)),
            (phi <= 80, -9),
            (phi <= 120, -5 if r <= 25 else -4),
            beyond=-5 if r <= 25 else -9,
        )


@dataclass(frozen=True, kw_only=True)
class RA1631(RoundPattern):
    """Recommendation ITU-R RA.1631-0: the average pattern of a radio telescope.

    With `detailed_main_beam`, the inner degree follows the more exact model of its recommends 2.
    """

    diameter_m: float
    frequency_ghz: float
    detailed_main_beam: bool = False

    def __post_init__(self) -> None:
        _require_size(self.diameter_m, self.frequency_ghz, 2, "RA.1631")

    @classmethod
    def typical(cls, frequency_ghz: float) -> "RA1631":
        """The telescope with the typical peak gain that recommends 3 gives for a band."""
        for lowest_mhz, highest_mhz, gain_dbi in _TYPICAL_TELESCOPES:
            if lowest_mhz <= round(frequency_ghz * 1000, 6) <= highest_mhz:
                diameter_m = 10 ** (gain_dbi / 20) / math.pi / _wavelengths(1, frequency_ghz)
                return cls(diameter_m=diameter_m, frequency_ghz=frequency_ghz)
        raise InputError(
            f"RA.1631 lists no typical telescope at {frequency_ghz:g} GHz. Give diameter_m."
        )

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), _wavelengths(self.diameter_m, self.frequency_ghz)
        average = _large_dish_dbi(phi, r, 20 * math.log10(math.pi * r))
        if not self.detailed_main_beam:
            return average
        from scipy.special import j1

        safe_phi = np.maximum(phi, 1e-12)
        x = math.pi * r * safe_phi / 360
        beam = (r * j1(2 * math.pi * x) / x) ** 2
        near_lobes = 10**3.2 * (np.cos(2 * math.pi * x - 3 * math.pi / 4 + 0.0953) / safe_phi) ** 2
        return _first_that_holds(
            (phi < 69.88 / r, 10 * _log(beam)), (phi <= 1, 10 * _log(near_lobes)), beyond=average
        )


@dataclass(frozen=True, kw_only=True)
class F1245(RoundPattern):
    """Recommendation ITU-R F.1245-3: the average pattern of a fixed link's dish, 1 to 86 GHz.

    Without `diameter_m`, the size follows from 20 log r = peak gain - 7.7.
    """

    peak_gain_dbi: float
    frequency_ghz: float
    diameter_m: float | None = None

    def __post_init__(self) -> None:
        require_range("For F.1245, frequency_ghz", self.frequency_ghz, 1, 86)
        require_range("peak_gain_dbi", self.peak_gain_dbi, 8, 80)
        if self.diameter_m is not None:
            _require_size(self.diameter_m, self.frequency_ghz, 1, "F.1245")
        if self.peak_gain_dbi < 2 + 15 * math.log10(self._size):
            raise InputError(
                f"peak_gain_dbi of {self.peak_gain_dbi:g} is below the first side lobe of a dish "
                f"{self.diameter_m} m wide. Check both."
            )

    @property
    def _size(self) -> float:
        if self.diameter_m is None:
            return 10 ** ((self.peak_gain_dbi - 7.7) / 20)
        return _wavelengths(self.diameter_m, self.frequency_ghz)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        plateau = 2 + 15 * math.log10(r)
        raised = 0 if r > 100 else 10 - 5 * math.log10(r)
        back_deg, back_dbi = (48, -13) if self.frequency_ghz <= 70 else (120, -23)
        return _first_that_holds(
            _main_lobe(phi, r, self.peak_gain_dbi, plateau),
            (phi < (12.02 * r**-0.6 if r > 100 else 0), plateau),
            (phi < back_deg, 29 + raised - 25 * _log(phi)),
            beyond=back_dbi + raised,
        )


def _large_dish_dbi(phi: Floats, r: float, peak_dbi: float) -> Floats:
    plateau = -1 + 15 * math.log10(r)
    return _first_that_holds(
        _main_lobe(phi, r, peak_dbi, plateau),
        (phi < 15.85 * r**-0.6, plateau),
        (phi < 10, 29 - 25 * _log(phi)),
        (phi < 34.1, 34 - 30 * _log(phi)),
        (phi < 80, -12),
        (phi < 120, -7),
        beyond=-12,
    )


def _main_lobe(phi: Floats, r: float, peak_dbi: float, plateau: float) -> tuple[Booleans, Floats]:
    return phi < 20 / r * math.sqrt(peak_dbi - plateau), peak_dbi - 2.5e-3 * (r * phi) ** 2


def _first_that_holds(*ranges: tuple[Booleans, Floats | float], beyond: Floats | float) -> Floats:
    """Where a small dish's ranges overlap, the inner one wins."""
    conditions, gains = zip(*ranges, strict=True)
    return np.select(conditions, gains, beyond).astype(float)


def _log(x: Floats) -> Floats:
    return np.log10(np.maximum(x, 1e-10))


def _wavelengths(diameter_m: float, frequency_ghz: float) -> float:
    return diameter_m * frequency_ghz * 1e9 / SPEED_OF_LIGHT_M_PER_S


def _require_size(diameter_m: float, frequency_ghz: float, least: float, name: str) -> None:
    require_range("frequency_ghz", frequency_ghz, 0.01, 1000)
    require_range("diameter_m", diameter_m, 0.01, 1000)
    if _wavelengths(diameter_m, frequency_ghz) < least * (1 - 1e-9):
        raise InputError(
            f"diameter_m is {diameter_m:g}, but at {frequency_ghz:g} GHz {name} covers only dishes "
            f"of {least / _wavelengths(1, frequency_ghz):.3g} m or more ({least:g} wavelengths)."
        )
