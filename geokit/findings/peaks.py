"""Words and paths for the rows of a table `peaks`: each transmitter's worst point in a place."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from geokit.analysis.level_map import QUANTITIES, Measured
from geokit.analysis.neighbours import AREA, BEYOND, BORDER
from geokit.findings.wording import say_found, say_limit, say_margin
from geokit.findings.worst_paths import MOST_PATHS, WorstPath
from geokit.result import PathResult
from geokit.result.phrases import count, round_up, some
from geokit.scenario.sites import Sites

# A row of the table. An area's highest aggregate has the same keys.
Peak: TypeAlias = dict[Any, Any]
MOST_NAMED = 3


def say_peak_level(peak: Peak, quantity: str) -> str:
    level = peak[quantity]  # It is rounded as its excess is, so that the two agree.
    return say_found(round_up(level) if peak["margin_db"] < 0 else level, QUANTITIES[quantity][1])


def as_star(peak: Peak, quantity: str) -> Peak:
    """For `deciding_layer`."""
    return peak | {"name": f"{peak['place']}: {say_peak_level(peak, quantity)}"}


def say_judged(peak: Peak, quantity: str, limit: float, called: str = "single-entry level") -> str:
    place, line, margin_db = peak["place"], peak["line"], peak["margin_db"]
    where = {
        AREA: f"In {place}",
        BORDER: f"On the border or coast of {place}",
        BEYOND: f"Inside {place}",
    }.get(line, f"At {line} {place}")
    return (
        f"{where}, the {called} is {say_peak_level(peak, quantity)}, which is "
        f"{say_margin(margin_db)} {'above' if margin_db < 0 else 'below'} the "
        f"{'protection criterion' if line == AREA else 'trigger level'} of "
        f"{say_limit(limit, QUANTITIES[quantity][1])}."
    )


def say_triggered(peaks: pd.DataFrame, limit: str) -> tuple[str, str]:
    """A sentence on some peaks on borders, the worst first, and an action if one is needed.

    `limit` is the first one's trigger level, with its unit.
    """
    [worst], failing = peaks.head(1).to_dict("records"), peaks[peaks["margin_db"] < 0]
    margin, who = say_margin(worst["margin_db"]), worst["transmitter"]
    if worst["line"] not in (BORDER, BEYOND):
        limit += f" at {worst['line']}"
    if failing.empty:
        return (
            f"No transmitter exceeds the trigger level: the least margin is {margin} to {limit}, "
            f"from {who} to {worst['place']}."
        ), ""
    countries = some(list(failing["place"].unique()), MOST_NAMED)
    lead = f"{who} requires coordination with {countries}: it exceeds"
    if (number := failing["transmitter_number"].nunique()) > 1:
        who = count(number, "transmitter")
        lead = f"{who} require coordination with {countries}: {worst['transmitter']} exceeds"
    return f"{lead} the trigger level of {limit} by {margin}.", f"coordinate {who} with {countries}"


def paths_of(peaks: pd.DataFrame, trace: Callable[[Peak, Sites], PathResult]) -> list[WorstPath]:
    """Those that a result may keep. `peaks` has the worst first."""
    worst = peaks.drop_duplicates(["transmitter_number", "place"])
    worst = worst.assign(rank=worst.groupby("place").cumcount() + 1)
    return [
        WorstPath(
            name=f"{peak['transmitter']} to {peak['place']}, {peak['line']}",
            margin_db=peak["margin_db"],
            rank=peak["rank"],
            trace=partial(trace, peak),
        )
        for some_peaks in (worst[worst["rank"] == 1], worst[worst["rank"] > 1])
        for peak in some_peaks.head(MOST_PATHS).to_dict("records")
    ]


def trace_peak(
    peak: Peak, measured: Measured, sites: Sites, judgement: str, terms: dict[str, float]
) -> PathResult:
    """The path to a worst point. `terms` lead from its level to its margin."""
    place, name = (peak["latitude"], peak["longitude"]), f"{peak['place']} (worst point)"
    path = measured.trace(peak["transmitter_number"] - 1, place, sites, name)
    budget = path.budget | terms | {"margin_db": peak["margin_db"]}
    return replace(path, answer=f"{path.answer} {judgement}", budget=budget)
