"""Chooses rows of a table by what their cells hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from geokit.errors import InputError, suggest
from geokit.inputs.tables.reading import require_header
from geokit.inputs.tables.table import Table

_MOST_CHOICES = 60


def select_rows(table: Table, where: Mapping[str, Sequence[str]]) -> tuple[Table, list[int], str]:
    """The rows that hold one of its values under each header; their indices; and that in words."""
    picked, told = list(range(len(table.rows))), []
    for header, values in where.items():
        index = require_header(table, header, "where")
        cells = [row[index].casefold() for row in table.rows]
        wanted, held = {value.casefold() for value in values}, set(cells)
        for value in values:
            if value.casefold() not in held:  # A slip would lose its stations unseen.
                known = sorted({row[index] for row in table.rows} - {""})
                hint = f" {suggest(value, known)}" if 0 < len(known) <= _MOST_CHOICES else ""
                raise InputError(
                    f'{table.origin}: no row has "{value}" under "{header}", which where asks for.'
                    + hint
                )
        # The cells of a broken row are out of place, so it may be one of those wanted.
        picked = [row for row in picked if cells[row] in wanted or row in table.faults]
        told.append(f'"{table.headers[index]}" is {" or ".join(values)}')
    if not picked:
        raise InputError(f"{table.origin} has no row where {' and '.join(told)}.")
    chosen = replace(
        table,
        rows=[table.rows[row] for row in picked],
        lines=[table.lines[row] for row in picked],
        faults={new: table.faults[row] for new, row in enumerate(picked) if row in table.faults},
        values={column: own.take(picked) for column, own in table.values.items()},
    )
    share = f"{len(picked):,} of {len(table.rows):,} rows"
    return chosen, picked, f"{share}, where {' and '.join(told)}"
