"""Recommendation ITU-R M.1642-2: the highest epfd of RNSS satellites at an aircraft."""

import math
from dataclasses import replace

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.epfd import Emission, Receiver, epfd_of_each
from geokit.interference.ground_flux import Platform
from geokit.orbits.earth import Earth, vectors
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import pfd_from_eirp

EDITION = "ITU-R M.1642-2"
LIMIT_DBW_PER_M2_MHZ = -121.5
BAND_MHZ = (1164, 1215)
# Annex 2: the aircraft's height, and Table 1, its gain relative to the peak.
ALTITUDE_M = 12_192.0
_ELEVATIONS_DEG = (*range(-90, 0, 10), -5, *range(-3, 91))
_GAINS_DB = (
    -17.22, -14.04, -10.51, -8.84, -5.40, -3.13, -0.57, -1.08, 0.00, -1.21, -1.71, -1.95, -2.19,
    -2.43, -2.85, -3.26, -3.66, -4.18, -4.69, -5.20, -5.71, -6.21, -6.72, -7.22, -7.58, -7.94,
    -8.29, -8.63, -8.97, -9.29, -9.61, -9.93, -10.23, -10.52, -10.62, -10.72, -10.81, -10.90,
    -10.98, -11.06, -11.14, -11.22, -11.29, -11.36, -11.45, -11.53, -11.60, -11.66, -11.71, -11.75,
    -11.78, -11.79, -11.80, -11.79, -12.01, -12.21, -12.39, -12.55, -12.70, -12.83, -12.95, -13.05,
    -13.14, -13.21, -13.56, -13.90, -14.22, -14.51, -14.79, -15.05, -15.28, -15.49, -15.67, -15.82,
    -16.29, -16.74, -17.19, -17.63, -18.06, -18.48, -18.89, -19.29, -19.69, -20.08, -20.55, -20.99,
    -21.41, -21.80, -22.15, -22.48, -22.78, -23.06, -23.30, -23.53, -23.44, -23.35, -23.24, -23.13,
    -23.01, -22.88, -22.73, -22.57, -22.40, -22.21,
)  # fmt: skip
# Arrays of this many terms stay in the processor's cache.
_TERMS_AT_ONCE = 50_000
_MOST_LOBES, _POINTS_IN_RING, _MOST_LOBE_TERMS = 4, 12, 20_000_000


