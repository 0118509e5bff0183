"""What a world map's cells miss: the highest value, and zones narrower than a cell."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.world import WorldGrid
from geokit.interference.peak_beneath import Peak
from geokit.result import Notice
from geokit.result.provenance import Provenance

# Each mesh has this many points a side, and is this many times narrower than the one before.
_MESH_SIDE, _MESH_NARROWING = 41, 4
_FINEST_MESH_DEG = 0.002


@dataclass(frozen=True)
class Samples:
    """Values at places. NaN is no value."""

    latitude: Floats
    longitude: Floats
    values: Floats

    def where(self, chosen: Booleans) -> tuple[Floats, Floats]:
        return self.latitude[chosen], self.longitude[chosen]


def area_excesses_db(grid: WorldGrid, excess_db: Floats) -> list[float]:
    """The greatest excess in each separate area that has one, the greatest first."""
    from scipy import ndimage

    labels, _ = ndimage.label(excess_db > 0, np.ones((3, 3)))
    if grid.shape[1] * grid.cell_deg > 360 - grid.cell_deg / 2:
        # An area that crosses the antimeridian is one area.
        for west, east in zip(labels[:, 0], labels[:, -1], strict=True):
            if west and east and west != east:
                labels[labels == east] = west
    over = labels > 0
    peaks_db = np.zeros(labels.max() + 1)
    np.maximum.at(peaks_db, labels[over], excess_db[over])
    return sorted(peaks_db[peaks_db > 0].tolist(), reverse=True)


def highest_cell(grid: WorldGrid, values: Floats) -> Peak:
    row, column = np.unravel_index(np.nanargmax(values), grid.shape)
    place = float(grid.latitude[row, 0]), float(grid.longitude[column])
    return Peak(float(values[row, column]), *place)


def bounds_of(grid: WorldGrid) -> tuple[float, float, float, float]:
    """West, south, east and north of all the cells. East may pass 180."""
    half_deg, (rows, columns) = grid.cell_deg / 2, grid.shape
    west, north = float(grid.longitude[0]) - half_deg, float(grid.latitude[0, 0]) + half_deg
    return west, north - rows * grid.cell_deg, west + columns * grid.cell_deg, north


def on_map(grid: WorldGrid, latitude: ArrayLike, longitude: ArrayLike) -> Booleans:
    west, south, east, north = bounds_of(grid)
    along_deg = np.subtract(longitude, west) % 360
    return (
        (along_deg <= east - west)
        & np.greater_equal(latitude, south)
        & np.less_equal(latitude, north)
    )


def sample_around(
    level: Callable[[Floats, Floats], Floats],
    latitude: float,
    longitude: float,
    span_deg: float,
    side: int = _MESH_SIDE,
) -> Samples:
    """`level` by latitude and longitude, on ever finer meshes around the highest value so far.

    The first reaches `span_deg` each way from a place that is near the peak. Each has `side`
    points a side.
    """
    steps = np.linspace(-1, 1, side)
    east, north = np.meshgrid(steps, steps)
    meshes = []
    while True:
        y = np.clip(latitude + span_deg * north.ravel(), -90, 90)
        x = (longitude + span_deg * east.ravel() + 180) % 360 - 180
        values = level(y, x)
        meshes.append((y, x, values))
        if span_deg < _FINEST_MESH_DEG or np.isnan(values).all():
            return Samples(*np.hstack(meshes))
        highest = np.nanargmax(values)
        latitude, longitude, span_deg = y[highest], x[highest], span_deg / _MESH_NARROWING


def with_narrow_parts(
    grid: WorldGrid,
    chosen: Booleans,
    latitude: ArrayLike,
    longitude: ArrayLike,
    provenance: Provenance,
) -> Booleans:
    """A zone's cells, and those of further places that are known to be in it.

    A place adds nothing on the edge of a part that is wide enough for the cells' centres to show.
    """
    known = np.zeros(grid.shape, bool)
    latitude, longitude = np.atleast_1d(latitude, longitude)
    held = on_map(grid, latitude, longitude)
    known[cells_of(grid, latitude[held], longitude[held])] = True
    if not (known & ~chosen).any():
        return chosen
    from scipy.ndimage import binary_dilation, binary_erosion

    square = np.ones((3, 3), bool)
    missed = known & ~chosen & ~binary_dilation(binary_erosion(chosen, square), square, 2)
    if missed.sum() > 0.1 * chosen.sum():
        provenance.warn(
            Notice(
                "zone-between-cells",
                "A zone lies between the cells' centres. It is drawn as the whole cells that hold "
                "it, so its area is too large, and the rasters do not show it.",
                "Make grid.cell_deg smaller.",
            )
        )
    return chosen | missed


def cells_of(grid: WorldGrid, latitude: Floats, longitude: Floats) -> tuple[Integers, Integers]:
    """The rows and columns of places that are on the map."""
    west, _, _, north = bounds_of(grid)
    rows = ((north - latitude) / grid.cell_deg).astype(np.int64)
    columns = ((longitude - west) % 360 / grid.cell_deg).astype(np.int64)
    return np.minimum(rows, grid.shape[0] - 1), np.minimum(columns, grid.shape[1] - 1)
