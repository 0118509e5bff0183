"""Many paths from one site, which share the profiles of their rays."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.terrain.profile import RayProfiles

Found = TypeVar("Found")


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

    def once(self, key: Hashable, find: Callable[[], Found]) -> Found:
        """Something about these paths that only `key` decides. `SharedPaths` keep it."""
        return find()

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


@dataclass(frozen=True)
class SharedPaths(RayPaths):
    """Paths that serve several antennas of one mast. Nothing that `once` gives may be changed."""

    _found: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, find: Callable[[], Found]) -> Found:
        if key not in self._found:
            self._found[key] = find()
        found: Found = self._found[key]
        return found
