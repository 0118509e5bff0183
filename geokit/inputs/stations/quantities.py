"""Reads a station list's quantities in the standard units, and its frequencies and bandwidths."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.itu.sm1138 import designator_bandwidth_hz
from geokit.inputs.tables.companions import stray_unit_columns
from geokit.inputs.tables.layout import either
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.vocabulary import POWERS, UNITS, is_density, unit_named, without_role
from geokit.result import Notice

_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.,'\"]+)")
_BAND = re.compile(r"([\d.,]+) ?(?:-|–|~|to) ?([\d.,]+)")
_NO_AZIMUTH = BLANKS | {"nd", "omni"}
_EDGES = ("lower_frequency", "upper_frequency")


def read_spectrum(reading: Reading) -> dict[str, Floats]:
    """The standard columns of frequency and bandwidth, with NaN where the list gives none."""
    frequency_hz, band_hz = _frequency_hz(reading)
    return {
        "frequency_ghz": frequency_hz / 1e9,
        "bandwidth_mhz": _bandwidth_hz(reading, band_hz) / 1e6,
    }


def measure(reading: Reading, quantity: str, column: str, how: str = "") -> Floats:
    """A quantity in metres, hertz, dBW, dBi or degrees. `column` is the one that it goes to."""
    if not reading.has(quantity):
        return np.full(reading.count, np.nan)
    cells, units = split_units(reading, quantity, column, how)
    return _convert(reading, quantity, cells, units)


def split_units(
    reading: Reading, quantity: str, column: str, how: str = ""
) -> tuple[list[str], list[str | None]]:
    """Each cell's number, and its unit: from the cell, another column, a setting or the header."""
    header, known, cells = reading.header(quantity), UNITS[quantity], reading.take(quantity)
    setting = "frequency" if quantity in _EDGES else quantity
    given = reading.layout.units.get(quantity) or reading.layout.units.get(setting)
    stated = reading.meaning(quantity).unit
    stated = stated if stated in known else None
    if given and stated and given != stated:
        reading.warn(
            Notice(
                "header-unit-overridden",
                f"{header} says {stated}, but was read in {given}.",
                "Check the list's setting of that unit.",
            )
        )
    in_header = stated
    # A bare "Elevation" is as often the height of the ground.
    if len(known) == 1 and (
        without_role(header) not in ("elevation", "elevacion") or quantity in reading.layout.columns
    ):
        stated = next(iter(known))
    units = [given or stated] * reading.count
    if reading.has(f"{quantity}_unit"):
        named = reading.words(f"{quantity}_unit")
        how = f" by {reading.header(f'{quantity}_unit')}{how}"
        units = [(unit_named(cell) or cell) if cell else units[0] for cell in named]
        if in_header and not given and f"{quantity}_unit" not in reading.layout.columns:
            _compare_units(reading, quantity, in_header, set(units))
    blanks = _NO_AZIMUTH if quantity == "azimuth" else BLANKS
    for row, cell in enumerate(cells):
        if cell[-1:].isdigit():
            continue
        if cell.lower() in blanks:
            cells[row] = ""
        elif len(cell) < 60 and (found := _WITH_UNIT.fullmatch(cell)):
            own = given if found[2] == given else unit_named(found[2])
            if own in known:
                cells[row], units[row] = found[1], own
    used = {unit for cell, unit in zip(cells, units, strict=True) if cell}
    if any(
        unit is None and re.search(r"\d", cell) for cell, unit in zip(cells, units, strict=True)
    ):
        reading.ambiguities.append(_ask_for_unit(reading, quantity, setting))
    elif used and not stated and given:
        for index in stray_unit_columns(reading, quantity):
            if {unit_named(cell) or cell for cell in set(reading.cells(index))} - BLANKS != {given}:
                reading.ambiguities.append(
                    f"{reading.quoted(index)} has other units than {given}: set "
                    f'columns.{quantity}_unit to it if they are those of {header}, or else to "".'
                )
    shown = ", ".join(sorted(filter(None, used)))
    words = f"{header} in {shown}{how}" if used else f"{header}, which is empty"
    reading.explain(column, words, "band-edges" if quantity in _EDGES else "column")
    return cells, units


def _compare_units(reading: Reading, quantity: str, stated: str, units: set[str | None]) -> None:
    """A column of units that never agrees with the header may be another column's."""
    header, companion = reading.header(quantity), f"{quantity}_unit"
    if stated not in units:
        reading.ambiguities.append(
            f"{header} says {stated}, but {reading.header(companion)} does not: set "
            f'columns.{companion} to that column if its units hold, or to "" if {stated} does.'
        )
    elif len(units) > 1:
        reading.warn(
            Notice(
                "header-unit-overridden",
                f"{header} says {stated}, but was read in the units that "
                f"{reading.header(companion)} gives.",
            )
        )


