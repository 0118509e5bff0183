"""The cells of a map: a disc around a site, in a projected CRS."""

import copy
import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.plane import WGS84, Plane, transformer_between
from geokit.geo.smooth_map import smooth_map

MOST_CELLS = 400_000_000
LARGEST_RADIUS_KM = 2000.0
# In another CRS, cells are placed exactly at this spacing and linearly between, within centimetres.
_LATTICE_M, _FIT_ERROR_M = 1000.0, 0.001


class Grid:
    """Square cells whose centres are within `radius_km` of a site.

    By default the CRS is azimuthal equidistant on the site, which is the middle cell's centre.
    In any other, cell edges fall on multiples of `cell_m`.

    Attributes:
        crs, transform, shape: As rasterio has them; the first row is the northernmost.
    """

    def __init__(
        self,
        *,
        latitude: float,
        longitude: float,
        radius_km: float,
        cell_m: float,
        crs: str | int | None = None,
    ) -> None:
        require_range("radius_km", radius_km, 0.01, LARGEST_RADIUS_KM)
        require_range("cell_m", cell_m, 1, radius_km * 1000 / 2)
        self.plane = Plane(latitude=latitude, longitude=longitude)
        self.radius_m = radius_km * 1000
        self.cell_m = cell_m
        self._own_plane = crs is None
        if crs is None:
            self.crs = self.plane.crs
            side = 2 * int(self.radius_m / cell_m + 1e-9) + 1
            self.shape = (side, side)
            self.transform = Affine(cell_m, 0, -side * cell_m / 2, 0, -cell_m, side * cell_m / 2)
        else:
            self.crs = _projected_crs(crs)
            self.shape, self.transform = self._cover()
        cells = math.prod(self.shape)
        if cells > MOST_CELLS:
            raise InputError(
                f"The map would have {cells:,} cells, and the limit is {MOST_CELLS:,}. Make cell_m "
                f"{math.ceil(cell_m * math.sqrt(cells / MOST_CELLS)) + 1} or more, or radius_km "
                "smaller."
            )

    def offsets_m(self, rows: Integers, columns: Integers) -> tuple[Floats, Floats]:
        """Metres east and north of the site, in its plane, of cell centres."""
        if self._own_plane:
            middle = self.shape[0] // 2
            east, north = (columns - middle) * self.cell_m, (middle - rows) * self.cell_m
            return east.astype(float, copy=False), north.astype(float, copy=False)
        stride, by_row = self._lattice
        knot, step = np.divmod(columns, stride)
        before = by_row[rows, knot]
        offset = before + (by_row[rows, knot + 1] - before) * (step / stride)
        return offset.real, offset.imag

    def cell_area_km2(self, rows: Integers, columns: Integers) -> Floats:
        """On the ground. In a CRS such as Web Mercator, that is far from `cell_m` squared."""
        here = self.offsets_m(rows, columns)
        east, north = np.subtract(self.offsets_m(rows, np.abs(columns - 1)), here)
        down_east, down_north = np.subtract(self.offsets_m(np.abs(rows - 1), columns), here)
        return np.asarray(np.abs(east * down_north - north * down_east) / 1e6)

    def cells_at(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Integers, Integers]:
        """The rows and columns of the cells that hold places, which must be on the map."""
        if self._own_plane:
            x, y = self.plane.to_metres(longitude, latitude)
        else:
            x, y = self._from_degrees.transform(np.asarray(longitude), np.asarray(latitude))
        columns, rows = apply(~self.transform, x, y)
        return np.floor(rows).astype(np.int64), np.floor(columns).astype(np.int64)

    def cells_at_offsets(self, east_m: Floats, north_m: Floats) -> tuple[Integers, Integers]:
        """As `cells_at`, for places in the site's plane."""
        if not self._own_plane:
            return self.cells_at(*self.plane.to_degrees(east_m, north_m))
        columns, rows = apply(~self.transform, east_m, north_m)
        return np.floor(rows).astype(np.int64), np.floor(columns).astype(np.int64)

    def subdivided(self, count: int) -> "Grid":
        """The same map with `count` cells to a side of each. An odd count keeps their centres."""
        fine = copy.copy(self)
        for cached in ("_lattice", "inner_radius_m"):
            vars(fine).pop(cached, None)
        a, _, west, _, e, north = self.transform[:6]
        fine.transform = Affine(a / count, 0, west, 0, e / count, north)
        fine.cell_m, fine.shape = (
            self.cell_m / count,
            (count * self.shape[0], count * self.shape[1]),
        )
        return fine

    def from_plane(self, shape: shapely.Geometry) -> shapely.Geometry:
        """A shape in the site's plane, in the grid's CRS."""
        if self._own_plane:
            return shape

        def project(east_m: Floats, north_m: Floats) -> Any:
            return self._from_degrees.transform(*self.plane.to_degrees(east_m, north_m))

        return shapely.transform(shape.segmentize(_LATTICE_M), project, interleaved=False)

    @cached_property
    def inner_radius_m(self) -> float:
        """Any place this near the site is in a cell that has a value."""
        rows, columns = self.cells_at(*self.plane.circle_points(0.9 * self.radius_m))
        east, north = self.offsets_m(rows, columns)
        diagonal = self.offsets_m(np.maximum(rows - 1, 0), np.maximum(columns - 1, 0))
        return self.radius_m - 0.6 * float(np.hypot(diagonal[0] - east, diagonal[1] - north).max())

    def edge_cells(self) -> tuple[Integers, Integers]:
        """The rows and columns of the outermost cells that have a value, evenly by azimuth."""
        count = math.ceil(4 * math.pi * self.radius_m / self.cell_m)
        return self.cells_at(
            *self.plane.travel(np.arange(count) * 360 / count, self.inner_radius_m)
        )

    @property
    def _from_degrees(self) -> Transformer:
        return transformer_between(WGS84, self.crs)

    def _cover(self) -> tuple[tuple[int, int], Affine]:
        cell = self.cell_m / self.crs.axis_info[0].unit_conversion_factor
        x, y = self._from_degrees.transform(*self.plane.circle_points(self.radius_m))
        # Where a CRS tears or is far from home, the disc comes out many times too large.
        if not np.isfinite(x + y).all() or np.ptp(x) / cell > 12 * self.radius_m / self.cell_m:
            raise InputError(
                f'crs "{self.crs.name}" cannot hold the map around this site. Choose a CRS made '
                "for the area, or leave crs out."
            )
        west, east = math.floor(x.min() / cell), math.ceil(x.max() / cell)
        south, north = math.floor(y.min() / cell), math.ceil(y.max() / cell)
        return (north - south, east - west), Affine(cell, 0, west * cell, 0, -cell, north * cell)

    @cached_property
    def _lattice(self) -> tuple[int, np.ndarray[Any, Any]]:
        """A stride, and the offsets as east + j north for each row and each such column."""
        stride = max(1, int(_LATTICE_M / self.cell_m))
        rows, columns = (np.arange(0, size + stride, stride) + 0.5 for size in self.shape)
        middle = max(rows[-1], columns[-1]) / 2

        def exact(across: Floats, down: Floats) -> tuple[Floats, Floats]:
            x, y = apply(self.transform, across + middle, down + middle)
            return self.plane.to_metres(*self._from_degrees.transform(x, y, direction="INVERSE"))

        to_plane = smooth_map(exact, middle, _FIT_ERROR_M)
        east, north = to_plane(*np.meshgrid(columns - middle, rows - middle))
        knot, step = np.divmod(np.arange(self.shape[0]), stride)
        knots = east + 1j * north
        return stride, knots[knot] + np.diff(knots, axis=0)[knot] * (step / stride)[:, None]


def apply(transform: Affine, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """An affine transform of arrays, whichever operator the installed `affine` wants for it."""
    a, b, c, d, e, f = transform[:6]
    x, y = np.asarray(x), np.asarray(y)
    return a * x + b * y + c, d * x + e * y + f


def parse_crs(name: str | int) -> CRS:
    try:
        return CRS.from_user_input(name)
    except CRSError:
        raise InputError(f'crs "{name}" is not known. Write it like "EPSG:32632".') from None


def _projected_crs(name: str | int) -> CRS:
    crs = parse_crs(name)
    if not crs.is_projected:
        raise InputError(
            f'crs "{name}" is not a projection, so its cells cannot be cell_m wide. Use a '
            'projected CRS, such as the UTM zone "EPSG:32632", or leave crs out.'
        )
    return crs
