"""The study of the method `separation`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.files import Features
from geokit.config.propagation import StationsPropagationSection
from geokit.config.quantities import Height, Level, Positive
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import TerrainStudy
from geokit.errors import InputError, blame
from geokit.methods.separation.victims import VictimSection
from geokit.result.provenance import Provenance
from geokit.scenario.emission import EMISSION_UNITS, FIELD_KEYS, Emission, ProtectedBand
from geokit.scenario.site import Site
from geokit.workers import Workers


class LevelSection(Section):
    """An interferer's emission towards the site."""

    eirp_dbw: Level | None = None
    """The emission as an e.i.r.p. towards the site. Without `bandwidth_mhz`, all of it falls in
    each victim band."""
    eirp_dbw_per_mhz: Level | None = None
    """The emission as an e.i.r.p. density towards the site."""
    field_dbuv_per_m: Level | None = None
    """The emission as a field strength, as CISPR states it. It needs `field_distance_m` and
    `field_bandwidth_mhz`."""
    field_distance_m: Positive | None = None
    """The distance at which the field strength is measured. Free space converts it to an
    e.i.r.p."""
    field_bandwidth_mhz: Positive | None = None
    """The measuring bandwidth of the field strength, such as 0.12 for 120 kHz."""
    bandwidth_mhz: Positive | None = None
    """The width of the emission, which is centred on each victim band. Without it, a density or a
    field strength is broadband, and fills the band."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        self.require_one(*EMISSION_UNITS, optional=True)
        for key in FIELD_KEYS:
            if (getattr(self, key) is None) != (self.field_dbuv_per_m is None):
                raise KeyProblem(key, "and field_dbuv_per_m go together.")
        if self.bandwidth_mhz and not self.given(*EMISSION_UNITS):
            raise KeyProblem("bandwidth_mhz", "has no effect without an emission beside it.")
        return self

    def emission(self) -> Emission | None:
        if not (given := self.given(*EMISSION_UNITS)):
            return None
        measured = self.model_dump(include={"bandwidth_mhz", *FIELD_KEYS})
        return Emission(quantity=given[0], level=getattr(self, given[0]), **measured)


class RangeSection(LevelSection):
    """The interferer's emission in one range of frequencies, where it differs from the rest."""

    from_ghz: Positive
    """The lower end of the range."""
    to_ghz: Positive
    """The upper end of the range."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self.require_one(*EMISSION_UNITS)
        if self.to_ghz <= self.from_ghz:
            raise KeyProblem("to_ghz", "must be above from_ghz.")
        return self


class InterfererSection(LevelSection):
    """The interferer, which may stand anywhere around the site. Give its emission as an e.i.r.p., a
    density or a field strength."""

    name: str = "The interferer"
    """What the interferer is called in the answer, such as "A wind turbine"."""
    height_m: Annotated[list[Height], BeforeValidator(as_list), Field(min_length=1, max_length=12)]
    """The interferer's height above the ground, or a list of heights."""
    range: Annotated[list[RangeSection], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _has_emission(self) -> Self:
        self.require_one(*EMISSION_UNITS, optional=bool(self.range))
        return self

    @property
    def heights_m(self) -> list[float]:
        return sorted(set(self.height_m))

    def check_ranges(self, bands: list[ProtectedBand]) -> None:
        """A whole table of limits may be given, so a range that meets no band is no mistake."""
        for index, each in enumerate(self.range):
            as_typed = any(band.overlaps(each.from_ghz, each.to_ghz) for band in bands)
            as_mhz = any(band.overlaps(each.from_ghz / 1000, each.to_ghz / 1000) for band in bands)
            if as_mhz and not as_typed:
                raise InputError(
                    f"range.{index} is from {each.from_ghz:g} to {each.to_ghz:g} GHz, and meets no "
                    "band. If those are MHz, divide them by 1,000. Otherwise remove the range."
                )

    def emission_in(self, band: ProtectedBand) -> Emission:
        """The strongest of those that hold in any part of a band."""
        low_ghz, high_ghz = band.edges_ghz
        met = [each for each in self.range if band.overlaps(each.from_ghz, each.to_ghz)]
        covered_ghz = low_ghz
        for each in sorted(met, key=lambda each: each.from_ghz):
            if each.from_ghz <= covered_ghz:
                covered_ghz = max(covered_ghz, each.to_ghz)
        found = [each.emission() for each in met]
        if not met or covered_ghz < high_ghz:
            found.append(self.emission())
        emissions = [each for each in found if each is not None]
        if len(emissions) < len(found):
            raise InputError(
                f"No range covers the whole band at {band.name}. Add one, or give [interferer] an "
                "emission for all other frequencies."
            )
        return max(emissions, key=band.spare_db)


class PlannedSitesSection(StationSection):
    """The [list](stations.md) of the interferer's planned sites. A row may have its own height, and
    its own emission as an e.i.r.p., `eirp_dbw_per_mhz` or `field_dbuv_per_m`."""


class LinesSection(Section):
    """Lines, such as roads or railways, along which the interferer is spread evenly."""

    name: str = "Lines"
    """What the lines are called in the results."""
    source: Features
    """The lines, in any CRS."""
    per_km: Positive
    """How many interferers transmit at once on each kilometre of each line."""


class BandsPropagationSection(StationsPropagationSection):
    """The [propagation model](models/README.md)."""

    frequency_ghz: Any = None
    """Leave the frequency out: each victim band has its own."""
    time_percent: float = 2
    """The percentage of time for which the criterion may be exceeded. The default is the data loss
    that RA.1513 allows for one network."""

    @model_validator(mode="before")
    @classmethod
    def _no_frequency(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and "frequency_ghz" in given:
            raise KeyProblem("frequency_ghz", "belongs in [[victim]]. Move it there.")
        return given


class SeparationStudy(TerrainStudy):
    """The [separation distance](methods/separation.md) between one kind of interferer and a site.
    On real terrain, `grid.cell_value` is `"worst"` unless the study sets it."""

    propagation: BandsPropagationSection = BandsPropagationSection()
    victim: Annotated[list[VictimSection], BeforeValidator(as_list), Field(min_length=1)]
    interferer: InterfererSection
    planned_sites: PlannedSitesSection | None = None
    lines: Annotated[list[LinesSection], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _worst_cells_on_terrain(self) -> Self:
        """A hilltop between the cells' centres may decide the distance."""
        has_relief = self.propagation.on_terrain and self.terrain.sources() != ["flat"]
        if has_relief and "cell_value" not in self.grid.model_fields_set:
            object.__setattr__(self, "grid", self.grid.model_copy(update={"cell_value": "worst"}))
        return self

    def far_end(self) -> tuple[float, bool]:
        return max(self.interferer.height_m), False

    def listed_transmitters(self) -> list[tuple[StationSection, float]]:
        return [(self.planned_sites, self.far_end()[0])] if self.planned_sites else []

    def make_site(self, workers: Workers, **options: Any) -> Site:
        """By default, at the frequency of the band that needs the greatest loss."""
        if "frequency_ghz" not in options:
            bands = self.bands(Provenance())
            with blame("interferer"):
                spare_db = [band.spare_db(self.interferer.emission_in(band)) for band in bands]
            options["frequency_ghz"] = bands[spare_db.index(max(spare_db))].frequency_ghz
        return super().make_site(workers, **options)

    def bands(self, provenance: Provenance) -> list[ProtectedBand]:
        """Each has a name of its own."""
        bands: dict[str, ProtectedBand] = {}
        for index, section in enumerate(self.victim):
            with blame(f"victim.{index}"):
                for band in section.bands(provenance):
                    name = f"{band.name} (no. {index + 1})" if band.name in bands else band.name
                    bands[name] = replace(band, name=name)
        return list(bands.values())
