"""Small separation studies, and free space worked by hand."""

import math

import pandas as pd
from pyproj import Geod

from tests.support import SARDINIA, SARDINIA_TERRAIN, changed

GEOD = Geod(ellps="WGS84")
# One watt against −130 dBW at 1 GHz, with both antennas at one height.
FREE = {
    "method": "separation",
    "site": {"name": "Dish", "latitude": 50, "longitude": 7, "height_m": 10},
    "terrain": {"source": "flat"},
    "grid": {"radius_km": 100, "cell_m": 2000},
    "propagation": {"model": "P.525"},
    "victim": {"frequency_ghz": 1, "threshold_dbw": -130, "bandwidth_mhz": 1, "gain_dbi": 0},
    "interferer": {"eirp_dbw": 0, "height_m": 10},
}
HILLS = changed(
    FREE,
    site=SARDINIA | {"height_m": 35},
    terrain={"source": str(SARDINIA_TERRAIN)},
    grid={"radius_km": 30, "cell_m": 1000},
    propagation={"model": "P.452", "delta_n": 45, "n0": 325},
    interferer={"eirp_dbw": -10},
)


def free_space_db(distance_km, frequency_ghz=1):
    return 20 * math.log10(4 * math.pi * distance_km * 1e3 * frequency_ghz * 1e9 / 299_792_458)


def free_space_km(loss_db, frequency_ghz=1):
    return 10 ** ((loss_db - free_space_db(1, frequency_ghz)) / 20)


def place(study, azimuth_deg, distance_km):
    """A longitude and a latitude."""
    site = study["site"]
    return GEOD.fwd(site["longitude"], site["latitude"], azimuth_deg, 1000 * distance_km)[:2]


def with_sites(study, sights, **columns):
    """`sights` has an azimuth and a distance in km for each planned site."""
    places = pd.DataFrame([place(study, *each) for each in sights], columns=["lon", "lat"])
    names = [f"T{row + 1}" for row in range(len(sights))]
    return study | {"planned_sites": {"source": places.assign(name=names, **columns)}}
