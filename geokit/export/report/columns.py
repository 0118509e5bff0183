"""Chooses the columns of a table that fit across the page, and writes their cells."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import get_data_path
from PIL import ImageFont

from geokit.export.report.body import PADDING_PT, Column
from geokit.export.report.rows import (
    FAILING,
    OPEN,
    is_number,
    margin_columns,
    name_columns,
    rank_of,
    verdict_columns,
)
from geokit.export.wording import split_name

BLANK = "–"
_SHADES = {FAILING: "F9D7D4", OPEN: "FDF0C8"}
# After the names, the verdicts and the margin: what explains them, from the most telling.
_TELLING = (
    r"^(cause|remark|criterion|inside)$",
    r"margin|^reduction_db|^further_downtilt|^distance_km|^countries|^(field|power|trigger)_db"
    r"|clearance|^max_(height|field|eirp|power|interferers)",
    r"i_over_n|^worst_transmitters|(?<!_low)(?<!_high)_percent$|^area|^loss_db|^protected",
    r"^(latitude|longitude)$|interference",
)
_BOOKKEEPING = re.compile(r"(^|_)number$|^rank$|^order$")
_EXACT = re.compile(r"(latitude|longitude|(?<!_per)(?<!_m2)_[gmk]hz)$")
_IDENTIFIER = re.compile(
    r"(^|_)(name|number|id|mmsi|channel|seed|year|station|transmitter|receiver)$"
)
# In ems. Longer text takes more lines.
_WRAPPED, _LONGEST = 11, 30
_FONT_PIXELS = 1000
_SIDES_PT = 2 * PADDING_PT + 1


def write_value(name: str, value: Any, decimals: int | None = None) -> str:
    """A number keeps its sign and is never rounded to zero, since either may decide a verdict."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(write_value(name, each) for each in value) or "none"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return BLANK
    if isinstance(value, int | np.integer):
        text = str(value) if _IDENTIFIER.search(name) else f"{value:,}"
    elif not isinstance(value, float | np.floating):
        return str(value)
    elif math.isinf(value):
        text = str(value).replace("inf", "∞")
    elif 0 < abs(float(value)) < 0.1:
        text = f"{value:.{6 if _EXACT.search(name) else 3}g}"
    else:
        decimals = _decimals(name, [float(value)]) if decimals is None else decimals
        text = f"{value + 0.0:,.{decimals}f}"
    return text.replace("-", "−")


def _decimals(name: str, values: Sequence[float]) -> int:
    """As few as show all the values, up to what the quantity deserves."""
    most = 2 if name.endswith(("_m", "_km", "_km2", "_deg")) or "_db" in name else 3
    most = 6 if _EXACT.search(name) else most
    if name in ("latitude", "longitude"):
        most = 5
    written = (f"{value:.{most}f}".rstrip("0") for value in values if math.isfinite(value))
    return max((len(text.partition(".")[2]) for text in written), default=0)


def choose_columns(
    table: pd.DataFrame, width_pt: float, font_pt: float, known: Sequence[str] = ()
) -> tuple[list[Column], list[str]]:
    """Those to show, and the names of the others. `known` ones are in another table already."""
    filled = [name for name in table if not _is_blank(table[name])]
    margins = margin_columns(table)
    essential = [*name_columns(table), *verdict_columns(table)]
    essential += ["margin_db"] if "margin_db" in margins else margins[:2]
    if table[name_columns(table)].astype(str).duplicated().any():
        essential += [name for name in filled if name.endswith("number")]
    optional = [name for name in filled if name not in essential and name not in known]
    optional = [name for name in optional if not _BOOKKEEPING.search(name)]
    columns = {name: _column(table, name, font_pt) for name in dict.fromkeys(essential + optional)}
    chosen = set(essential)
    left_out: list[str] = []
    room_pt = width_pt - sum(columns[name].width for name in chosen)
    for name in sorted(optional, key=_priority):
        # A narrow column of little interest must not stand where a telling one could not.
        outranked = bool(left_out) and _priority(name) == len(_TELLING)
        if columns[name].width <= room_pt and not outranked:
            chosen.add(name)
            room_pt -= columns[name].width
        else:
            left_out.append(name)
    # The low end of an interval, without the high one, would flatter the result. Nor is half a
    # position of any use.
    for name in [
        each.replace("_high", "_low").replace("longitude", "latitude") for each in left_out
    ]:
        if name in chosen and name not in essential:
            chosen.remove(name)
            left_out.append(name)
            room_pt += columns[name].width
    return _widen([columns[name] for name in table if name in chosen], room_pt, font_pt), left_out


def _is_blank(column: pd.Series) -> bool:
    return bool((column.isna() | (column.astype(str) == "")).all())


def _priority(name: str) -> int:
    found = (rank for rank, pattern in enumerate(_TELLING) if re.search(pattern, name))
    return next(found, len(_TELLING))


def _column(table: pd.DataFrame, name: str, font_pt: float) -> Column:
    """With the least width in which no number or word is broken."""
    values, numeric = table[name].tolist(), is_number(table[name])
    decimals = _decimals(name, table[name].dropna().tolist()) if numeric else None
    cells = [write_value(name, value, decimals) for value in values]
    label, unit = split_name(name)
    heading = f"{label} ({unit})" if unit else label
    longest = max(map(_ems, cells))
    needs = [
        max((_ems(word, bold=True) for word in heading.replace("-", "- ").split()), default=1),
        _ems(heading, bold=True) / 3.2,
        min(max((_ems(word) for cell in cells for word in cell.split()), default=1), 12),
        longest if numeric else min(longest, _WRAPPED if longest < _LONGEST else 1.2 * _WRAPPED),
    ]
    ranks = {}
    if name in verdict_columns(table):
        ranks = dict(enumerate(map(rank_of, values)))
    elif name in margin_columns(table):
        ranks = dict.fromkeys(np.flatnonzero(table[name].astype(float) < 0).tolist(), FAILING)
    shades = {row: _SHADES[rank] for row, rank in ranks.items() if rank in _SHADES}
    return Column(heading, cells, font_pt * max(needs) + _SIDES_PT, numeric, shades)


def _widen(columns: list[Column], room_pt: float, font_pt: float) -> list[Column]:
    """Spare room goes first to the text that would take several lines."""
    wishes = [
        max(font_pt * min(max(map(_ems, each.cells)), _LONGEST) + _SIDES_PT - each.width, 0)
        for each in columns
    ]
    share = min(max(room_pt, 0) / (sum(wishes) or 1), 1)
    return [
        replace(column, width=column.width + share * wish)
        for column, wish in zip(columns, wishes, strict=True)
    ]


def _ems(text: str, *, bold: bool = False) -> float:
    """Its width in DejaVu Sans. That is wider than the fonts of offices, so they all fit."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return sum(_letter_ems(letter, bold) for letter in text) + 0.4 * wide  # The font has no CJK.


@cache
def _letter_ems(letter: str, bold: bool) -> float:
    return _font(bold).getlength(letter if letter.isprintable() else " ") / _FONT_PIXELS


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", name), _FONT_PIXELS)
