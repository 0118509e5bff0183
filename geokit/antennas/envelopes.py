"""The highest gain in each direction of an antenna whose beam may lie anywhere in a range."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geokit.antennas.beam_forming import M2101, line_gain
from geokit.antennas.pattern import Pattern, RoundPattern, own_angles_deg
from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range

# Interpolating between this many samples of a lobe loses 0.01 dB at its top.
_LOBE_SAMPLES = 32
_MOST_SAMPLES = 1024
# Tilts share a table to this step, so that a long list needs few tables.
_TILT_STEP_DEG = 0.1
_NORMALISED_PIECES = 8


@dataclass(frozen=True, kw_only=True)
class SteeringRange:
    """The directions that an array's beam may take, before the panel's tilt is applied.

    The azimuth is to either side of the panel's, and the elevations are above the horizontal. The
    defaults span the base stations of ITU-R Working Party 5D's sharing studies from 2 to 8 GHz:
    ±60°, with −10° to 0° for macro cells and −30° to 0° for small cells.
    """

    max_steering_azimuth_deg: float = 60.0
    min_beam_elevation_deg: float = -30.0
    max_beam_elevation_deg: float = 0.0

    def __post_init__(self) -> None:
        require_range("max_steering_azimuth_deg", self.max_steering_azimuth_deg, 0, 90)
        require_range("min_beam_elevation_deg", self.min_beam_elevation_deg, -90, 90)
        require_range("max_beam_elevation_deg", self.max_beam_elevation_deg, -90, 90)
        if self.min_beam_elevation_deg > self.max_beam_elevation_deg:
            raise InputError(
                f"min_beam_elevation_deg is {self.min_beam_elevation_deg:g}, which is above "
                f"max_beam_elevation_deg, {self.max_beam_elevation_deg:g}. Both count upwards."
            )


@dataclass(frozen=True, kw_only=True)
class SteeredEnvelope(Pattern):
    """An M.2101 array with its beam at the worst place in a range, for each direction in turn.

    Side lobes and grating lobes count. `tilt_deg` is the elevation at which the panel will be
    pointed: the range does not tilt with it.
    """

    array: M2101
    steering: SteeringRange
    tilt_deg: float = 0.0

    @property
    def peak_gain_dbi(self) -> float:
        return self.array.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        array = self.array
        across = _Line(int(array.columns), array.column_spacing_wavelengths)
        upward = _Line(int(array.rows), array.row_spacing_wavelengths)
        tilt_deg = round(self.tilt_deg / _TILT_STEP_DEG) * _TILT_STEP_DEG
        spare_deg = 0.0 if abs(tilt_deg - self.tilt_deg) < 1e-9 else _TILT_STEP_DEG / 2
        normalised = array if array.normalised else None
        table, least_db = _highest_factors(
            across, upward, self.steering, tilt_deg, spare_deg, normalised
        )
        (column, rightward), (row, higher) = across.locate(right), upward.locate(up)
        low = table[column, row] * (1 - rightward) + table[column + 1, row] * rightward
        high = table[column, row + 1] * (1 - rightward) + table[column + 1, row + 1] * rightward
        return array.composite_dbi(ahead, right, up, low + higher * (high - low)) - least_db


@dataclass(frozen=True)
class _Line:
    """A row or a column of elements. Its gain repeats with each turn of phase between them."""

    count: int
    spacing_wavelengths: float

    @property
    def samples(self) -> int:
        return min(_LOBE_SAMPLES * self.count, _MOST_SAMPLES)

    @property
    def step_deg(self) -> float:
        """A beam that moves this far moves by one sample at most."""
        return math.degrees(1 / (self.samples * self.spacing_wavelengths))

    def locate(self, sine: Floats) -> tuple[Integers, Floats]:
        """The sample before each direction, and the share of the way to the next."""
        place = sine * (self.spacing_wavelengths * self.samples)
        before = np.floor(place)
        return before.astype(np.int64) % self.samples, place - before

    def highest_gains(self, least_sine: Floats, most_sine: Floats) -> Floats:
        """For each span of beams (rows), the highest gain at each sample of one turn (columns)."""
        # Where the lobes are too many to sample finely, each sample takes in its neighbours.
        spare = 2 * (1 / self.samples - 1 / (_LOBE_SAMPLES * self.count))
        turns = np.linspace(0, 1, self.samples + 1)
        start = (turns - self.spacing_wavelengths * most_sine[:, None] - spare) % 1
        stop = start + self.spacing_wavelengths * (most_sine - least_sine)[:, None] + 2 * spare
        highest = np.maximum(line_gain(self.count, start), line_gain(self.count, stop))
        # Lobes fall away from each whole turn, so the best in a span is its first or its last.
        tops = self._lobe_tops()
        heights = line_gain(self.count, tops)
        first, last = np.searchsorted(tops, start), np.searchsorted(tops, stop, "right") - 1
        within = np.where(first <= last, np.maximum(heights[first], heights[last]), 0)
        return np.maximum(highest, within).astype(np.float32)

    def _lobe_tops(self) -> Floats:
        """From the main lobe at no turn to the grating lobe at one."""
        between_nulls = np.arange(1, self.count - 1)[:, None] + np.linspace(0, 1, 201)
        turns = between_nulls / self.count
        best = line_gain(self.count, turns).argmax(axis=1)
        return np.r_[0, turns[np.arange(len(turns)), best], 1]


@lru_cache(maxsize=256)
def _highest_factors(
    across: _Line,
    upward: _Line,
    steering: SteeringRange,
    tilt_deg: float,
    spare_deg: float,
    normalised: M2101 | None,
) -> tuple[Floats, float]:
    """The highest array factor of any beam, over one turn of phase across and one upwards.

    For a normalised array, the factors are relative to the least η in dB, which is given too.
    """
    right, least_up, most_up = _beam_strips(across, upward, steering, tilt_deg, spare_deg)
    total_db = np.zeros(len(right))
    if normalised is not None:
        # η changes along a strip, so each is cut into pieces that take their own least.
        cuts = np.linspace(least_up, most_up, _NORMALISED_PIECES + 1)
        right = np.tile(right, _NORMALISED_PIECES)
        least_up, most_up = cuts[:-1].ravel(), cuts[1:].ravel()
        total_db = normalised.normalisation_db(right, np.linspace(least_up, most_up, 5)).min(axis=0)
    least_db = float(total_db.min())
    scale = (10 ** ((least_db - total_db) / 10)).astype(np.float32)[:, None]
    table = np.zeros((across.samples + 1, upward.samples + 1), np.float32)
    strips = scale * across.highest_gains(right, right), upward.highest_gains(least_up, most_up)
    for gain_across, gain_upward in zip(*strips, strict=True):
        np.maximum(table, np.outer(gain_across, gain_upward), out=table)
    # The beams to the left mirror those to the right.
    return np.maximum(table, table[::-1]), least_db


def _beam_strips(
    across: _Line, upward: _Line, steering: SteeringRange, tilt_deg: float, spare_deg: float
) -> tuple[Floats, Floats, Floats]:
    """The right half of a range in the panel's frame: each strip's `right`, and its ends' `up`."""
    widest_deg = steering.max_steering_azimuth_deg
    low_deg = max(steering.min_beam_elevation_deg - spare_deg, -90)
    high_deg = min(steering.max_beam_elevation_deg + spare_deg, 90)
    step_deg = min(across.step_deg, upward.step_deg)
    azimuth = np.radians(np.linspace(0, widest_deg, math.ceil(widest_deg / step_deg) + 1))
    steps = math.ceil((high_deg - low_deg) / step_deg)
    elevation = np.radians(np.linspace(low_deg, high_deg, steps + 1))
    # The strips start along the widest line of the range, and along its side.
    widest, most_level = math.radians(widest_deg), math.radians(min(max(0, low_deg), high_deg))
    right = np.unique(
        np.r_[math.cos(most_level) * np.sin(azimuth), np.cos(elevation) * math.sin(widest)]
    )
    # A strip is an arc around the axis of the tilt, cut by the limits of elevation and azimuth.
    radius = np.sqrt(np.maximum(1 - right**2, 1e-18))
    side = np.arccos(np.minimum(right / radius / max(math.tan(widest), 1e-12), 1))
    ends = np.arcsin(np.clip(np.sin(elevation[[0, -1], None]) / radius, -1, 1))
    from_axis = np.clip(ends, -side, side) - math.radians(tilt_deg)
    least_up, most_up = radius * np.sin(np.clip(from_axis, -np.pi / 2, np.pi / 2))
    return right, least_up, most_up


@dataclass(frozen=True, kw_only=True)
class ElevationEnvelope(Pattern):
    """A dish at the worst elevation from level to the zenith, for each direction in turn.

    It is to be turned to its azimuth, and not tilted.
    """

    dish: Pattern

    @property
    def peak_gain_dbi(self) -> float:
        return self.dish.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        direction = own_angles_deg(ahead, right, up)
        nearest_deg = np.clip(np.degrees(np.arctan2(up, ahead)), 0, 90)
        gain_dbi = self.dish.gain_dbi(*direction, pointing_elevation_deg=nearest_deg)
        # Some patterns rise again far from the axis, where the feed spills over the rim.
        for elevation_deg in range(0, 91, 15 if isinstance(self.dish, RoundPattern) else 3):
            other_dbi = self.dish.gain_dbi(*direction, pointing_elevation_deg=elevation_deg)
            gain_dbi = np.maximum(gain_dbi, other_dbi)
        return gain_dbi
