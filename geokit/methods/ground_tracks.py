"""Satellites' paths over the ground, as features."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from geokit.geo.lines import track
from geokit.geo.plane import WGS84
from geokit.orbits import Place


def ground_tracks(names: Sequence[str], beneath: Place) -> gpd.GeoDataFrame:
    """From places of times × satellites. One that is lost, or that stands still, has no line."""
    flying = np.flatnonzero(np.isfinite(beneath.latitude).all(axis=0))
    lines = [
        track(longitude=beneath.longitude[:, each], latitude=beneath.latitude[:, each])
        for each in flying
    ]
    tracks = gpd.GeoDataFrame({"name": np.array(names)[flying]}, geometry=lines, crs=WGS84)
    return tracks[~tracks.is_empty]
