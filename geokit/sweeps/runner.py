"""Checks every value of a sweep, and then makes its runs one at a time."""

import gc
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from geokit.comparison.changes import file_name
from geokit.errors import InputError, blame
from geokit.export.folder import check_folder, write
from geokit.export.formats import choose_formats
from geokit.export.summary import SUMMARY
from geokit.result import Notice, Result
from geokit.result.phrases import some
from geokit.study import StudySource, check, run
from geokit.sweeps.record import Run
from geokit.sweeps.result import sweep_result
from geokit.workers import Progress

MOST_VALUES = 50
_LONGEST_LABEL = 40


def sweep(
    study: StudySource,
    key: str,
    values: Iterable[Any],
    *,
    folder: str | os.PathLike[str] | None = None,
    formats: str | Iterable[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
    resume_folder: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a study for each value of one key, and give a table and curves of the headline figures.

    Every value is checked before the first run. A run that then fails is "not-assessed" in the
    table, and the others go on. The verdict is the worst of the runs' verdicts.

    Args:
        study, overrides, threads, progress, scheduler, resume_folder: As for `run`.
        key: Such as `"loss.height_m"`.
        values: From 2 to 50 numbers, words, files or anything else that the key takes.
        folder: Each run's own result is written to its subfolder `run-01`, `run-02` and so on.
            Without it, only the runs' figures are kept. Use `write` for the sweep's own files.
        formats: Those of the runs' results, as for `write`.

    Raises:
        InputError: If any value is wrong or is given twice, or if there are too few or too many.
    """
    overrides, chosen = dict(overrides or {}), choose_formats(formats)
    if key in overrides:
        raise InputError(f"{key} is both swept and set to one value. Keep one of the two.")
    by_label = _labelled(key, values)
    if folder is not None:
        check_folder(Path(folder))
    for number, (label, value) in enumerate(by_label.items(), 1):
        if progress:
            progress(f"Checking {key} = {some(list(by_label), 8)}", number - 1, len(by_label))
        if folder is not None:
            check_folder(Path(folder, _subfolder(number)))
        with blame(f"With {key} = {label}"):
            check(study, overrides=overrides | {key: value})

    def one_run(number: int, label: str, value: Any) -> Run:
        def tell(work: str, done: int, total: int) -> None:
            if progress:
                progress(f"Run {number} of {len(by_label)}. {work}", done, total)

        shown = value if isinstance(value, int | float) and not isinstance(value, bool) else label
        name = "" if folder is None else _subfolder(number)
        try:
            result = run(
                study,
                overrides=overrides | {key: value},
                threads=threads,
                progress=tell,
                scheduler=scheduler,
                resume_folder=resume_folder,
            )
            if folder is not None:
                named = replace(result, settings={"Swept": f"{key} = {label}", **result.settings})
                written = write(named, Path(folder, name), formats=chosen, progress=tell)
                result = replace(result, warnings=[*result.warnings, *written.warnings])
            return Run.of(result, shown, label, name)
        except Exception as error:  # Whatever went wrong, the other runs may have taken hours.
            cause = str(error) if isinstance(error, InputError) else repr(error)
            return Run(value=shown, label=label, error=cause)

    runs = []
    for number, (label, value) in enumerate(by_label.items(), 1):
        runs.append(one_run(number, label, value))
        gc.collect()  # Figures and methods hold their arrays in cycles.
    return sweep_result(key, runs, [] if folder is None else _stale(Path(folder), runs))


def _subfolder(number: int) -> str:
    return f"run-{number:02d}"


def _labelled(key: str, values: Iterable[Any]) -> dict[str, Any]:
    """The values, each by a short text of its own."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"The values of {key} must be a list, such as [10, 20, 30].")
    listed = [_plain(value) for value in islice(values, MOST_VALUES + 1)]
    if not 2 <= len(listed) <= MOST_VALUES:
        found = f"more than {MOST_VALUES}" if len(listed) > MOST_VALUES else len(listed)
        raise InputError(f"A sweep takes from 2 to {MOST_VALUES} values, and {key} has {found}.")
    texts = [_text(value, number) for number, value in enumerate(listed, 1)]
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"{key} is given the value {twice[0]} twice. Give each value once.")
    short = [
        file_name(text) if isinstance(value, str) else text
        for value, text in zip(listed, texts, strict=True)
    ]
    short = [text if len(text) <= _LONGEST_LABEL else f"{text[:_LONGEST_LABEL]}…" for text in short]
    return dict(
        zip(short if all(short) and len(set(short)) == len(short) else texts, listed, strict=True)
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _text(value: Any, number: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.12g}"
    try:
        return json.dumps(value, ensure_ascii=False)
    except TypeError:  # Such as a GeoDataFrame.
        return f"value {number}"


def _stale(folder: Path, runs: list[Run]) -> list[Notice]:
    """An earlier sweep's run must not be taken for one of these, least of all for a failed one."""
    found = {path.parent.name for path in folder.glob(f"run-*/{SUMMARY}")}
    if stale := sorted(found - {each.folder for each in runs}):
        sentence = (
            f"These folders hold runs of an earlier sweep, and not of this one: {some(stale)}."
        )
        return [Notice("sweep-stale-runs", sentence, for_operator=True)]
    return []
