"""Repeats a result from its summary.json, and says what has changed since."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from geokit import shipped
from geokit.errors import InputError
from geokit.inputs.files.text import read_text
from geokit.result import PathResult, Result
from geokit.result.phrases import some
from geokit.version import SUMMARY_FORMAT, __version__

STAND_IN_CLIMATE = "The climate is a stand-in"
_MOST_NAMED = 8
Outcome = TypeVar("Outcome", Result, PathResult)


@dataclass(frozen=True)
class Summary:
    """An earlier run. In its `study`, files that have moved are named where they are now."""

    study: dict[str, Any]
    version: str
    inputs: dict[str, str]
    results: dict[str, Any]
    assumptions: list[str]
    warnings: list[str]

    def compare(self, result: Result) -> Result:
        """A run's result, with a warning first for each way in which it is no true repeat."""
        changes = []
        # Through JSON, as the earlier ones went.
        if moved := list(_differences(self.results, json.loads(json.dumps(result.results)), "")):
            named = some(moved, _MOST_NAMED, "; ")
            changes.append(f"The results differ from the earlier run's: {named}.")
            if self.version != __version__:
                changes[0] += f" It was made by geokit {self.version}, and this is {__version__}."
            # Not otherwise: the ITU's maps, for one, are not read once their values are filled in.
            read = {*result.inputs.values(), *map(_name, result.inputs)}
            if unread := [
                each for each, its in self.inputs.items() if not read & {its, _name(each)}
            ]:
                named = some(unread, _MOST_NAMED)
                changes.append(f"These inputs of the earlier run were not read: {named}.")
        elif self.version == __version__:
            # Only the earlier run knew which values were defaults.
            assumptions = list(dict.fromkeys([*self.assumptions, *result.assumptions]))
            result = replace(result, assumptions=assumptions)
        return self.doubt(replace(result, warnings=[*changes, *result.warnings]))

    def doubt(self, outcome: Outcome) -> Outcome:
        """With warnings of changed inputs, and of stand-ins that would now pass for real values."""
        stand_ins: list[str] = [
            each for each in self.warnings if str(each).startswith(STAND_IN_CLIMATE)
        ]
        warnings = [*self._changed_inputs(outcome.inputs), *stand_ins, *outcome.warnings]
        return replace(outcome, warnings=list(dict.fromkeys(warnings)))

    def _changed_inputs(self, inputs: dict[str, str]) -> Iterator[str]:
        """A file is known by its path, or else by its name, or else by its contents."""
        by_name: dict[str, set[str]] = {}
        for path, digest in self.inputs.items():
            by_name.setdefault(_name(path), set()).add(digest)
        changed, added = [], []
        for path, digest in inputs.items():
            if earlier := {self.inputs[path]} if path in self.inputs else by_name.get(_name(path)):
                changed += [path] * (digest not in earlier)
            elif digest not in self.inputs.values():
                added.append(path)
        if changed:
            yield f"These inputs have changed since the earlier run: {some(changed, _MOST_NAMED)}."
        if added:
            yield f"These inputs were not read in the earlier run: {some(added, _MOST_NAMED)}."


def refuse_variants(overrides: Mapping[str, Any], folder: Path) -> None:
    """A summary holds what followed from its settings too, which a new setting would not move."""
    for key, value in overrides.items():
        if not (isinstance(value, str | os.PathLike) and value and (folder / value).exists()):
            raise InputError(
                f"{key} cannot be set: a summary is only repeated, and takes nothing but the new "
                "place of a file. For a variant, run the study file."
            )


def read_summary(path: Path) -> Summary:
    try:
        summary = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    kinds: dict[str, type] = {"format": int, "version": str, "study": dict, "inputs": dict}
    kinds |= {"results": dict, "assumptions": list, "warnings": list}
    is_table = isinstance(summary, dict)
    if is_table and isinstance(summary.get("format"), int) and summary["format"] > SUMMARY_FORMAT:
        raise InputError(
            f"{path} is in format {summary['format']}, from a later geokit. This is geokit "
            f"{__version__}, which reads up to format {SUMMARY_FORMAT}. Upgrade it."
        )
    for key, kind in kinds.items():
        if not (is_table and isinstance(summary.get(key), kind)):
            raise InputError(
                f'{path} is no summary of a run: it has no "{key}". Give a study in TOML, or the '
                "summary.json that a run wrote."
            )
    folder = path.resolve().parent
    # A result is usually in maps/<name>, beside or below its inputs.
    near = [folder, *folder.parents[:2], Path.cwd(), shipped.EXAMPLES]
    study = _find_moved(summary["study"], near)
    return Summary(**{key: summary[key] for key in kinds if key != "format"} | {"study": study})


def _find_moved(value: Any, near: list[Path]) -> Any:
    """A path that is gone is sought by its last parts, the most that match, in the folders near."""
    if isinstance(value, Mapping):
        if value.get("type") == "FeatureCollection":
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
