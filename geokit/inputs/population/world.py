"""Reads population at the scale of the world, as people gathered at points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from rasterio.windows import Window

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.grid import apply
from geokit.geo.plane import ELLIPSOID, WGS84, transformer_between
from geokit.geo.polygons import area_km2, repair
from geokit.geo.population import check_spread
from geokit.inputs.features.shapes import FeatureSource, name_of
from geokit.inputs.population.counts import check_pixels, is_raster, read_populated
from geokit.result import Notice
from geokit.terrain.files import RasterFile

_STRIP_PIXELS = 2_000_000
_KM_PER_DEG = 111.2
_GOLDEN_DEG = 180 * (3 - math.sqrt(5))


@dataclass(frozen=True)
class PopulationPoints:
    """A population as points, each with its number of people."""

    latitude: Floats
    longitude: Floats
    people: Floats


def gather(latitude: Floats, longitude: Floats, people: Floats, bin_deg: float) -> PopulationPoints:
    """One crowd for each square that has anyone, at the mean of their places."""
    some = people > 0
    latitude, longitude, people = latitude[some], (longitude[some] + 180) % 360 - 180, people[some]
    squares = np.floor(latitude / bin_deg) * math.ceil(720 / bin_deg) + np.floor(
        longitude / bin_deg
    )
    square = np.unique(squares, return_inverse=True)[1]
    total, north, east = (np.bincount(square, people * each) for each in (1, latitude, longitude))
    return PopulationPoints(north / total, east / total, total.astype(float))


def read_population_points(
    source: FeatureSource,
    bin_deg: float,
    column: str,
    per_km2: bool,
    warnings: list[Notice],
    *,
    window: shapely.Geometry | None = None,
    town_per_km2: float | None = None,
) -> PopulationPoints:
    """From places, polygons or a raster. A polygon's or a pixel's people are spread evenly.

    Those outside a `window` in degrees may be left out. With `town_per_km2`, a place is a disc.
    """
    if isinstance(source, Path) and is_raster(source):
        parts = list(_in_pixels(source, bin_deg, per_km2, window))
    else:
        frame = read_populated(source, column, warnings)
        points = frame.geom_type == "Point"
        places, districts = frame[points], frame[~points]
        parts = [
            PopulationPoints(
                *map(np.asarray, (places.geometry.y, places.geometry.x, places["population"]))
            )
        ]
        if town_per_km2:
            parts = [_in_discs(parts[0], bin_deg, town_per_km2, window)]
        for district, people in zip(districts.geometry, districts["population"], strict=True):
            if window is None or window.covers(district):
                parts.append(_spread(district, people, bin_deg))
            elif (part := repair(repair(district).intersection(window))).area:
                parts.append(_spread(part, people * area_km2(part) / area_km2(district), bin_deg))
    columns = [(each.latitude, each.longitude, each.people) for each in parts]
    latitude, longitude, people = np.hstack([np.empty((3, 0)), *columns])
    if not people.any():
        where = "in it" if window is None else "on the map. Check grid.bounds"
        raise InputError(f"{name_of(source)} has nobody {where}.")
    return gather(latitude, longitude, people, bin_deg)


def _in_discs(
    places: PopulationPoints, bin_deg: float, per_km2: float, window: shapely.Geometry | None
) -> PopulationPoints:
    """A sunflower's seeds cover each disc evenly, about four to a square."""
    radius_km = np.sqrt(places.people / (math.pi * per_km2))
    wide_deg = radius_km / _KM_PER_DEG / np.cos(np.radians(places.latitude)).clip(0.05)
    seeds = np.ceil(4 * math.pi * radius_km / _KM_PER_DEG * wide_deg / bin_deg**2).astype(np.int64)
    if window is not None:
        seeds *= shapely.dwithin(
            window, shapely.points(places.longitude, places.latitude), wide_deg
        )
    check_spread(seeds, places.people)
    place = np.repeat(np.arange(len(seeds)), seeds)
    seed = np.arange(len(place)) - np.repeat(np.cumsum(seeds) - seeds, seeds)
    out_m = 1000 * radius_km[place] * np.sqrt(seed / seeds[place])
    x, y, _ = ELLIPSOID.fwd(
        places.longitude[place], places.latitude[place], seed * _GOLDEN_DEG, out_m
    )
    return PopulationPoints(y, x, places.people[place] / seeds[place])


def _spread(district: shapely.Geometry, people: float, bin_deg: float) -> PopulationPoints:
    step = min(bin_deg, math.sqrt(district.area) / 5)
    points = []
    for part in shapely.get_parts(district):
        west, south, east, north = part.bounds
        along = (
            np.arange(low + step / 2, high, step) for low, high in ((west, east), (south, north))
        )
        x, y = np.meshgrid(*along)
        inside = shapely.contains_xy(part, x, y)
        points.append([x[inside], y[inside]])
    x, y = np.hstack(points)
    if not len(x):
        x, y = shapely.get_coordinates(district.point_on_surface()).T
    area = np.cos(np.radians(y))
    return PopulationPoints(y, x, people * area / area.sum())


def _in_pixels(
    path: Path, bin_deg: float, per_km2: bool, within: shapely.Geometry | None
) -> Iterator[PopulationPoints]:
    with RasterFile(path, str(path), str(path)).open() as dataset:
        if dataset.crs is None:
            raise InputError(f"{path} has no CRS. Save it as a GeoTIFF that has one.")
        to_degrees, transform = transformer_between(dataset.crs.to_wkt(), WGS84), dataset.transform

        def degrees(columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
            return to_degrees.transform(*apply(transform, columns, rows))

        unit = 1 if dataset.crs.is_geographic else dataset.crs.linear_units_factor[1] / 111_000
        parts = math.ceil(max(dataset.res) * unit / bin_deg)
        inner = np.indices((parts, parts)).reshape(2, -1) / parts + 0.5 / parts
        if within is not None:
            within = within.buffer(2 * max(dataset.res) * unit, join_style="mitre")
            shapely.prepare(within)
        strip = max(1, _STRIP_PIXELS // (dataset.width * parts**2))
        for top in range(0, dataset.height, strip):
            window = Window(0, top, dataset.width, min(strip, dataset.height - top))
            values = dataset.read(1, window=window, masked=True).astype(float).filled(0)
            check_pixels(values, path)
            rows, columns = np.nonzero(values > 0)
            if within is not None:
                east, north = degrees(columns + 0.5, top + rows + 0.5)
                kept = shapely.contains_xy(within, (east + 180) % 360 - 180, north)
                rows, columns = rows[kept], columns[kept]
            people = np.repeat(values[rows, columns] * dataset.scales[0], parts**2) / parts**2
            x, y = (columns[:, None] + inner[0]).ravel(), (top + rows[:, None] + inner[1]).ravel()
            longitude, latitude = degrees(x, y)
            if per_km2:
                for near in ((x + 1e-3, y), (x, y + 1e-3)):  # Each side, in km.
                    people *= ELLIPSOID.inv(longitude, latitude, *degrees(*near))[2]
            placed = np.isfinite(latitude + longitude + people)
            yield gather(latitude[placed], longitude[placed], people[placed], bin_deg)
