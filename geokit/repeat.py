"""Repeats a result from its summary.json, and says what has changed since."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from geokit import shipped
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
        moved = list(_differences(self.results, json.loads(json.dumps(result.results)), ""))
        if moved:
            changes = [self._results_differ(moved), *self._unread_inputs(result.inputs)]
            result = replace(result, warnings=[*changes, *result.warnings])
        elif self.version == __version__:
            # Only the earlier run knew which values were defaults.
            result = replace(result, assumptions=_merge(self.assumptions, result.assumptions))
        return self.doubt(result)

    def doubt(self, outcome: Outcome) -> Outcome:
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
        read = {*inputs.values(), *map(_name, inputs)}
        unread = [path for path, digest in self.inputs.items() if not read & {digest, _name(path)}]
        if unread:
            yield Notice(
                "repeat-inputs-unread",
                f"These inputs of the earlier run were not read: {some(unread, _MOST_NAMED)}.",
            )

    def _changed_inputs(self, inputs: dict[str, str]) -> Iterator[Notice]:
        """A file is known by its path, or else by its name, or else by its contents."""
        by_name: dict[str, set[str]] = {}
        for path, digest in self.inputs.items():
            by_name.setdefault(_name(path), set()).add(digest)
        changed, added = [], []
        for path, digest in inputs.items():
            earlier = {self.inputs[path]} if path in self.inputs else by_name.get(_name(path))
            if earlier and digest not in earlier:
                changed.append(path)
            elif not earlier and digest not in self.inputs.values():
                added.append(path)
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


def _differences(earlier: Any, now: Any, key: str) -> Iterator[str]:
    """A result that a later release adds is no difference."""
    if isinstance(earlier, dict) and isinstance(now, dict):
        for name, each in earlier.items():
            yield from _differences(each, now.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(earlier, list) and isinstance(now, list):
        if len(earlier) != len(now):
            yield f"{key} had {len(earlier)} entries and has {len(now)}"
        else:
            for index, pair in enumerate(zip(earlier, now, strict=True)):
                yield from _differences(*pair, f"{key}.{index}")
    elif isinstance(earlier, int | float) and isinstance(now, int | float):
        if not math.isclose(earlier, now, rel_tol=1e-6, abs_tol=1e-9):
            yield f"{key} was {earlier} and is {now}"
    elif earlier != now:
        was, found = (json.dumps(each, ensure_ascii=False)[:80] for each in (earlier, now))
        yield f"{key} was {was} and is {found}"


def _name(path: str) -> str:
    return PureWindowsPath(path).name
