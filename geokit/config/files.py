"""Keys whose values are files or features."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import geopandas as gpd
import pandas as pd
import shapely
from pydantic import (
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
)

from geokit.config.section import KeyProblem, is_section, show, written
from geokit.errors import InputError, nearest_word, suggest
from geokit.geo.plane import WGS84
from geokit.inputs.features.shapes import Described
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.layout import STATION_SETTINGS, make_layout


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
            hint = f"Give a path, or one of: {others}."
            if nearest_word(str(value), words):
                hint = suggest(str(value), words)
            raise ValueError(f"{error} {hint}") from None

    return PlainValidator(validate)


@written("path")
def find_features(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(value, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=value)
    if isinstance(value, shapely.Geometry):
        raise ValueError(
            f"is a {type(value).__name__}, which has no CRS. Give a GeoDataFrame, or a path."
        )
    if isinstance(value, Mapping) and value.get("type") == "FeatureCollection":
        return gpd.GeoDataFrame.from_features(value, crs=WGS84)
    if isinstance(value, Mapping) and value.get("type") == "DataFrame":
        return pd.DataFrame(value.get("rows"), columns=value.get("columns"))
    return find_file(value, info)


@written("path", "features")
def _described_features(value: Any, info: ValidationInfo) -> Any:
    """Features, or a table of their `source` and the settings that it needs."""
    if not is_section(value):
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
    if not isinstance(value, gpd.GeoDataFrame):
        frame = FrameContent(value).with_index()
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        recorded = {"type": "DataFrame", "columns": list(frame.columns), "rows": rows}
        return json.loads(json.dumps(recorded, default=str))
    features: Any = FrameContent(value).with_index()
    return json.loads(features.to_json(to_wgs84=True, drop_id=True, default=str))


AS_TEXT = PlainSerializer(str)
File = Annotated[Path, PlainValidator(find_file), AS_TEXT]
# A path or, from Python, a DataFrame or a GeoDataFrame, which a summary records whole.
Features = Annotated[Any, PlainValidator(_described_features), PlainSerializer(features_as_json)]
