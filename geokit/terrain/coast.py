"""Land, sea and the coastal belt around a site, from the shipped land mask and large lakes."""

import json
import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely
from affine import Affine

from geokit import shipped
from geokit.arrays import Booleans, Floats, Integers
from geokit.compiled import helper, kernel
from geokit.geo.grid import apply
from geokit.geo.plane import Plane
from geokit.geo.polygons import trace_cells
from geokit.terrain.islands import DRY_M, find_islands
from geokit.terrain.mosaic import Mosaic, read_mosaics
from geokit.terrain.profile import Rays, Zone
from geokit.terrain.sampling import Lines
from geokit.terrain.tiles import Tile, in_tiles, tiles_at

# P.452-18 §3.2.1, zone A1: land within this distance of zone B and this height above its water.
COASTAL_BELT_M = 50_000.0
COASTAL_HEIGHT_M = 100.0
# The mask's 30″ coast can be this far from the true one. Within it, the terrain's heights decide.
SHORE_M = 2000.0
# There, dry ground is land, and ground lower than this is sea floor: polders reach -7 m.
_SEA_FLOOR_M = -12.0

OPEN_SEA, SHORE_SEA, SHORE_LAND, LAND, LAKE = range(5)
_SEA, _COASTAL, _INLAND = int(Zone.SEA), int(Zone.COASTAL), int(Zone.INLAND)


class Coast:
    """A square raster of land, sea and lakes in a site's plane.

    `heights` give the water level of lakes, and the islands that the mask lacks. The coastal belt
    is worked out only if `zoned`. In the `unpublished` tiles, the mask's land is sea unless the
    terrain has a height for it.
    """

    def __init__(
        self,
        plane: Plane,
        radius_m: float,
        heights: Sequence[Mosaic],
        *,
        zoned: bool,
        unpublished: Sequence[Tile] = (),
        finest_m: float = 400.0,
    ) -> None:
        reach_m = radius_m + SHORE_M + (COASTAL_BELT_M if zoned else 0)
        self.pixel_m = max(finest_m, reach_m / 1500)
        side = 2 * math.ceil(reach_m / self.pixel_m) + 2
        half_m = side * self.pixel_m / 2
        self.transform = Affine(self.pixel_m, 0, -half_m, 0, -self.pixel_m, half_m)
        lines = Lines.across_square(plane, side, self.pixel_m)
        mask = read_mosaics(shipped.BASE / "land_mask_30s.tif", plane, half_m * math.sqrt(2))
        sea = lines.read(mask, smooth=False) == 0

        shore = math.ceil(SHORE_M / self.pixel_m)
        self.cover = _classify(sea, shore)
        if heights and sea.any():
            along_m = (np.arange(side) + 0.5) * self.pixel_m - half_m
            in_disc = along_m**2 <= radius_m**2 - along_m[:, None] ** 2
            open_sea = (self.cover == OPEN_SEA) & in_disc
            if (islands := find_islands(lines, heights, sea, open_sea, self.pixel_m)).any():
                sea &= ~islands
                self.cover = _classify(sea, shore)
        # Those of the unpublished tiles in which land within the radius has no height.
        self.tiles_taken_as_sea = self._check_unpublished(
            plane, radius_m, lines, heights, unpublished
        )
        waters = [(sea, 0.0)]
        for lake in self._lakes(plane, half_m * math.sqrt(2)):
            self.cover[lake] = LAKE
            waters.append((lake, _water_level_m(lines, heights, lake)))

        # The height up to which land is coastal.
        self._ceiling_m = np.full(sea.shape, -np.inf, np.float32)
        for water, level_m in waters:
            if zoned and water.any():
                belt = _within(water, COASTAL_BELT_M / self.pixel_m)
                ceiling_m = np.float32(level_m + COASTAL_HEIGHT_M)
                np.maximum(self._ceiling_m, ceiling_m, out=self._ceiling_m, where=belt)

    @cached_property
    def land(self) -> shapely.MultiPolygon:
        """The land, in the plane's metres."""
        return trace_cells((self.cover == LAND) | (self.cover == SHORE_LAND), self.transform)

    def cover_at(self, east_m: Floats, north_m: Floats) -> Integers:
        """What covers points in the plane. Beyond the raster it is that of the edge."""
        side = len(self.cover)
        columns, rows = (
            np.clip(side / 2 + metres / self.pixel_m, 0, side - 1).astype(np.int64)
            for metres in (east_m, -north_m)
        )
        return self.cover[rows, columns]

    def settle(
        self, rays: Rays, height_m: Floats, ends_m: tuple[Floats, Floats] | None = None
    ) -> tuple[Integers, int]:
        """Put the sea at 0 m in `height_m`. Return each point's zone, and the count of gaps.

        For rays from another place than the middle, `ends_m` has the east and the north of that
        place, and then of each ray's last point.
        """
        azimuth, pixels = np.radians(rays.azimuth_deg), rays.step_m / self.pixel_m
        zone = np.zeros(height_m.shape, np.uint8)
        across, down = pixels * np.sin(azimuth), -pixels * np.cos(azimuth)
        last = np.ascontiguousarray(rays.last, np.int64)
        start = np.full(2, len(self.cover) / 2)
        if ends_m is not None:
            east, south = ends_m[0] / self.pixel_m, -ends_m[1] / self.pixel_m
            start += east[0], south[0]
            across, down = (east[1:] - east[0]) / last, (south[1:] - south[0]) / last
        return zone, _settle(self.cover, self._ceiling_m, start, across, down, last, height_m, zone)

    def _check_unpublished(
        self,
        plane: Plane,
        radius_m: float,
        lines: Lines,
        heights: Sequence[Mosaic],
        tiles: Sequence[Tile],
    ) -> list[Tile]:
        """Let the terrain decide in these tiles, as it does along the shore."""
        if not tiles:
            return []
        rows, columns = np.nonzero(self.cover >= SHORE_LAND)
        east_m, north_m = apply(self.transform, columns + 0.5, rows + 0.5)
        longitude, latitude = plane.to_degrees(east_m, north_m)
        inside = in_tiles(tiles, longitude, latitude)
        unpublished = np.zeros(self.cover.shape, bool)
        unpublished[rows, columns] = inside
        # A pixel can straddle a tile's edge.
        self.cover[_spread(unpublished, 2) & (self.cover == LAND)] = SHORE_LAND
        as_sea = inside & np.isnan(lines.read(heights, smooth=False)[rows, columns])
        as_sea &= np.hypot(east_m, north_m) <= radius_m + self.pixel_m
        return tiles_at(longitude[as_sea], latitude[as_sea])

    def _lakes(self, plane: Plane, radius_m: float) -> list[Booleans]:
        lakes = np.array(large_lakes())
        if not len(lakes := lakes[shapely.intersects(lakes, plane.window(1.02 * radius_m))]):
            return []
        from rasterio.features import geometry_mask

        near = plane.project(lakes, radius_m)
        return [
            geometry_mask([lake], self.cover.shape, self.transform, invert=True)
            for lake in near[shapely.area(near) > 0]
        ]


