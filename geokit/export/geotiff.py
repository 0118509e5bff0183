"""Each raster as a cloud-optimised GeoTIFF."""

import math
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.windows import Window

from geokit.export.drawing import Drawing
from geokit.export.space import require_space
from geokit.result import Raster, Result
from geokit.version import __version__

RELIEF = "backdrop_relief.tif"
_TILE = 512
_CACHE_BYTES = 48 * 2**20


def write(drawing: Drawing, folder: Path) -> None:
    for name, raster in drawing.result.rasters.items():
        write_raster(raster, drawing.result, folder / f"{name}.tif")


def write_raster(raster: Raster, result: Result, path: Path) -> None:
    """By way of a plain file: asked to write a COG directly, rasterio holds a second copy."""
    plain = path.with_suffix(".plain")
    tiles = math.prod(math.ceil(side / _TILE) for side in raster.values.shape)
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
        require_space(plain, tiles * _TILE**2 * 4)
        _write_plain(raster, result, plain)
        # Values that do not compress, and their overviews both in the file and in a temporary one.
        require_space(path, raster.values.size * 4 * 5 // 3)
        rasterio.shutil.copy(
            plain,
            path,
            driver="COG",
            compress="deflate",
            level=1,
            predictor="floating_point",
            # An average of decibels is no place's value.
            overview_resampling="nearest",
            num_threads="all_cpus",
            bigtiff="if_safer",
        )
    rasterio.shutil.delete(plain)


def _write_plain(raster: Raster, result: Result, path: Path) -> None:
    height, width = raster.values.shape
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=width,
        height=height,
        count=1,
        dtype="float32",
        nodata=np.nan,
        crs=raster.crs.to_wkt(),
        transform=raster.transform,
        tiled=True,
        blockxsize=_TILE,
        blockysize=_TILE,
    ) as dataset:
        for top in range(0, height, _TILE):
            rows = raster.values[top : top + _TILE]
            dataset.write(rows, 1, window=Window(0, top, width, len(rows)))
        dataset.set_band_unit(1, raster.unit)
        dataset.set_band_description(1, raster.title)
        dataset.update_tags(
            TIFFTAG_DOCUMENTNAME=result.title,
            TIFFTAG_IMAGEDESCRIPTION=raster.description,
            TIFFTAG_SOFTWARE=f"geokit {__version__}",
            TIFFTAG_COPYRIGHT="; ".join(result.credits),
        )
