"""Finds the minutes, seconds and hemisphere that belong to a column of degrees."""

import re
from collections.abc import Callable

import numpy as np

from geokit.inputs.tables.companions import attach_by_header, values_in
from geokit.inputs.tables.numbers import parse_numbers
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.vocabulary import ANGLE_PARTS, squash

PARTS = tuple(ANGLE_PARTS)
_AXES = ("latitude", "longitude")
_DEGREE_WORDS = "degrees degree degres deg dg dd d grados graus grad gr g 度"
# Short forms that are safe only beside the header of the degrees.
_MORE_WORDS = {"minutes": "mn mm mins", "seconds": "sc ss s secs", "hemisphere": "ref h eo ow"}
_SIDES = {
    "latitude": re.compile("[ns]|north|south|nord|norte|sud|sued|sur|[北南]纬?"),
    "longitude": re.compile("[ewo]|east|west|est|este|ost|ouest|oeste|[东西]经?"),
}
_SAYS_SIDE = re.compile("hemis|半球|^(ns|sn|ew|we|northsouth|southnorth|eastwest|westeast)$")
_BEARING = re.compile("se[ck]t(o|eu)r|azimut|扇区")
_NORTH_OR_EAST = re.compile("n.*|e.*|ost|[北东].?")
_UNLETTERED = re.compile(r"([\d\s.,:°'\"′″+−–-]|(?<=\d)[eE][+-])+")


def attach_angle_parts(reading: Reading) -> None:
    """By their headers, or else by their order. Any that is ambiguous stops the reading."""
    for axis in _AXES:
        _attach_named(reading, axis)
    for axis in _AXES:
        _attach_run(reading, axis)
    _check_numbers(reading)
    _settle_hemispheres(reading)
    _check_joint_hemispheres(reading)
    for axis in _AXES:
        side = f"{axis}_hemisphere"
        if reading.has(side) and _repeats_signs(reading, axis, reading.index(side)):
            reading.assign(side, None)


def _is_open(reading: Reading, axis: str, part: str) -> bool:
    name = f"{axis}_{part}"
    return not reading.has(name) and name not in reading.layout.columns


def _mostly(cells: list[str], fits: Callable[[str], object]) -> bool:
    """One slip in a column makes a bad row. It must not hide the whole column."""
    return bool(cells) and 2 * sum(bool(fits(cell)) for cell in cells) >= len(cells)


def _number(cell: str) -> float:
    return float(parse_numbers([cell.rstrip("′″")])[0])


def _is_integer(cell: str) -> bool:
    return _number(cell).is_integer() and abs(_number(cell)) <= 360


def _is_sixtieths(cell: str) -> bool:
    return 0 <= _number(cell) <= 60


def plain_part(cell: str) -> str:
    """A part of an angle without what a spreadsheet adds: "47" for "47.0", "0.5" for "5e-01"."""
    if re.fullmatch(r"-?\d+([.,]0*|([.,]\d+)?[eE][+-]?\d{1,2})", cell):
        return np.format_float_positional(_number(cell), trim="-")
    return cell


def _is_whole(reading: Reading, quantity: str) -> bool:
    return _mostly(values_in(reading, reading.index(quantity)), _is_integer)


def _is_unlettered(reading: Reading, axis: str) -> bool:
    return _mostly(values_in(reading, reading.index(axis)), _UNLETTERED.fullmatch)


def _repeats_signs(reading: Reading, axis: str, index: int) -> bool:
    """Whether a column of hemispheres says only what the angles' minus signs say already."""
    negative = [cell.startswith(("-", "−", "–")) for cell in reading.cells(reading.index(axis))]
    sides = [squash(cell) for cell in reading.cells(index)]
    return any(negative) and all(
        signed != bool(_NORTH_OR_EAST.fullmatch(side))
        for signed, side in zip(negative, sides, strict=True)
        if side
    )


def _sides_in(reading: Reading, index: int, axis: str) -> set[str]:
    """The hemispheres in a column, if that is what it holds."""
    cells = [squash(cell[:30]) for cell in values_in(reading, index)]
    return set(cells) if _mostly(cells, _SIDES[axis].fullmatch) else set()


def _attach_named(reading: Reading, axis: str) -> None:
    if len(reading.candidates(axis)) > 1:  # The choice among them comes first.
        return
    whole, unlettered = _is_whole(reading, axis), _is_unlettered(reading, axis)
    for part, possible, fits in (
        ("minutes", whole, _is_sixtieths),
        ("seconds", whole, _is_sixtieths),
        ("hemisphere", unlettered, lambda cell: _SIDES[axis].fullmatch(squash(cell))),
    ):
        name, words = f"{axis}_{part}", f"{ANGLE_PARTS[part]} {_MORE_WORDS[part]}".split()
        if possible or reading.has(name):
            attach_by_header(reading, axis, name, words, fits, _DEGREE_WORDS.split())


