"""A map that holds all that a satellite or an aircraft can see."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.geo.world import WorldGrid
from geokit.methods.ledger import Ledger
from geokit.methods.world import WorldGridTable

_CELLS_DEG = (0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5)
# Round one place, and round each of a track's many.
_CELLS_IN_RADIUS = 300, 100
# Across the antimeridian a raster is stored world-wide, so its rows must be few.
_MOST_CELLS, _MOST_STORED = 1_000_000, 10_000_000


def grid_under(
    table: WorldGridTable,
    ledger: Ledger,
    latitude: ArrayLike,
    longitude: ArrayLike,
    radius_deg: float,
) -> WorldGrid:
    """The study's grid. By default it reaches just over `radius_deg` from each place of a track."""
    reach_deg, longitude = 1.03 * radius_deg + 0.02, np.unwrap(np.asarray(longitude), period=360)
    south, north = np.min(latitude) - reach_deg, np.max(latitude) + reach_deg
    west, east = -180.0, 180.0
    if max(-south, north) < 90:
        half = np.degrees(np.arcsin(np.sin(np.radians(reach_deg)) / np.cos(np.radians(latitude))))
        if np.max(longitude + half) - np.min(longitude - half) < 360:
            west, east = np.min(longitude - half), np.max(longitude + half)
    bounds = (float(west), float(max(south, -90)), float(east), float(min(north, 90)))
    west, south, east, north = table.bounds or bounds
    width, height = east + 360 * (east < west) - west, abs(north - south)
    stored = 360 if west < -180 or west + width > 180 else 0
    least_deg = max(
        min(radius_deg, height) / _CELLS_IN_RADIUS[len(longitude) > 1],
        np.sqrt(height * max(width / _MOST_CELLS, stored / _MOST_STORED)),
    )
    return table.make(ledger, next((each for each in _CELLS_DEG if each >= least_deg), 0.5), bounds)
