"""Reads each key of a study's tables off its definition."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from geokit.config.models.registry import MODELS
from geokit.config.propagation import PropagationSection
from geokit.config.section import Section, as_list
from geokit.errors import InputError, suggest
from geokit.methods import METHODS
from geokit.study import find_method

_KINDS = {
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "text",
    Path: "path",
    datetime: "time",
}
_LIMITS = ("gt", "ge", "lt", "le")


@dataclass(frozen=True)
class Form:
    """One way to write a value.

    Attributes:
        kind: One of `_KINDS`; or "word", "table", "list", "mapping", "features" or "anything".
        entries: The forms that a list's or a mapping's values may take.
        bare: Whether a list of one may be written as its entry.
    """

    kind: str
    words: tuple[Any, ...] = ()
    limits: dict[str, float] = field(default_factory=dict)
    table: type[Section] | None = None
    entries: tuple["Form", ...] = ()
    bare: bool = False


@dataclass(frozen=True)
class Key:
    """A study key. One that is `required` may still get its value from its table's preset."""

    name: str
    forms: tuple[Form, ...]
    required: bool
    default: Any
    meaning: str

    @property
    def tables(self) -> list[tuple[type[Section], bool]]:
        """The tables that it may hold, and whether a list of them."""
        own = [(form.table, False) for form in self.forms if form.table]
        # A list that stands for a whole table is described under that table's own key.
        return own or [(each.table, True) for f in self.forms for each in f.entries if each.table]


def study_types(method: str | None = None) -> dict[str, type[Section]]:
    """Each method's study by its name, or only the one that is asked for."""
    if method is not None and method not in METHODS:
        raise InputError(f'There is no method "{method}". {suggest(method, METHODS)}')
    return {name: find_method(name).study_type for name in ([method] if method else METHODS)}


def keys_of(table: type[Section]) -> tuple[Key, ...]:
    return _keys_of(table, tuple(MODELS))


@cache
def _keys_of(table: type[Section], _models: tuple[str, ...]) -> tuple[Key, ...]:
    """A program may register a model at any time, so the keys are kept for each set of models."""
    return tuple(_key(table, name, info) for name, info in table.model_fields.items())


def tables_within(table: type[Section], heading: str = "") -> Iterator[tuple[str, type[Section]]]:
    """A table and every one under it, with their dotted names."""
    yield heading, table
    for key in keys_of(table):
        for inner, _ in key.tables:
            yield from tables_within(inner, f"{heading}.{key.name}".lstrip("."))


def meaning_of(table: type[Section]) -> str:
    """The first paragraph of its docstring. Any others are for programmers."""
    return _unwrapped((table.__doc__ or "").partition("\n\n")[0])


def _key(table: type[Section], name: str, info: FieldInfo) -> Key:
    owners = [each for each in table.__mro__ if name in inspect.get_annotations(each)]
    meaning = next(filter(None, (_docstrings(each).get(name) for each in owners)), "")
    forms = _forms(info.annotation, list(info.metadata))
    if name == "model" and issubclass(table, PropagationSection):
        forms = [Form("word", table.model_names())]
    required = info.is_required()
    default = None if info.is_required() else info.get_default(call_default_factory=True)
    return Key(name, tuple(forms), required, _plain(default), meaning)


def _forms(kind: Any, rules: list[Any]) -> list[Form]:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _forms(inner[0], rules + list(inner[1:]))
    rules = [each for rule in rules for each in getattr(rule, "metadata", [rule])]
    checks = [rule.func for rule in rules if hasattr(rule, "func")]
    limits = {
        name: getattr(rule, name) for rule in rules for name in _LIMITS if hasattr(rule, name)
    }
    if written := next((each.written for each in checks if hasattr(each, "written")), None):
        return [
            Form("word", each)
            if isinstance(each, tuple)
            else Form(each, limits=limits if each == "number" else {})
            for each in written
        ]
    if origin in (Union, UnionType):
        return [form for each in inner if each is not NoneType for form in _forms(each, rules)]
    if origin is Literal:
        return [Form("word", inner)]
    if origin is list:
        return [Form("list", entries=tuple(_forms(inner[0], [])), bare=as_list in checks)]
    if origin is dict:
        return [Form("mapping", entries=tuple(_forms(inner[1], [])))]
    if isinstance(kind, type) and issubclass(kind, Section):
        alone = [key.forms for key in keys_of(kind) if key.name == kind.ALONE]
        return [Form("table", table=kind), *(form for forms in alone for form in forms)]
    return [Form("anything" if kind is Any else _KINDS[kind], limits=limits)]


def _plain(default: Any) -> Any:
    """A table that is left out has its keys' own defaults."""
    if isinstance(default, Section):
        given = default.model_dump(mode="json", exclude_unset=True)
        return given.popitem()[1] if list(given) == [default.ALONE] else given or None
    if isinstance(default, list | tuple):
        return [_plain(each) for each in default] or None
    return None if default in ({}, "") else default


@cache
def _docstrings(table: type) -> dict[str, str]:
    """The string under each key. pydantic can read these too, but only at every start."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    assert isinstance(definition, ast.ClassDef)
    return {
        key.target.id: _unwrapped(str(text.value.value))
        for key, text in pairwise(definition.body)
        if isinstance(key, ast.AnnAssign)
        and isinstance(key.target, ast.Name)
        and isinstance(text, ast.Expr)
        and isinstance(text.value, ast.Constant)
    }


def _unwrapped(text: str) -> str:
    return " ".join(text.split())
