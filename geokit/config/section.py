"""What a study's tables are made of: known keys, their units, choices, paths and features."""

import json
from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    model_validator,
)

from geokit.errors import suggest
from geokit.inputs.tables.units import standard_level

Check = TypeVar("Check", bound=Callable[..., Any])


class KeyProblem(ValueError):
    """A mistake in one key of the table being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A table of a study file. A level in dBW may be in dBm, and a density in any bandwidth.

    Its docstring, and the string under each key, are what the reference and editors show to users.
    """

    # The key whose value may be written in place of the whole table.
    ALONE: ClassVar[str | None] = None
    # The key that names a preset, if that gives values to keys with no default.
    PRESET: ClassVar[str | None] = None

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if cls.ALONE and not (isinstance(given, Section) or is_section(given)):
            given = {cls.ALONE: given}
        if not isinstance(given, Mapping):
            return given
        table: dict[str, Any] = {}
        for typed, stated in given.items():
            value = _plain(stated)
            key, shift_db = (
                (typed, 0.0) if typed in cls.model_fields else standard_level(str(typed))
            )
            if f"{key}_per_mhz" in cls.model_fields and key not in cls.model_fields:
                raise KeyProblem(
                    typed, f"needs its bandwidth in its name: {typed}_per_mhz, or {typed}_per_5mhz."
                )
            if key not in cls.model_fields:
                raise KeyProblem(
                    typed, f"is not a known key. {suggest(str(typed), cls.model_fields)}"
                )
            if key in table:
                raise KeyProblem(typed, f"gives {key} a second time, in other units. Keep one.")
            is_flag = cls.model_fields[key].annotation in (bool, bool | None)
            if isinstance(value, bool) and not is_flag:
                raise KeyProblem(typed, f"is {show(value)}, but it is not a true-or-false key.")
            table[key] = _shifted(typed, value, shift_db) if shift_db else value
        return {**cls.preset_values(table), **table}

    @classmethod
    def preset_values(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        """What the preset that a table names gives for keys that it leaves out."""
        return {}

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) is not None]

    def require_one(self, *keys: str, optional: bool = False) -> None:
        given = self.given(*keys)
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}. Keep one.")
        if not given and not optional:
            raise ValueError(f"needs one of these keys: {', '.join(keys)}.")


def written(*forms: str | tuple[str, ...]) -> Callable[[Check], Check]:
    """Tell the schema what a validator accepts: kinds such as "path", or a tuple of words."""

    def mark(check: Any) -> Any:
        check.written = forms
        return check

    return mark


def one_of(words: Collection[str]) -> AfterValidator:
    """For a choice among the names of a table of presets, which a `Literal` would repeat."""

    @written(tuple(words))
    def validate(word: str) -> str:
        if word not in words:
            raise ValueError(f"is {show(word)}. {suggest(word, words)}")
        return word

    return AfterValidator(validate)


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def is_section(value: Any) -> bool:
    return isinstance(value, Mapping) and value.get("type") not in (
        "FeatureCollection",
        "DataFrame",
    )


def _plain(value: Any) -> Any:
    """From Python, an array serves wherever a list does, and a NumPy number as any other."""
    if isinstance(value, gpd.GeoSeries):
        return value
    if isinstance(value, np.ndarray) and value.dtype.names:  # Its fields are a table's columns.
        return pd.DataFrame(value)
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        return value.tolist()
    return list(value) if isinstance(value, range) else value


def _shifted(key: str, value: Any, shift_db: float) -> Any:
    if isinstance(value, list):
        return [_shifted(key, each, shift_db) for each in value]
    try:
        return round(float(value) + shift_db, 12)
    except (TypeError, ValueError):
        raise KeyProblem(key, f"is {show(value)}; it must be a number.") from None


def show(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, Mapping):
        return "a table"
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 200 else text[:200] + "…"
