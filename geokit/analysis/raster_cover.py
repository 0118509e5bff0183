"""Which cells of a raster a polygon covers, and how much of each."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # Its parts load when first used.
import shapely
from affine import Affine
from rasterio.features import geometry_mask

from geokit.analysis.zones import full_turn, outline_on_wgs84
from geokit.arrays import Floats, Integers
from geokit.geo.grid import apply
from geokit.geo.plane import KM_PER_DEG, WGS84, transformer_between
from geokit.geo.polygons import area_km2, repair
from geokit.result import Raster

# Reprojection moves an edge by centimetres, which must not bring in the cells beside it.
_SLIVER_M = 0.1
_STEP_DEG = 0.005
# A cell's area changes slowly, so it is found at this many rows and columns, and interpolated.
_KNOTS = (181, 31)
_GEOCENTRIC = "EPSG:4978"


@dataclass(frozen=True)
class Cover:
    """The cells under a polygon: their rows and columns, and the area shared with each."""

    cells: tuple[Integers, Integers]
    areas_km2: Floats
    off_map_km2: float


class RasterCells:
    """A raster, ready to be laid under many polygons."""

    def __init__(self, raster: Raster) -> None:
        self._raster = raster
        height, width = raster.values.shape
        self._box = shapely.box(0, 0, width, height)
        border = shapely.transform(
            self._box, lambda x, y: apply(raster.transform, x, y), interleaved=False
        )
        self._footprint = outline_on_wgs84(border, raster.crs)
        shapely.prepare(self._footprint)
        rows, columns = np.linspace(0, height - 1, _KNOTS[0]), np.linspace(0, width - 1, _KNOTS[1])
        self._knots_km2 = self._cell_areas_km2(*np.meshgrid(rows, columns, indexing="ij"))
        self._knots_per_cell = np.subtract(_KNOTS, 1) / np.maximum([height - 1, width - 1], 1)

    def under(self, polygon: shapely.MultiPolygon) -> Cover:
        """For a valid polygon on WGS 84."""
        off_map_km2 = 0.0
        if not self._footprint.covers(polygon):
            # What is off the map goes first: a projection tears far from its home.
            parts = shapely.get_parts(repair(polygon.difference(self._footprint)))
            wide = _width(parts) * KM_PER_DEG * 1000 > _SLIVER_M
            off_map_km2 = area_km2(shapely.MultiPolygon(list(parts[wide])))
            polygon = repair(polygon.intersection(self._footprint))
        if polygon.is_empty or (shape := self._in_cells(polygon)).is_empty:
            return Cover((np.empty(0, int), np.empty(0, int)), np.empty(0), off_map_km2)
        rows, columns, shares, widths = _shared_with_cells(shape)
        knots = rows * self._knots_per_cell[0], columns * self._knots_per_cell[1]
        cell_km2 = scipy.ndimage.map_coordinates(self._knots_km2, knots, order=1, mode="nearest")
        kept = widths * np.sqrt(cell_km2) * 1000 > _SLIVER_M
        if not kept.any():  # The whole polygon is that thin.
            kept = shares > 0
        return Cover((rows[kept], columns[kept]), (shares * cell_km2)[kept], off_map_km2)

    def _in_cells(self, polygon: shapely.MultiPolygon) -> shapely.MultiPolygon:
        """With columns for x, and rows for y."""
        crs, to_cells = self._raster.crs, ~self._raster.transform
        if crs.is_projected:
            polygon = shapely.segmentize(polygon, _STEP_DEG)
        project = transformer_between(WGS84, crs).transform
        projected = shapely.transform(polygon, project, interleaved=False)
        # A raster in degrees may run on past the antimeridian.
        turns = [-full_turn(crs), 0, full_turn(crs)] if crs.is_geographic else [0]
        pieces = [
            shapely.transform(
                projected, lambda x, y, turn=turn: apply(to_cells, x + turn, y), interleaved=False
            )
            for turn in turns
        ]
        return repair(shapely.union_all([repair(each).intersection(self._box) for each in pieces]))

    def _cell_areas_km2(self, rows: Floats, columns: Floats) -> Floats:
        """On the ellipsoid, from the vectors that join the middles of a cell's opposite sides."""
        to_degrees = transformer_between(self._raster.crs, WGS84).transform
        to_space = transformer_between(WGS84, _GEOCENTRIC).transform

        def place_m(right: float, down: float) -> Floats:
            x, y = to_degrees(*apply(self._raster.transform, columns + right, rows + down))
            return np.dstack(to_space(x, np.clip(y, -90, 90), np.zeros(rows.shape)))

        across, along = place_m(1, 0.5) - place_m(0, 0.5), place_m(0.5, 1) - place_m(0.5, 0)
        cell_km2 = np.linalg.norm(np.cross(across, along), axis=2) / 1e6
        # A cell that is centred on a pole has no width there, but must still count.
        return np.asarray(np.maximum(cell_km2, 1e-4 * cell_km2.max()))


def _shared_with_cells(shape: shapely.MultiPolygon) -> tuple[Integers, Integers, Floats, Floats]:
    """The rows and columns of a shape's cells, and the area and width of its part of each.

    Only the cells along its boundary are cut exactly. The others are wholly inside or outside.
    """
    left, top = (math.floor(each) for each in shape.bounds[:2])
    size = math.ceil(shape.bounds[3]) - top, math.ceil(shape.bounds[2]) - left
    inside = geometry_mask([shape], size, Affine.translation(left, top), invert=True)
    x, y = shapely.get_coordinates(shapely.segmentize(shape, 0.5)).T
    near = np.zeros(size, bool)
    near[
        np.clip(y - top, 0, size[0] - 1).astype(int), np.clip(x - left, 0, size[1] - 1).astype(int)
    ] = True
    near = scipy.ndimage.binary_dilation(
        near
    )  # Between two points, the boundary may cut a neighbour's corner.

    rows, columns = np.nonzero(near)
    boundary = shape.boundary
    shapely.prepare(boundary)
    near[rows, columns] = shapely.intersects(boundary, _cell_boxes(rows + top, columns + left))

    rows, columns = np.nonzero(near | inside)
    cut = near[rows, columns]
    tops = top + np.arange(size[0])
    strips = shapely.intersection(shape, shapely.box(left, tops, left + size[1], tops + 1))
    strips = np.array([repair(strip) for strip in strips], object)[rows[cut]]
    rows, columns = rows + top, columns + left
    pieces = shapely.intersection(strips, _cell_boxes(rows[cut], columns[cut]))
    shares, widths = np.ones(len(rows)), np.ones(len(rows))
    shares[cut], widths[cut] = shapely.area(pieces), _width(pieces)
    return rows, columns, shares, widths


def _cell_boxes(rows: Integers, columns: Integers) -> Any:
    return shapely.box(columns, rows, columns + 1, rows + 1)


def _width(shapes: Any) -> Floats:
    """That of a thin strip with the same area and perimeter."""
    return np.asarray(2 * shapely.area(shapes) / np.maximum(shapely.length(shapes), 1e-300))
