"""A result, with all that its pictures share. Each part is worked out when first needed."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.export import style
from geokit.export.backdrop import Backdrop
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, Plane, transformer_between
from geokit.result import Layer, Raster, Result

_LEAST_HALF_WIDTH_M = 1000.0


class Drawing:
    def __init__(self, result: Result) -> None:
        self.result = result

    @cached_property
    def site(self) -> Plane | None:
        """The one station of the layer `site`, from which distances and bearings are measured."""
        layer = self.result.layers.get("site")
        if layer is None or len(layer.features) != 1:
            return None
        point = layer.features.geometry.iloc[0]
        return Plane(latitude=point.y, longitude=point.x)

    @cached_property
    def plane(self) -> Plane:
        """The plane in which the maps are laid out."""
        if self.site is not None:
            return self.site
        for raster in self.result.rasters.values():
            return middle_of(raster)
        shapes = [layer.features.geometry.to_numpy() for layer in self.layers.values()]
        longitude, latitude = shapely.get_coordinates(np.concatenate(shapes or [[]])).T
        return Plane.amid(longitude, latitude) if len(latitude) else Plane(latitude=0, longitude=0)

    @cached_property
    def layers(self) -> dict[str, Layer]:
        """The layers that have features, from the bottom to the top."""
        filled = [item for item in self.result.layers.items() if len(item[1].features)]
        return dict(sorted(filled, key=lambda item: style.drawing_rank(item[1])))

    @cached_property
    def symbols(self) -> dict[str, style.Symbols]:
        return style.symbols_for(self.result.layers)

    @cached_property
    def scales(self) -> dict[str, style.Scale]:
        return {name: style.scale_for(raster) for name, raster in self.result.rasters.items()}

    @cached_property
    def reach_m(self) -> float:
        """How far from the plane's middle anything lies, to the east, west, north or south."""
        return max([_LEAST_HALF_WIDTH_M, self._raster_reach_m, *np.abs(self._feature_bounds_m)])

    @cached_property
    def view_m(self) -> tuple[float, float, float]:
        """The square that a map opens on: its middle's east and north, and half its side.

        It closes in on the zones, if there are any; otherwise it shows everything.
        """
        if not any(layer.kind == "zone" and layer.visible for layer in self.layers.values()):
            return 0.0, 0.0, 1.03 * self.reach_m
        west, south, east, north = self._feature_bounds_m
        half_m = max(east - west, north - south, 2 * _LEAST_HALF_WIDTH_M) / 2
        return (west + east) / 2, (south + north) / 2, 1.12 * half_m

    @cached_property
    def backdrop(self) -> Backdrop:
        return Backdrop(self.plane, self.reach_m, self.result.relief)

    @cached_property
    def credits(self) -> list[str]:
        return list(dict.fromkeys([*self.result.credits, *Backdrop.credits]))

    @cached_property
    def curve_pictures(self) -> dict[str, bytes]:
        """Each curve as a PNG."""
        from geokit.export.figures.curves import draw_curve

        return {name: draw_curve(curve) for name, curve in self.result.curves.items()}

    @cached_property
    def _raster_reach_m(self) -> float:
        reaches = [0.0]
        for raster in self.result.rasters.values():
            height, width = raster.values.shape
            columns, rows = np.array([0, 1, 0.5, 0.5]) * width, np.array([0.5, 0.5, 0, 1]) * height
            reaches += list(np.hypot(*self.plane.to_metres(*degrees_of(raster, columns, rows))))
        return float(max(reaches))

    @cached_property
    def _feature_bounds_m(self) -> tuple[float, ...]:
        """West, south, east and north of the layers that a map opens with."""
        shapes = [
            each.features.geometry.to_numpy() for each in self.layers.values() if each.visible
        ]
        points = shapely.get_coordinates(np.concatenate(shapes or [[]]))
        if not len(points):
            return 0, 0, 0, 0
        east, north = self.plane.to_metres(*points.T)
        return float(east.min()), float(north.min()), float(east.max()), float(north.max())


def degrees_of(raster: Raster, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of places on a raster, counted from its outer corner."""
    to_degrees = transformer_between(raster.crs, WGS84)
    return to_degrees.transform(*apply(raster.transform, columns, rows))


def middle_of(raster: Raster) -> Plane:
    height, width = raster.values.shape
    longitude, latitude = degrees_of(raster, width / 2, height / 2)
    return Plane(latitude=float(latitude), longitude=(float(longitude) + 180) % 360 - 180)
