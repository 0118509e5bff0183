"""M.1039, Annex 3, §2: the probability that terminals cause a frame loss at a mobile receiver.

The wanted signal falls as the fourth power of distance, and just suffices at the edge of the
service area. The protection ratio and the area's radius therefore cancel out of equation (39).
"""

import math
from collections.abc import Sequence

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import to_power
from geokit.interference.itu.m1039.channels import Band

# Ratios of a terminal's whole power to the receiver's noise.
_LEVELS_DB = np.linspace(-60, 140, 2001)
_FRAME_S = 0.5


def time_between_failures_s(probability: float, activity_erlang: float = 1.0) -> float:
    """The mean, for a receiver that is always in a call (Table 6) or only at times (Table 7)."""
    return _FRAME_S / (probability * activity_erlang)


def uniform_probability(band: Band, *, active_per_m2: float, i_over_n_at_1_m_db: float) -> float:
    """The closed form for evenly spread terminals on a plane Earth, while failures are rare."""
    root = math.sqrt(to_power(i_over_n_at_1_m_db))
    return active_per_m2 * math.pi * root * band.mean_root_overlap


class Reception:
    """Receivers among `active` terminals, under any law of loss."""

    def __init__(self, band: Band, active: int) -> None:
        self.band, self.active = band, active
        overlap, chance = band.overlaps
        overlap, chance = overlap[overlap > 0], chance[overlap > 0]
        # A frame fails if (d/R)⁴ > 1 / (1 + I/N), and (d/R)² is uniform over the service area.
        self._frame_loss = np.array(
            [(1 - (1 + level * overlap) ** -0.5) @ chance for level in to_power(_LEVELS_DB)]
        )

    def frame_loss(self, i_over_n_db: Floats) -> Floats:
        """The probability of frame loss by one terminal, over all channels and wanted signals."""
        return np.interp(i_over_n_db, _LEVELS_DB, self._frame_loss, left=0)

    def probability(self, by_one: Floats) -> Floats:
        """From the probability that one terminal, wherever it is, causes a frame loss."""
        return -np.expm1(self.active * np.log1p(-np.clip(by_one, 0, 1 - 1e-12)))

    def exposure(self, i_over_n_db: Floats, traffic_share: Floats) -> Floats:
        """The share of the system's traffic that reaches a receiver at each tabulated level."""
        levels_db = np.clip(i_over_n_db, _LEVELS_DB[0], _LEVELS_DB[-1])
        bins = np.rint((levels_db - _LEVELS_DB[0]) / (_LEVELS_DB[1] - _LEVELS_DB[0]))
        return np.bincount(bins.astype(np.int64), traffic_share, len(_LEVELS_DB)).astype(float)

    def closed_form(self, exposures: Sequence[Floats]) -> Floats:
        """For each receiver. It leaves out frames that are lost only to an aggregate."""
        return self.probability(np.asarray(exposures) @ self._frame_loss)

    def simulate(
        self, exposures: Sequence[Floats], random: np.random.Generator, frames: int
    ) -> int:
        """How many frames fail by equation (39), each at one of the receivers."""
        shares = np.asarray(exposures)
        within, running = shares.sum(axis=1), np.cumsum(shares)
        receiver = random.integers(len(shares), size=frames)
        # Only the terminals that are within reach are placed.
        near = random.binomial(self.active, np.minimum(within, 1)[receiver])
        frame = np.repeat(np.arange(frames), near)
        along = np.cumsum(within)[receiver[frame]]
        along -= within[receiver[frame]] * random.random(len(frame))
        level = np.minimum(np.searchsorted(running, along), shares.size - 1) % len(_LEVELS_DB)
        offset_khz = random.choice(self.band.channels_khz, frames)[frame]
        offset_khz -= random.choice(self.band.carriers_khz, len(frame))
        powers = to_power(_LEVELS_DB)[level] * self.band.overlap(offset_khz)
        i_over_n = np.bincount(frame, powers, frames)
        return int((random.random(frames) ** 2 * (1 + i_over_n) > 1).sum())
