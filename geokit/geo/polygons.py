"""The one way from cells and meshes to polygons, and from projected polygons to WGS 84."""

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS

from geokit.arrays import Booleans, Floats
from geokit.geo.plane import WGS84, Plane, disc, transformer_between

# About a centimetre.
DEGREE_DECIMALS = 7
# An edge this long, straight in degrees, strays under 0.1 m from the projected one at 80° north.
_LONGEST_EDGE_M = 800.0


def trace_cells(chosen: Booleans, transform: Affine) -> shapely.MultiPolygon:
    """Exactly the chosen cells, along their edges, in the raster's own CRS."""
    from rasterio.features import shapes

    cells = np.ascontiguousarray(chosen).view(np.uint8)
    polygons = [shape["coordinates"] for shape, _ in shapes(cells, chosen, transform=transform)]
    if not polygons:
        return shapely.MultiPolygon()
    rings = [ring for polygon in polygons for ring in polygon]
    offsets = (
        np.cumsum([0, *map(len, rings)]),
        np.cumsum([0, *map(len, polygons)]),
        np.array([0, len(polygons)]),
    )
    points = np.array([point for ring in rings for point in ring])
    return repair(shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)[0])


def trace_over(
    east_m: Floats, north_m: Floats, values: ArrayLike, level: float
) -> shapely.MultiPolygon:
    """Where values on a mesh of points, such as rays from a site, are over a level."""
    from contourpy import contour_generator

    generator = contour_generator(east_m, north_m, values, fill_type="OuterOffset")
    polygons = [shapely.MultiPolygon()]
    for points, offsets in zip(*generator.filled(level, np.inf), strict=True):
        shell, *holes = np.split(np.round(points, 3), offsets[1:-1])
        polygons.append(repair(shapely.Polygon(shell, holes)))
    return repair(shapely.union_all(polygons))


def repair(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """A valid multipolygon with all the area of a shape. Stray lines and points are dropped."""
    if not shape.is_valid:
        # This keeps overlaps, and both halves of a bow tie. buffer(0) would not.
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if isinstance(shape, shapely.MultiPolygon):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def to_wgs84(shapes: ArrayLike, crs: CRS, *, densify: bool = True) -> list[shapely.MultiPolygon]:
    """Projected polygons in degrees: valid, split at the antimeridian, and closed over a pole."""
    projected = np.asarray(shapes, object)
    transformer = transformer_between(crs, WGS84)

    def to_degrees(points: Floats) -> Floats:
        return np.round(np.column_stack(transformer.transform(*points.T)), DEGREE_DECIMALS)

    if densify:
        edge = _LONGEST_EDGE_M / crs.axis_info[0].unit_conversion_factor
        bounds = shapely.total_bounds(projected)
        x, y = np.linspace(bounds[:2], bounds[2:], 9).T
        _, latitude = transformer.transform(*np.meshgrid(x, y))
        polar = np.nan_to_num(np.abs(latitude), posinf=0).max() > 85
        projected = shapely.segmentize(projected, edge / 20 if polar else edge)
    in_degrees = shapely.transform(projected, to_degrees)
    west, _, east, _ = shapely.bounds(in_degrees).T
    return [
        repair(split_at_antimeridian(shape) if wide else shape)
        for shape, wide in zip(in_degrees, east - west > 180, strict=True)
    ]


def circle(plane: Plane, radius_m: float) -> shapely.MultiPolygon:
    """A polygon on WGS 84 that holds all within a distance of a site."""
    return to_wgs84([disc(radius_m)], plane.crs)[0]


def split_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    """Polygons in degrees, whose edges all go the short way around the Earth."""
    pieces = []
    for polygon in shapely.get_parts(shape):
        shell, *holes = map(_ring_area, shapely.get_rings(polygon))
        pieces.append(shell.difference(shapely.union_all(holes)) if holes else shell)
    return shapely.union_all(pieces)


def _ring_area(ring: shapely.LinearRing) -> shapely.Geometry:
    """What a ring encloses, where each edge goes the short way around the Earth."""
    longitude, latitude = shapely.get_coordinates(ring).T
    turns = np.concatenate([[0], np.cumsum(np.round(np.diff(longitude) / -360))])
    if not turns.any():
        return shapely.Polygon(ring)
    points = np.column_stack([longitude + 360 * turns, latitude])
    if turns[-1]:  # The ring goes around a pole. Close it there, from its nearest point.
        start = int(np.abs(latitude).argmax())
        lap = [360 * turns[-1], 0]
        points = np.vstack([points[start:], points[1 : start + 1] + lap])
        pole = np.copysign(90, latitude[start])
        points = np.vstack([points, [points[-1, 0], pole], [points[0, 0], pole]])
    return fold_into_world(shapely.Polygon(points))


def fold_into_world(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """An area whose longitudes run on past ±180°, cut there and brought back."""
    unrolled, world = repair(shape), shapely.box(-180, -90, 180, 90)
    west, _, east, _ = unrolled.bounds
    if unrolled.is_empty or world.covers(unrolled.envelope):
        return unrolled
    laps = [
        shapely.transform(
            unrolled, lambda xy, lap=lap: np.round(np.add(xy, [lap, 0]), DEGREE_DECIMALS)
        )
        for lap in range(-720, 721, 360)
        if west + lap < 180 and east + lap > -180
    ]
    return repair(shapely.union_all([repair(repair(lap).intersection(world)) for lap in laps]))


def area_km2(shape: shapely.Geometry) -> float:
    """The area on the WGS 84 ellipsoid of a shape in degrees."""
    dense = shapely.segmentize(shape, 0.01)
    equal_area = transformer_between(WGS84, "+proj=cea +datum=WGS84")
    return float(shapely.transform(dense, equal_area.transform, interleaved=False).area) / 1e6
