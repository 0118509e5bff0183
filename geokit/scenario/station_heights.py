"""Fits the heights of a station list to a study's terrain and propagation model."""

from pathlib import Path

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.config.study import Study
from geokit.errors import blame
from geokit.inputs.stations.heights import AboveTerrain
from geokit.propagation.model import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M
from geokit.terrain.copernicus import Copernicus
from geokit.terrain.terrain import StudyTerrain
from geokit.terrain.tiles import Tile
from geokit.workers import Workers

# Enough for the voids around a station to be filled, as they are for its paths.
_AROUND_KM = 1.0
# A dry run downloads nothing, and goes on with this height in place of the true one.
_DRY_RUN_HEIGHT_M = 10.0
_P1546_HEIGHTS_M = {"transmitter": (LOWEST_HEIGHT_M, 3000.0), "receiver": (1.0, 3000.0)}


class _NotYetFetchedError(Exception):
    """A dry run has come to terrain that it would have to download."""


def check_heights(
    frame: pd.DataFrame, model: str | None = None, role: str | None = None
) -> dict[int, str]:
    """A `RowCheck` for the stations at which a path cannot end, such as one 0 m high."""
    lowest_m, highest_m = LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M
    if model == "P.1546" and role:
        lowest_m, highest_m = _P1546_HEIGHTS_M[role]
    heights_m = frame["height_m"]
    wrong = heights_m[(heights_m < lowest_m) | (heights_m > highest_m)]
    return {
        row: f"gives height_m as {height_m:g}, but {model or 'a path'} needs an antenna from "
        f"{lowest_m:g} to {highest_m:g} m above the ground"
        for row, height_m in zip(wrong.index, wrong, strict=True)
    }


def above_terrain(study: Study, workers: Workers, files: list[Path]) -> AboveTerrain | None:
    """None if the study has no terrain, or a flat one, which says nothing of the real ground.

    The terrain's files are added to `files` as they are read.
    """
    table, propagation = getattr(study, "terrain", None), getattr(study, "propagation", None)
    if table is None or not getattr(propagation, "on_terrain", False):
        return None
    if table.sources() == ["flat"]:
        return None

    def fetch(tile_set: Copernicus, tiles: list[Tile]) -> None:
        if not workers.dry_run:
            tile_set.fetch(tiles, workers.progress)
        elif tile_set.lacking(tiles):
            raise _NotYetFetchedError

    def ground_m(latitude: float, longitude: float) -> float:
        try:
            terrain = StudyTerrain(
                table.sources(),
                latitude=latitude,
                longitude=longitude,
                radius_km=_AROUND_KM,
                azimuth_deg=0,
                zones="inland",
                mirror=table.mirror,
                threads=workers.threads,
                fetch=fetch,
            )
        except _NotYetFetchedError:
            return np.nan
        files.extend(each for each in terrain.files if each not in files)
        return terrain.site_ground_m

    def convert(latitude: Floats, longitude: Floats, altitude_m: Floats) -> Floats:
        # The sectors of a site share its ground.
        sites, site_of = np.unique(np.c_[latitude, longitude], axis=0, return_inverse=True)
        with blame("terrain"):
            grounds_m = np.array([ground_m(*site) for site in sites.tolist()])
        height_m = (altitude_m - grounds_m[site_of.ravel()]).round(2)
        return np.nan_to_num(height_m, nan=_DRY_RUN_HEIGHT_M)

    return convert
