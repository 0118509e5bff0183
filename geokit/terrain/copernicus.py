"""The Copernicus DEM, fetched a tile at a time into the cache.

The layout follows the data set's documentation. It is tested against a local imitation only.
"""

import hashlib
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import rasterio
from rasterio.windows import Window

from geokit import shipped
from geokit.errors import InputError
from geokit.terrain.cache import DownloadError, NotOnServerError, cache_folder, download
from geokit.terrain.files import RasterFile
from geokit.terrain.tiles import Tile, name_tiles
from geokit.workers import Progress, Workers
from geokit.workers.scratch import SCRATCH_SUFFIX

# Each set's resolution in metres, its spacing in tenths of an arc second, and a tile's usual MB.
SETS = {"copernicus-90": (90, 30, 4), "copernicus-30": (30, 10, 35)}
DEFAULT_SET = "copernicus-90"
MOST_DOWNLOAD_MB = 20_000
_ADDRESS = "https://copernicus-dem-{resolution}m.s3.amazonaws.com"
_CONNECTIONS = 6
_STEM = re.compile(r"Copernicus_DSM_COG_(\d\d)_([NS]\d\d)_00_([EW]\d\d\d)_00")


@dataclass(frozen=True)
class Holding:
    """What the cache holds of one set."""

    folder: Path
    tiles: list[str]
    megabytes: float


class Copernicus:
    """One set. `mirror`, or else GEOKIT_COPERNICUS_MIRROR, stands in for its bucket's address."""

    def __init__(self, name: str, mirror: str | None = None) -> None:
        self.name = name
        self.resolution_m, self._spacing, self.tile_mb = SETS[name]
        self.folder = cache_folder() / name
        address = mirror or os.environ.get("GEOKIT_COPERNICUS_MIRROR") or _ADDRESS
        self._address = address.replace("{resolution}", str(self.resolution_m)).rstrip("/")
        self.credit = (
            f"Terrain: produced using Copernicus WorldDEM-{self.resolution_m} © DLR e.V. 2010-2014 "
            "and © Airbus Defence and Space GmbH 2014-2018, provided under COPERNICUS by the "
            "European Union and ESA; all rights reserved"
        )
        # A mirror may hold only some tiles, so each server's list is kept apart.
        digest = hashlib.sha256(self._address.encode()).hexdigest()[:12]
        self._list = self.folder / f"tileList-{digest}.txt"

    def file(self, tile: Tile) -> Path:
        place = str(tile)
        return (
            self.folder
            / f"Copernicus_DSM_COG_{self._spacing}_{place[:3]}_00_{place[3:]}_00_DEM.tif"
        )

    def lacking(self, tiles: list[Tile]) -> list[Tile]:
        """Those that are not in the cache and are not known to be open sea. Nothing is fetched."""
        absent = [tile for tile in tiles if not self.file(tile).exists()]
        if listed := _read_list(self._list, self._spacing):
            return [tile for tile in absent if str(tile) in listed]
        return _with_land(absent)

    def fetch(self, tiles: list[Tile], progress: Progress | None = None) -> list[Tile]:
        """Bring tiles into the cache, and return those that were new."""
        lacking = self.lacking(tiles)
        if len(lacking) * self.tile_mb > MOST_DOWNLOAD_MB:
            raise InputError(
                f"{self.name} would need {len(lacking):,} tiles, and the limit for one run is "
                f"{MOST_DOWNLOAD_MB // self.tile_mb:,}. Use a smaller radius_km or coarser terrain."
            )
        if not lacking:
            return []
        if urlsplit(self._address).scheme not in ("http", "https"):
            raise InputError(
                f'The mirror "{self._address}" must begin with http:// or https://. Tiles in a '
                "folder need no mirror: give the folder as the source."
            )
        if progress:
            progress(f"Downloading {self.name}", 0, len(lacking))
        try:
            self._fetch_list()
            lacking = self.lacking(tiles)
            workers = Workers(_CONNECTIONS, progress)
            list(workers.map(self._fetch_tile, lacking, f"Downloading {self.name}"))
        except DownloadError as error:
            raise self._explain(self.lacking(tiles), error) from None
        return lacking

    def holding(self) -> Holding:
        files = sorted(self.folder.glob("Copernicus_DSM_COG_*_DEM.tif"))
        names = [stem[2] + stem[3] for path in files if (stem := _STEM.match(path.name))]
        return Holding(self.folder, names, sum(path.stat().st_size for path in files) / 1e6)

    def clear(self) -> None:
        """Delete what was downloaded, and nothing else."""
        for pattern in ("Copernicus_DSM_COG_*_DEM.tif", "tileList-*.txt"):
            for path in self.folder.glob(pattern):
                path.unlink(missing_ok=True)
        for scratch in self.folder.glob(f".*{SCRATCH_SUFFIX}"):  # Left by a run that was killed.
            shutil.rmtree(scratch, ignore_errors=True)

    def _fetch_list(self) -> None:
        def find_fault(path: Path) -> str | None:
            return (
                None
                if _read_list(path, self._spacing)
                else f"the server sent no list of {self.name} tiles"
            )

        if not _read_list(self._list, self._spacing):
            self._list.unlink(missing_ok=True)
        try:
            download(f"{self._address}/tileList.txt", self._list, find_fault)
        except NotOnServerError:
            return  # The land mask then says which tiles should exist.

    def _fetch_tile(self, tile: Tile) -> None:
        try:
            download(
                self._tile_address(tile), self.file(tile), lambda path: _find_fault(path, tile)
            )
        except NotOnServerError as error:
            raise DownloadError(f"{error} for {tile}, which is not open sea") from None

    def _tile_address(self, tile: Tile) -> str:
        return f"{self._address}/{self.file(tile).stem}/{self.file(tile).name}"

    def _explain(self, lacking: list[Tile], error: DownloadError) -> InputError:
        # A mirror's address may hold a password.
        example = re.sub(r"//[^/]*@", "//", self._tile_address(lacking[0])) if lacking else ""
        return InputError(
            f"{self.name} could not be downloaded: {error}. The tiles still needed are "
            f"{name_tiles(lacking, 40)}. Try again; or run `geokit data fetch` on this study where "
            f"there is a connection, and copy its files into {self.folder}; or save each tile "
            f"there yourself, from an address like {example} ; or set terrain.source to files of "
            "your own."
        )


