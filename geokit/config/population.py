"""The section of a study that says where people live."""

from typing import Literal

from pydantic import Field

from geokit.config.files import Features
from geokit.config.section import Section
from geokit.result.provenance import Provenance
from geokit.scenario.population import Population


class PeopleSection(Section):
    """The population data."""

    source: Features
    """The population, as points, polygons or a raster."""
    column: str = "population"
    """The column that holds the number of people, for points and polygons."""
    town_per_km2: float = Field(default=3000, ge=100, le=1_000_000)
    """The population density at which each point's people are spread over a disc."""
    raster_unit: Literal["people", "people-per-km2"] = "people"
    """Whether a pixel of a population raster holds a count or a density."""

    def build(self, provenance: Provenance) -> Population:
        return Population(
            source=self.source,
            column=self.column,
            town_per_km2=self.town_per_km2,
            raster_unit=self.raster_unit,
            provenance=provenance,
        )
