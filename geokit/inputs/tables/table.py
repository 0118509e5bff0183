"""Reads a table from delimited text or a workbook, finding its separator and its header."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.inputs.files.archives import Content, find_content
from geokit.inputs.files.limits import require_extent
from geokit.inputs.files.text import decode
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.headers import may_be_header, with_row_above, with_row_below
from geokit.inputs.tables.numbers import parse_numbers
from geokit.inputs.tables.units import standard_level
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES, read_sheets
from geokit.result import Notice

Row: TypeAlias = tuple[int, list[str]]
SEPARATORS = ",;\t|"
ROWS_BEFORE_HEADER = 50
HEAD = 1_000_000
_ALIASES = {
    "lat": "latitude",
    "latitude_deg": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "long": "longitude",
    "longitude_deg": "longitude",
    "pop": "population",
}


class NoHeaderError(InputError):
    """The error for a table in which no row is the header that is looked for."""


def column_key(header: str) -> str:
    """A header without its case, spacing and punctuation: "Gain (dBi)" gives `gain_dbi`."""
    plain = unicodedata.normalize("NFKC", header).casefold().replace(".", "")
    key = re.sub(r"[\W_]+", "_", plain).strip("_")
    return _ALIASES.get(key, key)


def _standard(header: str) -> tuple[str, float]:
    """A header's key in the standard unit, and the decibels that bring its values there."""
    return standard_level(column_key(header).replace("_db_w_", "_dbw_"))


@dataclass(frozen=True)
class Table:
    """A table's cells as text. `lines` gives each row's number in the file, for messages."""

    origin: str
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    faults: Mapping[int, str] = field(default_factory=dict)
    """What is wrong with whole rows, by index."""
    warnings: Sequence[Notice] = ()
    values: Mapping[int, Any] = field(default_factory=dict)
    """A layer's columns in their own types, by index."""
    decimal_mark: str | None = None
    by_position: bool = False
    """Whether a setting may name a column by its number, from 1."""
    titles: Sequence[str] = ()
    """The file's own headers, for messages, if `headers` are made from them."""

    def has(self, name: str) -> bool:
        return any(_standard(header)[0] == column_key(name) for header in self.headers)

    def text(self, name: str) -> list[str]:
        index = self._find(name)
        return [row[index] for row in self.rows]

    def numbers(
        self, name: str, lowest: float = -np.inf, highest: float = np.inf, *, counts: bool = False
    ) -> Floats:
        """A column in which every row must hold a number in range."""
        values = parse_numbers(self.text(name), counts=counts, decimal_mark=self.decimal_mark)
        values += _standard(self.headers[self._find(name)])[1]
        wanted = "a number"
        if np.isfinite(lowest):
            wanted += f" from {lowest:g} " + (f"to {highest:g}" if np.isfinite(highest) else "up")
        self._refuse(name, ~((values >= lowest) & (values <= highest)), wanted)
        return values

    def _refuse(self, name: str, wrong: Booleans, wanted: str) -> None:
        if wrong.any():
            cells, rows = self.text(name), np.flatnonzero(wrong)
            found = ", ".join(f'row {self.lines[row]} has "{cells[row]}"' for row in rows[:8])
            more = f", and {len(rows) - 8} more rows are wrong" if len(rows) > 8 else ""
            raise InputError(f"{self.origin}: {name} must be {wanted}, but {found}{more}.")

    def _find(self, name: str) -> int:
        found = [
            i for i, header in enumerate(self.headers) if _standard(header)[0] == column_key(name)
        ]
        if len(found) != 1:
            raise InputError(
                f'{self.origin} must have one column "{name}", and has {len(found) or "none"}. '
                f"Its columns are: {', '.join(filter(None, self.headers))}."
            )
        return found[0]


def read_table(source: Path | pd.DataFrame, required: Sequence[str]) -> Table:
    """The table whose header is the first row with all the `required` columns.

    Titles above it, blank rows, repeats of the header, and notes or a total below are passed over.
    """
    wanted = {column_key(name) for name in required}
    table = find_table(
        FrameContent(source) if isinstance(source, pd.DataFrame) else find_content(source),
        lambda row: wanted <= {_standard(cell)[0] for cell in row},
        " and ".join(required),
    )
    if table.faults:
        row = min(table.faults)
        raise InputError(f"{table.origin}: row {table.lines[row]} {table.faults[row]}.")
    return table


def find_table(
    content: Content | FrameContent,
    is_header: Callable[[list[str]], bool],
    wanted: str,
    *,
    encoding: str | None = None,
    advice: str = "",
) -> Table:
    """The table under the first row that `is_header`. Broken rows are kept, among its `faults`."""
    origin = content.origin
    if isinstance(content, FrameContent) or content.suffix in WORKBOOK_SUFFIXES:
        sheets = sheets_of(content)
        starts = {name: _find_header(rows, is_header) for name, rows in sheets.items()}
        tables = {name: start[0] for name, start in starts.items() if start}
        if len(tables) > 1:
            raise InputError(
                f"{origin} has tables on several sheets ({', '.join(tables)}). Set sheet."
            )
        if tables:
            [(name, start)] = tables.items()
            if len(sheets) > 1 or content.sheet:
                origin += f', sheet "{name}"'
            warnings: list[Notice] = []
            return assemble(origin, *_split(origin, sheets[name], start, warnings), "", warnings)
        first = next((", ".join(rows[0][1]) for rows in sheets.values() if rows), "")
    else:
        text, warnings = read_delimited(content, encoding)
        # With one column, no separator splits the header: try the comma last, as a decimal mark.
        found = [
            (len(header[1]), separator != ",", -header[0], separator)
            for separator in SEPARATORS
            if (header := _find_header(split_rows(origin, text[:HEAD], separator), is_header))
        ]
        if found:
            width, _, line, separator = max(found)
            rows = split_all(origin, text, separator, width)
            return assemble(origin, *_split(origin, rows, -line, warnings), separator, warnings)
        first = text.lstrip().partition("\n")[0].strip()
    begins = f'It begins "{first[:100]}". {advice}'.strip() if first else "It is empty."
    raise NoHeaderError(f"{origin} has no header row with {wanted}. {begins}")


