"""An IMT sector's gain as its beam moves from user to user, after ITU-R M.2101.

Every direction here is an azimuth from the panel's own, and a true elevation.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.beam_forming import M2101
from geokit.antennas.beam_tables import FactorTable
from geokit.antennas.cells import HALF_WIDTH_DEG, Cell, Users
from geokit.antennas.envelopes import SteeredEnvelope, SteeringRange
from geokit.antennas.pattern import Pattern, own_frame
from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range

# The least numbers of users that represent a cell in a table. A percentile converges more slowly.
_MEAN_USERS = 4181
_PERCENTILE_USERS = 17711
# Sectors are taken a few at a time, so that the arrays stay in the processor's cache.
_GAINS_AT_ONCE = 50_000


@dataclass(frozen=True, kw_only=True)
class Panel:
    """The antenna of one sector on its mast, with the cell that it serves.

    Attributes:
        antenna: An `M2101` array aims a beam at each user, whatever beam it states itself. Any
            other pattern is fixed, so that all its statistics are the same.
        downtilt_deg: The mechanical tilt, positive downwards.
        steering: The limits at which a beam stops, in true elevation. None sets no limit.
    """

    antenna: Pattern
    cell: Cell
    height_m: float
    downtilt_deg: float
    steering: SteeringRange | None = None

    def __post_init__(self) -> None:
        require_range("height_m", self.height_m, 0, 10_000)
        require_range("The mechanical downtilt in degrees", self.downtilt_deg, -90, 90)

    @property
    def beam_range(self) -> SteeringRange:
        """The steering limits, or else the directions from the nearest users to the horizon."""
        if self.steering is not None:
            return self.steering
        nearest_deg = float(self.user_elevation_deg(self.cell.place(0.5, 0.0)))
        return SteeringRange(
            max_steering_azimuth_deg=HALF_WIDTH_DEG,
            min_beam_elevation_deg=min(nearest_deg, 0),
            max_beam_elevation_deg=max(nearest_deg, 0),
        )

    def with_correlation(self, correlation: float, *, normalised: bool) -> "Panel":
        """The same panel for another emission. A fixed pattern stays as it is."""
        if not isinstance(self.antenna, M2101):
            return self
        array = replace(self.antenna, correlation=correlation, normalised=normalised)
        return replace(self, antenna=array)

    def user_elevation_deg(self, users: Users) -> Floats:
        """The true elevation of each user, seen from the panel."""
        return np.degrees(np.arctan2(self.cell.user_height_m - self.height_m, users.distance_m))

    def gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, users: Users) -> Floats:
        """The gain in a direction while the beam serves each user. Arrays broadcast."""
        return self._gain_dbi(azimuth_deg, elevation_deg, users, self.height_m, self.downtilt_deg)

    def draw_gain_dbi(
        self,
        rng: np.random.Generator,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        beams: int = 1,
    ) -> Floats:
        """One draw for each direction: the mean in watts of `beams` that share the power."""
        _require_beams(beams)
        shape = np.broadcast(azimuth_deg, elevation_deg).shape
        total = np.zeros(shape)
        for _ in range(beams):
            users = self.cell.draw(rng, shape)
            total += 10 ** (self.gain_dbi(azimuth_deg, elevation_deg, users) / 10)
        return 10 * np.log10(total / beams)

    def mean_gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> Floats:
        """The mean in watts over the users. It is the same for any number of beams."""
        return self._pointed_dbi(self.mean_pattern(), azimuth_deg, elevation_deg)

    def percentile_gain_dbi(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, percent: float
    ) -> Floats:
        """The gain that one beam does not exceed for `percent` of the users."""
        return self._pointed_dbi(self.percentile_pattern(percent), azimuth_deg, elevation_deg)

    def envelope_gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> Floats:
        """The highest gain of any beam in `beam_range`."""
        return self._pointed_dbi(self.envelope_pattern(), azimuth_deg, elevation_deg)

    def mean_pattern(self) -> Pattern:
        """`mean_gain_dbi` as a pattern, to be pointed at an elevation of `-downtilt_deg`."""
        if not isinstance(self.antenna, M2101):
            return self.antenna
        return BeamStatistic(panel=self)

    def percentile_pattern(self, percent: float) -> Pattern:
        """`percentile_gain_dbi` as a pattern, to be pointed at an elevation of `-downtilt_deg`."""
        require_range("The percentile of the beam's gain", percent, 0, 100)
        if not isinstance(self.antenna, M2101):
            return self.antenna
        return BeamStatistic(panel=self, percent=percent)

    def envelope_pattern(self) -> Pattern:
        """`envelope_gain_dbi` as a pattern, to be pointed at an elevation of `-downtilt_deg`."""
        if not isinstance(self.antenna, M2101):
            return self.antenna
        return SteeredEnvelope(
            array=self.antenna, steering=self.beam_range, tilt_deg=-self.downtilt_deg
        )

    def sector_gains(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        height_m: ArrayLike | None = None,
        downtilt_deg: ArrayLike | None = None,
        least_users: int = 987,
    ) -> "SectorGains":
        """The distribution of gain of many sectors like this one, each towards one direction.

        The arguments have one value for each sector, or one for all. A sector takes 4 bytes for
        each user. With the default number, its percentiles may err by 1.5 dB either way, which
        evens out over many sectors. Take 10,000 or more for a sector that dominates a sum.
        """
        given = (
            azimuth_deg,
            elevation_deg,
            self.height_m if height_m is None else height_m,
            self.downtilt_deg if downtilt_deg is None else downtilt_deg,
        )
        sectors = np.array(np.broadcast_arrays(*given), float).reshape(4, -1, 1)
        if not np.isfinite(sectors).all():
            raise InputError("Each sector needs a finite azimuth, elevation, height and downtilt.")
        users = self._representative_users(least_users)
        count = len(users.distance_m)
        gains = np.empty((sectors.shape[1], count), np.float32)
        step = max(_GAINS_AT_ONCE // count, 1)
        for start in range(0, len(gains), step):
            azimuth, elevation, height, tilt = sectors[:, start : start + step]
            gain_dbi = self._gain_dbi(azimuth, elevation, users, height, tilt)
            gains[start : start + step] = 10 ** (gain_dbi / 10)
        return SectorGains(gains, _weights(count))

    def _pointed_dbi(
        self, pattern: Pattern, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Floats:
        tilt_deg = -self.downtilt_deg
        return pattern.gain_dbi(azimuth_deg, elevation_deg, pointing_elevation_deg=tilt_deg)

    def _beams_deg(self, users: Users, height_m: Floats | float) -> tuple[Floats, Floats]:
        """The azimuth and true elevation of the beam that serves each user."""
        elevation_deg = np.degrees(np.arctan2(self.cell.user_height_m - height_m, users.distance_m))
        if (limits := self.steering) is None:
            return users.azimuth_deg, elevation_deg
        widest_deg = limits.max_steering_azimuth_deg
        return (
            np.clip(users.azimuth_deg, -widest_deg, widest_deg),
            np.clip(elevation_deg, limits.min_beam_elevation_deg, limits.max_beam_elevation_deg),
        )

    def _gain_dbi(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike,
        users: Users,
        height_m: Floats | float,
        downtilt_deg: Floats | float,
    ) -> Floats:
        if not isinstance(self.antenna, M2101):
            gain_dbi = self.antenna.gain_dbi(
                azimuth_deg, elevation_deg, pointing_elevation_deg=-downtilt_deg
            )
            return gain_dbi + np.zeros(np.shape(users.distance_m))
        beam_azimuth_deg, beam_elevation_deg = self._beams_deg(users, height_m)
        return self.antenna.tracking_gain_dbi(
            azimuth_deg,
            elevation_deg,
            user_azimuth_deg=beam_azimuth_deg,
            user_elevation_deg=beam_elevation_deg,
            pointing_elevation_deg=-downtilt_deg,
        )

    def _representative_users(self, least: int) -> Users:
        """Users on a Fibonacci lattice, which covers a cell far more evenly than draws do.

        They crowd towards the nearest and the farthest, whose beams are rare but may be the worst.
        `_weights` gives the share of all users that each represents.
        """
        if not isinstance(self.antenna, M2101) or self.antenna.correlation == 0:
            return self.cell.place([0.5], [0.5])
        # A larger array has narrower lobes to find.
        least = max(least, least * self.antenna.rows * self.antenna.columns // 128)
        stride, count = 1, 1
        while count < least:
            stride, count = count, stride + count
        order = np.arange(count)
        return self.cell.place(
            (order * stride % count + 0.5) / count, _crowd((order + 0.5) / count)
        )


@dataclass(frozen=True, kw_only=True)
class BeamStatistic(Pattern):
    """The pattern of an array's mean gain over its users, or of a percentile if one is given.

    It holds only when it is pointed at an elevation of `-panel.downtilt_deg`.
    """

    panel: Panel
    percent: float | None = None

    @property
    def peak_gain_dbi(self) -> float:
        return self.panel.antenna.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        return _table(self.panel, self.percent).gain_dbi(ahead, right, up)


@lru_cache(maxsize=128)
def _table(panel: Panel, percent: float | None) -> FactorTable:
    assert isinstance(panel.antenna, M2101)
    users = panel._representative_users(_MEAN_USERS if percent is None else _PERCENTILE_USERS)
    _, right, up = own_frame(*panel._beams_deg(users, panel.height_m), 0, -panel.downtilt_deg)
    return FactorTable(panel.antenna, right, up, _weights(len(up)), percent)


@dataclass(frozen=True, eq=False)
class SectorGains:
    """Each sector's distribution of gain towards one direction.

    Attributes:
        gains: Power ratios, with a row for each sector and a column for each representative user.
        weights: The probability of each column. They are not equal.
    """

    gains: Floats
    weights: Floats

    @property
    def mean_dbi(self) -> Floats:
        """Each sector's mean in watts."""
        return 10 * np.log10(np.einsum("su,u->s", self.gains, self.weights))

    @property
    def highest_dbi(self) -> Floats:
        """The most that each sector can draw."""
        return 10 * np.log10(self.gains.max(axis=1).astype(float))

    def percentile_dbi(self, percent: float) -> Floats:
        """The gain that one beam of each sector does not exceed for `percent` of the users."""
        require_range("The percentile of the beam's gain", percent, 0, 100)
        order = np.argsort(self.gains, axis=1)
        below = (np.cumsum(self.weights[order], axis=1)[:, :-1] < percent / 100).sum(axis=1)
        rows = np.arange(len(order))
        return 10 * np.log10(self.gains[rows, order[rows, below]].astype(float))

    def draw(self, rng: np.random.Generator, sectors: Integers, *, beams: int = 1) -> Floats:
        """One draw, as a power ratio, for each row number in `sectors`, which has any shape.

        It is the mean of `beams` that share the power.
        """
        _require_beams(beams)
        count = len(self.weights)
        total = np.zeros(np.shape(sectors))
        for _ in range(beams):
            # The inverse of `_crowd`, which is much faster than a search of the weights.
            place = 0.5 - np.sin(np.arcsin(1 - 2 * rng.random(total.shape)) / 3)
            total += self.gains[sectors, np.minimum((place * count).astype(np.intp), count - 1)]
        return total / beams


def _crowd(even: Floats) -> Floats:
    """Move evenly spaced numbers between 0 and 1 towards both ends."""
    return even**2 * (3 - 2 * even)


def _weights(count: int) -> Floats:
    return np.diff(_crowd(np.linspace(0, 1, count + 1)))


def _require_beams(beams: int) -> None:
    if beams < 1 or beams % 1:
        raise InputError(f"beams is {beams:g}; it must be a whole number of 1 or more.")
