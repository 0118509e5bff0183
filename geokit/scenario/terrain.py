"""Terrain that is described once, and read around any site that needs it."""

import os
from collections.abc import Sequence
from typing import Any

from geokit.errors import InputError, require_range
from geokit.result.phrases import count
from geokit.terrain import Clutter, Terrain, TerrainFile
from geokit.terrain.copernicus import DEFAULT_SET, Copernicus
from geokit.terrain.heights import Source
from geokit.terrain.terrain import LONGEST_STEP_M, StudyTerrain
from geokit.terrain.tiles import Tile, name_tiles
from geokit.workers import Workers


class NotYetFetchedError(Exception):
    """The signal that a dry run needs terrain that is not downloaded. Its message says which."""


class PreparedTerrain:
    """Terrain for any number of sites, calls and studies. What is read around a site is kept.

    Args:
        source, zones, clutter, mirror: As for `Terrain`.
        step_m: The spacing of points along a path. By default the terrain's resolution, but 30 at
            least.
        keep_mb: How much to keep. Beyond that, further sites are read each time. A site is also
            read again if one of its files has changed.
    """

    def __init__(
        self,
        source: Source | Sequence[Source] = DEFAULT_SET,
        *,
        zones: str | os.PathLike[str] = "auto",
        clutter: Clutter | str | os.PathLike[str] | None = None,
        mirror: str | None = None,
        step_m: float | None = None,
        keep_mb: float = 1000,
    ) -> None:
        if step_m is not None:
            require_range("step_m", step_m, 1, LONGEST_STEP_M)
        if clutter is not None and not isinstance(clutter, Clutter):
            clutter = Clutter(heights=clutter)
        self.sources: list[Source] = (
            [source] if isinstance(source, str | os.PathLike | TerrainFile) else list(source)
        )
        self.zones, self.clutter, self.mirror, self.step_m = zones, clutter, mirror, step_m
        self._in_hand: Terrain | None = None
        self._room_bytes = keep_mb * 1e6
        self._kept: dict[tuple[object, ...], Terrain] = {}

    @classmethod
    def of(
        cls, terrain: "PreparedTerrain | Terrain | Source | Sequence[Source]"
    ) -> "PreparedTerrain":
        """From any way in which a caller may give terrain.

        A `Terrain` serves its own site as it is, and other sites are read from the same sources.
        """
        if isinstance(terrain, PreparedTerrain):
            return terrain
        if not isinstance(terrain, Terrain | str | os.PathLike | TerrainFile | Sequence):
            raise InputError(
                f'terrain is {terrain!r}. Give a PreparedTerrain, a path, or "flat" for sea level.'
            )
        if not isinstance(terrain, Terrain):
            return cls(terrain, keep_mb=0)
        prepared = cls(**terrain.settings, keep_mb=0)
        prepared._in_hand = terrain
        return prepared

    @property
    def is_flat(self) -> bool:
        return self.sources == ["flat"]

    def around(
        self,
        latitude: float,
        longitude: float,
        radius_km: float,
        workers: Workers,
        *,
        azimuth_deg: float | None = None,
        survey: bool = True,
    ) -> Terrain:
        """A disc, with zones and clutter. The last two arguments are as for `StudyTerrain`."""
        held = self._in_hand
        is_its_site = held and (held.plane.latitude, held.plane.longitude) == (latitude, longitude)
        if held and is_its_site and held.radius_m >= 1000 * radius_km and held.is_current:
            return held
        key = latitude, longitude, radius_km, azimuth_deg, survey
        if key in self._kept:
            if self._kept[key].is_current:
                return self._kept[key]
            self._room_bytes += self._kept.pop(key).nbytes
        terrain = self._read(
            workers,
            latitude=latitude,
            longitude=longitude,
            radius_km=radius_km,
            azimuth_deg=azimuth_deg,
            survey=survey,
            zones=self.zones,
            clutter=self.clutter,
        )
        if self._room_bytes and terrain.nbytes <= self._room_bytes:
            self._kept[key] = terrain
            self._room_bytes -= terrain.nbytes
        return terrain

    def heights_around(
        self, latitude: float, longitude: float, radius_km: float, workers: Workers, **options: Any
    ) -> Terrain:
        """Bare heights, of which only those at the middle must exist."""
        disc = {"latitude": latitude, "longitude": longitude, "radius_km": radius_km}
        return self._read(workers, azimuth_deg=0, zones="inland", **disc, **options)

    def _read(self, workers: Workers, **options: Any) -> Terrain:
        def fetch(tile_set: Copernicus, tiles: list[Tile]) -> None:
            if not workers.dry_run:
                tile_set.fetch(tiles, workers.progress)
            elif lacking := tile_set.lacking(tiles):
                raise NotYetFetchedError(
                    f"{count(len(lacking), 'tile')} of {tile_set.name} to download, about "
                    f"{len(lacking) * tile_set.tile_mb:,} MB: {name_tiles(lacking, 40)}"
                )

        options.setdefault("fetch", fetch)
        return StudyTerrain(self.sources, mirror=self.mirror, threads=workers.threads, **options)
