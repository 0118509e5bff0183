"""Sums, differences, products and quotients of rasters, cell by cell."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geokit.errors import InputError
from geokit.geo.grid import apply
from geokit.result import Raster
from geokit.result.conform import as_floats

_OPERATIONS = {"+": np.add, "−": np.subtract, "×": np.multiply, "/": np.divide}
# How far apart, in cells, the corners of two rasters may be through rounding.
_SAME_PLACE = 1e-6


def combine(left: Raster | ArrayLike, sign: str, right: Raster | ArrayLike) -> Raster:
    """One side at least is a Raster.

    The unit is dropped, because a number has none to go by: 30 − loss may be in dBW, dBm or dB.
    """
    model = next(each for each in (left, right) if isinstance(each, Raster))
    first, second = _values(left, model), _values(right, model)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        values = _OPERATIONS[sign](first, second)
    # With each side, whether the result rises as that side moves to its harmful end.
    slopes = _slopes(first, sign, second)
    trends = {
        slope if side.harmful == "high" else -slope
        for side, slope in zip((left, right), slopes, strict=True)
        if isinstance(side, Raster)
    }
    rasters = [side for side in (left, right) if isinstance(side, Raster)]
    worst = None
    if any(each.worst_values is not None for each in rasters):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            worst = _OPERATIONS[sign](_worst(left, first), _worst(right, second))
        if trends not in ({1}, {-1}):  # The two sides' errors may cancel, or add.
            worst = np.where(worst == values, worst, np.nan)
    return Raster(
        values=values,
        transform=model.transform,
        crs=model.crs,
        title=f"{_name(left)} {sign} {_name(right)}",
        unit="",
        harmful="low" if trends == {-1} else "high",
        warnings=list(dict.fromkeys(notice for each in rasters for notice in each.warnings)),
        assumptions=list(dict.fromkeys(notice for each in rasters for notice in each.assumptions)),
        worst_values=worst,
    )


def _worst(side: Raster | ArrayLike, values: Any) -> Any:
    if isinstance(side, Raster) and side.worst_values is not None:
        return side.worst_values
    return values


def _values(side: Raster | ArrayLike, model: Raster) -> Any:
    if isinstance(side, Raster):
        _require_same_cells(side, model)
        return side.values
    values = as_floats(side, "What is combined with a raster")
    if values.ndim == 0:
        return float(values)  # A plain number does not double the size of 32-bit values.
    height, width = model.values.shape
    if values.shape not in ((height, width), (height, 1), (1, width)):
        raise InputError(
            f'An array of shape {values.shape} does not fit the raster "{model.title}", which has '
            f"{height} rows and {width} columns."
        )
    return values


def same_cells(raster: Raster, model: Raster) -> bool:
    return not _how_cells_differ(raster, model)


def _require_same_cells(raster: Raster, model: Raster) -> None:
    if difference := _how_cells_differ(raster, model):
        raise InputError(
            f'"{model.title}" and "{raster.title}" are not on the same cells: {difference}. '
            "Calculate both on one grid, or resample one with to_xarray().rio.reproject_match."
        )


def _how_cells_differ(raster: Raster, model: Raster) -> str:
    height, width = model.values.shape
    corners = np.array([[0, width, 0], [0, 0, height]])
    shift = apply(~model.transform, *apply(raster.transform, *corners)) - corners
    if not raster.crs.equals(model.crs, ignore_axis_order=True):
        return "their CRSs differ"
    if raster.values.shape != model.values.shape:
        return f"their shapes are {model.values.shape} and {raster.values.shape}"
    return "their cells differ in size or position" if np.abs(shift).max() > _SAME_PLACE else ""


def _slopes(first: Any, sign: str, second: Any) -> tuple[int, int]:
    """1 if the result rises with a side in every cell, −1 if it falls, and otherwise 0."""
    if sign == "+":
        return 1, 1
    if sign == "−":
        return 1, -1
    if sign == "×":
        return _sign(second), _sign(first)
    # A quotient jumps where its divisor passes zero.
    return _sign(second), -_sign(first) if _sign(second) else 0


def _sign(values: Any) -> int:
    return int(np.any(values > 0)) - int(np.any(values < 0))


def _name(side: Raster | ArrayLike) -> str:
    if isinstance(side, Raster):
        is_formula = any(f" {sign} " in side.title for sign in _OPERATIONS)
        return f"({side.title})" if is_formula else side.title
    return "array" if np.ndim(side) else f"{np.asarray(side, float):g}".replace("-", "−")
