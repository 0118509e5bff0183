"""A sweep's own result: its verdict, its answer and its table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geokit.comparison import SWEEP
from geokit.comparison.changes import file_name
from geokit.comparison.notices import caveats, gathered
from geokit.result import Conclusion, Notice, Result
from geokit.result.builder import build_result
from geokit.result.conclusion import WORST_FIRST
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.sweeps.curves import numbers, sweep_curves, varying_figures
from geokit.sweeps.record import Run

_MOST_NAMED = 8


def sweep_result(key: str, runs: list[Run], warnings: list[Notice]) -> Result:
    finished = [run for run in runs if not run.error]

    def subject(labels: list[str]) -> str:
        if len(labels) == len(runs):
            return "Every run"
        return f"With {key} = {some(labels, _MOST_NAMED)}"

    failures = {run.label: [_failure(run.error)] for run in runs if run.error}
    provenance = Provenance(
        method=SWEEP,
        title=f"Sweep of {key}: {finished[0].title}" if finished else f"Sweep of {key}",
        settings={"Swept key": key, "Values": "; ".join(run.label for run in runs)},
        warnings=[
            *gathered(failures, subject),
            *_changed_files(runs),
            *gathered({run.label: run.warnings for run in runs}, subject),
            *warnings,
        ],
        assumptions=[
            Notice("sweep-values-only", "Only the listed values were examined, and none between."),
            *gathered({run.label: run.assumptions for run in runs}, subject),
        ],
        credits=[credit for run in runs for credit in run.credits],
    )
    results = {
        "key": key,
        "run_count": len(runs),
        "runs_passing": sum(bool(run.conclusion and run.conclusion.is_pass) for run in runs),
        "runs_not_finished": len(runs) - len(finished),
        "runs": [
            {"name": f"{key} = {run.label}", "value": run.value, "verdict": run.verdict}
            | ({"folder": run.folder} if run.folder else {})
            for run in runs
        ],
    }
    stated = dict.fromkeys(each for run in runs for each in caveats(run.answer, run.assumptions))
    result = build_result(
        provenance,
        " ".join(filter(None, [_say_verdicts(key, runs), _say_figure(runs), *stated])),
        results,
        conclusion=_conclude(runs),
        tables={"sweep": _table(runs)},
        curves=sweep_curves(key, runs),
    )
    # The digests are those that the runs saw, whatever has happened to the files since.
    return replace(result, inputs={path: each for run in runs for path, each in run.inputs.items()})


def _failure(error: str) -> str:
    return Notice("sweep-run-failed", "The run did not finish, and is not assessed.", error)


def _changed_files(runs: list[Run]) -> list[Notice]:
    digests: dict[str, set[str]] = {}
    for run in runs:
        for path, digest in run.inputs.items():
            digests.setdefault(path, set()).add(digest)
    if names := [file_name(path) for path, each in digests.items() if len(each) > 1]:
        sentence = f"These inputs changed between the runs: {some(names)}."
        return [Notice("sweep-inputs-changed", sentence, "Run the sweep again.")]
    return []


def _worst_first(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: WORST_FIRST.index(run.verdict))


def _conclude(runs: list[Run]) -> Conclusion:
    worst = _worst_first(runs)[0]
    alike = sum(run.headline == worst.headline for run in runs)
    share = f"{alike} of {len(runs)}"
    if alike == len(runs):
        share = "both" if alike == 2 else f"all {alike}"
    conclusions = [run.conclusion for run in runs if run.conclusion]
    criteria = list(dict.fromkeys(each.criterion for each in conclusions))
    criterion = criteria[0] if criteria else "not recorded"
    if len(criteria) > 1:
        criterion = f"Each run has its own, which the table gives. In the first: {criterion}"
    if any(run.error for run in runs):
        next_step = "Correct what stopped the runs that did not finish, and run those values again."
    elif any(each.is_pass for each in conclusions):
        next_step = "Choose a value that passes, and base the decision on that run's own result."
    elif all(run.verdict == "not-compliant" for run in runs):
        next_step = "None of these values is compliant. Try other values, or change another input."
    else:
        next_step = "Choose a value, and take the next step from that run's own result."
    return Conclusion(
        verdict=worst.verdict,
        criterion=criterion,
        next_step=next_step,
        headline=f"{worst.headline} in {share} runs",
    )


def _say_verdicts(key: str, runs: list[Run]) -> str:
    labels: dict[str, list[str]] = {}
    for run in _worst_first(runs):
        labels.setdefault(run.headline, []).append(run.label)
    if len(labels) == 1:
        return f"The values of {key} are {some([run.label for run in runs], _MOST_NAMED)}."
    return " ".join(
        f"{headline} with {key} = {some(each, _MOST_NAMED)}." for headline, each in labels.items()
    )


def _say_figure(runs: list[Run]) -> str:
    figures = varying_figures(runs)
    if not figures:
        is_constant = all(run.figures and run.figures == runs[0].figures for run in runs)
        return "No headline figure varies." if is_constant else ""
    key, figure = next(iter(figures.items()))
    values = numbers(runs, key)
    ends = []
    for run in (runs[np.nanargmin(values)], runs[np.nanargmax(values)]):
        bound = "at least " if run.cut_off and figure.unit in ("km", "km²") else ""
        ends.append(f"{bound}{run.figures[key].text} (with {run.label})")
    return f"{figure.label}: from {ends[0]} to {ends[1]}."


def _table(runs: list[Run]) -> pd.DataFrame:
    """The figures that vary come before those that do not."""
    keys = dict.fromkeys([*varying_figures(runs), *(key for run in runs for key in run.figures)])
    leading = pd.DataFrame(
        {"value": run.value, "verdict": run.verdict, "zone_cut_off": run.cut_off} for run in runs
    )
    closing = pd.DataFrame(
        {
            "criterion": run.conclusion.criterion if run.conclusion else "",
            "answer": run.answer,
            "error": run.error,
            "folder": run.folder,
        }
        for run in runs
    )
    own = {*leading, *closing}
    figures = pd.DataFrame(
        {
            f"results.{key}" if key in own else key: [
                run.figures[key].value if key in run.figures else None for run in runs
            ]
            for key in keys
        }
    )
    return pd.concat([leading, figures, closing], axis=1)
