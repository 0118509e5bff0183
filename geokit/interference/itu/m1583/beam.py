"""The epfd sum, added up along arcs of track for many pointings at once.

An arc counts once, at its middle, if the telescope's gain changes little along it. Otherwise it is
halved until that holds. So the steps are seconds long in the far side lobes, and milliseconds long
in the main beam, whatever the pattern.
"""

import math

import numpy as np

from geokit.antennas.pattern import RoundPattern
from geokit.arrays import Floats, Integers
from geokit.compiled import helper, kernel
from geokit.interference.budget import to_power
from geokit.interference.itu.m1583.tracks import HALF_ARC_RAD, Arcs

# The table is even in the root of the chord between two directions, which crowds it near the axis.
_LAST_ROW = 32_768
_ROWS_PER_ROOT = _LAST_ROW / math.sqrt(2)
# A narrower beam would fall between the rows.
MOST_GAIN_DBI = 110.0
_GAIN_CHANGE_DB = 1.0
# At a step or a null the gain never changes little. Halving stops at this polynomial of the
# angle off axis, in radians: 0.001° at 1°, where ripples are fine, and 0.4° at 80°.
_FINEST = (0.003, 0.001, 0)
_MOST_PARTS = 1 << 22


def tabulate(pattern: RoundPattern, cone_deg: float = 0, reduction_db: float = 0) -> Floats:
    """Rows of the gain as a ratio, and of the angle in radians within which it changes little.

    With boresight avoidance, a satellite within `cone_deg` of the axis emits `reduction_db` less.
    In equation (2), that is the same as so much less gain there.
    """
    angle_rad = 2 * np.arcsin(np.linspace(0, 1, _LAST_ROW + 1) ** 2)
    gain_dbi = pattern.off_axis_gain_dbi(np.degrees(angle_rad))
    gain_dbi = gain_dbi - reduction_db * (angle_rad < math.radians(cone_deg))
    steady_rad = _steady(angle_rad, gain_dbi, 2 * HALF_ARC_RAD)
    steady_rad = np.maximum(steady_rad, np.polyval(_FINEST, angle_rad))
    table = np.column_stack([to_power(gain_dbi), steady_rad])
    return np.vstack([table, table[-1]]).astype(np.float32)


def fluence_j_per_m2(arcs: Arcs, table: Floats, pointings: Floats) -> Floats:
    """Equation (2) as a power, integrated over time. `pointings` are rows of unit vectors."""
    total = _integrate(
        arcs.offset_km, arcs.eirp_w, arcs.duration_s, arcs.half_rad, table, pointings.T.copy()
    )
    return total / (4e6 * math.pi)


@kernel
def _steady(angle: Floats, gain_dbi: Floats, most: float) -> Floats:
    steady = np.empty(len(angle))
    for row in range(len(angle)):
        reach = most
        for way in (-1, 1):
            other = row + way
            while 0 <= other < len(angle) and abs(angle[other] - angle[row]) < reach:
                if abs(gain_dbi[other] - gain_dbi[row]) > _GAIN_CHANGE_DB:
                    reach = abs(angle[other] - angle[row])
                other += way
        steady[row] = reach
    return steady


@kernel
def _integrate(
    offset: Floats, eirp: Floats, duration: Floats, half: Floats, table: Floats, pointings: Floats
) -> Floats:
    east, north, up = pointings[0], pointings[1], pointings[2]
    total, rows = np.zeros(len(east)), np.empty(len(east), np.uint32)
    near, rough = np.empty(len(east), np.uint32), pointings.astype(np.float32)
    for arc in range(len(duration)):
        path, power = offset[arc], eirp[arc]
        first, middle, last = _squared(path[0]), _squared(path[1]), _squared(path[2])
        weight = duration[arc] * (power[0] / first + 4 * power[1] / middle + power[2] / last) / 6
        _find_rows(rough, path[1], 1 / math.sqrt(middle), rows)
        # Near the axis the nearest row is too coarse, even for a satellite that stands still.
        half_rad, count = np.float32(max(half[arc], HALF_ARC_RAD / 20)), np.uint64(0)
        # With no branch, which the processor would often guess wrongly.
        for each in range(len(east)):
            steady = table[rows[each], 1] >= half_rad
            total[each] += weight * (table[rows[each], 0] * np.float32(steady))
            near[count] = each
            count += np.uint64(not steady)
        for each in near[:count]:
            mean = _refined(path, power, half[arc], table, east[each], north[each], up[each])
            total[each] += duration[arc] * mean
    return total


@helper
def _squared(vector: Floats) -> float:
    return float(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2)


@helper
def _find_rows(pointings: Floats, offset: Floats, scale: float, rows: Integers) -> None:
    """In single precision and a loop of its own, so that it is vectorised."""
    x, y = np.float32(offset[0] * scale), np.float32(offset[1] * scale)
    z = np.float32(offset[2] * scale)
    for each in range(len(rows)):
        east, north, up = pointings[0, each] - x, pointings[1, each] - y, pointings[2, each] - z
        root = np.sqrt(np.sqrt(east * east + north * north + up * up))
        rows[each] = np.int32(root * np.float32(_ROWS_PER_ROOT))


@helper
def _refined(
    path: Floats, power: Floats, half: float, table: Floats, east: float, north: float, up: float
) -> float:
    """The mean of e.i.r.p. times gain over range squared along one arc, by repeated halving."""
    mean, part, parts, width = 0.0, 0, 2, 0.5
    while parts > 1:
        # From -1 to 1 along the parabola through the arc's three points.
        at = (2 * part + 1) * width - 1
        before, centre, after = at * (at - 1) / 2, 1 - at * at, at * (at + 1) / 2
        x = before * path[0, 0] + centre * path[1, 0] + after * path[2, 0]
        y = before * path[0, 1] + centre * path[1, 1] + after * path[2, 1]
        z = before * path[0, 2] + centre * path[1, 2] + after * path[2, 2]
        scale = 1 / math.sqrt(x * x + y * y + z * z)
        chord2 = (east - x * scale) ** 2 + (north - y * scale) ** 2 + (up - z * scale) ** 2
        place = math.sqrt(math.sqrt(chord2)) * _ROWS_PER_ROOT
        row = int(place)
        # Twice as strict as for a whole arc, since these terms are the large ones.
        if 2 * half * width > table[row, 1] and parts < _MOST_PARTS:
            part, parts, width = 2 * part, 2 * parts, width / 2
            continue
        gain = table[row, 0] + (table[row + 1, 0] - table[row, 0]) * (place - row)
        eirp = power[1] + abs(at) * (power[2 if at > 0 else 0] - power[1])
        mean += width * eirp * gain * scale * scale
        part += 1
        while not part & 1 and parts > 1:
            part, parts, width = part >> 1, parts >> 1, 2 * width
    return mean
