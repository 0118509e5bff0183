"""A list of stations as columns of numbers and of text."""

import re
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.numbers import Exact, cell_text
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.table import Table
from geokit.inputs.tables.vocabulary import as_key

# A degree of latitude is never shorter than this.
_DEGREE_M = 110_000.0


class Columns:
    """A list of stations, by column.

    `frame` has the standard columns; `stations[column]` gives any one as numbers.
    """

    def __init__(self, frame: gpd.GeoDataFrame, decimal_mark: str | None = None) -> None:
        self.frame = frame.reset_index(drop=True)
        names = self.frame["name"].astype(str)
        self.listed_names = names.to_numpy(object)
        # A remedy must say which of a site's sectors or channels it means.
        numbered = names + [f" (no. {row + 1})" for row in range(len(names))]
        self.names = names.mask(names.duplicated(keep=False), numbered).to_numpy(object)
        self.longitude, self.latitude = shapely.get_coordinates(self.frame.geometry.to_numpy()).T
        self._decimal_mark = decimal_mark
        self._columns: dict[str, Floats] = {}

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> Floats:
        """NaN for a blank cell, or where the list has no such column."""
        if column not in self._columns and (ready := self._as_numbers(column)) is not None:
            self._columns[column] = ready
        if column not in self._columns:
            cells = self.text(column)
            reading = Reading(Table("", [], [], []), Layout(decimal_mark=self._decimal_mark))
            numbers = reading.numbers(cells, column)
            if reading.ambiguities:
                raise InputError(reading.ambiguities[0])
            if (wrong := np.isnan(numbers) & (np.array(cells) != "")).any():
                row = wrong.argmax()
                raise InputError(f'{self.names[row]} has {column} "{cells[row]}"; give a number.')
            self._columns[column] = numbers
        return self._columns[column]

    def _as_numbers(self, column: str) -> Floats | None:
        """A column that needs no parsing, which for a large register takes seconds."""
        if column not in map(as_key, self.frame.columns):
            return np.full(len(self), np.nan)
        if column in self.frame and self.frame[column].dtype == np.float64:
            numbers = self.frame[column].to_numpy(copy=True)
            return None if np.isinf(numbers).any() else numbers
        return None

    def plane(self, row: int) -> Plane:
        return Plane(latitude=float(self.latitude[row]), longitude=float(self.longitude[row]))

    def rows_near(self, others: "Columns", row: int, within_m: float) -> Integers:
        """Those that are nearer than a distance to one row of another list."""
        rows = np.flatnonzero(np.abs(self.latitude - others.latitude[row]) < within_m / _DEGREE_M)
        distance_m = others.plane(row).sight(self.longitude[rows], self.latitude[rows])[1]
        return rows[distance_m < within_m]

    def text(self, *columns: str) -> list[str]:
        """The first of some columns that the list has, whatever its header's case and spacing."""
        for header in sorted(self.frame.columns, key=lambda header: header not in columns):
            if as_key(header) in columns:
                cells = zip(self.frame[header], self.frame[header].isna().tolist(), strict=True)
                return ["" if is_blank else _as_text(cell) for cell, is_blank in cells]
        return [""] * len(self)

    def unread(self, likeness: str, read: Sequence[str]) -> list[str]:
        """The headers that match a regular expression, and yet are none of those that are read."""
        keys = {str(header): as_key(header) for header in self.frame.columns}
        return [each for each, key in keys.items() if re.search(likeness, key) and key not in read]


def _as_text(cell: object) -> str:
    return cell if isinstance(cell, Exact) else cell_text(cell)
