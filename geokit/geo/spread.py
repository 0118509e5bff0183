"""Shares out lines and polygons among points, as seen from a site."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.plane import ELLIPSOID, Plane, disc
from geokit.geo.polygons import area_km2, repair

Shapes: TypeAlias = NDArray[Any]

USUAL_POINTS = 5000
# Near the site the loss changes fast, so a piece is no wider than this share of its distance.
_SHARE_OF_DISTANCE = 0.1
_FINEST_M = 5.0
# Less of a shape than this is a rounding error along a cut.
_SLIVER = 1e-9


@dataclass(frozen=True)
class Spread:
    """Points that stand for shapes.

    Attributes:
        points: In the order of the shapes: `block` (the shape's number), `latitude`, `longitude`,
            and `share`, which is the part of the shape's length or area that the point stands for.
        beyond: For each shape, the part of it that is beyond the radius, and so has no points.
        spacing_m: For each shape, the widest that its pieces may be. It is 0 for a point.
    """

    points: pd.DataFrame
    beyond: Floats
    spacing_m: Floats


@dataclass(frozen=True)
class _Pieces:
    """Single lines and polygons in the plane, and the number of the shape that each is from."""

    shapes: Shapes
    owner: Integers

    def __getitem__(self, chosen: Booleans) -> "_Pieces":
        return _Pieces(self.shapes[chosen], self.owner[chosen])

    @classmethod
    def join(cls, groups: Sequence[Self]) -> Self:
        shapes = np.concatenate([each.shapes for each in groups])
        return cls(shapes, np.concatenate([each.owner for each in groups]))

    @property
    def size(self) -> Floats:
        """A polygon's area, or a line's length."""
        flat = shapely.get_dimensions(self.shapes) == 2
        return np.where(flat, shapely.area(self.shapes), shapely.length(self.shapes))

    @property
    def width_m(self) -> Floats:
        west, south, east, north = shapely.bounds(self.shapes).T
        return np.asarray(np.maximum(east - west, north - south))

    def replaced(self, shapes: Shapes) -> "_Pieces":
        """What an operation left of each piece, less the edges and corners that only touch."""
        parts, outer = shapely.get_parts(shapes, return_index=True)
        parts, inner = shapely.get_parts(parts, return_index=True)
        source = outer[inner]
        alike = shapely.get_dimensions(parts) == shapely.get_dimensions(self.shapes)[source]
        pieces = _Pieces(parts, self.owner[source])
        return pieces[alike & (pieces.size > 0)]

    def cut(self, polygons: Shapes | shapely.Geometry) -> "_Pieces":
        inside = self.replaced(shapely.intersection(self.shapes, polygons))
        return self.join([inside, self.replaced(shapely.difference(self.shapes, polygons))])

    def halved(self) -> "_Pieces":
        west, south, east, north = shapely.bounds(self.shapes).T
        wide = east - west >= north - south
        right = np.where(wide, (west + east) / 2, east + 1)
        top = np.where(wide, north + 1, (south + north) / 2)
        return self.cut(shapely.box(west - 1, south - 1, right, top))

    def middles_m(self) -> Floats:
        """A point on each piece, as a row of metres east and north."""
        middles = shapely.centroid(self.shapes)
        lines = shapely.get_dimensions(self.shapes) == 1
        middles[lines] = shapely.line_interpolate_point(self.shapes[lines], 0.5, normalized=True)
        off = ~lines & ~shapely.contains(self.shapes, middles)
        middles[off] = shapely.point_on_surface(self.shapes[off])
        return np.asarray(shapely.get_coordinates(middles))


def spread_shapes(
    shapes: Shapes,
    plane: Plane,
    *,
    radius_m: float,
    spacing_m: float,
    edges: Sequence[shapely.Geometry] = (),
    most_points: float = USUAL_POINTS,
) -> Spread:
    """Points, evenly by length or area, for valid WGS 84 shapes. A point stands for itself.

    Each shape is one point, or lines, or polygons. The points are `spacing_m` apart at most, and
    closer near the site. They are further apart where that keeps all the shapes to about
    `most_points`, or up to four times as many. No piece crosses the edge of one of the WGS 84
    polygons in `edges`, so the share on each side is exact.
    """
    corners, owner = shapely.get_coordinates(shapes, return_index=True)
    reach_m = np.zeros(len(shapes))
    np.maximum.at(reach_m, owner, plane.sight(*corners.T)[1])
    crosses = reach_m > radius_m
    single = shapely.get_dimensions(shapes) == 0
    own = np.flatnonzero(single & ~crosses)
    longitude, latitude = shapely.get_coordinates(shapes[own]).T
    points = pd.DataFrame(
        {"block": own, "latitude": latitude, "longitude": longitude, "share": 1.0}
    )

    pieces = _Pieces(shapes, np.arange(len(shapes)))[~single]
    pieces = pieces.replaced(plane.project(pieces.shapes, radius_m))
    pieces = pieces.replaced(shapely.intersection(pieces.shapes, disc(radius_m)))
    near = np.bincount(pieces.owner, pieces.size, len(shapes))
    beyond = crosses.astype(float)
    for index in np.flatnonzero(crosses & (near > 0)):
        # The plane stretches sizes a little, and that must not hide a short end.
        beyond[index] = max(1 - near[index] / true_size(shapes[index]), 1e-6)
    if not len(pieces.owner):
        return Spread(points, beyond, np.zeros(len(shapes)))

    affordable_m = _affordable_m(pieces, len(shapes), most_points)
    widest_m = np.where(near > 0, np.maximum(affordable_m, spacing_m), 0)
    for polygons in edges:
        projected = repair(plane.project([polygons], radius_m)[0])
        outline = projected.boundary
        shapely.prepare(outline)
        crossed = shapely.intersects(outline, pieces.shapes)
        pieces = _Pieces.join([pieces[~crossed], pieces[crossed].cut(projected)])
    pieces = _refine(pieces, widest_m)
    pieces = pieces[pieces.size > _SLIVER * near[pieces.owner]]
    longitude, latitude = plane.to_degrees(*pieces.middles_m().T)
    share = pieces.size / near[pieces.owner] * (1 - beyond[pieces.owner])
    middles = {"block": pieces.owner, "latitude": latitude, "longitude": longitude, "share": share}
    points = pd.concat([points, pd.DataFrame(middles)])
    return Spread(points.sort_values("block", kind="stable", ignore_index=True), beyond, widest_m)


def true_size(shape: shapely.Geometry) -> float:
    """The area in m² or the length in metres of a WGS 84 shape."""
    if shapely.get_dimensions(shape) == 2:
        return area_km2(shape) * 1e6
    return float(ELLIPSOID.geometry_length(shapely.segmentize(shapely.unary_union(shape), 0.01)))


def _affordable_m(pieces: _Pieces, count: int, most_points: float) -> Floats:
    """For each shape, the spacing that gives it an equal part of all the points."""
    each = max(most_points / len(np.unique(pieces.owner)), 1)
    lines = shapely.get_dimensions(pieces.shapes) == 1
    length_m = np.bincount(pieces.owner, np.where(lines, pieces.size, pieces.width_m), count)
    area_m2 = np.bincount(pieces.owner, shapely.area(pieces.shapes), count)
    return np.asarray(np.maximum(length_m / each, np.sqrt(area_m2 / each)))


def _refine(pieces: _Pieces, widest_m: Floats) -> _Pieces:
    """Halve the pieces until each is narrow enough for its shape and its distance."""
    done = []
    while len(pieces.owner):
        distance_m = shapely.distance(pieces.shapes, shapely.Point(0, 0))
        by_distance_m = np.maximum(_SHARE_OF_DISTANCE * distance_m, _FINEST_M)
        narrow = pieces.width_m <= np.minimum(widest_m[pieces.owner], by_distance_m)
        done.append(pieces[narrow])
        pieces = pieces[~narrow].halved()
    return _Pieces.join(done)
