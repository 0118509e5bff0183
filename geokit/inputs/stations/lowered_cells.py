"""Lowers the powers in a station list's own cells, in their own units and decimal mark."""

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.inputs.stations.quantities import split_units
from geokit.inputs.tables.numbers import Exact, ambiguous_numbers, decimal_marks
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.vocabulary import POWERS


def decimal_mark_of(reading: Reading) -> str:
    cells = (row[index] for row in reading.table.rows[:5000] for index in reading.used)
    return reading.layout.decimal_mark or ("," if decimal_marks(cells) == {","} else ".")


def lower_powers(
    reading: Reading, reduction_db: Floats, mark: str
) -> tuple[dict[int, list[str]], Booleans]:
    """The new cells of each column of powers, by its index; and the rows that have a power."""
    columns, has_power = {}, np.zeros(reading.count, bool)
    for quantity in filter(reading.has, POWERS):
        index = reading.index(quantity)
        is_read, cells = index in reading.used, reading.cells(index)
        numbers, units = split_units(reading, quantity, "eirp_dbw")
        values = reading.numbers(numbers, reading.header(quantity))
        known = ~np.isnan(values) & np.array([unit is not None for unit in units])
        for row in np.flatnonzero(known & (reduction_db > 0)).tolist():
            if str(units[row]).startswith("dB"):
                lowered = round(values[row] - reduction_db[row], 6)
            else:
                lowered = float(f"{values[row] * 10 ** (-reduction_db[row] / 10):.5g}")
            own_unit = cells[row].removeprefix(numbers[row])
            cells[row] = number_text(lowered, mark) + own_unit
        columns[index] = cells
        has_power |= known & is_read
    return columns, has_power


def number_text(value: float, mark: str) -> str:
    text = np.format_float_positional(value + 0.0, trim="-")
    # A fourth decimal shows that the mark does not group thousands.
    return (f"{text}0" if ambiguous_numbers([text]) else text).replace(".", mark)


def as_text(cell: str, mark: str) -> str:
    """A workbook's number needs the list's decimal mark once it is text."""
    is_decimal = isinstance(cell, Exact) and mark == "," and "." in cell
    return number_text(float(cell), mark) if is_decimal else str(cell)
