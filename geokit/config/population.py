"""The section of a study that says where people live."""

from typing import Literal

from pydantic import Field

from geokit.config.files import Features
from geokit.config.section import Section
from geokit.result.provenance import Provenance
from geokit.scenario.population import Population


class PeopleSection(Section):
    """Where people live."""

    source: Features
    """Places, polygons or a raster."""
    column: str = "population"
    """The number of people, for places and polygons."""
    town_per_km2: float = Field(default=3000, ge=100, le=1_000_000)
    """Each place is spread over a disc at this density."""
    raster_unit: Literal["people", "people-per-km2"] = "people"
    """What a pixel holds."""

    def build(self, provenance: Provenance) -> Population:
        return Population(
            source=self.source,
            column=self.column,
            town_per_km2=self.town_per_km2,
            raster_unit=self.raster_unit,
            provenance=provenance,
        )
