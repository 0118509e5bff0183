"""Small station lists and studies for the method `coordination`."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod

from geokit.geo import make_stations
from tests.support import PRAGUE, SARDINIA, SARDINIA_TERRAIN

GEOD = Geod(ellps="WGS84")
CHANNEL = {"frequency_ghz": 3.6, "bandwidth_mhz": 10}
FREE_SPACE = {
    "method": "coordination",
    "terrain": {"source": "flat"},
    "propagation": {"model": "P.525"},
}
HILLS = {
    "method": "coordination",
    "terrain": {"source": str(SARDINIA_TERRAIN)},
    "propagation": {"time_percent": 20, "delta_n": 45, "n0": 325},
}


def degrees_from(site, azimuth_deg, distance_km):
    azimuth, distance = (np.ravel(each) for each in np.broadcast_arrays(azimuth_deg, distance_km))
    start = (np.full(len(azimuth), site[key]) for key in ("longitude", "latitude"))
    return GEOD.fwd(*map(list, (*start, azimuth, 1000 * distance)))[:2]


def placed(bearing_deg=0, distance_km=0, site=PRAGUE, **columns):
    longitude, latitude = degrees_from(site, bearing_deg, distance_km)
    own = {"height_m": 10, **CHANNEL, **columns}
    return make_stations(latitude=latitude, longitude=longitude, **own)


def disc(name, azimuth_deg, distance_km, radius_km, site=PRAGUE):
    [longitude], [latitude] = degrees_from(site, azimuth_deg, distance_km)
    middle = {"longitude": longitude, "latitude": latitude}
    ring = np.transpose(degrees_from(middle, np.arange(0, 360, 0.5), radius_km))
    return gpd.GeoDataFrame({"name": [name]}, geometry=[shapely.Polygon(ring)], crs=4326)


def free_space_db(distance_km, frequency_ghz=3.6):
    return 20 * np.log10(4 * np.pi * np.multiply(distance_km, frequency_ghz * 1e12) / 299_792_458)


def scattered(count, seed, furthest_km=40, **columns):
    random = np.random.default_rng(seed)
    where = random.uniform(0, 360, count), random.uniform(1, furthest_km, count)
    return placed(*where, SARDINIA, **columns)
