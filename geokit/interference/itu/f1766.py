"""Random observations of a telescope among building blocks: ITU-R F.1766-0, Annex 1, §4."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.compiled import kernel
from geokit.interference.budget import received_level, to_decibels, to_power
from geokit.interference.distributions import Distribution
from geokit.interference.monte_carlo import random_stream
from geokit.propagation.p452.percentages import table_rows
from geokit.propagation.p452.records import HIGHEST_PERCENT, LOWEST_PERCENT

# §2.3 tabulates the mean gain every 3°. The table closes on itself.
GAIN_OFFSETS_DEG = np.arange(0.0, 361, 3)
_GAIN_STEP_DEG, _GAIN_STEPS = float(GAIN_OFFSETS_DEG[1]), len(GAIN_OFFSETS_DEG) - 1
# Samples times blocks worked on at once, which then stay in the processor's cache.
_CHUNK = 60_000


@dataclass(frozen=True)
class Emitters:
    """The blocks of one network, as the telescope sees them.

    Attributes:
        stream: Numbers the network's draws. Emitters that share it transmit at the same quantile.
        loss_db: A row for each of TIME_PERCENTS, and a column for each block.
        gain_dbi: Rows of mean gain at GAIN_OFFSETS_DEG; `gain_row` says which serves each block.
        rejection_db: Taken off each block's a.e.i.r.p.
        slots: 1 for FDMA, or the time slots of TDMA.
        block: Where blocks are split into several columns, each one's block. They share its draw.
    """

    stream: int
    azimuth_deg: Floats
    loss_db: Floats
    gain_dbi: Floats
    gain_row: Integers
    rejection_db: Floats
    aeirp: Distribution
    slots: int = 1
    block: Integers | None = None

    def power(self, pointing_deg: Floats, percent: Floats, random: np.random.Generator) -> Floats:
        """The terms of equation (1), in W/MHz: a row for each sample, a column for each block."""
        loss_db, gain_dbi = _look_up(
            np.ascontiguousarray(self.loss_db, float),
            *table_rows(percent),
            np.ascontiguousarray(self.gain_dbi, float).ravel(),
            np.ascontiguousarray(self.gain_row, np.int64),
            np.ascontiguousarray(self.azimuth_deg, float),
            np.ascontiguousarray(pointing_deg, float),
        )
        if self.block is None:
            aeirp = self.aeirp.draw(random, loss_db.shape, self.slots)
        else:
            aeirp = self.aeirp.draw(random, (len(percent), self.block[-1] + 1), self.slots)
            aeirp = aeirp.take(self.block, axis=1, mode="clip")  # A constant has one column.
        return to_power(
            received_level(
                aeirp, loss_db=loss_db, gain_dbi=gain_dbi, rejection_db=self.rejection_db
            )
        )


@kernel
def _look_up(
    losses: Floats,
    rows: Integers,
    shares: Floats,
    gains: Floats,
    gain_row: Integers,
    azimuth_deg: Floats,
    pointing_deg: Floats,
) -> tuple[Floats, Floats]:
    """Each sample's loss and gain for each block, between the entries of their tables."""
    shape = len(rows), len(azimuth_deg)
    loss_db, gain_dbi = np.empty(shape), np.empty(shape)
    for sample in range(len(rows)):
        before, after = losses[rows[sample]], losses[rows[sample] + 1]
        for block in range(len(azimuth_deg)):
            loss_db[sample, block] = before[block] + (after[block] - before[block]) * shares[sample]
            position = (azimuth_deg[block] - pointing_deg[sample]) / _GAIN_STEP_DEG
            position += _GAIN_STEPS * (position < 0)
            column = min(int(position), _GAIN_STEPS - 1)
            entry = column + gain_row[block] * (_GAIN_STEPS + 1)
            rise = gains[entry + 1] - gains[entry]
            gain_dbi[sample, block] = gains[entry] + rise * (position - column)
    return loss_db, gain_dbi


