"""A sweep's curves: one for each headline figure that varies, with each run's verdict."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.comparison.headlines import Figure
from geokit.export.wording import split_name
from geokit.result import Curve, Series
from geokit.sweeps.record import Run

_MOST_CURVES = 6
# Values that span this ratio are drawn on a logarithmic axis.
_WIDE_RATIO = 100


def varying_figures(runs: list[Run]) -> dict[str, Figure]:
    """The numbers that differ between runs, the most telling first, without copies."""
    figures = {key: figure for run in runs for key, figure in run.figures.items()}
    found, seen = {}, set()
    for key in sorted(figures, key=lambda key: figures[key].rank):
        values = numbers(runs, key)
        varies = len(set(values[np.isfinite(values)])) > 1
        identity = figures[key].unit, values.tobytes()
        if varies and not figures[key].is_detail and identity not in seen:
            found[key] = figures[key]
            seen.add(identity)
    return found


def numbers(runs: list[Run], key: str) -> Floats:
    return np.array([run.figures[key].number if key in run.figures else np.nan for run in runs])


def sweep_curves(key: str, runs: list[Run]) -> dict[str, Curve]:
    is_numeric = not any(isinstance(run.value, str) for run in runs)
    unfinished = {
        f"Run {number} did not finish": run.value for number, run in enumerate(runs, 1) if run.error
    }
    if is_numeric:
        runs = sorted(runs, key=lambda run: run.value)
    x = np.array([run.value for run in runs] if is_numeric else range(1, len(runs) + 1), float)
    words, unit = split_name("_".join(step for step in key.split(".") if not step.isdecimal()))
    curves: dict[str, Curve] = {}
    for name, figure in list(varying_figures(runs).items())[:_MOST_CURVES]:
        file = "sweep_" + re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:80]
        curves[f"{file}_{len(curves) + 1}" if file in curves else file] = Curve(
            title=f"{figure.label}, for each value of {key}",
            x_label=_with_unit(words, unit),
            y_label=_with_unit(split_name(figure.name)[0], figure.unit),
            series=_series(runs, x, name, figure, joined=is_numeric),
            x_marks=unfinished if is_numeric else {},
            y_marks={"Criterion": 0.0} if figure.name.endswith("margin_db") else {},
            x_names=() if is_numeric else tuple(map(_tick, runs)),
            log_x=bool(x[0] > 0 and x[-1] >= _WIDE_RATIO * x[0]),
            points=True,
        )
    return curves


def _tick(run: Run) -> str:
    return f"{run.label} (did not finish)" if run.error else run.label


def _with_unit(words: str, unit: str) -> str:
    return f"{words}, {unit}" if unit else words


def _series(runs: list[Run], x: Floats, key: str, figure: Figure, *, joined: bool) -> list[Series]:
    """One for each verdict. No line joins two verdicts, or two values that are not numbers."""
    is_size = figure.unit in ("km", "km²")
    names = np.array(
        [
            f"{run.headline}; a zone is cut off, so this may be too low"
            if is_size and run.cut_off
            else run.headline
            for run in runs
        ]
    )
    lines = {"y": numbers(runs, key)}
    stem, _, unit = key.rpartition("_")
    ends = {end: numbers(runs, f"{stem}_{end}_{unit}") for end in ("low", "high")}
    if all(np.isfinite(each).any() for each in ends.values()):
        lines |= ends
    gaps = [] if joined else list(range(1, len(runs)))
    return [
        Series(
            name=str(name),
            x=np.insert(x, gaps, np.nan),
            **{
                part: np.insert(np.where(names == name, values, np.nan), gaps, np.nan)
                for part, values in lines.items()
            },
        )
        for name in dict.fromkeys(names[np.isfinite(lines["y"])])
    ]
