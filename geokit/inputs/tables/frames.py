"""Lays a DataFrame out as the rows of a file, so that one reader serves both."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from geokit.antennas import Pattern
from geokit.inputs.files.limits import require_extent
from geokit.inputs.tables.numbers import cell_text

FRAME_ORIGIN = "The DataFrame"


@dataclass(frozen=True)
class FrameContent:
    """A DataFrame in place of a file. Its rows are numbered as in a CSV file: the header is row 1.

    An index with a name counts as a column. A number is exact, whatever the decimal mark.
    """

    frame: pd.DataFrame
    origin: str = FRAME_ORIGIN
    sheet = None

    def rows(self) -> list[tuple[int, list[str]]]:
        """Each row that is not blank, with its number."""
        frame = self.with_index()
        require_extent(self.origin, *frame.shape)
        levels = range(frame.columns.nlevels)
        headers = [_texts(frame.columns.get_level_values(level)) for level in levels]
        columns = [_texts(column) for _, column in frame.items()]
        rows = [*headers, *map(list, zip(*columns, strict=True))]
        return [(line, row) for line, row in enumerate(rows, 1) if any(row)]

    def patterns(self, lines: list[int]) -> dict[int, Any]:
        """These rows of each column that holds antenna patterns, which text cannot stand for."""
        frame = self.with_index()
        rows = [line - 1 - frame.columns.nlevels for line in lines]
        return {
            index: column.array.take(rows)
            for index, (_, column) in enumerate(frame.items())
            if column.dtype == object and any(isinstance(cell, Pattern | dict) for cell in column)
        }

    def with_index(self) -> pd.DataFrame:
        named = [level for level, name in enumerate(self.frame.index.names) if name is not None]
        # `set_index(drop=False)` leaves the column in place too.
        apart = [level for level in named if self.frame.index.names[level] not in self.frame]
        return self.frame.reset_index(level=apart) if apart else self.frame


def _texts(cells: "pd.Series[Any] | pd.Index[Any]") -> list[str]:
    pairs = zip(cells.array, cells.isna(), strict=True)
    return ["" if blank else cell_text(cell) for cell, blank in pairs]
