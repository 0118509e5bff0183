"""Reads a table from delimited text, finding its separator and its header."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.inputs.numbers import parse_numbers
from geokit.inputs.text import read_text
from geokit.inputs.units import standard_density

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_SEPARATORS = ",;\t|"
_ROWS_BEFORE_HEADER = 50
_ALIASES = {
    "lat": "latitude",
    "latitude_deg": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "long": "longitude",
    "longitude_deg": "longitude",
    "pop": "population",
}


def column_key(header: str) -> str:
    """A header without its case, spacing and punctuation: "Gain (dBi)" gives `gain_dbi`."""
    plain = unicodedata.normalize("NFKC", header).casefold().replace(".", "")
    key = re.sub(r"[\W_]+", "_", plain).strip("_")
    return _ALIASES.get(key, key)


def _standard(header: str) -> tuple[str, float]:
    """A header's key in the standard unit, and the decibels that bring its values there."""
    key = column_key(header)
    return standard_density(key.replace("_db_w_", "_dbw_")) or (key, 0.0)


@dataclass(frozen=True)
class Table:
    """Cells as text. `lines` gives each row's number in the file, for messages."""

    origin: str
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]

    def has(self, name: str) -> bool:
        return any(_standard(header)[0] == column_key(name) for header in self.headers)

    def text(self, name: str) -> list[str]:
        index = self._find(name)
        return [row[index] for row in self.rows]

    def numbers(
        self, name: str, lowest: float = -np.inf, highest: float = np.inf, *, counts: bool = False
    ) -> Floats:
        """A column in which every row must hold a number in range."""
        values = parse_numbers(self.text(name), counts=counts)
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


def read_table(path: Path, required: Sequence[str]) -> Table:
    """The table whose header is the first row with all the `required` columns.

    Titles above it, blank rows, repeats of the header, and notes or a total below are passed over.
    """
    text = read_text(path)
    wanted = {column_key(name) for name in required}
    # With one column, no separator splits the header: try the comma last, as a decimal mark.
    found = [
        (len(header), separator != ",", separator, start)
        for separator in _SEPARATORS
        for start, header in itertools.islice(_rows(path, text, separator), _ROWS_BEFORE_HEADER)
        if wanted <= {_standard(cell)[0] for cell in header}
    ]
    if not found:
        first = next((line.strip() for line in text.splitlines() if line.strip()), "")
        begins = f'It begins "{first[:100]}".' if first else "It is empty."
        raise InputError(f"{path} has no header row with {' and '.join(required)}. {begins}")
    *_, separator, start = max(found, key=lambda option: (*option[:2], -option[3]))
    (_, headers), *body = [row for row in _rows(path, text, separator) if row[0] >= start]
    body = [(line, row) for line, row in body if row != headers and not _is_comment(row)]
    while body and (_is_note(body[-1][1], headers) or _is_total(body[-1][1])):
        body.pop()
    for line, row in body:
        if any(row[len(headers) :]):
            raise InputError(
                f"{path}: row {line} has {len(row)} cells under {len(headers)} headers. Put quotes "
                f'round any value that holds "{separator}".'
            )
    if not body:
        raise InputError(f"{path} has a header but no rows.")
    rows = [row + [""] * (len(headers) - len(row)) for _, row in body]
    return Table(str(path), headers, rows, [line for line, _ in body])


def _rows(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num} cannot be read ({error}).") from None


def _is_comment(row: list[str]) -> bool:
    """Not a name such as "#1 mast" beside its numbers, nor a spreadsheet's "#DIV/0!"."""
    marked = row[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", row[0])
    return marked and bool(np.isnan(parse_numbers(row[1:])).all())


def _is_total(row: list[str]) -> bool:
    return column_key(next(filter(None, row))) in ("total", "totals", "grand_total", "sum")


def _is_note(row: list[str], headers: list[str]) -> bool:
    """One cell of words. Under a single column it must be several, to tell it from a slip."""
    filled = [cell for cell in row if cell]
    least_words = 1 if len(headers) > 1 else 2
    return len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) >= least_words