def sheets_of(content: Content | FrameContent) -> dict[str, list[Row]]:
    """The rows of a workbook by sheet. A DataFrame is one sheet."""
    if isinstance(content, FrameContent):
        return {"": content.rows()}
    return read_sheets(content.path, content.sheet, content.read())


def read_delimited(content: Content, encoding: str | None) -> tuple[str, list[Notice]]:
    """The text, and any warning about its encoding."""
    data = content.read()
    require_extent(content.origin, max(data.count(b"\n"), data.count(b"\r")), 1)
    return decode(data, content.origin, encoding)


def split_all(origin: str, text: str, separator: str, least_width: int) -> list[Row]:
    lines = text.count("\n") + 1
    require_extent(origin, lines, max(least_width, text.count(separator) // lines))
    return list(split_rows(origin, text, separator))


def _find_header(rows: Iterable[Row], is_header: Callable[[list[str]], bool]) -> Row | None:
    return next(
        (row for row in itertools.islice(rows, ROWS_BEFORE_HEADER) if is_header(row[1])), None
    )


def _split(
    origin: str, rows: list[Row], start: int, warnings: list[Notice]
) -> tuple[list[str], list[Row]]:
    """The header at line `start`, joined with any rows that belong to it, and the rows below."""
    (_, headers), *body = (row for row in rows if row[0] >= start)
    parts = [headers]
    if body and (joined := with_row_below(headers, body[0][1])):
        parts.append(body[0][1])
        headers = joined
    above = next((row for line, row in rows[:ROWS_BEFORE_HEADER] if line == start - 1), [])
    if (joined := with_row_above(headers, above)) != headers:
        parts.append(above)
    elif may_be_header(above):
        warnings.append(
            Notice(
                "title-row-skipped",
                f"{origin}: row {start - 1} is taken as a title and is not read, though it may "
                "describe the columns.",
                "If it says what the columns below hold, join it to their headers.",
            )
        )
    return joined, [row for row in body if row[1] not in parts]


def assemble(
    origin: str, headers: list[str], body: list[Row], separator: str, warnings: list[Notice]
) -> Table:
    """The table of some rows, without their notes and totals."""
    notes = [row for row in body if _is_comment(row[1])]
    commented = {line for line, _ in notes}
    body = [(line, row) for line, row in body if line not in commented]
    if separator and len(headers) > 1:
        _refuse_open_quotes(origin, body, separator, len(headers))
    while body and (_is_note(body[-1][1], headers) or _is_total(body[-1][1])):
        notes.append(body.pop())
    if not body:
        raise InputError(f"{origin} has a header but no rows.")
    if notes:
        shown = (
            f'row {line} ("{next(filter(None, row))[:40]}")' for line, row in sorted(notes)[:20]
        )
        more = f", and {len(notes) - 20:,} more" if len(notes) > 20 else ""
        warnings.append(
            Notice(
                "note-rows-skipped",
                f"{origin}: left out as notes or totals: {', '.join(shown)}{more}.",
                for_operator=all(_is_remark(row) for _, row in notes),
            )
        )
    width = len(headers)
    faults = {
        index: f"has {len(row)} cells under {width} headers (put quotes around any value that "
        f'holds "{separator}")'
        for index, (_, row) in enumerate(body)
        if any(row[width:])
    }
    cells = [row if len(row) == width else (row + [""] * width)[:width] for _, row in body]
    return Table(origin, headers, cells, [line for line, _ in body], faults, warnings)


def _refuse_open_quotes(origin: str, body: list[Row], separator: str, width: int) -> None:
    for line, row in body:
        swallowed = "".join(row).split("\n")[1:]
        if any(part.count(separator) >= width - 1 for part in swallowed):
            raise InputError(
                f"{origin}: a quote opened in row {line - len(swallowed)} is not closed there, so "
                "the rows below run into it. Close it or delete it."
            )


def split_rows(origin: str, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{origin}: row {reader.line_num} cannot be read ({error}).") from None


def _is_comment(row: list[str]) -> bool:
    """Not a name such as "#1 mast" beside its numbers, nor a spreadsheet's "#DIV/0!"."""
    marked = row[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", row[0])
    if not marked or sum(cell[:1].isdigit() for cell in row[1:]) > 1:
        return False
    return bool(np.isnan(parse_numbers(row[1:])).all())


def _is_total(row: list[str]) -> bool:
    return column_key(next(filter(None, row))) in ("total", "totals", "grand_total", "sum")


def _is_remark(row: list[str]) -> bool:
    """Marked as a comment or a total, and too short to be a station that only looks like one."""
    return (_is_comment(row) or _is_total(row)) and sum(map(bool, row)) <= 2


def _is_note(row: list[str], headers: list[str]) -> bool:
    """One cell of words. Under a single column it must be several, to tell it from a slip."""
    filled = [cell for cell in row if cell]
    if re.match(r"SRID=|(MULTI)?(POINT|POLYGON|LINESTRING)\b", filled[0]):
        return False
    least_words = 1 if len(headers) > 1 else 2
    return len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) >= least_words
