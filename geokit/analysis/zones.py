"""The one way from a map's cells to a zone, with its area and its edge check."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from geokit.arrays import Booleans
from geokit.geo import sphere
from geokit.geo.grid import Grid
from geokit.geo.plane import MEAN_RADIUS_M
from geokit.geo.polygons import DEGREE_DECIMALS, area_km2, repair, to_wgs84, trace_cells
from geokit.geo.reproject import reproject
from geokit.geo.world import WorldGrid
from geokit.result import Notice, Raster


@dataclass(frozen=True, kw_only=True)
class TracedZone:
    """A zone that was traced from cells.

    Attributes:
        shape: On WGS 84, valid, and split at the antimeridian. It may be empty.
        edge_share: How much of the edge of the calculated area its cells take up, from 0 to 1.
        cut_off: Whether it reaches that edge, so that its true area may be larger. A caller that
            also knows exact paths to the edge may `dataclasses.replace` it.
        on_sphere: Whether the map is in degrees. World maps take the Earth as a sphere.
    """

    shape: shapely.MultiPolygon = field(repr=False)
    edge_share: float
    cut_off: bool
    on_sphere: bool = False

    @cached_property
    def area_km2(self) -> float:
        """Rounded as results give it. It is slow for a ragged zone, so it is found on first use."""
        if self.on_sphere:
            return float(f"{sphere.area_km2(self.shape, MEAN_RADIUS_M / 1000):.6g}")
        return round_km2(area_km2(self.shape))


def trace_zone(
    grid: Grid | WorldGrid | Raster, cells: Booleans, more: Sequence[shapely.Geometry] = ()
) -> TracedZone:
    """Exactly the chosen cells, and any `more` shapes in the map's own CRS, as one zone.

    A map of several stations is given as its Raster, whose values show what was calculated.
    """
    share = edge_share(grid, cells)
    if isinstance(grid, WorldGrid):
        shape, on_sphere = _joined(grid.trace(cells), more), True
    else:
        outline = _joined(trace_cells(cells, grid.transform), more)
        shape, on_sphere = outline_on_wgs84(outline, grid.crs), grid.crs.is_geographic
    return TracedZone(shape=shape, edge_share=share, cut_off=share > 0, on_sphere=on_sphere)


def edge_share(grid: Grid | WorldGrid | Raster, cells: Booleans) -> float:
    """The zone's `edge_share` alone, for a search that need not trace each trial.

    The edge is a site's calculation radius, or a world map's bounds. For a Raster, it is each cell
    with a value that touches a cell with none, or the raster's own border.
    """
    shape = grid.values.shape if isinstance(grid, Raster) else grid.shape
    if cells.shape != shape or cells.dtype != bool:
        raise ValueError(
            f"cells must be booleans of shape {shape}, not {cells.dtype} {cells.shape}"
        )
    if isinstance(grid, Grid):
        at_edge = cells[grid.edge_cells()]
    elif isinstance(grid, WorldGrid):
        at_edge = cells[grid.edge()]
    else:
        at_edge = cells[_edge_cells(grid)]
    return float(at_edge.mean()) if at_edge.size else 0.0


def zone_at_radius(subject: str) -> Notice:
    """The warning for a zone that is cut off. `subject` is such as "The 150 dB contour"."""
    return Notice(
        "zone-at-radius",
        f"{subject} reaches the calculation radius, and is cut off there.",
        "Raise grid.radius_km to see all of it.",
    )


def zone_at_bounds(subject: str) -> Notice:
    """As `zone_at_radius`, for a world map."""
    return Notice(
        "zone-at-bounds",
        f"{subject} reaches the edge of the map, and is cut off there.",
        "Widen grid.bounds.",
    )


def round_km2(area: float) -> float:
    """To two decimals, but a small area keeps two figures, so that it never reads as none."""
    return round(area, 2) if area >= 0.01 else float(f"{area:.2g}")


def outline_on_wgs84(outline: shapely.Geometry, crs: CRS) -> shapely.MultiPolygon:
    """An outline of cells, from the map's own CRS."""
    if outline.is_empty:
        return shapely.MultiPolygon()
    if not crs.is_geographic:
        return to_wgs84([outline], crs)[0]
    pole = full_turn(crs) / 4  # Cells that are centred on a pole reach past it.
    limits = np.array([np.inf, pole])
    rounded = shapely.transform(outline, lambda xy: xy.round(DEGREE_DECIMALS).clip(-limits, limits))
    return repair(reproject([shapely.segmentize(rounded, sphere.EDGE_DEG)], crs)[0])


def full_turn(crs: CRS) -> float:
    """360°, in the unit of a geographic CRS."""
    return round(math.tau / crs.axis_info[0].unit_conversion_factor, 6)


def _joined(shape: shapely.MultiPolygon, more: Sequence[shapely.Geometry]) -> shapely.MultiPolygon:
    return repair(shape.union(shapely.union_all(more))) if len(more) else shape


def _edge_cells(raster: Raster) -> Booleans:
    blank = np.pad(np.isnan(raster.values), 1, constant_values=True)
    if raster.crs.is_geographic:
        _close_around_earth(blank, raster.transform, full_turn(raster.crs))
    beside = blank[:, :-2] | blank[:, 1:-1] | blank[:, 2:]
    return np.asarray((beside[:-2] | beside[1:-1] | beside[2:]) & ~blank[1:-1, 1:-1])


def _close_around_earth(padded: Booleans, transform: Affine, turn: float) -> None:
    """Nothing lies beyond a pole, and the sides of a world-wide raster are neighbours."""
    height, width = np.subtract(padded.shape, 2)
    if (width + 0.01) * transform.a >= turn:
        padded[:, 0], padded[:, -1] = padded[:, -2], padded[:, 1]
    if transform.f - 0.01 * transform.e >= turn / 4:
        padded[0] = padded[1]
    if transform.f + (height + 0.01) * transform.e <= -turn / 4:
        padded[-1] = padded[-2]
