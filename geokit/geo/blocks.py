"""Building blocks: squares of territory, each of whose transmitters act as one point."""

import math
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.plane import WGS84, Plane, disc
from geokit.geo.polygons import repair, to_wgs84

MOST_SQUARES = 1_000_000
# Less of a square than this is a rounding error along a shared edge.
_SLIVER = 1e-6


@dataclass(frozen=True)
class Lattice:
    """Squares over a disc in a site's plane. The site is on a corner, so no centre falls on it."""

    plane: Plane
    radius_m: float
    side_m: float

    def __post_init__(self) -> None:
        if self.count > MOST_SQUARES:
            smallest_km = 2.02 * self.radius_m / 1000 / math.sqrt(MOST_SQUARES)
            raise InputError(
                f"block_km of {self.side_m / 1000:g} cuts the map into {self.count:,} squares, and "
                f"the limit is {MOST_SQUARES:,}. Make it {smallest_km:.2g} or more."
            )

    @classmethod
    def covering(cls, shapes: gpd.GeoSeries, side_m: float) -> Self:
        """One that holds the whole of some WGS 84 shapes, where there is no site to centre on."""
        corners = shapely.get_coordinates(shapes.to_numpy()).T
        plane = Plane.amid(*corners)
        return cls(plane, float(plane.sight(*corners)[1].max()) + side_m, side_m)

    @property
    def square_km2(self) -> float:
        return (self.side_m / 1000) ** 2

    @property
    def across(self) -> int:
        return 2 * math.ceil(self.radius_m / self.side_m)

    @property
    def count(self) -> int:
        return self.across**2

    def centres_m(self) -> tuple[Floats, Floats]:
        """Metres east and north of every square's centre, in the order of their numbers."""
        along = (np.arange(self.across) + 0.5 - self.across / 2) * self.side_m
        east, north = np.meshgrid(along, along)
        return east.ravel(), north.ravel()

    def points_m(self, numbers: Integers, across: int) -> tuple[Floats, Floats]:
        """Metres east and north of evenly spread points: a row for each of some squares."""
        along = ((np.arange(across) + 0.5) / across - 0.5) * self.side_m
        (east, north), (right, up) = self.centres_m(), np.meshgrid(along, along)
        return east[numbers, None] + right.ravel(), north[numbers, None] + up.ravel()

    def squares(self) -> shapely.Geometry:
        east, north = self.centres_m()
        half = self.side_m / 2
        return shapely.box(east - half, north - half, east + half, north + half)

    def numbers_at(self, east_m: Floats, north_m: Floats) -> Integers:
        """The number of the square that holds each point, or -1 beyond the lattice."""
        column, row = (
            np.floor(metres / self.side_m).astype(np.int64) + self.across // 2
            for metres in (east_m, north_m)
        )
        inside = (np.minimum(row, column) >= 0) & (np.maximum(row, column) < self.across)
        return np.where(inside, row * self.across + column, -1)

    def add_up(self, east_m: Floats, north_m: Floats, amounts: Floats) -> Floats:
        """For each square, the sum of the amounts at the points that it holds."""
        numbers = self.numbers_at(east_m, north_m)
        inside = numbers >= 0
        return np.bincount(numbers[inside], amounts[inside], self.count).astype(float)

    def cut(self, area: shapely.Geometry) -> shapely.Geometry:
        """The part of an area, given in the plane, that is in each square."""
        squares = self.squares()
        pieces = np.full(self.count, shapely.Polygon(), object)
        shapely.prepare(area)
        whole = shapely.covers(area, squares)
        pieces[whole] = squares[whole]
        partial = np.flatnonzero(~whole & shapely.intersects(area, squares))
        # A row at a time, so that each square meets only the coast that is near it.
        for row in np.unique(partial // self.across):
            numbers = partial[partial // self.across == row]
            strip = repair(area.intersection(shapely.box(*shapely.total_bounds(squares[numbers]))))
            pieces[numbers] = [repair(piece) for piece in strip.intersection(squares[numbers])]
        return pieces


def tile(lattice: Lattice, area: shapely.Geometry) -> gpd.GeoDataFrame:
    """The blocks over an area that is given in the lattice's plane.

    A block's point is its square's centre or, where that is outside the area, a point inside.
    """
    pieces = lattice.cut(area)
    coverage = shapely.area(pieces) / lattice.side_m**2
    east, north = lattice.centres_m()
    kept = coverage > _SLIVER
    pieces, coverage, east, north = pieces[kept], coverage[kept], east[kept], north[kept]
    moved = ~shapely.contains_xy(pieces, east, north)
    east[moved], north[moved] = shapely.get_coordinates(shapely.point_on_surface(pieces[moved])).T
    near = np.hypot(east, north) <= lattice.radius_m
    longitude, latitude = lattice.plane.to_degrees(east[near], north[near])
    return gpd.GeoDataFrame(
        {"latitude": latitude, "longitude": longitude, "weight": coverage[near].round(9)},
        geometry=to_wgs84(pieces[near], lattice.plane.crs, densify=lattice.side_m > 10_000),
        crs=WGS84,
    )


def split_blocks(blocks: gpd.GeoDataFrame, lattice: Lattice, across: int) -> pd.DataFrame:
    """Points that share out each tiled block's weight, `across` to a side of its square.

    The columns are `block` (its row), `latitude`, `longitude` and `weight`. A block too small to
    hold any of the points keeps its own.
    """
    numbers = lattice.numbers_at(*lattice.plane.to_metres(blocks["longitude"], blocks["latitude"]))
    east, north = lattice.points_m(numbers, across)
    longitude, latitude = lattice.plane.to_degrees(east, north)
    inside = shapely.contains_xy(blocks.geometry.to_numpy()[:, None], longitude, latitude)
    share = blocks["weight"].to_numpy() / np.maximum(inside.sum(axis=1), 1)
    inside &= np.hypot(east, north) <= lattice.radius_m
    alone = ~inside.any(axis=1)
    inside[alone, 0] = True
    longitude[alone, 0], latitude[alone, 0] = blocks["longitude"][alone], blocks["latitude"][alone]
    block = np.nonzero(inside)[0]
    places = {"latitude": latitude[inside], "longitude": longitude[inside]}
    return pd.DataFrame({"block": block, **places, "weight": share[block]})


def area_in_plane(area: gpd.GeoDataFrame, lattice: Lattice) -> shapely.MultiPolygon:
    """All of a layer's polygons that a lattice reaches, as one shape in its plane."""
    shapes = [repair(shape) for shape in area.to_crs(WGS84).geometry]
    reach_m = lattice.radius_m + lattice.side_m
    near = shapely.union_all(lattice.plane.project(shapes, reach_m))
    return repair(repair(near).intersection(disc(reach_m)))
