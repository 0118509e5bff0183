"""Tables of the mean or a percentile of an array's factor over a set of beams.

Only the ports' factor depends on the beam, and it repeats with each turn of phase across and
upwards. So one turn of each is tabulated, and the element and the sub-array stay exact.
"""

import numpy as np

from geokit.antennas.beam_forming import M2101, line_gain
from geokit.arrays import Floats, Integers
from geokit.compiled import kernel

_LOBE_SAMPLES = 32
_MOST_SAMPLES = 2048
# Each beam's phase is rounded to this fraction of a sample.
_FINE = 32
# Percentiles are counted in classes this wide, and a line's nulls are cut off at this depth.
_CLASS_DB = 0.02
_NULL_DB = -60.0


class FactorTable:
    """One statistic of an array's gain, over beams that are symmetric about its azimuth.

    An entry is computed when it is first needed, since paths along the ground need few of them.
    Its value does not depend on which were asked for, so threads may share a table.
    """

    def __init__(
        self,
        array: M2101,
        beam_right: Floats,
        beam_up: Floats,
        weights: Floats,
        percent: float | None,
    ) -> None:
        self._array, self._weights, self._percent = array, weights, percent
        self._across = _Axis(array.columns, array.column_spacing_wavelengths, beam_right)
        self._upward = _Axis(array.rows, array.row_spacing_wavelengths, beam_up)
        shape = self._across.samples // 2 + 2, self._upward.samples + 2
        self._factors = np.full(shape, np.nan, np.float32)
        # Each beam has its own η. The uncorrelated part of the gain takes one value for all: the
        # exact one for a mean, and the least for a percentile, which then errs upwards.
        total_db = array.normalisation_db(beam_right, beam_up)
        if percent is None:
            self._total_db = -10 * np.log10((weights * 10 ** (-total_db / 10)).sum())
        else:
            self._total_db = total_db.min()
        self._beam_db = self._total_db - total_db

    def gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        """The statistic along a unit vector in the panel's frame."""
        across, upward = np.broadcast_arrays(self._across.place(right), self._upward.place(up))
        across = np.minimum(across, self._across.samples - across)
        column, row = across.astype(np.intp), upward.astype(np.intp)
        rightward, higher = across - column, upward - row
        height = self._factors.shape[1]
        corners = np.add.outer([0, height, 1, height + 1], column * height + row)
        low_left, low_right, high_left, high_right = self._entries(corners)
        low = low_left + rightward * (low_right - low_left)
        high = high_left + rightward * (high_right - high_left)
        factor = low + higher * (high - low)
        return self._array.composite_dbi(ahead, right, up, factor) - self._total_db

    def _entries(self, numbers: Integers) -> Floats:
        flat = self._factors.reshape(-1)
        found = flat[numbers]
        missing = np.unique(numbers[np.isnan(found)])
        if not len(missing):
            return found
        flat[missing] = self._compute(*np.divmod(missing, self._factors.shape[1]))
        return flat[numbers]

    def _compute(self, columns: Integers, rows: Integers) -> Floats:
        across, upward = self._across, self._upward
        places = columns * _FINE, rows * _FINE, across.beams, upward.beams
        if self._percent is None:
            weights = self._weights * 10 ** (self._beam_db / 10)
            return _means(*places, across.gains, upward.gains, weights)
        floor_db = self._beam_db.min()
        classes = _percentile_classes(
            *places,
            _classes(10 * np.log10(across.gains) - _NULL_DB),
            _classes(10 * np.log10(upward.gains) - _NULL_DB),
            _classes(self._beam_db - floor_db),
            self._weights,
            1 - self._percent / 100,
        )
        return 10 ** ((classes * _CLASS_DB + 2 * _NULL_DB + floor_db) / 10)


class _Axis:
    """A row or a column of ports. At a sample, a beam's gain is `gains[sample * _FINE + beam]`."""

    def __init__(self, count: int, spacing_wavelengths: float, beam_sines: Floats) -> None:
        self.samples = min(_LOBE_SAMPLES * int(count), _MOST_SAMPLES)
        self._spacing_wavelengths = spacing_wavelengths
        steps = self.samples * _FINE
        self.beams = np.rint(-beam_sines * spacing_wavelengths * steps).astype(np.int64) % steps
        one_turn = np.maximum(line_gain(count, np.arange(steps) / steps), 10 ** (_NULL_DB / 10))
        self.gains = np.resize(one_turn, 2 * steps + 2 * _FINE)

    def place(self, sine: Floats) -> Floats:
        """Where a direction lies among the samples of one turn."""
        # An unknown direction takes any place, since the element's gain is NaN there.
        return np.nan_to_num(sine) * self._spacing_wavelengths % 1 * self.samples


def _classes(level_db: Floats) -> Integers:
    return np.rint(level_db / _CLASS_DB).astype(np.int16)


@kernel
def _means(
    columns: Integers,
    rows: Integers,
    beams_across: Integers,
    beams_upward: Integers,
    across: Floats,
    upward: Floats,
    weights: Floats,
) -> Floats:
    means = np.empty(len(columns))
    weighted = np.empty(len(weights))
    for entry in range(len(columns)):
        if entry == 0 or columns[entry] != columns[entry - 1]:
            for beam in range(len(weights)):
                weighted[beam] = weights[beam] * across[columns[entry] + beams_across[beam]]
        total = 0.0
        for beam in range(len(weights)):
            total += weighted[beam] * upward[rows[entry] + beams_upward[beam]]
        means[entry] = total
    return means


@kernel
def _percentile_classes(
    columns: Integers,
    rows: Integers,
    beams_across: Integers,
    beams_upward: Integers,
    across: Integers,
    upward: Integers,
    offsets: Integers,
    weights: Floats,
    share_above: float,
) -> Integers:
    """The least class that no more than a share of the beams exceed."""
    found = np.empty(len(columns), np.int64)
    shares = np.zeros(across.max() + upward.max() + offsets.max() + 1)
    partial = np.empty(len(weights), np.int64)
    for entry in range(len(columns)):
        if entry == 0 or columns[entry] != columns[entry - 1]:
            for beam in range(len(weights)):
                partial[beam] = offsets[beam] + across[columns[entry] + beams_across[beam]]
        lowest, highest = len(shares), 0
        for beam in range(len(weights)):
            level = partial[beam] + upward[rows[entry] + beams_upward[beam]]
            shares[level] += weights[beam]
            lowest, highest = min(lowest, level), max(highest, level)
        level, above = highest, shares[highest]
        while above <= share_above and level > lowest:
            level -= 1
            above += shares[level]
        found[entry] = level
        shares[lowest : highest + 1] = 0.0
    return found
