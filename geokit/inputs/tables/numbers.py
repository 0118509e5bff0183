"""Reads a column of numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from geokit.arrays import Floats

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\1\d{3})*(?:([,.])\d+)?")
# Ofcom groups the decimals: "0.600,000" is 0.6. But "2.500,000" may also be a German 2500.
_GROUPED_DECIMALS = re.compile(r"[+-]?\d+\.\d{3}(,\d{3})+")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([,.]\d{3}|\.\d{3},\d{3})")
_DASHES = str.maketrans("−–—‐‑", "-----")


class Exact(str):
    """The text of a cell that its file stores as a number, so that its point is a decimal mark."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """A value from a workbook or a layer, as text."""
    if isinstance(value, float | np.floating):
        return Exact(str(value).removesuffix(".0"))
    return str(value).strip()


def parse_numbers(
    cells: Sequence[str], *, counts: bool = False, decimal_mark: str | None = None
) -> Floats:
    """Each cell's number, or NaN if it holds none.

    A lone comma or point is a decimal mark, unless `decimal_mark` is the other one. But in a column
    of `counts`, where it always stands before three digits, it groups thousands.
    """
    grouping = {".": ",", ",": "."}.get(decimal_mark or "", "")
    if counts and not decimal_mark:
        marked = [clean(cell) for cell in cells if not isinstance(cell, Exact)]
        for mark in ",.":
            if all(_GROUPED.fullmatch(cell) for cell in marked if mark in cell):
                grouping += mark
    grouped_decimals = decimal_mark == "." or (
        decimal_mark is None
        and any(cell[:2] == "0." and _GROUPED_DECIMALS.fullmatch(cell) for cell in cells)
    )
    return np.array([_parse(cell, grouping, grouped_decimals) for cell in cells], float)


def _parse(cell: str, grouping: str, grouped_decimals: bool) -> float:
    if isinstance(cell, Exact):
        return value if math.isfinite(value := float(cell)) else math.nan
    if "." not in grouping and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = clean(cell)
    if grouped_decimals and _GROUPED_DECIMALS.fullmatch(cell):
        cell = cell.replace(",", "")
    elif (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != grouped[2]:
        mark = grouped[1]
        lone = mark in ",." and cell.count(mark) == 1 and not grouped[2]
        if not lone or mark in grouping:
            cell = cell.replace(mark, "")
    cell = cell.replace(",", ".")
    return value if _NUMBER.fullmatch(cell) and math.isfinite(value := float(cell)) else math.nan


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the cells show for certain."""
    marks = set()
    for cell in {clean(cell) for cell in cells if not isinstance(cell, Exact)}:
        if _EITHER.fullmatch(cell):
            continue
        if _GROUPED_DECIMALS.fullmatch(cell):
            marks.add(".")
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != grouped[2]:
            marks.add(grouped[2] or {",": ".", ".": ","}.get(grouped[1], ""))
        elif _NUMBER.fullmatch(cell.replace(",", ".")):
            marks.add("," if "," in cell else "." if "." in cell else "")
    return marks - {""}


def ambiguous_numbers(cells: Iterable[str]) -> list[str]:
    """The cells, such as "1,234", whose value depends on which mark is the decimal one."""
    return [
        cell for cell in cells if not isinstance(cell, Exact) and _EITHER.fullmatch(clean(cell))
    ]


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).replace("\u200b", "")
    # Spreadsheets keep text from being reformatted as '123 or ="123".
    return cell.strip().removeprefix("=").strip("\"'").rstrip("%°").strip()
