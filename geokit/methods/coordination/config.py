"""The study of the method `coordination`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.beams import BeamsSection
from geokit.config.countries import CountriesSection
from geokit.config.files import Features
from geokit.config.idle_keys import changed_keys
from geokit.config.interferers import DeploymentSection, NewTransmitterSection, SpectrumSection
from geokit.config.mitigation import MitigationSection
from geokit.config.propagation import StationsPropagationSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationLists
from geokit.config.terrain_study import GridSection, RegionStudy
from geokit.config.threshold import ThresholdSection
from geokit.config.victims import CriteriaSection


class AreasSection(Section):
    """Areas in which the threshold is a protection criterion, single-entry and aggregate."""

    source: Features
    """The polygons of the protected areas."""
    name_column: str | None = None
    """The column that names the protected areas, if it is not `name`."""


class BordersSection(CountriesSection):
    """The borders and coasts of neighbouring countries, where the threshold is a single-entry
    trigger level for coordination. An empty table will do."""

    home: str | None = None
    """The transmitters' own country. Left out, it is the one that each station is in. Leave it
    out if `countries` holds only neighbours."""
    inside_km: float | None = Field(default=None, gt=0, le=200)
    """The distance of an inner line in each neighbouring country, from the home country or from
    the coast. Left out, there is no inner line."""
    inside_reduction_db: float = Field(default=0, ge=0, le=200)
    """How much lower the trigger level is on the inner line."""

    @model_validator(mode="after")
    def _heeded(self) -> Self:
        if self.inside_reduction_db and self.inside_km is None:
            raise KeyProblem("inside_reduction_db", "has no effect without inside_km.")
        return self


class CoordinationStudy(RegionStudy):
    """A [coordination study](methods/coordination.md) of lists of transmitters against victim
    receivers, protected areas and borders."""

    grid: GridSection = GridSection(radius_km=50, cell_m=200)
    """The map around each station. Left out, its radius is 50 km and its cells are 200 m."""
    propagation: StationsPropagationSection = StationsPropagationSection()
    transmitters: StationLists | None = None
    """The interferers. Each needs a height, a frequency and its main beam's e.i.r.p. It needs a
    bandwidth too if there are receivers or the threshold has one."""
    deployment: Annotated[list[DeploymentSection], BeforeValidator(as_list)] = []
    emission: SpectrumSection = SpectrumSection()
    beams: BeamsSection | None = None
    receivers: StationLists | None = None
    """The victims. Each needs a height, a frequency and a bandwidth, and a noise in its row or in
    `[criteria]`."""
    criteria: CriteriaSection | None = None
    threshold: ThresholdSection | None = None
    protected_areas: AreasSection | None = None
    borders: BordersSection | None = None
    new_transmitter: NewTransmitterSection | None = None
    mitigation: MitigationSection = MitigationSection()

    @property
    def judges_aggregates(self) -> bool:
        interferers = self.transmitters or self.deployment
        return bool(interferers and (self.receivers or self.protected_areas))

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        needs = {"protected_areas": "threshold", "borders": "threshold", "beams": "transmitters"}
        for key, needed in (
            needs | {"criteria": "receivers", "new_transmitter": "receivers"}
        ).items():
            if self.given(key) and not getattr(self, needed):
                raise KeyProblem(key, f"needs [{needed}]. Add it.")
        if not (self.receivers or self.threshold):
            raise ValueError("needs [receivers], [threshold] or both: nothing else is protected.")
        interferers = self.transmitters or self.deployment
        if not interferers and (self.threshold or not self.new_transmitter):
            raise KeyProblem("transmitters", "is missing. Add it, or [[deployment]].")
        if self.new_transmitter and self.new_transmitter.skip_without_terrain:
            key = "new_transmitter.skip_without_terrain"
            if interferers:
                raise KeyProblem(key, "cannot serve a study with transmitters. Study them apart.")
            if any(isinstance(each.source, str) for each in self.terrain.source):
                raise KeyProblem(key, "has no effect unless terrain.source is only files.")
        if changed_keys(self, "mitigation.rule") and not self.judges_aggregates:
            raise KeyProblem(
                "mitigation.rule", "needs transmitters, and [receivers] or [protected_areas]."
            )
        measured = self.receivers or (self.threshold and self.threshold.bandwidth_mhz)
        if self.emission.given("mask_db", "aclr_db", "roll_off") and not measured:
            raise KeyProblem("emission", "has no effect without threshold.bandwidth_mhz.")
        if self.criteria:
            if not interferers and (idle := self.criteria.keys_of_pairs()):
                raise KeyProblem(f"criteria.{idle[0]}", "has no effect without [transmitters].")
            self.criteria.check_fits(self.propagation.build(self.method), self.emission)
        return self
