"""The kernels that draw a network's sites, add their power at a victim, and count the levels."""

import math
from typing import Any, NamedTuple

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import formula, helper, kernel

# A level's bin is its exponent and the first 8 bits of its mantissa, so none is over 0.017 dB wide.
_DROPPED_BITS = 15
_LOWEST, _HIGHEST = np.float32(2.0**-40), np.float32(2.0**60)
_FIRST_BIN, _LAST_BIN = (int(each.view(np.int32)) >> _DROPPED_BITS for each in (_LOWEST, _HIGHEST))
BIN_EDGES = (np.arange(_FIRST_BIN, _LAST_BIN + 2, dtype=np.int32) << _DROPPED_BITS).view(np.float32)
# Far under the lowest bin. Smaller numbers would be subnormal in 32 bits, which is very slow.
_NEGLIGIBLE = 1e-18
_STRIDE = np.uint64(0x9E3779B97F4A7C15)


class Emissions(NamedTuple):
    """The distribution of each sector's e.i.r.p. towards a victim, in watts in the victim's band.

    Attributes:
        powers: Rows of values, each for one beam or one user.
        columns: Rows of equally likely column numbers of `powers`.
        row, law: For each sector, its row of `powers` and its row of `columns`.
        draws: For each sector, how many beams or users are averaged. With none, it is silent.
        mean, peak: For each sector, the mean and the greatest value.
        turns: How many rows, from a sector's own on, are its azimuths around the circle.
    """

    powers: Floats
    columns: Integers
    row: Integers
    law: Integers
    draws: Integers
    mean: Floats
    peak: Floats
    turns: int


class Link(NamedTuple):
    """The downlink or the uplink of a network's places, as one victim receives it.

    All values are power ratios. Their product is a multiple of the victim's reference level.

    Attributes:
        emissions: What the sectors emit towards the victim.
        scale: For each sector, a factor on its emission.
        coupling: For each place, the path's gain at each time percentage. Its greatest is 1.
        peak_coupling: For each place, the factor that was taken out of `coupling`.
        clutter_row, cluttered: For each place, its row of the clutter's gains, and the chance that
            this applies.
        gain_row: For each place, its row of the victim's gains by pointing.
    """

    emissions: Emissions
    scale: Floats
    coupling: Floats
    peak_coupling: Floats
    clutter_row: Integers
    cluttered: Floats
    gain_row: Integers


class Places(NamedTuple):
    """A network's masts, or the points that stand for its density.

    Attributes:
        sites: The mean number of sites at each place.
        is_poisson: Whether that number is a Poisson count. If not, only its fraction is drawn.
        first_sector: Where each place's sectors begin, and last where they all end.
        load: The chance that a sector is on.
        clutter: Rows of equally likely gains through clutter.
        gains: Rows of the victim's gain, at even steps of azimuth from its pointing.
        azimuth_step: Each place's azimuth from the victim, in those steps.
    """

    sites: Floats
    is_poisson: bool
    first_sector: Integers
    load: float
    clutter: Floats
    gains: Floats
    azimuth_step: Integers
    down: Link
    up: Link


