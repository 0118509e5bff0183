"""Repeats a result from its summary.json, and says what has changed since."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from geokit import shipped
from geokit.errors import InputError
from geokit.inputs.text import read_text
from geokit.propagation.p452.model import STAND_IN_CLIMATE
from geokit.result import Result
from geokit.version import SUMMARY_FORMAT, __version__

_MOST_NAMED = 8


@dataclass(frozen=True)
class Summary:
    """An earlier run. In its `study`, files that have moved are named where they are now."""

    study: dict[str, Any]
    version: str
    inputs: dict[str, str]
    results: dict[str, Any]
    warnings: list[str]

    def compare(self, result: Result, *, whole: bool) -> Result:
        """The result, with a warning first for each way in which it is no true repeat.

        Only a `whole` repeat, of the same study, should read every input and give the same results.
        """
        warnings = list(self._changed_inputs(result.inputs, whole))
        # Through JSON, as the earlier ones went.
        found = json.loads(json.dumps(result.results))
        if whole and (changes := list(_differences(self.results, found, ""))):
            versions = f" It was made by geokit {self.version}, and this is {__version__}."
            warnings.append(
                f"The results differ from the earlier run's: {_some(changes, '; ')}."
                + versions * (self.version != __version__)
            )
        warnings += [*self._stand_ins(result.study), *result.warnings]
        return replace(result, warnings=list(dict.fromkeys(warnings)))

    def _stand_ins(self, study: dict[str, Any]) -> list[str]:
        """A summary fills in the stand-in climate, which would then pass for the site's own."""
        was, now = (each.get("propagation", {}) for each in (self.study, study))
        kept = any(was.get(key) == now.get(key) for key in ("delta_n", "n0"))
        return [each for each in self.warnings if kept and str(each).startswith(STAND_IN_CLIMATE)]

    def _changed_inputs(self, inputs: dict[str, str], whole: bool) -> Iterator[str]:
        """Files are known by their contents, so one that has only moved is the same."""
        new = [path for path, digest in inputs.items() if digest not in self.inputs.values()]
        gone = [path for path, digest in self.inputs.items() if digest not in inputs.values()]
        both = set(map(_name, new)) & set(map(_name, gone))
        if changed := [path for path in new if _name(path) in both]:
            yield f"These inputs have changed since the earlier run: {_some(changed)}."
        if added := [path for path in new if _name(path) not in both]:
            yield f"These inputs were not read in the earlier run: {_some(added)}."
        if whole and (dropped := [path for path in gone if _name(path) not in both]):
            yield f"These inputs of the earlier run were not read now: {_some(dropped)}."


def read_summary(path: Path) -> Summary:
    try:
        summary = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    kinds = {
        "format": int,
        "version": str,
        "study": dict,
        "inputs": dict,
        "results": dict,
        "warnings": list,
    }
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
    study = _find_moved(summary["study"], list(summary["inputs"]), near)
    return Summary(
        study, summary["version"], summary["inputs"], summary["results"], summary["warnings"]
    )


def _find_moved(value: Any, inputs: list[str], near: list[Path]) -> Any:
    """A path that is gone is sought by its last parts, the most that match, in the folders near."""
    if isinstance(value, Mapping):
        if value.get("type") == "FeatureCollection":
            return value
        return {key: _find_moved(each, inputs, near) for key, each in value.items()}
    if isinstance(value, list):
        return [_find_moved(each, inputs, near) for each in value]
    if not (isinstance(value, str) and _is_input(value, inputs)) or Path(value).exists():
        return value
    parts = PureWindowsPath(value).parts  # It takes both kinds of slash.
    guesses = (folder.joinpath(*parts[start:]) for start in range(1, len(parts)) for folder in near)
    return next((str(guess) for guess in guesses if guess.exists()), value)


def _is_input(text: str, inputs: list[str]) -> bool:
    """Whether it names a file that was read, or a folder of them."""
    folders = (text + "/", text + "\\")
    return bool(text) and any(path == text or path.startswith(folders) for path in inputs)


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


def _some(items: list[str], separator: str = ", ") -> str:
    more = f"{separator}and {len(items) - _MOST_NAMED:,} more" if items[_MOST_NAMED:] else ""
    return separator.join(items[:_MOST_NAMED]) + more
