"""The seven radio climates: how the median and the spread in time vary with distance."""

import math
from typing import NamedTuple

from geokit.arrays import Floats


class Curve(NamedTuple):
    """A value in dB against the effective distance."""

    floor_db: float
    peak_db: float
    rise_km: float
    peak_km: float
    width_km: float

    def at(self, effective_km: Floats) -> Floats:
        bump_db = self.peak_db / (1 + ((effective_km - self.peak_km) / self.width_km) ** 2)
        squared = effective_km**2
        return (self.floor_db + bump_db) * squared / (squared + self.rise_km**2)


class FrequencyFactor(NamedTuple):
    """What a spread is multiplied by. It is greatest near 360 MHz."""

    floor: float = 1
    peak: float = 0
    sharpness: float = 0

    def at(self, wave_number_per_m: float) -> float:
        offset = self.sharpness * math.log(0.133 * wave_number_per_m)
        return self.floor + self.peak / (1 + offset**2)


class Climate(NamedTuple):
    """The curves of one climate.

    Attributes:
        fading, enhancement: The spreads in time on the weak and the strong side of the median.
        tail_deviate, tail_ratio: Beyond that deviate, the enhancement grows this much as fast.
    """

    median: Curve
    fading: Curve
    enhancement: Curve
    tail_ratio: float
    tail_deviate: float
    fading_factor: FrequencyFactor = FrequencyFactor()
    enhancement_factor: FrequencyFactor = FrequencyFactor()


# In the order of NTIA's numbers, 1 to 7.
CLIMATES = {
    "equatorial": Climate(
        Curve(-9.67, 12.7, 144.9, 190.3, 133.8),
        Curve(2.13, 159.5, 762.2, 123.6, 94.5),
        Curve(2.11, 102.3, 636.9, 134.8, 95.6),
        tail_ratio=1.224,
        tail_deviate=1.282,
    ),
    "continental subtropical": Climate(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        Curve(2.66, 7.67, 100.4, 172.5, 136.4),
        Curve(6.87, 15.53, 138.7, 143.7, 98.6),
        tail_ratio=0.801,
        tail_deviate=2.161,
        enhancement_factor=FrequencyFactor(0.93, 0.31, 2.00),
    ),
    "maritime subtropical": Climate(
        Curve(1.26, 15.5, 262.6, 185.2, 99.8),
        Curve(6.11, 6.65, 138.2, 242.2, 178.6),
        Curve(10.08, 9.60, 165.3, 225.7, 129.7),
        tail_ratio=1.380,
        tail_deviate=1.282,
    ),
    "desert": Climate(
        Curve(-9.21, 9.05, 84.1, 101.1, 98.6),
        Curve(1.98, 13.11, 139.1, 132.7, 193.5),
        Curve(3.68, 159.3, 464.4, 93.1, 94.2),
        tail_ratio=1.000,
        tail_deviate=20,
        enhancement_factor=FrequencyFactor(0.93, 0.19, 1.79),
    ),
    "continental temperate": Climate(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        Curve(2.68, 7.16, 93.7, 186.8, 133.5),
        Curve(4.75, 8.12, 93.2, 135.9, 113.4),
        tail_ratio=1.224,
        tail_deviate=1.282,
        fading_factor=FrequencyFactor(0.92, 0.25, 1.77),
        enhancement_factor=FrequencyFactor(0.93, 0.31, 2.00),
    ),
    "maritime temperate over land": Climate(
        Curve(-0.39, 2.86, 141.7, 315.9, 167.4),
        Curve(6.86, 10.38, 187.8, 169.6, 108.9),
        Curve(8.58, 13.97, 216.0, 152.0, 122.7),
        tail_ratio=1.518,
        tail_deviate=1.282,
    ),
    "maritime temperate over sea": Climate(
        Curve(3.15, 857.9, 2222, 164.8, 116.3),
        Curve(8.51, 169.8, 609.8, 119.9, 106.6),
        Curve(8.43, 8.19, 136.2, 188.5, 122.9),
        tail_ratio=1.518,
        tail_deviate=1.282,
    ),
}
