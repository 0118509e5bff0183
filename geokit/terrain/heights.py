"""Gathers a terrain's heights from its sources, in order."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np

from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.result import Notice
from geokit.terrain.copernicus import SETS, Copernicus
from geokit.terrain.files import RasterFile, find_rasters
from geokit.terrain.mosaic import HeightUnit, Mosaic, join_rasters, require_agreement
from geokit.terrain.published import Published, published
from geokit.terrain.sampling import Lines
from geokit.terrain.tiles import Tile, name_tiles

# Beyond these lie only the sea floor, which is not needed, and undeclared nodata values.
_LOWEST_LAND_M, _HIGHEST_LAND_M = -499.0, 9000.0
# Points to a side of a tile, when asking whether earlier sources cover it.
_COVER_POINTS = 400


@dataclass(frozen=True)
class TerrainFile:
    """A file or a folder of terrain, with what its rasters may not say for themselves.

    Attributes:
        crs: For rasters that have none, such as ASCII grids: "EPSG:27700".
        height_unit: For those that name none: "m", "ft" or "us-ft".
    """

    path: str | os.PathLike[str]
    crs: str | None = field(default=None, kw_only=True)
    height_unit: HeightUnit | None = field(default=None, kw_only=True)

    def __str__(self) -> str:
        return os.fspath(self.path)


Source: TypeAlias = str | os.PathLike[str] | TerrainFile
# Is handed the tiles that a set should hold, and brings into the cache those that it can.
Fetch: TypeAlias = Callable[[Copernicus, list[Tile]], object]


def read_heights(
    sources: Sequence[Source],
    plane: Plane,
    radius_m: float,
    tiles: list[Tile],
    mirror: str | None,
    fetch: Fetch,
    warnings: list[Notice],
    threads: int | None,
) -> list[Mosaic]:
    """`tiles` are those that the paths cross. None is fetched that an earlier source covers."""
    if not sources:
        raise InputError("The list of terrain sources is empty.")
    mosaics: list[Mosaic] = []
    with_land: set[Tile] = set()
    read: set[Tile] = set()
    for source in sources:
        if isinstance(source, str) and source in SETS:
            tile_set = Copernicus(source, mirror)
            needed = [tile for tile in tiles if not _covers(mosaics, tile, plane, radius_m)]
            fetch(tile_set, needed)
            files = [RasterFile(path, str(path), str(path)) for path in tile_set.files(needed)]
            with_land |= {tile for tile in needed if published(tile) >= Published.ONLY_AT_90_M}
            read |= {tile for tile in needed if tile_set.files([tile])}
            try:
                found = join_rasters(files, plane, radius_m, height_unit="m", threads=threads)
            except InputError as error:
                raise InputError(
                    f"{error} If a tile is damaged, delete it from the cache."
                ) from None
            for mosaic in found:
                mosaic.credits, mosaic.sea_at_zero = [tile_set.credit], True
        else:
            file = source if isinstance(source, TerrainFile) else TerrainFile(source)
            files = find_rasters(Path(file.path), plane, radius_m)
            found = join_rasters(
                files,
                plane,
                radius_m,
                crs=file.crs,
                height_unit=file.height_unit or "unsaid",
                threads=threads,
            )
        for mosaic in found:
            for values in np.array_split(mosaic.values, 1 + mosaic.values.size // 1_000_000):
                values[(values < _LOWEST_LAND_M) | (values > _HIGHEST_LAND_M)] = np.nan
        if not (isinstance(source, str) and source in SETS):
            _compare_grids(found)
            if len(sources) > 1 and all(np.isnan(each.values).all() for each in found):
                warnings.append(
                    Notice(
                        "terrain-source-off-map",
                        f"The terrain data {source} has nothing on the map, so other terrain data "
                        "is used.",
                        "Check its CRS.",
                    )
                )
        mosaics += found
    unread = sorted(with_land - read)  # The 30 m set withholds them, or a mirror lacks them.
    if gaps := [tile for tile in unread if not _covers(mosaics, tile, plane, radius_m)]:
        warnings.append(
            Notice(
                "terrain-tile-missing",
                f"There is land in {name_tiles(gaps)}, but the terrain has no tile for it. Any "
                "island or shore there was taken as sea at 0 m.",
                'Use "copernicus-90" from a server that has every tile, or add terrain of your '
                "own.",
            )
        )
    return mosaics


def _compare_grids(mosaics: list[Mosaic]) -> None:
    along = (np.arange(40) + 0.5) / 40
    for index, fine in enumerate(mosaics[:-1]):
        height, width = fine.values.shape
        columns, rows = np.meshgrid(along * width, along * height)
        points = Lines(*fine.degrees(columns, rows), 1, np.full(len(along), len(along) - 1))
        own_m = points.read([fine], smooth=True)
        for coarse in mosaics[index + 1 :]:
            # A much coarser model does differ in mountains, by up to a fraction of its pixel.
            scale = max(1, max(coarse.pixel_m) / 300)
            gaps_m = (own_m - points.read([coarse], smooth=True)) / scale
            require_agreement(gaps_m.ravel(), fine.files[0], coarse.files)


def _covers(mosaics: list[Mosaic], tile: Tile, plane: Plane, radius_m: float) -> bool:
    if not mosaics:
        return False
    longitude, latitude = tile.points(_COVER_POINTS)
    near = plane.sight(longitude, latitude)[1] <= radius_m + 500
    lines = Lines(longitude, latitude, 1, np.full(_COVER_POINTS, _COVER_POINTS - 1))
    return not np.isnan(lines.read(mosaics, smooth=False)[near]).any()
