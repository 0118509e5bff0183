"""The study of the method `links`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from geokit.config.interferers import SpectrumSection
from geokit.config.link_list import LinkSection
from geokit.config.propagation import StationsPropagationSection
from geokit.config.quantities import Positive
from geokit.config.section import KeyProblem, Section
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.config.terrain_study import build_scenario
from geokit.config.victims import CriteriaSection
from geokit.result.provenance import Provenance
from geokit.scenario.scenario import Cells, Scenario
from geokit.scenario.victims import Criteria
from geokit.workers import Workers


class LinkCriteriaSection(CriteriaSection):
    """The protection criteria and selectivity of every link's receivers. For noise, I/N and ACS, a
    column of the same name in their list comes first."""

    cross_polar_patterns: bool = True
    """Whether horizontal and vertical antennas are discriminated by their own cross-polar patterns,
    where their NSMA files have them."""
    already_over_percent: float = Field(default=100, ge=0.01, le=100)
    """The share of its criterion that the proposed links may add at a receiver where the existing
    links already exceed it. At 100, what they add must meet the criterion by itself."""

    def build(self) -> Criteria:
        shared = {key: getattr(self, key) for key in CriteriaSection.model_fields}
        return CriteriaSection.model_construct(**shared).build()


class ChannelsSection(Section):
    """A channel plan, on each channel of which one proposed link is tried."""

    first_mhz: Positive
    """The centre frequency of channel 1, in the lower half of the band."""
    spacing_mhz: Positive
    """The step from one channel to the next."""
    count: int = Field(ge=1, le=400)
    """The number of channels."""
    duplex_mhz: float = Field(ge=0)
    """How far each channel's upper frequency is above its lower one. The end that is listed with
    the lower frequency keeps the lower half."""
    polarizations: list[Literal["H", "V"]] = Field(default=["H", "V"], min_length=1)
    """The polarizations in which each channel is tried."""
    link: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The name of the proposed link to try, if there are several. The others stay as listed."""

    def halves_mhz(self, channel: int) -> tuple[float, float]:
        lower_mhz = self.first_mhz + (channel - 1) * self.spacing_mhz
        return round(lower_mhz, 6), round(lower_mhz + self.duplex_mhz, 6)


class LinksStudy(Study):
    """A [study of proposed fixed links](methods/links.md) against a register of existing ones."""

    terrain: TerrainSection = TerrainSection()
    propagation: StationsPropagationSection = StationsPropagationSection()
    existing: LinkSection
    """The register. Each link needs both ends' positions, heights and antennas, and for each
    direction a frequency, a bandwidth and a power."""
    proposed: LinkSection
    """The new links, with the same columns as the register."""
    emission: SpectrumSection = SpectrumSection()
    criteria: LinkCriteriaSection = LinkCriteriaSection()
    channels: ChannelsSection | None = None

    @model_validator(mode="after")
    def _all_heeded(self) -> Self:
        if self.emission.power != "peak":
            raise KeyProblem("emission.power", "has no effect: a fixed link is always on.")
        self.criteria.check_fits(self.propagation.build(self.method), self.emission)
        return self

    def scenario(self, workers: Workers, provenance: Provenance) -> Scenario:
        return build_scenario(self, Cells(), workers, provenance)
