"""Reads population from places, polygons or a raster, and counts it on a lattice."""

import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.geo.blocks import Lattice
from geokit.geo.plane import ELLIPSOID
from geokit.geo.population import people_in_districts, people_in_places
from geokit.inputs.features.shapes import FeatureSource, name_of, read_features
from geokit.result import Notice
from geokit.terrain.mosaic import Mosaic, read_mosaics
from geokit.terrain.sampling import Lines

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".vrt")
# A pixel is split until this many parts span a block.
PARTS_ACROSS_BLOCK = 24
_PLACE_REACH_M = 30_000.0
# More than live on the Earth.
MOST_PEOPLE = 1e10


def is_raster(source: FeatureSource) -> bool:
    return isinstance(source, Path) and source.suffix.lower() in RASTER_SUFFIXES


def count_people(
    source: FeatureSource,
    lattice: Lattice,
    land: shapely.Geometry,
    *,
    column: str,
    town_per_km2: float,
    raster_per_km2: bool,
    warnings: list[Notice],
    parts_across: int = PARTS_ACROSS_BLOCK,
) -> tuple[Floats, Booleans]:
    """The people in each square of a lattice, and whether the source covers that square at all.

    `land` is in the lattice's plane. A list of places covers what is near any of them.
    """
    known = np.zeros(lattice.count, bool)
    if isinstance(source, Path) and is_raster(source):
        mosaics = read_mosaics(source, lattice.plane, lattice.radius_m + lattice.side_m)
        people: Floats = np.zeros(lattice.count)
        for mosaic in mosaics:
            check_pixels(mosaic.values, source)
            people += _people_in_pixels(mosaic, lattice, raster_per_km2, parts_across)
            known |= _has_pixels(mosaic, lattice)
    else:
        frame = read_populated(source, column, warnings)
        shapes, points = frame.geometry, frame.geom_type == "Point"
        people = people_in_places(lattice, frame[points], land, town_per_km2)
        if points.any():
            places = shapely.points(*lattice.plane.to_metres(shapes[points].x, shapes[points].y))
            centres = shapely.points(*lattice.centres_m())
            known[shapely.STRtree(places).query_nearest(centres, _PLACE_REACH_M)[0]] = True
        if not points.all():
            in_districts, covered = people_in_districts(lattice, frame[~points])
            people, known = people + in_districts, known | covered
    if not people.any():
        raise InputError(
            f"{name_of(source)} puts nobody on the map. Check that it covers the site, and that "
            "latitude and longitude are not swapped."
        )
    return people, known


def read_populated(source: FeatureSource, column: str, warnings: list[Notice]) -> gpd.GeoDataFrame:
    """Points and polygons, each with its `population`."""
    shapes, table = read_features(source)
    warnings += table.warnings
    frame = gpd.GeoDataFrame(
        {"population": table.numbers(column, 0, MOST_PEOPLE, counts=True)}, geometry=shapes
    )
    if (other := (frame.geom_type != "Point") & (shapely.get_dimensions(shapes) < 2)).any():
        raise InputError(
            f"{name_of(source)} has a {frame.geom_type[other].iloc[0]} feature. Population "
            "must be on points or polygons."
        )
    return frame


def check_pixels(people: Floats, source: Path) -> None:
    if (most := np.fmax.reduce(people, axis=None, initial=0)) > MOST_PEOPLE:
        raise InputError(
            f"{source} has {most:g} people in one pixel, and the limit is {MOST_PEOPLE:g}. If that "
            "value means no data, declare it as the file's nodata value."
        )


def _has_pixels(mosaic: Mosaic, lattice: Lattice) -> Booleans:
    """Whether the raster has a value at any of nine points in each square."""
    east, north = lattice.points_m(np.arange(lattice.count), 3)
    points = Lines(*lattice.plane.to_degrees(east, north), 1, np.full(lattice.count, 8))
    return np.asarray(np.isfinite(points.read([mosaic], smooth=False)).any(axis=1))


def _people_in_pixels(mosaic: Mosaic, lattice: Lattice, per_km2: bool, parts_across: int) -> Floats:
    rows, columns = np.nonzero(mosaic.values > 0)
    people = mosaic.values[rows, columns].astype(float)
    if per_km2:
        middle = mosaic.degrees(columns + 0.5, rows + 0.5)
        for edge in (
            mosaic.degrees(columns + 1.0, rows + 0.5),
            mosaic.degrees(columns + 0.5, rows + 1.0),
        ):
            people *= 2 * ELLIPSOID.inv(*middle, *edge)[2] / 1000
    parts = math.ceil(parts_across * max(mosaic.pixel_m) / lattice.side_m)
    inner: Floats = (np.arange(parts) + 0.5) / parts
    counted = np.zeros(lattice.count)
    for down in inner:
        degrees = mosaic.degrees(
            (columns[:, None] + inner).ravel(), np.repeat(rows + float(down), parts)
        )
        shares = np.repeat(people / parts**2, parts)
        counted += lattice.add_up(*lattice.plane.to_metres(*degrees), shares)
    return counted
