"""Sums over what a satellite has beneath it, for each place that it may be above."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.compiled import kernel
from geokit.errors import InputError
from geokit.geo.world import WorldGrid
from geokit.workers import Workers

MOST_TERMS = 100_000_000_000
_TABLE_POINTS = 4096
_BAND_ROWS = 8


def check_terms(grid: WorldGrid, sources: int, reach_deg: float) -> None:
    """Refuse a sum that would run for many minutes."""
    terms = sources * min(math.pi * (reach_deg / grid.cell_deg) ** 2, math.prod(grid.shape))
    if terms > MOST_TERMS:
        raise InputError(
            f"The map's sums would have {terms:,.0f} terms, and the limit is {MOST_TERMS:,}. Make "
            "grid.cell_deg larger."
        )


def sum_beneath(
    grid: WorldGrid,
    *,
    latitude: Floats,
    longitude: Floats,
    weight: ArrayLike,
    reach_deg: float,
    workers: Workers,
    factor: Callable[[Floats], Floats] = np.ones_like,
) -> Floats:
    """For each cell's centre, the weights within `reach_deg` of it, each times its `factor`.

    `factor` takes angles at the Earth's centre, in degrees, and must be smooth. If `weight` has
    a column for each of several cases, such as channels, a cell gets the highest of their sums.
    """
    weights = np.asarray(weight, float)
    if weights.ndim < 2:
        weights = np.broadcast_to(weights, len(latitude))[:, None]
    check_terms(grid, weights.size, reach_deg)
    half_chords = np.linspace(0, math.sin(math.radians(reach_deg) / 2), _TABLE_POINTS)
    table = np.asarray(factor(2 * np.degrees(np.arcsin(half_chords))), float)
    order = np.argsort(latitude, kind="stable")
    sources = np.radians([latitude, longitude])
    fixed = (
        np.radians(grid.longitude),
        math.radians(grid.cell_deg),
        np.ascontiguousarray(sources[:, order]),
        np.ascontiguousarray(weights[order]),
        math.radians(reach_deg),
        np.r_[table, table[-1]],
    )
    bands = np.array_split(np.radians(grid.latitude[:, 0]), math.ceil(grid.shape[0] / _BAND_ROWS))
    return np.vstack(list(workers.map(partial(_sum_band, fixed), bands, "Sums")))


def _sum_band(fixed: tuple[Floats, float, Floats, Floats, float, Floats], rows: Floats) -> Floats:
    """A kernel that is sent to a cluster would be compiled anew. This is sent by its name."""
    return _sum_rows(*fixed, rows)


@kernel
def _sum_rows(
    columns: Floats,
    cell: float,
    sources: Floats,
    weights: Floats,
    reach: float,
    table: Floats,
    rows: Floats,
) -> Floats:
    sums, around = np.zeros((len(rows), len(columns))), round(2 * math.pi / cell)
    sines, cosines = np.sin(columns / 2), np.cos(columns / 2)
    most = math.sin(reach / 2) ** 2
    per_half_chord = (len(table) - 2) / math.sqrt(most)
    cases = np.zeros((weights.shape[1], len(columns)))
    factors = np.empty(len(columns))
    for row in range(len(rows)):
        cases.fill(0)
        for source in range(
            np.searchsorted(sources[0], rows[row] - reach),
            np.searchsorted(sources[0], rows[row] + reach, side="right"),
        ):
            north, east = sources[0, source], sources[1, source]
            # The haversine of the angle is `along` plus `across` times that of the longitudes.
            along = math.sin((north - rows[row]) / 2) ** 2
            across = max(math.cos(north) * math.cos(rows[row]), 1e-300)
            half_span = 2 * math.asin(math.sqrt(min(max(most - along, 0.0) / across, 1.0))) / cell
            middle, sine, cosine = (
                (east - columns[0]) / cell,
                math.sin(east / 2),
                math.cos(east / 2),
            )
            first = math.ceil(middle - half_span)
            count = min(math.floor(middle + half_span) - first + 1, around)
            first %= around
            for start, end in ((first, first + count), (0, first + count - around)):
                stop = min(max(end, start), len(columns))
                for column in range(start, stop):
                    gap = sines[column] * cosine - cosines[column] * sine
                    place = math.sqrt(min(along + across * gap * gap, most)) * per_half_chord
                    below = int(place)
                    rise = table[below + 1] - table[below]
                    factors[column] = table[below] + rise * (place - below)
                span = factors[start:stop]
                for case in range(len(cases)):
                    weight = weights[source, case]
                    if weight != 0:
                        summed = cases[case, start:stop]
                        for column in range(len(span)):
                            summed[column] += weight * span[column]
        for case in range(len(cases)):
            for column in range(len(columns)):
                if case == 0 or cases[case, column] > sums[row, column]:
                    sums[row, column] = cases[case, column]
    return sums
