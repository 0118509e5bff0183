"""Each table as CSV."""

import re
from pathlib import Path

import pandas as pd

from geokit.export.drawing import Drawing

_FORMULA = re.compile(r" *[-=+@\t\r]")
LOOKS_ESCAPED = re.compile(f"'{_FORMULA.pattern}")


def write(drawing: Drawing, folder: Path) -> None:
    for name, table in drawing.result.tables.items():
        write_table(table, folder / f"{name}.csv")


def write_table(table: pd.DataFrame, path: Path) -> None:
    safe = table.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_as_text)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel reads UTF-8 only after a byte-order mark, which other readers may trip on.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
