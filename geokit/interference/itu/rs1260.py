"""Recommendation ITU-R RS.1260-1, Annex 2: pulses from orbit into a receiver. Arrays broadcast."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.interference.budget import received_level, to_decibels
from geokit.orbits.constellation import State
from geokit.propagation.p525 import free_space_loss_db, pfd_from_eirp

EDITION = "ITU-R RS.1260-1"
# Annex 1, Table 2: the latitude and longitude of each space-object tracking radar.
RADARS = {
    "Massachusetts": (41.8, -70.5),
    "Texas": (31.0, -100.6),
    "California": (39.1, -121.5),
    "Georgia (United States)": (32.6, -83.6),
    "Florida": (30.6, -86.2),
    "North Dakota": (48.7, -97.9),
    "Alaska": (64.3, -149.2),
    "Thule": (76.6, -68.3),
    "Fylingdales Moor": (54.5, -0.4),
    "Pirinclik": (37.9, 40.0),
}
# Annex 1, §2: the most of the time for which a sensor may operate.
OPERATION_LIMIT_PERCENT = 15


@dataclass(frozen=True)
class Criterion:
    """A row of Annex 1, Table 3: a pfd that may be exceeded for a percentage of the time."""

    pfd_dbw_per_m2_hz: float
    time_percent: float
    band_mhz: tuple[float, float]


CRITERIA = {
    "amateur": Criterion(-204, 1, (430, 440)),
    "amateur-satellite": Criterion(-197, 1, (435, 438)),
    "mobile": Criterion(-204, 0.1, (420, 470)),
}


@dataclass(frozen=True, kw_only=True)
class Pulses:
    """A sensor's emission. Each level is that of a pulse if `peak`, and otherwise the mean."""

    peak_power_kw: float
    pulse_width_us: float
    pulses_per_s: float
    bandwidth_mhz: float
    chirp: bool = True

    def power_dbw(self, *, peak: bool) -> float:
        duty = 1 if peak else 1e-6 * self.pulse_width_us * self.pulses_per_s
        return 10 * math.log10(1000 * self.peak_power_kw * duty)

    def pfd_dbw_per_m2_hz(self, gain_dbi: ArrayLike, range_km: ArrayLike, *, peak: bool) -> Floats:
        """Equation (1a). It is per hertz already, so it takes no rejection, as in Table 5."""
        density = self.power_dbw(peak=peak) - 10 * math.log10(1e6 * self.bandwidth_mhz)
        return pfd_from_eirp(np.add(density, gain_dbi), np.multiply(range_km, 1000))

    def rejection_db(self, receiver_mhz: ArrayLike, *, peak: bool) -> Floats:
        """Equations (2) to (4): the on-tune rejection, as a loss."""
        share = np.divide(receiver_mhz, self.bandwidth_mhz)
        if peak:
            resolved = np.multiply(receiver_mhz, self.pulse_width_us)
            share = resolved * (share if self.chirp else resolved)
        return np.maximum(-to_decibels(share), 0)

    def received_dbw(
        self,
        *,
        gain_dbi: ArrayLike,
        range_km: ArrayLike,
        frequency_ghz: float,
        receiver_mhz: ArrayLike,
        receiver_gain_dbi: ArrayLike,
        peak: bool,
    ) -> Floats:
        """Equation (1b), before any processing gain."""
        return received_level(
            np.add(self.power_dbw(peak=peak), gain_dbi),
            loss_db=free_space_loss_db(np.multiply(range_km, 1000), frequency_ghz),
            gain_dbi=receiver_gain_dbi,
            rejection_db=self.rejection_db(receiver_mhz, peak=peak),
        )

    def share_in_gate(self, *, gate_us: float, pulses_per_s: float) -> float:
        """Equation (5). Rates are related if one is a whole multiple of the other."""
        slower, faster = sorted((pulses_per_s, self.pulses_per_s))
        if math.isclose(faster / slower, round(faster / slower)):
            return slower / pulses_per_s
        return min(1e-6 * self.pulses_per_s * (gate_us + self.pulse_width_us), 1)


def tracking_s_over_i_db(share_in_gate: ArrayLike, error_factor: float = 1.1) -> Floats:
    """Equation (6a), solved for the S/I that a tracking radar needs, with B_r τ = 1."""
    return to_decibels(1 + 90 / (1 + np.divide(error_factor**2 - 1, share_in_gate)))


def off_axis_deg(state: State, place_km: Floats, right_of_nadir_deg: float) -> Floats:
    """The angle between a place and a beam that looks across the ground track.

    The beam looks to the left if `right_of_nadir_deg` is negative.
    """
    down = -_unit(state.position_km)
    right = _unit(np.cross(down, state.velocity_km_per_s))
    tilt = math.radians(right_of_nadir_deg)
    axis = math.cos(tilt) * down + math.sin(tilt) * right
    cosine = (axis * _unit(place_km - state.position_km)).sum(axis=-1)
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def _unit(vector: Floats) -> Floats:
    return np.divide(vector, np.linalg.norm(vector, axis=-1, keepdims=True))
