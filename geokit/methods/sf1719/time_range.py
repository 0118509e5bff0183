"""The time percentages at which the statistical study works out a loss, and can judge one."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.methods.sf1719.config import StatisticsSection
from geokit.propagation.model import Model, clamping
from geokit.result import Notice

# A loss is nearly linear in the logarithm between these. Above the median it only grows.
_PERCENTS = np.array([0.001, 0.012, 0.03, 0.1, 0.3, 1, 2, 5, 10, 20, 35, 50])
_MEDIAN = np.array([50.0])
# One loss for all times stands for the Recommendation's long term, and for nothing rarer.
_LONG_TERM_PERCENT = 20
# A model that stops short of P.452's rarest times gives too much loss in every rarer sample. Those
# must be a small share of the samples that may exceed the short-term criterion.
_WORST_MONTH_PERCENT, _CLEARANCE = 0.012, 10


@dataclass(frozen=True)
class TimeRange:
    """What a model gives a simulation that draws a time percentage for each sample.

    Attributes:
        gaps: For the long term and the short, why the model cannot show a pass, or "".
    """

    percents: Floats
    gaps: list[str]
    warnings: list[Notice]


# The Recommendation judges both criteria by its own loss, which is the same at all times.
PRESCRIBED = TimeRange(_MEDIAN, ["", ""], [])


def time_range(model: Model, name: str, section: StatisticsSection) -> TimeRange:
    criteria = section.long_term_percent, section.short_term_percent
    rarest = min(_PERCENTS[0], *criteria)
    warnings = clamping(model, rarest, _PERCENTS[-1])
    if model.percent_range is None:
        gap = f"{name} has no statistics of time"
        long_gap = gap if section.long_term_percent < _LONG_TERM_PERCENT else ""
        return TimeRange(_MEDIAN, [long_gap, gap], warnings)
    low, high = model.percent_range
    percents = np.unique(np.clip(np.r_[rarest, _PERCENTS], low, high))
    gap = f"{name} does not go below {low:g} % of the time"
    gaps = [gap if percent < low else "" for percent in criteria]
    if low > _WORST_MONTH_PERCENT and low <= section.short_term_percent < _CLEARANCE * low:
        gaps[1] = f"{gap}, which is too near the short-term criterion's percentage"
    return TimeRange(percents, gaps, warnings)
