"""A value for each cell of a map, or of the sky."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    import xarray as xr
    from affine import Affine
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike, DTypeLike, NDArray
    from pyproj import CRS

    from geokit.arrays import Floats
    from geokit.result.notices import Notice


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """Values to be shown in colours.

    Attributes:
        harmful: Which end of the scale means more interference, and is drawn darkest.
        marks: Levels worth showing on the scale, by name.
        names: If the values are no quantity but number some things from 1, what each is called.
        is_difference: Whether it is one map less another, and is drawn in classes around zero.
        is_wanted_signal: Whether it is a service's own signal. Its high end is drawn darkest, but
            a picture of fewer cells keeps the lowest values, so that no gap in coverage is lost.
    """

    values: Floats = field(repr=False)
    title: str
    unit: str
    description: str = ""
    harmful: Literal["low", "high"] = "high"
    marks: dict[str, float] = field(default_factory=dict)
    names: tuple[str, ...] = field(default=(), repr=False)
    is_difference: bool = field(default=False, repr=False)
    is_wanted_signal: bool = field(default=False, repr=False)

    @property
    def worst_end(self) -> Literal["low", "high"]:
        return "low" if self.is_wanted_signal else self.harmful

    @property
    def label(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title

    @property
    def is_margin(self) -> bool:
        """Whether it is in dB, fails when low, and is marked at 0. Maps then draw it in classes."""
        return self.unit == "dB" and self.harmful == "low" and 0 in self.marks.values()


@dataclass(frozen=True, kw_only=True)
class Raster(Quantity):
    """A map with a value for each cell.

    It takes +, -, * and / with a number, an array, or a Raster on the same cells. The result has no
    unit and no marks: `dataclasses.replace` gives it new ones.

    Attributes:
        values: Floats, north row first, with NaN where there is none. Lists, integers and masked
            arrays are converted, and rows that run from the south are turned over.
        transform, crs: As rasterio has them. The CRS may be given as a string or an EPSG code.
        warnings, assumptions: Those of `level_map` or `margin_map`. A study's are in its Result.
        worst_values: From those two functions, an estimate of each value with the stations that are
            beyond their calculation radius counted too.
    """

    transform: Affine = field(repr=False)
    crs: CRS = field(repr=False)
    warnings: list[Notice] = field(default_factory=list, repr=False)
    assumptions: list[Notice] = field(default_factory=list, repr=False)
    worst_values: Floats | None = field(default=None, repr=False)

    # With this, an array or a NumPy number on the left of an operator leaves the work to us.
    __array_priority__ = 1000

    def __post_init__(self) -> None:
        from geokit.result.conform import as_crs, north_up

        what = f'The raster "{self.title}"'
        values, transform = north_up(self.values, self.transform, what)
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "transform", transform)
        object.__setattr__(self, "crs", as_crs(self.crs, what))
        object.__setattr__(self, "marks", {key: float(at) for key, at in self.marks.items()})

    def zone(self, *, below: float | None = None, above: float | None = None) -> gpd.GeoDataFrame:
        """Exactly the cells that are below a level, or above one, as one row on WGS 84.

        The columns are `name`, `level`, `area_km2` and `cut_off`, which is True if the zone reaches
        the edge of the calculated area. If there is no such cell, there is no row.
        """
        from geokit.analysis.raster_zones import zone

        return zone(self, below, above)

    def contours(self, levels: ArrayLike) -> gpd.GeoDataFrame:
        """The `zone` on the `harmful` side of each level, from the largest to the smallest."""
        from geokit.analysis.raster_zones import contours

        return contours(self, levels)

    def sample(self, points: gpd.GeoDataFrame | gpd.GeoSeries) -> pd.Series:
        """The value of the cell that holds each point, or NaN. The points may be in any CRS."""
        from geokit.analysis.raster_statistics import sample

        return sample(self, points)

    def summarise(
        self,
        polygons: gpd.GeoDataFrame | gpd.GeoSeries,
        *,
        below: float | None = None,
        above: float | None = None,
    ) -> gpd.GeoDataFrame:
        """The polygons, with their `area_km2`, `min`, `max`, `mean` and `no_value_percent`.

        Each cell counts by the area that it shares with the polygon. The mean of decibels is that
        of the decibels, not of the powers. With a level, there are also `zone_km2`, `zone_percent`
        and `status`, which is "in zone", "clear" or "not assessed". Only a polygon that has a
        value everywhere can be clear, and only if `worst_values` leave it clear too.
        """
        from geokit.analysis.raster_statistics import summarise

        return summarise(self, polygons, below, above)

    def to_xarray(self) -> xr.DataArray:
        """A copy with its CRS and transform, as rioxarray has them. It needs the extra "xarray"."""
        from geokit.export.raster_views import to_xarray

        return to_xarray(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw it in its own CRS with a colour bar, on new matplotlib axes or on `ax`."""
        from geokit.export.raster_views import plot

        return plot(self, ax)

    def explore(self) -> folium.Map:
        """A web map of this raster alone, which works offline. A notebook shows it."""
        from geokit.export.raster_views import explore

        return explore(self)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        import numpy as np

        return np.array(self.values, dtype=dtype, copy=copy)

    def __add__(self, other: Raster | ArrayLike) -> Raster:
        return _combine(self, "+", other)

    def __radd__(self, other: ArrayLike) -> Raster:
        return _combine(other, "+", self)

    def __sub__(self, other: Raster | ArrayLike) -> Raster:
        return _combine(self, "−", other)

    def __rsub__(self, other: ArrayLike) -> Raster:
        return _combine(other, "−", self)

    def __mul__(self, other: Raster | ArrayLike) -> Raster:
        return _combine(self, "×", other)

    def __rmul__(self, other: ArrayLike) -> Raster:
        return _combine(other, "×", self)

    def __truediv__(self, other: Raster | ArrayLike) -> Raster:
        return _combine(self, "/", other)

    def __rtruediv__(self, other: ArrayLike) -> Raster:
        return _combine(other, "/", self)

    def __neg__(self) -> Raster:
        return _combine(-1, "×", self)


def _combine(left: Raster | ArrayLike, sign: str, right: Raster | ArrayLike) -> Raster:
    from geokit.analysis.raster_arithmetic import combine

    return combine(left, sign, right)


@dataclass(frozen=True, kw_only=True)
class Sky(Quantity):
    """A value for each cell of the sky over a place, which `description` names.

    Attributes:
        azimuth_deg, elevation_deg: The cells' lower edges, and then their upper ones: (2, cells).
    """

    azimuth_deg: Floats = field(repr=False)
    elevation_deg: Floats = field(repr=False)
