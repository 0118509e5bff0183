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

# What a value must be, by pydantic's type of error. The fields are those of its context.
_WANTED = {
    "model_type": "a table, under the heading [{key}]",
    "dict_type": "a valid dictionary",
    "list_type": "a list. For a list of tables, write the heading as [[{key}]]",
    "tuple_type": "a valid tuple",
    "too_short": "a list with at least {min_length} entries",
    "too_long": "a list with at most {max_length} entries",
    "string_type": "text, in quotes",
    "literal_error": "{expected}",
    "float_type": "a valid number",
    "float_parsing": "a number, with no unit or quotes",
    "finite_number": "a finite number",
    "int_type": "a valid integer",
    "int_parsing": "a valid integer, unable to parse string as an integer",
    "int_from_float": "a valid integer, got a number with a fractional part",
    "bool_type": "a valid boolean",
    "bool_parsing": "a valid boolean, unable to interpret input",
    "datetime_type": "a valid datetime",
    "datetime_parsing": "a valid datetime, {error}",
    "datetime_from_date_parsing": "a valid datetime or date, {error}",
    "greater_than": "greater than {gt}",
    "greater_than_equal": "greater than or equal to {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "less than or equal to {le}",
}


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
    if isinstance(cause, Exception):  # For a bad date it is a fragment of text.
        return f"{key} {cause}"
    if error["type"] == "missing":
        return f"{key} is missing. Add it."
    found = f"{key} is {show(error['input'])}"
    if isinstance(holder, Mapping) and (typed := _typed_as(holder, steps[-1])):
        found += f", from {typed}"
    wanted = _wanted(error, key)
    if error["type"].startswith(("greater_than", "less_than")):
        wanted = _allowed_range(kind, steps) or wanted
    return f"{found}; it must be {wanted}." if wanted else f"{found}. {error['msg']}."


def _wanted(error: ErrorDetails, key: str) -> str | None:
    context = error.get("ctx", {})
    if error["type"] == "too_short" and context["min_length"] == 1:
        return "a list with at least one entry"
    template = _WANTED.get(error["type"])
    if template is None:
        return None
    figures = {name: f"{x:.10g}" if isinstance(x, float) else x for name, x in context.items()}
    return template.format(key=key, **figures)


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
