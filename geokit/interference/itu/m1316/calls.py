"""MSS calls around a radio telescope, one observation at a time: ITU-R M.1316-1, Annex 2."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from geokit.antennas import Pattern
from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.blocks import Lattice
from geokit.interference.budget import received_level, to_power
from geokit.interference.itu.m1316.traffic import WARM_UP_CALLS, Calls, draw_calls
from geokit.interference.monte_carlo import random_stream
from geokit.interference.telescope import SkyArea, draw_elevations_deg, draw_pointings_deg
from geokit.propagation.p452.records import HIGHEST_PERCENT, LOWEST_PERCENT

# A call that moves, or whose power is controlled, is looked at again this often.
STEP_S = 30.0
# Calls drawn at once, which bounds the memory.
_CHUNK_CALLS = 150_000


class Zoning(Protocol):
    """The rule for where callers may be, and on what terms."""

    def place(self, luck: Floats, channel: Integers) -> tuple[Floats, Floats]:
        """Metres east and north of the telescope, from four rows of uniform draws."""

    def terms(
        self, east_m: Floats, north_m: Floats, channel: Integers, luck: Floats
    ) -> tuple[Integers, Floats | float]:
        """The channel that a caller there gets, and its reduction in dB: infinite if blocked."""


@dataclass(frozen=True, kw_only=True)
class Callers:
    """The traffic and the two antennas.

    Attributes:
        paths: From metres east and north, and time percentages: the loss in dB, and the elevation
            in degrees at which each call reaches the telescope.
        stream: Tells the draws of this traffic from those of any other with the same seed.
        pointings: The telescope's own distribution, in place of an even one over `elevations_deg`.
        channel_shares: The operator's use of the channels. If None, all circuits are used alike.
        other_erlang: Traffic that takes up the same circuits, but whose power is not counted here.
        terminal_azimuth_deg: Where a directional terminal points; at random if None.
        power_range_db: Power control, as a reduction drawn evenly from 0 to this at each step.
    """

    seed: int
    erlang: float
    call_s: float
    channels: int
    calls_per_channel: int
    integration_s: float
    telescope: Pattern
    elevations_deg: tuple[float, float]
    paths: Callable[[Floats, Floats, Floats], tuple[Floats, Floats | float]]
    stream: tuple[int, ...] = ()
    pointings: tuple[SkyArea, ...] = ()
    channel_shares: Floats | None = None
    other_erlang: float = 0.0
    terminal: Pattern | None = None
    terminal_azimuth_deg: float | None = None
    terminal_elevation_deg: float = 0.0
    speed_m_per_s: float = 0.0
    power_range_db: float = 0.0

    @property
    def paths_per_observation(self) -> float:
        attempts = self.erlang * (1 + self.integration_s / self.call_s)
        return attempts * (1 + self.call_s / STEP_S if self._stepped else 1)

    @property
    def draws_per_observation(self) -> float:
        """The paths, or the attempts at a call if they are more. It sets the time and memory."""
        lead = 0 if self.channel_shares is None else WARM_UP_CALLS
        attempts = (self.erlang + self.other_erlang) * (1 + lead + self.integration_s / self.call_s)
        return max(attempts, self.paths_per_observation)

    @property
    def _stepped(self) -> bool:
        return bool(self.speed_m_per_s or self.power_range_db)

    def coupling(self, batch: int, observations: int, zoning: Zoning) -> Floats:
        """Equations (12) to (14) for 0 dBW: a row for each observation, a column for each channel.

        A batch's draws are the same whatever the zoning.
        """
        size = max(1, int(_CHUNK_CALLS / self.draws_per_observation))
        return np.vstack(
            [
                self._chunk(
                    random_stream(self.seed, batch, first, *self.stream),
                    min(size, observations - first),
                    zoning,
                )
                for first in range(0, observations, size)
            ]
        )

    def _draw_calls(self, random: np.random.Generator, observations: int) -> Calls:
        erlang = self.erlang + self.other_erlang
        calls = draw_calls(
            random,
            observations,
            erlang=erlang,
            circuits=self.channels * self.calls_per_channel,
            call_s=self.call_s,
            integration_s=self.integration_s,
            channel_shares=self.channel_shares,
        )
        if self.other_erlang:
            return calls.select(random.random(len(calls.circuit)) < self.erlang / erlang)
        return calls

    def _draw_pointings_deg(self, random: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        if self.pointings:
            return draw_pointings_deg(random, count, self.pointings)
        azimuth_deg = random.uniform(0, 360, count)
        return azimuth_deg, draw_elevations_deg(random, count, *self.elevations_deg)

    def _chunk(self, random: np.random.Generator, observations: int, zoning: Zoning) -> Floats:
        calls = self._draw_calls(random, observations)
        count, channel = len(calls.circuit), calls.circuit % self.channels
        dish_azimuth_deg, dish_elevation_deg = self._draw_pointings_deg(random, observations)
        # Unlike F.1766, each call has a time percentage of its own.
        percent = random.uniform(0, 100, count).clip(LOWEST_PERCENT, HIGHEST_PERCENT)
        luck = random.random((7, count))
        east_m, north_m = zoning.place(luck[:4], channel)
        call, seconds, control_db = np.arange(count), calls.length_s, np.zeros(1)
        if self._stepped:
            steps = np.maximum(np.ceil(calls.length_s / STEP_S), 1).astype(np.int64)
            call, seconds = np.repeat(call, steps), np.repeat(calls.length_s / steps, steps)
            step = np.arange(len(call)) - np.repeat(np.cumsum(steps) - steps, steps)
            moved_m, heading = (
                self.speed_m_per_s * (step + 0.5) * seconds,
                2 * math.pi * luck[4, call],
            )
            east_m, north_m = (
                east_m[call] + moved_m * np.sin(heading),
                north_m[call] + moved_m * np.cos(heading),
            )
            control_db = self.power_range_db * random.random(len(call))

        channel, reduction_db = zoning.terms(east_m, north_m, channel[call], luck[5, call])
        observation, azimuth_deg = calls.observation[call], np.degrees(np.arctan2(east_m, north_m))
        loss_db, arrival_deg = self.paths(east_m, north_m, percent[call])
        gain_dbi = self.telescope.gain_dbi(  # (10), (11)
            azimuth_deg,
            arrival_deg,
            pointing_azimuth_deg=dish_azimuth_deg[observation],
            pointing_elevation_deg=dish_elevation_deg[observation],
        )
        level = received_level(  # (12)
            self._towards_telescope_db(azimuth_deg, luck[6, call]),
            loss_db=loss_db,
            gain_dbi=gain_dbi,
            rejection_db=reduction_db + control_db,
        )
        energy = np.bincount(  # (13), (14)
            observation * self.channels + channel,
            to_power(level) * seconds,
            observations * self.channels,
        )
        return energy.reshape(observations, self.channels) / self.integration_s

    def _towards_telescope_db(self, azimuth_deg: Floats, luck: Floats) -> Floats | float:
        """The terminal's gain relative to its peak, which its e.i.r.p. already holds."""
        if self.terminal is None:
            return 0.0
        pointing_deg = (
            360 * luck if self.terminal_azimuth_deg is None else self.terminal_azimuth_deg
        )
        gain_dbi = self.terminal.gain_dbi(
            azimuth_deg + 180,
            pointing_azimuth_deg=pointing_deg,
            pointing_elevation_deg=self.terminal_elevation_deg,
        )
        return gain_dbi - self.terminal.peak_gain_dbi


