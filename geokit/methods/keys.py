"""What a study's tables are made of: known keys, their units, choices, paths and features."""

import json
import os
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

import geopandas as gpd
import pandas as pd
import shapely
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from geokit.errors import InputError, suggest
from geokit.geo.plane import WGS84
from geokit.inputs.features import Described
from geokit.inputs.layout import STATION_SETTINGS, make_layout
from geokit.inputs.units import standard_level
from geokit.result import TileService

Check = TypeVar("Check", bound=Callable[..., Any])


class KeyProblem(ValueError):
    """A mistake in one key of the table being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Table(BaseModel):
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
        if cls.ALONE and not (isinstance(given, Table) or _is_table(given)):
            given = {cls.ALONE: given}
        if not isinstance(given, Mapping):
            return given
        table: dict[str, Any] = {}
        for typed, value in given.items():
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
            if isinstance(value, bool) and cls.model_fields[key].annotation is not bool:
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


class TileServiceTable(Table):
    """An online base map, which the web map and the QGIS project offer to their reader."""

    address: str = Field(repr=False)
    """The address of a tile, with {z}, {x} and {y}. Any key in it can be read by whoever gets
    map.html or project.qgz."""
    attribution: str = Field(min_length=1)
    """The credit that the tile service asks for, as plain text."""
    name: str = Field(default="Base map", min_length=1)
    """The base map's name in the list of layers."""
    max_zoom: int = Field(default=18, ge=0, le=24)
    """The deepest zoom level that the tile service has."""

    @model_validator(mode="after")
    def _check_address(self) -> "TileServiceTable":
        """No message quotes the address, since it may hold a key."""
        host = re.match(r"https?://([^/?#\s]+)\S*\Z", self.address, re.IGNORECASE)
        if not host:
            raise KeyProblem("address", "must begin with https:// or http://, and have no spaces.")
        if "@" in host[1] or not re.fullmatch(r"(\[.*\]|[^:]*)(:\d+)?", host[1]):
            raise KeyProblem(
                "address", "has a user name or a password, which the map would give to its readers."
            )
        fields = set(re.findall(r"\{([^{}]*)\}", self.address))
        if fields not in ({"z", "x", "y"}, {"z", "x", "-y"}):
            raise KeyProblem(
                "address",
                "must have {z}, {x} and {y} (or {-y}, for rows counted from the south), and "
                "nothing else in braces. Write out any server's letter, style or key.",
            )
        return self

    def build(self) -> TileService:
        return TileService(**self.model_dump())


class Study(Table):
    """The keys at the top of every study."""

    title: str = ""
    """Shown on every map. By default it is made from the method and the site."""
    method: str
    """One of the methods below."""
    seed: int = Field(default=1, ge=0)
    """Fixes all random draws."""
    notes: list[str] = []
    """Statements to show with the result's assumptions, such as which inputs are stand-ins."""
    credits: list[str] = []
    """Credits for the study's own data, to show on its maps."""
    tile_service: TileServiceTable | None = Field(default=None, exclude=True)
    """An online base map. Its address may hold a key, so summary.json does not record it."""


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


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and value.get("type") != "FeatureCollection"


def _shifted(key: str, value: Any, shift_db: float) -> Any:
    if isinstance(value, list):
        return [_shifted(key, each, shift_db) for each in value]
    try:
        return round(float(value) + shift_db, 12)
    except (TypeError, ValueError):
        raise KeyProblem(key, f"is {show(value)}; it must be a number.") from None


def find_file(value: Any, info: ValidationInfo) -> Path:
    """A path in a study is relative to the study's file, and may have been written on Windows."""
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ValueError(f"is {show(value)}; it must be the path of a file.")
    folder = (info.context or {}).get("folder", Path())
    written = os.fspath(value)
    spellings = (written, written.replace("\\", "/"))
    paths = [(folder / os.path.expanduser(spelling)).resolve() for spelling in spellings]  # noqa: PTH111
    for path in paths:
        if path.exists():
            return path
    raise ValueError(f"is {show(written)}, but {paths[-1]} does not exist.")


def file_or(*words: str) -> PlainValidator:
    """Accepts one of the words, or else a path."""

    @written(words, "path")
    def validate(value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and value in words:
            return value
        try:
            return find_file(value, info)
        except ValueError as error:
            others = ", ".join(map(show, words))
            hint = suggest(str(value), words)
            hint = hint if hint.startswith("Did") else f"Give a path, or one of: {others}."
            raise ValueError(f"{error} {hint}") from None

    return PlainValidator(validate)


@written("path")
def find_features(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, gpd.GeoDataFrame):
        return value
    if isinstance(value, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=value)
    if isinstance(value, pd.DataFrame | shapely.Geometry):
        raise ValueError(
            f"is a {type(value).__name__}, which has no CRS. Give a GeoDataFrame, or a path."
        )
    if isinstance(value, Mapping) and value.get("type") == "FeatureCollection":
        return gpd.GeoDataFrame.from_features(value, crs=WGS84)
    return find_file(value, info)


@written("path", "features")
def _described_features(value: Any, info: ValidationInfo) -> Any:
    """Features, or a table of their `source` and the settings that it needs."""
    if not _is_table(value):
        return find_features(value, info)
    settings = dict(value)
    if "source" not in settings:
        raise KeyProblem("source", "is missing. Add it.")
    source = find_features(settings.pop("source"), info)
    try:
        make_layout(settings, STATION_SETTINGS)
    except InputError as error:
        raise ValueError(f"has a mistake: {error}") from None
    return Described(source, settings)


def features_as_json(value: Any) -> Any:
    if isinstance(value, Described):
        return {"source": features_as_json(value.source), **value.settings}
    if isinstance(value, Path):
        return str(value)
    return json.loads(value.to_json(to_wgs84=True, drop_id=True, default=str))


AS_TEXT = PlainSerializer(str)
File = Annotated[Path, PlainValidator(find_file), AS_TEXT]
# A path or, from Python, a GeoDataFrame. A summary records the latter whole, as GeoJSON.
Features = Annotated[Any, PlainValidator(_described_features), PlainSerializer(features_as_json)]


def show(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, Mapping):
        return "a table"
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 200 else text[:200] + "…"
