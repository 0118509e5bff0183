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
from geokit.inputs.features import FeatureSource, name_of
from geokit.inputs.population import is_raster, read_populated
from geokit.terrain.files import RasterFile

_STRIP_PIXELS = 2_000_000


@dataclass(frozen=True)
class Crowds:
    latitude: Floats
    longitude: Floats
    people: Floats


def gather(latitude: Floats, longitude: Floats, people: Floats, bin_deg: float) -> Crowds:
    """One crowd for each square that has anyone, at the mean of their places."""
    some = people > 0
    latitude, longitude, people = latitude[some], (longitude[some] + 180) % 360 - 180, people[some]
    squares = np.floor(latitude / bin_deg) * math.ceil(720 / bin_deg) + np.floor(
        longitude / bin_deg
    )
    square = np.unique(squares, return_inverse=True)[1]
    total, north, east = (np.bincount(square, people * each) for each in (1, latitude, longitude))
    return Crowds(north / total, east / total, total.astype(float))


def read_crowds(
    source: FeatureSource, bin_deg: float, column: str, per_km2: bool, warnings: list[str]
) -> Crowds:
    """From places, polygons or a raster. A polygon's or a pixel's people are spread evenly."""
    if isinstance(source, Path) and is_raster(source):
        parts = list(_in_pixels(source, bin_deg, per_km2))
    else:
        frame = read_populated(source, column, warnings)
        points = frame.geom_type == "Point"
        places, districts = frame[points], frame[~points]
        parts = [
            Crowds(*map(np.asarray, (places.geometry.y, places.geometry.x, places["population"])))
        ]
        parts += map(
            _spread, districts.geometry, districts["population"], [bin_deg] * len(districts)
        )
    columns = [(each.latitude, each.longitude, each.people) for each in parts]
    latitude, longitude, people = np.hstack([np.empty((3, 0)), *columns])
    if not people.any():
        raise InputError(f"{name_of(source)} has nobody in it.")
    return gather(latitude, longitude, people, bin_deg)


def _spread(district: shapely.Geometry, people: float, bin_deg: float) -> Crowds:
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
    return Crowds(y, x, people * area / area.sum())


def _in_pixels(path: Path, bin_deg: float, per_km2: bool) -> Iterator[Crowds]:
    with RasterFile(path, str(path), str(path)).open() as dataset:
        if dataset.crs is None:
            raise InputError(f"{path} has no CRS. Save it as a GeoTIFF that has one.")
        to_degrees, transform = transformer_between(dataset.crs.to_wkt(), WGS84), dataset.transform

        def degrees(columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
            return to_degrees.transform(*apply(transform, columns, rows))

        unit = 1 if dataset.crs.is_geographic else dataset.crs.linear_units_factor[1] / 111_000
        parts = math.ceil(max(dataset.res) * unit / bin_deg)
        inner = np.indices((parts, parts)).reshape(2, -1) / parts + 0.5 / parts
        strip = max(1, _STRIP_PIXELS // (dataset.width * parts**2))
        for top in range(0, dataset.height, strip):
            window = Window(0, top, dataset.width, min(strip, dataset.height - top))
            values = dataset.read(1, window=window, masked=True).astype(float).filled(0)
            rows, columns = np.nonzero(values > 0)
            people = np.repeat(values[rows, columns] * dataset.scales[0], parts**2) / parts**2
            x, y = (columns[:, None] + inner[0]).ravel(), (top + rows[:, None] + inner[1]).ravel()
            longitude, latitude = degrees(x, y)
            for near in [(x + 1e-3, y), (x, y + 1e-3)] * per_km2:  # Each side, in km.
                people *= ELLIPSOID.inv(longitude, latitude, *degrees(*near))[2]
            placed = np.isfinite(latitude + longitude + people)
            yield gather(latitude[placed], longitude[placed], people[placed], bin_deg)
