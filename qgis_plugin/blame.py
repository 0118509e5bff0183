"""The fields of a form that an error of geokit's is about. It needs no QGIS."""

from __future__ import annotations

import re
from typing import Any


def blamed_labels(fields: list[dict[str, Any]], key: str | None, message: str) -> list[str]:
    """The key's own field. For a table, those that the message names, or else its main ones."""
    key = re.sub(r"\.\d+\b", "", key or "")  # A form fills the first of a list of tables.
    own = [each for each in fields if key in _keys_of(each)]
    within = [each for each in fields if each["key"].startswith(f"{key}.")]
    words = set(re.findall(r"\w[\w.]*\w", message))
    named = [each for each in within if _short_names(each) & words]
    named += [
        each for each in fields if each not in named and "." in each["key"] and each["key"] in words
    ]
    if own and "go together" in message:
        table = key.rpartition(".")[0]
        own += [
            each
            for each in fields
            if each not in own and each["key"] in {f"{table}.{word}" for word in words}
        ]
    if needed := re.search(r"needs (?:a )?\[+(\w+)]", message):
        own += _main_of([each for each in fields if each["key"].startswith(f"{needed[1]}.")])
    if not (own or named) and f"{key} is missing" in message:
        own = [each for each in within if not each["advanced"]]
    return [each["label"] for each in own or named or _main_of(within)]


def _main_of(table: list[dict[str, Any]]) -> list[dict[str, Any]]:
    layers = [each for each in table if each["kind"] in ("features", "terrain")]
    return layers or [each for each in table if not each["advanced"]] or table


def _keys_of(field: dict[str, Any]) -> list[str]:
    if field["kind"] == "place":
        return [f"{field['key']}.latitude", f"{field['key']}.longitude"]
    return [field["key"]]


def _short_names(field: dict[str, Any]) -> set[str]:
    """a.b.c may be called b.c or c. But in a list's message, "height" is only a word."""
    steps = field["key"].split(".")
    is_of_list = steps[-1] in ("source", "name") or steps[-2] in ("columns", "units")
    return {".".join(steps[start:]) for start in range(1, len(steps) - is_of_list)}
