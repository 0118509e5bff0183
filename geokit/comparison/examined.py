"""The ground that two results examined. Only there can a zone be said to have lost area."""

from dataclasses import dataclass

import numpy as np
import shapely

from geokit.analysis.zones import trace_zone
from geokit.geo.polygons import area_km2, repair
from geokit.result import Notice, Result
from geokit.result.phrases import say_km2

# The layer of the ground on a map that a result could not judge.
NOT_EXAMINED = "not_examined"
NOWHERE, EVERYWHERE = (
    shapely.MultiPolygon(),
    shapely.MultiPolygon([shapely.box(-180, -90, 180, 90)]),
)
# A zone may hold a little ground that is too narrow for its raster's cells.
_LEAST_COVER = 0.9
# Cells of different sizes give one circle edges that differ by about this share of its area.
_SAME_AREA = 0.02


@dataclass(frozen=True)
class Zone:
    """A zone of one result, on WGS 84. It may be empty."""

    shape: shapely.MultiPolygon
    cut_off: bool = False


class Examined:
    """The examined areas of two results, from the cells of their rasters that have a value."""

    def __init__(self, first: Result, second: Result) -> None:
        self._results = first, second
        self._mapped = {
            name: (_mapped(first, name), _mapped(second, name))
            for name in second.rasters
            if name in first.rasters and not second.rasters[name].names
        }

    def around(self, first: Zone, second: Zone) -> list[shapely.MultiPolygon]:
        """Where each result would have found this zone, if the zone were there."""
        zones = first, second
        # The zone came from a raster that holds it. Of several, the smallest claims the least.
        holding = [areas for areas in self._mapped.values() if all(map(_holds, areas, zones))]
        if holding:
            areas = min(holding, key=lambda pair: pair[0].area + pair[1].area)
        else:
            areas = self._without_rasters(first), self._without_rasters(second)
        return [
            _less_unexamined(area, result)
            for area, result in zip(areas, self._results, strict=True)
        ]

    def warnings(self) -> list[Notice]:
        if not self._mapped:
            return []
        first, second = max(self._mapped.values(), key=lambda pair: pair[0].area + pair[1].area)
        if first.symmetric_difference(second).area <= _SAME_AREA * max(first.area, second.area):
            return []
        sizes = [say_km2(round(area_km2(each), 1)) for each in (first, second, first & second)]
        return [
            Notice(
                "compare-areas-differ",
                f"The two results examined different areas: {sizes[0]} and {sizes[1]}. Only the "
                f"{sizes[2]} that both examined is compared.",
                "Run both studies with the same grid to compare all of it.",
            )
        ]

    def _without_rasters(self, zone: Zone) -> shapely.MultiPolygon:
        """A zone that no raster holds is taken as whole, unless anything suggests a limit to it."""
        grids = [result.study.get("grid") or {} for result in self._results]
        extents = [(grid.get("radius_km"), grid.get("bounds")) for grid in grids]
        sites = [result.study.get("site") or {} for result in self._results]
        places = [(site.get("latitude"), site.get("longitude")) for site in sites]
        radius_moved = extents[0][0] is not None and places[0] != places[1]
        return NOWHERE if zone.cut_off or extents[0] != extents[1] or radius_moved else EVERYWHERE


def _mapped(result: Result, name: str) -> shapely.MultiPolygon:
    raster = result.rasters[name]
    return trace_zone(raster, ~np.isnan(raster.values)).shape


def _holds(area: shapely.MultiPolygon, zone: Zone) -> bool:
    return bool(area.intersection(zone.shape).area >= _LEAST_COVER * zone.shape.area)


def _less_unexamined(area: shapely.MultiPolygon, result: Result) -> shapely.MultiPolygon:
    if NOT_EXAMINED not in result.layers:
        return area
    return repair(area.difference(result.layers[NOT_EXAMINED].features.union_all()))
