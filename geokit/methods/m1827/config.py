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
_ALLOWANCE_DB = -17.0


class SatelliteSection(Section):
    """The satellite's feeder-link receiver. The defaults are those of Annex 1, Table 1, and of
    Annex 2's example.
    """

    altitude_km: float = Field(default=1414, ge=200, le=40_000)
    """Above a sphere of 6378 km."""
    frequency_ghz: float = Field(default=5.12, ge=0.1, le=100)
    """Outside 5.091 to 5.15 there is a warning."""
    bandwidth_mhz: float = Field(default=1.23, gt=0, le=1000)
    """B, of one channel. The limit of pfd holds in it."""
    noise_temperature_k: float = Field(default=550, gt=0, le=1e6)
    """T, to which all stations together may add 2 %."""
    gain_dbi: float = Field(default=4, ge=-50, le=80)
    """G_r, the same towards every station."""
    feeder_loss_db: float = Field(default=2.9, ge=0, le=50)
    """L_feed, between the antenna and the receiver."""
    polarization_loss_db: float = Field(default=1, ge=0, le=50)
    """L_p, between the stations' polarization and the satellite's."""

    def limit_dbw_per_m2(self, stations: float) -> float:
        """Annex 1: the pfd that each may give, in the satellite's bandwidth."""
        allowed_dbw = noise_dbw(self.noise_temperature_k, self.bandwidth_mhz) + _ALLOWANCE_DB
        allowed_dbw += self.feeder_loss_db + self.polarization_loss_db - self.gain_dbi
        return float(pfd_from_power(allowed_dbw, self.frequency_ghz)) - 10 * math.log10(stations)


class ServiceSection(Section):
    """What holds for all the transmitters."""

    kind: Literal["AM(R)S", "AS"] = "AM(R)S"
    """Networks on airports' surfaces, or aeronautical security."""
    assumed_stations: int | None = Field(default=None, ge=1)
    """How many share the allowance. Left out, it is Annex 1's 250 for AM(R)S, or 70 for AS."""
    active_percent: float = Field(default=100, gt=0, le=100)
    """The share that send at once. Annex 1 takes 50 for airports."""
    altitude_m: float = Field(default=0, ge=0, le=30_000)
    """Above the sea, as for aircraft. A station that the list puts higher keeps its own."""


class AirportStudy(Study):
    transmitters: StationSection
    """Positions are enough. With frequencies and bandwidths, each channel is counted apart. An
    e.i.r.p. is judged against the mask. `altitude_m` and `height_m` raise a station."""
    service: ServiceSection = ServiceSection()
    satellite: SatelliteSection = SatelliteSection()
    grid: WorldGridSection = WorldGridSection()
    """Left out, it is the world in cells of 0.5°."""
