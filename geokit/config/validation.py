"""Checks a study's tables, and words the first mistake."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from geokit.config.section import KeyProblem, Section, show
from geokit.errors import InputError
from geokit.inputs.tables.units import standard_level

AnySection = TypeVar("AnySection", bound=Section)


def check_tables(kind: type[AnySection], tables: Mapping[str, Any], folder: Path) -> AnySection:
    """Check a study's tables, and raise one InputError that names the first mistake."""
    try:
        return kind.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        raise InputError(_explain(kind, tables, error.errors()[0])) from None


def _explain(kind: type[Section], tables: Mapping[str, Any], error: ErrorDetails) -> str:
    steps, holder = _as_written(tables, error["loc"])
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        steps.append(cause.key)
    key = ".".join(steps) or "The study"
    if cause is not None:
        return f"{key} {cause}"
    if error["type"] == "missing":
        return f"{key} is missing. Add it."
    plainly = error["msg"].partition(" be ")[2] or error["msg"]
    found = f"{key} is {show(error['input'])}"
    if isinstance(holder, Mapping) and (typed := _typed_as(holder, steps[-1])):
        found += f", from {typed}"
    if error["type"].startswith(("greater_than", "less_than")):
        return f"{found}; it must be {_allowed_range(kind, steps) or plainly}."
    wanted = {
        "model_type": f"a table, under the heading [{key}]",
        "list_type": f"a list. For a list of tables, write the heading as [[{key}]]",
        "string_type": "text, in quotes",
        "too_short": "a list with at least one entry",
        "float_parsing": "a number, with no unit or quotes",
    }.get(error["type"])
    return f"{found}; it must be {wanted or plainly}."


def _as_written(value: Any, place: tuple[int | str, ...]) -> tuple[list[str], Any]:
    """The keys that lead to a mistake, and what holds the last of them.

    There is none below a value that stood for a whole table.
    """
    steps = []
    holder: Any = None
    for step in place:
        if isinstance(value, list | tuple) and isinstance(step, int):
            holder, value = value, value[step]
        elif isinstance(value, Mapping):
            holder, value = value, value if isinstance(step, int) else value.get(step, {})
        else:
            continue
        steps.append(str(step))
    return steps, holder


def _typed_as(table: Mapping[str, Any], key: str) -> str | None:
    """A level as it was given, if that was in other units."""
    others = (each for each in table if each != key and standard_level(str(each))[0] == key)
    return next((f"{each} = {show(table[each])}" for each in others), None)


def _allowed_range(kind: Any, steps: list[str]) -> str | None:
    """Both ends of a key's range: pydantic reports only the one that was passed."""
    limits: dict[str, float] = {}
    for step in steps:
        if field := getattr(kind, "model_fields", {}).get(step):
            limits = {
                name: getattr(rule, name)
                for rule in field.metadata
                for name in ("gt", "ge", "lt", "le")
                if hasattr(rule, name)
            }
            inner = (field.annotation, *get_args(field.annotation))
            kind = next((each for each in inner if hasattr(each, "model_fields")), None)
    if limits.keys() == {"ge", "le"}:
        return f"from {limits['ge']:,.10g} to {limits['le']:,.10g}"
    words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    return " and ".join(f"{words[name]} {limit:,.10g}" for name, limit in limits.items()) or None
