"""The power of one sector of an IMT base station."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas import M2101
from geokit.antennas.beam_tables import FactorTable
from geokit.antennas.envelopes import SteeringRange
from geokit.antennas.panels import Panel
from geokit.antennas.pattern import own_frame
from geokit.arrays import Floats
from geokit.errors import require_range


def array_power_dbm(array: M2101, power_per_port_dbm: float, polarizations: int) -> float:
    """The conducted power of all ports, before any loss. A port feeds a whole sub-array."""
    require_range("polarizations", polarizations, 1, 2)
    return power_per_port_dbm + 10 * math.log10(array.rows * array.columns * polarizations)


@dataclass(frozen=True, kw_only=True)
class BaseStation:
    """One sector while it transmits.

    Attributes:
        power_dbm: The power that the gain multiplies, over the channel and both polarizations. It
            is the conducted power less ohmic and feeder losses, or a normalised array's TRP.
    """

    panel: Panel
    power_dbm: float

    def __post_init__(self) -> None:
        require_range("The base station's power in dBm", self.power_dbm, -200, 100)

    @property
    def peak_eirp_dbm(self) -> float:
        """The nominal peak, as a register states it."""
        return self.power_dbm + self.panel.antenna.peak_gain_dbi

    def trp_dbm(
        self, beam_azimuth_deg: ArrayLike = 0.0, beam_elevation_deg: ArrayLike = 0.0
    ) -> Floats:
        """The total radiated power, with the beam in a direction from the panel's axis.

        A fixed pattern is taken to radiate all of its power.
        """
        antenna = self.panel.antenna
        if isinstance(antenna, M2101) and not antenna.normalised:
            return self.power_dbm + antenna.total_gain_db(beam_azimuth_deg, beam_elevation_deg)
        return self.power_dbm + np.zeros(np.broadcast(beam_azimuth_deg, beam_elevation_deg).shape)

    def expected_eirp_dbm(self, lowest_deg: float, highest_deg: float) -> float:
        """Resolution 220's mean e.i.r.p. over all azimuths and a band of true elevation.

        The beams are spread evenly in angle over the steering range, and not over the users.
        """
        require_range("lowest_deg", lowest_deg, -90, 90)
        require_range("highest_deg", highest_deg, lowest_deg, 90)
        antenna, tilt_deg = self.panel.antenna, -self.panel.downtilt_deg
        azimuth_deg = _middles(-180, 180, 0.5)
        elevation_deg = _middles(lowest_deg, highest_deg, 0.1)[:, None]
        if isinstance(antenna, M2101):
            gain_dbi = _even_beams(antenna, self.panel.beam_range, tilt_deg).gain_dbi(
                *own_frame(azimuth_deg, elevation_deg, 0, tilt_deg)
            )
        else:
            gain_dbi = self.panel.mean_gain_dbi(azimuth_deg, elevation_deg)
        rings = (10 ** (gain_dbi / 10)).mean(axis=1)
        mean = np.average(rings, weights=np.cos(np.radians(elevation_deg[:, 0])))
        return self.power_dbm + 10 * math.log10(mean)


def _even_beams(array: M2101, steering: SteeringRange, tilt_deg: float) -> FactorTable:
    widest_deg = steering.max_steering_azimuth_deg
    azimuth_deg, elevation_deg = np.meshgrid(
        _middles(-widest_deg, widest_deg, 1.0),
        _middles(steering.min_beam_elevation_deg, steering.max_beam_elevation_deg, 0.5),
    )
    _, right, up = own_frame(azimuth_deg.ravel(), elevation_deg.ravel(), 0, tilt_deg)
    return FactorTable(array, right, up, np.full(len(up), 1 / len(up)), None)


def _middles(low_deg: float, high_deg: float, step_deg: float) -> Floats:
    count = max(math.ceil((high_deg - low_deg) / step_deg), 1)
    return low_deg + (np.arange(count) + 0.5) * (high_deg - low_deg) / count
