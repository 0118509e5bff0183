"""A study file's text, from a form's values and the user's further keys. It needs no QGIS."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from typing import Any

_STEP = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED = rf"({_STEP}(?:\.{_STEP})*)"
_HEADING = re.compile(rf"\s*(\[\[?)\s*(?=[a-z]){_DOTTED}\s*]]?\s*(#.*)?$")
_KEY = re.compile(rf"\s*{_DOTTED}\s*=")


def toml_value(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def study_text(values: Mapping[str, Any], further: str, list_tables: Collection[str]) -> str:
    """`values` has dotted keys. `further` is TOML, whose tables may be those of `values` too.

    A table that is one of `list_tables` is written so that `further` can add more of its kind.
    """
    tables: dict[str, list[str]] = {"": []}
    for key, value in values.items():
        table, inner = _split(key)
        tables.setdefault(table, []).append(f"{inner} = {toml_value(value)}")
    added: list[str] = []
    prefix, is_added, lines = "", False, tables[""]
    for line in filter(str.strip, further.splitlines()):
        if heading := _HEADING.match(line):
            # What follows a [[table]], its inner tables too, stays as it was typed.
            is_added = heading[1] == "[[" or (is_added and f"{heading[2]}.".startswith(prefix))
            if heading[1] == "[[" or not is_added:
                prefix = f"{heading[2]}."
            if is_added:
                added += ["", line]
        elif is_added:
            added.append(line)
        elif (typed := _KEY.match(line)) and not _is_open(lines):
            if (dotted := prefix + typed[1]) in values:
                raise ValueError(f"{dotted} is set by the form too. Keep one.")
            table, inner = _split(dotted)
            lines = tables.setdefault(table, [])
            lines.append(f"{inner} ={line[typed.end() :]}")
        else:  # A comment, or the rest of a list.
            lines.append(line)
    text = tables.pop("")
    for table, lines in tables.items():
        text += ["", f"[[{table}]]" if table in list_tables else f"[{table}]", *lines]
    return "\n".join([*text, *added, ""])


def _split(dotted: str) -> tuple[str, str]:
    table, dot, inner = dotted.partition(".")
    return (table, inner) if dot else ("", dotted)


def _is_open(lines: list[str]) -> bool:
    """Whether they end inside a string of several lines."""
    return any("".join(lines).count(quotes) % 2 for quotes in ('"""', "'''"))