def _read_list(path: Path, spacing: int) -> set[str]:
    """The tiles in a list; none if it is absent, or is anything but a list of this set's tiles."""
    try:
        lines = path.read_text(encoding="utf-8-sig").split()
    except (OSError, UnicodeDecodeError):
        return set()
    stems = [_STEM.match(line) for line in lines]
    if not all(stems):
        return set()
    return {stem[2] + stem[3] for stem in stems if stem and int(stem[1]) == spacing}


def _with_land(tiles: list[Tile]) -> list[Tile]:
    with rasterio.open(shipped.BASE / "land_mask_30s.tif") as mask:
        side = mask.height // 180
        return [
            tile
            for tile in tiles
            if mask.read(
                1, window=Window((tile.west + 180) * side, (89 - tile.south) * side, side, side)
            ).any()
        ]


def _find_fault(path: Path, tile: Tile) -> str | None:
    with path.open("rb") as file:
        if file.read(2) not in (b"II", b"MM"):
            return f"the server sent something other than a GeoTIFF for {tile}"
    try:
        with RasterFile(path, str(path), path.name).open() as dataset:
            west, south, east, north = dataset.bounds
            dataset.read(1)
    except InputError:
        return f"the file for {tile} arrived damaged"
    corners = (west - tile.west, south - tile.south, east - tile.west - 1, north - tile.south - 1)
    return f"the file for {tile} covers another place" if max(map(abs, corners)) > 0.1 else None
