"""Writes docs/api.md from the signatures and docstrings of the public names."""

import dataclasses
import enum
import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
PUBLIC_MODULES = [
    "geokit",
    *(f"geokit.{each}" for each in ("antennas", "geo", "inputs", "interference", "orbits")),
    *(f"geokit.{each}" for each in ("propagation", "terrain")),
    *(f"geokit.propagation.{each}" for each in ("p525", "p526", "p838", "p1546", "p2108", "p2109")),
]
# The methods that are public. Any other is for geokit's own use.
PUBLIC_METHODS = {
    "gain_dbi", "tracking_gain_dbi", "path_losses_db", "field", "profile", "reversed", "state",
    "position_km", "sight", "warnings", "beneath", "zone", "contours", "sample", "summarise",
    "to_xarray", "plot", "explore", "comes_from",
}  # fmt: skip
_HEADING = re.compile(r"(Args|Attributes|Returns|Raises|Warns):")
_INTRODUCTION = """# API reference

`make reference` writes this page from the docstrings. [Python](python.md) shows the names in use.
They are public, and [later releases keep them](conventions.md#what-later-releases-keep).
"""


def page() -> str:
    lines = [_INTRODUCTION]
    for module in map(import_module, PUBLIC_MODULES):
        lines.append(f"## `{module.__name__}`\n")
        for name in sorted(module.__all__, key=str.lower):
            lines += _entry(name, getattr(module, name))
    return "\n".join(lines)


def _entry(name: str, thing: Any) -> Iterator[str]:
    yield f"### `{name}`\n"
    if not callable(thing):
        yield f"A constant, of the type `{type(thing).__name__}`.\n"
        return
    if isinstance(thing, type) and issubclass(thing, enum.Enum):
        yield f"One of {', '.join(f'`{each}`' for each in thing.__members__)}.\n"
    elif not (isinstance(thing, type) and _is_never_called(thing)):
        yield f"`{name}{_signature(thing)}`\n"
    yield from _prose(thing)
    if not isinstance(thing, type):
        return
    for member, method in vars(thing).items():
        if member in PUBLIC_METHODS and inspect.isfunction(method) and method.__doc__:
            if member == "sample" and name == "Terrain":  # Its rays are no public type.
                continue
            yield f"**`{name}.{member}{_signature(method)}`**\n"
            yield from _prose(method)


def _is_never_called(kind: type) -> bool:
    return issubclass(kind, Exception) or inspect.isabstract(kind)


def _signature(thing: Any) -> str:
    """With no annotations, which each version of Python and of the libraries spells its own way."""
    parameters = [
        each.replace(annotation=each.empty, default=_shown(each.default))
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "…")


def _shown(default: Any) -> Any:
    is_plain = default is inspect.Parameter.empty or isinstance(default, str | int | float | None)
    return default if is_plain else ...


def _prose(thing: Any) -> Iterator[str]:
    """Its docstring, with each section of it as a list."""
    text = inspect.getdoc(thing) or ""
    if dataclasses.is_dataclass(thing) and text.startswith(f"{thing.__name__}("):
        return  # It has none, so Python made one of its signature.
    for paragraph in filter(None, text.split("\n\n")):
        first, _, rest = paragraph.partition("\n")
        if not _HEADING.fullmatch(first):
            yield f"{paragraph}\n"
            continue
        if first == "Returns:":
            yield f"Returns: {' '.join(rest.split())}\n"
            continue
        entries = (" ".join(each.split()) for each in re.split(r"\n(?=    \S)", rest))
        items = (re.sub(r"^([^:]+):", r"- `\1`:", each) for each in entries)
        yield "\n".join([first, "", *items, ""])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
