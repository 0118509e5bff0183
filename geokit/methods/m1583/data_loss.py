"""One observatory's trials, set against the threshold."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats, finite
from geokit.interference.itu.m1583.cells import Cells
from geokit.interference.itu.m1583.survey import Losses
from geokit.methods.m1583.config import Observatory
from geokit.result import Notice

_FEW_TRIALS = 30


@dataclass(frozen=True)
class Outcome:
    """One observatory's data loss: headline `results`, and tables by sky cell and by level.

    `tables` holds those that only some studies have, by their names in the result.
    """

    observatory: Observatory
    results: dict[str, Any]
    cells: pd.DataFrame
    distribution: pd.DataFrame
    warnings: list[Notice]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def assess(
    observatory: Observatory, cells: Cells, losses: Losses, threshold: float, limit_percent: float
) -> Outcome:
    epfd = losses.epfd.astype(float)
    percent, low, high = (float(each[0]) for each in losses.percent_over(np.array([threshold])))
    if low > limit_percent:
        verdict = "fails"
    elif high <= limit_percent:
        verdict = "passes"
    else:
        verdict = "undecided"
    distribution = _distribution(losses, threshold, limit_percent)
    safe = distribution["epfd_dbw_per_m2_mhz"][
        distribution["exceeded_high_percent"] <= limit_percent
    ]
    level = float(losses.level_exceeded(limit_percent))

    lost_percent, cell_low, cell_high = losses.cell_percent_over(threshold)
    failing = int((losses.cell_percent_over(threshold, together=True)[1] > limit_percent).sum())
    cell_levels = np.sort(epfd, axis=0)[-1 - math.floor(round(len(epfd) * limit_percent / 100, 9))]
    worst = np.lexsort([cell_levels, lost_percent])[-1]
    results = {
        "verdict": verdict,
        "spoilt_percent": round(percent, 3),
        "spoilt_low_percent": round(low, 3),
        "spoilt_high_percent": round(high, 3),
        "margin_db": round(threshold - level, 2) if math.isfinite(level) else None,
        "reduction_db": _reduction_db(level, threshold),
        "reduction_high_db": _reduction_db(safe.min(), threshold) if len(safe) else None,
        "cells_over_limit": int((lost_percent > limit_percent).sum()),
        "cells_failing": failing,
        "worst_cell_spoilt_percent": round(float(lost_percent[worst]), 2),
        "worst_cell_azimuth_deg": float(cells.azimuth_deg[:, worst].mean()),
        "worst_cell_elevation_deg": float(cells.elevation_deg[:, worst].mean()),
        "reduction_for_every_cell_db": _reduction_db(cell_levels.max(), threshold),
    }
    table = pd.DataFrame(
        {
            "azimuth_from_deg": cells.azimuth_deg[0],
            "azimuth_to_deg": cells.azimuth_deg[1],
            "elevation_from_deg": cells.elevation_deg[0],
            "elevation_to_deg": cells.elevation_deg[1],
            "solid_angle_deg2": cells.solid_angle_deg2.round(3),
            "spoilt_percent": lost_percent.round(2),
            "spoilt_low_percent": cell_low.round(2),
            "spoilt_high_percent": cell_high.round(2),
            "margin_db": _blank(threshold - cell_levels),
            "max_epfd_dbw_per_m2_mhz": _blank(epfd.max(axis=0)),
        }
    )
    warnings = []
    seen = int(np.isfinite(epfd).any(axis=1).sum())
    if verdict == "undecided":
        warnings.append(
            Notice(
                "verdict-undecided",
                f"At {observatory.name}, the trials are too few to show whether the data loss is "
                f"above or below {limit_percent:g} %.",
                "Raise monte_carlo.trials.",
            )
        )
    if verdict == "passes" and failing:
        warnings.append(
            Notice(
                "sky-cells-exceed-criterion",
                f"{observatory.name} meets the criterion over the whole sky, but exceeds it in "
                f"{failing:,} of the sky's cells. The Recommendations assess each cell.",
            )
        )
    if seen < _FEW_TRIALS:
        warnings.append(
            Notice(
                "few-trials-in-view",
                f"{observatory.name} has a satellite in view in {seen} of the trials. With under "
                f"{_FEW_TRIALS}, the confidence interval may be too narrow.",
                "If any satellite can rise there, raise monte_carlo.trials.",
            )
        )
    return Outcome(observatory, results, table, distribution.round(4), warnings)


def _distribution(losses: Losses, threshold: float, limit_percent: float) -> pd.DataFrame:
    """Levels that are spread over the whole curve, and close together where it nears the limit."""
    percents = np.r_[
        np.geomspace(100, min(0.01, limit_percent / 10), 80),
        np.linspace(100, 10, 30),
        np.geomspace(1, 0.25, 140) * limit_percent,
    ]
    levels = np.unique(np.r_[losses.level_exceeded(percents), threshold])
    levels = levels[np.isfinite(levels)]
    columns = [
        "epfd_dbw_per_m2_mhz",
        "exceeded_percent",
        "exceeded_low_percent",
        "exceeded_high_percent",
    ]
    return pd.DataFrame(np.transpose([levels, *losses.percent_over(levels)]), columns=columns)


def _reduction_db(level: float, threshold: float) -> float:
    """Rounded up, so that it is enough."""
    return math.ceil(100 * max(level - threshold, 0)) / 100


def _blank(level: Floats) -> Floats:
    """Where no satellite was seen, there is no level."""
    return finite(level).round(2)
