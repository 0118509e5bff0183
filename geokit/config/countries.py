"""The keys that say where the countries' borders are."""

from typing import Self

import geopandas as gpd
from pydantic import model_validator

from geokit.analysis.countries import named_areas
from geokit.config.files import Features
from geokit.config.section import KeyProblem, Section
from geokit.errors import blame
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_area


class CountriesSection(Section):
    """The keys that every table [borders] has."""

    countries: Features | None = None
    """The polygons of the countries. Left out, they are Natural Earth's, which are good to about a
    kilometre and are no legal reference."""
    name_column: str | None = None
    """The column that names your own `countries`, if it is not `name`."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.name_column and self.countries is None:
            raise KeyProblem("name_column", "has no effect without countries.")
        return self

    def read_countries(self, provenance: Provenance) -> gpd.GeoDataFrame | None:
        """None for the shipped ones."""
        if self.countries is None:
            return None
        with blame("borders"):
            return named_areas(load_area(self.countries, provenance), self.name_column, None)
