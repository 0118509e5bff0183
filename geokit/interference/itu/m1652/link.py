"""M.1652-0, Annexes 1 and 5: one device and one radar, on a path that is the same both ways."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.interference.budget import (
    noise_from_figure_dbw,
    on_tune_rejection_db,
    received_level,
    to_decibels,
)

EDITION = "ITU-R M.1652-0"
# Annex 1 has no threshold for a stronger device.
MOST_EIRP_MW = 1000.0


def detection_threshold_dbm(eirp_mw: ArrayLike) -> Floats:
    """Annex 1, §2.1, at a 0 dBi antenna."""
    return np.where(np.less(eirp_mw, 200), -62.0, -64.0)


@dataclass(frozen=True, kw_only=True)
class Link:
    """The budget of Annex 5, Appendix 1. A `coupling_db` is the path loss less antenna gains."""

    peak_power_kw: float
    gain_dbi: float
    if_bandwidth_mhz: float
    noise_figure_db: float
    i_over_n_db: float = -6.0
    device_bandwidth_mhz: float = 18.0

    @property
    def peak_power_dbm(self) -> float:
        return float(to_decibels(1e6 * self.peak_power_kw))

    @property
    def radar_eirp_dbm(self) -> float:
        return self.peak_power_dbm + self.gain_dbi

    @property
    def noise_dbm(self) -> float:
        """The text gives no temperature. Its printed levels follow from 290 K."""
        return float(noise_from_figure_dbw(self.noise_figure_db, self.if_bandwidth_mhz)) + 30

    @property
    def rejection_db(self) -> float:
        """A radar that is wider than the device gains nothing by it, as radar C's column shows."""
        return float(on_tune_rejection_db(self.device_bandwidth_mhz, self.if_bandwidth_mhz))

    def interference_over_noise_db(self, eirp_dbm: ArrayLike, coupling_db: ArrayLike) -> Floats:
        level_dbm = received_level(
            eirp_dbm, loss_db=coupling_db, gain_dbi=0, rejection_db=self.rejection_db
        )
        return level_dbm - self.noise_dbm

    def radar_level_dbm(self, coupling_db: ArrayLike) -> Floats:
        """The radar's pulses at a device."""
        return received_level(self.peak_power_dbm, loss_db=coupling_db, gain_dbi=0)

    def required_loss_db(self, eirp_dbm: float) -> float:
        """The minimum coupling loss (MCL) for a device in the main beam, as a path loss."""
        return float(self.interference_over_noise_db(eirp_dbm, -self.gain_dbi)) - self.i_over_n_db

    def required_threshold_dbm(self, eirp_dbm: float) -> float:
        """The highest DFS threshold that leaves no hidden area."""
        return self.radar_eirp_dbm - self.required_loss_db(eirp_dbm)
