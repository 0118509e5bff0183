"""Which 1° tiles the Copernicus DEM has, from the shipped index."""

from enum import IntEnum
from functools import cache

import rasterio

from geokit import shipped
from geokit.arrays import Integers
from geokit.terrain.tiles import Tile


class Published(IntEnum):
    """The values of copernicus_tiles.tif, which has a pixel for each tile."""

    OPEN_SEA = 0
    # No set has a tile, though the land mask has land: a sandbank, or an island that it misplaces.
    NO_TILE_FOR_LAND = 1
    ONLY_AT_90_M = 2
    IN_BOTH_SETS = 3


def published(tile: Tile) -> Published:
    return Published(int(_index()[89 - tile.south, tile.west + 180]))


@cache
def _index() -> Integers:
    with rasterio.open(shipped.BASE / "copernicus_tiles.tif") as dataset:
        values: Integers = dataset.read(1)
    return values
