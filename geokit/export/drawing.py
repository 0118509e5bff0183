"""A result, with all that its pictures share. Each part is worked out when first needed."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import cast

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geokit.arrays import Floats
from geokit.export import style
from geokit.export.backdrop import Backdrop
from geokit.export.symbols import Symbols, drawing_rank, symbols_for
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, Plane, transformer_between
from geokit.result import Layer, Raster, Result

_LEAST_HALF_WIDTH_M = 1000.0
# Further than this from the middle, a plane distorts too much, and the whole world is drawn.
_WIDEST_PLANE_M = 5_500_000.0


class Drawing:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._bounds_m: dict[Plane, tuple[float, ...]] = {}

    @cached_property
    def site(self) -> Plane | None:
        """The one station of the layer `site`, from which distances and bearings are measured."""
        layer = self.layers.get("site")
        if layer is None or len(layer.features) != 1:
            return None
        point = layer.features.geometry.iloc[0]
        return Plane(latitude=point.y, longitude=point.x)

    @cached_property
    def plane(self) -> Plane:
        """The plane in which the maps are laid out, unless they show the `whole_world`."""
        return Plane(latitude=0, longitude=0) if self.whole_world else self._nearest_plane

    @cached_property
    def whole_world(self) -> bool:
        return self.empty or self._reach_in(self._nearest_plane) > _WIDEST_PLANE_M

    @property
    def empty(self) -> bool:
        """Whether the result has nothing to put on a map."""
        return not (self.layers or self.result.rasters)

    @cached_property
    def layers(self) -> dict[str, Layer]:
        """The layers that have anything to draw, with only that, from the bottom to the top."""
        filled = [
            (name, replace(layer, features=layer.features[located]))
            for name, layer in self.result.layers.items()
            if (located := is_located(layer.features)).any()
        ]
        return dict(sorted(filled, key=lambda item: drawing_rank(item[1])))

    @cached_property
    def symbols(self) -> dict[str, Symbols]:
        drawn = {name: self.layers[name] for name in self.result.layers if name in self.layers}
        return symbols_for(drawn, over_heatmap=bool(self.result.rasters))

    @cached_property
    def scales(self) -> dict[str, style.Scale]:
        return {name: style.scale_for(raster) for name, raster in self.result.rasters.items()}

    @cached_property
    def reach_m(self) -> float:
        """How far from the plane's middle anything lies, to the east, west, north or south."""
        return 20_000_000.0 if self.whole_world else self._reach_in(self.plane)

    @property
    def whole_view_m(self) -> tuple[float, float, float]:
        """As `view_m`, for a square that holds everything."""
        return 0.0, 0.0, 1.03 * self.reach_m

    @cached_property
    def view_m(self) -> tuple[float, float, float]:
        """The square that a map opens on: its middle's east and north, and half its side.

        It closes in on the zones, if there are any; otherwise it shows everything.
        """
        zoned = any(layer.kind == "zone" and layer.visible for layer in self.layers.values())
        if self.whole_world or not zoned:
            return self.whole_view_m
        west, south, east, north = self._feature_bounds_m(self.plane)
        half_m = max(east - west, north - south, 2 * _LEAST_HALF_WIDTH_M) / 2
        return (west + east) / 2, (south + north) / 2, 1.12 * half_m

    @cached_property
    def backdrop(self) -> Backdrop:
        return Backdrop(self.plane, self.reach_m, self.result.relief, self.whole_world)

    @cached_property
    def credits(self) -> list[str]:
        return list(dict.fromkeys([*self.result.credits, *Backdrop.credits]))

    @cached_property
    def pictures(self) -> dict[str, bytes]:
        """Each sky and each curve as a PNG."""
        from geokit.export.figures.curves import draw_curve
        from geokit.export.figures.sky import draw_sky

        skies = {name: draw_sky(sky) for name, sky in self.result.skies.items()}
        return skies | {name: draw_curve(curve) for name, curve in self.result.curves.items()}

    @cached_property
    def _nearest_plane(self) -> Plane:
        if self.site is not None:
            return self.site
        if self.result.rasters:
            raster = next(iter(self.result.rasters.values()))
            return Plane.amid(*_extent(raster)) if raster.crs.is_geographic else middle_of(raster)
        # Points crowd where a shape is intricate or near a pole, so each square counts once.
        places = _points(self.layers.values())
        _, firsts = np.unique(np.floor(places), axis=0, return_index=True)
        return Plane.amid(*(places if len(firsts) < 50 else places[firsts]).T)

    def _reach_in(self, plane: Plane) -> float:
        reaches = [_LEAST_HALF_WIDTH_M, *np.abs(self._feature_bounds_m(plane))]
        reaches += [
            np.abs(plane.to_metres(*_extent(each))).max() for each in self.result.rasters.values()
        ]
        return float(max(reaches))

    def _feature_bounds_m(self, plane: Plane) -> tuple[float, ...]:
        """West, south, east and north of the layers that a map opens with."""
        if plane not in self._bounds_m:
            points = _points(each for each in self.layers.values() if each.visible)
            east, north = plane.to_metres(*points.T) if len(points) else np.zeros((2, 1))
            edges = east.min(), north.min(), east.max(), north.max()
            self._bounds_m[plane] = tuple(map(float, edges))
        return self._bounds_m[plane]


def is_located(features: gpd.GeoDataFrame) -> NDArray[np.bool_]:
    """Which features have a shape that is neither missing nor empty."""
    return np.asarray(shapely.get_num_coordinates(features.geometry.to_numpy()) > 0)


def _points(layers: Iterable[Layer]) -> Floats:
    shapes = [layer.features.geometry.to_numpy() for layer in layers]
    return cast(Floats, shapely.get_coordinates(np.concatenate(shapes or [[]])))


def _extent(raster: Raster) -> tuple[Floats, Floats]:
    """Longitudes and latitudes that span a raster. One in degrees may be mostly blank."""
    height, width = raster.values.shape
    if not raster.crs.is_geographic:
        return degrees_of(
            raster, np.array([0, 1, 0.5, 0.5]) * width, np.array([0.5, 0.5, 0, 1]) * height
        )
    known = np.isfinite(raster.values)
    rows, columns = np.nonzero(known if known.any() else ~known)
    some = np.linspace(0, len(rows) - 1, 20_000).astype(int)
    return apply(raster.transform, columns[some] + 0.5, rows[some] + 0.5)


def degrees_of(raster: Raster, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of places on a raster, counted from its outer corner."""
    to_degrees = transformer_between(raster.crs, WGS84)
    return to_degrees.transform(*apply(raster.transform, columns, rows))


def middle_of(raster: Raster) -> Plane:
    height, width = raster.values.shape
    longitude, latitude = degrees_of(raster, width / 2, height / 2)
    return Plane(latitude=float(latitude), longitude=(float(longitude) + 180) % 360 - 180)
