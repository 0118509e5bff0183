"""Where the aggregate's devices are: in rings or polygons, along lines, or by population."""

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice
from geokit.geo.plane import WGS84, Plane, disc
from geokit.geo.polygons import area_km2, to_wgs84
from geokit.methods.m1652.config import FURTHEST_KM, AggregateSection, ZoneSection
from geokit.result import Layer, Notice
from geokit.scenario.deployment import ByPopulation, OnShapes, Uniform
from geokit.scenario.loading import load_features, load_shape
from geokit.scenario.site import Site


class Zones:
    """The zones of a study as one deployment.

    Attributes:
        site: The radar's, with terrain as far as the paths and the population need it.
        building_heights_m: For each area of `scatter`.
    """

    def __init__(self, section: AggregateSection, site: Site) -> None:
        self._section, self.site = section, site
        self._shapes, pieces, shares, heights_m = [], [], [], []
        for zone in section.zone:
            with blame(f'aggregate.zone "{zone.name}"'):
                shape = self._read(zone)
                far_m = self._farthest_m(shape)
                own = [shape]
                weights: Floats = np.ones(1)
                if zone.population:
                    own, weights = self._by_population(zone, shape, far_m)
            self._shapes.append(shape)
            pieces += own
            shares += list(zone.share_percent * weights)
            heights_m += [zone.building_height_m] * len(own)
        deployment = OnShapes(gpd.GeoSeries(pieces, crs=WGS84), np.array(shares))
        self.scatter = deployment.scatter(site.grid.plane, 1000 * FURTHEST_KM)
        self.building_heights_m = np.array(heights_m)
        if section.by_model:
            with blame("aggregate.zone"):
                self.site = site.reaching(float(np.hypot(*self.scatter.corners_m.T).max()))

    def layer(self) -> Layer:
        zones = self._section.zone
        columns = {
            "name": [f"{zone.name}, {zone.share_percent:g} % of devices" for zone in zones],
            "share_percent": [zone.share_percent for zone in zones],
            "building_height_m": [zone.building_height_m for zone in zones],
            "area_km2": [round(area_km2(shape), 2) for shape in self._shapes],
        }
        return Layer(
            features=gpd.GeoDataFrame(columns, geometry=self._shapes, crs=WGS84),
            title="Deployment for the aggregate",
            kind="outline",
        )

    def state_spread(self) -> None:
        but = ""
        if any(zone.population for zone in self._section.zone):
            but = " In a zone with a population, each square has devices in proportion to people."
        self.site.provenance.assume(
            Notice(
                "m1652-device-spread",
                "Devices are spread uniformly through each zone, over any water too, and up to its "
                f"buildings' height.{but} Their antennas are those of Annex 6, Appendix 2.",
            )
        )

    def _read(self, zone: ZoneSection) -> shapely.Geometry:
        """Its shape on WGS 84."""
        section, provenance = self._section, self.site.provenance
        if zone.radii_km:
            centre = self.site.grid.plane
            if section.latitude is not None and section.longitude is not None:
                centre = Plane(latitude=section.latitude, longitude=section.longitude)
            inner, outer = (disc(1000 * km) for km in zone.radii_km)
            return to_wgs84([outer.difference(inner)], centre.crs)[0]
        if zone.lines is None:
            return load_shape(zone.area, provenance)
        lines = load_features(zone.lines, provenance)[0].to_numpy()
        if (shapely.get_dimensions(lines) != 1).any() or not shapely.length(lines).any():
            raise InputError("lines must hold only lines. Give polygons as area.")
        return shapely.multilinestrings(shapely.get_parts(lines))

    def _farthest_m(self, shape: shapely.Geometry) -> float:
        far_m = float(self.site.grid.plane.sight(*shapely.get_coordinates(shape).T)[1].max())
        most_km = min(FURTHEST_KM, self.site.longest_km) if self._section.by_model else FURTHEST_KM
        if far_m > 1000 * most_km:
            raise InputError(
                f"it reaches {far_m / 1000:,.0f} km from the site, and the limit is "
                f"{most_km:,.0f}. Check its latitudes and longitudes."
            )
        return far_m

    def _by_population(
        self, zone: ZoneSection, shape: shapely.Geometry, far_m: float
    ) -> tuple[list[shapely.Geometry], Floats]:
        """The inhabited blocks of a zone, and each one's share of its people."""
        assert zone.population is not None
        side_m = 1000 * zone.block_km
        lattice = Lattice(self.site.grid.plane, far_m + side_m, side_m)
        people = ByPopulation(
            population=zone.population.build(self.site.provenance),
            coast=self.site.reaching(far_m).terrain.coast,
        )
        blocks = Uniform(within=gpd.GeoDataFrame(geometry=[shape], crs=WGS84)).blocks(lattice)
        squares = lattice.numbers_at(*lattice.plane.to_metres(blocks.longitude, blocks.latitude))
        held = people.counts(lattice)[squares] * blocks["weight"].to_numpy()
        if not held.any():
            raise InputError("its population puts nobody in it. Check the places of both.")
        return list(blocks.geometry[held > 0]), held[held > 0] / held.sum()
