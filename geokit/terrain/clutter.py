"""The heights of trees and buildings, from land cover, a raster of heights, or footprints."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine

from geokit.errors import InputError, require_range
from geokit.geo.plane import Plane, name_position
from geokit.terrain.mosaic import Mosaic, read_mosaics

HIGHEST_CLUTTER_M = 1000.0
# ESA WorldCover's classes, with the heights of P.452-18 §3.2.1: 15 m for forest, and for built-up
# land the 10 m of suburbs. It is the least of the three urban heights, so it shields the least.
WORLDCOVER_HEIGHTS_M = {10: 15, 50: 10, 95: 15} | dict.fromkeys(
    (20, 30, 40, 60, 70, 80, 90, 100), 0
)
_USUAL_CLUTTER_M = 70.0
_FOOTPRINT_PIXEL_M = 4.0
_MOST_FOOTPRINT_PIXELS = 60_000_000


@dataclass(frozen=True, kw_only=True)
class Clutter:
    """Trees and buildings on the ground. Where several sources are given, the highest counts.

    Attributes:
        heights: A raster, or a folder of them, of heights above the ground.
        land_cover: A raster or a folder of classes, whose heights are in `class_heights_m`. By
            default the classes are those of ESA WorldCover.
        buildings: Footprints, with a `height_m` column.
        on_surface_model: Add clutter even to terrain that already holds trees and buildings.
    """

    heights: str | os.PathLike[str] | None = None
    land_cover: str | os.PathLike[str] | None = None
    class_heights_m: Mapping[int, float] | None = None
    buildings: gpd.GeoDataFrame | None = field(default=None, repr=False)
    on_surface_model: bool = False

    def read(self, plane: Plane, radius_m: float) -> list[list[Mosaic]]:
        """Each source's heights around a site."""
        sources = {}
        if self.heights is not None:
            sources[f"The clutter raster {self.heights}"] = _read_heights(
                Path(self.heights), plane, radius_m
            )
        if self.land_cover is not None:
            heights_m = (
                WORLDCOVER_HEIGHTS_M if self.class_heights_m is None else self.class_heights_m
            )
            mosaics = read_mosaics(Path(self.land_cover), plane, radius_m)
            sources[f"The land cover {self.land_cover}"] = [
                _classes_to_heights(each, heights_m) for each in mosaics
            ]
        if self.buildings is not None:
            sources["The layer of buildings"] = _burn_footprints(self.buildings, plane, radius_m)
        if not sources:
            raise InputError("Clutter needs one of heights, land_cover and buildings.")
        for name, mosaics in sources.items():
            if all(np.isnan(mosaic.values).all() for mosaic in mosaics):
                raise InputError(f"{name} has nothing on the map. Check its CRS and its extent.")
        return list(sources.values())


def _read_heights(path: Path, plane: Plane, radius_m: float) -> list[Mosaic]:
    mosaics = read_mosaics(path, plane, radius_m)
    for mosaic in mosaics:
        # A surface less the ground, as canopy models are made, dips a little below zero.
        wrong = (mosaic.values < -5) | (mosaic.values > HIGHEST_CLUTTER_M)
        if np.nanmax(mosaic.values, initial=0) == 255:  # The usual nodata of 8-bit rasters.
            wrong |= mosaic.values == 255
        raised = mosaic.values[::5, ::5][(mosaic.values[::5, ::5] > 0) & ~wrong[::5, ::5]]
        if len(raised) > 200 and np.median(raised) > _USUAL_CLUTTER_M:
            raise InputError(
                f"The clutter raster {path} is typically {np.median(raised):.0f} m high, which no "
                "forest or town is. It must hold heights above the ground, not above the sea."
            )
        if wrong.any():
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
            longitude, latitude = mosaic.degrees(column + 0.5, row + 0.5)
            raise InputError(
                f"The clutter raster {path} has the value {mosaic.values[row, column]:g} at "
                f"{name_position(float(latitude), float(longitude), 3)}. It must hold heights "
                f"above the ground, from 0 to {HIGHEST_CLUTTER_M:g} m, and declare its nodata."
            )
    return mosaics


def _classes_to_heights(mosaic: Mosaic, heights_m: Mapping[int, float]) -> Mosaic:
    classes = mosaic.values
    mosaic.values = np.full(classes.shape, np.nan, np.float32)
    for number, height_m in heights_m.items():
        require_range(f"The height of class {number}", height_m, 0, HIGHEST_CLUTTER_M)
        mosaic.values[classes == number] = height_m
    # Land-cover maps use 0 for no data, whether or not they declare it.
    unknown = np.unique(classes[np.isnan(mosaic.values) & (np.abs(classes) > 0)])
    if len(unknown):
        raise InputError(
            f"The land cover {mosaic.files[0].name} has classes with no height: "
            f"{', '.join(f'{each:g}' for each in unknown[:12])}. Give every class's height in "
            "class_heights_m; without it, the classes must be those of ESA WorldCover."
        )
    return mosaic


def _burn_footprints(buildings: gpd.GeoDataFrame, plane: Plane, radius_m: float) -> list[Mosaic]:
    from rasterio.features import rasterize

    if "height_m" not in buildings or buildings.crs is None:
        raise InputError("The layer of buildings needs a CRS and a height_m column.")
    heights_m = buildings["height_m"].to_numpy(float)
    for height_m in heights_m[~((heights_m >= 0) & (heights_m <= HIGHEST_CLUTTER_M))]:
        require_range("A building's height_m", height_m, 0, HIGHEST_CLUTTER_M)
    shapes = buildings.geometry.to_crs(plane.crs).to_numpy()
    if (shapely.get_dimensions(shapes) != 2).any():
        raise InputError("Every building must be a polygon: its footprint.")
    near = shapely.dwithin(shapely.envelope(shapes), shapely.Point(0, 0), radius_m)
    if not near.any():
        return []
    west, south, east, north = np.clip(shapely.total_bounds(shapes[near]), -radius_m, radius_m)
    pixel_m = max(
        _FOOTPRINT_PIXEL_M, math.sqrt((east - west) * (north - south) / _MOST_FOOTPRINT_PIXELS)
    )
    transform = Affine(pixel_m, 0, west, 0, -pixel_m, north)
    shape = int((north - south) / pixel_m) + 1, int((east - west) / pixel_m) + 1
    order = np.argsort(heights_m[near], kind="stable")  # The tallest is drawn last.
    pairs = zip(shapes[near][order], heights_m[near][order], strict=True)
    values = rasterize(pairs, shape, transform=transform, fill=0, dtype="float32")
    return [Mosaic(values, transform, plane.crs, plane)]
