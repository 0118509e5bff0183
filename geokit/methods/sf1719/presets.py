"""The equipment of Recommendation ITU-R SF.1719-0, and the two readings of its method."""

import math
from dataclasses import dataclass
from typing import Any

EDITION = "ITU-R SF.1719-0"
LONG_TERM_DB = -10.0
# §4.2: each I/N in dB, and the percentage of the time for which it may be exceeded.
STANDARD_CRITERIA = {"long_term": (LONG_TERM_DB, 20), "short_term": (9, 0.001)}


@dataclass(frozen=True)
class Reading:
    feeder_loss_db: float
    bandwidth_corrections: int
    effective_earth_radius_km: float


# "tables" is inferred from the printed distances. The text states none of its three values.
READINGS = {"text": Reading(0.0, 1, 9348.0), "tables": Reading(1.0, 2, 8500.0)}

_RECEIVER_KEYS = ("pattern", "gain_dbi", "bandwidth_mhz", "noise_dbw", "threshold_dbw")
# A hub is four sectors of constant gain.
_RECEIVERS = {
    "HUB 1": ("isotropic", 20, 16.4, -121.8, -131.8),
    "HUB 2": ("isotropic", 15, 1.36, -135.1, -144.3),
    "HUB 3": ("isotropic", 15, 2.5, -132.5, -141.6),
    "HUB 4": ("isotropic", 24, 1.36, -135.1, -144.3),
    "HUB 5": ("isotropic", 24, 2.5, -132.5, -141.6),
    "SUB A": ("F.699", 47, 16.4, -123.8, -133.8),
    "SUB B": ("F.699", 36, 40, -121.0, -130.1),
    "SUB C": ("F.699", 36, 1.36, -135.6, -144.8),
    "SUB D": ("F.699", 36, 50, -120.0, -129.1),
    # §4.2, and §6, which leaves the gain between 42 and 48 dBi.
    "base": ("F.1336 sector (azimuth_beamwidth_deg=90)", 15, 7, -128.0, -138.0),
    "subscriber": ("F.1245", 35, 28, -121.0, -131.0),
    "point-to-point": ("F.1245", None, 28, -125.0, -135.0),
}
RECEIVERS: dict[str, dict[str, Any]] = {
    name: dict(zip(_RECEIVER_KEYS, row, strict=True)) for name, row in _RECEIVERS.items()
}


def _terminal(gain_dbi: float, bandwidth_mhz: float, power_dbw: float) -> dict[str, float]:
    return {"gain_dbi": gain_dbi, "bandwidth_mhz": bandwidth_mhz, "power_dbw": power_dbw}


def _by_density(gain_dbi: float, bandwidth_mhz: float, eirp_dbw_per_hz: float) -> dict[str, float]:
    eirp_dbw = eirp_dbw_per_hz + 10 * math.log10(bandwidth_mhz * 1e6)
    return _terminal(gain_dbi, bandwidth_mhz, round(eirp_dbw - gain_dbi, 2))


TERMINALS = {
    "LEOSAT-1 TST": _terminal(35.2, 3.1, -0.7),
    "USAMEO-1 90 cm": _terminal(46.98, 2.812, 11.3),
    "USAMEO-1 65 cm": _by_density(44.16, 0.562, -6.06),
    "USAMEO-2 KSL": _by_density(55.2, 250.0, -17.27),
    "USAMEO-3 32 cm": _by_density(38.8, 2.628, -26.90),
    "USAMEO-3 52 cm": _by_density(44.0, 13.142, -26.89),
    "USAMEO-4": _by_density(41.9, 1.445, -21.4),
    "LEOSAT-2 DTH": _by_density(35.6, 4.244, -33.08),
    "LEOSAT-2 LB": _by_density(48.4, 97.421, -31.39),
    "LEOSAT-2 SB": _by_density(45.9, 20.31, -33.28),
    "USAKA-L1 FWD": _by_density(56.0, 22.6, -21.31),
    "USAKA-L1 RTN": _by_density(39.8, 2.93, -26.15),
    # §4.2 and §5.
    "non-GSO": _terminal(35.0, 3.1, 0.4) | {"max_fade_compensation_db": 10.7},
    "GSO": _terminal(49.1, 5.0, 10.0),
}
