"""The stations' own columns, as their lists have them, to be given back beside the results."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geokit.inputs.stations.lowered_cells import as_text, decimal_mark_of
from geokit.inputs.stations.station_list import StationList

# With a leading zero, or with more digits than a spreadsheet keeps, a cell is a code.
_WHOLE = r"-?(0|[1-9]\d{0,14})"


def listed_cells(lists: Sequence[StationList]) -> pd.DataFrame:
    """A row for each station. A column of plain numbers has numbers, and any other its text."""
    return pd.concat(map(_cells_of, lists), ignore_index=True)


def beside(table: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A table with the cells after it. A header that is taken gains "_original"."""
    table, cells = table.reset_index(drop=True), cells.reset_index(drop=True)
    taken, added = {name.casefold() for name in table}, {}
    for header, column in cells.items():
        name = str(header)
        if name in table and _as_objects(table[name]) == _as_objects(column):
            continue
        while name.casefold() in taken:
            name += "_original"
        taken.add(name.casefold())
        added[name] = column
    return pd.concat([table, pd.DataFrame(added, index=table.index)], axis=1)


def _as_objects(column: pd.Series) -> list[object]:
    return [None if pd.isna(cell) else cell for cell in column]


def _cells_of(listed: StationList) -> pd.DataFrame:
    reading = listed.reading
    assert reading is not None
    rows, mark = np.flatnonzero(~reading.is_faulty()), decimal_mark_of(reading)
    columns: dict[str, pd.Series] = {}
    for index, header in enumerate(reading.table.headers):
        own = reading.cells(index)
        cells = [as_text(own[row], mark) for row in rows]
        if header or any(cells):
            name = header or f"column_{index + 1}"
            columns[f"{name} {index + 1}" if name in columns else name] = _typed(cells, mark)
    return pd.DataFrame(columns, index=range(len(rows)))


def _typed(cells: list[str], mark: str) -> pd.Series:
    filled = [cell for cell in cells if cell]
    if filled and all(re.fullmatch(_WHOLE, cell) for cell in filled):
        return pd.Series([int(cell) if cell else None for cell in cells], dtype="Int64")
    if filled and all(re.fullmatch(rf"{_WHOLE}({re.escape(mark)}\d+)?", cell) for cell in filled):
        return pd.Series([float(cell.replace(mark, ".")) if cell else np.nan for cell in cells])
    return pd.Series(cells)
