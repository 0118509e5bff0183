"""How the users of one IMT sector are spread over its cell, which is taken as flat."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range, suggest

Layout = Literal["wedge", "hexagon", "hotspot"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)
HALF_WIDTH_DEG = 60.0
_HOTSPOT_SPREAD_DEG = 30.0
# A Rayleigh law has 99 % of its users within this many σ.
_HOTSPOT_RADIUS_SIGMAS = 3.0345


@dataclass(frozen=True)
class Users:
    """Users' places: the azimuth from their panel's, and the distance along the ground."""

    azimuth_deg: Floats
    distance_m: Floats


@dataclass(frozen=True, kw_only=True)
class Cell:
    """The area that one sector serves, within 60° of its panel's azimuth.

    Attributes:
        layout: "wedge" is uniform over a sector of a circle. "hexagon" is uniform over a hexagon
            with the site at a corner. "hotspot" has Rayleigh distances and normal azimuths.
        radius_m: The wedge's radius, the hexagon's long diagonal, or the distance that holds 99 %
            of a hotspot's users.
        min_distance_m: No user is nearer than this.
    """

    layout: Layout = "wedge"
    radius_m: float
    min_distance_m: float
    user_height_m: float = 1.5

    def __post_init__(self) -> None:
        if self.layout not in LAYOUTS:
            hint = suggest(str(self.layout), LAYOUTS)
            raise InputError(f'The layout of users is "{self.layout}". {hint}')
        require_range("The cell's radius in metres", self.radius_m, 1, 200_000)
        require_range("The users' height in metres", self.user_height_m, 0, 1000)
        # A hexagon's nearest corners are at half of its long diagonal.
        most_m = self.radius_m / 2 if self.layout == "hexagon" else self.radius_m
        require_range("The users' least distance in metres", self.min_distance_m, 0, most_m)

    def draw(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Users:
        """Independent users."""
        return self.place(rng.random(shape), rng.random(shape))

    def place(self, azimuth_share: ArrayLike, distance_share: ArrayLike) -> Users:
        """The users at these values, from 0 to 1, of the CDFs of azimuth and of distance."""
        across, outward = np.asarray(azimuth_share, float), np.asarray(distance_share, float)
        if self.layout == "hotspot":
            from scipy.special import ndtr, ndtri

            tail = ndtr(-HALF_WIDTH_DEG / _HOTSPOT_SPREAD_DEG)
            azimuth_deg = _HOTSPOT_SPREAD_DEG * ndtri(tail + across * (1 - 2 * tail))
            sigma_m = self.radius_m / _HOTSPOT_RADIUS_SIGMAS
            distance_m = sigma_m * np.sqrt(-2 * np.log1p(-outward))
            return Users(azimuth_deg, np.maximum(distance_m, self.min_distance_m))
        # Each azimuth has users in proportion to the area along it.
        steps_deg = np.linspace(-HALF_WIDTH_DEG, HALF_WIDTH_DEG, 1201)
        middles_deg = (steps_deg[1:] + steps_deg[:-1]) / 2
        area = np.r_[0, np.cumsum(self._span_m2(middles_deg) + 1e-9)]
        azimuth_deg = np.interp(across, area / area[-1], steps_deg)
        distance_m = np.sqrt(self.min_distance_m**2 + outward * self._span_m2(azimuth_deg))
        return Users(azimuth_deg, distance_m)

    def _span_m2(self, azimuth_deg: Floats) -> Floats:
        """The square of the distance to the cell's edge, less that of the least distance."""
        edge_m = np.full(np.shape(azimuth_deg), float(self.radius_m))
        if self.layout == "hexagon":
            angle = np.radians(np.abs(azimuth_deg))
            edge_m *= math.sqrt(3) / 2 / np.maximum(np.cos(angle - np.pi / 6), 2 * np.sin(angle))
        return edge_m**2 - self.min_distance_m**2
