"""Studies for the tests of AP7."""

import geokit

INLAND = {
    "method": "AP7",
    "site": {"name": "Earth station", "latitude": 45.0, "longitude": 20.0, "height_m": 5},
    "terrain": {"source": "flat", "zones": "inland"},
    "earth_station": {
        "role": "receiving",
        "frequency_ghz": 4,
        "gain_dbi": 50,
        "noise_temperature_k": 100,
        "satellite_longitude_deg": -30,
        "horizon_elevation_deg": 1,
        "rain_zone": "K",
    },
    "terrestrial": {"row": "8b-14", "service": "fixed"},
}
UPLINK = {
    "earth_station": {
        "role": "transmitting",
        "frequency_ghz": 6.2,
        "noise_temperature_k": None,
        "power_dbw_per_mhz": 10,
    },
    "terrestrial": {"row": None},
}


def study(*changes, **tables):
    """The inland study with other keys. None removes a key or a table."""
    whole = dict(INLAND)
    for change in (*changes, tables):
        for name, keys in change.items():
            if isinstance(keys, dict):
                keys = {k: v for k, v in (whole.get(name, {}) | keys).items() if v is not None}
            whole[name] = keys
    return {name: keys for name, keys in whole.items() if keys is not None}


def run(*changes, **tables):
    return geokit.run(study(*changes, **tables))


def check(*changes, **tables):
    return geokit.check(study(*changes, **tables))


def at(latitude, longitude):
    """The same station elsewhere, with its satellite on its own meridian."""
    return {
        "site": {"latitude": latitude, "longitude": longitude},
        "earth_station": {"satellite_longitude_deg": longitude},
    }


def by_azimuth(result):
    return result.tables["distance_by_azimuth"].set_index("azimuth_deg")


def verdicts(result):
    return result.tables["countries"].set_index("country")["verdict"].to_dict()
