"""Finds the columns that say how another is meant: its unit, kind of power or height reference.

A companion is known by a header that is its column's with one word more, or by what it holds.
"""

import re
from collections.abc import Callable, Iterable
from itertools import islice

from geokit.inputs.tables.hints import may_hold
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.vocabulary import (
    POWERS,
    UNITS,
    above_ground,
    above_sea,
    height_reference,
    is_density,
    power_kind,
    squash,
    unit_named,
    without_role,
)

_UNIT_WORDS = ("unit", "units", "uom", "unite", "einheit", "unidad", "unidades", "unidade", "单位")
_KIND_WORDS = ("type", "kind", "code", "ref", "reference", "typ", "art", "tipo", "类型")
_REFERENCE_WORDS = (*_KIND_WORDS, "datum", "mode", "bezug", "referencia", "基准")
_VALUE_WORDS = ("value", "val", "valeur", "wert", "valor", "值")
_CLEAR_KIND = re.compile("eirp|erp|pire|conducted|等效全向辐射功率|有效辐射功率")
_GROUND = re.compile("ground|terrain|altitud|siteelevation|siteheight|gelande|海拔")
_SAMPLE = 500
_EDGES = ("lower_frequency", "upper_frequency")
_NO_UNIT_COLUMN = ("latitude", "longitude", "position", "easting", "northing", "pattern")


def _less_one(key: str, words: Iterable[str]) -> set[str]:
    """What is left of a header when any one of the words is taken out."""
    return {
        key[: found.start()] + key[found.end() :]
        for word in words
        for found in re.finditer(word, key)
    }


def is_companion(header: str, of: str, words: Iterable[str], in_place_of: Iterable[str]) -> bool:
    """Such as "ERP unit" of "ERP (W)", or "POS_MN_LAT" of "POS_DG_LAT"."""
    stems = {squash(of), squash(re.sub(r"[(\[].*", "", of))}
    stems |= {less for stem in stems for less in _less_one(stem, in_place_of)}
    return bool((stems - {""}) & _less_one(squash(header[:200]), words))


def values_in(reading: Reading, index: int) -> list[str]:
    """A column's first filled cells, to tell what it holds. A broken row's are out of place."""
    rows, broken = reading.table.rows, reading.table.faults
    cells = (row[index] for place, row in enumerate(rows) if row[index] and place not in broken)
    return list(islice((cell for cell in cells if cell.lower() not in BLANKS), _SAMPLE))


def attach_by_header(
    reading: Reading,
    quantity: str,
    companion: str,
    words: Iterable[str],
    fits: Callable[[str], object],
    in_place_of: Iterable[str] = _VALUE_WORDS,
) -> None:
    """Give a quantity the companion that is named after its column, and no other column's.

    Some cell of the companion must be one that `fits`.
    """
    if companion in reading.layout.columns:
        return
    headers, own = reading.table.headers, reading.index(quantity)
    free = set(range(len(headers))) - reading.named - reading.unread - {own}
    found = [
        index
        for index in sorted(free)
        if is_companion(headers[index], headers[own], words, in_place_of)
        and any(map(fits, values_in(reading, index)))
    ]
    if len(found) == 1:
        reading.assign(companion, found[0])
    elif found:
        reading.ambiguities.append(
            f"{' and '.join(map(reading.quoted, found))} could each belong to "
            f"{reading.quoted(own)}: set columns.{companion} to one."
        )
    elif reading.has(companion) and quantity in reading.layout.columns:
        theirs = reading.index(companion)
        others = (header for index, header in enumerate(headers) if index not in (own, theirs))
        if any(is_companion(headers[theirs], each, words, in_place_of) for each in others):
            reading.assign(companion, None)


def attach_companions(reading: Reading) -> None:
    for quantity in UNITS:
        if reading.has(quantity) and quantity not in _NO_UNIT_COLUMN:
            _attach_unit(reading, quantity)
    _attach_power_kinds(reading)
    if reading.has("height"):
        _attach_height_reference(reading)


def _next_after(reading: Reading, quantity: str) -> int:
    """The place after a quantity's column, or after its unit if that comes first."""
    index, unit = reading.index(quantity) + 1, f"{quantity}_unit"
    return index + 1 if reading.has(unit) and reading.index(unit) == index else index


def _attach_height_reference(reading: Reading) -> None:
    companion = "height_reference"
    if companion in reading.layout.columns:
        return
    attach_by_header(reading, "height", companion, _REFERENCE_WORDS, height_reference)
    own = reading.table.headers[reading.index("height")]
    says_ground = above_ground(own) and not above_sea(own)
    if not reading.has(companion):
        _find_reference_by_cells(reading, says_ground)
    if reading.has(companion):
        index = reading.index(companion)
        held = _references_in(reading, index)
        if "sea" in held and (says_ground or _may_be_ground_datum(reading, index, own)):
            _check_height_reference(reading, index)


def _references_in(reading: Reading, index: int) -> list[str | None]:
    return [height_reference(cell) for cell in values_in(reading, index)]


def _find_reference_by_cells(reading: Reading, says_ground: bool) -> None:
    for index in reading.spare():
        held = _references_in(reading, index)
        if "sea" not in held or 2 * held.count(None) > len(held):
            continue
        if says_ground and "ground" not in held:
            continue
        if index == _next_after(reading, "height"):
            reading.assign("height_reference", index)
        elif "ground" in held or above_ground(reading.table.headers[index]):
            _check_height_reference(reading, index)


