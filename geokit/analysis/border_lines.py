"""The neighbours' borders and inner lines around a place, with the points at which to try them."""

from collections.abc import Collection, Sequence

import geopandas as gpd
import numpy as np
import shapely

from geokit.analysis.countries import find_inner_line, shapes_near
from geokit.analysis.least_loss import ground_classes
from geokit.analysis.line_search import Lines
from geokit.geo.plane import Plane, disc
from geokit.terrain import Terrain
from geokit.terrain.nearby import heights_at

# Between two points, the ground may be this much higher than at either.
_RISE_M = 25.0


def lines_around(
    countries: gpd.GeoDataFrame,
    home: int,
    neighbours: Collection[int],
    plane: Plane,
    radius_m: float,
    insides_km: Sequence[float],
) -> dict[tuple[int, float], shapely.Geometry]:
    """By a neighbour's row and the distance inside it, where 0 is its border or coast.

    They are in the plane, and end at the radius. `home` is a row, or -1.
    """
    shapes = shapes_near(countries, plane, radius_m + 1000 * max(insides_km))
    own = shapes.pop(home, shapely.MultiPolygon())
    chosen = {row: shape for row, shape in shapes.items() if row in neighbours}
    found = {}
    for inside_km in insides_km if chosen else ():
        if inside_km:
            inner_line = find_inner_line(list(shapes.values()), own, 1000 * inside_km)[0]
        for row, shape in chosen.items():
            line = shape.intersection(inner_line) if inside_km else shape.boundary
            parts = shapely.get_parts(shapely.get_parts(line.intersection(disc(radius_m))))
            if len(parts := parts[shapely.length(parts) > 0]):
                found[row, inside_km] = shapely.line_merge(shapely.multilinestrings(parts))
    return found


class WatchedLines:
    """The lines from `lines_around` in a terrain's plane, laid end to end. There is at least one.

    Attributes:
        keys: Of the given lines. A point's `stretch` is an index into them.
        along_m, places, stretch, ground_class: For each of the evenly spaced points.
    """

    def __init__(
        self, found: dict[tuple[int, float], shapely.Geometry], terrain: Terrain, spacing_m: float
    ) -> None:
        self.keys, self.spacing_m = list(found), spacing_m
        parts, self.stretch_of_line = shapely.get_parts(list(found.values()), return_index=True)
        self.lines = Lines(shapely.multilinestrings(parts))
        self.along_m = self.lines.evenly(spacing_m)
        self.places = self.lines.places(self.along_m)
        self.stretch = self.stretch_of_line[self.lines.line_of(self.along_m)]
        degrees = terrain.plane.to_degrees(self.places.real, self.places.imag)
        ground_m = heights_at(terrain, *degrees)
        beside_m = np.max([np.roll(ground_m, shift) for shift in (-1, 0, 1)], axis=0)
        self.ground_class = ground_classes(beside_m + _RISE_M)
