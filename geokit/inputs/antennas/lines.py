"""The lines of an antenna file, and the columns of numbers in them."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.files.text import read_text, require_file

MOST_BYTES = 20_000_000
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
_TIDY = str.maketrans("−–—", "---", '\u200b"')

Line = tuple[int, str]


def require_small(path: Path, size: int, state: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} is {size / 1e6:,.0f} MB{state}, and an antenna file may be "
            f"{MOST_BYTES / 1e6:,.0f} MB at most."
        )


def read_lines(path: Path) -> list[Line]:
    """Each line that says something, with its number."""
    require_file(path)
    require_small(path, path.stat().st_size)
    text = unicodedata.normalize("NFKC", read_text(path)).translate(_TIDY)
    lines = enumerate((line.strip().rstrip(",; \t") for line in text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and line[0] not in "#;!"]


def number_in(text: str, name: str) -> float:
    """One number, with either decimal mark."""
    plain = text.translate(_TIDY).strip()
    if not _NUMBER.fullmatch(plain):
        raise InputError(f'{name} is "{text[:40]}"; it must be a number.')
    return float(plain.replace(",", "."))


def numbers_in(lines: Sequence[Line], columns: int, wanted: str) -> Floats:
    """A row for each line. A comma is a decimal mark, unless it alone parts two numbers."""
    if not lines:
        raise InputError(f"It has no line where {wanted} should be.")
    rows = []
    for number, text in lines:
        plain = re.split(r"\s[#;!]\s*[^\W\d]", text)[0].strip()
        cells = re.split(r"\s*;\s*|\s*,\s+|\s+", plain)
        if len(cells) < columns:
            cells = plain.split(",")
        if len(cells) != columns or not all(map(_NUMBER.fullmatch, cells)):
            raise InputError(f'line {number} is "{text[:80]}"; it must be {wanted}.')
        rows.append([float(cell.replace(",", ".")) for cell in cells])
    return np.array(rows)
