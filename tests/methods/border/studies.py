"""Small studies for the method `border`, between made-up countries with a straight border."""

import geopandas as gpd
import numpy as np
import shapely

from geokit.geo import make_stations
from tests.methods.coordination.lists import GEOD, degrees_from
from tests.support import PRAGUE

SECTOR = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=65)", "gain_dbi": 17}
TRIGGER = {"field_dbuv_per_m": 80, "height_m": 10}


def countries(site=PRAGUE, east_km=10, west_km=20, degrees=0.4):
    """Home, between two meridians that are so far to the east and to the west of a site."""
    [east, west], _ = degrees_from(site, [90, 270], [east_km, west_km])
    south, north = site["latitude"] - degrees, site["latitude"] + degrees
    spans = {"Home": (west, east), "East": (east, east + degrees), "West": (west - degrees, west)}
    shapes = [shapely.box(low, south, high, north) for low, high in spans.values()]
    return gpd.GeoDataFrame({"name": list(spans)}, geometry=shapes, crs=4326)


def stations(count=1, site=PRAGUE, **columns):
    own = {
        "name": [f"S{number + 1}" for number in range(count)],
        "latitude": np.full(count, site["latitude"]),
        "longitude": np.full(count, site["longitude"]),
        "height_m": 10,
        "frequency_ghz": 0.8,
        "bandwidth_mhz": 10,
        "eirp_dbw": 30,
    }
    return make_stations(**own | columns)


def in_free_space(transmitters, *triggers, **borders):
    return {
        "method": "border",
        "terrain": {"source": "flat"},
        "propagation": {"model": "P.525"},
        "transmitters": transmitters,
        "borders": {"countries": countries(), "home": "Home", **borders},
        "trigger": [each if "preset" in each else TRIGGER | each for each in triggers or [{}]],
    }


def field_dbuv_per_m(eirp_dbw, distance_km):
    """From E = √(30 P) / d."""
    return 20 * np.log10(np.sqrt(30 * 10 ** (eirp_dbw / 10)) / (1000 * distance_km)) + 120


def apart_km(first, second):
    return GEOD.inv(*first, *second)[2] / 1000


def verdicts(result):
    return list(result.tables["transmitters"]["verdict"])
