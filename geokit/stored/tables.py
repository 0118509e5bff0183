"""Reads a table's CSV, and gives the columns of tables and layers their types again."""

import io
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from geokit.export.columns import MIXED, TEXT
from geokit.export.tables import LOOKS_ESCAPED
from geokit.stored.summary import Exceptions, TableEntry

Column = tuple[str, list[Any]]

_TRUTH = {"True": True, "False": False}
# `str` from pandas 3 on, and `object` before.
_TEXT_DTYPE = pd.Series([""]).dtype


def read_cells(path: Path) -> list[Column]:
    """Each column's name and its cells as text, with None for an empty one."""
    data = path.read_bytes()
    if not data.endswith(b"\n"):
        raise ValueError("its last line is cut short")
    if not data.strip(b"\r\n"):
        return []
    rows = pd.read_csv(
        io.BytesIO(data), header=None, dtype=str, na_filter=False, skip_blank_lines=False
    )
    columns = ([_unescape(cell) for cell in column.tolist()] for _, column in rows.items())
    return [(name, [cell or None for cell in cells]) for name, *cells in columns]


def make_table(columns: list[Column], entry: TableEntry) -> pd.DataFrame:
    """From a CSV's cells. A column that `entry` does not know has the type that its cells show."""
    typed = []
    for name, cells in columns:
        values, kind = cells, entry.columns.get(name)
        if kind is None:
            values, kind = _infer(cells)
        elif kind in (MIXED, "bool", "boolean") or "int" in kind.lower():
            values = list(map(_literal, cells))
        typed.append(make_column(values, kind, entry.exceptions.get(name)).rename(name))
    return pd.concat(typed, axis=1) if typed else pd.DataFrame()


def make_column(values: list[Any], kind: str, exceptions: Exceptions | None) -> pd.Series:
    if exceptions:
        values = [exceptions.blank if each is None else each for each in values]
        for row, value in exceptions.rows.items():
            values[row] = value
    if kind in (TEXT, "category"):
        text = pd.Series([None if pd.isna(each) else each for each in values], dtype=_TEXT_DTYPE)
        return text if kind == TEXT else text.astype(kind)
    if kind.lower().startswith("float"):
        return pd.Series([math.nan if each is None else float(each) for each in values], dtype=kind)
    column = pd.Series(values, dtype=object)
    if kind.startswith("datetime"):
        column = pd.to_datetime(column, format="ISO8601", utc="," in kind)
    return column.astype(kind)


def infer_kind(values: list[Any]) -> str:
    """The type of a column of Python's own values, with None for those missing."""
    types = {type(each) for each in values}
    known = types - {type(None)}
    if types in ({bool}, {int}):
        return "bool" if types == {bool} else "int64"
    if known == {int}:
        return "Int64"
    if known <= {int, float}:
        return "float64"
    return TEXT if known == {str} else MIXED


def _infer(cells: list[str | None]) -> tuple[list[Any], str]:
    values = list(map(_literal, cells))
    if any(isinstance(each, str) for each in values):
        return cells, TEXT
    return values, infer_kind(values)


def _literal(cell: str | None) -> Any:
    """A number only if it is spelt as a number is written, which "007" and "1e3" are not."""
    if cell is None or cell in _TRUTH:
        return _TRUTH.get(cell or "")
    for kind in (int, float):
        with suppress(ValueError):
            if str(number := kind(cell)) == cell and cell != "nan":
                return number
    return cell


def _unescape(cell: str) -> str:
    return cell.removeprefix("'") if LOOKS_ESCAPED.match(cell) else cell
