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
    """A system's satellites."""

    earth_radius_km: float = Field(default=EQUATORIAL_RADIUS_KM, ge=6000, le=7000)
    """The Earth is a sphere, by default of the equator's radius."""


class SystemSection(Section):
    """A radionavigation-satellite system."""

    name: str
    """For its row and its map."""
    orbit: NavigationOrbitSection
    emission: EmissionSection
    """The power is that where `spectrum_db` is 0."""
    spectrum_mhz: list[Annotated[float, Field(ge=1000, le=1400)]] = Field([], max_length=500)
    """Rising frequencies, one for each of `spectrum_db`."""
    spectrum_db: list[Annotated[float, Field(ge=-200, le=0)]] = []
    """The power in the megahertz round each frequency, relative to the emission's. It is joined
    linearly in dB, and its end values hold beyond its ends. Left out, every megahertz has the full
    power."""
    satellites_in_beam: int | None = Field(default=None, ge=1)
    """N_p of Appendix 2's quick estimate. Left out, it is a Walker constellation's `planes`; with
    neither, there is no estimate."""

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
    """Of mean orbital motion, over one orbit. The default is the text's."""


class NavigationStudy(Study):
    system: Annotated[list[SystemSection], BeforeValidator(as_list)] = Field(
        min_length=1, max_length=20
    )
    """Up to 20."""
    search: SearchSection = SearchSection()
    grid: WorldGridSection = WorldGridSection()
    """Left out, it is the world in cells of 2°. Cells are of 0.25° or more, and 300,000 at most."""
