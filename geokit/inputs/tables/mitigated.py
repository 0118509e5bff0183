"""Knows a mitigated station list, so that it can replace its original with no other change."""

import re
from codecs import BOM_UTF8
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from geokit.inputs.files.archives import find_content
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.table import Table, find_table
from geokit.result import Notice

REDUCTION, STATUS = "aggregate_reduction_db", "mitigation"
# The status of a row that was a bad row in the original.
NOT_READ = "not read"
# These columns hold the positions of a list that was a map file.
POSITIONS = {"latitude": "mitigated_latitude", "longitude": "mitigated_longitude"}
_OTHER_POSITIONS = ("position", "easting", "northing", "datum")
_GUARD = re.compile(r"^'(?= *[-=+@\t\r])")
_HEADER = re.compile(rf'\b{REDUCTION}[ "]*[,;\t|][ "]*{STATUS}\b'.encode())


def is_mitigated(source: Path | pd.DataFrame) -> bool:
    if isinstance(source, pd.DataFrame):
        return REDUCTION in source.columns and STATUS in source.columns
    if source.suffix.lower() == ".csv":
        with suppress(OSError), source.open("rb") as file:  # The reader words any such error.
            return bool(_HEADER.search(file.read(100_000)))
    return False


def read_mitigated(source: Path | pd.DataFrame, layout: Layout) -> tuple[Table, Layout]:
    """Its table, and the settings without those that describe only the original's file."""
    content = FrameContent(source) if isinstance(source, pd.DataFrame) else find_content(source)
    data = b"" if isinstance(content, FrameContent) else content.read()
    is_utf8 = data.isascii() or data.startswith(BOM_UTF8)  # As it was written.
    table = find_table(
        content, lambda row: STATUS in row, STATUS, encoding=None if is_utf8 else layout.encoding
    )
    status, warnings = table.headers.index(STATUS), list(table.warnings)
    faults = {
        index: f'is marked "{NOT_READ}", as it was a bad row (correct it, and clear that cell)'
        for index, row in enumerate(table.rows)
        if row[status] == NOT_READ
    }
    if layout.join_on:
        words = "A mitigated list already has the columns of its second table, so none is joined."
        warnings.append(Notice("mitigated-list-not-joined", words, for_operator=True))
    layout = replace(layout, join=None, join_on=None, join_sheet=None)
    if POSITIONS["latitude"] in table.headers:
        columns = {**layout.columns, **dict.fromkeys(_OTHER_POSITIONS, ""), **POSITIONS}
        units = {**layout.units, **dict.fromkeys(POSITIONS, "deg")}
        layout = replace(layout, columns=columns, units=units, crs=None, axis_order=None)
    return replace(
        table,
        headers=list(map(_unguarded, table.headers)),
        rows=[list(map(_unguarded, row)) for row in table.rows],
        faults={**table.faults, **faults},
        warnings=warnings,
    ), layout


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running text as a formula."""
    return _GUARD.sub("", cell) if cell[:1] == "'" else cell
