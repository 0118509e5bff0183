"""Finds the values and the files that differ between two runs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from geokit.config.section import is_section


@dataclass(frozen=True)
class Change:
    """One value that differs, by its dotted key. A value that is absent is None."""

    key: str
    earlier: Any
    now: Any


@dataclass(frozen=True)
class FileChanges:
    """The paths of the input files that differ. `changed` gives each one's earlier path."""

    changed: dict[str, str]
    added: list[str]
    unread: list[str]


def changed_values(earlier: Any, now: Any, key: str = "", *, exact: bool) -> Iterator[Change]:
    """Between two values as JSON holds them. Lists of different lengths are one change.

    Unless it is `exact`, rounding is no change, and nor is a key that only `now` has.
    """
    if is_section(earlier) and is_section(now):
        for name in {**earlier, **now} if exact else earlier:
            inner = f"{key}.{name}".lstrip(".")
            yield from changed_values(earlier.get(name), now.get(name), inner, exact=exact)
    elif isinstance(earlier, list) and isinstance(now, list) and len(earlier) == len(now):
        for index, pair in enumerate(zip(earlier, now, strict=True)):
            yield from changed_values(*pair, f"{key}.{index}", exact=exact)
    elif not exact and isinstance(earlier, int | float) and isinstance(now, int | float):
        if not math.isclose(earlier, now, rel_tol=1e-6, abs_tol=1e-9):
            yield Change(key, earlier, now)
    elif earlier != now:
        yield Change(key, earlier, now)


def changed_files(earlier: dict[str, str], now: dict[str, str]) -> FileChanges:
    """From each run's digests. A file is known by its path, or else its name, or its contents."""
    by_name: dict[str, list[str]] = {}
    for path in earlier:
        by_name.setdefault(file_name(path), []).append(path)
    changed, added = {}, []
    for path, digest in now.items():
        known = [path] if path in earlier else by_name.get(file_name(path))
        if known and all(earlier[each] != digest for each in known):
            changed[path] = known[0]
        elif not known and digest not in earlier.values():
            added.append(path)
    read = {*now.values(), *map(file_name, now)}
    unread = [path for path, digest in earlier.items() if not read & {digest, file_name(path)}]
    return FileChanges(changed, added, unread)


def file_name(path: str) -> str:
    """Of a path from any system."""
    return PureWindowsPath(path).name
