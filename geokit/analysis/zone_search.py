"""The tables and curves of a search for a zone, and of the interference with that zone in force."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.interference.monte_carlo import Verdict
from geokit.result import Curve, Series

# Close steps through the tail, where the criterion lies.
_PERCENTS = np.r_[
    np.arange(99, 10, -1), *(np.arange(100, 10, -2) / 10**power for power in range(1, 6))
]
_SIZES = {"loss_db": "Path loss at the zone's edge (dB)", "radius_km": "Radius (km)"}


@dataclass(frozen=True)
class Found:
    """A search's answer, None if no size protects; and each size tried, in order."""

    answer: float | None
    trials: list[tuple[float, Verdict]]


class Statistics:
    """A result's `tables` and `curves` of data loss. A case is named "" if there is only one."""

    def __init__(
        self, threshold_dbw_per_mhz: float, max_percent: float, confidence_percent: float
    ) -> None:
        self.tables: dict[str, pd.DataFrame] = {}
        self.curves: dict[str, Curve] = {}
        self._threshold, self._max_percent = threshold_dbw_per_mhz, max_percent
        self._allowed = {f"Criterion: {max_percent:g} % data loss": max_percent}
        self._tried = f"Sizes tried, with {confidence_percent:g} % intervals"

    def add_distribution(self, levels_by_case: dict[str, Floats]) -> None:
        """The level exceeded in each share of observations, as far as the samples reach."""
        frames = {case: self._exceeded(levels) for case, levels in levels_by_case.items()}
        self.tables["interference_distribution"] = _stack(frames)
        series = [
            Series(
                name=case or "With the zone in force",
                x=frame["interference_dbw_per_mhz"].to_numpy(),
                y=frame["exceeded_percent"].to_numpy(),
            )
            for case, frame in frames.items()
            if len(frame)
        ]
        if series:
            self.curves["interference_distribution"] = Curve(
                title="Interference at the telescope (complementary CDF)",
                x_label="Mean interference in one observation, dB(W/MHz)",
                y_label="Observations above this level (%)",
                series=series,
                x_marks={"Threshold": self._threshold},
                y_marks=self._allowed,
                log_y=True,
            )

    def add_search(
        self, name: str, title: str, column: str, by_case: dict[str, Found | None]
    ) -> None:
        """`column` is what was searched on: `loss_db` or `radius_km`."""
        founds = {case: found for case, found in by_case.items() if found}
        if not founds:
            return
        frames = {case: _trials(found, column) for case, found in founds.items()}
        self.tables[name] = _stack(frames)
        self.curves[name] = Curve(
            title=title,
            x_label=_SIZES[column],
            y_label="Data loss (%)",
            series=[
                _trial_series(case or self._tried, frame, column) for case, frame in frames.items()
            ],
            x_marks={
                ", ".join(filter(None, ["Answer", case])): found.answer
                for case, found in founds.items()
                if found.answer is not None
            },
            y_marks=self._allowed,
            log_y=True,
            points=True,
        )

    def _exceeded(self, levels: Floats) -> pd.DataFrame:
        percents = np.unique(np.r_[_PERCENTS, self._max_percent])[::-1]
        percents = percents[percents * len(levels) >= 100]
        exceeded = np.quantile(levels, 1 - percents / 100, method="inverted_cdf")
        columns = {"exceeded_percent": percents, "interference_dbw_per_mhz": exceeded.round(3)}
        return pd.DataFrame(columns)[np.isfinite(exceeded)]


def _trials(found: Found, column: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "order": order,
            column: size,
            "spoilt_percent": round(verdict.percent, 6),
            "spoilt_low_percent": round(verdict.low_percent, 4),
            "spoilt_high_percent": round(verdict.high_percent, 4),
            "samples": verdict.samples,
            "student_t": round(verdict.student_t, 2),
            "decided": verdict.decided,
            "protected": verdict.passes,
        }
        for order, (size, verdict) in enumerate(found.trials, start=1)
    )


def _trial_series(name: str, trials: pd.DataFrame, column: str) -> Series:
    x, y, low, high = (
        trials.sort_values(column)[key].to_numpy()
        for key in (column, "spoilt_percent", "spoilt_low_percent", "spoilt_high_percent")
    )
    return Series(name=name, x=x, y=y, low=low, high=high)


def _stack(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """One table of all cases, with a column to tell them apart if they have names."""
    stacked = pd.concat(frames, names=["case", None]).reset_index("case").reset_index(drop=True)
    return stacked if any(frames) else stacked.drop(columns="case")
