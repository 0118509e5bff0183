"""A land mobile channel plan, and how much of a terminal's power enters its receivers."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

STEP_KHZ = 2.5


@dataclass(frozen=True, kw_only=True)
class Band:
    """Frequencies are in kHz from the band's lower edge. Receivers have rectangular filters.

    Terminals use every multiple of 2.5 kHz or, if `interstitial`, the edges of the land channels.
    """

    shared_khz: float
    spacing_khz: float
    bandwidth_khz: float
    bit_rate_kbps: float
    interstitial: bool = False

    @cached_property
    def channels_khz(self) -> Floats:
        return self.spacing_khz / 2 + self.multiples_khz(self.spacing_khz)

    @cached_property
    def carriers_khz(self) -> Floats:
        return self.multiples_khz(self.spacing_khz if self.interstitial else STEP_KHZ)

    def multiples_khz(self, step_khz: float) -> Floats:
        return step_khz * np.arange(int(self.shared_khz / step_khz + 1e-9), dtype=float)

    def overlap(self, offset_khz: ArrayLike) -> Floats:
        """F of Annex 3, equation (39): the share of a terminal's power in a receiver's filter."""
        return spectrum_share(offset_khz, self.bandwidth_khz, self.bit_rate_kbps)

    @cached_property
    def overlaps(self) -> tuple[Floats, Floats]:
        """Each overlap that a channel and a carrier can have, and its probability."""
        offsets_khz = np.abs(self.channels_khz[:, None] - self.carriers_khz).round(2)
        distinct_khz, counts = np.unique(offsets_khz, return_counts=True)
        return self.overlap(distinct_khz), counts / counts.sum()

    @cached_property
    def mean_root_overlap(self) -> float:
        """Under a fourth-power law, a terminal's area of frame loss goes as the overlap's root."""
        overlap, chance = self.overlaps
        return float(np.sqrt(overlap) @ chance)


def spectrum_share(offset_khz: ArrayLike, width_khz: float, bit_rate_kbps: float) -> Floats:
    """The share of a terminal's power in a band whose centre is at an offset from its carrier."""
    apart, half = np.abs(offset_khz), width_khz / 2
    rates, beyond = _terminal_spectrum()
    near, far = (
        np.interp(edge / bit_rate_kbps, rates, beyond) for edge in (apart - half, apart + half)
    )
    return near - far


def peak_share(width_khz: float, *, channel_khz: float, bit_rate_kbps: float) -> float:
    """The most of a terminal's power that falls in a reference bandwidth.

    A signal does not fill its channel evenly. Nor can it be spread more thinly than if it did.
    """
    even = min(1.0, width_khz / channel_khz)
    return max(even, float(spectrum_share(0, width_khz, bit_rate_kbps)))


@cache
def _terminal_spectrum() -> tuple[Floats, Floats]:
    """Offsets in bit rates, and the share of the power above each.

    Offset QPSK through a two-pole Butterworth filter is assumed for Annex 3's Figure 12.
    """
    edges = np.linspace(-60, 60, 60_001)
    in_symbol_rates = edges[:-1] + edges[1:]
    density = np.sinc(in_symbol_rates) ** 2 / (1 + in_symbol_rates**4)
    above = np.append(np.cumsum(density[::-1])[::-1], 0)
    return edges, above / above[0]
