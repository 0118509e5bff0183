"""What maps, lists of places and single paths need of a propagation model."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.propagation.checks import within
from geokit.terrain.profile import Profile, RayProfiles

LOWEST_HEIGHT_M = 0.01
HIGHEST_HEIGHT_M = 20_000.0


@dataclass(frozen=True)
class RayPaths:
    """Paths from a site to point `end` of each `ray`, sorted by ray and then end.

    No end is under 2. `far_height_m` has a height above the ground for each of the profiles' rays.
    """

    profiles: RayProfiles
    ray: Integers
    end: Integers
    site_height_m: float
    far_height_m: Floats
    site_transmits: bool

    @property
    def distance_m(self) -> Floats:
        return self.end * self.profiles.rays.step_m[self.ray]

    @property
    def starts(self) -> Integers:
        """Where each ray's paths begin, and last where they all end."""
        return np.searchsorted(self.ray, np.arange(len(self.far_height_m) + 1))

    @property
    def rise_m(self) -> Floats:
        """How far the far antenna is above the site's."""
        ground_m = self.profiles.height_m
        above_m = (self.far_height_m - ground_m[:, 0] - self.site_height_m)[self.ray]
        return ground_m[self.ray, self.end] + above_m


class Model(Protocol):
    """A Recommendation at one frequency. Losses are basic transmission losses in dB.

    `time_percent` is None for a model that has no statistics of time.
    """

    edition: ClassVar[str]
    note: ClassVar[str]
    """The edition, and what it leaves out."""
    longest_km: ClassVar[float]

    @property
    def frequency_ghz(self) -> float: ...

    @property
    def median_radius_km(self) -> float:
        """The effective radius of the Earth."""

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        """Refuse antenna heights, or a time percentage, that the model does not cover."""

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        """The loss on many paths at once, for inputs that have passed `check`."""

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """One path's `loss_db`, and the loss by each of the model's mechanisms."""


def check_height(name: str, height_m: ArrayLike) -> None:
    """Refuse an antenna height that no model can take, such as 0 m."""
    within(name, height_m, LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M)


def check_heights(transmitter_m: ArrayLike, receiver_m: ArrayLike) -> None:
    check_height("transmitter_height_m", transmitter_m)
    check_height("receiver_height_m", receiver_m)


def need_percent(edition: str, time_percent: float | None) -> float:
    if time_percent is None:
        raise InputError(f"{edition} needs a time_percent.")
    return time_percent


def refuse_percent(edition: str, time_percent: float | None) -> None:
    if time_percent is not None:
        raise InputError(f"time_percent has no effect with {edition}. Leave it out.")
