"""Compares two results, and gives the comparison as a result of its own."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from geokit.comparison import COMPARISON, SWEEP, answer
from geokit.comparison.examined import Examined
from geokit.comparison.headlines import Figure, headline_figures
from geokit.comparison.inputs import in_words, input_changes
from geokit.comparison.notices import caveats, gathered
from geokit.comparison.rasters import raster_differences
from geokit.comparison.stations import ADDED, CHANGED, REMOVED, station_changes
from geokit.comparison.zones import zone_changes, zone_layers, zone_table, zone_warnings
from geokit.errors import InputError
from geokit.result import Layer, Notice, Raster, Result
from geokit.result.builder import Findings
from geokit.result.notices import as_notice
from geokit.result.provenance import Provenance
from geokit.stored.result import find_summary, read_result

ResultSource: TypeAlias = Result | str | os.PathLike[str]
_MOST_SETTINGS = 8


@dataclass(frozen=True)
class _Side:
    """One of the two results. One that was read from a folder has the path of its summary."""

    result: Result
    summary: Path | None


def compare(first: ResultSource, second: ResultSource) -> Result:
    """How a second result differs from a first. Nothing is run again, and nothing is written.

    The comparison has the inputs that differ, the headline figures side by side, the area that
    each zone gains and loses, each raster's difference, and the stations whose verdict changed.
    Its verdict is the second's, but it is a pass only if both results pass.

    Args:
        first, second: Each is a Result, or the folder of one that any release wrote.

    Raises:
        InputError: If a folder holds no result, or if either is a comparison or a sweep.
    """
    sides = _open(first, "first"), _open(second, "second")
    before, after = (side.result for side in sides)
    provenance = _provenance(*sides)
    findings = Findings(
        {
            "first_verdict": before.conclusion and before.conclusion.verdict,
            "second_verdict": after.conclusion and after.conclusion.verdict,
        }
    )
    _add_inputs(before, after, findings, provenance)
    zones_changed = _add_zones(before, after, findings, provenance)
    _add_figures(before, after, findings, in_answer=not zones_changed)
    _add_stations(before, after, findings, provenance)
    findings.rasters = raster_differences(before, after, provenance)
    if findings.rasters:
        provenance.settings["Difference map"] = next(iter(findings.rasters.values())).description
    _carry_notices(before, after, provenance)
    findings.sentences += dict.fromkeys(
        sentence for side in (after, before) for sentence in caveats(side.answer, side.assumptions)
    )
    return findings.result(provenance, answer.conclude(before, after))


def _open(source: ResultSource, side: str) -> _Side:
    if isinstance(source, Result):
        opened = _Side(source, None)
    elif isinstance(source, str | os.PathLike):
        opened = _Side(read_result(source), find_summary(Path(source)).resolve())
    else:
        raise InputError(f"{side} must be a Result or its folder, not a {type(source).__name__}.")
    if opened.result.method == COMPARISON:
        raise InputError(f"The {side} result is itself a comparison. Give the result of a study.")
    if opened.result.method == SWEEP:
        raise InputError(f"The {side} result is a sweep. Give the folder of one of its runs.")
    return opened


def _provenance(first: _Side, second: _Side) -> Provenance:
    sides, before, after = (first, second), first.result, second.result
    title = f"Comparison: {after.title}"
    if before.title != after.title:
        title = f"Comparison of “{before.title}” and “{after.title}”"
    names = [side.summary.parent.name if side.summary else side.result.title for side in sides]
    if names[0] == names[1] and first.summary and second.summary:
        names = [str(first.summary.parent), str(second.summary.parent)]
    return Provenance(
        method=COMPARISON,
        title=title,
        tile_service=after.tile_service or before.tile_service,
        # As inputs, the summaries cannot be overwritten by the comparison's own.
        files=[side.summary for side in sides if side.summary],
        settings={"First result": names[0], "Second result": names[1]},
        credits=[*before.credits, *after.credits],
        layers=_sites(before, after),
        relief=lambda: _wider(before.relief, after.relief),
    )


def _sites(first: Result, second: Result) -> dict[str, Layer]:
    before, after = first.layers.get("site"), second.layers.get("site")
    if before and after and list(before.features.geometry) == list(after.features.geometry):
        return {"site": after}
    sites = {"site": (after, "second"), "first_site": (before, "first")}
    return {
        name: replace(layer, title=f"{layer.title}, {side} result")
        for name, (layer, side) in sites.items()
        if layer
    }


def _wider(first: Raster | None, second: Raster | None) -> Raster | None:
    reliefs = [each for each in (second, first) if each]
    return max(
        reliefs, key=lambda each: each.values.size * abs(each.transform.determinant), default=None
    )


def _add_inputs(first: Result, second: Result, findings: Findings, provenance: Provenance) -> None:
    findings.tables["input_changes"] = inputs = input_changes(first, second)
    findings.results["inputs_changed"] = len(inputs)
    changes = in_words(inputs)
    findings.sentences.append(answer.say_inputs(changes))
    provenance.settings |= dict(list(changes.items())[:_MOST_SETTINGS])
    if len(changes) > _MOST_SETTINGS:
        provenance.settings["Other inputs that differ"] = f"{len(changes) - _MOST_SETTINGS:,}"
    if first.method != second.method:
        provenance.warn(
            Notice(
                "compare-methods-differ",
                f"The first result is by the method {first.method}, and the second by "
                f"{second.method}. Their zones and figures may not mean the same.",
            )
        )
    before, after = first.conclusion, second.conclusion
    if before and after and before.criterion != after.criterion:
        sentence = "The two verdicts do not rest on the same criteria."
        provenance.warn(Notice("compare-criteria-differ", sentence))
    for label, result in (("First", first), ("Second", second)):
        provenance.assume(Notice("compare-answer", f"{label} result's answer: {result.answer}"))


def _add_zones(first: Result, second: Result, findings: Findings, provenance: Provenance) -> bool:
    """Returns whether any zone has changed."""
    examined = Examined(first, second)
    changes = zone_changes(first, second, examined)
    provenance.warnings += [*zone_warnings(changes), *examined.warnings()]
    findings.results["zones"] = [each.row for each in changes]
    findings.tables["zone_changes"] = zone_table(changes)
    findings.layers |= zone_layers(changes)
    if changes:
        findings.sentences.append(answer.say_zone(changes[0]))
    return any(each.has_changed for each in changes)


def _add_figures(first: Result, second: Result, findings: Findings, *, in_answer: bool) -> None:
    before, after = headline_figures(first), headline_figures(second)
    rows = [
        _figure_row(key, before.get(key), after.get(key), each)
        for key, each in (before | after).items()
    ]
    columns = ["figure", "name", "unit", "first", "second", "change"]
    findings.tables["headline_figures"] = pd.DataFrame(rows, columns=columns)
    findings.results["figures_changed"] = [
        {
            "name": figure.label,
            "first": before[key].text if key in before else "none",
            "second": after[key].text if key in after else "none",
        }
        for key, figure in (before | after).items()
        if before.get(key) != after.get(key)
    ]
    if in_answer and (sentence := answer.say_figure(before, after)):
        findings.sentences.append(sentence)


def _figure_row(key: str, before: Figure | None, after: Figure | None, either: Figure) -> list[Any]:
    change = round(after.number - before.number, 9) if before and after else math.nan
    return [key, either.label, either.unit, before and before.value, after and after.value, change]


def _add_stations(
    first: Result, second: Result, findings: Findings, provenance: Provenance
) -> None:
    changes = station_changes(first, second)
    findings.tables["station_changes"] = changes.chosen(CHANGED, ADDED, REMOVED)
    if changes.stations.empty:
        return
    findings.results["stations"] = changes.counts()
    findings.layers |= changes.layers()
    findings.sentences.append(answer.say_stations(changes))
    provenance.warnings[:0] = changes.warnings()


def _carry_notices(first: Result, second: Result, provenance: Provenance) -> None:
    def subject(sides: list[str]) -> str:
        return "Both results" if len(sides) == 2 else f"{sides[0]} result"

    sides = {"Second": second, "First": first}
    limits = {
        side: [each for each in result.warnings if not as_notice(each).for_operator]
        for side, result in sides.items()
    }
    provenance.warnings += gathered(limits, subject)
    assumptions = {side: result.assumptions for side, result in sides.items()}
    provenance.assumptions += gathered(assumptions, subject)
