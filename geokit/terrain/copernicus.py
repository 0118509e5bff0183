"""The Copernicus DEM, fetched a tile at a time into the cache.

The layout follows the data set's documentation. It is tested against a local imitation only.
"""

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from geokit.errors import InputError
from geokit.terrain.cache import cache_folder
from geokit.terrain.download import (
    DownloadError,
    NotOnServerError,
    StorageError,
    download,
    is_web_address,
    without_password,
)
from geokit.terrain.files import RasterFile
from geokit.terrain.published import Published, published
from geokit.terrain.tiles import Tile, name_tiles
from geokit.workers import Progress, Workers
from geokit.workers.scratch import clear_stale

# Each set's resolution in metres, its spacing in tenths of an arc second, and a tile's usual MB.
SETS = {"copernicus-90": (90, 30, 4), "copernicus-30": (30, 10, 35)}
DEFAULT_SET = "copernicus-90"
MOST_DOWNLOAD_MB = 20_000
_ADDRESS = "https://copernicus-dem-{resolution}m.s3.amazonaws.com"
_CONNECTIONS = 6
_STEM = re.compile(r"Copernicus_DSM_COG_(\d\d)_([NS]\d\d)_00_([EW]\d\d\d)_00")


@dataclass(frozen=True)
class Holding:
    """The tiles of one set that the cache holds."""

    folder: Path
    tiles: list[str]
    megabytes: float


class Copernicus:
    """One set of the Copernicus DEM.

    `mirror`, or else GEOKIT_COPERNICUS_MIRROR, replaces its bucket's address.
    """

    def __init__(self, name: str, mirror: str | None = None) -> None:
        self.name = name
        self.resolution_m, self._spacing, self.tile_mb = SETS[name]
        self.folder = cache_folder() / name
        address = mirror or os.environ.get("GEOKIT_COPERNICUS_MIRROR") or _ADDRESS
        self._address = address.replace("{resolution}", str(self.resolution_m)).rstrip("/")
        # The notices of Article 6(b) and 6(c) of its licence.
        product = f"Copernicus WorldDEM-{self.resolution_m}"
        self.credit = (
            f"Terrain: produced using {product} © DLR e.V. 2010-2014 and © Airbus Defence and "
            "Space GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all "
            "rights reserved. The organisations in charge of the Copernicus programme by law or "
            f"by delegation do not incur any liability for any use of the {product}"
        )

    def has(self, tile: Tile) -> bool:
        """Whether the set has such a tile. Neither the cache nor the server has a say in that."""
        state = published(tile)
        return state == Published.IN_BOTH_SETS or (
            state == Published.ONLY_AT_90_M and self.resolution_m == 90
        )

    def file(self, tile: Tile) -> Path:
        place = str(tile)
        return (
            self.folder
            / f"Copernicus_DSM_COG_{self._spacing}_{place[:3]}_00_{place[3:]}_00_DEM.tif"
        )

    def files(self, tiles: list[Tile]) -> list[Path]:
        """The cached files of those tiles that the set has."""
        return [path for path in map(self.file, filter(self.has, tiles)) if path.exists()]

    def lacking(self, tiles: list[Tile]) -> list[Tile]:
        """Those that must be downloaded before a run. Nothing is fetched."""
        return [tile for tile in self._absent(tiles) if not self._known_unserved(tile)]

    def fetch(self, tiles: list[Tile], progress: Progress | None = None) -> list[Tile]:
        """Bring tiles into the cache, and return those that were new."""
        clear_stale(self.folder)
        absent = self._absent(tiles)
        if len(self.lacking(absent)) * self.tile_mb > MOST_DOWNLOAD_MB:
            raise InputError(
                f"{self.name} would need {len(absent):,} tiles, and the limit for one run is "
                f"{MOST_DOWNLOAD_MB // self.tile_mb:,}. Use a smaller radius_km or coarser terrain."
            )
        if not absent:
            return []
        if not is_web_address(self._address):
            raise InputError(
                f'The mirror "{without_password(self._address)}" must begin with http:// or '
                "https://. Tiles in a folder need no mirror: give the folder as the source."
            )
        if progress:
            progress(f"Downloading {self.name}", 0, len(absent))
        try:
            workers = Workers(_CONNECTIONS, progress)
            list(workers.map(self._fetch_tile, absent, f"Downloading {self.name}"))
        except DownloadError as error:
            raise self._explain(self.lacking(tiles) or absent, error) from None
        return [tile for tile in absent if self.file(tile).exists()]

    def holding(self) -> Holding:
        files = sorted(self.folder.glob("Copernicus_DSM_COG_*_DEM.tif"))
        names = [stem[2] + stem[3] for path in files if (stem := _STEM.match(path.name))]
        return Holding(self.folder, names, sum(path.stat().st_size for path in files) / 1e6)

    def clear(self) -> None:
        """Delete what was downloaded, and nothing else."""
        for pattern in ("Copernicus_DSM_COG_*_DEM.tif", "tileList-*.txt"):
            for path in self.folder.glob(pattern):
                path.unlink(missing_ok=True)
        clear_stale(self.folder, unlocked_s=0)

    def _absent(self, tiles: list[Tile]) -> list[Tile]:
        return [tile for tile in tiles if self.has(tile) and not self.file(tile).exists()]

    def _known_unserved(self, tile: Tile) -> bool:
        """Release 0.1.0 ran without the tiles that a mirror did not list, and its caches still do.

        The terrain then warns of each.
        """
        return bool(self._stored_list) and str(tile) not in self._stored_list

    @cached_property
    def _stored_list(self) -> set[str]:
        """The tiles in this server's own list, if release 0.1.0 left it in the cache."""
        digest = hashlib.sha256(self._address.encode()).hexdigest()[:12]
        try:
            text = (self.folder / f"tileList-{digest}.txt").read_text("utf-8", "replace")
        except OSError:
            return set()
        return {stem[2] + stem[3] for stem in _STEM.finditer(text)}

    def _fetch_tile(self, tile: Tile) -> None:
        request = self._tile_address(tile), self.file(tile), lambda path: _find_fault(path, tile)
        if self._known_unserved(tile):
            with suppress(DownloadError):
                download(*request, retry=False)
            return
        try:
            download(*request)
        except NotOnServerError as error:
            raise DownloadError(f"{error} for {tile}, which is not open sea") from None

    def _tile_address(self, tile: Tile) -> str:
        return f"{self._address}/{self.file(tile).stem}/{self.file(tile).name}"

    def _explain(self, lacking: list[Tile], error: DownloadError) -> InputError:
        if isinstance(error, StorageError):
            remedy = (
                f"They take about {len(lacking) * self.tile_mb:,} MB. To keep the cache somewhere "
                "else, set GEOKIT_CACHE_DIR."
            )
        else:
            remedy = (
                "Try again; or run `geokit data fetch` on this study where there is a connection, "
                f"and copy its files into {self.folder}; or save each tile there yourself, from an "
                f"address like {without_password(self._tile_address(lacking[0]))} ; or set "
                "terrain.source to files of your own."
            )
        return InputError(
            f"{self.name} could not be downloaded: {error.explain()} The tiles still needed are "
            f"{name_tiles(lacking, 40)}. {remedy}"
        )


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
