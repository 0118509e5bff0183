"""P.1546-6 §§2 to 8: from the tabulated curves to any distance, height, frequency and time.

Fields are in dB(µV/m) for 1 kW e.r.p. As in the text, f is in MHz, distances in km and heights
in metres.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError
from geokit.propagation.p526.edges import knife_edge_loss_db

DISTANCES_KM = np.r_[1:20, 20:100:5, 100:200:10, 200:1001:25].astype(float)
HEIGHTS_M = np.array([10, 20, 37.5, 75, 150, 300, 600, 1200])
FREQUENCIES_MHZ = (100, 600, 2000)
# The eight figures of each frequency, in order.
FIGURES = (
    *(("land", percent) for percent in (50, 10, 1)),
    ("sea", 50),
    *((sea, percent) for sea in ("cold", "warm") for percent in (10, 1)),
)
_K_NU = {100: 1.35, 600: 3.31, 2000: 6.0}


@dataclass(frozen=True, eq=False)
class Curves:
    """The ITU's tabulated field strengths: 24 figures, by 78 distances, by 8 heights."""

    field_dbuv_per_m: Floats = field(repr=False)

    def __post_init__(self) -> None:
        values = self.field_dbuv_per_m
        if np.shape(values) != (24, 78, 8) or not np.isfinite(values).all():
            raise InputError("The curves must be 24 figures of 78 distances by 8 heights.")

    def figure(self, frequency_mhz: int, surface: str, percent: int) -> Floats:
        kind = "sea" if surface != "land" and percent == 50 else surface
        first = len(FIGURES) * FREQUENCIES_MHZ.index(frequency_mhz)
        return self.field_dbuv_per_m[first + FIGURES.index((kind, percent))]


def log_between(
    x: ArrayLike, x_1: ArrayLike, e_1: ArrayLike, x_2: ArrayLike, e_2: ArrayLike
) -> Floats:
    """Interpolate, or extrapolate, on a logarithmic axis."""
    share = np.log(np.divide(x, x_1)) / np.log(np.divide(x_2, x_1))
    return np.add(e_1, np.subtract(e_2, e_1) * share)


def deviate(percent: float) -> float:
    """Q⁻¹ by the approximation (39), which the Recommendation prescribes."""
    if percent > 50:
        return -deviate(100 - percent)
    s = math.sqrt(-2 * math.log(percent / 100))
    above = 2.515517 + s * (0.802853 + s * 0.010328)
    return s - above / (1 + s * (1.432788 + s * (0.189269 + s * 0.001308)))


def clear_distance_km(f: float, h_1: ArrayLike, h_2: ArrayLike) -> Floats:
    """(41): where a path over a smooth Earth just clears 0.6 of the first Fresnel zone."""
    h_1, h_2 = np.maximum(h_1, 0), np.asarray(h_2, float)
    fresnel, horizon = 0.0000389 * f * h_1 * h_2, 4.1 * (np.sqrt(h_1) + np.sqrt(h_2))
    return np.maximum(fresnel * horizon / (fresnel + horizon), 0.001)


def greatest_field(d: ArrayLike, sea_share: ArrayLike = 0.0, percent: float = 50) -> Floats:
    """(1) to (3) and (42): free space, and the sea's enhancement of it."""
    enhancement = -2.38 * np.expm1(np.divide(d, -8.94)) * math.log10(50 / percent)
    return 106.9 - 20 * np.log10(d) + np.multiply(enhancement, sea_share)