@helper
def _mix(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64. NumPy's generators are too slow to make for each place."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    state += _STRIDE
    return state, np.int64(_mix(state) >> np.uint64(11)) * 2.0**-53


@helper
def _choose(state: np.uint64, choices: int) -> tuple[np.uint64, np.uint64]:
    """An index with no sign needs no check for counting from the end."""
    state += _STRIDE
    return state, ((_mix(state) >> np.uint64(32)) * np.uint64(choices)) >> np.uint64(32)


@helper
def _poisson(share: float, mean: float, chance_of_none: float) -> int:
    count, chance, total = 0, chance_of_none, chance_of_none
    while share > total and chance > 0:
        count += 1
        chance *= mean / count
        total += chance
    return count


@helper
def _at_own_percent(coupling: Floats, place: int, percents: Floats, share: float) -> float:
    """`percents` fall, and a percentage beyond them has the value at that end."""
    percent = min(max(100 * share, percents[-1]), percents[0])
    low, high = 0, len(percents) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if percents[middle] >= percent else (low, middle)
    part = (percents[low] - percent) / (percents[low] - percents[high])
    return float(coupling[place, low] + part * (coupling[place, high] - coupling[place, low]))


@kernel
def add_places(
    levels: Floats,
    places: Places,
    chosen: Integers,
    key: np.uint64,
    pointing: Floats,
    own_percents: Floats,
) -> None:
    """Add some places to `levels`, which has a row for each draw and a column for each percentage.

    A place's draws depend only on `key` and its number, so a search meets the same ones each time.
    `pointing` is the victim's azimuth in each draw, in turns. With `own_percents`, each path draws
    its own percentage, and there is one column.
    """
    for place in chosen:
        _add_place(
            levels, places, place, _mix(key + _mix(np.uint64(place + 1))), pointing, own_percents
        )


@helper
def _add_place(
    levels: Floats,
    places: Places,
    place: int,
    state: np.uint64,
    pointing: Floats,
    own_percents: Floats,
) -> None:
    down, up, gains, mean = places.down, places.up, places.gains, places.sites[place]
    chance_of_none, whole, steps = math.exp(-mean), int(mean), gains.shape[1]
    for draw in range(len(levels)):
        count = whole
        if places.is_poisson:
            state, share = _uniform(state)
            count = _poisson(share, mean, chance_of_none)
        elif mean > whole:
            state, share = _uniform(state)
            count += share < mean - whole
        sent = returned = 0.0
        for _ in range(count):
            state, from_panels, from_users = _draw_site(places, place, state)
            sent, returned = sent + from_panels, returned + from_users
        if sent == 0 and returned == 0:
            continue
        step = 0
        if steps > 1:
            step = (places.azimuth_step[place] + steps - int(pointing[draw] * steps)) % steps
        sent *= down.peak_coupling[place] * gains[down.gain_row[place], step]
        returned *= up.peak_coupling[place] * gains[up.gain_row[place], step]
        if len(own_percents):
            state, share = _uniform(state)
            sent *= _at_own_percent(down.coupling, place, own_percents, share)
            if returned > 0:
                sent += returned * _at_own_percent(up.coupling, place, own_percents, share)
            levels[draw, 0] += sent
            continue
        if sent > _NEGLIGIBLE:
            _add_row(levels, draw, np.float32(sent), down.coupling, place)
        if returned > _NEGLIGIBLE:
            _add_row(levels, draw, np.float32(returned), up.coupling, place)


@formula
def _draw_site(places: Places, place: int, state: np.uint64) -> tuple[np.uint64, float, float]:
    """The next state, and what one site's panels and its users send through their clutter."""
    down, up, clutter = places.down, places.up, places.clutter
    beams, users = down.emissions, up.emissions
    first, last = places.first_sector[place], places.first_sector[place + 1]
    turn, turns, sent, returned = 0, beams.turns, 0.0, 0.0
    if turns > 1:
        state, share = _uniform(state)
        turn = int(share * turns)
    for sector in range(first, last):
        if places.load < 1:
            state, share = _uniform(state)
            if share >= places.load:
                continue
        row = beams.row[sector]
        if turns > 1:
            row += (turn + (sector - first) * turns // (last - first)) % turns
        for _ in range(beams.draws[sector]):
            state, column = _choose(state, beams.columns.shape[1])
            power = beams.powers[row, beams.columns[beams.law[sector], column]]
            sent += power * down.scale[sector] / beams.draws[sector]
        for _ in range(users.draws[sector]):
            state, column = _choose(state, users.columns.shape[1])
            power = users.powers[users.row[sector], users.columns[users.law[sector], column]]
            # Each user stands in clutter of its own.
            state, column = _choose(state, clutter.shape[1])
            power *= clutter[up.clutter_row[place], column]
            returned += power * up.scale[sector] / users.draws[sector]
    if sent > 0 and down.cluttered[place] > 0:
        state, share = _uniform(state)
        state, column = _choose(state, clutter.shape[1])
        through = clutter[down.clutter_row[place], column]
        sent *= through if share < down.cluttered[place] else 1.0
    return state, sent, returned


@formula
def _add_row(levels: Floats, draw: int, power: Any, coupling: Floats, place: int) -> None:
    for column in range(levels.shape[1]):
        levels[draw, column] += power * coupling[place, column]


@kernel
def count_levels(counts: Floats, levels: Floats, weights: Floats, between: Floats) -> None:
    """Add each draw's levels to the bins, once for each stratum of the time percentage.

    The first and last strata lie beyond the columns. Each other lies between two of them, and a
    draw takes the level at its own share `between` of the way.
    """
    columns = levels.shape[1]
    level = np.empty(columns + 1, np.float32)
    bits = level.view(np.int32)
    for draw in range(len(levels)):
        part = np.float32(between[draw])
        level[0], level[columns] = levels[draw, 0], levels[draw, columns - 1]
        for column in range(1, columns):
            before = levels[draw, column - 1]
            level[column] = before + part * (levels[draw, column] - before)
        for stratum in range(columns + 1):
            # Without its sign, a level that overflowed to NaN falls in the highest bin.
            number = (bits[stratum] & 0x7FFFFFFF) >> _DROPPED_BITS
            counts[min(max(number, _FIRST_BIN), _LAST_BIN) - _FIRST_BIN] += weights[stratum]
