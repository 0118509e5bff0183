"""Brings the arrays and georeferencing that users give into the form that exporters expect."""

from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from geokit.arrays import Floats
from geokit.errors import InputError


def as_floats(values: Any, what: str) -> Floats:
    """An array with NaN for what is masked or missing. One that is so already is not copied."""
    try:
        array = np.asanyarray(values)
        if array.dtype == object:
            import pandas as pd

            array = np.where(pd.isna(array), np.nan, array).astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype.name}.")
    floats = array.astype(np.result_type(array.dtype, np.float32), copy=False)
    return np.asarray(np.ma.filled(floats, np.nan))


def as_axis(values: Any, what: str) -> Any:
    """As `as_floats`, but a curve may also run along dates or names."""
    try:
        array = as_floats(values, what)
    except InputError:
        array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"{what} must be one row of values, but its shape is {array.shape}.")
    return array


def as_crs(crs: Any, what: str) -> CRS:
    try:
        known = crs if isinstance(crs, CRS) else CRS.from_user_input(crs)
    except CRSError:
        raise InputError(f'{what}: crs {crs!r} is not known. Write it like "EPSG:32632".') from None
    if not (known.is_projected or known.is_geographic):
        raise InputError(f'{what}: crs "{known.name}" is neither geographic nor projected.')
    return known


def north_up(values: Any, transform: Any, what: str) -> tuple[Floats, Affine]:
    """The same cells in the same places, with rows from the north and columns from the west."""
    cells = as_floats(values, f"{what}: values")
    if cells.ndim == 3 and len(cells) == 1:  # As rasterio reads a file of one band.
        cells = cells[0]
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{what}: values must be rows and columns, not of shape {cells.shape}.")
    transform = _as_affine(transform, what)
    a, b, c, d, e, f = transform[:6]
    if a == e == 0:  # Each row runs north and south.
        cells, a, e = cells.T, b, d
    elif b or d or (a > 0 > e):
        return cells, transform
    if e > 0:
        cells, e, f = cells[::-1], -e, f + e * cells.shape[0]
    if a < 0:
        cells, a, c = cells[:, ::-1], -a, c + a * cells.shape[1]
    return np.ascontiguousarray(cells), Affine(a, 0, c, 0, e, f)


def _as_affine(transform: Any, what: str) -> Affine:
    try:
        affine = transform if isinstance(transform, Affine) else Affine(*transform[:6])
        # Six numbers in GDAL's order have their zeros where rasterio has the origin and a step.
        usable = affine is transform or not (affine.c == affine.e == 0)
        usable = usable and np.isfinite(affine[:6]).all() and not affine.is_degenerate
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError(
            f"{what}: transform must be an affine.Affine with cells of some size, as rasterio "
            "gives it. For six numbers in GDAL's order, use Affine.from_gdal."
        )
    return affine
