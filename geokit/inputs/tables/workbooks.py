"""Reads the cells of XLSX, XLS and ODS workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from geokit.errors import InputError, suggest
from geokit.inputs.files.limits import open_archive, require_extent
from geokit.inputs.files.text import read_bytes
from geokit.inputs.tables.numbers import cell_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,12})"[^>/]*>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ >/])([^>]*)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d{1,12})"')


def read_sheets(
    path: Path, sheet: str | None, data: bytes | None = None
) -> dict[str, list[tuple[int, list[str]]]]:
    """For the sheet named, or else each: its rows that are not blank, with their numbers."""
    if data is None:
        data = read_bytes(path)
    if data.startswith(b"PK"):
        _require_extents(path, data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if sheet in (None, name)]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        cells = {name: (each.start, each.to_python()) for name, each in sheets.items()}
    except BaseException as error:
        # A damaged file can make the Rust reader panic, and a panic is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Save it again as XLSX or CSV, with "
            "no password."
        ) from None
    if sheet is not None and not names:
        raise InputError(f'{path} has no sheet "{sheet}". {suggest(sheet, book.sheet_names)}')
    return {
        name: [
            (number, texts)
            for number, row in enumerate(rows, (start or (0, 0))[0] + 1)
            if any(texts := list(map(cell_text, row)))
        ]
        for name, (start, rows) in cells.items()
    }


def _require_extents(path: Path, data: bytes) -> None:
    """The reader fills the whole rectangle around a sheet's cells, however few they are."""
    with open_archive(path, data) as archive:
        for name in archive.namelist():
            if name == "content.xml":
                _require_ods_extent(path, _pieces(archive, name))
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _require_xlsx_extent(path, _pieces(archive, name))


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member in pieces that cut no tag."""
    with archive.open(name) as member:
        rest = b""
        while block := member.read(1 << 20):
            piece, end, rest = (rest[-1000:] + block).rpartition(b">")
            yield piece + end


def _require_xlsx_extent(path: Path, pieces: Iterator[bytes]) -> None:
    rows = columns = 0
    for piece in pieces:
        if found := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*found, strict=True))
            last = max(letters, key=lambda name: (len(name), name))
            width = sum((code - 64) * 26**place for place, code in enumerate(reversed(last)))
            rows, columns = max(rows, *map(int, numbers)), max(columns, width)
            require_extent(path, rows, columns)


def _require_ods_extent(path: Path, pieces: Iterator[bytes]) -> None:
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            count = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    require_extent(path, row, widest)
