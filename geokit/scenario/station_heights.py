"""Fits the heights of a station list to a study's terrain and propagation model."""

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import blame
from geokit.inputs.stations.heights import AboveTerrain
from geokit.propagation.model import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M
from geokit.result.provenance import Provenance
from geokit.scenario.propagation import Propagation
from geokit.scenario.scenario import Scenario
from geokit.scenario.terrain import NotYetFetchedError

# Enough for the voids around a station to be filled, as they are for its paths.
_AROUND_KM = 1.0
# A dry run downloads nothing, and goes on with this height in place of the true one.
_DRY_RUN_HEIGHT_M = 10.0


def check_heights(
    frame: pd.DataFrame, propagation: Propagation | None = None, role: str | None = None
) -> dict[int, str]:
    """A `RowCheck` for the stations at which a path cannot end, such as one 0 m high."""
    kind = propagation.kind if propagation else None
    lowest_m, highest_m = LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M
    if kind and role == "transmitter":
        lowest_m, highest_m = kind.transmitter_heights_m
    elif kind and role == "receiver":
        lowest_m, highest_m = kind.receiver_heights_m
    needer = propagation.name if propagation else "a path"
    heights_m = frame["height_m"]
    wrong = heights_m[(heights_m < lowest_m) | (heights_m > highest_m)]
    return {
        row: f"gives height_m as {height_m:g}, but {needer} needs an antenna from "
        f"{lowest_m:g} to {highest_m:g} m above the ground"
        for row, height_m in zip(wrong.index, wrong, strict=True)
    }


def above_terrain(scenario: Scenario, provenance: Provenance) -> AboveTerrain | None:
    """None if there is no terrain, or a flat one, which says nothing of the real ground."""
    if not scenario.has_relief:
        return None

    def ground_m(latitude: float, longitude: float) -> float:
        try:
            terrain = scenario.terrain.heights_around(
                latitude, longitude, _AROUND_KM, scenario.workers
            )
        except NotYetFetchedError:
            return np.nan
        provenance.files += [each for each in terrain.files if each not in provenance.files]
        return terrain.site_ground_m

    def convert(latitude: Floats, longitude: Floats, altitude_m: Floats) -> Floats:
        # The sectors of a site share its ground.
        sites, site_of = np.unique(np.c_[latitude, longitude], axis=0, return_inverse=True)
        with blame("terrain"):
            grounds_m = np.array([ground_m(*site) for site in sites.tolist()])
        height_m = (altitude_m - grounds_m[site_of.ravel()]).round(2)
        return np.nan_to_num(height_m, nan=_DRY_RUN_HEIGHT_M)

    return convert