@cache
def large_lakes() -> list[shapely.Geometry]:
    features = json.loads((shipped.BASE / "large_lakes.geojson").read_bytes())["features"]
    return [shapely.make_valid(shapely.geometry.shape(lake["geometry"])) for lake in features]


def _water_level_m(lines: Lines, heights: Sequence[Mosaic], lake: Booleans) -> float:
    """A lake's level. Where the terrain does not reach it, all its belt counts as coastal."""
    levels = lines.read(heights, smooth=False)[lake]
    levels = levels[np.isfinite(levels)]
    return float(np.median(levels)) if len(levels) else math.inf


def _classify(sea: Booleans, shore_pixels: int) -> Integers:
    """OPEN_SEA to LAND are in order, so each test that a pixel passes takes it one class on."""
    if not sea.any():
        return np.full(sea.shape, LAND, np.uint8)
    land = ~sea
    return _spread(land, shore_pixels).astype(np.uint8) + land + ~_spread(sea, shore_pixels)


@kernel
def _within(chosen: Booleans, pixels: float) -> Booleans:
    """The pixels whose centres are within a distance of a chosen one's.

    The nearest chosen pixel in each column reaches some way along each row, to both sides.
    """
    (height, width), far = chosen.shape, int(pixels) + 1
    apart, near = np.empty((height, width), np.int32), np.empty((height, width), np.bool_)
    reaches = np.empty(far + 1, np.int32)
    for rows in range(far + 1):
        reaches[rows] = int(math.sqrt(pixels**2 - rows**2)) if rows < far else -1
    for row in range(height):
        for column in range(width):
            above = min(apart[row - 1, column] + 1, far) if row else far
            apart[row, column] = 0 if chosen[row, column] else above
    for row in range(height - 1, -1, -1):
        right, left = -1, width
        for column in range(width):
            if row < height - 1:
                apart[row, column] = min(apart[row, column], apart[row + 1, column] + 1)
            right = max(right, column + reaches[apart[row, column]])
            near[row, column] = right >= column
        for column in range(width - 1, -1, -1):
            left = min(left, column - reaches[apart[row, column]])
            near[row, column] |= left <= column
    return near


def _spread(chosen: Booleans, pixels: int) -> Booleans:
    """The chosen pixels, and all within `pixels` rows and columns of one."""
    spread = chosen.copy()
    for view in (spread, spread.T):
        for _ in range(pixels):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return spread


@helper
def is_sea(cover: Any, height_m: Any) -> Any:
    """For single values or arrays. No height, by the shore, means sea."""
    unknown = np.isnan(height_m)
    return (
        (cover == OPEN_SEA)
        | ((cover == SHORE_SEA) & (unknown | (height_m <= DRY_M)))
        | ((cover == SHORE_LAND) & (unknown | (height_m <= _SEA_FLOOR_M)))
    )


@kernel
def _settle(
    cover: Integers,
    ceiling_m: Floats,
    start: Floats,
    across: Floats,
    down: Floats,
    last: Integers,
    height_m: Floats,
    zone: Integers,
) -> int:
    first_column, first_row, missing = start[0], start[1], 0
    for ray in range(len(last)):
        for point in range(last[ray] + 1):
            row = np.uint32(first_row + point * down[ray])
            column = np.uint32(first_column + point * across[ray])
            kind, height = cover[row, column], height_m[ray, point]
            if kind != LAND and is_sea(kind, height):
                height_m[ray, point] = height if height > 0 else 0.0
                zone[ray, point] = _SEA
            elif math.isnan(height):
                missing += 1
            elif kind == LAKE:
                zone[ray, point] = _SEA
            else:
                zone[ray, point] = _COASTAL if height <= ceiling_m[row, column] else _INLAND
    return missing
