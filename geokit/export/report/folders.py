"""Keeps the author's folders out of a document that is sent to others."""

import re
from collections.abc import Callable, Iterator
from pathlib import PureWindowsPath
from typing import Any

from geokit.result import Result

# A result may have been written on another system than this one.
_ABSOLUTE = re.compile(r"(/[^/\s][^/]*/|[A-Za-z]:[\\/]|\\\\)[^\n]+")
_PROSE = ("title", "name", "notes", "credits")


def file_name(path: str) -> str:
    """The last part of a path, after either kind of slash."""
    return PureWindowsPath(path).name or path


def folder_hider(result: Result) -> Callable[[str], str]:
    """A function that takes the folders of the study's files out of any text."""
    paths = {each for each in (*result.inputs, *_texts(result.study)) if _ABSOLUTE.fullmatch(each)}
    folders = {path.rstrip("/\\").removesuffix(file_name(path)) for path in paths}
    longest_first = sorted((each for each in folders if len(each) > 1), key=len, reverse=True)
    if not longest_first:
        return str
    pattern = re.compile(rf"(?<![\w/])(?:{'|'.join(map(re.escape, longest_first))})")
    return lambda text: pattern.sub("", text)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        value = [each for key, each in value.items() if key not in _PROSE]
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each)
