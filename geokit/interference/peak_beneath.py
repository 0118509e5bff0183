"""The place above which a satellite has the highest sum beneath it, found by branch and bound."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.compiled import kernel
from geokit.geo.world import WHOLE_WORLD
from geokit.orbits.views import SPHERE

_FIRST_BOX_DEG, _LAST_BOX_DEG = 10.0, 1e-4
_TABLE_POINTS = 8192
# Where the sum is level over a wide area, only the boxes with the highest bounds are split.
_TERMS_IN_ROUND, _FEWEST_BOXES, _MOST_BOXES = 10_000_000, 32, 20_000


@dataclass(frozen=True)
class Peak:
    """The highest value that a search found, and its place."""

    value: float
    latitude: float
    longitude: float

    @property
    def place(self) -> dict[str, float]:
        return {"latitude": round(self.latitude, 6), "longitude": round(self.longitude, 6)}


def peak_beneath(
    known: Peak,
    *,
    latitude: Floats,
    longitude: Floats,
    weight: ArrayLike,
    reach_deg: ArrayLike,
    factor: Callable[[Floats], Floats] = np.ones_like,
    bounds: Sequence[float] = WHOLE_WORLD,
    tolerance: float = 1e-9,
) -> Peak:
    """The highest value of `sum_beneath` anywhere within bounds, if it is over a `known` one.

    Each source may have its own reach, and `factor` must not rise with the angle. A value counts as
    higher only by more than the share `tolerance`.
    """
    order = np.argsort(latitude, kind="stable")
    weights, reaches_deg = (
        np.broadcast_to(each, len(order))[order] for each in (weight, reach_deg)
    )
    widest_deg = float(reaches_deg.max())
    table = np.asarray(factor(np.linspace(0, widest_deg, _TABLE_POINTS)), float)
    sources = (
        _unit_vectors(latitude[order], longitude[order]),
        weights.astype(float),
        np.radians(reaches_deg),
        math.radians(widest_deg),
        np.r_[table, table[-1]],
    )
    terms_in_box = len(order) * min(widest_deg / 90, 1)
    most_boxes = int(np.clip(_TERMS_IN_ROUND / (4 * terms_in_box), _FEWEST_BOXES, _MOST_BOXES))

    west, south, east, north = bounds
    x, width_deg = _centres(west, east)
    y, height_deg = _centres(south, north)
    x, y = (each.ravel() for each in np.meshgrid(x, y))
    peak = known
    while len(x) and max(width_deg, height_deg) > _LAST_BOX_DEG:
        squeeze = np.cos(np.radians(np.maximum(np.abs(y) - height_deg / 2, 0)))
        slack = np.radians(np.hypot(height_deg, width_deg * squeeze) / 2)
        centred, bound = _sum_boxes(*sources, _unit_vectors(y, x), slack)
        if centred.max() > peak.value * (1 + tolerance):
            best = centred.argmax()
            peak = Peak(float(centred[best]), float(y[best]), (float(x[best]) + 180) % 360 - 180)
        kept = np.lexsort([-centred, -bound])[:most_boxes]
        kept = kept[bound[kept] > peak.value * (1 + tolerance)]
        width_deg, height_deg = width_deg / 2, height_deg / 2
        x = (x[kept, None] + np.array([-0.5, 0.5, -0.5, 0.5]) * width_deg).ravel()
        y = (y[kept, None] + np.array([-0.5, -0.5, 0.5, 0.5]) * height_deg).ravel()
    return peak


def _centres(low_deg: float, high_deg: float) -> tuple[Floats, float]:
    """Of the first boxes along one side, and their size."""
    count = math.ceil((high_deg - low_deg) / _FIRST_BOX_DEG)
    size_deg = (high_deg - low_deg) / count
    return low_deg + (np.arange(count) + 0.5) * size_deg, size_deg


def _unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    return SPHERE.position_km(latitude=latitude, longitude=longitude) / SPHERE.radius_km


@kernel
def _sum_boxes(
    sources: Floats,
    weights: Floats,
    reaches: Floats,
    widest: float,
    table: Floats,
    centres: Floats,
    slack: Floats,
) -> tuple[Floats, Floats]:
    """The sum at each box's centre, and its bound: as if every source were `slack` nearer."""
    sums = np.zeros((2, len(centres)))
    heights, per_radian = sources[:, 2].copy(), (len(table) - 2) / widest
    for box in range(len(centres)):
        x, y, z = centres[box, 0], centres[box, 1], centres[box, 2]
        furthest, north = widest + slack[box], math.asin(z)
        least_cosine = math.cos(min(furthest, math.pi))
        first = np.searchsorted(heights, math.sin(max(north - furthest, -math.pi / 2)) - 1e-12)
        last = np.searchsorted(heights, math.sin(min(north + furthest, math.pi / 2)) + 1e-12)
        for source in range(first, last):
            cosine = x * sources[source, 0] + y * sources[source, 1] + z * sources[source, 2]
            if cosine < least_cosine:
                continue
            angle = math.acos(min(cosine, 1.0))
            for kind in range(2):
                if angle <= reaches[source]:
                    below = int(angle * per_radian)
                    rise = (table[below + 1] - table[below]) * (angle * per_radian - below)
                    sums[kind, box] += weights[source] * (table[below] + rise)
                angle = max(angle - slack[box], 0.0)
    return sums[0], sums[1]
