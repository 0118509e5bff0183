"""The level between one site and any place around it, with no map."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.main_beam import Gain, MainBeam, find_other_lobes
from geokit.arrays import Floats, Places
from geokit.propagation.elevations import site_elevation_deg
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths
from geokit.propagation.ray_paths import RayPaths, SharedPaths
from geokit.terrain import Terrain
from geokit.terrain.profile import Rays


@dataclass(frozen=True, kw_only=True)
class SiteLevels:
    """A level in decibels, of which more is worse: `isotropic_db` plus the site's gain.

    Attributes:
        isotropic_db: The level on some paths if the site's antenna had 0 dBi.
        gain_dbi, beam: The site's antenna. Its gain is towards the far end, or the horizon.
        step_m: Between the points of an exact path. It follows the terrain.
    """

    terrain: Terrain
    isotropic_db: Callable[[RayPaths], Floats]
    gain_dbi: Gain
    beam: MainBeam
    effective_earth_radius_km: float
    step_m: float
    site_height_m: float
    far_height_m: float
    site_transmits: bool

    @cached_property
    def other_lobes(self) -> list[MainBeam]:
        return find_other_lobes(self.gain_dbi, self.beam)

    def on_paths(self, paths: RayPaths) -> Floats:
        return self._terms(paths)[0]

    def at(self, places: Places) -> Floats:
        """The level on the exact path to each place."""
        return self.terms_at(places)[0]

    def terms_at(self, places: Places) -> Floats:
        """Three rows: the level, the isotropic level, and the path's elevation at the site."""
        return self.measure_at(self._terms, places) if len(places) else np.empty((3, 0))

    def measure_at(self, measure: Callable[[RayPaths], ArrayLike], places: Places) -> Floats:
        return measure_paths(
            measure,
            self.terrain,
            azimuths_deg(places),
            np.maximum(np.abs(places), SHORTEST_PATH_M),
            np.full(len(places), self.far_height_m),
            self.step_m,
            self.site_height_m,
            self.site_transmits,
        )

    def along_rays(self, azimuth_deg: Floats, step_m: float, first: int, last: int) -> Floats:
        """A row for each ray, at `first` to `last` steps. A ray costs about as much as one path."""
        count, ends = len(azimuth_deg), np.arange(first, last + 1)
        latitude = self.terrain.plane.latitude
        rays = Rays(latitude, azimuth_deg % 360, np.full(count, step_m), np.full(count, last))
        paths = RayPaths(
            self.terrain.sample(rays),
            np.repeat(np.arange(count), len(ends)),
            np.tile(ends, count),
            self.site_height_m,
            np.full(count, self.far_height_m),
            self.site_transmits,
        )
        return self.on_paths(paths).reshape(count, len(ends))

    def _terms(self, paths: RayPaths) -> list[Floats]:
        radius_km = self.effective_earth_radius_km
        elevation_deg = paths.once(
            (site_elevation_deg, radius_km), lambda: site_elevation_deg(paths, radius_km)
        )
        gain_dbi = self.gain_dbi(paths.profiles.rays.azimuth_deg[paths.ray], elevation_deg)
        isotropic_db = self.isotropic_db(paths)
        return [gain_dbi + isotropic_db, isotropic_db, elevation_deg]


def levels_of_mast(antennas: Sequence[SiteLevels], paths: RayPaths) -> Floats:
    """A row for each antenna. They differ only in their heights, gains and isotropic levels."""
    ends = paths.profiles, paths.ray, paths.end
    by_height = {
        each.site_height_m: SharedPaths(
            *ends, each.site_height_m, paths.far_height_m, paths.site_transmits
        )
        for each in antennas
    }
    return np.array([each.on_paths(by_height[each.site_height_m]) for each in antennas])


def places_at(azimuth_deg: Floats | float, distance_m: Floats | float) -> Places:
    azimuth = np.radians(azimuth_deg)
    return np.asarray(distance_m * (np.sin(azimuth) + 1j * np.cos(azimuth)))


def azimuths_deg(places: Places) -> Floats:
    return np.degrees(np.arctan2(places.real, places.imag)) % 360
