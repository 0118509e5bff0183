"""Resamples a raster for a picture."""

import math
from dataclasses import replace

import numpy as np
from affine import Affine
from pyproj import CRS

from geokit.arrays import Floats
from geokit.result import Raster


def coarsen(raster: Raster, factor: int) -> Raster:
    """Each square of cells as one, with its worst value, so that no hot spot or gap is lost."""
    if factor == 1:
        return raster
    height, width = (math.ceil(size / factor) for size in raster.values.shape)
    values = np.full((height, width), np.nan, np.float32)
    worst = np.fmin if raster.worst_end == "low" else np.fmax
    for row in range(factor):
        for column in range(factor):
            part = raster.values[row::factor, column::factor]
            target = values[: part.shape[0], : part.shape[1]]
            worst(target, part, out=target)
    a, b, c, d, e, f = raster.transform[:6]
    transform = Affine(a * factor, b * factor, c, d * factor, e * factor, f)
    return replace(raster, values=values, transform=transform, worst_values=None)


def warp(
    raster: Raster,
    crs: CRS,
    bounds: tuple[float, ...],
    shape: tuple[int, int],
    *,
    smooth: bool = False,
) -> Floats:
    """The raster over west, south, east and north in another CRS, by default unblended."""
    west, south, east, north = bounds
    transform = Affine((east - west) / shape[1], 0, west, 0, (south - north) / shape[0], north)
    return warp_into(np.full(shape, np.nan, np.float32), raster, crs, transform, smooth=smooth)


def warp_into(
    values: Floats, raster: Raster, crs: CRS, transform: Affine, *, smooth: bool = False
) -> Floats:
    """Fills `values`, whose cells the CRS and the transform place, from the raster."""
    from rasterio.warp import Resampling, reproject

    reproject(
        raster.values,
        values,
        src_transform=raster.transform,
        src_crs=raster.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=transform,
        dst_crs=crs.to_wkt(),
        dst_nodata=np.nan,
        resampling=Resampling.bilinear if smooth else Resampling.nearest,
    )
    return values
