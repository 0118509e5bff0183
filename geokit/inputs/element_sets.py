"""Files of two-line element sets, as catalogues serve them and people save them."""

import os
import re
from datetime import datetime
from pathlib import Path

from sgp4.io import compute_checksum

from geokit.errors import InputError, blame
from geokit.inputs.text import read_text
from geokit.orbits import ElementSets

_DATA_LINE = re.compile(r"[12]\s+[\dA-Z]?\d{1,4}[A-Z]?\s.{35,}")
_ANGLE, _POWER = r"[\d ]{3}\.\d{4}", r"[ +-][\d ]{5}[ +-]\d"
_COLUMNS = {
    "1": re.compile(
        rf"1 .{{15}} \d\d[\d ]{{3}}\.\d{{8}} [ +0-]\.\d{{8}} {_POWER} {_POWER} . .{{4}}\d?"
    ),
    "2": re.compile(
        rf"2 .{{5}} {_ANGLE} {_ANGLE} [\d ]{{7}} {_ANGLE} {_ANGLE} [\d ]\d\.\d{{8}}.{{5}}\d?"
    ),
}


def read_element_sets(
    path: str | os.PathLike[str],
    *,
    start: datetime | None = None,
    ut1_minus_utc_s: float = 0.0,
) -> ElementSets:
    """The satellites of a TLE file, with or without names. The keywords are `ElementSets`'s."""
    text = read_text(Path(path))
    with blame(str(path)):
        return ElementSets(_sets(text), start=start, ut1_minus_utc_s=ut1_minus_utc_s)


def _sets(text: str) -> list[tuple[str, str, str]]:
    # Pasting from a web page leaves no-break spaces.
    stripped = enumerate(map(str.strip, text.replace("\xa0", " ").split("\n")), 1)
    lines = ((number, line) for number, line in stripped if line and not line.startswith("#"))
    sets: dict[str, tuple[str, str, str]] = {}
    name = ""
    for number, line in lines:
        if not _DATA_LINE.fullmatch(line):
            if name and sets:
                raise InputError(f'"{name[:40]}", before line {number}, has no elements.')
            name = line.removeprefix("0 ")
            continue
        first = _checked(number, line, "1")
        second = _checked(*next(lines, (number + 1, "")), "2")
        catalogue = first[2:7].strip()
        if second[2:7] != first[2:7]:
            raise InputError(f"line {number} and the next are of different satellites.")
        if catalogue in sets:
            raise InputError(
                f"line {number} gives satellite {catalogue} a second time, so it would be counted "
                "twice. Keep one set for each satellite."
            )
        sets[catalogue], name = (name or catalogue, first, second), ""
    if not sets:
        raise InputError("it has no two-line element sets. Save the orbits in the TLE format.")
    if name:
        raise InputError(f'it ends at "{name[:40]}", which has no elements. It may be cut short.')
    return list(sets.values())


def _checked(number: int, line: str, which: str) -> str:
    if not (line.isascii() and _COLUMNS[which].fullmatch(line)):
        raise InputError(
            f"line {number} should be line {which} of an element set, 69 characters in fixed "
            "columns. Save the file again, with its spaces as they were."
        )
    if line[68:] and int(line[68]) != compute_checksum(line):
        raise InputError(f"line {number} fails its checksum, so a digit in it is wrong.")
    return line
