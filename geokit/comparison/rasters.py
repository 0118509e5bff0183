"""The difference between two results' rasters."""

import math

import numpy as np

from geokit.analysis.raster_arithmetic import same_cells
from geokit.arrays import Floats
from geokit.export.warp import warp_into
from geokit.geo.plane import MEAN_RADIUS_M
from geokit.result import Notice, Raster, Result
from geokit.result.provenance import Provenance

# Far below any model's accuracy, and far above the rounding of 32 bits.
_DB_DECIMALS = 3


def raster_differences(first: Result, second: Result, provenance: Provenance) -> dict[str, Raster]:
    """The second less the first, for each raster that both have. A notice names any left out."""
    differences = {}
    for name in dict.fromkeys([*second.rasters, *first.rasters]):
        before, after = first.rasters.get(name), second.rasters.get(name)
        either = second.rasters.get(name) or first.rasters[name]
        if either.names or (before and before.names):
            reason = "its values number stations or classes, and are not a quantity"
            provenance.assume(Notice("compare-raster-of-classes", _left_out(either, reason)))
        elif before is None or after is None:
            reason = f"only the {'first' if before else 'second'} result has it"
            provenance.warn(Notice("compare-raster-unmatched", _left_out(either, reason)))
        elif before.unit != after.unit:
            units = [each.unit or "no unit" for each in (before, after)]
            reason = f"the first is in {units[0]}, and the second is in {units[1]}"
            provenance.warn(Notice("compare-units-differ", _left_out(either, reason)))
        elif np.isnan((difference := _difference(before, after, provenance)).values).all():
            reason = "no place has a value in both results"
            provenance.warn(Notice("compare-no-overlap", _left_out(either, reason)))
        else:
            differences[f"{name}_difference"] = difference
    # The figure shows the first raster, which should be one that changed.
    return dict(sorted(differences.items(), key=lambda item: not has_changed(item[1])))


def has_changed(difference: Raster) -> bool:
    return bool((np.abs(difference.values) > 0).any())


def _left_out(raster: Raster, reason: str) -> str:
    return f"There is no difference map of “{raster.title}”: {reason}."


def _difference(before: Raster, after: Raster, provenance: Provenance) -> Raster:
    grid, first, second = after, before.values, after.values
    if not same_cells(before, after):
        if _cell_m2(before) < _cell_m2(after):
            grid, second = before, _resampled(after, before)
        else:
            first = _resampled(before, after)
        provenance.warn(
            Notice(
                "compare-grids-differ",
                "The two results have different grids. The difference map uses the finer one, and "
                "small differences may come from the grids and not from the inputs.",
            )
        )
    with np.errstate(invalid="ignore"):
        values = np.where(first == second, 0, second - first)  # Equal infinities do not differ.
    unit = "percentage points" if after.unit == "%" else after.unit
    if unit.startswith("dB"):
        values, unit = values.round(_DB_DECIMALS), "dB"
    worse = "Negative" if after.harmful == "low" else "Positive"
    meaning = "a stronger signal" if after.is_wanted_signal else "more interference"
    return Raster(
        values=values,
        transform=grid.transform,
        crs=grid.crs,
        title=f"{after.title}: second less first",
        unit=unit,
        description=f"{worse} values mean {meaning} in the second result.",
        harmful=after.harmful,
        is_difference=True,
    )


def _resampled(raster: Raster, grid: Raster) -> Floats:
    """The value under the middle of each of the grid's cells. Decibels are not blended."""
    values = np.full(grid.values.shape, np.nan, raster.values.dtype)
    return warp_into(values, raster, grid.crs, grid.transform)


def _cell_m2(raster: Raster) -> float:
    """About the area of a cell in the middle row."""
    unit = raster.crs.axis_info[0].unit_conversion_factor
    area = abs(raster.transform.determinant) * unit**2
    if not raster.crs.is_geographic:
        return float(area)
    latitude = (raster.transform.f + raster.transform.e * len(raster.values) / 2) * unit
    return float(area * MEAN_RADIUS_M**2 * math.cos(latitude))
