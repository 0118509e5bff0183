"""Feeder links and aeronautical radionavigation at 15.4 to 15.7 GHz.

Recommendations ITU-R S.1340 and S.1341, both of 1997. Arrays broadcast.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.feeder_links import ELEVATION_ENVELOPES, Envelope, SideLobes
from geokit.antennas.lobes import first_that_holds, log
from geokit.antennas.pattern import Pattern
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import noise_dbw, received_level, to_power
from geokit.propagation.elevations import horizon_m
from geokit.propagation.p525 import free_space_distance_m, free_space_loss_db, pfd_from_power

BAND_GHZ = (15.43, 15.63)
HIGHEST_HORIZON_EIRP_DBW_PER_MHZ = 54.0
LOWEST_ELEVATION_DEG = 5.0
# Annex 3 of both.
CRITERION_I_OVER_N_DB = -10.0
# S.1341 Annex 2 §2.4: RA.769's -233 dB(W/(m²·Hz)) for 15.35 to 15.4 GHz, in 1 MHz.
ASTRONOMY_PFD_DBW_PER_M2_MHZ = -173.0

EFFECTIVE_RADIUS_KM = 8500.0
# S.1340 Table 1 and S.1341 Table 2: the loss beyond the horizon, every 25 km.
_BEYOND_DB = (
    0, 24, 45, 57, 64, 69, 74, 78, 82, 86, 90, 94, 98, 101, 104, 107, 110, 113, 116, 118, 120,
)  # fmt: skip
_BEYOND_KM = 25.0 * np.arange(len(_BEYOND_DB))
# S.1341 Table 4: RSMS at each elevation, less the aircraft's 40 km from the landing surface.
_RSMS_ELEVATIONS_DEG = (15, 10, 5)
_RSMS_PATHS_KM = (7, 14, 25)


@dataclass(frozen=True, kw_only=True)
class Reach:
    """The terms of Annex 3: D_fsl, L_fsl, L_oth, and the path's length, D_fsl + D_oth."""

    sight_km: float
    free_space_db: float
    beyond_db: Floats
    path_km: Floats


def needed_loss_db(
    eirp_dbw_per_mhz: ArrayLike, *, g_over_t_db_per_k: ArrayLike, i_over_n_db: ArrayLike
) -> Floats:
    """The minimum coupling loss (MCL): L_fsl + L_oth of S.1340 (7) and S.1341 (5)."""
    level = received_level(eirp_dbw_per_mhz, loss_db=0, gain_dbi=g_over_t_db_per_k)
    return level - noise_dbw(1, 1) - np.asarray(i_over_n_db)


def reach(loss_db: ArrayLike, heights_m: tuple[float, float], frequency_ghz: float) -> Reach:
    """How long a path must be to give a loss: S.1340 (6) and (8), S.1341 (4) and (6).

    Where free space is enough within the horizon, which the texts leave open, that decides.
    """
    sight_km = float(horizon_m(heights_m, EFFECTIVE_RADIUS_KM).sum()) / 1000
    free_space_db = float(free_space_loss_db(1000 * sight_km, frequency_ghz))
    beyond_db = np.subtract(loss_db, free_space_db)
    if beyond_db.max() > _BEYOND_DB[-1]:
        raise InputError(
            f"It needs {beyond_db.max():.1f} dB of loss beyond the horizon, and the "
            f"Recommendation's table ends at {_BEYOND_DB[-1]} dB. Check the levels and their units."
        )
    path_km = np.where(
        beyond_db < 0,
        free_space_distance_m(loss_db, frequency_ghz) / 1000,
        sight_km + np.interp(beyond_db, _BEYOND_DB, _BEYOND_KM),
    )
    return Reach(
        sight_km=sight_km, free_space_db=free_space_db, beyond_db=beyond_db, path_km=path_km
    )


