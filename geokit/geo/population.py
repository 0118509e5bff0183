"""People for each square of a lattice, from places, polygons or counts in pixels."""

import math

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError
from geokit.geo.blocks import Lattice
from geokit.geo.polygons import area_km2, repair

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_MOST_POINTS = 100_000_000


def check_spread(points: Integers, people: Floats) -> None:
    """Refuse to spread places over more points than memory holds."""
    if points.sum() > _MOST_POINTS:
        raise InputError(
            f"Spreading the places' people takes {points.sum():,} points, and the limit is "
            f"{_MOST_POINTS:,}. The most are for a place of {people[points.argmax()]:,.0f} people. "
            "Check that figure, or give the population as polygons or a raster."
        )


def people_in_places(
    lattice: Lattice, places: gpd.GeoDataFrame, land: shapely.Geometry, town_per_km2: float
) -> Floats:
    """Spread each place's people over the land in a disc, sized to hold `town_per_km2`.

    Left on its point, a city would fill one block and leave its suburbs empty.
    """
    east, north = lattice.plane.to_metres(places.geometry.x, places.geometry.y)
    people = places["population"].to_numpy(float)
    radius_m = 1000 * np.sqrt(people / (math.pi * town_per_km2))
    near = np.hypot(east, north) - radius_m < lattice.radius_m + lattice.side_m
    east, north, people, radius_m = east[near], north[near], people[near], radius_m[near]

    # A sunflower's seeds cover a disc evenly: about a hundred to a square.
    counts = np.maximum(30, 100 * math.pi * (radius_m / lattice.side_m) ** 2).astype(np.int64)
    check_spread(counts, people)
    place = np.repeat(np.arange(len(people)), counts)
    seed = np.arange(len(place)) - np.repeat(np.cumsum(counts) - counts, counts)
    out_m = radius_m[place] * np.sqrt((seed + 0.5) / counts[place])
    x = east[place] + out_m * np.sin(seed * _GOLDEN_ANGLE)
    y = north[place] + out_m * np.cos(seed * _GOLDEN_ANGLE)
    dry = shapely.contains_xy(land, x, y) | (np.hypot(x, y) > lattice.radius_m) | (seed == 0)
    shares = people / np.bincount(place, dry, len(people))
    return lattice.add_up(x[dry], y[dry], shares[place[dry]])


def people_in_districts(lattice: Lattice, districts: gpd.GeoDataFrame) -> tuple[Floats, Booleans]:
    """Spread each polygon's people evenly over its area. Also gives the squares covered."""
    whole = np.array([repair(shape) for shape in districts.geometry], object)
    shapes = lattice.plane.project(whole, lattice.radius_m + lattice.side_m)
    near = shapely.area(shapes) > 0
    per_m2 = districts["population"].to_numpy(float)[near] / 1e6
    per_m2 /= [area_km2(shape) for shape in whole[near]]
    squares, shapes = lattice.squares(), shapes[near]
    district, number = shapely.STRtree(squares).query(shapes, predicate="intersects")
    shared_m2 = shapely.area(shapely.intersection(shapes[district], squares[number]))
    people = np.bincount(number, shared_m2 * per_m2[district], lattice.count).astype(float)
    return people, np.bincount(number, minlength=lattice.count) > 0
