"""The cells of a map in latitude and longitude, for areas too large for a site's plane."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS

from geokit.arrays import Booleans, Floats, Integers, finite
from geokit.errors import InputError, require_range
from geokit.geo.plane import WGS84
from geokit.geo.polygons import DEGREE_DECIMALS, repair, trace_cells
from geokit.geo.sphere import EDGE_DEG
from geokit.result import Raster

MOST_CELLS = 30_000_000
WHOLE_WORLD = (-180.0, -90.0, 180.0, 90.0)
_CELLS_DEG = (0.001, 0.002, 0.0025, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5)
_USUAL_STORED = 10_000_000


def bounds_around(latitude: Floats, longitude: Floats, margin_deg: float) -> list[float]:
    """The narrowest bounds that hold all within an angle of some places. East may pass 180."""
    south, north = float(latitude.min()) - margin_deg, float(latitude.max()) + margin_deg
    along = np.unique((longitude + 180) % 360 - 180)
    gaps = np.diff(along, append=along[0] + 360)
    aside = _aside_deg(np.abs(latitude).max(), margin_deg)
    if gaps.max() <= max(2 * aside, 1):
        return [-180, max(south, -90), 180, min(north, 90)]
    west = (float(along[(gaps.argmax() + 1) % len(along)]) - aside + 180) % 360 - 180
    return [west, south, west + 360 - float(gaps.max()) + 2 * aside, north]


def _aside_deg(latitude: float, radius_deg: float) -> float:
    """How far east and west a circle reaches: 180° if it holds a pole."""
    if abs(latitude) + radius_deg >= 90:
        return 180.0
    sine = math.sin(math.radians(radius_deg)) / math.cos(math.radians(latitude))
    return math.degrees(math.asin(min(sine, 1)))


def fitting_cell_deg(bounds: Sequence[float], finest_deg: float, most_cells: int) -> float:
    """A round size of cell. Across the antimeridian the rows are stored whole, so must be few."""
    west, south, east, north = bounds
    width, height = abs(east + 360 * (east < west) - west), abs(north - south)
    stored = 360 * (west < -180 or west + width > 180)
    least_deg = max(finest_deg, math.sqrt(height * max(width / most_cells, stored / _USUAL_STORED)))
    return next((each for each in _CELLS_DEG if each >= least_deg), _CELLS_DEG[-1])


class WorldGrid:
    """Square cells that cover `bounds`: west, south, east and north. Edges are on whole cells.

    Bounds cross the antimeridian if east is less than west, or over 180.

    Attributes:
        latitude, longitude: The centres, as a column from the north and a row from the west.
    """

    def __init__(self, *, cell_deg: float, bounds: Sequence[float] = WHOLE_WORLD) -> None:
        require_range("cell_deg", cell_deg, 0.001, 10)
        if abs(90 / cell_deg - (quarter := round(90 / cell_deg))) > 1e-6 * quarter:
            raise InputError(f"cell_deg is {cell_deg:g}. It must divide 90, as 1, 0.25 or 0.1 do.")
        west, south, east, north = bounds
        if not (-90 <= south < north <= 90 and west != east and max(abs(west), abs(east)) <= 540):
            raise InputError(
                f"bounds is {list(bounds)}. Give west, south, east and north, in degrees."
            )
        self.cell_deg, self._round = 90 / quarter, 4 * quarter
        left, bottom = (math.floor(each / self.cell_deg + 1e-6) for each in (west, south))
        right, top = (
            math.ceil(each / self.cell_deg - 1e-6) for each in (east + 360 * (east < west), north)
        )
        width = min(right - left, self._round)
        first = 0 if width == self._round else (left + 2 * quarter) % self._round
        self.shape = top - bottom, width
        # GIS programs misplace a raster that runs past 180°. One that would is stored world-wide.
        self._wraps = first + width > self._round
        if (cells := self.shape[0] * (self._round if self._wraps else width)) > MOST_CELLS:
            raise InputError(
                f"The map would have {cells:,} cells, and the limit is {MOST_CELLS:,}. Make "
                "cell_deg larger, or the bounds smaller."
            )
        self._columns = (first + np.arange(width)) % self._round
        self.longitude: Floats = (self._columns + 0.5) * self.cell_deg - 180
        self.latitude: Floats = (top - 0.5 - np.arange(self.shape[0]))[:, None] * self.cell_deg
        corner = (0 if self._wraps else first) * self.cell_deg - 180, top * self.cell_deg
        self._transform = Affine(self.cell_deg, 0, corner[0], 0, -self.cell_deg, corner[1])

    def window(
        self, latitude: float, longitude: float, radius_deg: float
    ) -> tuple[Integers, Integers]:
        """The rows and columns that hold all within an angle of a place."""
        apart_deg = np.abs((self.longitude - longitude + 180) % 360 - 180)
        return (
            np.flatnonzero(np.abs(self.latitude[:, 0] - latitude) <= radius_deg),
            np.flatnonzero(apart_deg <= _aside_deg(latitude, radius_deg)),
        )

    def edge(self) -> Booleans:
        """The cells beyond which there is more of the Earth."""
        edge = np.zeros(self.shape, bool)
        edge[:, [0, -1]] = self.shape[1] < self._round
        edge[[0, -1]] |= np.abs(self.latitude[[0, -1]]) < 90 - self.cell_deg
        return edge

    def raster(self, values: ArrayLike, **labels: Any) -> Raster:
        """Values that are not finite, such as those of no power at all, become NaN."""
        known = finite(values).astype(np.float32)
        stored = self._stored(known, np.nan)
        return Raster(values=stored, transform=self._transform, crs=CRS(WGS84), **labels)

    def trace(self, chosen: Booleans) -> shapely.MultiPolygon:
        """Exactly the chosen cells."""
        shape = trace_cells(self._stored(chosen, False), self._transform)
        rounded = shapely.transform(shape, lambda points: points.round(DEGREE_DECIMALS))
        return repair(shapely.segmentize(rounded, EDGE_DEG))

    def _stored(self, values: Any, blank: Any) -> Any:
        stored = np.full(
            (self.shape[0], self._round if self._wraps else self.shape[1]), blank, values.dtype
        )
        stored[:, self._columns if self._wraps else slice(None)] = values
        return stored