def _may_be_ground_datum(reading: Reading, index: int, height_header: str) -> bool:
    """A datum that is sea level in every row is as likely to be that of the ground's height."""
    headers = reading.table.headers
    if "ground" in _references_in(reading, index):
        return False
    if is_companion(headers[index], height_header, _REFERENCE_WORDS, _VALUE_WORDS):
        return False
    return "altitude_m" in reading.layout.further_columns or any(
        _GROUND.search(squash(headers[each])) for each in reading.spare()
    )


def _check_height_reference(reading: Reading, index: int) -> None:
    reading.ambiguities.append(
        f"{reading.quoted(index)} names sea level: set columns.height_reference to it if it says "
        f'what {reading.header("height")} is above, or to "" if that is above the ground.'
    )


def _is_open(reading: Reading, companion: str) -> bool:
    return not reading.has(companion) and companion not in reading.layout.columns


def _is_unit(cell: str, quantity: str) -> bool:
    """A density's unit counts as a power's, so that its rows are refused and not misread."""
    return (unit_named(cell) or cell) in UNITS[quantity] or (
        quantity in POWERS and is_density(cell)
    )


def _attach_unit(reading: Reading, quantity: str) -> None:
    companion = f"{quantity}_unit"
    attach_by_header(reading, quantity, companion, _UNIT_WORDS, lambda x: _is_unit(x, quantity))
    if not _is_open(reading, companion):
        return
    beside = reading.index(quantity) + 1
    if quantity in _EDGES and reading.has("frequency_unit"):
        reading.assign(companion, reading.index("frequency_unit"))
    elif beside in _unit_columns(reading, quantity, reading.spare()):
        reading.assign(companion, beside)


def _unit_columns(reading: Reading, quantity: str, indices: Iterable[int]) -> list[int]:
    """Those that hold a quantity's units, under no header or one that says only "unit"."""
    bare = re.compile(f"({'|'.join(_UNIT_WORDS)})?\\d*")
    return [
        index
        for index in indices
        if bare.fullmatch(squash(reading.table.headers[index]))
        and (cells := values_in(reading, index))
        and 2 * sum(_is_unit(cell, quantity) for cell in cells) >= len(cells)
    ]


def unit_columns_of(reading: Reading, header: str) -> list[int]:
    return [
        index
        for index, each in enumerate(reading.table.headers)
        if index not in reading.unread and is_companion(each, header, _UNIT_WORDS, _VALUE_WORDS)
    ]


def stray_unit_columns(reading: Reading, quantity: str) -> list[int]:
    """The columns that could hold a quantity's unit, though nothing ties them to it."""
    if not _is_open(reading, f"{quantity}_unit"):
        return []
    headers = reading.table.headers
    # "Power unit" beside "Max ERP" is known as a unit column, but of a column that is not there.
    orphans = [
        index
        for other in UNITS
        if not reading.has(other)
        for index, _ in reading.candidates(f"{other}_unit")
    ]
    worded = [
        index
        for index in (*reading.spare(), *orphans)
        if re.search("|".join(_UNIT_WORDS), squash(headers[index]))
        and not any(is_companion(headers[index], each, _UNIT_WORDS, ()) for each in headers)
    ]
    return [
        index
        for index in worded
        if (cells := values_in(reading, index)) and all(_is_unit(x, quantity) for x in cells)
    ]


def _attach_power_kinds(reading: Reading) -> None:
    """A column that says e.r.p. or e.i.r.p. for each row is known by its cells alone."""
    powers = [quantity for quantity in POWERS if reading.has(quantity)]
    for quantity in powers:
        attach_by_header(reading, quantity, f"{quantity}_type", _KIND_WORDS, power_kind)
    powers = [quantity for quantity in powers if _is_open(reading, f"{quantity}_type")]
    if not powers:
        return
    headers = reading.table.headers
    for index in reading.spare():
        cells = values_in(reading, index)
        clear = [x for x in set(cells) if _CLEAR_KIND.match(squash(x[:30])) and power_kind(x)]
        if not clear or _of_other_end(reading, headers[index]):
            continue
        if any(is_companion(headers[index], each, _KIND_WORDS, ()) for each in headers):
            continue
        kinds = [power_kind(cell) for cell in cells]
        if len(powers) == 1 and _is_kind_of(reading, powers[0], index, kinds):
            reading.assign(f"{powers[0]}_type", index)
        else:
            keys = " or ".join(f"columns.{quantity}_type" for quantity in powers)
            reading.ambiguities.append(
                f'{reading.quoted(index)} says "{min(clear)}", which may be the kind of a '
                f"power: if so, set {keys} to it; if not, list it in unread."
            )


def _is_kind_of(reading: Reading, quantity: str, index: int, kinds: list[str | None]) -> bool:
    """Whether a column can only be the kind of this power. It may be that of a licence's limit."""
    if not _is_open(reading, f"{quantity}_type") or 2 * kinds.count(None) >= len(kinds):
        return False
    if set(kinds) == {quantity}:
        return True
    # To take a transmitter's power as radiated would lose the antenna's gain.
    if quantity == "transmitter_power" and quantity not in kinds:
        return False
    headers = reading.table.headers
    rivals = any(may_hold(headers[each], "eirp_dbw") for each in reading.spare() if each != index)
    return index == _next_after(reading, quantity) or not rivals


def _of_other_end(reading: Reading, header: str) -> bool:
    other = "rx" if reading.role == "transmitter" else "tx"
    return without_role(header) != squash(header) and squash(header).startswith(other)
