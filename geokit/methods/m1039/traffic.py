"""Where the terminals are."""

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice
from geokit.geo.plane import Plane
from geokit.methods.m1039.tables import SharingStudy
from geokit.methods.region import Region
from geokit.terrain.coast import Coast


class Traffic:
    """The share of the system's traffic in each square, out to `reach_km` from every station."""

    def __init__(self, study: SharingStudy, region: Region, reach_km: float) -> None:
        plane, points = region.plane, region.stations.geometry
        radius_m = float(plane.sight(points.x, points.y)[1].max()) + 1000 * reach_km
        with blame("terminal"):
            self.lattice = Lattice(plane, radius_m, 1000 * study.terminal.block_km)
        if study.population is None:
            share = study.terminal.block_km**2 / study.system.coverage_km2
            self.share: Floats = np.full(self.lattice.count, share)
            region.assumptions.append(
                "Terminals are spread evenly over the satellite's coverage, land and sea alike."
            )
        else:
            land: shapely.Geometry = Coast(plane, radius_m, [], zoned=False).land
            with blame("population"):
                people = study.population.count(self.lattice, land, region)
            if people.sum() > study.population.coverage_people * (1 + 1e-6):
                raise InputError(
                    f"population.coverage_people is {study.population.coverage_people:,.0f}, but "
                    f"the map alone holds {people.sum():,.0f}. Give all whom a satellite covers."
                )
            self.share = people / study.population.coverage_people
            region.assumptions.append("Terminals transmit where people live, in proportion.")
        self._east_m, self._north_m = self.lattice.centres_m()

    def near(self, site: Plane, radius_m: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The longitude, latitude, distance in metres and share of each square with traffic."""
        plane = self.lattice.plane
        east_m, north_m = plane.to_metres(site.longitude, site.latitude)
        apart_m = np.hypot(self._east_m - east_m, self._north_m - north_m)
        chosen = (apart_m < 1.05 * radius_m) & (self.share > 0)
        longitude, latitude = plane.to_degrees(self._east_m[chosen], self._north_m[chosen])
        _, distance_m = site.sight(longitude, latitude)
        inside = distance_m <= radius_m
        return longitude[inside], latitude[inside], distance_m[inside], self.share[chosen][inside]
