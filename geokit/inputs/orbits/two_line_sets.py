"""Files of two-line element sets (TLE), as catalogues serve them and people save them."""

import re

from sgp4.io import compute_checksum

from geokit.errors import InputError

_DATA_LINE = re.compile(r"[12]\s+[\dA-Z]?\d{1,4}[A-Z]?\s.{35,}")
# An epoch or a mean motion shows that a line is no title, even if its start is lost.
_DAMAGED_LINE = re.compile(r"\s\d+\.\d{8}")
_ANGLE, _POWER = r"[\d ]{3}\.\d{4}", r"[ +-][\d ]{5}[ +-]\d"
_COLUMNS = {
    "1": re.compile(
        rf"1 .{{15}} \d\d[\d ]{{3}}\.\d{{8}} [ +0-]\.\d{{8}} {_POWER} {_POWER} . .{{4}}\d?"
    ),
    "2": re.compile(
        rf"2 .{{5}} {_ANGLE} {_ANGLE} [\d ]{{7}} {_ANGLE} {_ANGLE} [\d ]\d\.\d{{8}}.{{5}}\d?"
    ),
}


def read_two_line_sets(text: str) -> list[tuple[str, tuple[str, str, str]]]:
    """Each set's name and lines, after where it is in the text."""
    # Pasting from a web page leaves no-break spaces.
    stripped = enumerate(map(str.strip, text.replace("\xa0", " ").split("\n")), 1)
    lines = ((number, line) for number, line in stripped if line and not line.startswith("#"))
    sets: list[tuple[str, tuple[str, str, str]]] = []
    name = ""
    for number, line in lines:
        if not (_DATA_LINE.fullmatch(line) or _DAMAGED_LINE.search(line)):
            if name and sets:
                raise InputError(f'"{name[:40]}", before line {number}, has no elements.')
            name = line.removeprefix("0 ")
            continue
        first = _checked(number, line, "1")
        second = _checked(*next(lines, (number + 1, "")), "2")
        catalogue = first[2:7].strip()
        if second[2:7] != first[2:7]:
            raise InputError(f"line {number} and the next are of different satellites.")
        if first[62] == "4":
            raise InputError(
                f"line {number} has ephemeris type 4, for SGP4-XP. Get a set made for SGP4."
            )
        sets.append((f"line {number}", (name or catalogue, first, second)))
        name = ""
    if name and sets:
        raise InputError(f'it ends at "{name[:40]}", which has no elements. It may be cut short.')
    return sets


def _checked(number: int, line: str, which: str) -> str:
    if not (line.isascii() and _COLUMNS[which].fullmatch(line)):
        raise InputError(
            f"line {number} should be line {which} of an element set, 69 characters in fixed "
            "columns. Use the file as it was downloaded, with all its spaces."
        )
    if len(line) > 68 and int(line[68]) != compute_checksum(line):
        raise InputError(
            f"line {number} fails its checksum, so a digit in it is wrong. Download it again."
        )
    return line
