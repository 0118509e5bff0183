"""Calls that start and end at random on a limited number of channels: ITU-R M.1316-1, Annex 2."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import kernel
from geokit.errors import require_range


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


def draw_calls(
    random: np.random.Generator,
    observations: int,
    *,
    erlang: float,
    circuits: int,
    call_s: float,
    integration_s: float,
) -> Calls:
    """Equations (1) to (6) in continuous time, since time steps would lengthen the calls."""
    running = random.choice(circuits + 1, observations, p=occupancy_shares(erlang, circuits))  # (1)
    attempts = random.poisson(erlang / call_s * integration_s, observations)  # (2)
    observation = np.repeat(np.arange(observations), running + attempts)
    first = np.cumsum(running + attempts) - running - attempts
    is_new = np.arange(len(observation)) - first[observation] >= running[observation]
    # Adding the observation's number sorts each one's attempts among themselves.
    start_s = np.zeros(len(observation))
    start_s[is_new] = np.sort(observation[is_new] + random.random(is_new.sum())) % 1 * integration_s
    end_s = start_s + random.exponential(call_s, len(start_s))  # (6)
    circuit = _assign(observation, start_s, end_s, random.random(len(start_s)), circuits)
    kept = circuit >= 0
    length_s = np.minimum(end_s, integration_s) - start_s
    return Calls(observation[kept], circuit[kept], start_s[kept], length_s[kept])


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
