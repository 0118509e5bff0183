"""The listed stations' own e.i.r.p., against the mask of M.1827's Annex 2."""

import geopandas as gpd
import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import on_tune_rejection_db
from geokit.methods.m1827.config import AirportStudy
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import eirp_from_pfd
from geokit.result import Notice
from geokit.result.provenance import Provenance


def mask_margins_db(
    listed: gpd.GeoDataFrame,
    low_km: Floats,
    limit_dbw_per_m2: float,
    study: AirportStudy,
    provenance: Provenance,
) -> Floats:
    """Each station's least margin at any elevation. It is NaN for one that is not assessed."""
    satellite, margin_db = study.satellite, np.full(len(listed), np.nan)
    powered = listed["eirp_dbw"].notna().to_numpy()
    if not powered.all():
        provenance.assume(
            Notice("m1827-no-eirp", "A station with no e.i.r.p. is assumed to meet the mask.")
        )
    if not powered.any():
        return margin_db
    frame = listed[powered].fillna({"frequency_ghz": satellite.frequency_ghz})
    try:
        stations = study.transmitters.with_antennas(frame, provenance, "transmitter")
    except InputError as error:  # The count does not need their antennas.
        provenance.warn(
            Notice(
                "m1827-mask-not-assessed",
                "The stations' e.i.r.p. is not assessed against the mask.",
                str(error),
            )
        )
        return margin_db
    provenance.assume(
        Notice(
            "m1827-eirp-directions",
            "A listed e.i.r.p. is assessed above the antenna's azimuth and opposite it. With no "
            "pattern it goes in every direction, and with no bandwidth it is all in the "
            "satellite's channel.",
        )
    )
    bandwidth_mhz = np.nan_to_num(stations["bandwidth_mhz"], nan=satellite.bandwidth_mhz)
    power_dbw = stations["eirp_dbw"] - stations.peak_gain_dbi
    power_dbw -= on_tune_rejection_db(bandwidth_mhz, satellite.bandwidth_mhz)
    overhead = Overhead(altitude_km=satellite.altitude_km, low_km=low_km[powered])
    rows, ahead_deg = np.arange(len(stations)), np.nan_to_num(stations["azimuth_deg"])
    tilt_deg = np.nan_to_num(stations["elevation_deg"])
    least_db = np.full(len(rows), np.inf)
    # The tilt is tried too, so that no narrow beam falls between two degrees.
    for angle_deg in (np.abs(tilt_deg), *np.arange(91.0)):
        elevation_deg = np.broadcast_to(angle_deg, len(rows))
        allowed_dbw = eirp_from_pfd(
            limit_dbw_per_m2, 1000 * overhead.at_elevation(elevation_deg).range_km
        )
        for azimuth_deg in (ahead_deg, ahead_deg + 180):
            gain_dbi = stations.gain_dbi(rows, azimuth_deg, elevation_deg)
            least_db = np.minimum(least_db, allowed_dbw - power_dbw - gain_dbi)
    margin_db[powered] = least_db
    return margin_db
