"""The 1° tiles that a disc or a path needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.geo.plane import Plane

# Tiles end half a pixel short of their east and south edges, so a neighbour may be needed there.
_MARGIN_M = 600.0


@dataclass(frozen=True, order=True)
class Tile:
    """A tile of 1°, named by its south-west corner, like N53W003."""

    south: int
    west: int

    def __str__(self) -> str:
        return f"{'NS'[self.south < 0]}{abs(self.south):02}{'EW'[self.west < 0]}{abs(self.west):03}"

    def points(self, across: int) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of a square of cell centres, from the north-west."""
        along = (np.arange(across) + 0.5) / across
        longitude, latitude = np.meshgrid(self.west + along, self.south + 1 - along)
        return longitude, latitude


def tiles_at(longitude: Floats, latitude: Floats) -> list[Tile]:
    corners = np.floor(
        [np.minimum(np.ravel(latitude), 89.5), (np.ravel(longitude) + 180) % 360 - 180]
    )
    return [Tile(*corner) for corner in np.unique(corners.astype(int), axis=1).T.tolist()]


def in_tiles(tiles: Sequence[Tile], longitude: Floats, latitude: Floats) -> Booleans:
    """Whether each place is in one of the tiles."""
    inside = np.zeros(np.shape(longitude), bool)
    for tile in tiles:
        inside |= (np.floor(latitude) == tile.south) & ((longitude - tile.west) % 360 < 1)
    return inside


def tiles_in_disc(plane: Plane, radius_m: float) -> list[Tile]:
    """Those that the circle crosses or that hold the site, and those with a corner inside."""
    radius_m += _MARGIN_M
    count = math.ceil(2 * math.pi * radius_m / 100)
    tiles = {*tiles_at(*plane.travel(np.arange(count) * 360 / count, radius_m))}
    tiles.update(tiles_at(np.array([plane.longitude]), np.array([plane.latitude])))
    west, south, east, north = plane.bounds(radius_m)
    x, y = np.meshgrid(
        np.arange(math.ceil(west), math.floor(east) + 1.0),
        np.arange(math.ceil(south), math.floor(north) + 1.0),
    )
    inside = plane.sight(x, y)[1] <= radius_m
    for right, up in ((-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)):
        tiles.update(tiles_at(x[inside] + right, np.clip(y[inside] + up, -89.5, 89.5)))
    return sorted(tiles)


def tiles_on_path(plane: Plane, azimuth_deg: float, length_m: float) -> list[Tile]:
    along_m = np.append(np.arange(-_MARGIN_M, length_m, 100), length_m + _MARGIN_M)[:, None]
    aside_m, azimuth = np.array([-1, 0, 1]) * _MARGIN_M, math.radians(azimuth_deg)
    east_m = along_m * math.sin(azimuth) + aside_m * math.cos(azimuth)
    north_m = along_m * math.cos(azimuth) - aside_m * math.sin(azimuth)
    return tiles_at(*plane.to_degrees(east_m, north_m))


def name_tiles(tiles: list[Tile], most: int = 12) -> str:
    more = f" and {len(tiles) - most} more" if len(tiles) > most else ""
    return ", ".join(map(str, tiles[:most])) + more
