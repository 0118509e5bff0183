"""The study sections of M.1827."""

import math
from typing import Literal

from pydantic import Field

from geokit.config.section import Section
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.interference.budget import noise_dbw
from geokit.propagation.p525 import pfd_from_power

# Annex 1: a rise of 2 % in the satellite's noise, shared among the transmitters.
ALLOWANCE_DB = -17.0
# Annex 1: how many transmitters share the allowance.
ASSUMED_STATIONS = {"AM(R)S": 250, "AS": 70}


class SatelliteSection(Section):
    """The victim: an FSS feeder-link receiver. The defaults are those of Annex 1, Table 1, and of
    Annex 2's example.
    """

    altitude_km: float = Field(default=1414, ge=200, le=40_000)
    """Altitude of the satellite above a sphere of 6378 km."""
    frequency_ghz: float = Field(default=5.12, ge=0.1, le=100)
    """Frequency of the feeder uplink. Outside 5.091 to 5.15 GHz there is a warning."""
    bandwidth_mhz: float = Field(default=1.23, gt=0, le=1000)
    """Bandwidth B of one satellite channel, which is the reference bandwidth of the pfd limit."""
    noise_temperature_k: float = Field(default=550, gt=0, le=1e6)
    """Noise temperature T of the receiver. The aggregate interference may raise it by 2 %."""
    gain_dbi: float = Field(default=4, ge=-50, le=80)
    """Gain G_r of the satellite's antenna, the same towards every station."""
    feeder_loss_db: float = Field(default=2.9, ge=0, le=50)
    """Feeder loss L_feed, between the antenna and the receiver."""
    polarization_loss_db: float = Field(default=1, ge=0, le=50)
    """Polarization loss L_p, between the stations and the satellite."""

    def limit_dbw_per_m2(self, stations: float) -> float:
        """Annex 1: the pfd limit for each station, in the satellite's bandwidth."""
        allowed_dbw = noise_dbw(self.noise_temperature_k, self.bandwidth_mhz) + ALLOWANCE_DB
        allowed_dbw += self.feeder_loss_db + self.polarization_loss_db - self.gain_dbi
        return float(pfd_from_power(allowed_dbw, self.frequency_ghz)) - 10 * math.log10(stations)


class ServiceSection(Section):
    """The aeronautical service to which all the transmitters belong."""

    kind: Literal["AM(R)S", "AS"] = "AM(R)S"
    """The service: AM(R)S for airport surface networks, or AS for aeronautical security."""
    assumed_stations: int | None = Field(default=None, ge=1)
    """Number of stations that share the aggregate allowance. By default, it is Annex 1's 250 for
    AM(R)S, or 70 for AS."""
    active_percent: float = Field(default=100, gt=0, le=100)
    """Percentage of the stations that transmit at once. Annex 1 takes 50 for airports."""
    altitude_m: float = Field(default=0, ge=0, le=30_000)
    """Altitude of the stations above sea level. A higher altitude in the list replaces it."""

    @property
    def stations(self) -> int:
        return self.assumed_stations or ASSUMED_STATIONS[self.kind]


class AirportStudy(Study):
    transmitters: StationSection
    """The list of interferers. Positions are enough. With frequencies and bandwidths, each channel
    is counted separately. An e.i.r.p. is assessed against the mask, with the station's antenna, and
    adds to the aggregate pfd. `altitude_m` and `height_m` raise a station."""
    service: ServiceSection = ServiceSection()
    satellite: SatelliteSection = SatelliteSection()
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells. By default, it is the world in cells of 0.5°."""
