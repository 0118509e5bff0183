"""The one way in which a `Result` is made: from what was found, and the record of how."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from geokit.result.beyond_range import mark_result
from geokit.result.conclusion import Conclusion
from geokit.result.curve import Curve
from geokit.result.layer import Layer
from geokit.result.notices import Notice, as_notice, with_code
from geokit.result.outcome import PathResult, Result
from geokit.result.phrases import describe_skipped
from geokit.result.provenance import Provenance
from geokit.result.raster import Raster, Sky
from geokit.result.workbook import Workbook


@dataclass
class Findings:
    """A result in the making, for a method with several calculations that each add to it."""

    results: dict[str, Any]
    sentences: list[str] = field(default_factory=list)
    rasters: dict[str, Raster] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)

    def add(self, other: "Findings") -> None:
        """What a calculation has found apart."""
        self.results |= other.results
        self.sentences += other.sentences
        self.rasters |= other.rasters
        self.layers |= other.layers
        self.tables |= other.tables
        self.curves |= other.curves

    def result(self, provenance: Provenance, conclusion: Conclusion | None = None) -> Result:
        return build_result(
            provenance,
            " ".join(self.sentences),
            self.results,
            conclusion=conclusion,
            rasters=self.rasters,
            layers=self.layers,
            tables=self.tables,
            curves=self.curves,
        )


def build_result(
    provenance: Provenance,
    answer: str,
    results: dict[str, Any],
    *,
    conclusion: Conclusion | None = None,
    rasters: dict[str, Raster] | None = None,
    layers: dict[str, Layer] | None = None,
    tables: dict[str, pd.DataFrame] | None = None,
    curves: dict[str, Curve] | None = None,
    skies: dict[str, Sky] | None = None,
    paths: dict[str, PathResult] | None = None,
    workbooks: dict[str, Workbook] | None = None,
) -> Result:
    """The conclusion's headline is put in front of `answer`. A run always has a conclusion."""
    if provenance.skipped_rows:
        results = results | {"skipped_rows": provenance.skipped_rows}
        answer += f" Not assessed: {describe_skipped(provenance.skipped_rows)}."
        if conclusion:
            conclusion = conclusion.left_open("Correct the rows that were left out, and run again.")
    leaks = provenance.leaks.found()
    notable = [each.notice(provenance.leaks.worst_cells) for each in leaks if each.severity >= 1]
    if conclusion and conclusion.verdict == "restricted" and notable:
        conclusion = conclusion.left_open(notable[0].remedy)
    assumptions, warnings = final_notices(provenance)
    # Every method takes every model, so this is not left to each of them.
    if conclusion and (for_coverage := with_code(warnings, "setting-for-coverage")):
        if (withheld := conclusion.left_open(for_coverage[0].remedy)) != conclusion:
            answer += f" {for_coverage[0].sentence}"
        conclusion = withheld
    if conclusion:
        answer = f"{conclusion.headline}. {answer}"
    if leaks:
        results = results | {"zone_leaks": [asdict(each) for each in leaks]}
    warnings += limits_of_paths(paths or {}, warnings)
    result = Result(
        title=provenance.title,
        method=provenance.method,
        answer=answer,
        conclusion=conclusion,
        results=results,
        rasters=rasters or {},
        layers=provenance.layers | (layers or {}),
        tables=tables or {},
        curves=curves or {},
        skies=skies or {},
        paths=paths or {},
        workbooks=workbooks or {},
        settings=provenance.settings,
        assumptions=list(assumptions),
        warnings=list(warnings),
        credits=list(dict.fromkeys(provenance.credits)),
        inputs=provenance.digests(),
        study=provenance.study,
        relief=provenance.relief() if provenance.relief else None,
        tile_service=provenance.tile_service,
    )
    return mark_result(result)


def final_notices(provenance: Provenance) -> tuple[list[Notice], list[Notice]]:
    """The assumptions and the warnings, as a reader is to see them."""
    assumptions, warnings = list(provenance.assumptions), list(provenance.warnings)
    for sum_up in provenance.late_warnings:
        warnings += sum_up()
    warnings += provenance.limit_shares.warnings()
    reach_km, radius_km = provenance.unexamined_km
    if reach_km:
        assumptions.append(
            Notice(
                "ground-beyond-radius",
                f"Ground beyond the calculation radius of {radius_km:g} km is not examined. High "
                f"ground in line of sight could matter as far as about {reach_km:,.0f} km.",
            )
        )
    if leaks := provenance.leaks.found():
        leak = max(leaks, key=lambda each: each.severity)
        notices = warnings if leak.severity >= 1 else assumptions
        notices.append(leak.notice(provenance.leaks.worst_cells))
    return _for_readers(assumptions, provenance.files), _for_readers(warnings, provenance.files)


def limits_of_paths(paths: dict[str, PathResult], told: list[Notice]) -> list[Notice]:
    """Each limit once, for the worst path that has it, unless a map's warning has told of it."""
    limits: dict[str, Notice] = {}
    for path in paths.values():
        for notice in map(as_notice, path.warnings):
            if not with_code(told, notice.code):
                limits.setdefault(notice.code, notice)
    return list(limits.values())


def _for_readers(notices: list[Notice], files: list[Path]) -> list[Notice]:
    """They go on maps that others open, so a file goes by its name unless two share that."""
    names = Counter(path.name for path in set(files))
    named = [path for path in set(files) if names[path.name] == 1]

    def shorten(words: str) -> str:
        for path in named:
            words = words.replace(str(path), path.name)
        return words

    return [as_notice(notice).reworded(shorten) for notice in dict.fromkeys(notices)]
