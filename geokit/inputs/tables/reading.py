"""One pass over a table: which column holds what, and everything that is wrong or ambiguous."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, suggest
from geokit.inputs.tables.headless import position_of
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.numbers import ambiguous_numbers, decimal_marks, parse_numbers
from geokit.inputs.tables.sources import ColumnSource, SourceKind, describe_sources
from geokit.inputs.tables.table import Table
from geokit.inputs.tables.vocabulary import (
    Meaning,
    hemisphere_in_header,
    meaning_of,
    squash,
    unit_in_header,
)
from geokit.result import Notice

BLANKS = frozenset(
    ["", "-", "--", "–", "—", "n/a", "n/s", "na", "n.a.", "nan", "null", "none", "unknown", "无"]
)
_NOT_NUMBERS = ("name", "preset", "mmsi", "station_kind", "maritime_channel", "channel")
# Without these there is no station, so one that only the other end of a link has is ambiguous.
_ANGLES = ("latitude", "longitude")
_VITAL = ("latitude", "longitude", "position", "easting", "northing", "height", "frequency")
_MOST_ROWS_EXPLAINED = 20
_MOST_ROWS_LISTED = 200


def header_index(headers: Sequence[str], name: str) -> list[int]:
    """Where a header is: as typed or, failing that, in any case and spacing."""
    exact = [index for index, header in enumerate(headers) if header == name.strip()]
    key = squash(name)
    return exact or [index for index, header in enumerate(headers) if key and squash(header) == key]


def _find_columns(table: Table, name: str) -> list[int]:
    index = position_of(name) if table.by_position else None
    if index is not None and index < len(table.headers):
        return [index]
    return header_index(table.headers, name)


def require_header(table: Table, name: str, setting: str) -> int:
    found = _find_columns(table, name)
    if len(found) != 1:
        advice = "Rename one." if found else suggest(name, filter(None, table.headers))
        raise InputError(
            f'{table.origin} has {len(found) or "no"} columns "{name}", which {setting} names. '
            f"{advice}"
        )
    return found[0]


def list_rows(numbers: Iterable[int]) -> str:
    """Such as "rows 2, 5, 9"."""
    rows = list(dict.fromkeys(numbers))
    more = f" and {len(rows) - _MOST_ROWS_LISTED:,} more" if len(rows) > _MOST_ROWS_LISTED else ""
    noun = "rows" if len(rows) > 1 else "row"
    return f"{noun} {', '.join(map(str, rows[:_MOST_ROWS_LISTED]))}{more}"


class Reading:
    """One pass over a table, with all that is ambiguous or wrong in it.

    Ambiguities are about whole columns, and a setting decides each. Faults are in single rows.
    """

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout, self.count = table, layout, len(table.rows)
        self.sources: dict[str, list[ColumnSource]] = {}
        """Where each column's values come from, in the order in which they fill it."""
        self.has_shapes = False
        """Whether the positions are a map file's shapes, and in no column."""
        self.warnings = list(table.warnings)
        self.assumptions: list[Notice] = []
        self.ambiguities: list[str] = []
        self.unread = {require_header(table, header, "unread") for header in layout.unread}
        self.used = set(self.unread)
        self.displaced: set[int] = set()
        """Columns that a setting overrules, which must not keep a name that a method reads."""
        self._faults = defaultdict(list, {row: [text] for row, text in table.faults.items()})
        self._columns: dict[str, list[tuple[int, Meaning]]] = defaultdict(list)
        further = layout.further_columns.values()
        named = {index for header in further for index in _find_columns(table, header)}
        for quantity, header in layout.columns.items():
            if header:
                index = require_header(table, header, f"columns.{quantity}")
                own = meaning_of(table.headers[index]) or Meaning(quantity)
                unit = own.unit or unit_in_header(table.headers[index], quantity)
                own = replace(own, quantity=quantity, unit=unit, role=None)
                if quantity in _ANGLES and not (own.hemisphere or self._all_negative(index)):
                    own = replace(own, hemisphere=hemisphere_in_header(table.headers[index]))
                self._columns[quantity] = [(index, own)]
                named.add(index)
        self.named = named
        """The columns that a setting names."""
        if both := sorted(named & self.unread):
            raise InputError(
                f'"{table.headers[both[0]]}" is in both columns and unread. Remove it from one.'
            )
        for index, header in enumerate(table.headers):
            meaning = None if index in self.unread else meaning_of(header)
            if meaning and meaning.quantity not in layout.columns and index not in named:
                self._columns[meaning.quantity].append((index, meaning))
        self.role = layout.role or "transmitter"
        self.other_end: dict[int, str] = {}
        """The quantity of each column that was passed over for being the other role's."""
        for quantity in self._columns:
            self._keep_own_end(quantity)

    def _all_negative(self, index: int) -> bool:
        return all(cell[:1] in "-−–" or cell.lower() in BLANKS for cell in self.cells(index))

    def _keep_own_end(self, quantity: str) -> None:
        """A header that names the list's role comes first, and then one that names none."""
        found = self._columns[quantity]
        own = [each for each in found if each[1].role == self.role]
        plain = [each for each in found if not each[1].role]
        self._columns[quantity] = own or plain or (found if quantity in _VITAL else [])
        if own or plain:
            others = (index for index, meaning in found if meaning.role not in (None, self.role))
            self.other_end |= dict.fromkeys(others, quantity)

    def has(self, quantity: str) -> bool:
        return bool(self._columns.get(quantity))

    def candidates(self, quantity: str) -> list[tuple[int, Meaning]]:
        return self._columns[quantity]

    def assign(self, quantity: str, index: int | None) -> None:
        """Give a quantity its column, or none, whatever the headers say."""
        self._columns[quantity] = [] if index is None else [(index, Meaning(quantity))]

    def spare(self) -> list[int]:
        """The columns that hold no quantity, and that no setting names."""
        held = {index for found in self._columns.values() for index, _ in found}
        held |= self.named | self.unread | self.other_end.keys()
        return [index for index in range(len(self.table.headers)) if index not in held]

    def _column(self, quantity: str) -> tuple[int, Meaning]:
        return min(self._columns[quantity], key=lambda column: column[1].rank)

    def index(self, quantity: str) -> int:
        return self._column(quantity)[0]

    def meaning(self, quantity: str) -> Meaning:
        return self._column(quantity)[1]

    def header(self, quantity: str) -> str:
        """In quotes, for messages."""
        return self.quoted(self.index(quantity))

    def quoted(self, index: int) -> str:
        header = (self.table.titles or self.table.headers)[index]
        return f'"{header}"' if header else f"column {index + 1}"

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.table.rows]

    def take(self, quantity: str) -> list[str]:
        """A quantity's cells. Its column is then not carried through."""
        rivals = [self.quoted(index) for index, _ in self._columns[quantity]]
        if len(rivals) > 1 and quantity != "name":
            self.ambiguities.append(
                f"{' and '.join(rivals)} could each be the {quantity}: set columns.{quantity} to "
                "one, or rename the other."
            )
        if (role := self.meaning(quantity).role) not in (None, self.role):
            self.ambiguities.append(
                f"{self.header(quantity)} is a {role}'s, and the list is read as {self.role}s: "
                f"set columns.{quantity} to it if it holds for them too, or else to another column "
                'or "".'
            )
        self.used.add(self.index(quantity))
        return self.cells(self.index(quantity))

    def words(self, quantity: str) -> list[str]:
        """As `take`, with "" for every kind of blank, and throughout if there is no such column."""
        cells = self.take(quantity) if self.has(quantity) else [""] * self.count
        return ["" if cell.lower() in BLANKS else str(cell) for cell in cells]

    def add_source(self, column: str, source: ColumnSource) -> None:
        """Add to where a column's values come from."""
        sources = self.sources.setdefault(column, [])
        if source not in sources:
            sources.append(source)

    def explain(self, column: str, words: str, kind: SourceKind = "column") -> None:
        """`add_source`, for a source that is not a default."""
        self.add_source(column, ColumnSource(kind, words))

    def qualify(self, column: str, words: str) -> None:
        """Say more about a column's latest source."""
        latest = self.sources[column][-1]
        self.sources[column][-1] = replace(latest, words=f"{latest.words}, {words}")

    def describe(self, column: str) -> str:
        return describe_sources(self.sources[column])

    def assume(self, notice: Notice) -> None:
        if notice not in self.assumptions:
            self.assumptions.append(notice)

    def numbers(self, cells: Sequence[str], header: str) -> Floats:
        """The cells' numbers. They are ambiguous if they depend on a decimal mark not shown."""
        mark = self.layout.decimal_mark
        if mark is None and (ambiguous := ambiguous_numbers(set(cells))):
            own = decimal_marks(cells)
            commas = any("," in cell for cell in ambiguous)
            points = any("," not in cell for cell in ambiguous)
            marks = own or self._marks
            if not marks and not commas and self._has_comma_in_degrees:
                marks = {","}
            if marks == {","} and not points:
                mark = ","
            elif (own == {"."} and commas) or ("," not in marks and not commas):
                mark = "."
            else:
                self.ambiguities.append(
                    f'{header} has "{min(ambiguous)}", which depends on the decimal mark: set '
                    'decimal_mark to "." or ",".'
                )
        return parse_numbers(cells, decimal_mark=mark)

    @cached_property
    def _has_comma_in_degrees(self) -> bool:
        """A latitude of "53,259" shows a decimal comma, though the number alone does not."""
        found = [*self._columns.get("latitude", ()), *self._columns.get("longitude", ())]
        cells = (row[index] for row in self.table.rows[:5000] for index, _ in found)
        return any("," in cell for cell in ambiguous_numbers(cells))

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks in all the columns that are known to hold numbers."""
        known = [found for quantity, found in self._columns.items() if quantity not in _NOT_NUMBERS]
        indices = [index for found in known for index, _ in found]
        cells = (row[index] for row in self.table.rows[:5000] for index in indices)
        return decimal_marks(
            cell if cell[-1:].isdigit() else re.sub(r"[^\d.,]+$", "", cell) for cell in cells
        )

    def fault(self, row: int, text: str) -> None:
        if row in self.table.faults:  # Its cells are out of place, so all of them are wrong.
            return
        if text not in self._faults[row]:
            self._faults[row].append(text)

    def refuse(self, wrong: Booleans, quantity: str, reason: str) -> None:
        header, index = self.header(quantity), self.index(quantity)
        for row in np.flatnonzero(wrong).tolist():
            self.fault(
                row, f'has "{self.table.rows[row][index][:60]}" under {header}, which {reason}'
            )

    def is_faulty(self) -> Booleans:
        return np.isin(np.arange(self.count), list(self._faults))

    def rows(self, chosen: Booleans) -> str:
        return list_rows(self.table.lines[row] for row in np.flatnonzero(chosen))

    def warn(self, notice: Notice) -> None:
        self.warnings.append(notice.about(self.table.origin))

    def carried(self, reserved: Iterable[str]) -> pd.DataFrame:
        """The columns that were not used, under names that clash with none of `reserved`."""
        taken, columns = {name.casefold() for name in reserved}, {}
        for index, header in enumerate(self.table.headers):
            if index in self.used or not (any(cells := self.cells(index)) or header):
                continue
            name = header or f"column_{index + 1}"
            if index in self.displaced:
                name += "_original"
            while name.casefold() in taken:
                name += "_original"
            taken.add(name.casefold())
            own = self.table.values.get(index)
            columns[name] = list(map(str, cells)) if own is None else own
        return pd.DataFrame(columns, index=range(self.count))

    def _label(self, row: int) -> str:
        """Such as "row 3 (Bravo)". The cells of a broken row are out of place."""
        named = self.has("name") and row not in self.table.faults
        name = " ".join(self.table.rows[row][self.index("name")].split())[:60] if named else ""
        return f"row {self.table.lines[row]}" + (f" ({name})" if name else "")

    def finish(self, *, offer_skipping: bool = False) -> Booleans:
        """The rows to keep, or one error that has every ambiguity or else every bad row."""
        origin, keep = self.table.origin, ~self.is_faulty()
        if self.ambiguities:
            raise InputError(f"{origin}: {' '.join(dict.fromkeys(self.ambiguities))}")
        if keep.all():
            return keep
        bad = sorted(self._faults)
        told = "; ".join(
            f"{self._label(row)} {', and '.join(self._faults[row])}"
            for row in bad[:_MOST_ROWS_EXPLAINED]
        )
        if rest := bad[_MOST_ROWS_EXPLAINED:]:
            told += f"; also {list_rows(self.table.lines[row] for row in rest)}"
        share = f"{len(bad):,} of {self.count:,} rows"
        if not (self.layout.skip_bad_rows and keep.any()):
            advice = " Correct them." if keep.any() else ""
            if advice and offer_skipping:
                advice += " Or set skip_bad_rows to leave them out: no answer then covers them."
            raise InputError(f"{origin}: {share} cannot be used: {told}.{advice}")
        self.warn(
            Notice("bad-rows-skipped", f"{share} were left out, and are not assessed: {told}.")
        )
        return keep
