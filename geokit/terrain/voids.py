"""Patches for the small holes that radar shadow and cloud leave in a terrain model."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geokit.terrain.coast import SHORE_LAND, Coast
from geokit.terrain.mosaic import Mosaic

LARGEST_VOID_KM2 = 10.0


@dataclass(frozen=True)
class Patches:
    """A mosaic with its small voids filled, and how many of those a map's paths can cross."""

    mosaic: Mosaic
    voids: int
    pixels: int


def patch_voids(mosaic: Mosaic, coast: Coast, radius_m: float) -> Patches | None:
    """Fill each small hole over land from the heights around it; None if there is no such hole."""
    gaps = np.isnan(mosaic.values)
    if not gaps.any():
        return None
    from rasterio.fill import fillnodata
    from scipy import ndimage

    labels, _ = ndimage.label(gaps)
    most_pixels = LARGEST_VOID_KM2 * 1e6 / math.prod(mosaic.pixel_m)
    height, width = gaps.shape
    filled, voids, pixels = None, 0, 0
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), start=1):
        if min(rows.start, columns.start) == 0 or rows.stop == height or columns.stop == width:
            continue  # The terrain stops here; it has no hole.
        box = np.s_[rows.start - 1 : rows.stop + 1, columns.start - 1 : columns.stop + 1]
        void = labels[box] == label
        if void.sum() > most_pixels:
            continue
        row, column = np.nonzero(void)
        east, north = mosaic.plane.to_metres(
            *mosaic.degrees(column + columns.start - 0.5, row + rows.start - 0.5)
        )
        if np.hypot(east, north).min() > radius_m + 2 * max(mosaic.pixel_m):
            continue
        if np.mean(coast.cover_at(east, north) >= SHORE_LAND) < 0.5:
            continue  # A bay or a lagoon, which is sea.
        filled = mosaic.values.copy() if filled is None else filled
        around = fillnodata(np.nan_to_num(mosaic.values[box]), ~gaps[box], sum(void.shape))
        filled[box][void] = around[void]
        voids, pixels = voids + 1, pixels + len(row)
    return None if filled is None else Patches(replace(mosaic, values=filled), voids, pixels)
