"""Where people live. Each reading of the source is entered in the provenance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from geokit import shipped
from geokit.arrays import Booleans, Floats
from geokit.geo.blocks import Lattice
from geokit.geo.countries import shipped_places
from geokit.geo.plane import name_position
from geokit.inputs.features.shapes import FeatureSource, files_of
from geokit.inputs.population.counts import PARTS_ACROSS_BLOCK, count_people, is_raster
from geokit.inputs.population.world import PopulationPoints, gather, read_population_points
from geokit.result import Notice
from geokit.result.provenance import Provenance

# Up to this share of the land may lack population data unremarked: coasts never match exactly.
_UNKNOWN_LAND = 0.03
_EMPTY_WITHOUT_DATA = Notice(
    "population-zero-without-data", "Places with no population data are taken as uninhabited."
)


@dataclass(frozen=True, kw_only=True)
class Population:
    """People, as places, polygons or a raster.

    Attributes:
        column: The number of people, for places and polygons.
        town_per_km2: Each place is spread over a disc at this density.
        raster_unit: What a pixel holds.
        effect_of_gaps: What land with no data does to the result, in words that follow "which".
    """

    source: FeatureSource
    column: str
    town_per_km2: float
    raster_unit: Literal["people", "people-per-km2"]
    provenance: Provenance
    effect_of_gaps: str = "understates the interference"

    @property
    def is_raster(self) -> bool:
        return is_raster(self.source)

    def count(
        self, lattice: Lattice, land: shapely.Geometry, parts_across: int = PARTS_ACROSS_BLOCK
    ) -> Floats:
        """The people in each square of a lattice. `land` is in its plane.

        A raster's pixels are split until `parts_across` of their parts span a square.
        """
        people, known = count_people(
            self.source,
            lattice,
            land,
            column=self.column,
            town_per_km2=self.town_per_km2,
            raster_per_km2=self.raster_unit == "people-per-km2",
            warnings=self.provenance.warnings,
            parts_across=parts_across,
        )
        self._enter(f"a disc of land at {self.town_per_km2:g} to the km²")
        self._warn_of_gaps(lattice, land, known)
        return people

    def per_km2_of_land(self, lattice: Lattice, land: shapely.Geometry) -> Floats:
        """Each square's people over its land, or over its whole area if it has no land."""
        people = self.count(lattice, land)
        land_m2 = shapely.area(lattice.cut(land))
        return people * 1e6 / np.where(land_m2 > 0, land_m2, lattice.side_m**2)

    def over_the_world(self, bin_deg: float) -> PopulationPoints:
        """Everyone in the source, gathered within squares of `bin_deg`."""
        per_km2 = self.raster_unit == "people-per-km2"
        points = read_population_points(
            self.source, bin_deg, self.column, per_km2, self.provenance.warnings
        )
        self._enter()
        self.provenance.assume(_EMPTY_WITHOUT_DATA)
        return points

    def near(self, window: shapely.Geometry | None, bin_deg: float) -> PopulationPoints:
        """Those within an area in degrees, for a map so fine that a town is no longer a point."""
        points = read_population_points(
            self.source,
            bin_deg,
            self.column,
            self.raster_unit == "people-per-km2",
            self.provenance.warnings,
            window=window,
            town_per_km2=self.town_per_km2,
        )
        self._enter(f"a disc at {self.town_per_km2:g} to the km², over land and sea alike")
        self.provenance.assume(_EMPTY_WITHOUT_DATA)
        return points

    def _enter(self, town_shape: str | None = None) -> None:
        """`town_shape` says what a place was spread over, unless it stayed a point."""
        self.provenance.files += files_of(self.source)
        if self.is_raster:
            unit = self.raster_unit.replace("-", " ")
            self.provenance.assume(
                Notice(
                    "population-raster-unit", f"The population raster holds {unit} in each pixel."
                )
            )
        elif town_shape is not None:
            self.provenance.assume(
                Notice(
                    "population-spread",
                    f"A place's people are spread over {town_shape}, and a district's evenly "
                    "over it.",
                )
            )

    def _warn_of_gaps(self, lattice: Lattice, land: shapely.Geometry, known: Booleans) -> None:
        east_m, north_m = lattice.centres_m()
        shapely.prepare(land)
        on_map = np.hypot(east_m, north_m) <= lattice.radius_m
        mapped = on_map & shapely.contains_xy(land, east_m, north_m)
        unknown = mapped & ~known
        if unknown.sum() <= _UNKNOWN_LAND * mapped.sum():
            return
        # A place that is in it: the middle of several pieces may be at sea.
        east_m, north_m = east_m[unknown], north_m[unknown]
        amid = np.hypot(east_m - east_m.mean(), north_m - north_m.mean()).argmin()
        longitude, latitude = map(float, lattice.plane.to_degrees(east_m[amid], north_m[amid]))
        unknown_km2 = unknown.sum() * lattice.side_m**2 / 1e6
        self.provenance.warn(
            Notice(
                "population-data-missing",
                f"There is no population data for {unknown_km2:,.0f} km² of the land on the map, "
                f"for example at {name_position(latitude, longitude, 2)}. That land is taken as "
                f"uninhabited, which {self.effect_of_gaps} if people live there.",
            )
        )


def shipped_population_points(bin_deg: float, provenance: Provenance) -> PopulationPoints:
    """The people of the shipped towns, for a study of the world that gives no population."""
    towns = shipped_places()
    provenance.credits.append(shipped.PLACES_CREDIT)
    provenance.warn(
        Notice(
            "default-population",
            "The population is illustrative. It includes only towns of 15,000 or more, which "
            "hold about half of the world's people.",
            "Give your own data as [population].",
        )
    )
    latitude, longitude, people = towns[["latitude", "longitude", "population"]].to_numpy().T
    return gather(latitude, longitude, people, bin_deg)