class Reading:
    """The curves of one surface ("land", "cold" or "warm"), read for many paths of 1 km or more."""

    def __init__(
        self, curves: Curves, surface: str, percent: float, d: Floats, h_1: Floats, limit: Floats
    ) -> None:
        self._curves, self._surface, self._percent = curves, surface, percent
        self._d, self._h_1, self._limit = d, h_1, limit
        self._row, self._along = _bracket(DISTANCES_KM, d)
        # Under 10 m, the two lowest curves are read.
        self._column, self._up = _bracket(HEIGHTS_M, np.maximum(h_1, 1))
        self._low = h_1 < 10

    def field(self, f: float) -> Floats:
        """(16)."""
        if self._percent in (1, 10, 50):
            return self._at_time(f, int(self._percent))
        lower, upper = (1, 10) if self._percent < 10 else (10, 50)
        share = (deviate(lower) - deviate(self._percent)) / (deviate(lower) - deviate(upper))
        return (1 - share) * self._at_time(f, lower) + share * self._at_time(f, upper)

    def _at_time(self, f: float, nominal: int) -> Floats:
        e = self._at_frequency(f, nominal)
        if self._surface != "land" and f < 100:  # (15)
            d_f, d_600 = (clear_distance_km(each, self._h_1, 10) for each in (f, 600))
            e_600 = self._moved(d_600)._at_frequency(f, nominal)
            e = np.where(self._d < d_600, self._from_clear(d_f, d_600, e_600), e)
        return e

    def _at_frequency(self, f: float, nominal: int) -> Floats:
        """(14)."""
        lower, upper = (100, 600) if f < 600 else (600, 2000)
        e_lower, e_upper = (self._at_height(each, nominal) for each in (lower, upper))
        e = log_between(f, lower, e_lower, upper, e_upper)
        return np.minimum(e, self._limit) if f > 2000 else e

    def _at_height(self, f: int, nominal: int) -> Floats:
        figure = self._curves.figure(f, self._surface, nominal)
        below, above = self._neighbours(figure)
        between = below + (above - below) * self._up
        e = np.minimum(between, self._limit)  # (8)
        if not self._low.any():
            return e

        def buried_db(h: ArrayLike) -> Floats:  # (12)
            return 6.03 - knife_edge_loss_db(_K_NU[f] * np.degrees(np.arctan(np.divide(h, -9000))))

        h_1, d = self._h_1, self._d
        zero = below + 0.5 * (below - above + buried_db(-10))
        low = zero + np.where(h_1 < 0, buried_db(h_1), 0.1 * h_1 * (below - zero))  # (9)
        if self._surface != "land":  # (10), (11)
            d_h1, d_20 = clear_distance_km(f, np.minimum(h_1, 10), 10), clear_distance_km(f, 20, 10)
            below, above = self._moved(np.full_like(d, d_20))._neighbours(figure)
            near = self._from_clear(d_h1, d_20, below + (above - below) * self._up)
            low = np.where(d < d_20, near, low + (between - low) * d_20 / d)
        return np.where(self._low, low, e)

    def _neighbours(self, figure: Floats) -> tuple[Floats, Floats]:
        """(13), on the curves for the heights on either side."""
        place, flat = self._row * len(HEIGHTS_M) + self._column, figure.ravel()
        near, far = flat[place], flat[place + len(HEIGHTS_M)]
        near_above, far_above = flat[place + 1], flat[place + len(HEIGHTS_M) + 1]
        return near + (far - near) * self._along, near_above + (
            far_above - near_above
        ) * self._along

    def _from_clear(self, clear_km: Floats, far_km: Floats, e_far: Floats) -> Floats:
        """(11a), (11b) and (15): the greatest field while the sea path is clear, then a fall."""
        e_clear = greatest_field(clear_km, 1, self._percent)
        falling = log_between(self._d, clear_km, e_clear, far_km, e_far)
        return np.where(self._d <= clear_km, self._limit, falling)

    def _moved(self, d: Floats) -> "Reading":
        return Reading(self._curves, self._surface, self._percent, d, self._h_1, self._limit)


def mixed_field(
    curves: Curves,
    sea: str,
    f: float,
    percent: float,
    d: Floats,
    h_1: Floats,
    sea_share: Floats,
    limit: Floats,
) -> Floats:
    """(17) to (21): the land's and the sea's fields for the whole distance, blended."""

    def read(surface: str, chosen: Booleans, heights: Floats) -> Floats:
        e = np.zeros(d.shape)
        if chosen.any():
            reading = Reading(curves, surface, percent, d[chosen], heights[chosen], limit[chosen])
            e[chosen] = reading.field(f)
        return e

    e_land, e_sea = read("land", sea_share < 1, h_1), read(sea, sea_share > 0, np.maximum(h_1, 3))
    weight = (1 - (1 - sea_share) ** (2 / 3)) ** np.maximum(1, 1 + (e_sea - e_land) / 40)
    return (1 - weight) * e_land + weight * e_sea


def _bracket(nominal: Floats, values: Floats) -> tuple[Integers, Floats]:
    """The nominal value below each value, and the share of the way to the next."""
    lower = np.clip(np.searchsorted(nominal, values, "right") - 1, 0, len(nominal) - 2)
    logs = np.log(nominal)
    return lower, (np.log(values) - logs[lower]) / np.diff(logs)[lower]
