"""A small study for each of the plugin's forms."""

from geokit import shipped
from tests.support import JODRELL, SARDINIA, SARDINIA_TERRAIN

EXAMPLES = shipped.EXAMPLES
ENGLAND = EXAMPLES / "jodrell_terrain_200m.tif"
MASK = {"mask_offset_percent": [50, 50, 150, 250], "mask_db": [0, 45, 50, 70]}
PATTERN = {"pattern": "F.699"}


def at(place, height_m, terrain, radius_km, cell_m):
    return {
        "site": {**place, "height_m": height_m},
        "terrain": {"source": str(terrain)},
        "grid": {"radius_km": radius_km, "cell_m": cell_m},
    }


def listed(name, **settings):
    return {"source": str(EXAMPLES / f"{name}.csv"), **settings}


# Each as its user would write it with no QGIS.
STUDIES = {
    "loss": {
        "method": "loss",
        **at(SARDINIA, 35, SARDINIA_TERRAIN, 15, 1000),
        "propagation": {"frequency_ghz": 1.4, "time_percent": 2, "n0": 330},
        "loss": {"height_m": 5, "contours_db": [130, 150.5]},
    },
    "coverage": {
        "method": "loss",
        **at(SARDINIA, 35, SARDINIA_TERRAIN, 15, 1000),
        "propagation": {"frequency_ghz": 0.6, "model": "P.1812"},
        "loss": {"height_m": 10},
        "coverage": {"erp_w": 20, "field_dbuv_per_m": [56, 70]},
    },
    "separation": {
        "method": "separation",
        **at(JODRELL, 50, ENGLAND, 10, 1000),
        "victim": {"frequency_ghz": 1.4135, "observation": ["continuum"]},
        "interferer": {"eirp_dbw_per_mhz": -110, "height_m": [140]},
        "planned_sites": listed("staffordshire_turbines", where={"name": ["T1", "T2"]}),
    },
    "exclusion_zone": {
        "method": "F.1766",
        **at(SARDINIA, 35, SARDINIA_TERRAIN, 35, 1000),
        "propagation": {"frequency_ghz": 43},
        "telescope": {"diameter_m": 64},
        "protection": {"observation": "continuum"},
        "network": {"height_m": 5, "aeirp_dbw_per_mhz": -30},
        "monte_carlo": {"max_batches": 5},
    },
    "imt_network": {
        "method": "M.2101",
        **at({"latitude": 53.2367, "longitude": -2.3085}, 8, ENGLAND, 20, 2000),
        "victim": {
            "frequency_ghz": 3.65,
            "bandwidth_mhz": 36,
            "noise_temperature_k": 100,
            "long_term_max_i_over_n_db": -10.5,
            "long_term_percent": 20,
            "antenna": {"pattern": "S.465", "diameter_m": 9, "satellite_longitude_deg": 60},
        },
        "network": {
            "preset": "3.5ghz_macro_suburban",
            "stations": listed("cheshire_sectors"),
            "user_equipment": False,
        },
        "monte_carlo": {"min_batches": 10, "max_batches": 10},
    },
    "coordination": {
        "method": "coordination",
        "terrain": {"source": str(SARDINIA_TERRAIN)},
        "grid": {"radius_km": 10, "cell_m": 2000},
        "transmitters": listed("gallura_transmitters"),
        "receivers": listed("gallura_receivers"),
        "emission": MASK,
        "criteria": {"long_term_max_i_over_n_db": -10, "acs_db": 45},
    },
    "border": {
        "method": "border",
        "terrain": {"source": str(SARDINIA_TERRAIN)},
        "transmitters": listed("gallura_transmitters"),
        "borders": {"home": "Italy"},
        "trigger": {"field_dbuv_per_m": 67, "bandwidth_mhz": 5, "height_m": 3},
    },
    "links": {
        "method": "links",
        "terrain": {"source": str(ENGLAND)},
        "existing": listed("cheshire_links", defaults=PATTERN),
        "proposed": listed("cheshire_new_link", defaults=PATTERN),
        "emission": MASK,
        "criteria": {"long_term_max_i_over_n_db": -10, "co_site_isolation_db": 80},
    },
}
