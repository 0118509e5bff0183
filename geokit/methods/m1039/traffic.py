"""Where the terminals are."""

from itertools import product

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice
from geokit.geo.plane import Plane
from geokit.methods.m1039.config import SharingStudy
from geokit.result import Notice
from geokit.scenario.deployment import ByPopulation, Uniform
from geokit.scenario.region import Region
from geokit.terrain.coast import Coast

# A square is split until it is this many of its sides from the site, or is the least size.
_SIDES_AWAY, _LEAST_SIDE_M = 20, 2.0


class Traffic:
    """The share of the system's traffic in each square, out to `reach_km` from every station."""

    def __init__(self, study: SharingStudy, region: Region, reach_km: float) -> None:
        plane, points = region.plane, region.stations.geometry
        radius_m = float(plane.sight(points.x, points.y)[1].max()) + 1000 * reach_km
        with blame("terminal"):
            self.lattice = Lattice(plane, radius_m, 1000 * study.terminal.block_km)
        if study.population is None:
            self.share = Uniform().counts(self.lattice) / study.system.coverage_km2
            region.provenance.assume(
                Notice(
                    "m1039-uniform-terminals",
                    "Terminals are spread uniformly over the satellite's coverage, on land and "
                    "sea.",
                )
            )
        else:
            deployment = ByPopulation(
                population=study.population.build(region.provenance),
                coast=Coast(plane, radius_m, [], zoned=False),
            )
            with blame("population"):
                people = deployment.counts(self.lattice)
            if people.sum() > study.population.coverage_people * (1 + 1e-6):
                raise InputError(
                    f"population.coverage_people is {study.population.coverage_people:,.0f}, but "
                    f"the map alone holds {people.sum():,.0f}. Give a satellite's whole coverage."
                )
            self.share = people / study.population.coverage_people
            region.provenance.assume(
                Notice(
                    "m1039-terminals-by-population",
                    "Terminals are spread in proportion to the population.",
                )
            )
        self._east_m, self._north_m = self.lattice.centres_m()

    def near(self, site: Plane, radius_m: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The longitude, latitude, distance in metres and share of each square with traffic."""
        east_m, north_m, share = self._squares(site, radius_m)
        longitude, latitude = self.lattice.plane.to_degrees(east_m, north_m)
        _, distance_m = site.sight(longitude, latitude)
        inside = distance_m <= radius_m
        return longitude[inside], latitude[inside], distance_m[inside], share[inside]

    def finely_near(self, site: Plane, radius_m: float) -> tuple[Floats, Floats, Floats]:
        """The azimuth, distance in metres and share of squares that get smaller towards the site.

        A contour that is smaller than one of the lattice's squares then still holds its traffic.
        """
        plane, side_m = self.lattice.plane, self.lattice.side_m
        site_east_m, site_north_m = plane.to_metres(site.longitude, site.latitude)
        squares, kept = np.array(self._squares(site, radius_m)), []
        while side_m > _LEAST_SIDE_M:
            apart_m = np.hypot(squares[0] - site_east_m, squares[1] - site_north_m)
            close = apart_m < _SIDES_AWAY * side_m
            kept.append(squares[:, ~close])
            east_m, north_m, share = squares[:, close]
            shifts_m = product([-side_m / 4, side_m / 4], repeat=2)
            squares = np.hstack([[east_m + x, north_m + y, share / 4] for x, y in shifts_m])
            side_m /= 2
        east_m, north_m, share = np.hstack([*kept, squares])
        azimuth_deg, distance_m = site.sight(*plane.to_degrees(east_m, north_m))
        inside = distance_m <= radius_m
        return azimuth_deg[inside], distance_m[inside], share[inside]

    def _squares(self, site: Plane, radius_m: float) -> tuple[Floats, Floats, Floats]:
        """Metres east and north, and the share, of each square that may have traffic in a disc."""
        east_m, north_m = self.lattice.plane.to_metres(site.longitude, site.latitude)
        apart_m = np.hypot(self._east_m - east_m, self._north_m - north_m)
        chosen = (apart_m < 1.05 * radius_m + self.lattice.side_m) & (self.share > 0)
        return self._east_m[chosen], self._north_m[chosen], self.share[chosen]
