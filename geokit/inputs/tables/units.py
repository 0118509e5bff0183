"""Brings powers to dBW and their densities to dB(W/MHz), the units used inside."""

import math
import re

_DENSITY = re.compile(r"(.*)_db(w|m)_(?:per_)?(\d*)_?(hz|khz|mhz|ghz)$")
_HERTZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


def other_units_pattern(name: str) -> str | None:
    """A regular expression for the other names that `standard_level` turns into this one."""
    if name.endswith("_dbw"):
        return f"^{name.removesuffix('_dbw')}_dbm$"
    if name.endswith("_dbw_per_mhz"):
        return f"^{name.removesuffix('_dbw_per_mhz')}_db[wm]_(per_)?([1-9][0-9]*)?_?[kmg]?hz$"
    return None


def standard_level(name: str) -> tuple[str, float]:
    """A name like `noise_dbm` or `aeirp_dbm_per_4khz` in its standard unit, and the dB to add.

    Any other name comes back as it is, with 0.
    """
    if name.endswith("_dbm"):
        return name.removesuffix("_dbm") + "_dbw", -30.0
    match = _DENSITY.match(name)
    if not match or match[3].startswith("0"):
        return name, 0.0
    bandwidth_hz = int(match[3] or 1) * _HERTZ[match[4]]
    shift_db = 10 * math.log10(1e6 / bandwidth_hz) - (30 if match[2] == "m" else 0)
    return match[1] + "_dbw_per_mhz", shift_db
