"""The aggregate e.i.r.p. of a block of fixed wireless access, simulated after ITU-R F.1760.

This follows the outline of that Recommendation which F.1766 gives. It has not been checked
against F.1760's own text, and its default figures are illustrative values.
"""

import math
from dataclasses import dataclass

import numpy as np

from geokit.antennas import M2101, Pattern
from geokit.arrays import Floats
from geokit.interference.budget import power_sum, received_level
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.p676 import gas_attenuation_db_per_km

# The level given to a block in which nothing may transmit.
SILENT_DBW_PER_MHZ = -300.0


@dataclass(frozen=True)
class Links:
    """Links that are active together: a row for each trial and a column for each link.

    Each runs from its transmitter, at an azimuth from the block's own north. `boresight_deg` is
    where the transmitter is a base station, whose sector does not turn to follow the link.
    """

    azimuth_deg: Floats
    length_m: Floats
    rise_m: float = 0.0
    boresight_deg: Floats | None = None


def point_to_multipoint_links(
    random: np.random.Generator,
    trials: int,
    *,
    block_m: float,
    cells_per_side: int,
    sectors: int,
    base_above_user_m: float,
    uplink: bool,
) -> Links:
    """One user placed at random in each sector of each square cell, with the base in its middle."""
    half_m = block_m / cells_per_side / 2

    def edge_m(azimuth_deg: Floats) -> Floats:
        return half_m / np.cos(np.radians((azimuth_deg + 45) % 90 - 45))

    # Evenly over a square means more users towards its corners.
    angles = np.linspace(0, 360, 2881)
    swept = np.r_[0, np.cumsum(edge_m((angles[1:] + angles[:-1]) / 2) ** 2)]
    borders = np.interp(np.arange(sectors + 1) * 360 / sectors, angles, swept)
    sector = np.tile(np.arange(sectors), cells_per_side**2)
    shape = (trials, len(sector))
    azimuth_deg = np.interp(
        random.uniform(borders[sector], borders[sector + 1], shape), swept, angles
    )
    length_m = edge_m(azimuth_deg) * np.sqrt(random.random(shape))
    if uplink:
        return Links(azimuth_deg + 180, length_m, base_above_user_m)
    return Links(azimuth_deg, length_m, -base_above_user_m, (sector + 0.5) * 360 / sectors)


def mesh_links(
    random: np.random.Generator,
    trials: int,
    *,
    block_m: float,
    nodes: int,
    active_links: int,
    range_m: float,
) -> Links:
    """Nodes at random. Each active one aims at any neighbour in range, or else at the nearest."""
    place = block_m * (random.random((trials, nodes)) + 1j * random.random((trials, nodes)))
    chosen = np.empty((trials, active_links), complex)
    for node in range(active_links):
        towards = np.delete(place, node, axis=1) - place[:, node, None]
        length_m = np.abs(towards)
        preference = np.where(length_m <= range_m, random.random(length_m.shape), -length_m)
        chosen[:, node] = towards[np.arange(trials), preference.argmax(axis=1)]
    return Links(np.angle(chosen, deg=True), np.abs(chosen))


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """The radios of a block. Without a wanted level, each transmits at its greatest power."""

    frequency_ghz: float
    sending: Pattern
    base_elevation_deg: float = 0.0
    receiving_gain_dbi: float
    min_power_dbw_per_mhz: float
    max_power_dbw_per_mhz: float
    wanted_dbw_per_mhz: float | None
    other_losses_db: float
    clutter_loss_db: float
    avoid_deg: float

    def aeirp_dbw_per_mhz(self, links: Links, random: np.random.Generator) -> Floats:
        """For each trial, the e.i.r.p. of all links towards one random point on the horizon."""
        towards_deg = random.uniform(0, 360, (len(links.length_m), 1))
        link_tilt_deg = np.degrees(np.arctan2(links.rise_m, links.length_m))
        if links.boresight_deg is None:
            pointing_deg, tilt_deg = links.azimuth_deg, link_tilt_deg
        else:
            pointing_deg, tilt_deg = links.boresight_deg, np.full(1, self.base_elevation_deg)
        pointing = {"pointing_azimuth_deg": pointing_deg, "pointing_elevation_deg": tilt_deg}
        if isinstance(self.sending, M2101):
            gain_dbi = self.sending.tracking_gain_dbi(
                towards_deg,
                user_azimuth_deg=links.azimuth_deg,
                user_elevation_deg=link_tilt_deg,
                **pointing,
            )
        else:
            gain_dbi = self.sending.gain_dbi(towards_deg, **pointing)
        eirp = self._power_dbw_per_mhz(links) + gain_dbi - self.clutter_loss_db
        barred = np.abs((pointing_deg - towards_deg + 180) % 360 - 180) < self.avoid_deg
        return np.maximum(power_sum(np.where(barred, -math.inf, eirp), axis=1), SILENT_DBW_PER_MHZ)

    def _power_dbw_per_mhz(self, links: Links) -> Floats:
        if self.wanted_dbw_per_mhz is None:
            return np.full(links.length_m.shape, self.max_power_dbw_per_mhz)
        slant_m = np.maximum(np.hypot(links.length_m, links.rise_m), 1)
        loss_db = free_space_loss_db(slant_m, self.frequency_ghz) + self.other_losses_db
        loss_db += gas_attenuation_db_per_km(self.frequency_ghz) * slant_m / 1000
        from_one_watt = received_level(
            self.sending.peak_gain_dbi, loss_db=loss_db, gain_dbi=self.receiving_gain_dbi
        )
        needed = self.wanted_dbw_per_mhz - from_one_watt
        return np.clip(needed, self.min_power_dbw_per_mhz, self.max_power_dbw_per_mhz)