def relative_gain_db(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    return np.interp(elevation_deg, _ELEVATIONS_DEG, _GAINS_DB)


def _aircraft(earth: Earth) -> Receiver:
    return Receiver(
        latitude=0, longitude=0, altitude_m=ALTITUDE_M, gain_db=relative_gain_db, earth=earth
    )


def highest_along(
    latitude: float, *, longitude: Floats, position_km: Floats, emission: Emission, earth: Earth
) -> Floats:
    """The highest epfd at each longitude of a sphere, for positions of times × satellites × 3."""
    aircraft_km = replace(_aircraft(earth), latitude=latitude, longitude=longitude).position_km
    parts = min(len(position_km), 1 + position_km[..., 0].size * len(longitude) // _TERMS_AT_ONCE)
    highest = np.zeros(len(longitude))
    for part_km in np.array_split(position_km, parts):
        power = _power(part_km, aircraft_km, emission, earth.radius_km)
        highest = np.maximum(highest, power.max(axis=0))
    return to_decibels(highest)


def power_at(
    position_km: Floats, *, latitude: Floats, longitude: Floats, emission: Emission, earth: Earth
) -> Floats:
    """The epfd as a power, by time and aircraft, for positions of times × satellites × 3."""
    aircraft_km = replace(_aircraft(earth), latitude=latitude, longitude=longitude).position_km
    return _power(position_km, aircraft_km, emission, earth.radius_km)


def _power(position_km: Floats, aircraft_km: Floats, emission: Emission, earth_km: float) -> Floats:
    """`epfd` in W/m², by time and aircraft, in a tenth of its time: a map has 10⁸ terms.

    Over a sphere, and with no need of azimuths, one scalar product solves each triangle and rules
    out the satellites under the horizon. A test holds it equal to `epfd`.
    """
    low_km, flat_km = earth_km + ALTITUDE_M / 1000, position_km.reshape(-1, 3)
    out_km = np.linalg.norm(flat_km, axis=-1)
    horizon = np.arccos(earth_km / low_km) + np.arccos(np.minimum(earth_km / out_km, 1))
    product = np.einsum("ik,kj", flat_km, np.ascontiguousarray(aircraft_km.T))
    seen = product >= (low_km * out_km * np.cos(horizon))[:, None]
    product, out_km = product[seen], np.repeat(out_km, seen.sum(axis=1))
    range_km = np.sqrt(out_km**2 + low_km**2 - 2 * product)
    elevation = np.arcsin(((product - low_km**2) / (low_km * range_km)).clip(-1, 1))
    nadir = np.arccos(((out_km**2 - product) / (out_km * range_km)).clip(-1, 1))
    level = pfd_from_eirp(emission(np.degrees(nadir)), 1000 * range_km)
    power = np.zeros(seen.shape)
    power[seen] = to_power(level + np.interp(np.degrees(elevation), _ELEVATIONS_DEG, _GAINS_DB))
    return np.asarray(power.reshape(*position_km.shape[:2], -1).sum(axis=1))


def highest_in_lobes(
    position_km: Floats, emission: Emission, earth: Earth
) -> tuple[Floats, Floats, Floats]:
    """Latitudes, longitudes and epfd where the peaks of the satellites' lobes meet an aircraft.

    A lobe may be narrower than a map's cells. Positions are times × satellites × 3.
    """
    satellites, lobes_deg = position_km.shape[1], emission.lobes_deg()[:_MOST_LOBES]
    azimuth_deg = np.arange(0, 360, 360 / _POINTS_IN_RING)
    terms = position_km[..., 0].size * satellites * len(lobes_deg) * len(azimuth_deg)
    # Of a large constellation, only some moments and some satellites' lobes are tried.
    stride = max(math.ceil(math.sqrt(terms / _MOST_LOBE_TERMS)), 1)
    found = [np.empty((3, 0))]
    for now_km in position_km[::stride] if len(lobes_deg) else ():
        now_km = now_km[np.isfinite(now_km).all(axis=1)]
        above = earth.beneath(now_km[::stride, None, None])
        overhead = Overhead(
            altitude_km=above.altitude_km, radius_km=earth.radius_km, low_km=ALTITUDE_M / 1000
        )
        central_deg = overhead.at_nadir(lobes_deg[:, None]).central_deg
        at = Platform(
            latitude=above.latitude, longitude=above.longitude, altitude_km=above.altitude_km
        )
        latitude, longitude = at.ground_at(azimuth_deg, central_deg)
        meets = np.isfinite(latitude)
        if meets.any():
            power = power_at(
                now_km[None],
                latitude=latitude[meets],
                longitude=longitude[meets],
                emission=emission,
                earth=earth,
            )[0]
            found.append(np.array([latitude[meets], longitude[meets], to_decibels(power)]))
    latitude, longitude, level = np.hstack(found)
    return latitude, longitude, level


def highest_of_one(lowest_km: float, emission: Emission, earth: Earth) -> float:
    """The most that one satellite at an altitude gives any aircraft: Appendix 2's first term."""
    overhead = Overhead(altitude_km=lowest_km, radius_km=earth.radius_km, low_km=ALTITUDE_M / 1000)
    horizon_deg = -np.degrees(np.arccos(earth.radius_km / (earth.radius_km + overhead.low_km)))
    elevation_deg = np.linspace(horizon_deg + 1e-6, 90, 10_000)
    central = np.radians(overhead.at_elevation(elevation_deg).central_deg)
    position_km = (earth.radius_km + lowest_km) * vectors(np.cos(central), np.sin(central), 0.0)
    return float(epfd_of_each(position_km, emission, _aircraft(earth)).max())
