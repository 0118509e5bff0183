"""Finds land that the terrain has and the land mask lacks, such as Heligoland."""

from collections.abc import Sequence

import numpy as np

from geokit.arrays import Booleans
from geokit.terrain.mosaic import Mosaic
from geokit.terrain.sampling import Lines

# Over the sea, ground higher than this is dry land.
DRY_M = 3.0
_LARGEST_ISLAND_KM2 = 100.0


def find_islands(
    lines: Lines, heights: Sequence[Mosaic], sea: Booleans, open_sea: Booleans, pixel_m: float
) -> Booleans:
    """The pixels of the mask's `sea` that are in patches of dry ground which reach the `open_sea`.

    A user's file may have its whole sea above 0 m, as heights above the ellipsoid do, and to take
    that for land would overstate the loss. So there a patch must be small, and in a sea that is
    mostly not dry.
    """
    dry = sea & (lines.read(heights, smooth=False) > DRY_M)
    offshore = dry & open_sea
    if not offshore.any():
        return offshore
    from scipy.ndimage import label

    labels, count = label(dry)
    is_island = np.zeros(count + 1, bool)
    if offshore.sum() < open_sea.sum() / 2:
        is_island[labels[offshore]] = True
        is_island &= np.bincount(labels.ravel()) * pixel_m**2 <= _LARGEST_ISLAND_KM2 * 1e6
    if trusted := [mosaic for mosaic in heights if mosaic.sea_at_zero]:
        is_island[labels[offshore & (lines.read(trusted, smooth=False) > DRY_M)]] = True
    return is_island[labels]
