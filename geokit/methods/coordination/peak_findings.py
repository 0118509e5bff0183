"""What the worst points on borders and in protected areas mean: sentences, causes and paths."""

import pandas as pd

from geokit.analysis.level_map import LevelMap
from geokit.analysis.neighbours import AREA, BEYOND, BORDER
from geokit.findings.peaks import MOST_NAMED, Peak, paths_of, say_judged, say_triggered, trace_peak
from geokit.findings.wording import (
    FROM_STUDY,
    say_limit,
    say_margin,
    say_reduction,
    say_time,
)
from geokit.methods.coordination.config import BordersSection
from geokit.methods.coordination.findings import CoordinationFindings, Finding
from geokit.result import PathResult
from geokit.result.phrases import count
from geokit.scenario.propagation import Propagation
from geokit.scenario.sites import Sites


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
        for peak in worst.groupby("transmitter_number").head(MOST_NAMED).to_dict("records"):
            cause = self._judge(peak)
            if not peak["is_area"]:
                cause = f"Coordination with {peak['place']} is required. {cause}"
            findings.causes[peak["transmitter_number"] - 1].append(cause)

    def add_paths(self, peaks: pd.DataFrame, findings: CoordinationFindings) -> None:
        findings.worst_paths += paths_of(peaks, self._trace)

    def add_borders(
        self, peaks: pd.DataFrame, radius_km: float, findings: CoordinationFindings
    ) -> None:
        """`peaks` are those on borders."""
        criterion = f"trigger level of {self._limit()}{self._conditions} at borders"
        if self._borders and self._borders.inside_km:
            inner = say_limit(self._threshold - self._borders.inside_reduction_db, self._unit)
            criterion += f", and {inner} at {self._borders.inside_km:g} km inside"
        criterion += f" ({FROM_STUDY})"
        if peaks.empty:
            sentence = f"No neighbouring country is within {radius_km:g} km of a transmitter."
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
            return
        [worst] = peaks.head(1).to_dict("records")
        sentence, action = say_triggered(peaks, self._limit(worst))
        found = findings.triggered if action else findings.met
        found.append(Finding(sentence=sentence, criterion=criterion, action=action))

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

    def _judge(self, peak: Peak) -> str:
        return say_judged(peak, self._quantity, self._threshold_at(peak))

    def _trace(self, peak: Peak, sites: Sites) -> PathResult:
        terms = {f"max_{self._quantity}": self._threshold_at(peak)}
        return trace_peak(peak, self._levels.measured, sites, self._judge(peak), terms)
