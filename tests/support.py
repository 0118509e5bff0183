"""Small inputs that tests make for themselves."""

import copy
import io
import zipfile

import numpy as np
import rasterio
from affine import Affine
from pyproj import Transformer

from geokit import Layer, Raster, Result, shipped
from geokit.geo import Grid, make_stations
from geokit.terrain.profile import Rays

SARDINIA = {"latitude": 39.4931, "longitude": 9.2451}
SARDINIA_TERRAIN = shipped.EXAMPLES / "sardinia_terrain_30s.tif"
JODRELL = {"latitude": 53.233667, "longitude": -2.302472}
# Over 300 km from any sea or large lake.
PRAGUE = {"latitude": 50.05, "longitude": 14.45}


def write_raster(path, values, west, north, pixel, crs="EPSG:4326", nodata=None, **band):
    values = np.asarray(values)
    height, width = values.shape
    profile = {"width": width, "height": height, "count": 1, "dtype": values.dtype}
    transform = Affine(pixel, 0, west, 0, -pixel, north)
    with rasterio.open(path, "w", crs=crs, transform=transform, nodata=nodata, **profile) as file:
        file.write(values, 1)
        for name, value in band.items():
            setattr(file, name, (value,))
    return path


def raster_around(path, site, function, *, degrees=0.6, pixel=0.002, **options):
    """A raster of `function(longitude, latitude)`, reaching `degrees` from a site."""
    along = np.arange(-degrees + pixel / 2, degrees, pixel)
    longitude, latitude = np.meshgrid(site["longitude"] + along, site["latitude"] - along)
    values = np.broadcast_to(function(longitude, latitude), longitude.shape).astype(np.float32)
    west, north = site["longitude"] - degrees, site["latitude"] + degrees
    return write_raster(path, values, west, north, pixel, **options)


def cell_centres(transform, crs, shape):
    """The longitude and latitude of every cell, by pyproj alone."""
    rows, columns = np.indices(shape) + 0.5
    x, y = transform.c + columns * transform.a, transform.f + rows * transform.e
    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)


def changed(study, **tables):
    """A study with keys of some tables replaced. None removes a key or a table."""
    study = copy.deepcopy(study)
    for name, keys in tables.items():
        if isinstance(keys, dict):
            old = study.get(name, {})
            merged = (old[0] if isinstance(old, list) else old) | keys
            keys = {key: value for key, value in merged.items() if value is not None}
        study[name] = keys
    return {name: table for name, table in study.items() if table is not None}


LOSS_STUDY = {
    "method": "loss",
    "site": {"name": "Dish", **SARDINIA, "height_m": 35},
    "terrain": {"source": str(SARDINIA_TERRAIN)},
    "grid": {"radius_km": 20, "cell_m": 500},
    "propagation": {"frequency_ghz": 43, "delta_n": 45, "n0": 325},
    "loss": {"height_m": 5, "contours_db": [160]},
}

ZONE_STUDY = changed(
    LOSS_STUDY,
    method="F.1766",
    loss=None,
    grid={"radius_km": 90, "cell_m": 1000},
    telescope={"diameter_m": 64},
    protection={"threshold_dbw_per_mhz": -220.6},
    network={"name": "Uplink", "height_m": 5, "block_km": 8, "aeirp_dbw_per_mhz": -70},
    zone={"equal_circle": False},
    monte_carlo={"max_batches": 10},
)

AWKWARD_NAME = '</script><b>=1+1 & "北京"'


def marked_result(latitude, longitude, crs=None):
    """A raster of zeros with one cell of 100, 80 km from its middle, and a station on that cell."""
    grid = Grid(latitude=latitude, longitude=longitude, radius_km=100, cell_m=1000, crs=crs)
    values = np.zeros(grid.shape, np.float32)
    cell = grid.cells_at(*grid.plane.travel(50, 80_000))
    values[cell] = 100
    x, y = (each[cell] for each in cell_centres(grid.transform, grid.crs, grid.shape))
    raster = Raster(
        values=values,
        transform=grid.transform,
        crs=grid.crs,
        title="Mark",
        unit="dB",
        marks={"Top": 100},
    )
    station = Layer(features=make_stations(latitude=y, longitude=x), title="Marker", kind="station")
    parts = {"rasters": {"mark": raster}, "layers": {"marker": station}}
    return Result(title="Marked", method="none", answer="", results={}, **parts), float(y), float(x)


def fan(terrain, step_m=200.0, count=72):
    """The terrain along rays, and each point's longitude and latitude."""
    azimuth_deg, last = np.arange(count) * 360 / count, int(terrain.radius_m / step_m)
    rays = Rays(terrain.plane.latitude, azimuth_deg, np.full(count, step_m), np.full(count, last))
    return terrain.sample(rays), *terrain.plane.travel(
        azimuth_deg[:, None], np.arange(last + 1) * step_m
    )


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def fields_but(record, *left_out):
    """A dataclass's fields, without those that cannot be compared with ==."""
    return {name: each for name, each in vars(record).items() if name not in left_out}


# A list's columns for one sector of the IMT preset 3.5ghz_macro_urban.
IMT_MACRO = {
    "pattern": "M.2101 (rows=4; columns=8; row_spacing_wavelengths=2.1; sub_array_elements=3; "
    "sub_array_spacing_wavelengths=0.7; sub_array_downtilt_deg=3; element_gain_dbi=6.4; "
    "azimuth_beamwidth_deg=90)",
    "height_m": 20,
    "elevation_deg": -6,
    "eirp_dbw": 42.28,
}