def _ask_for_unit(reading: Reading, quantity: str, setting: str) -> str:
    header, choices = reading.header(quantity), either(UNITS[quantity])
    if quantity == "elevation":
        return (
            f"{header} has no unit. If it is the height of the ground in metres, set "
            "columns.altitude_m to it. Only if it is the antenna's angle above the horizontal, "
            f'set units.elevation to {choices}. To leave it unread, set columns.elevation to "".'
        )
    if quantity in POWERS and is_density(header):
        return f"{header} is a density. Multiply it by the bandwidth, into a column of total power."
    if strays := stray_unit_columns(reading, quantity):
        return (
            f"{header} has no unit. If {' or '.join(map(reading.quoted, strays))} gives it, set "
            f"columns.{quantity}_unit to that; if not, set units.{setting} to {choices}."
        )
    return (
        f"{header} has no unit: set units.{setting} to {choices}. If it holds something else, set "
        f'columns.{quantity} to "" to leave it unread.'
    )


def _convert(reading: Reading, quantity: str, cells: list[str], units: list[str | None]) -> Floats:
    known = UNITS[quantity]
    values = reading.numbers(cells, reading.header(quantity))
    filled = np.array(list(map(bool, cells)))
    reading.refuse(filled & np.isnan(values), quantity, "is not a number")
    each = np.array(units, object)
    for unit in set(units):
        chosen = (each == unit) & ~np.isnan(values)
        if unit is None or unit not in known:
            reading.refuse(chosen, quantity, f"is not in {either(known)}")
            values[chosen] = np.nan
        elif unit.startswith("dB"):
            values[chosen] += known[unit]
        elif "W" in known:
            reading.refuse(chosen & (values <= 0), quantity, "is not above zero")
            positive = np.where(values > 0, values, np.nan)
            values[chosen] = 10 * (np.log10(positive[chosen]) + np.log10(known[unit]))
        else:
            values[chosen] = values[chosen].clip(-1e200, 1e200) * known[unit]
    return values


def fill(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _frequency_hz(reading: Reading) -> tuple[Floats, Floats]:
    """The centre frequency, and the width of the band where its edges are given."""
    centre = lower = upper = np.full(reading.count, np.nan)
    if reading.has("frequency"):
        cells, units = split_units(reading, "frequency", "frequency_ghz")
        bands = [_BAND.fullmatch(cell) for cell in cells]
        if any(bands):
            lower, upper = (
                _convert(reading, "frequency", [band[end] if band else "" for band in bands], units)
                for end in (1, 2)
            )
            reading.refuse(upper < lower, "frequency", "ends below its start")
            reading.qualify("frequency_ghz", "at the middle of a band")
            cells = ["" if band else cell for band, cell in zip(bands, cells, strict=True)]
        centre = _convert(reading, "frequency", cells, units)
    if all(map(reading.has, _EDGES)):
        lower = fill(lower, measure(reading, _EDGES[0], "frequency_ghz"))
        upper = fill(upper, measure(reading, _EDGES[1], "frequency_ghz", ", midway between them"))
        reading.refuse(upper < lower, _EDGES[1], "is below the lower frequency")
        reading.refuse(
            np.isnan(upper) != np.isnan(lower), _EDGES[1], "leaves the band with one edge"
        )
    return fill(centre, (lower + upper) / 2), np.where(upper > lower, upper - lower, np.nan)


def _bandwidth_hz(reading: Reading, band_hz: Floats) -> Floats:
    def designated(cells: list[str]) -> Floats:
        widths = {}
        for cell in set(cells):
            try:
                widths[cell] = designator_bandwidth_hz(cell)
            except InputError:
                widths[cell] = np.nan
        return np.array([widths[cell] for cell in cells])

    width_hz = measure(reading, "bandwidth", "bandwidth_mhz")
    if reading.has("emission") and np.isnan(width_hz).any():
        cells = reading.take("emission")
        reading.used.discard(reading.index("emission"))  # It also holds the class.
        width_hz = fill(width_hz, designated(cells))
        # A class alone, such as F3E, is right but gives no width.
        stated = [
            cell.lower() not in BLANKS and not re.fullmatch(r"[A-Z][\dX][A-Z]{1,3}", cell)
            for cell in cells
        ]
        reading.refuse(np.isnan(width_hz) & stated, "emission", "is not a designator like 16K0F3E")
        reading.explain("bandwidth_mhz", f"the designator in {reading.header('emission')}")
    if (np.isnan(width_hz) & ~np.isnan(band_hz)).any():
        reading.explain("bandwidth_mhz", "the width of the band", "band-edges")
    return fill(width_hz, band_hz)
