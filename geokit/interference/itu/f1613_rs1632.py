"""Spaceborne active sensors at 5.3 GHz, and their budgets, in ITU-R F.1613-0 and RS.1632-0."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.sectors import F1336LowGain
from geokit.arrays import Floats
from geokit.interference.budget import on_tune_rejection_db, received_level, to_decibels, to_power
from geokit.orbits.views import Overhead, View
from geokit.propagation.p525 import free_space_loss_db

# kT of 4e-21 W/Hz, a noise figure of 4.62 dB and an I/N of -6 dB.
SAR_THRESHOLD_DBW_PER_MHZ = 10 * math.log10(4e-21 * 1e6) + 4.62 - 6


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """A spaceborne active sensor and its pointing.

    Attributes:
        other_losses_db: The polarization loss, or the loss at its input.
        threshold_dbw: If given, the protection criterion for the total power of all channels.
        peak_power_w, pulse_mhz, side_lobe_dbi: Its own emission towards the ground.
        flat_earth: Whether the range is the height over the cosine, as RS.1632 has it for a SAR.
    """

    kind: Literal["SAR", "altimeter", "scatterometer"] = "SAR"
    altitude_km: float
    off_nadir_deg: float
    gain_dbi: float
    footprint_km2: float
    peak_power_w: float
    pulse_mhz: float
    side_lobe_dbi: float = -5
    other_losses_db: float = 3
    threshold_dbw_per_mhz: float = SAR_THRESHOLD_DBW_PER_MHZ
    threshold_dbw: float | None = None
    frequency_ghz: float = 5.3
    flat_earth: bool = False

    @property
    def view(self) -> View:
        return Overhead(altitude_km=self.altitude_km).at_nadir(self.off_nadir_deg)

    @property
    def path_loss_db(self) -> float:
        flat_km = self.altitude_km / math.cos(math.radians(self.off_nadir_deg))
        range_km = flat_km if self.flat_earth else self.view.range_km
        return float(free_space_loss_db(1000 * range_km, self.frequency_ghz))

    def received_dbw(self, eirp_dbw: float) -> float:
        loss_db = self.path_loss_db + self.other_losses_db
        return float(received_level(eirp_dbw, loss_db=loss_db, gain_dbi=self.gain_dbi))

    def allowed_eirp_dbw(self, bandwidth_mhz: float) -> float:
        """The aggregate e.i.r.p. allowed from one footprint, spread evenly over a bandwidth."""
        in_band_dbw = self.threshold_dbw_per_mhz + 10 * math.log10(bandwidth_mhz)
        threshold_dbw = in_band_dbw if self.threshold_dbw is None else self.threshold_dbw
        return threshold_dbw - self.received_dbw(0)

    def on_ground_dbw(self, bandwidth_mhz: float, *, main_beam: bool) -> float:
        """Its pulse's peak in an isotropic receiver outdoors."""
        gain_dbi = self.gain_dbi if main_beam else self.side_lobe_dbi
        level_dbw = received_level(
            to_decibels(self.peak_power_w) + gain_dbi,
            loss_db=self.path_loss_db,
            gain_dbi=0,
            rejection_db=on_tune_rejection_db(self.pulse_mhz, bandwidth_mhz),
        )
        return float(level_dbw)


def _scatterometer(across_deg: float, along_deg: float, **given: float) -> Sensor:
    """Neither text gives a footprint. This is the ellipse of the middle beam's 3 dB widths."""
    values = {"footprint_km2": 0, "threshold_dbw_per_mhz": -147, **given}
    sensor = Sensor(kind="scatterometer", **values)  # type: ignore[arg-type]
    across_km, along_km = np.radians([across_deg, along_deg]) * sensor.view.range_km
    area_km2 = math.pi / 4 * across_km * along_km / np.sin(np.radians(sensor.view.elevation_deg))
    return replace(sensor, footprint_km2=float(round(area_km2, -2)))


_SAR4 = Sensor(
    altitude_km=400,
    off_nadir_deg=20,
    gain_dbi=42.7,
    footprint_km2=76.5,
    peak_power_w=1700,
    pulse_mhz=40,
)
# Tables 1 to 3 of both texts.
SENSORS = {
    "SAR2": replace(
        _SAR4,
        altitude_km=600,
        gain_dbi=42.9,
        footprint_km2=159.03,
        peak_power_w=4800,
        pulse_mhz=310,
    ),
    "SAR3": replace(_SAR4, pulse_mhz=310),
    "SAR4": _SAR4,
    "SAR4-55": replace(_SAR4, off_nadir_deg=55, footprint_km2=220),
    "altimeter": Sensor(
        kind="altimeter",
        altitude_km=1347,
        off_nadir_deg=0,
        gain_dbi=32.2,
        footprint_km2=round(math.pi * (77 / 2) ** 2),
        peak_power_w=17,
        pulse_mhz=320,
        side_lobe_dbi=12.2,
        threshold_dbw=-118,
    ),
    # It looks 650 km across its track, and has side lobes 5 dB down, as in RS.1632, §5.
    "scatterometer-1": _scatterometer(
        24,
        1.3,
        altitude_km=780,
        off_nadir_deg=38.57,
        gain_dbi=31,
        peak_power_w=4800,
        pulse_mhz=0.015,
        side_lobe_dbi=26,
    ),
    "scatterometer-2": _scatterometer(
        23.6,
        1.1,
        altitude_km=800,
        off_nadir_deg=37.6,
        gain_dbi=28.5,
        peak_power_w=120,
        pulse_mhz=0.5,
        side_lobe_dbi=23.5,
    ),
}


def building_loss_db(outdoor_percent: float, indoor_loss_db: float) -> float:
    """RS.1632's mean over devices indoors and out. The formula is inferred from its figures."""
    outdoors = outdoor_percent / 100
    return -float(to_decibels(outdoors + (1 - outdoors) * to_power(-indoor_loss_db)))


def remote_gain_dbi(elevation_deg: float, peak_gain_dbi: float = 15) -> float:
    """F.1613, Appendix 1: the mean, in power, of level antennas with a uniform azimuth."""
    antenna = F1336LowGain(peak_gain_dbi=peak_gain_dbi)
    return float(
        to_decibels(to_power(antenna.gain_dbi(np.arange(3600) / 10, elevation_deg)).mean())
    )


def skyward_w(power_dbw: ArrayLike, gain_dbi: ArrayLike, scatter_db: float = -18) -> Floats:
    """F.1613, Table 5: a station's e.i.r.p. through its side lobes, and off the ground."""
    return to_power(power_dbw) * (to_power(gain_dbi) + to_power(scatter_db))
