"""The tables and curves of an F.1766 result: the search, and the interference distribution."""

import numpy as np
import pandas as pd

from geokit.methods.f1766.case import Found
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Outcome
from geokit.result import Curve, Series

# Close steps through the tail, where the criterion lies.
_PERCENTS = np.r_[
    np.arange(99, 10, -1),
    *(np.arange(100, 10, -2) / 10**power for power in range(1, 6)),
]


def tabulate(
    outcomes: list[Outcome], telescope: Telescope, confidence_percent: float
) -> tuple[dict[str, pd.DataFrame], dict[str, Curve]]:
    tables, curves = {}, {}
    allowed = {f"{telescope.max_percent:g} % allowed": telescope.max_percent}
    searches = {
        "search": ("loss_db", "Path loss at the zone's edge (dB)", "Search for the zone"),
        "circle_search": (
            "radius_km",
            "Radius (km)",
            "Search for the circle that protects equally",
        ),
    }
    for name, (column, label, title) in searches.items():
        founds = {each.name: each.search if name == "search" else each.circle for each in outcomes}
        frames = {case: _trials(found, column) for case, found in founds.items() if found}
        if frames:
            tables[name] = _stack(frames)
            curves[name] = Curve(
                title=title,
                x_label=label,
                y_label="Observations spoilt (%)",
                series=[
                    _trial_series(
                        case or f"Sizes tried, with {confidence_percent:g} % intervals",
                        frame,
                        column,
                    )
                    for case, frame in frames.items()
                ],
                x_marks={
                    ", ".join(filter(None, ["Answer", case])): found.answer
                    for case, found in founds.items()
                    if found and found.answer is not None
                },
                y_marks=allowed,
                log_y=True,
                points=True,
            )
    frames = {each.name: _distribution(each, telescope.max_percent) for each in outcomes}
    tables["interference_distribution"] = _stack(frames)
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
        curves["interference_distribution"] = Curve(
            title="Interference at the telescope",
            x_label="Mean interference in one observation, dB(W/MHz)",
            y_label="Observations above this level (%)",
            series=series,
            x_marks={"Threshold": telescope.threshold_dbw_per_mhz},
            y_marks=allowed,
            log_y=True,
        )
    return tables, dict(sorted(curves.items(), key=lambda item: "search" in item[0]))


def _trials(found: Found, column: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "order": order,
            column: size,
            "spoilt_percent": round(verdict.percent, 6),
            "low_percent": round(verdict.low_percent, 4),
            "high_percent": round(verdict.high_percent, 4),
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
        for key in (column, "spoilt_percent", "low_percent", "high_percent")
    )
    return Series(name=name, x=x, y=y, low=low, high=high)


def _distribution(outcome: Outcome, max_percent: float) -> pd.DataFrame:
    """The level exceeded in each share of observations, as far as the samples reach."""
    levels = outcome.judged.levels_dbw_per_mhz
    percents = np.unique(np.r_[_PERCENTS, max_percent])[::-1]
    percents = percents[percents * len(levels) >= 100]
    exceeded = np.quantile(levels, 1 - percents / 100, method="inverted_cdf")
    frame = pd.DataFrame(
        {"exceeded_percent": percents, "interference_dbw_per_mhz": exceeded.round(3)}
    )
    return frame[np.isfinite(exceeded)]


def _stack(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """One table of all cases, with a column to tell them apart if they have names."""
    stacked = pd.concat(frames, names=["case", None]).reset_index("case").reset_index(drop=True)
    return stacked if any(frames) else stacked.drop(columns="case")
