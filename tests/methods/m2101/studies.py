"""Small IMT studies on a smooth Earth."""

import pandas as pd

from geokit.geo.plane import Plane

SITE = {"latitude": 50.0, "longitude": 15.0}
ALWAYS_ON = {"network_load_percent": 100, "bs_tdd_percent": 100}


def sectors(*distances_km, **columns):
    """North of the site, and facing it."""
    longitude, latitude = Plane(**SITE).travel(
        [0.0] * len(distances_km), [1000 * each for each in distances_km]
    )
    usual = {"height_m": 30, "frequency_ghz": 3.6, "bandwidth_mhz": 100, "eirp_dbw": -30}
    places = {"latitude": latitude, "longitude": longitude, "azimuth_deg": 180}
    return pd.DataFrame(places | usual | columns)


STUDY = {
    "method": "M.2101",
    "site": SITE | {"height_m": 30},
    "terrain": {"source": "flat", "zones": "inland"},
    "grid": {"radius_km": 30, "cell_m": 2000},
    "propagation": {"delta_n": 45, "n0": 325},
    "monte_carlo": {"batch_samples": 200, "min_batches": 10, "max_batches": 20},
    "victim": {
        "frequency_ghz": 3.6,
        "bandwidth_mhz": 10,
        "noise_temperature_k": 100,
        "antenna": "isotropic",
        "long_term_max_i_over_n_db": -10,
        "long_term_percent": 20,
    },
    "network": {
        "preset": "3.5ghz_macro_suburban",
        "user_equipment": False,
        "stations": sectors(10),
    },
}
