"""Some rows of a result's table, to be sent to one recipient."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_LONGEST_NAME = 60


@dataclass(frozen=True, kw_only=True)
class Workbook:
    """A spreadsheet of the rows of one of a result's tables that have one value in a column.

    Attributes:
        table: The table's key in `Result.tables`.
        notes: Text by label, for a reader who has no other file of the result.
    """

    title: str
    table: str
    column: str
    value: str
    notes: dict[str, str]


def workbook_names(prefix: str, values: Iterable[str]) -> list[str]:
    """A key for each value, which can name a file on any system. No two are alike."""
    names: dict[str, str] = {}
    for value in values:
        words = re.sub(r"[\W_]+", "_", value)[:_LONGEST_NAME].strip("_")
        name = stem = f"{prefix}_{words}".rstrip("_")
        number = 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}_{number}"
        names[name.casefold()] = name
    return list(names.values())
