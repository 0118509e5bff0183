"""Dishes whose gain follows from their size. In the formulas, r is the diameter in wavelengths."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.lobes import first_that_holds, log, main_lobe, require_size, wavelengths
from geokit.antennas.pattern import Pattern, RoundPattern, off_axis_deg
from geokit.arrays import Floats
from geokit.errors import InputError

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
        require_size(self.diameter_m, self.frequency_ghz, 20, "S.1428")

    @property
    def peak_gain_dbi(self) -> float:
        r = wavelengths(self.diameter_m, self.frequency_ghz)
        return 20 * math.log10(r) + (8.4 if r > 100 else 7.7)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), wavelengths(self.diameter_m, self.frequency_ghz)
        if r > 100:
            return _large_dish_dbi(phi, r, self.peak_gain_dbi)
        return _small_dish_dbi(phi, r, self.peak_gain_dbi, *((-5, -5) if r <= 25 else (-4, -9)))


@dataclass(frozen=True, kw_only=True)
class RA1631(RoundPattern):
    """Recommendation ITU-R RA.1631-0: the average pattern of a radio telescope.

    With `detailed_main_beam`, the inner degree follows the more exact model of its recommends 2.
    """

    diameter_m: float
    frequency_ghz: float
    detailed_main_beam: bool = False

    def __post_init__(self) -> None:
        require_size(self.diameter_m, self.frequency_ghz, 2, "RA.1631")

    @property
    def peak_gain_dbi(self) -> float:
        return 20 * math.log10(math.pi * wavelengths(self.diameter_m, self.frequency_ghz))

    @classmethod
    def typical(cls, frequency_ghz: float) -> "RA1631":
        """The telescope with the typical peak gain that recommends 3 gives for a band."""
        for lowest_mhz, highest_mhz, gain_dbi in _TYPICAL_TELESCOPES:
            if lowest_mhz <= round(frequency_ghz * 1000, 6) <= highest_mhz:
                diameter_m = 10 ** (gain_dbi / 20) / math.pi / wavelengths(1, frequency_ghz)
                return cls(diameter_m=diameter_m, frequency_ghz=frequency_ghz)
        raise InputError(
            f"RA.1631 lists no typical telescope at {frequency_ghz:g} GHz. Give diameter_m."
        )

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), wavelengths(self.diameter_m, self.frequency_ghz)
        average = _large_dish_dbi(phi, r, self.peak_gain_dbi)
        if not self.detailed_main_beam:
            return average
        from scipy.special import j1

        safe_phi = np.maximum(phi, 1e-12)
        x = math.pi * r * safe_phi / 360
        beam = (r * j1(2 * math.pi * x) / x) ** 2
        near_lobes = 10**3.2 * (np.cos(2 * math.pi * x - 3 * math.pi / 4 + 0.0953) / safe_phi) ** 2
        return first_that_holds(
            (phi < 69.88 / r, 10 * log(beam)), (phi <= 1, 10 * log(near_lobes)), beyond=average
        )


@dataclass(frozen=True, kw_only=True)
class BO1443(Pattern):
    """Recommendation ITU-R BO.1443-2, Annex 1: a satellite TV dish, 11 wavelengths wide or more.

    Up to 25.5 wavelengths it is not symmetric: its spill-over lobe is strongest above the beam.
    """

    diameter_m: float
    frequency_ghz: float

    def __post_init__(self) -> None:
        require_size(self.diameter_m, self.frequency_ghz, 11, "BO.1443")

    @property
    def peak_gain_dbi(self) -> float:
        return 20 * math.log10(wavelengths(self.diameter_m, self.frequency_ghz)) + 8.1

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        phi, r = off_axis_deg(ahead, right, up), wavelengths(self.diameter_m, self.frequency_ghz)
        if r > 100:
            return _large_dish_dbi(phi, r, self.peak_gain_dbi)
        if r > 25.5:
            return _small_dish_dbi(phi, r, self.peak_gain_dbi, -4, -9)
        theta = np.degrees(np.arctan2(up, right)).round(10)
        lift = 8 * np.maximum(np.sin(np.radians(theta)), 0)
        crest = np.where((theta >= 56.25) & (theta < 123.75), 90.0, 120.0)
        return first_that_holds(
            (phi < 36.3, _small_dish_near_dbi(phi, r, self.peak_gain_dbi)),
            (phi < 50, -10),
            (phi < crest, -10 + (2 + lift) * log(phi / 50) / log(crest / 50)),
            beyond=-17 - (9 + lift) * log(phi / 180) / log(180 / crest),
        )


def _small_dish_near_dbi(phi: Floats, r: float, peak_dbi: float) -> Floats:
    plateau = 29 - 25 * math.log10(95 / r)
    return first_that_holds(
        main_lobe(phi, r, peak_dbi, plateau), (phi < 95 / r, plateau), beyond=29 - 25 * log(phi)
    )


def _small_dish_dbi(
    phi: Floats, r: float, peak_dbi: float, spill_dbi: float, back_dbi: float
) -> Floats:
    return first_that_holds(
        (phi < 33.1, _small_dish_near_dbi(phi, r, peak_dbi)),
        (phi <= 80, -9),
        (phi <= 120, spill_dbi),
        beyond=back_dbi,
    )


def _large_dish_dbi(phi: Floats, r: float, peak_dbi: float) -> Floats:
    plateau = -1 + 15 * math.log10(r)
    return first_that_holds(
        main_lobe(phi, r, peak_dbi, plateau),
        (phi < 15.85 * r**-0.6, plateau),
        (phi < 10, 29 - 25 * log(phi)),
        (phi < 34.1, 34 - 30 * log(phi)),
        (phi < 80, -12),
        (phi < 120, -7),
        beyond=-12,
    )
