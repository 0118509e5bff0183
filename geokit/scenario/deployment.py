"""Interferers whose sites are not known: over an area, by population, or along lines."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.blocks import Lattice, area_in_plane, tile
from geokit.geo.plane import WGS84, Plane, disc
from geokit.geo.polygons import repair
from geokit.geo.reproject import features_on_wgs84
from geokit.geo.scatter import Scatter
from geokit.geo.spread import USUAL_POINTS, Spread, spread_shapes, true_size
from geokit.scenario.population import Population
from geokit.terrain.coast import Coast


class Deployment(ABC):
    """Interferers whose sites are not known: `Uniform`, `ByPopulation` or `OnShapes`.

    Each answers as far as a lattice's radius. What lies beyond it may be left out.
    """

    @abstractmethod
    def blocks(self, lattice: Lattice) -> gpd.GeoDataFrame:
        """Building blocks on WGS 84, none wider than one of the lattice's squares.

        `transmitters` is how many a block holds, which need not be a whole number. `latitude` and
        `longitude` are the point that stands for them.
        """

    def counts(self, lattice: Lattice) -> Floats:
        """The transmitters in each square, which a simulation takes as its weights."""
        blocks = self.blocks(lattice)
        east_m, north_m = lattice.plane.to_metres(blocks["longitude"], blocks["latitude"])
        return lattice.add_up(east_m, north_m, blocks["transmitters"].to_numpy())


@dataclass(frozen=True, kw_only=True)
class Uniform(Deployment):
    """A deployment with one density over an area.

    Attributes:
        within: Polygons, whose overlaps count once; or a coast in the lattice's plane, for its
            land; or None, for land and sea alike.
    """

    per_km2: float = 1.0
    within: gpd.GeoDataFrame | Coast | None = None

    def blocks(self, lattice: Lattice) -> gpd.GeoDataFrame:
        """Each is the part of one square in the area, and `weight` is its share of that square."""
        if self.within is None:
            area = disc(lattice.radius_m + lattice.side_m)
        elif isinstance(self.within, Coast):
            area = self.within.land
        else:
            area = area_in_plane(self.within, lattice)
        blocks = tile(lattice, repair(area))
        return blocks.assign(transmitters=blocks["weight"] * lattice.square_km2 * self.per_km2)

    def counts(self, lattice: Lattice) -> Floats:
        if self.within is None:
            return np.full(lattice.count, lattice.square_km2 * self.per_km2)
        return super().counts(lattice)


@dataclass(frozen=True, kw_only=True)
class ByPopulation(Deployment):
    """A deployment in proportion to people. `coast`, in the lattice's plane, keeps towns dry."""

    population: Population
    coast: Coast
    per_person: float = 1.0

    def blocks(self, lattice: Lattice) -> gpd.GeoDataFrame:
        """Each is a whole square in which someone lives."""
        squares = Uniform().blocks(lattice).drop(columns="weight")
        centres_m = lattice.plane.to_metres(squares["longitude"], squares["latitude"])
        squares["transmitters"] = self.counts(lattice)[lattice.numbers_at(*centres_m)]
        return squares[squares["transmitters"] > 0].reset_index(drop=True)

    def counts(self, lattice: Lattice) -> Floats:
        return self.population.count(lattice, self.coast.land) * self.per_person


@dataclass(frozen=True)
class OnShapes(Deployment):
    """A deployment in which each shape has its own transmitters, spread evenly over it.

    Attributes:
        shapes: Valid, and on WGS 84. Each is one point, or lines, or polygons. Overlaps add.
        transmitters: How many are on each shape.
    """

    shapes: gpd.GeoSeries
    transmitters: Floats

    @classmethod
    def along(cls, lines: gpd.GeoSeries, per_km: float) -> Self:
        """One density along lines in any CRS, such as roads."""
        lines = features_on_wgs84(lines).geometry
        if (shapely.get_dimensions(lines.to_numpy()) != 1).any():
            raise InputError("A density per km needs lines, but some features are not lines.")
        return cls(lines, np.array([per_km * true_size(line) / 1000 for line in lines]))

    def blocks(self, lattice: Lattice) -> gpd.GeoDataFrame:
        """Each is the point for one piece of a shape. The pieces get smaller near the site."""
        points = self.spread(
            lattice.plane, radius_m=lattice.radius_m, spacing_m=lattice.side_m, most_points=math.inf
        ).points.drop(columns=["block", "share"])
        geometry = gpd.points_from_xy(points["longitude"], points["latitude"], crs=WGS84)
        return gpd.GeoDataFrame(points, geometry=geometry)

    def spread(
        self,
        plane: Plane,
        *,
        radius_m: float,
        spacing_m: float,
        edges: Sequence[shapely.Geometry] = (),
        most_points: float = USUAL_POINTS,
    ) -> Spread:
        """Points for exact paths, as `spread_shapes` gives them, each with its `transmitters`."""
        spread = spread_shapes(
            self.shapes.to_numpy(),
            plane,
            radius_m=radius_m,
            spacing_m=spacing_m,
            edges=edges,
            most_points=most_points,
        )
        held = spread.points["share"] * self.transmitters[spread.points["block"]]
        return replace(spread, points=spread.points.assign(transmitters=held))

    def scatter(self, plane: Plane, radius_m: float) -> Scatter:
        """Draws random places. The shapes must be polygons or lines, wholly within the radius."""
        areas = [
            near if shapely.get_dimensions(shape) == 1 else repair(near)
            for shape, near in zip(
                self.shapes, plane.project(self.shapes.to_numpy(), radius_m), strict=True
            )
        ]
        return Scatter(areas, self.transmitters)
