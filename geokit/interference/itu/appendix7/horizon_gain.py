"""Appendix 7, Annexes 3 and 4: an earth station's gain towards its horizon."""

import math

import numpy as np

from geokit.antennas import Pattern
from geokit.arrays import Floats
from geokit.orbits.earth import Earth, Sight

_EARTH = Earth(radius_km=6378)
# K, in Earth radii.
_ORBIT_RADIUS = 6.62
_STEP_DEG = 0.5


def pointings(latitude: float, west_deg: float, east_deg: float, inclination_deg: float) -> Sight:
    """Annex 3, equations (84) to (96): the beams to the edges of the box that holds the satellite.

    Its longitudes are counted eastwards from the station's. The text has one orbital position. For
    an arc, the box is widened to hold all of it.
    """
    drift_deg = (inclination_deg / 15) ** 2
    along, across = np.meshgrid(
        _steps(west_deg - drift_deg, east_deg + drift_deg),
        _steps(-inclination_deg, inclination_deg),
    )
    on_edge = np.ones(along.shape, bool)
    on_edge[1:-1, 1:-1] = False
    satellite_km = _ORBIT_RADIUS * _EARTH.position_km(
        latitude=across[on_edge], longitude=along[on_edge]
    )
    return _EARTH.sight(satellite_km, latitude=latitude, longitude=0)


def _steps(first_deg: float, last_deg: float) -> Floats:
    count = math.ceil(round((last_deg - first_deg) / _STEP_DEG, 9))
    return np.linspace(first_deg, last_deg, count + 1)


def geostationary_gain_dbi(
    pattern: Pattern, beams: Sight, azimuth_deg: Floats, horizon_deg: Floats
) -> Floats:
    """G_e of Annex 3, by equation (89): the greatest gain of any of the beams."""
    gain_dbi = pattern.gain_dbi(
        azimuth_deg[:, None],
        horizon_deg[:, None],
        pointing_azimuth_deg=beams.azimuth_deg,
        pointing_elevation_deg=beams.elevation_deg,
    )
    return np.asarray(gain_dbi.max(axis=1))


def time_invariant_gain_dbi(
    pattern: Pattern, min_elevation_deg: float, horizon_deg: Floats
) -> Floats:
    """G_e of §2.2.1, equation (5), and Annex 4, §1, for an antenna that tracks satellites."""
    nearest_deg = np.maximum(min_elevation_deg - horizon_deg, 0)
    # A measured pattern may have a null at the nearest angle, and a side lobe beyond it.
    angles_deg = np.union1d(np.linspace(0, 180, 3601), nearest_deg)
    beyond_dbi = np.maximum.accumulate(_off_axis_dbi(pattern, angles_deg)[::-1])[::-1]
    most_dbi = beyond_dbi[np.searchsorted(angles_deg, nearest_deg)]
    least_dbi = _off_axis_dbi(pattern, np.minimum(180 - min_elevation_deg - horizon_deg, 180))
    return np.maximum(np.minimum(most_dbi, least_dbi + 20), most_dbi - 10)


def _off_axis_dbi(pattern: Pattern, angle_deg: Floats) -> Floats:
    """The higher of a pattern's two cuts, on either side."""
    both_deg = np.array([angle_deg, -angle_deg])
    cuts_dbi = np.maximum(pattern.gain_dbi(both_deg), pattern.gain_dbi(0, both_deg))
    return np.asarray(cuts_dbi.max(axis=0))
