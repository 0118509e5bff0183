"""A sensor's levels on the ground, against the limits of RS.1260."""

import math

import pandas as pd

from geokit.errors import InputError
from geokit.interference.budget import noise_dbw
from geokit.interference.itu.rs1260 import CRITERIA, tracking_s_over_i_db
from geokit.methods.rs1260.config import ReceiverSection, SensorSection
from geokit.orbits.views import Overhead

SIDE_LOBE = "First side lobe, mean"
# Annex 1: the table, whether for the main lobe and for the peak, and the limit in dB(W/(m²·Hz)).
_PFD_LIMITS = {
    "Main lobe, peak": (1, True, True, -140),
    "Main lobe, mean": (1, True, False, -150),
    SIDE_LOBE: (1, False, False, -170),
    "Amateur station, for 1 % of the time": (3, True, False, CRITERIA["amateur"].pfd_dbw_per_m2_hz),
    "Amateur-satellite earth station, for 1 % of the time": (
        3,
        True,
        False,
        CRITERIA["amateur-satellite"].pfd_dbw_per_m2_hz,
    ),
    "Mobile station, for 0.1 % of the time": (3, True, False, CRITERIA["mobile"].pfd_dbw_per_m2_hz),
}
# Annex 1, Table 3, and Annex 2, §3.1.
_I_OVER_N_DB = {"radar": -6, "surveillance": -9, "fixed": -20}


def ground_pfd(sensor: SensorSection, overhead: Overhead) -> pd.DataFrame:
    rows = []
    for criterion, (table, main, peak, limit) in _PFD_LIMITS.items():
        own_angle = not main and sensor.side_lobe_off_nadir_deg is not None
        key = "side_lobe_off_nadir_deg" if own_angle else "off_nadir_deg"
        range_km = _range_km(sensor, overhead, key)
        gain_dbi = sensor.gain_dbi + (0 if main else sensor.side_lobe_db)
        pfd = float(sensor.pulses.pfd_dbw_per_m2_hz(gain_dbi, range_km, peak=peak))
        rows.append((criterion, table, range_km, pfd, limit, limit - pfd))
    columns = ["criterion", "table", "range_km", "pfd_dbw_per_m2_hz", "limit_dbw_per_m2_hz"]
    return pd.DataFrame(rows, columns=[*columns, "margin_db"]).round(2)


def receivers(
    listed: list[ReceiverSection], sensor: SensorSection, overhead: Overhead
) -> pd.DataFrame:
    """Each is on tune, in the main lobe."""
    rows, pulses = [], sensor.pulses
    for each in listed:
        peak = each.kind in ("radar", "tracking")
        received_dbw = pulses.received_dbw(
            gain_dbi=sensor.gain_dbi,
            range_km=_range_km(sensor, overhead, "off_nadir_deg"),
            frequency_ghz=sensor.frequency_ghz,
            receiver_mhz=each.bandwidth_mhz,
            receiver_gain_dbi=each.gain_dbi,
            peak=peak,
        )
        if each.noise_temperature_k:
            threshold_dbw = noise_dbw(each.noise_temperature_k, each.bandwidth_mhz)
            threshold_dbw += _I_OVER_N_DB[each.kind]
        else:
            share = pulses.share_in_gate(**each.model_dump(include={"gate_us", "pulses_per_s"}))
            threshold_dbw = (each.signal_dbw or 0) - tracking_s_over_i_db(share)
        level_dbw = float(received_dbw) - each.processing_gain_db
        rows.append(
            {
                "name": each.name,
                "level": "peak" if peak else "mean",
                "rejection_db": float(pulses.rejection_db(each.bandwidth_mhz, peak=peak)),
                "interference_dbw": level_dbw,
                "threshold_dbw": float(threshold_dbw),
                "margin_db": float(threshold_dbw) - level_dbw,
            }
        )
    return pd.DataFrame(rows).round(2)


def say_criterion(receiver: ReceiverSection) -> str:
    """A receiver's protection criterion, with its place in RS.1260."""
    if receiver.kind == "tracking":
        return "10 % more tracking error (Annex 2)"
    level = "peak" if receiver.kind == "radar" else "mean"
    source = "Annex 2" if receiver.kind == "surveillance" else "Annex 1, Table 3"
    return f"{level} I/N of {_I_OVER_N_DB[receiver.kind]} dB ({source})"


def _range_km(sensor: SensorSection, overhead: Overhead, key: str) -> float:
    if math.isnan(range_km := float(overhead.at_nadir(getattr(sensor, key)).range_km)):
        raise InputError(
            f"sensor.{key} is {getattr(sensor, key):g}, which misses the Earth. From "
            f"{overhead.altitude_km:,.0f} km, it must be under "
            f"{overhead.at_elevation(0).nadir_deg:.1f}."
        )
    return range_km
