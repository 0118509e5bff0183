"""What the patterns of dishes share. In the formulas, r is the diameter in wavelengths."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S, RoundPattern
from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, require_range

# F.699: the peak gain less 20 log r, where only one of the two is known.
USUAL_GAIN_DB = 7.7
# The same for a perfect aperture.
PERFECT_GAIN_DB = 20 * math.log10(math.pi)
# Registers round their gains and diameters, and give one gain for a whole band.
_ROUNDING_DB = 1.5


@dataclass(frozen=True, kw_only=True)
class RatedDish(RoundPattern):
    """A dish with a stated gain. Without `diameter_m`, 20 log r = peak gain - 7.7."""

    peak_gain_dbi: float
    frequency_ghz: float
    diameter_m: float | None = None

    @property
    def _size(self) -> float:
        if self.diameter_m is None:
            return 10 ** ((self.peak_gain_dbi - USUAL_GAIN_DB) / 20)
        return wavelengths(self.diameter_m, self.frequency_ghz)

    @property
    def _first_side_lobe_dbi(self) -> float:
        return 2 + 15 * math.log10(self._size)

    def _require(self, name: str, band_ghz: tuple[float, float], least_size: float) -> None:
        require_range(f"For {name}, frequency_ghz", self.frequency_ghz, *band_ghz)
        if self.diameter_m is None:
            least_dbi = math.ceil(100 * (20 * math.log10(least_size) + USUAL_GAIN_DB)) / 100
            require_range(f"For {name}, peak_gain_dbi", self.peak_gain_dbi, least_dbi, 100)
            return
        require_size(self.diameter_m, self.frequency_ghz, least_size, name)
        require_range("peak_gain_dbi", self.peak_gain_dbi, 0, 100)
        gain = f"peak_gain_dbi of {self.peak_gain_dbi:g}"
        dish = f"a dish {self.diameter_m:g} m wide at {self.frequency_ghz:g} GHz"
        if self.peak_gain_dbi < self._first_side_lobe_dbi:
            raise InputError(f"{gain} is below the first side lobe of {dish}. Check all three.")
        if self.peak_gain_dbi > 20 * math.log10(self._size) + PERFECT_GAIN_DB + _ROUNDING_DB:
            raise InputError(f"{gain} is more than {dish} can have. Check all three.")


def main_lobe(phi: Floats, r: float, peak_dbi: float, plateau: float) -> tuple[Booleans, Floats]:
    return phi < 20 / r * math.sqrt(peak_dbi - plateau), peak_dbi - 2.5e-3 * (r * phi) ** 2


def first_that_holds(*ranges: tuple[Booleans, Floats | float], beyond: Floats | float) -> Floats:
    """Where a small dish's ranges overlap, the inner one wins."""
    conditions, gains = zip(*ranges, strict=True)
    return np.select(conditions, gains, beyond).astype(float)


def log(x: Floats) -> Floats:
    return np.log10(np.maximum(x, 1e-10))


def wavelengths(diameter_m: float, frequency_ghz: float) -> float:
    return diameter_m * frequency_ghz * 1e9 / SPEED_OF_LIGHT_M_PER_S


def require_size(diameter_m: float, frequency_ghz: float, least: float, name: str) -> None:
    require_range("frequency_ghz", frequency_ghz, 0.01, 1000)
    require_range("diameter_m", diameter_m, 0.01, 1000)
    if wavelengths(diameter_m, frequency_ghz) < least * (1 - 1e-9):
        raise InputError(
            f"diameter_m is {diameter_m:g}, but at {frequency_ghz:g} GHz {name} covers only dishes "
            f"of {least / wavelengths(1, frequency_ghz):.3g} m or more ({least:g} wavelengths)."
        )
