"""Reads rasters at evenly spaced points along lines over the Earth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.compiled import helper, kernel
from geokit.geo.plane import MEAN_RADIUS_M, Plane
from geokit.terrain.mosaic import Mosaic
from geokit.terrain.profile import Rays

POSITION_ERROR_M = 1.0
# Rays with fewer steps than this get every point exactly.
SHORT_RAY_STEPS = 16
# For a site that borrows another's terrain, and may have only these paths.
_KNOTS_WORTH_A_FIT = 2000


@dataclass(frozen=True)
class Lines:
    """Lines whose every `stride`-th point is a knot; the rest are interpolated.

    To place each point would cost as much as the whole sweep.

    Attributes:
        x, y: The knots' longitudes and latitudes or, with a `plane`, metres east and north in it.
        reach_m: With a `plane`, no knot is further from its middle along either axis.
    """

    x: Floats
    y: Floats
    stride: int
    last: Integers
    plane: Plane | None = None
    reach_m: float = 0.0

    @classmethod
    def along_rays(cls, plane: Plane, radius_m: float, rays: Rays) -> "Lines":
        longest = int(rays.last.max())
        stride = 1 if longest < SHORT_RAY_STEPS else _stride(plane, radius_m, rays.step_m.max())
        along_m = rays.step_m[:, None] * (np.arange(longest // stride + 2) * stride)
        azimuth = np.radians(rays.azimuth_deg[:, None])
        # A ray's last knot may lie beyond its end. The knots after that are never read.
        reach_m = radius_m + (stride + 1) * float(rays.step_m.max())
        knots_m = along_m * np.sin(azimuth), along_m * np.cos(azimuth)
        return cls(*knots_m, stride, rays.last, plane, reach_m)

    @classmethod
    def across_square(cls, plane: Plane, side: int, pixel_m: float) -> "Lines":
        """The rows, from the north, of a square raster in the plane, centred on the site."""
        stride = _stride(plane, side * pixel_m / math.sqrt(2), pixel_m, pixel_m / 20)
        east = (np.arange((side - 1) // stride + 2) * stride + 0.5 - side / 2) * pixel_m
        north = (side / 2 - 0.5 - np.arange(side)) * pixel_m
        reach_m = (side / 2 + stride) * pixel_m
        return cls(*np.meshgrid(east, north), stride, np.full(side, side - 1), plane, reach_m)

    def read(self, mosaics: Sequence[Mosaic], *, smooth: bool) -> Floats:
        """Each point's value from the first mosaic that has one, or else NaN.

        Values are interpolated between pixels if `smooth`, or else those of the nearest pixel.
        """
        values = np.full((len(self.last), int(self.last.max()) + 1), np.nan)
        last = np.ascontiguousarray(self.last, np.int64)
        for mosaic in mosaics:
            columns, rows = self._pixels(mosaic)
            _fill_gaps(mosaic.values, columns, rows, self.stride, last, smooth, values)
        return values

    def _pixels(self, mosaic: Mosaic) -> tuple[Floats, Floats]:
        if self.plane is None:
            return mosaic.pixels(self.x, self.y)
        if self.plane != mosaic.plane and self.x.size < _KNOTS_WORTH_A_FIT:
            return mosaic.pixels(*self.plane.to_degrees(self.x, self.y))
        return mosaic.from_plane(self.plane, self.reach_m)(self.x, self.y)


def _stride(plane: Plane, radius_m: float, step_m: float, error_m: float = POSITION_ERROR_M) -> int:
    """Points between knots. Drawn in degrees, a geodesic curves by up to 1.2 tan(latitude)/R."""
    poleward = math.radians(abs(plane.latitude)) + 1.01 * radius_m / MEAN_RADIUS_M
    curvature = (0.5 + 1.2 * math.tan(min(poleward, math.pi / 2))) / MEAN_RADIUS_M
    return max(1, int(math.sqrt(8 * error_m / curvature) / step_m))


@kernel
def _fill_gaps(
    raster: Floats,
    columns: Floats,
    rows: Floats,
    stride: int,
    last: Integers,
    smooth: bool,
    values: Floats,
) -> None:
    height, width = raster.shape
    for line in range(len(last)):
        for knot in range(last[line] // stride + 1):
            x_0, y_0, first = columns[line, knot], rows[line, knot], knot * stride
            dx = (columns[line, knot + 1] - x_0) / stride if stride > 1 else 0.0
            dy = (rows[line, knot + 1] - y_0) / stride if stride > 1 else 0.0
            count = min(stride, last[line] + 1 - first)
            x_1, y_1 = x_0 + count * dx, y_0 + count * dy
            inner = 1 <= x_0 < width - 1 and 1 <= x_1 < width - 1
            inner = inner and 1 <= y_0 < height - 1 and 1 <= y_1 < height - 1
            stretch = values[line, first : first + count]
            if smooth and inner and _fill_inner(raster, x_0, y_0, dx, dy, stretch):
                continue
            for offset in range(count):
                x, y = x_0 + offset * dx, y_0 + offset * dy
                if math.isnan(values[line, first + offset]) and 0 <= x < width and 0 <= y < height:
                    value = _bilinear(raster, x, y) if smooth else math.nan
                    if math.isnan(value):  # Beside a gap, a pixel keeps its own value to its edge.
                        value = raster[int(y), int(x)]
                    values[line, first + offset] = value


@helper
def _fill_inner(raster: Floats, x_0: float, y_0: float, dx: float, dy: float, out: Floats) -> bool:
    """The usual stretch, clear of the raster's edges. Returns whether it left no gap."""
    total = 0.0
    for offset in range(len(out)):
        # A pixel's value stands at its centre. Unsigned indices need no test for wrapping.
        x, y = x_0 + offset * dx - 0.5, y_0 + offset * dy - 0.5
        left, top = np.uint32(x), np.uint32(y)
        value = _blend(raster, left, np.uint32(left + 1), top, np.uint32(top + 1), x, y)
        out[offset] = value if math.isnan(out[offset]) else out[offset]
        total += value
    return not math.isnan(total)


@helper
def _bilinear(raster: Floats, x: float, y: float) -> float:
    x, y = max(x - 0.5, 0.0), max(y - 0.5, 0.0)
    left, top = np.uint32(x), np.uint32(y)
    right, bottom = min(left + 1, raster.shape[1] - 1), min(top + 1, raster.shape[0] - 1)
    return _blend(raster, left, np.uint32(right), top, np.uint32(bottom), x, y)


@helper
def _blend(
    raster: Floats, left: Any, right: Any, top: Any, bottom: Any, x: float, y: float
) -> float:
    across = x - left
    upper = raster[top, left] + (raster[top, right] - raster[top, left]) * across
    lower = raster[bottom, left] + (raster[bottom, right] - raster[bottom, left]) * across
    return float(upper + (lower - upper) * (y - top))