@dataclass(frozen=True)
class Switch:
    """The rule for which blocks transmit as a zone grows through levels 0, 1, 2 and so on.

    A block is outside the zone up to its `last_outside` level. Only `allowed` blocks ever
    transmit: those outside the zone or, for emitters on restricted terms, those `inside`.
    """

    allowed: Booleans
    last_outside: Integers
    inside: bool = False


@dataclass(frozen=True)
class Tally:
    """The totals of one batch, with the zone fixed.

    Attributes:
        level_dbw_per_mhz: Each sample's interference.
        mean_power: Each block's, in W/MHz, for all emitters end to end.
        worst_share: Each block's mean share of the interference in the batch's worst samples.
    """

    level_dbw_per_mhz: Floats
    mean_power: Floats
    worst_share: Floats


@dataclass(frozen=True)
class Observations:
    """Batches of samples. A batch's draws are tied to the blocks, and are the same for any zone."""

    emitters: Sequence[Emitters]
    seed: int
    batch_samples: int

    def count_lost(
        self, batch: int, switches: Sequence[Switch], levels: int, threshold_dbw_per_mhz: float
    ) -> Integers:
        """How many of a batch's samples are over the threshold, at every level of the zone."""
        lost = np.zeros(levels, np.int64)
        for powers in self._powers(batch):
            total = np.zeros((len(powers[0]), levels))
            for power, switch in zip(powers, switches, strict=True):
                # Blocks are added up by level, and the levels accumulate from the far side.
                slot = np.where(switch.allowed, switch.last_outside, levels)
                slots = (slot + np.arange(len(power))[:, None] * (levels + 1)).ravel()
                sums = np.bincount(slots, power.ravel(), len(power) * (levels + 1))
                sums = sums.reshape(len(power), -1)[:, :levels]
                if switch.inside:
                    total[:, 1:] += sums[:, :-1].cumsum(axis=1)
                else:
                    total += sums[:, ::-1].cumsum(axis=1)[:, ::-1]
            lost += (total > to_power(threshold_dbw_per_mhz)).sum(axis=0)
        return lost

    def tally(self, batch: int, transmitting: Booleans, worst_percent: float) -> Tally:
        """A batch's interference when only the given blocks, of all emitters, transmit."""
        keep = math.ceil(self.batch_samples * worst_percent / 100)
        totals, power_sum = [], np.zeros(len(transmitting))
        worst, worst_totals = np.empty((0, len(transmitting))), np.empty(0)
        for powers in self._powers(batch):
            power = np.hstack(powers) * transmitting
            total = power.sum(axis=1)
            totals.append(total)
            power_sum += power.sum(axis=0)
            worse = total > (worst_totals[0] if len(worst_totals) == keep else 0)
            if worse.any():
                worst_totals = np.r_[worst_totals, total[worse]]
                order = np.argsort(worst_totals, kind="stable")[-keep:]
                worst, worst_totals = np.vstack([worst, power[worse]])[order], worst_totals[order]
        shares = (worst / worst_totals[:, None]).sum(axis=0) / max(len(worst), 1)
        return Tally(to_decibels(np.concatenate(totals)), power_sum / self.batch_samples, shares)

    def _powers(self, batch: int) -> Iterator[list[Floats]]:
        """Each emitter's powers, for a few samples at a time."""
        random = random_stream(self.seed, batch, 0)
        pointing_deg = random.uniform(0, 360, self.batch_samples)
        # Note 2: one percentage serves all paths, and it is clamped, not drawn again.
        percent = random.uniform(0, 100, self.batch_samples).clip(LOWEST_PERCENT, HIGHEST_PERCENT)
        streams = [random_stream(self.seed, batch, 1 + each.stream) for each in self.emitters]
        rows = max(4, _CHUNK // sum(len(each.azimuth_deg) for each in self.emitters))
        for first in range(0, self.batch_samples, rows):
            chunk = slice(first, first + rows)
            yield [
                each.power(pointing_deg[chunk], percent[chunk], stream)
                for each, stream in zip(self.emitters, streams, strict=True)
            ]
