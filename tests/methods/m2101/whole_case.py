"""26 GHz hotspots against a telescope on a smooth Earth, in seven variants that a peer computed.

`python -m tests.methods.m2101.whole_case` compares them all. The tests run a few.
"""

import pandas as pd

import geokit
from tests.conftest import REFERENCE
from tests.support import changed

THRESHOLD = -221.58
LEVEL_BARS_DB, DISTANCE_BAR_KM = {10: 0.5, 30: 0.5, 50: 1.0}, 3


def study(variant, inner_km):
    telescope = {"kind": "telescope", "protection": {"threshold_dbw_per_mhz": THRESHOLD}}
    if variant == "F":
        telescope = {
            "antenna": "isotropic",
            "noise_temperature_k": 45,
            "acs_db": 200,
            "criteria": {"name": "threshold", "max_level_dbw_per_mhz": THRESHOLD, "percent": 2},
        }
    if variant == "G":
        telescope["dish"] = {"pattern": "S.1428", "diameter_m": 100}
    network = {
        "preset": "26ghz_hotspot",
        "parameters": {"min_ue_distance_m": 10, "bs_tdd_percent": 80},
        "frequency_ghz": 26,
        "sectors_per_km2": 1 / 9,
        "block_km": 3,
        "placement": "regular",
        "min_distance_km": inner_km,
        "user_equipment": False,
        "unwanted_limit": "resolution-750",
        "clutter": variant not in "BCD",
    }
    if variant in "EF":
        network |= {"unwanted_correlation": 1, "normalise_trp": False}
    return {
        "method": "M.2101",
        "site": {"latitude": 50, "longitude": 15, "height_m": 50},
        "terrain": {"source": "flat", "zones": "inland"},
        "grid": {"radius_km": 80, "cell_m": 1000},
        "propagation": {"delta_n": 40, "n0": 325} | ({"time_percent": 2} if variant == "D" else {}),
        "monte_carlo": {"time_rule": {"C": "independent", "D": "fixed"}.get(variant, "shared")},
        "victim": {"frequency_ghz": 23.8, "bandwidth_mhz": 400} | telescope,
        "network": network,
    }


def compare(variant, inner_km, reference, sampling=()):
    """Our 98th percentile and separation distance, each beside the peer's."""
    peer = pd.read_csv(reference / "imt" / "aggregate_26ghz.csv")
    peer = peer.set_index(["variant", "inner_radius_km"]).loc[variant, inner_km]
    results = geokit.run(changed(study(variant, inner_km), monte_carlo=dict(sampling))).results
    level = THRESHOLD - results["margin_db"]
    return level, peer["p98_dbw_per_mhz"], results.get("separation_km"), peer["separation_km"]


if __name__ == "__main__":
    for variant in "ABCDEFG":
        for inner_km in LEVEL_BARS_DB:
            level, peer, distance_km, peer_km = compare(variant, inner_km, REFERENCE)
            print(f"{variant} {inner_km} km: {level - peer:+.2f} dB; {distance_km} km, {peer_km:g}")
