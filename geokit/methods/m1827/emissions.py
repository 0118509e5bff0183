"""The listed stations' own e.i.r.p., against the mask of M.1827's Annex 2."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from geokit.antennas.pattern import RoundPattern
from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.interference.budget import on_tune_rejection_db
from geokit.methods.m1827.config import AirportStudy, SatelliteSection
from geokit.orbits.views import Overhead, horizon_deg
from geokit.propagation.p525 import eirp_from_pfd
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.stations import Aimed, Stations

# The horizon is 5.6° below the horizontal at the greatest altitude.
_ELEVATIONS_DEG = np.arange(-24, 361) / 4
_STATIONS_AT_ONCE = 2000


@dataclass(frozen=True, kw_only=True)
class Emitters:
    """The stations that have an e.i.r.p., each with its antenna.

    Attributes:
        rows: Their rows in the whole list.
        power_dbw: The e.i.r.p. less the peak gain, in the station's own `bandwidth_mhz`.
        centre_mhz: NaN for a station with no frequency.
    """

    stations: Stations
    rows: Integers
    power_dbw: Floats
    centre_mhz: Floats
    bandwidth_mhz: Floats
    low_km: Floats


@dataclass(frozen=True, kw_only=True)
class MaskMargins:
    """Each emitter's least margin against the mask, and the direction in which it has that."""

    margin_db: Floats
    azimuth_deg: Floats
    elevation_deg: Floats


def find_emitters(
    listed: gpd.GeoDataFrame, low_km: Floats, study: AirportStudy, provenance: Provenance
) -> Emitters | None:
    """None if no station's e.i.r.p. can be assessed."""
    satellite, powered = study.satellite, listed["eirp_dbw"].notna().to_numpy()
    if not powered.all():
        provenance.assume(
            Notice("m1827-no-eirp", "A station with no e.i.r.p. is assumed to meet the mask.")
        )
    if not powered.any():
        return None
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
        return None
    provenance.assume(
        Notice(
            "m1827-eirp-directions",
            "A listed e.i.r.p. is assessed in every direction above the station's horizon. With no "
            "pattern it is the same in all of them, and with no bandwidth it is all in the "
            "satellite's channel.",
        )
    )
    return Emitters(
        stations=stations,
        rows=np.flatnonzero(powered),
        power_dbw=stations["eirp_dbw"] - stations.peak_gain_dbi,
        centre_mhz=1000 * listed["frequency_ghz"].to_numpy(float)[powered],
        bandwidth_mhz=np.nan_to_num(stations["bandwidth_mhz"], nan=satellite.bandwidth_mhz),
        low_km=low_km[powered],
    )


def mask_margins(
    emitters: Emitters, limit_dbw_per_m2: float, satellite: SatelliteSection
) -> MaskMargins:
    """Annex 2's mask, continued below the horizontal to each station's horizon."""
    stations = emitters.stations
    power_dbw = emitters.power_dbw - on_tune_rejection_db(
        emitters.bandwidth_mhz, satellite.bandwidth_mhz
    )
    margin_db, turn_deg, worst_deg = np.zeros((3, len(stations)))
    for alike in _same_antenna(stations):
        elevation_deg, gain_dbi, aside_deg = _upward_gain(stations.antenna(alike[0]))
        for rows in np.array_split(alike, math.ceil(len(alike) / _STATIONS_AT_ONCE)):
            above = Overhead(altitude_km=satellite.altitude_km, low_km=emitters.low_km[rows, None])
            # Directions that meet the ground are replaced by the horizon itself.
            tried_deg = np.maximum(elevation_deg, -horizon_deg(emitters.low_km[rows, None]))
            range_m = 1000 * above.at_elevation(tried_deg).range_km
            allowed_dbw = eirp_from_pfd(limit_dbw_per_m2, range_m)
            allowed_dbw -= np.interp(tried_deg, elevation_deg, gain_dbi)
            worst = allowed_dbw.argmin(axis=1)
            margin_db[rows] = allowed_dbw.min(axis=1) - power_dbw[rows]
            worst_deg[rows] = tried_deg[np.arange(len(rows)), worst]
            turn_deg[rows] = aside_deg[np.searchsorted(elevation_deg, worst_deg[rows])]
    azimuth_deg = np.nan_to_num(stations["azimuth_deg"]) + turn_deg
    return MaskMargins(margin_db=margin_db, azimuth_deg=azimuth_deg, elevation_deg=worst_deg)


def check_unknown_tilts(
    emitters: Emitters, margins: MaskMargins, limit_dbw_per_m2: float, satellite: SatelliteSection
) -> list[Notice]:
    """A dish with no elevation is only taken to be level, and the mask is lowest overhead."""
    stations = emitters.stations
    eirp_dbw = stations["eirp_dbw"] - on_tune_rejection_db(
        emitters.bandwidth_mhz, satellite.bandwidth_mhz
    )
    overhead_dbw = eirp_from_pfd(limit_dbw_per_m2, 1000 * (satellite.altitude_km - emitters.low_km))
    unsure = stations.level_dishes & (eirp_dbw > overhead_dbw) & (margins.margin_db.round(2) >= 0)
    if not unsure.any():
        return []
    return [
        Notice(
            "m1827-tilt-unknown",
            "These dishes have no elevation, and meet the mask if level, but would exceed it if "
            f"tilted far enough upwards: {some(stations.names[unsure])}.",
            "Give each its elevation_deg.",
        )
    ]


def _same_antenna(stations: Stations) -> list[Integers]:
    """The sets of rows whose antennas differ only in azimuth, on which the mask does not depend."""
    groups: dict[tuple[int, float, bool], list[int]] = {}
    for row in range(len(stations)):
        antenna = stations.antenna(row)
        key = id(antenna.pattern), antenna.elevation_deg, math.isnan(antenna.azimuth_deg)
        groups.setdefault(key, []).append(row)
    return [np.array(rows) for rows in groups.values()]


def _upward_gain(antenna: Aimed) -> tuple[Floats, Floats, Floats]:
    """Elevations, the highest gain at each, and its azimuth from the antenna's own."""
    # The tilt is tried too, so that no narrow beam falls between two steps.
    elevation_deg = np.union1d(_ELEVATIONS_DEG, np.array([-1, 1]) * antenna.elevation_deg)
    # The mask is lowest overhead, and a round pattern's lobes rise highest in its vertical plane.
    aside_deg = np.arange(0.0, 360, 180 if isinstance(antenna.pattern, RoundPattern) else 1)
    azimuth_deg = np.nan_to_num(antenna.azimuth_deg) + aside_deg
    gain_dbi = antenna.gain_dbi(*np.meshgrid(azimuth_deg, elevation_deg))
    return elevation_deg, gain_dbi.max(axis=1), aside_deg[gain_dbi.argmax(axis=1)]
