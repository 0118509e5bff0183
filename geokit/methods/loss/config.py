"""The study of the method `loss`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.population import PeopleSection
from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.terrain_study import TerrainStudy
from geokit.methods.loss.coverage_config import CoverageSection
from geokit.methods.loss.coverage_words import say_path
from geokit.result import PathResult
from geokit.scenario.site import Site

_MEDIAN_PERCENT = 50.0


class LossSection(Section):
    """The far end of each path, and the contours to draw."""

    height_m: Height
    """The height above the ground of the antenna in each cell."""
    contours_db: Annotated[list[float], BeforeValidator(as_list), Field(max_length=100)] = []
    """The path losses to draw. Each contour encloses the cells whose loss is under its level."""
    site_transmits: bool = False
    """Whether the signal goes from the site to the cells, as it always does with `[coverage]`.
    P.1546 is not reciprocal, and nor is P.452 near grazing."""


class LossStudy(TerrainStudy):
    """A [map of path loss](methods/loss.md) between a site and every cell around it. With
    `[coverage]` the site transmits, and `propagation.time_percent` is 50 unless the study sets
    it."""

    propagation: PropagationSection
    loss: LossSection
    coverage: CoverageSection | None = None
    population: PeopleSection | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.population and not (self.coverage and self.coverage.thresholds):
            raise KeyProblem(
                "population", "has no effect without a threshold in [coverage]. Add one."
            )
        if self.coverage is None:
            return self
        if "site_transmits" in self.loss.model_fields_set and not self.loss.site_transmits:
            raise KeyProblem(
                "loss.site_transmits",
                "is false, but with [coverage] the site transmits. Remove it.",
            )
        if self.loss.contours_db and self.grid.cell_value == "worst":
            raise KeyProblem(
                "loss.contours_db",
                'cannot go with [coverage] while grid.cell_value is "worst", which is the least '
                "loss for one and the weakest signal for the other. Run two studies.",
            )
        return self

    @model_validator(mode="after")
    def _defaults_of_coverage(self) -> Self:
        """The usual default of 10 % is cautious for interference, but it overstates coverage."""
        if self.coverage is None:
            return self
        object.__setattr__(self, "loss", self.loss.model_copy(update={"site_transmits": True}))
        propagation = self.propagation
        if propagation.percent is not None and "time_percent" not in propagation.model_fields_set:
            median = propagation.model_copy(update={"time_percent": _MEDIAN_PERCENT})
            object.__setattr__(self, "propagation", median)
        return self

    def far_end(self) -> tuple[float, bool]:
        return self.loss.height_m, self.loss.site_transmits

    def with_budget(
        self, path: PathResult, site: Site, latitude: float, longitude: float, height_m: float
    ) -> PathResult:
        if self.coverage is None:
            return path
        service = self.coverage.build(site, height_m)
        budget = service.budget(latitude, longitude, path.by_mechanism["loss_db"])
        return say_path(path, budget, service, self.propagation)
