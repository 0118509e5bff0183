"""Reads a result's GeoTIFFs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import rasterio
from pyproj import CRS

from geokit.result import Raster
from geokit.stored.files import ResultFiles
from geokit.stored.summary import RasterEntry


@contextmanager
def open_geotiff(path: Path) -> Iterator[rasterio.DatasetReader]:
    """The file alone. GDAL would let an .aux.xml beside it replace its position and its unit."""
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED=False),
        rasterio.open(path.absolute(), driver="GTiff") as dataset,
    ):
        yield dataset


def read_raster(files: ResultFiles, name: str, entry: RasterEntry) -> Raster | None:
    if not files.has(name):
        return None
    with files.reading(name) as path, open_geotiff(path) as dataset:
        values = dataset.read(1)
        if not files.verify(name):
            return None
        return Raster(
            values=values,
            transform=dataset.transform,
            crs=CRS(entry.crs or dataset.crs.to_wkt()),
            **entry.model_dump(exclude={"crs"}),
        )
