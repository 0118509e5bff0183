"""The power sum of the listed stations' pfd at a satellite, and the search for its highest."""

import math

import numpy as np
from pyproj import Geod

from geokit.analysis.world_peak import sample_around
from geokit.arrays import Floats, Integers
from geokit.geo.sphere import apart_deg
from geokit.interference.budget import band_overlap_mhz, to_decibels, to_power
from geokit.interference.peak_beneath import Peak
from geokit.methods.m1827.config import SatelliteSection
from geokit.methods.m1827.emissions import Emitters, MaskMargins
from geokit.orbits.views import SPHERE, Overhead, horizon_deg

_PAIRS_AT_ONCE = 1_000_000
# The search starts from a mesh of the world, and from the strongest stations' worst directions.
_MESH_DEG, _MOST_BEAMS = 2.0, 2000
_CLIMBS, _CLIMB_SIDE = 12, 13


class PfdSum:
    """The aggregate pfd in a satellite's worst channel, in dB(W/m²), with every station on."""

    def __init__(self, emitters: Emitters, satellite: SatelliteSection) -> None:
        self.emitters, self.altitude_km = emitters, satellite.altitude_km
        stations = emitters.stations
        # Each station's east, north and up, as Earth-fixed vectors.
        axes = SPHERE.local(
            np.eye(3)[:, None], latitude=stations.latitude, longitude=stations.longitude
        )
        self._east, self._north, self._up = axes.T.copy()
        # The tolerance keeps a satellite that is exactly on the horizon in view.
        reach_deg = horizon_deg(self.altitude_km) + horizon_deg(emitters.low_km) + 1e-9
        self._least_up_km = (SPHERE.radius_km + self.altitude_km) * np.cos(np.radians(reach_deg))
        self._tuning_of, self._shares = _channel_shares(emitters, satellite.bandwidth_mhz)

    def __call__(self, latitude: Floats, longitude: Floats) -> Floats:
        """Above each of some places. It is minus infinity where no station is in view."""
        tunings, sums = len(self._shares), []
        widest = max(len(self._tuning_of), self._shares.shape[1])
        pieces = min(math.ceil(len(latitude) * widest / _PAIRS_AT_ONCE), len(latitude))
        for piece in np.array_split(np.arange(len(latitude)), pieces):
            places, rows, pfd_w = self._pairs(latitude[piece], longitude[piece])
            slots = places * tunings + self._tuning_of[rows]
            by_tuning = np.bincount(slots, pfd_w, len(piece) * tunings).reshape(-1, tunings)
            sums.append((by_tuning @ self._shares).max(axis=1))
        return to_decibels(np.concatenate(sums))

    def shares_percent(self, peak: Peak) -> Floats:
        """Each station's part of the sum above one place."""
        _, rows, pfd_w = self._pairs(np.array([peak.latitude]), np.array([peak.longitude]))
        by_channel = pfd_w[:, None] * self._shares[self._tuning_of[rows]]
        parts = np.zeros(len(self._tuning_of))
        parts[rows] = by_channel[:, by_channel.sum(axis=0).argmax()]
        return np.asarray(100 * parts / parts.sum())

    def highest(self, margins: MaskMargins) -> Peak:
        """The highest in the world. It owes nothing to a map's cells or bounds."""
        x, y = np.meshgrid(np.arange(-180, 180, _MESH_DEG), np.arange(-89, 90, _MESH_DEG))
        beam_y, beam_x = self._in_worst_directions(margins)
        y, x = np.r_[beam_y, y.ravel()], np.r_[beam_x, x.ravel()]
        levels, peaks = self(y, x), []
        for _ in range(_CLIMBS):
            start = levels.argmax()
            if np.isneginf(levels[start]):
                break
            near = sample_around(self, y[start], x[start], _MESH_DEG, side=_CLIMB_SIDE)
            top = near.values.argmax()
            peaks.append(
                Peak(*(float(each[top]) for each in (near.values, near.latitude, near.longitude)))
            )
            levels[apart_deg(y, x, y[start], x[start]) < _MESH_DEG / 2] = -np.inf
        return max(peaks, key=lambda peak: peak.value)

    def _in_worst_directions(self, margins: MaskMargins) -> tuple[Floats, Floats]:
        """The sub-satellite points at which the strongest stations each give their highest pfd."""
        rows, stations = np.argsort(margins.margin_db)[:_MOST_BEAMS], self.emitters.stations
        above = Overhead(altitude_km=self.altitude_km, low_km=self.emitters.low_km[rows])
        central = np.radians(above.at_elevation(margins.elevation_deg[rows]).central_deg)
        longitude, latitude, _ = Geod(a=1, f=0).fwd(
            stations.longitude[rows], stations.latitude[rows], margins.azimuth_deg[rows], central
        )
        return latitude, longitude

    def _pairs(self, latitude: Floats, longitude: Floats) -> tuple[Integers, Integers, Floats]:
        """Each place and station that see each other, and the pfd of the whole emission in W/m²."""
        emitters = self.emitters
        satellite_km = SPHERE.position_km(
            latitude=latitude, longitude=longitude, altitude_m=1000 * self.altitude_km
        )
        along_up_km = satellite_km @ self._up.T
        places, rows = np.nonzero(along_up_km >= self._least_up_km)
        east_km = np.einsum("ij,ij->i", satellite_km[places], self._east[rows])
        north_km = np.einsum("ij,ij->i", satellite_km[places], self._north[rows])
        up_km = along_up_km[places, rows] - SPHERE.radius_km - emitters.low_km[rows]
        level_km = np.hypot(east_km, north_km)
        gain_dbi = emitters.stations.gain_dbi(
            rows, np.degrees(np.arctan2(east_km, north_km)), np.degrees(np.arctan2(up_km, level_km))
        )
        sphere_m2 = 4e6 * math.pi * (level_km**2 + up_km**2)
        return places, rows, to_power(emitters.power_dbw[rows] + gain_dbi) / sphere_m2


def _channel_shares(emitters: Emitters, channel_mhz: float) -> tuple[Integers, Floats]:
    """Each station's tuning, and the share of each tuning's power in each satellite channel.

    A sum of overlaps is highest where the channel has an edge in common with some emission.
    """
    # Zero stands for no frequency, since NaN equals nothing.
    listed = np.column_stack([np.nan_to_num(emitters.centre_mhz), emitters.bandwidth_mhz])
    tunings, tuning_of = np.unique(listed, axis=0, return_inverse=True)
    centre_mhz, width_mhz = tunings.T
    play_mhz = (width_mhz - channel_mhz) / 2
    channels_mhz = np.unique(np.r_[centre_mhz - play_mhz, centre_mhz + play_mhz])
    offset_mhz = np.where(centre_mhz[:, None] == 0, 0, channels_mhz - centre_mhz[:, None])
    shares = band_overlap_mhz(offset_mhz, width_mhz[:, None], channel_mhz) / width_mhz[:, None]
    return tuning_of.ravel(), np.unique(shares, axis=1)
