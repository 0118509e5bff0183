"""Small registers and studies for the method `links`."""

import math

import numpy as np
import pandas as pd

import geokit
from geokit import shipped
from tests.methods.coordination.lists import degrees_from
from tests.support import JODRELL, PRAGUE

LOW_MHZ, HIGH_MHZ = 22078, 23086
# kTB at 290 K in 28 MHz, with a noise figure of 6 dB.
NOISE_DBW = 10 * math.log10(1.380649e-23 * 290 * 28e6) + 6
FREE_SPACE = {"method": "links", "terrain": {"source": "flat"}, "propagation": {"model": "P.525"}}
HILLS = {
    "method": "links",
    "terrain": {"source": str(shipped.EXAMPLES / "jodrell_terrain_200m.tif")},
    "propagation": {"time_percent": 20, "delta_n": 42, "n0": 324},
}
MASKS = {
    "emission": {"mask_offset_percent": [50, 60, 150, 250], "mask_db": [0, 35, 47, 57]},
    "criteria": {"filter_offset_percent": [50, 75, 250], "filter_db": [0, 30, 70]},
}
PLAN = {"first_mhz": LOW_MHZ - 28, "spacing_mhz": 28, "count": 4, "duplex_mhz": 1008}


def link(name, a_km, b_km, site=PRAGUE, **columns):
    """Each end is so many kilometres east and north of a site; or only north, if it is a number."""
    row = {"Link": name}
    for end, place in ("A", a_km), ("B", b_km):
        east_km, north_km = place if isinstance(place, tuple) else (0, place)
        bearing_deg = math.degrees(math.atan2(east_km, north_km))
        [longitude], [latitude] = degrees_from(site, bearing_deg, math.hypot(east_km, north_km))
        row |= {f"Lat {end}": latitude, f"Lon {end}": longitude, f"Height {end} (m)": 30}
    usual = {"forth": LOW_MHZ, "back": HIGH_MHZ, "power": 10, "gain": 40, "pol": "V"} | columns
    row |= {
        "Freq A-B (MHz)": usual.pop("forth"),
        "Freq B-A (MHz)": usual.pop("back"),
        "Bandwidth (MHz)": 28,
        "Tx power (dBm)": usual.pop("power"),
        "Gain (dBi)": usual.pop("gain"),
        "Polarization": usual.pop("pol"),
        "Pattern": "F.699",
        "Noise figure (dB)": 6,
    }
    return row | usual


def study(existing, proposed, base=FREE_SPACE, **tables):
    lists = {"existing": pd.DataFrame(existing), "proposed": pd.DataFrame(proposed)}
    return base | lists | tables


def run(existing, proposed, base=FREE_SPACE, **tables):
    return geokit.run(study(existing, proposed, base, **tables))


def row_of(result, table, name):
    rows = result.tables[table]
    [found] = rows[rows.iloc[:, 0] == name].to_dict("records")
    return found


def pair(result, transmitter, receiver):
    pairs = result.tables["pairs"].set_index(["transmitter", "receiver"])
    return pairs.loc[transmitter, receiver]


def free_space_db(distance_km, frequency_mhz):
    return 20 * math.log10(4 * math.pi * distance_km * 1e9 * frequency_mhz / 299_792_458)


def scattered(count, seed, half_km=25):
    """Links on the first three channels of `PLAN`, around Jodrell Bank."""
    draw, rows = np.random.default_rng(seed), []
    for number in range(count):
        start = draw.uniform(-half_km, half_km, 2)
        lower_mhz = PLAN["first_mhz"] + 28 * draw.integers(3)
        forth, back = draw.permutation([lower_mhz, lower_mhz + 1008])
        ends = tuple(start), tuple(start + draw.uniform(1, 6, 2) * draw.choice([-1, 1], 2))
        own = {"power": draw.integers(5, 20), "pol": draw.choice(["H", "V"])}
        rows.append(link(f"L{number}", *ends, JODRELL, forth=forth, back=back, **own))
    return rows
