"""Repeats a result from its summary.json, and says what has changed since."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from geokit import shipped
from geokit.comparison import COMPARISON, SWEEP
from geokit.comparison.changes import Change, changed_files, changed_values
from geokit.errors import InputError
from geokit.result import Notice, PathResult, Result
from geokit.result.notices import with_code
from geokit.result.phrases import some
from geokit.stored.summary import load_summary
from geokit.version import __version__

_MOST_NAMED = 8
Outcome = TypeVar("Outcome", Result, PathResult)


@dataclass(frozen=True)
class Summary:
    """An earlier run. In its `study`, files that have moved are named where they are now."""

    study: dict[str, Any]
    version: str
    inputs: dict[str, str]
    results: dict[str, Any]
    assumptions: list[Notice]
    warnings: list[Notice]

    def compare(self, result: Result) -> Result:
        """A run's result, with a warning first for each way in which it is no true repeat."""
        # Through JSON, as the earlier ones went.
        now = json.loads(json.dumps(result.results))
        moved = [_describe(each) for each in changed_values(self.results, now, exact=False)]
        if moved:
            changes = [self._results_differ(moved), *self._unread_inputs(result.inputs)]
            result = replace(result, warnings=[*changes, *result.warnings])
        elif self.version == __version__:
            # Only the earlier run knew which values were defaults.
            result = replace(result, assumptions=_merge(self.assumptions, result.assumptions))
        return self.with_warnings(result)

    def with_warnings(self, outcome: Outcome) -> Outcome:
        """With warnings of changed inputs, and of defaults that would now pass for given values."""
        defaults: list[Notice] = with_code(self.warnings, "default-refractivity")
        warnings = _merge([*self._changed_inputs(outcome.inputs), *defaults], outcome.warnings)
        return replace(outcome, warnings=warnings)

    def _results_differ(self, moved: list[str]) -> Notice:
        sentence = f"The results differ from the earlier run's: {some(moved, _MOST_NAMED, '; ')}."
        if self.version != __version__:
            sentence += f" It was made by geokit {self.version}, and this is {__version__}."
        return Notice("repeat-results-differ", sentence)

    def _unread_inputs(self, inputs: dict[str, str]) -> Iterator[Notice]:
        """Only for results that differ: the ITU's maps are not read once their values are given."""
        if unread := changed_files(self.inputs, inputs).unread:
            yield Notice(
                "repeat-inputs-unread",
                f"These inputs of the earlier run were not read: {some(unread, _MOST_NAMED)}.",
            )

    def _changed_inputs(self, inputs: dict[str, str]) -> Iterator[Notice]:
        files = changed_files(self.inputs, inputs)
        changed, added = list(files.changed), files.added
        if changed:
            yield Notice(
                "repeat-inputs-changed",
                f"These inputs have changed since the earlier run: {some(changed, _MOST_NAMED)}.",
            )
        if added:
            yield Notice(
                "repeat-inputs-added",
                f"These inputs were not read in the earlier run: {some(added, _MOST_NAMED)}.",
            )


def _merge(earlier: Iterable[str], new: Iterable[str]) -> list[str]:
    """Each once. Of two with the same words the new one stays, since an old one may lack a code."""
    return list({str(each): each for each in [*earlier, *new]}.values())


def refuse_variants(overrides: Mapping[str, Any], folder: Path) -> None:
    """A summary holds what followed from its settings too, which a new setting would not move."""
    for key, value in overrides.items():
        if not (isinstance(value, str | os.PathLike) and value and (folder / value).exists()):
            raise InputError(
                f"{key} cannot be set: a summary is only repeated, and takes nothing but the new "
                "place of a file. For a variant, run the study file."
            )


def read_summary(path: Path) -> Summary:
    stored = load_summary(path)
    if stored.method == COMPARISON:
        raise InputError(
            f"{path} is the summary of a comparison, which has no study to run. Run the summary "
            "of each result that it compares, and then use geokit compare again."
        )
    if stored.method == SWEEP:
        raise InputError(
            f"{path} is the summary of a sweep, which has no one study to run. Run the summary in "
            "one of its subfolders, or run the study file with --sweep again."
        )
    folder = path.resolve().parent
    # A result is usually in maps/<name>, beside or below its inputs.
    near = [folder, *folder.parents[:2], Path.cwd(), shipped.EXAMPLES]
    return Summary(
        study=_find_moved(stored.study, near),
        version=stored.version,
        inputs=stored.inputs,
        results=stored.results,
        assumptions=stored.coded_assumptions(),
        warnings=stored.coded_warnings(),
    )


def _find_moved(value: Any, near: list[Path]) -> Any:
    """A path that is gone is sought by its last parts, the most that match, in the folders near."""
    if isinstance(value, Mapping):
        if value.get("type") in ("FeatureCollection", "DataFrame"):
            return value
        return {key: _find_moved(each, near) for key, each in value.items()}
    if isinstance(value, list):
        return [_find_moved(each, near) for each in value]
    # A summary's paths are all absolute. Unlike Path, os.path takes any text as a name.
    if not (isinstance(value, str) and PureWindowsPath(value).root) or os.path.exists(value):  # noqa: PTH110
        return value
    parts = PureWindowsPath(value).parts  # It takes both kinds of slash.
    guesses = (folder.joinpath(*parts[start:]) for start in range(1, len(parts)) for folder in near)
    return next((str(guess) for guess in guesses if os.path.exists(guess)), value)  # noqa: PTH110


def _describe(change: Change) -> str:
    if isinstance(change.earlier, list) and isinstance(change.now, list):
        return f"{change.key} had {len(change.earlier)} entries and has {len(change.now)}"
    was, now = (json.dumps(each, ensure_ascii=False)[:80] for each in (change.earlier, change.now))
    return f"{change.key} was {was} and is {now}"
