"""M.1652-0, Annex 4: the probability that a busy device detects a pulse between its packets.

The text prints the gaps in milliseconds, and a packet's time as size / (8 × rate). Here they are
microseconds and 8 × size / rate: otherwise one gap would outlast a pass of the beam.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.interference.monte_carlo import random_stream

# Table 4: values, and their weights.
_PACKET_BYTES = (64, 538, 1500), (0.6, 0.2, 0.2)
_RATE_MBIT_PER_S = (6, 12, 18, 24, 36, 54), (0.1, 0.1, 0.1, 0.3, 0.3, 0.1)
_GAPS_US = 9 * np.arange(2, 33) + 50
# Just under the mean of a packet and its gap, so that one draw of them is nearly always enough.
_CYCLE_US = 380
# Passes are this far apart on average, which makes them independent.
_APART_US = 10_000
BATCH_PASSES = 1000
_STREAM = 4


def dwell_time_ms(beamwidth_deg: float, scan_deg_per_s: float) -> float:
    """Step 1."""
    return 1000 * beamwidth_deg / scan_deg_per_s


def after_sweeps(probability: float, sweeps: ArrayLike) -> Floats:
    """Step 7."""
    return 1 - np.power(1.0 - probability, sweeps)


@dataclass(frozen=True)
class Pulses:
    """What a device receives in one pass of the main beam."""

    pulse_width_us: float
    pulses_per_s: float
    dwell_ms: float

    def count_detections(self, seed: int, batch: int) -> int:
        """Steps 3 to 6: in how many of BATCH_PASSES a whole pulse falls in a gap."""
        random = random_stream(seed, _STREAM, batch)
        dwell_us, period_us = 1000 * self.dwell_ms, 1e6 / self.pulses_per_s
        ends_us = np.cumsum(dwell_us + _APART_US * random.uniform(0.5, 1.5, BATCH_PASSES))
        opens_us, closes_us = _gaps_us(random, ends_us[-1])
        pulse_us = ends_us - dwell_us + random.uniform(0, period_us, BATCH_PASSES)
        detections = 0
        while (lit := pulse_us < ends_us).any():
            pulse_us, ends_us = pulse_us[lit], ends_us[lit]
            gap = np.searchsorted(closes_us, pulse_us)
            detected = (opens_us[gap] <= pulse_us) & (
                pulse_us + self.pulse_width_us <= closes_us[gap]
            )
            detections += int(detected.sum())
            pulse_us, ends_us = pulse_us[~detected] + period_us, ends_us[~detected]
        return detections


# Tables 3 and 5. K tracks, and has its dwell time given.
BASELINES = {
    "M.1638 C": Pulses(0.95, 200, dwell_time_ms(0.95, 36)),
    "M.1638 K": Pulses(1, 3000, 100),
    "M.1638 P": Pulses(20, 500, dwell_time_ms(2.6, 72)),
    "M.1638 S": Pulses(1, 200, dwell_time_ms(2, 20)),
}


def _gaps_us(random: np.random.Generator, length_us: float) -> tuple[Floats, Floats]:
    """When each gap opens and closes, in traffic that lasts at least so long."""
    count = int(length_us / _CYCLE_US)
    while True:
        size, rate = (
            random.choice(values, count, p=weights)
            for values, weights in (_PACKET_BYTES, _RATE_MBIT_PER_S)
        )
        gaps_us = random.choice(_GAPS_US, count)
        closes_us = np.cumsum(8 * size / rate + gaps_us)
        if closes_us[-1] > length_us:
            return closes_us - gaps_us, closes_us
        count *= 2
