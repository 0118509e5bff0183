"""Results as large as the Earth."""

import geopandas as gpd
import numpy as np

from geokit import Layer, Result
from geokit.geo import sphere
from geokit.geo.lines import track
from geokit.geo.world import WorldGrid

CAPS = {"North": (75, 20), "South": (-80, -60), "Pacific": (5, 175)}


def world_result(caps=CAPS, bounds=(-180, -90, 180, 90)):
    """Caps of 25°, over a raster of each place's angle from the last of them."""
    grid = WorldGrid(cell_deg=0.5, bounds=bounds)
    shapes = [sphere.cap(latitude=y, longitude=x, radius_deg=25) for y, x in caps.values()]
    angle_deg = sphere.apart_deg(grid.latitude, grid.longitude, *list(caps.values())[-1])
    zones = gpd.GeoDataFrame({"name": "Cap"}, range(len(caps)), geometry=shapes, crs=4326)
    layers = {"caps": Layer(features=zones, title="Caps", kind="zone")}
    if len(caps) > 1:
        along = np.linspace(0, 700, 701)
        line = track(longitude=(along + 180) % 360 - 180, latitude=40 * np.sin(along / 50))
        lines = gpd.GeoDataFrame(geometry=[line], crs=4326)
        layers["track"] = Layer(features=lines, title="Track", kind="link")
    rasters = {"angle": grid.raster(angle_deg, title="Angle", unit="°")}
    parts = {"layers": layers, "rasters": rasters, "settings": dict.fromkeys("ABCDEFG", "Words")}
    return Result(title="World", method="none", answer="Three caps.", results={}, **parts)
