"""Records what CSV and GeoJSON lose of a table: its columns' types, and a few kinds of value."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from geokit.export.plots import storable
from geokit.export.tables import LOOKS_ESCAPED

TEXT, MIXED, GEOMETRY = "text", "object", "geometry"


def describe_columns(table: pd.DataFrame, geometry: str | None = None) -> dict[str, Any]:
    """For a layer, `geometry` names its column of shapes."""
    types, exceptions = {}, {}
    for name, column in table.items():
        kind = GEOMETRY if name == geometry else _type_of(column)
        types[str(name)] = kind
        lost = _lost_in_csv(column, kind) if geometry is None else _lost_in_geojson(column)
        if lost:
            exceptions[str(name)] = _shorten(lost, column)
    return {"columns": types, "exceptions": exceptions}


def _type_of(column: pd.Series) -> str:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        inner = _type_of(dtype.categories.to_series())
        return "category" if inner == TEXT else MIXED
    if dtype.kind in "biufMm":
        return str(dtype).removesuffix("[pyarrow]")
    return TEXT if pd.api.types.infer_dtype(column.dropna()) in ("string", "empty") else MIXED


def _lost_in_csv(column: pd.Series, kind: str) -> dict[int, str]:
    """Text that would be read as missing, as a number, or without its own apostrophe."""
    if kind not in (TEXT, MIXED, "category"):
        return {}
    return {
        row: cell
        for row, cell in enumerate(column.tolist())
        if isinstance(cell, str) and (kind == MIXED or not cell or LOOKS_ESCAPED.match(cell))
    }


def _lost_in_geojson(column: pd.Series) -> dict[int, str]:
    """Infinities, which are written as null."""
    if column.dtype.kind != "f":
        return {}
    values = column.to_numpy(float, na_value=np.nan)
    return {int(row): str(storable(values[row])) for row in np.flatnonzero(np.isinf(values))}


def _shorten(lost: dict[int, str], column: pd.Series) -> dict[str, Any]:
    """`blank` is what an empty cell stands for, so that only the other `rows` need listing."""
    missing = dict.fromkeys(np.flatnonzero(column.isna()).tolist())
    blanks = ("", "inf", "-inf") if column.dtype.kind == "f" else ("",)
    counts = Counter(value for value in lost.values() if value in blanks)
    blank, count = counts.most_common(1)[0] if counts else (None, 0)
    if count <= len(missing):
        return {"blank": None, "rows": lost}
    others = {row: value for row, value in lost.items() if value != blank}
    return {"blank": blank, "rows": others | missing}
