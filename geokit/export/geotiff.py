"""Each raster as a cloud-optimised GeoTIFF."""

from pathlib import Path

import numpy as np
import rasterio

from geokit.export.drawing import Drawing
from geokit.result import Raster, Result
from geokit.version import __version__


def write(drawing: Drawing, folder: Path) -> None:
    for name, raster in drawing.result.rasters.items():
        write_raster(raster, drawing.result, folder / f"{name}.tif")


def write_raster(raster: Raster, result: Result, path: Path) -> None:
    height, width = raster.values.shape
    with rasterio.open(
        path,
        "w",
        driver="COG",
        width=width,
        height=height,
        count=1,
        dtype="float32",
        nodata=np.nan,
        crs=raster.crs.to_wkt(),
        transform=raster.transform,
        compress="deflate",
        level=1,
        predictor="floating_point",
        # An average of decibels is no place's value.
        overview_resampling="nearest",
        num_threads="all_cpus",
        bigtiff="if_safer",
    ) as dataset:
        dataset.write(raster.values, 1)
        dataset.set_band_unit(1, raster.unit)
        dataset.set_band_description(1, raster.title)
        dataset.update_tags(
            TIFFTAG_DOCUMENTNAME=result.title,
            TIFFTAG_IMAGEDESCRIPTION=raster.description,
            TIFFTAG_SOFTWARE=f"geokit {__version__}",
            TIFFTAG_COPYRIGHT="; ".join(result.credits),
        )
