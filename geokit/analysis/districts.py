"""Sites that are near enough together to share one reading of the terrain and of the borders."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy  # Its parts load when first used.

from geokit.analysis.least_loss import NEAREST_M, Ground, LeastLoss
from geokit.analysis.mast import Feed
from geokit.arrays import Floats, Integers
from geokit.errors import blame
from geokit.geo.plane import MEAN_RADIUS_M
from geokit.scenario.site import Site
from geokit.scenario.sites import Sites
from geokit.scenario.stations import Stations
from geokit.terrain.nearby import NearbyTerrain, dry_radius_m, height_range_m, heights_at
from geokit.terrain.terrain import LONGEST_STEP_M

# So near, a geodesic from one site is straight to a few metres in another's plane.
_WIDEST_M = 40_000.0
# Terrain is first read this far beyond a district's sites, and then at most so many times as far.
_FIRST_M, _GROWTH = 40_000.0, 2.5
# A site's ground is rounded up to this, so that many sites share one bound.
_GROUND_STEP_M = 100.0


def group_sites(stations: Stations, rows: Integers, within_m: float) -> list[Integers]:
    """The rows of each site: stations that are linked by gaps of `within_m` or less."""
    points, place = np.unique(_on_sphere_m(stations, rows), axis=0, return_inverse=True)
    first, second = scipy.spatial.KDTree(points).query_pairs(within_m, output_type="ndarray").T
    links = scipy.sparse.coo_array(
        (np.ones(len(first)), (first, second)), shape=(len(points), len(points))
    )
    site = scipy.sparse.csgraph.connected_components(links, directed=False)[1][place.ravel()]
    return [each.to_numpy() for _, each in pd.Series(rows).groupby(site, sort=False)]


def group_districts(stations: Stations, sites: list[Integers]) -> Iterator[list[Integers]]:
    """The sites of each district, of which the first is its middle."""
    points = _on_sphere_m(stations, np.array([rows[0] for rows in sites]))
    tree, is_taken = scipy.spatial.KDTree(points), np.zeros(len(sites), bool)
    for middle in np.argsort(np.linalg.norm(points - points.mean(axis=0), axis=1), kind="stable"):
        if not is_taken[middle]:
            near = tree.query_ball_point(points[middle], _WIDEST_M, return_sorted=True)
            others = [each for each in near if not is_taken[each] and each != middle]
            is_taken[[middle, *others]] = True
            yield [sites[each] for each in (middle, *others)]


def _on_sphere_m(stations: Stations, rows: Integers) -> Floats:
    east, north = np.radians(stations.longitude[rows]), np.radians(stations.latitude[rows])
    level = np.cos(north) * np.exp(1j * east)
    return MEAN_RADIUS_M * np.column_stack([level.real, level.imag, np.sin(north)])


class District:
    """Some stations, with the terrain as far as any of them could matter.

    Args:
        rows: The first is the middle.
        needed_db: By each far height, the loss beyond which each of a list's stations is harmless.
        highest_m: The highest that ground may be, unless the terrain that is read is higher.
        farthest_m: From the middle, to the end of all that is watched.

    Attributes:
        middle: The site whose terrain was read.
        holds_all: Whether all that is watched lies within the terrain of every station.
    """

    def __init__(
        self,
        sites: Sites,
        stations: Stations,
        rows: Integers,
        needed_db: dict[float, Floats],
        highest_m: float,
        farthest_m: float,
    ) -> None:
        self._sites, self._stations, self._rows = sites, stations, rows
        self._far_heights_m, self._highest_m = list(needed_db), highest_m
        self._tallest_m = float(stations["height_m"][rows].max())
        plane = stations.plane(rows[0])
        self._spread_m = float(plane.sight(*self._degrees)[1].max())
        # A site has the terrain only as far as the middle has it, less the way between the two.
        longest_m, all_m = 1000 * sites.longest_km, farthest_m + 2 * self._spread_m
        radius_m = self._spread_m + _FIRST_M
        while True:
            self._read(radius_m)
            reach_m = self._spread_m + self._reach_m(needed_db) + 1
            wanted_m = min(reach_m, all_m, longest_m)
            if wanted_m <= radius_m:
                break
            # What lies further out is not yet known, and has made the reach too long.
            radius_m = min(wanted_m, _GROWTH * radius_m)
        self.holds_all = all_m <= radius_m

    def feed(self, row: int) -> Feed:
        """The same object for stations with one place, height and frequency."""
        stations = self._stations
        place = stations.latitude[row], stations.longitude[row]
        key = *place, stations["height_m"][row], stations["frequency_ghz"][row]
        if key not in self._feeds:
            if place not in self._terrains:
                with blame(stations.names[row]):
                    self._terrains[place] = NearbyTerrain(self.middle.terrain, stations.plane(row))
            terrain = self._terrains[place]
            site = self._site(row, terrain.radius_m, terrain)
            with blame(stations.names[row]):
                self._sites.check_heights(site, self._far_heights_m)
            least = self._least_loss(site, terrain.site_ground_m)
            step_m = site.path_step_m if site.scenario.propagation.on_terrain else LONGEST_STEP_M
            self._feeds[key] = Feed(terrain, site.height_m, site.model, step_m, least)
        return self._feeds[key]

    @property
    def _degrees(self) -> tuple[Floats, Floats]:
        return self._stations.longitude[self._rows], self._stations.latitude[self._rows]

    def _read(self, radius_m: float) -> None:
        self._feeds: dict[tuple[float, ...], Feed] = {}
        self._terrains: dict[tuple[float, float], NearbyTerrain] = {}
        self._bounds: dict[tuple[float, float], dict[float, LeastLoss]] = {}
        self.middle = self._site(self._rows[0], radius_m)
        terrain = self.middle.terrain
        lowest_m, highest_m = height_range_m(terrain)
        if self._sites.scenario.has_relief:
            highest_m = max(highest_m, self._highest_m)
        dry_m = max(dry_radius_m(terrain) - self._spread_m, 0)
        self.ground = Ground(lowest_m=lowest_m, highest_m=highest_m, dry_m=dry_m)

    def _reach_m(self, needed_db: dict[float, Floats]) -> float:
        """Of any station, as if it stood on the highest ground that one of them has."""
        terrain, reach_m = self.middle.terrain, NEAREST_M
        ground_m = float(np.fmax.reduce(heights_at(terrain, *self._degrees), initial=0))
        frequency_ghz = self._stations["frequency_ghz"][self._rows]
        for _, same in pd.Series(self._rows).groupby(frequency_ghz):
            site = self._site(same.iloc[0], terrain.radius_m, self.feed(same.iloc[0]).terrain)
            for far_m, least in self._least_loss(site, ground_m).items():
                reach_m = max(reach_m, float(least.reach_m(needed_db[far_m][same].max())))
        return reach_m

    def _least_loss(self, site: Site, ground_m: float) -> dict[float, LeastLoss]:
        rounded_m = _GROUND_STEP_M * math.ceil(ground_m / _GROUND_STEP_M)
        key = rounded_m, site.frequency_ghz
        if key not in self._bounds:
            self._bounds[key] = {
                far_m: LeastLoss(
                    site.model,
                    site.percent,
                    self.ground,
                    site_ground_m=rounded_m,
                    site_height_m=self._tallest_m,
                    far_height_m=far_m,
                    longest_m=1000 * self._sites.longest_km - self._spread_m,
                    latitude=site.terrain.plane.latitude,
                )
                for far_m in self._far_heights_m
            }
        return self._bounds[key]

    def _site(self, row: int, radius_m: float, terrain: NearbyTerrain | None = None) -> Site:
        station = self._stations.frame.iloc[row].copy()
        station["name"] = self._stations.names[row]
        frequency_ghz = float(self._stations["frequency_ghz"][row])
        return self._sites.paths_site(
            station, radius_m / 1000, frequency_ghz, site_transmits=True, terrain=terrain
        )
