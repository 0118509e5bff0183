"""Each workbook as an Excel file: its rows on one sheet, and what they rest on on another."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from geokit.errors import InputError
from geokit.export.drawing import Drawing
from geokit.export.wording import for_xml
from geokit.result import Result, Workbook

_NARROWEST, _WIDEST, _NOTE_WIDTH = 8, 45, 110
_BOLD, _WRAPPED = Font(bold=True), Alignment(wrap_text=True, vertical="top")


def write(drawing: Drawing, folder: Path) -> None:
    result = drawing.result
    for name, workbook in result.workbooks.items():
        book = openpyxl.Workbook(write_only=True)
        _write_rows(book.create_sheet("Rows"), _rows_of(name, workbook, result))
        _write_notes(book.create_sheet("Notes"), workbook, result)
        book.properties.title, book.properties.creator = for_xml(workbook.title), "geokit"
        book.save(folder / f"{name}.xlsx")


def _rows_of(name: str, workbook: Workbook, result: Result) -> pd.DataFrame:
    table = result.tables.get(workbook.table)
    if table is None or workbook.column not in table:
        raise InputError(
            f'The workbook "{name}" needs a table "{workbook.table}" with a column '
            f'"{workbook.column}".'
        )
    return table[table[workbook.column] == workbook.value]


def _write_rows(sheet: Any, table: pd.DataFrame) -> None:
    for index, (header, column) in enumerate(table.items(), 1):
        longest = max(len(str(cell)) for cell in [header, *column])
        width = min(max(longest + 3, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    sheet.append(_cells(sheet, map(str, table.columns), font=_BOLD))
    for row in table.itertuples(index=False, name=None):
        sheet.append(_cells(sheet, row))


def _write_notes(sheet: Any, workbook: Workbook, result: Result) -> None:
    notes = {"Title": workbook.title, "Study": result.title} | workbook.notes
    notes["Software"] = f"geokit {result.version}, method {result.method}"
    sheet.column_dimensions["A"].width = min(max(map(len, notes)) + 3, _WIDEST)
    sheet.column_dimensions["B"].width = _NOTE_WIDTH
    for label, text in notes.items():
        sheet.append(
            _cells(sheet, [label], font=_BOLD, alignment=_WRAPPED)
            + _cells(sheet, [text], alignment=_WRAPPED)
        )


def _cells(sheet: Any, values: Iterable[Any], **look: Any) -> list[Any]:
    cells = []
    for value in values:
        if pd.isna(value) or value == "":
            cell = WriteOnlyCell(sheet)
        elif pd.api.types.is_number(value) and math.isfinite(value):
            cell = WriteOnlyCell(sheet, value)
        else:
            cell = WriteOnlyCell(sheet, for_xml(str(value)))
            cell.data_type = "s"  # Otherwise a user's text that begins with "=" is a formula.
        for name, style in look.items():
            setattr(cell, name, style)
        cells.append(cell)
    return cells
