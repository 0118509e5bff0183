"""The study of the method `loss`."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, model_validator

from geokit.config.population import PeopleSection
from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.terrain_study import TerrainStudy
from geokit.methods.loss.coverage_config import CoverageSection
from geokit.methods.loss.coverage_words import say_path
from geokit.result import PathResult
from geokit.scenario.site import Site

COVERAGE_PERCENT = 50.0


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
        if self.propagation.uncertain_end == "transmitter":
            raise KeyProblem(
                "propagation.uncertain_end",
                'is "transmitter", but in [coverage] it is the receivers whose places vary. '
                "Remove it.",
            )
        object.__setattr__(self, "loss", self.loss.model_copy(update={"site_transmits": True}))
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _median_for_coverage(cls, given: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """The usual default of 10 % is cautious for interference, but it overstates coverage."""
        study = check(given)
        propagation = study.propagation
        is_default = "time_percent" not in propagation.model_fields_set
        if study.coverage is None or propagation.percent is None or not is_default:
            return study
        # It is checked again, so that any compared models take the percentage too.
        stated = given["propagation"]
        stated = stated if isinstance(stated, Mapping) else {"model": stated}
        return check({**given, "propagation": {**stated, "time_percent": COVERAGE_PERCENT}})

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
