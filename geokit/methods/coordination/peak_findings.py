"""What the worst points on borders and in protected areas mean: sentences, causes and paths."""

from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from geokit.analysis.level_map import LevelMap
from geokit.analysis.neighbours import AREA, BEYOND, BORDER
from geokit.findings.wording import (
    FROM_STUDY,
    say_found,
    say_limit,
    say_margin,
    say_reduction,
    say_time,
)
from geokit.findings.worst_paths import MOST_PATHS, WorstPath
from geokit.methods.coordination.config import BordersSection
from geokit.methods.coordination.findings import CoordinationFindings, Finding
from geokit.result import PathResult
from geokit.result.phrases import count, round_up, some
from geokit.scenario.propagation import Propagation
from geokit.scenario.sites import Sites

# A row of the table `peaks`. An area's highest aggregate has the same keys.
Peak: TypeAlias = dict[Any, Any]
_MOST_NAMED = 3


class PeakFindings:
    """The words and the paths for worst points. Tables of them must have the worst first."""

    def __init__(
        self,
        levels: LevelMap,
        threshold: float,
        borders: BordersSection | None,
        propagation: Propagation,
    ) -> None:
        self._conditions = levels.measurement.band + say_time(propagation.percent, propagation)
        self._levels, self._threshold, self._borders = levels, threshold, borders
        self._quantity, self._unit = levels.measurement.quantity, levels.unit

    def add_causes(self, peaks: pd.DataFrame, findings: CoordinationFindings) -> None:
        failing = peaks[peaks["margin_db"] < 0].assign(is_area=lambda each: each["line"] == AREA)
        worst = failing.drop_duplicates(["transmitter_number", "place", "is_area"])
        for peak in worst.groupby("transmitter_number").head(_MOST_NAMED).to_dict("records"):
            cause = self._judge(peak)
            if not peak["is_area"]:
                cause = f"Coordination with {peak['place']} is required. {cause}"
            findings.causes[peak["transmitter_number"] - 1].append(cause)

    def add_paths(self, peaks: pd.DataFrame, findings: CoordinationFindings) -> None:
        worst = peaks.drop_duplicates(["transmitter_number", "place"])
        worst = worst.assign(rank=worst.groupby("place").cumcount() + 1)
        for some_peaks in (worst[worst["rank"] == 1], worst[worst["rank"] > 1]):
            findings.worst_paths += [
                WorstPath(
                    name=f"{peak['transmitter']} to {peak['place']}, {peak['line']}",
                    margin_db=peak["margin_db"],
                    rank=peak["rank"],
                    trace=partial(self._trace, peak),
                )
                for peak in some_peaks.head(MOST_PATHS).to_dict("records")
            ]

    def star(self, peak: Peak) -> Peak:
        return peak | {"name": f"{peak['place']}: {self._level(peak)}"}

    def add_borders(
        self, peaks: pd.DataFrame, radius_km: float, findings: CoordinationFindings
    ) -> None:
        """`peaks` are those on borders."""
        criterion = f"trigger level of {self._limit()}{self._conditions} at borders"
        if self._borders and self._borders.inside_km:
            inner = say_limit(self._threshold - self._borders.inside_reduction_db, self._unit)
            criterion += f", and {inner} at {self._borders.inside_km:g} km inside"
        criterion += f" ({FROM_STUDY})"
        failing = peaks[peaks["margin_db"] < 0]
        if peaks.empty:
            sentence = f"No neighbouring country is within {radius_km:g} km of a transmitter."
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
            return
        [worst] = peaks.head(1).to_dict("records")
        limit, margin = self._limit(worst), say_margin(worst["margin_db"])
        if worst["line"] not in (BORDER, BEYOND):
            limit += f" at {worst['line']}"
        if failing.empty:
            sentence = (
                f"No transmitter exceeds the trigger level: the least margin is {margin} to "
                f"{limit}, from {worst['transmitter']} to {worst['place']}."
            )
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
            return
        countries = some(list(failing["place"].unique()), _MOST_NAMED)
        who = worst["transmitter"]
        lead = f"{who} requires coordination with {countries}: it exceeds"
        if (number := failing["transmitter_number"].nunique()) > 1:
            who = count(number, "transmitter")
            lead = f"{who} require coordination with {countries}: {worst['transmitter']} exceeds"
        sentence = f"{lead} the trigger level of {limit} by {margin}."
        action = f"coordinate {who} with {countries}"
        findings.triggered.append(Finding(sentence=sentence, criterion=criterion, action=action))

    def add_areas(self, highest: pd.DataFrame, findings: CoordinationFindings) -> None:
        """`highest` has the aggregate of each area that a map reaches."""
        limit = self._limit()
        criterion = f"{limit}{self._conditions} in protected areas ({FROM_STUDY})"
        if highest.empty:
            sentence = "No transmitter's map reaches a protected area."
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
            return
        [worst] = highest.head(1).to_dict("records")
        margin_db, others = worst["margin_db"], int((highest["margin_db"] < 0).sum()) - 1
        sentence = (
            f"The aggregate in {worst['place']} {'exceeds' if margin_db < 0 else 'meets'} the "
            f"protection criterion of {limit} by {say_margin(margin_db)}"
        )
        if margin_db >= 0:
            sentence += f", the least of {len(highest):,} areas." if len(highest) > 1 else "."
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
            return
        action = (
            f"reduce the level in {worst['place']} by at least {say_reduction(margin_db)}, "
            f"starting with {worst['transmitter']}"
        )
        if others:
            sentence += f", the most of {others + 1:,} failing areas"
            action += f", and likewise in {count(others, 'other area')}"
        findings.exceeded.append(
            Finding(sentence=f"{sentence}.", criterion=criterion, action=action)
        )

    def _threshold_at(self, peak: Peak | None) -> float:
        if peak is None or self._borders is None or peak["line"] in (AREA, BORDER, BEYOND):
            return self._threshold
        return self._threshold - self._borders.inside_reduction_db

    def _limit(self, peak: Peak | None = None) -> str:
        return say_limit(self._threshold_at(peak), self._unit)

    def _level(self, peak: Peak) -> str:
        level = peak[self._quantity]  # It is rounded as its excess is, so that the two agree.
        return say_found(round_up(level) if peak["margin_db"] < 0 else level, self._unit)

    def _judge(self, peak: Peak) -> str:
        place, line, margin_db = peak["place"], peak["line"], peak["margin_db"]
        where = {
            AREA: f"In {place}",
            BORDER: f"On the border or coast of {place}",
            BEYOND: f"Inside {place}",
        }.get(line, f"At {line} {place}")
        return (
            f"{where}, the single-entry level is {self._level(peak)}, which is "
            f"{say_margin(margin_db)} {'above' if margin_db < 0 else 'below'} the "
            f"{'protection criterion' if line == AREA else 'trigger level'} of {self._limit(peak)}."
        )

    def _trace(self, peak: Peak, sites: Sites) -> PathResult:
        place = peak["latitude"], peak["longitude"]
        name = f"{peak['place']} (worst point)"
        path = self._levels.trace(peak["transmitter_number"] - 1, place, sites, name)
        judged = {
            f"max_{self._quantity}": self._threshold_at(peak),
            "margin_db": peak["margin_db"],
        }
        answer = f"{path.answer} {self._judge(peak)}"
        return replace(path, answer=answer, budget=path.budget | judged)
