"""Calls that start and end at random on a limited number of channels: ITU-R M.1316-1, Annex 2."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.compiled import kernel
from geokit.errors import require_range

# In mean call lengths. After this, under 1 % of the first calls are still in progress.
WARM_UP_CALLS = 5


def erlang_b(erlang: float, circuits: int) -> float:
    """The share of calls that find every circuit busy."""
    require_range("erlang", erlang, 0, 1e9)
    require_range("circuits", circuits, 0, 1e7)
    blocked = 1.0
    for count in range(1, circuits + 1):
        blocked = erlang * blocked / (count + erlang * blocked)
    return blocked


def offered_erlang(blocked_share: float, circuits: int) -> float:
    """The inverse of `erlang_b`."""
    from scipy.optimize import brentq

    most = circuits / (1 - blocked_share) + 1
    return float(brentq(lambda erlang: erlang_b(erlang, circuits) - blocked_share, 0, most))


def occupancy_shares(erlang: float, circuits: int) -> Floats:
    """How often 0, 1, 2 and so on circuits are busy: the terms of equation (1)."""
    logs = np.r_[0, np.cumsum(math.log(erlang) - np.log(np.arange(1, circuits + 1)))]
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


@dataclass(frozen=True)
class Calls:
    """The calls that get a circuit. Times run from their observation's start to its end."""

    observation: Integers
    circuit: Integers
    start_s: Floats
    length_s: Floats

    def select(self, kept: Booleans) -> "Calls":
        return Calls(
            self.observation[kept], self.circuit[kept], self.start_s[kept], self.length_s[kept]
        )


def draw_calls(
    random: np.random.Generator,
    observations: int,
    *,
    erlang: float,
    circuits: int,
    call_s: float,
    integration_s: float,
    channel_shares: Floats | None = None,
) -> Calls:
    """Equations (1) to (6) in continuous time, since time steps would lengthen the calls.

    `channel_shares` is the operator's use of the channels (§4.6), each above zero. A circuit's
    channel is its number modulo the number of channels.
    """
    # Equation (1) says how many calls are in progress, but not how many overflowed to each channel.
    lead_s = 0.0 if channel_shares is None else WARM_UP_CALLS * call_s
    span_s = lead_s + integration_s
    running = random.choice(circuits + 1, observations, p=occupancy_shares(erlang, circuits))  # (1)
    attempts = random.poisson(erlang / call_s * span_s, observations)  # (2)
    observation = np.repeat(np.arange(observations), running + attempts)
    first = np.cumsum(running + attempts) - running - attempts
    is_new = np.arange(len(observation)) - first[observation] >= running[observation]
    # Adding the observation's number sorts each one's attempts among themselves.
    start_s = np.zeros(len(observation))
    start_s[is_new] = np.sort(observation[is_new] + random.random(is_new.sum())) % 1 * span_s
    end_s = start_s + random.exponential(call_s, len(start_s))  # (6)
    luck = random.random(len(start_s))
    if channel_shares is None:
        circuit = _assign(observation, start_s, end_s, luck, circuits)
    else:
        circuit = _assign_by_shares(observation, start_s, end_s, luck, circuits, channel_shares)
    start_s, end_s = np.maximum(start_s - lead_s, 0), end_s - lead_s
    kept = (circuit >= 0) & (end_s >= 0)
    length_s = np.minimum(end_s, integration_s) - start_s
    return Calls(observation, circuit, start_s, length_s).select(kept)


@kernel
def _assign(
    observation: Integers, start_s: Floats, end_s: Floats, luck: Floats, circuits: int
) -> Integers:
    """Each call takes a free circuit at random, or gets -1 and is lost: (3), (4) and §4.6."""
    taken = np.full(len(start_s), -1)
    free, free_count = np.arange(circuits), circuits
    busy = [(math.inf, -1)]
    for call in range(len(start_s)):
        afresh = call > 0 and observation[call] != observation[call - 1]
        while len(busy) > 1 and (afresh or busy[0][0] <= start_s[call]):
            free[free_count] = heapq.heappop(busy)[1]
            free_count += 1
        if free_count:
            place = int(luck[call] * free_count)
            taken[call] = free[place]
            free_count -= 1
            free[place] = free[free_count]
            heapq.heappush(busy, (end_s[call], taken[call]))
    return taken


@kernel
def _assign_by_shares(
    observation: Integers,
    start_s: Floats,
    end_s: Floats,
    luck: Floats,
    circuits: int,
    shares: Floats,
) -> Integers:
    """As `_assign`, but each call chooses by their shares among the channels that are not full."""
    channels = len(shares)
    taken = np.full(len(start_s), -1)
    # A column of free circuits for each channel.
    free = np.arange(circuits).reshape(-1, channels)
    free_count = np.full(channels, len(free))
    running, is_stale = np.cumsum(shares), False  # Summed again only if a channel fills or frees.
    busy = [(math.inf, -1)]
    for call in range(len(start_s)):
        afresh = call > 0 and observation[call] != observation[call - 1]
        while len(busy) > 1 and (afresh or busy[0][0] <= start_s[call]):
            circuit = heapq.heappop(busy)[1]
            channel = circuit % channels
            is_stale = is_stale or free_count[channel] == 0
            free[free_count[channel], channel] = circuit
            free_count[channel] += 1
        if is_stale:
            running, is_stale = np.cumsum(shares * (free_count > 0)), False
        if running[-1] > 0:
            channel = int(np.searchsorted(running, (1 - luck[call]) * running[-1]))
            free_count[channel] -= 1
            is_stale = free_count[channel] == 0
            taken[call] = free[free_count[channel], channel]
            heapq.heappush(busy, (end_s[call], taken[call]))
    return taken