def printed_rsms_path_km(loss_db: ArrayLike) -> Floats:
    """S.1341 Table 4, by the loss that each row needs. For more, it grows as free space does."""
    gain_dbi = SideLobes().off_axis_gain_dbi(_RSMS_ELEVATIONS_DEG)
    rows_db = needed_loss_db(-13.1, g_over_t_db_per_k=gain_dbi - 24, i_over_n_db=-10)
    more_db = np.maximum(np.subtract(loss_db, rows_db[-1]), 0)
    return np.interp(np.asarray(loss_db, float), rows_db, _RSMS_PATHS_KM) * 10 ** (more_db / 20)


def horizon_gain_dbi(
    pattern: Pattern, azimuth_deg: Floats, lowest_deg: Floats, horizon_deg: ArrayLike = 0.0
) -> Floats:
    """The most gain at each azimuth, from a dish that tracks down to `lowest_deg` at each.

    It is towards the elevation `horizon_deg`. A dish that may point lower than that passes it.
    """
    towards_deg = np.reshape(horizon_deg, (-1, 1))
    gains = pattern.gain_dbi(
        azimuth_deg[:, None],
        towards_deg,
        pointing_azimuth_deg=azimuth_deg,
        pointing_elevation_deg=np.maximum(lowest_deg, towards_deg),
    )
    return np.asarray(gains.max(axis=1))


def effective_eirp_dbw(peak_eirp_dbw: ArrayLike, pulse_width_us: ArrayLike) -> Floats:
    """S.1340 (2): the continuous noise that degrades a QPSK carrier as much as the pulses do."""
    return np.subtract(peak_eirp_dbw, 15 * np.log10(1 + np.divide(5, pulse_width_us)))


def effective_eirp_dbw_per_mhz(
    peak_eirp_dbw: ArrayLike, pulse_width_us: ArrayLike, carrier_mhz: ArrayLike = 0.0
) -> Floats:
    """S.1340 (3), or (4) for a carrier wider than the pulses' spectrum."""
    spread = np.divide(2, pulse_width_us) * np.maximum(np.multiply(carrier_mhz, pulse_width_us), 1)
    return effective_eirp_dbw(peak_eirp_dbw, pulse_width_us) - 10 * np.log10(spread) + 3.5


def pfd_limit_dbw_per_m2_mhz(arrival_deg: ArrayLike) -> Floats:
    """S.1341 recommends 2.1."""
    phi = np.asarray(arrival_deg, float)
    return first_that_holds(
        (phi < 20, -127),
        (phi < 25, -127 + 0.56 * (phi - 20) ** 2),
        (phi < 29, -113),
        (phi < 31, -136.9 + 25 * log(phi - 20)),
        beyond=-111,
    )


def tolerable_pfd_dbw_per_m2_mhz(
    g_over_t_db_per_k: ArrayLike, frequency_ghz: float, i_over_n_db: float = CRITERION_I_OVER_N_DB
) -> Floats:
    """S.1341 (1)."""
    power = noise_dbw(1, 1) + i_over_n_db - np.asarray(g_over_t_db_per_k)
    return pfd_from_power(power, frequency_ghz)


def dish_diameter_m(
    pfd_dbw_per_m2_mhz: ArrayLike, margin_db: ArrayLike, *, temperature_k: float
) -> Floats:
    """S.1341 (2), with Table 1's C/N of 12 dB and efficiency of 0.6."""
    area_db = 12 + noise_dbw(temperature_k, 1) + np.subtract(margin_db, pfd_dbw_per_m2_mhz)
    return np.sqrt(4 * to_power(area_db) / (math.pi * 0.6))


# S.1340 recommends 2, in dBW by elevation. Each is its envelope, raised; MPR's floor is rounded.
EIRP_LIMITS: dict[str, Envelope] = {
    "ALS": lambda phi: ELEVATION_ENVELOPES["ALS"](phi) + 20,
    "MPR": lambda phi: np.where(phi < 68, ELEVATION_ENVELOPES["MPR"](phi) + 32, 29.8),
}
