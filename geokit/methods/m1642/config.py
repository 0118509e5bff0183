"""The study sections of M.1642."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from geokit.config.constellation import OrbitSection
from geokit.config.satellite_emission import EmissionSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.orbits.earth import EQUATORIAL_RADIUS_KM


class NavigationOrbitSection(OrbitSection):
    """The orbits of one RNSS system's satellites."""

    earth_radius_km: float = Field(default=EQUATORIAL_RADIUS_KM, ge=6000, le=7000)
    """Radius of the spherical Earth. The default is the equatorial radius."""


class SystemSection(Section):
    """A radionavigation-satellite service (RNSS) system."""

    name: str
    """Name of the system, for its table row and its map."""
    orbit: NavigationOrbitSection
    emission: EmissionSection
    """Each satellite's emission, at the frequencies where `spectrum_db` is 0."""
    spectrum_mhz: list[Annotated[float, Field(ge=1000, le=1400)]] = Field([], max_length=500)
    """Frequencies of the emission spectrum, in increasing order: one for each of `spectrum_db`."""
    spectrum_db: list[Annotated[float, Field(ge=-200, le=0)]] = []
    """Power in the 1 MHz around each of `spectrum_mhz`, relative to the emission's power. It is
    interpolated linearly in dB, and its end values apply beyond its ends. By default, every
    megahertz has the full power."""
    satellites_in_beam: int | None = Field(default=None, ge=1)
    """Number of satellites in the receiver's main beam, N_p, for Appendix 2's quick estimate. By
    default, it is a Walker constellation's `planes`. With neither, there is no estimate."""

    @model_validator(mode="after")
    def _one_factor_a_frequency(self) -> Self:
        if len(self.spectrum_db) != len(self.spectrum_mhz):
            raise KeyProblem("spectrum_db", "must have one value for each of spectrum_mhz.")
        if any(low >= high for low, high in pairwise(self.spectrum_mhz)):
            raise KeyProblem("spectrum_mhz", "must rise.")
        return self

    def factor_db(self, frequency_mhz: float) -> float:
        return float(np.interp(frequency_mhz, self.spectrum_mhz or [0], self.spectrum_db or [0]))


class SearchSection(Section):
    """The search in time for the highest epfd."""

    step_deg: float = Field(default=1, ge=0.1, le=10)
    """Time step over one orbit, in degrees of mean motion. The default is that of M.1642."""


class JointSection(Section):
    """The simulation of all systems together, with which Annex 1, §2.4 confirms the result."""

    days: float = Field(default=10, ge=0.01, le=366)
    """Length of the simulation. The longer it is, the worse a pattern of satellites it meets."""
    step_s: float = Field(default=60, ge=0.1, le=600)
    """Time step of the simulation."""
    places: int = Field(default=10, ge=1, le=1000)
    """Number of the map's highest cells above which an aircraft is simulated. §2.4 takes one."""


class NavigationStudy(Study):
    system: Annotated[list[SystemSection], BeforeValidator(as_list)] = Field(
        min_length=1, max_length=20
    )
    """The RNSS systems whose epfd is added: up to 20."""
    search: SearchSection = SearchSection()
    joint: JointSection | None = None
    """The joint simulation. With no such table, there is none."""
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells. By default, it is the world in cells of 2°. It may have up to
    300,000 cells, of 0.25° or more."""
