"""A raster's zone at one level, and its contours at several."""

import math
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike

from geokit.analysis.zones import trace_zone
from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.geo.plane import WGS84
from geokit.result import Raster

_COLUMNS = {"name": str, "level": float, "area_km2": float, "cut_off": bool}


@dataclass(frozen=True)
class Threshold:
    """A level, and the side of it on which a zone lies: "below" or "above"."""

    side: str
    level: float

    @classmethod
    def either(cls, below: float | None, above: float | None) -> "Threshold":
        if (below is None) == (above is None):
            raise InputError("Give one level: either below or above.")
        return cls.checked("below", below) if above is None else cls.checked("above", above)

    @classmethod
    def checked(cls, side: str, level: Any) -> "Threshold":
        try:
            number = float(level)
        except (TypeError, ValueError):
            number = math.nan
        if math.isnan(number):
            raise InputError(f"A level must be one number, not {level!r}.")
        return cls(side, number)

    def holds(self, values: Floats) -> Booleans:
        """In 64 bits, as the methods compare: the level is not rounded to the values' 32."""
        level = np.float64(self.level)
        return values < level if self.side == "below" else values > level


def zone(raster: Raster, below: float | None, above: float | None) -> gpd.GeoDataFrame:
    return _zones(raster, [Threshold.either(below, above)])


def contours(raster: Raster, levels: ArrayLike) -> gpd.GeoDataFrame:
    side = "below" if raster.harmful == "low" else "above"
    thresholds = {Threshold.checked(side, level) for level in np.ravel(levels).tolist()}
    return _zones(raster, sorted(thresholds, key=lambda each: each.level, reverse=side == "below"))


def _zones(raster: Raster, thresholds: list[Threshold]) -> gpd.GeoDataFrame:
    rows = []
    for threshold in thresholds:
        if (cells := threshold.holds(raster.values)).any():
            traced = trace_zone(raster, cells)
            name = f"{threshold.side.capitalize()} {threshold.level:g} {raster.unit}".strip()
            rows.append((name, threshold.level, traced.area_km2, traced.cut_off, traced.shape))
    return gpd.GeoDataFrame(rows, columns=[*_COLUMNS, "geometry"], crs=WGS84).astype(_COLUMNS)
