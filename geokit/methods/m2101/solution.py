"""All that a run has found, for the modules that report it."""

from dataclasses import dataclass
from functools import cached_property

from geokit.analysis.reductions import Reductions
from geokit.methods.m2101.assessment import Assessment, Outcome, worst_of
from geokit.methods.m2101.config import ImtStudy
from geokit.methods.m2101.exclusion import Exclusion
from geokit.methods.m2101.networks import Network
from geokit.result import Notice
from geokit.scenario.site import Site


@dataclass(frozen=True)
class Solution:
    """The networks' interference as the study states them, and any remedy that was found."""

    study: ImtStudy
    site: Site
    networks: list[Network]
    assessments: list[Assessment]
    exclusion: Exclusion | None
    reductions: Reductions | None

    @cached_property
    def worst(self) -> Outcome:
        return worst_of([each.worst for each in self.assessments])

    @property
    def deciding(self) -> Assessment:
        return next(each for each in self.assessments if each.victim is self.worst.victim)

    @property
    def listed(self) -> list[Network]:
        return [each for each in self.networks if each.is_listed]

    @property
    def open_points(self) -> list[Notice]:
        return [point for each in self.assessments for point in each.victim.open_points]