@dataclass(frozen=True)
class Ring:
    """Step 1's zoning: callers spread evenly from each channel's separation to the beam's edge."""

    separation_m: Floats
    beam_m: float

    def place(self, luck: Floats, channel: Integers) -> tuple[Floats, Floats]:
        inner_m = self.separation_m[channel]
        distance_m = np.sqrt(inner_m**2 + luck[0] * (self.beam_m**2 - inner_m**2))  # (8)
        return distance_m * np.sin(2 * math.pi * luck[1]), distance_m * np.cos(
            2 * math.pi * luck[1]
        )

    def terms(
        self, east_m: Floats, north_m: Floats, channel: Integers, luck: Floats
    ) -> tuple[Integers, Floats | float]:
        return channel, 0.0


@dataclass
class Contours:
    """The zoning of steps 2 and 3: no calls under one loss, and agreed terms under a higher one.

    A call that would start in the blocked zone starts elsewhere, so the traffic stays the same.
    One that moves into it is cut off. `square_db` ends with the loss from anywhere off the lattice.
    A call that must change channel takes an agreed one by `channel_shares`, or else evenly.
    """

    lattice: Lattice
    square_db: Floats
    weights: Floats
    blocked_db: float
    agreed_db: float = -math.inf
    reduction_db: float = 0.0
    agreed_channels: Integers | None = None
    channel_shares: Floats | None = None
    allowed: Booleans = field(init=False)

    def __post_init__(self) -> None:
        self.allowed = (self.square_db[:-1] >= self.blocked_db) & (self.weights > 0)
        self._east_m, self._north_m = self.lattice.centres_m()
        self._all, self._outside = np.cumsum(self.weights), np.cumsum(self.weights * self.allowed)

    def place(self, luck: Floats, channel: Integers) -> tuple[Floats, Floats]:
        # Most calls keep their first place as the zone grows, which steadies the search.
        square = np.searchsorted(self._all, luck[0] * self._all[-1], side="right")
        again = ~self.allowed[square]
        square[again] = np.searchsorted(
            self._outside, luck[1, again] * self._outside[-1], side="right"
        )
        # Just short of the square's edge, so that rounding keeps the caller in it.
        across_m, up_m = (luck[2:] - 0.5) * (0.999 * self.lattice.side_m)
        return self._east_m[square] + across_m, self._north_m[square] + up_m

    def terms(
        self, east_m: Floats, north_m: Floats, channel: Integers, luck: Floats
    ) -> tuple[Integers, Floats | float]:
        loss_db = self.square_db[self.lattice.numbers_at(east_m, north_m)]
        agreed = loss_db < self.agreed_db
        if (offered := self.agreed_channels) is not None:
            moved = agreed & ~np.isin(channel, offered)
            shares = self.channel_shares
            running = np.cumsum(np.ones(len(offered)) if shares is None else shares[offered])
            choice = np.searchsorted(running[:-1], luck * running[-1], side="right")
            channel = np.where(moved, offered[choice], channel)
        return channel, np.where(loss_db < self.blocked_db, np.inf, agreed * self.reduction_db)
