"""The section of a study that says where people live."""

from typing import Literal

import numpy as np
import shapely
from pydantic import Field

from geokit import shipped
from geokit.arrays import Floats
from geokit.config.files import Features
from geokit.config.section import Section
from geokit.geo.blocks import Lattice
from geokit.geo.countries import shipped_places
from geokit.geo.plane import name_position
from geokit.inputs.features.shapes import files_of
from geokit.inputs.population.counts import count_people, is_raster
from geokit.inputs.population.world import Crowds, gather, read_crowds
from geokit.result import Notice
from geokit.result.provenance import Provenance

# Up to this share of the land may lack population data unremarked: coasts never match exactly.
_UNKNOWN_LAND = 0.03
_EMPTY_WITHOUT_DATA = Notice(
    "population-zero-without-data", "Nobody lives where the population data says nothing."
)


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

    def count(self, lattice: Lattice, land: shapely.Geometry, provenance: Provenance) -> Floats:
        """The people in each square of a lattice. `land` is in its plane."""
        people, known = count_people(
            self.source,
            lattice,
            land,
            column=self.column,
            town_per_km2=self.town_per_km2,
            raster_per_km2=self.raster_unit == "people-per-km2",
            warnings=provenance.warnings,
        )
        provenance.files += files_of(self.source)
        if is_raster(self.source):
            provenance.assume(self._raster_unit())
        else:
            provenance.assume(
                Notice(
                    "population-spread",
                    f"A place's people are spread over a disc of land at {self.town_per_km2:g} to "
                    "the km², and a district's evenly over it.",
                )
            )
        east_m, north_m = lattice.centres_m()
        shapely.prepare(land)
        mapped = (np.hypot(east_m, north_m) <= lattice.radius_m) & shapely.contains_xy(
            land, east_m, north_m
        )
        if (unknown := mapped & ~known).sum() > _UNKNOWN_LAND * mapped.sum():
            # A place that is in it: the middle of several pieces may be at sea.
            east_m, north_m = east_m[unknown], north_m[unknown]
            amid = np.hypot(east_m - east_m.mean(), north_m - north_m.mean()).argmin()
            longitude, latitude = map(float, lattice.plane.to_degrees(east_m[amid], north_m[amid]))
            unknown_km2 = unknown.sum() * lattice.side_m**2 / 1e6
            provenance.warn(
                Notice(
                    "population-data-missing",
                    f"The population data says nothing of {unknown_km2:,.0f} km² of the map's "
                    f"land, as at {name_position(latitude, longitude, 2)}. It is taken as empty, "
                    "which understates the interference if people live there.",
                )
            )
        return people

    def over_the_world(self, bin_deg: float, provenance: Provenance) -> Crowds:
        """Everyone in the source, gathered within squares of `bin_deg`."""
        per_km2 = self.raster_unit == "people-per-km2"
        crowds = read_crowds(self.source, bin_deg, self.column, per_km2, provenance.warnings)
        provenance.files += files_of(self.source)
        if is_raster(self.source):
            provenance.assume(self._raster_unit())
        provenance.assume(_EMPTY_WITHOUT_DATA)
        return crowds

    def near(
        self, window: shapely.Geometry | None, bin_deg: float, provenance: Provenance
    ) -> Crowds:
        """Those within an area in degrees, for a map so fine that a town is no longer a point."""
        per_km2 = self.raster_unit == "people-per-km2"
        crowds = read_crowds(
            self.source,
            bin_deg,
            self.column,
            per_km2,
            provenance.warnings,
            window=window,
            town_per_km2=self.town_per_km2,
        )
        provenance.files += files_of(self.source)
        if is_raster(self.source):
            provenance.assume(self._raster_unit())
        else:
            provenance.assume(
                Notice(
                    "population-spread",
                    f"A place's people are spread over a disc at {self.town_per_km2:g} to the "
                    "km², over land and sea alike, and a district's evenly over it.",
                )
            )
        provenance.assume(_EMPTY_WITHOUT_DATA)
        return crowds

    def _raster_unit(self) -> Notice:
        unit = self.raster_unit.replace("-", " ")
        return Notice(
            "population-raster-unit", f"The population raster holds {unit} in each pixel."
        )


def world_crowds(section: PeopleSection | None, bin_deg: float, provenance: Provenance) -> Crowds:
    """Those of a section or, with none, of the shipped towns."""
    if section is not None:
        return section.over_the_world(bin_deg, provenance)
    towns = shipped_places()
    provenance.credits.append(shipped.PLACES_CREDIT)
    provenance.warn(
        Notice(
            "default-population",
            "The population is a stand-in: the towns of 15,000 or more, which hold about half of "
            "the world's people.",
            "Give your own as [population].",
        )
    )
    latitude, longitude, people = towns[["latitude", "longitude", "population"]].to_numpy().T
    return gather(latitude, longitude, people, bin_deg)
