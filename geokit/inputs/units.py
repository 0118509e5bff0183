"""Brings power densities to dB(W/MHz), the one unit used inside."""

import math
import re

DENSITY_SUFFIX = "_dbw_per_mhz"
_DENSITY = re.compile(r"(.*)_db(w|m)_(?:per_)?(\d*)_?(hz|khz|mhz|ghz)$")
_HERTZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


def standard_density(name: str) -> tuple[str, float] | None:
    """For a name like `aeirp_dbm_per_4khz`: that name in dB(W/MHz), and the decibels to add."""
    match = _DENSITY.match(name)
    if not match or match[3].startswith("0"):
        return None
    bandwidth_hz = int(match[3] or 1) * _HERTZ[match[4]]
    shift_db = 10 * math.log10(1e6 / bandwidth_hz) - (30 if match[2] == "m" else 0)
    return match[1] + DENSITY_SUFFIX, shift_db
