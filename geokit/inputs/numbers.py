"""Reads a column of numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from geokit.arrays import Floats

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\1\d{3})*(?:([,.])\d+)?")
_DASHES = str.maketrans("−–—", "---")


def parse_numbers(cells: Sequence[str], *, counts: bool = False) -> Floats:
    """Each cell's number, or NaN if it holds none.

    A lone comma or point is a decimal mark. But in a column of `counts`, where it always stands
    before three digits, it groups thousands.
    """
    cleaned = [_clean(cell) for cell in cells]
    marked = [cell for cell in cleaned if "," in cell or "." in cell]
    commas_group, points_group = (
        counts and all(_GROUPED.fullmatch(cell) for cell in marked if mark in cell) for mark in ",."
    )
    values = np.full(len(cleaned), math.nan)
    for index, cell in enumerate(cleaned):
        if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != grouped[2]:
            mark = grouped[1]
            lone = mark in ",." and cell.count(mark) == 1 and not grouped[2]
            if not lone or (commas_group if mark == "," else points_group):
                cell = cell.replace(mark, "")
        cell = cell.replace(",", ".")
        if _NUMBER.fullmatch(cell) and math.isfinite(value := float(cell)):
            values[index] = value
    return values


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).replace("\u200b", "")
    # Spreadsheets keep text from being reformatted as '123 or ="123".
    return cell.strip().removeprefix("=").strip("\"'").rstrip("%°").strip()
