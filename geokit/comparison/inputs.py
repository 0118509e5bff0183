"""The inputs that differ between two results: study keys, files and the release."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from geokit.comparison.changes import changed_files, changed_values, file_name
from geokit.config.section import is_section
from geokit.result import Result

KEY, FILE, VERSION = "key", "file", "version"
_NOT_SET, _NOT_READ = "not set", "not read"
_LONGEST_VALUE = 200
# These keys change no figure, so they come last.
_WORDS_ONLY = ("title", "notes", "credits")


def input_changes(first: Result, second: Result) -> pd.DataFrame:
    """A row for each, with its `kind`, its `name`, and its `first` and `second` value as text."""
    rows = [*_keys(first, second), *_files(first.inputs, second.inputs)]
    if first.version != second.version:
        rows.append((VERSION, "geokit", first.version, second.version))
    rows.sort(key=lambda row: row[0] == KEY and row[1].split(".")[0] in _WORDS_ONLY)
    return pd.DataFrame(rows, columns=["kind", "name", "first", "second"], dtype=str)


def in_words(inputs: pd.DataFrame) -> dict[str, str]:
    """Each change in a few words, by its name. A file that a changed key names is not repeated."""
    keys = inputs[inputs["kind"] == KEY]
    named = {*keys["first"], *keys["second"]}
    return {
        name: _say_change(kind, first, second)
        for kind, name, first, second in inputs.itertuples(index=False)
        if not (kind == FILE and name in named and _NOT_READ in (first, second))
    }


def _say_change(kind: str, first: str, second: str) -> str:
    if kind == FILE and _NOT_READ in (first, second):
        return f"only the {'second' if first == _NOT_READ else 'first'} read it"
    if kind == FILE or first == second:
        return "its contents differ"
    return f"{first} → {second}"


def _keys(first: Result, second: Result) -> Iterator[tuple[str, str, str, str]]:
    for change in changed_values(first.study, second.study, exact=True):
        digests = _digest(change.earlier, first), _digest(change.now, second)
        if digests[0] and digests[0] == digests[1]:
            continue  # The same file, in another place.
        texts = _as_text(change.earlier, first), _as_text(change.now, second)
        if not (all(digests) and texts[0] == texts[1]):  # Otherwise the file has its own row.
            yield KEY, change.key, *texts


def _files(first: dict[str, str], second: dict[str, str]) -> Iterator[tuple[str, str, str, str]]:
    files = changed_files(first, second)
    for path, earlier in files.changed.items():
        yield FILE, file_name(path), first[earlier], second[path]
    for path in files.added:
        yield FILE, file_name(path), _NOT_READ, second[path]
    for path in files.unread:
        yield FILE, file_name(path), first[path], _NOT_READ


def _digest(value: Any, result: Result) -> str | None:
    return result.inputs.get(value) if isinstance(value, str) else None


def _as_text(value: Any, result: Result) -> str:
    if value is None:
        return _NOT_SET
    if isinstance(value, str):
        return file_name(value) if value in result.inputs else value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, dict) and not is_section(value):
        return "rows given in the study"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
