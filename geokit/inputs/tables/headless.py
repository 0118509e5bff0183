"""Reads a table whose columns are named by their position, as one with no header must be."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from geokit.errors import InputError
from geokit.inputs.files.archives import Content
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.table import (
    HEAD,
    ROWS_BEFORE_HEADER,
    SEPARATORS,
    Row,
    Table,
    assemble,
    read_delimited,
    sheets_of,
    split_all,
    split_rows,
)
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES
from geokit.result import Notice

_COORDINATE = re.compile(
    r"""(?i)[\s='"(\[]*([NSEWO]|..[纬经])?\s*[+−-]?[.,]?\d|SRID=|[a-z]+\s*\(+-?\d"""
)


def position_of(name: str) -> int | None:
    """The index of the column that a name such as "2" stands for. They count from 1."""
    return int(name) - 1 if re.fullmatch(r"[1-9]\d{0,4}", name.strip()) else None


def find_by_position(
    content: Content | FrameContent, indices: Sequence[int], encoding: str | None
) -> Table | None:
    """The table from the first row that has coordinates at `indices`, if any has."""
    origin, separator, warnings = content.origin, "", list[Notice]()
    if isinstance(content, FrameContent) or content.suffix in WORKBOOK_SUFFIXES:
        sheets = sheets_of(content)
        names = [name for name, rows in sheets.items() if _start(rows, indices) is not None]
        if len(names) > 1:
            raise InputError(
                f"{origin} has tables on several sheets ({', '.join(names)}). Set sheet."
            )
        rows = sheets[names[0]] if names else []
    else:
        text, warnings = read_delimited(content, encoding)
        # The comma comes last, since it may be a decimal mark.
        for separator in reversed(SEPARATORS):
            head = list(islice(split_rows(origin, text[:HEAD], separator), ROWS_BEFORE_HEADER))
            start = _start(head, indices)
            if start is not None and (len(head[start][1]) > 1 or separator == ","):
                break
        rows = split_all(origin, text, separator, max(indices) + 1)
    if (start := _start(rows, indices)) is None:
        return None
    above, body = rows[:start], rows[start:]
    # Numbers may be the headers themselves, as pandas writes them.
    if any(all(str(index + 1) in row for index in indices) for _, row in above):
        return None
    if _counts_columns(body[0][1]):
        return None
    # A row with one of its coordinates is a bad row, and no title.
    while above and any(_is_coordinate(above[-1][1], index) for index in indices):
        body.insert(0, above.pop())
    width = Counter(len(row) for _, row in body).most_common(1)[0][0]
    headers = [str(index + 1) for index in range(max(width, max(indices) + 1))]
    if above and _is_header(above[-1][1], width):
        headers = [own or number for own, number in zip(above.pop()[1], headers, strict=False)]
    if above:
        lines = ", ".join(f'row {line} ("{" ".join(row)[:40]}")' for line, row in above[:20])
        warnings.append(
            Notice("rows-without-position", f"{origin}: left out for having no position: {lines}.")
        )
    table = assemble(origin, headers, body, separator, warnings)
    return replace(table, by_position=True)


def _is_coordinate(row: list[str], index: int) -> bool:
    return index < len(row) and bool(_COORDINATE.match(row[index]))


def _start(rows: list[Row], indices: Sequence[int]) -> int | None:
    for place, (_, row) in enumerate(rows[:ROWS_BEFORE_HEADER]):
        if all(_is_coordinate(row, index) for index in indices):
            return place
    return None


def _counts_columns(row: list[str]) -> bool:
    numbers = [cell for cell in row if cell]
    return any(numbers == [str(first + n) for n in range(len(numbers))] for first in (0, 1))


def _is_header(row: list[str], width: int) -> bool:
    worded = [cell for cell in row if cell and not _COORDINATE.match(cell)]
    return len(row) == width and len(worded) == sum(map(bool, row)) > width / 2