def _last_part(reading: Reading, axis: str) -> str:
    return next(x for x in (f"{axis}_seconds", f"{axis}_minutes", axis) if reading.has(x))


def _numbers_after(reading: Reading, axis: str) -> dict[str, int]:
    """The spare columns that follow an angle's last part, and could carry it on."""
    last = _last_part(reading, axis)
    parts = {axis: PARTS[:2], f"{axis}_minutes": PARTS[1:2]}.get(last, ())
    found, index, spare = {}, reading.index(last), reading.spare()
    for part in parts:
        if not (_is_open(reading, axis, part) and index + 1 in spare):
            break
        whole = _mostly(values_in(reading, index), _is_integer)
        if not (whole and _mostly(values_in(reading, index + 1), _is_sixtieths)):
            break
        found[f"{axis}_{part}"] = index = index + 1
    return found


def _attach_run(reading: Reading, axis: str) -> None:
    """Whole degrees, then numbers up to 60, then a hemisphere, can be nothing else."""
    numbers = _numbers_after(reading, axis)
    if numbers:
        end = max(numbers.values()) + 1
        is_side = reading.has(side := f"{axis}_hemisphere") and reading.index(side) == end
        if is_side or (end in reading.spare() and _sides_in(reading, end, axis)):
            for name, index in numbers.items():
                reading.assign(name, index)
            if _is_open(reading, axis, "hemisphere"):
                reading.assign(side, end)


def _check_numbers(reading: Reading) -> None:
    """Beside one angle alone, a column with a header is more likely a height than its minutes."""
    found = {axis: _numbers_after(reading, axis) for axis in _AXES}
    for axis, numbers in found.items():
        unheaded = any(not reading.table.headers[index] for index in numbers.values())
        if not (unheaded or all(found.values())):
            continue
        start = f"{reading.header(_last_part(reading, axis))} has whole numbers"
        if unheaded:
            names = " and ".join(f'"{name.replace("_", " ")}"' for name in numbers)
            advice = f"the next column has no header. Give each part one, such as {names}."
        else:
            keys = " and ".join(f"columns.{x} to {reading.quoted(at)}" for x, at in numbers.items())
            advice = (
                f"may go on in the next column: if so, set {keys}; if not, set "
                f'columns.{next(iter(numbers))} to "".'
            )
        reading.ambiguities.append(f"{start}, and {advice}")


def _settle_hemispheres(reading: Reading) -> None:
    """A lone column of "W" may be watts, and one of "N" may be "no". A pair is no chance."""
    axes = [x for x in _AXES if _is_open(reading, x, "hemisphere") and _is_unlettered(reading, x)]
    spare = reading.spare()
    found = {
        axis: {index: sides for index in spare if (sides := _sides_in(reading, index, axis))}
        for axis in axes
    }
    for step in (1, -1):
        beside = {
            axis: reading.index(_last_part(reading, axis) if step > 0 else axis) + step
            for axis in axes
        }
        if len(axes) == 2 and all(beside[axis] in found[axis] for axis in axes):
            for axis, index in beside.items():
                reading.assign(f"{axis}_hemisphere", index)
            return
    paired = all(found.get(axis) or reading.has(f"{axis}_hemisphere") for axis in _AXES)
    for axis in axes:
        after = reading.index(_last_part(reading, axis)) + 1
        for index, sides in found[axis].items():
            changes = not all(map(_NORTH_OR_EAST.fullmatch, sides))
            changes = changes and not _repeats_signs(reading, axis, index)
            header = squash(reading.table.headers[index])
            placed = paired or len(sides) > 1 or index == after
            if changes and (_SAYS_SIDE.search(header) or (placed and not _BEARING.search(header))):
                reading.ambiguities.append(
                    f"{reading.quoted(index)} may be the hemisphere of {reading.header(axis)}: set "
                    f'columns.{axis}_hemisphere to it, or to "" if it is not.'
                )


def _check_joint_hemispheres(reading: Reading) -> None:
    for index in reading.spare():
        cells = {squash(cell[:30]) for cell in values_in(reading, index)}
        if _SAYS_SIDE.search(squash(reading.table.headers[index])) and cells & {"nw", "se", "sw"}:
            reading.ambiguities.append(
                f"{reading.quoted(index)} holds both hemispheres. Split it into a column for each; "
                "or, if the angles have their signs already, list it in unread."
            )
