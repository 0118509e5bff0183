"""The section [monte_carlo]."""

from typing import Self

from pydantic import (
    Field,
    model_validator,
)

from geokit.config.section import KeyProblem, Section
from geokit.interference.monte_carlo import Sampling

MOST_SAMPLES = 10_000_000


class MonteCarloSection(Section):
    """The size of the Monte Carlo simulation. Batches of samples are added until the verdict has
    the required confidence, or `max_batches` are done."""

    batch_samples: int = Field(default=1000, ge=100, le=100_000)
    """The number of samples in one batch."""
    min_batches: int = Field(default=5, ge=2)
    """The least number of batches before a verdict is given."""
    max_batches: int = Field(default=50, ge=2)
    """The greatest number of batches. A case that is still undecided then is reported as such.
    There may be 10 million samples in all."""
    confidence_percent: float = Field(default=95, ge=50, le=99.99)
    """The statistical confidence that a verdict must have."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.min_batches > self.max_batches:
            raise KeyProblem("min_batches", f"is above max_batches, which is {self.max_batches}.")
        if self.max_batches * self.batch_samples > MOST_SAMPLES:
            most = MOST_SAMPLES // self.batch_samples
            raise KeyProblem("max_batches", f"may be {most:,} at most: {MOST_SAMPLES:,} samples.")
        return self

    def sampling(self) -> Sampling:
        return Sampling(**self.model_dump())
