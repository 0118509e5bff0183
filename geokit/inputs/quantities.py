"""Reads a station list's heights, frequencies, powers and pointing, in the standard units."""

import re

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.inputs.layout import RANGES, either
from geokit.inputs.reading import BLANKS, Reading
from geokit.inputs.sm1138 import designator_bandwidth_hz
from geokit.inputs.vocabulary import DIPOLE_GAIN_DBI, UNITS, squash, unit_named, without_role

_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.,'\"]+)")
_BAND = re.compile(r"([\d.,]+) ?(?:-|–|~|to) ?([\d.,]+)")
_NO_AZIMUTH = BLANKS | {"nd", "omni"}
_ABOVE_GROUND = ("agl", "ground", "aboveground", "abovegroundlevel")
# No mast is taller.
FROM_EDGES = "the width of the band"
_TALLEST_M = 700
_EDGES = ("lower_frequency", "upper_frequency")


def read_quantities(reading: Reading, spare_gain_dbi: Floats) -> dict[str, Floats]:
    """Each standard column of numbers, with NaN where the list gives none.

    `spare_gain_dbi` turns a transmitter's power into an e.i.r.p. in a row with no gain.
    """
    frequency_hz, band_hz = _frequency_hz(reading)
    gain_dbi = _measure(reading, "gain", "gain_dbi")
    columns = {
        "height_m": _height_m(reading),
        "frequency_ghz": frequency_hz / 1e9,
        "bandwidth_mhz": _bandwidth_hz(reading, band_hz) / 1e6,
        "eirp_dbw": _eirp_dbw(reading, _fill(gain_dbi, spare_gain_dbi)),
        "gain_dbi": gain_dbi,
        "azimuth_deg": _measure(reading, "azimuth", "azimuth_deg"),
        "elevation_deg": _elevation_deg(reading),
    }
    for name, values in columns.items():
        lowest, highest = RANGES[name]
        for row in np.flatnonzero((values < lowest) | (values > highest)).tolist():
            reading.fault(
                row, f"gives {name} as {values[row]:g}, which is not from {lowest:g} to {highest:g}"
            )
    columns["azimuth_deg"] %= 360
    return columns


def _measure(reading: Reading, quantity: str, column: str, how: str = "") -> Floats:
    """A quantity in metres, hertz, dBW, dBi or degrees. `column` is the one that it goes to."""
    if not reading.has(quantity):
        return np.full(reading.count, np.nan)
    cells, units = _split_units(reading, quantity, column, how)
    return _convert(reading, quantity, cells, units)


def _split_units(
    reading: Reading, quantity: str, column: str, how: str = ""
) -> tuple[list[str], list[str | None]]:
    """Each cell's number, and its unit: from the cell, another column, a setting or the header."""
    header, known, cells = reading.header(quantity), UNITS[quantity], reading.take(quantity)
    setting = "frequency" if quantity in _EDGES else quantity
    given = reading.layout.units.get(quantity) or reading.layout.units.get(setting)
    stated = reading.meaning(quantity).unit
    stated = stated if stated in known else None
    if given and stated and given != stated:
        reading.warn(f"{header} says {stated}, but was read in {given}, as the settings ask.")
    # A bare "Elevation" is as often the height of the ground.
    if len(known) == 1 and (
        without_role(header) not in ("elevation", "elevacion") or quantity in reading.layout.columns
    ):
        stated = next(iter(known))
    units = [given or stated] * reading.count
    if reading.has(f"{quantity}_unit"):
        named = reading.take(f"{quantity}_unit")
        units = [(unit_named(cell) or cell) if cell else units[0] for cell in named]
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
        reading.doubts.append(
            f"{header} has no unit: set units.{setting} to {either(known)}, or columns.{quantity} "
            'to "" to leave it unread.'
        )
    shown = ", ".join(sorted(filter(None, used)))
    reading.explain(column, f"{header} in {shown}{how}" if used else f"{header}, which is empty")
    return cells, units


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


def _fill(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _height_m(reading: Reading) -> Floats:
    height_m = _measure(reading, "height", "height_m", ", above the ground")
    if not reading.has("height"):
        return height_m
    header = reading.header("height")
    if reading.has("height_reference") and not reading.layout.columns.get("height"):
        cells = reading.cells(reading.index("height_reference"))
        other: Booleans = np.array([squash(cell) not in _ABOVE_GROUND for cell in cells])
        if (other := other & ~np.isnan(height_m)).any():
            reading.used.discard(reading.index("height"))
            height_m[other] = np.nan
            reference = reading.header("height_reference")
            reading.understood["height_m"] += f", only where {reference} says so"
            reading.warn(
                f'{reference} has "{cells[other.argmax()]}", so {header} is not above the ground, '
                f"and was not used in {other.sum():,} rows. Set defaults.height_m, or "
                "columns.height to a column that is."
            )
    if (tall := height_m > _TALLEST_M).any():
        reading.warn(
            f"{header} is over {_TALLEST_M} m in {reading.rows(tall)}. It is taken as above the "
            "ground: if it is above the sea, set columns.height to another column."
        )
    return height_m


def _frequency_hz(reading: Reading) -> tuple[Floats, Floats]:
    """The centre frequency, and the width of the band where its edges are given."""
    centre = lower = upper = np.full(reading.count, np.nan)
    if reading.has("frequency"):
        cells, units = _split_units(reading, "frequency", "frequency_ghz")
        bands = [_BAND.fullmatch(cell) for cell in cells]
        if any(bands):
            lower, upper = (
                _convert(reading, "frequency", [band[end] if band else "" for band in bands], units)
                for end in (1, 2)
            )
            reading.refuse(upper < lower, "frequency", "ends below its start")
            reading.understood["frequency_ghz"] += ", at the middle of a band"
            cells = ["" if band else cell for band, cell in zip(bands, cells, strict=True)]
        centre = _convert(reading, "frequency", cells, units)
    if all(map(reading.has, _EDGES)):
        lower = _fill(lower, _measure(reading, _EDGES[0], "frequency_ghz"))
        upper = _fill(upper, _measure(reading, _EDGES[1], "frequency_ghz", ", midway between them"))
        reading.refuse(upper < lower, _EDGES[1], "is below the lower frequency")
        reading.refuse(
            np.isnan(upper) != np.isnan(lower), _EDGES[1], "leaves the band with one edge"
        )
    return _fill(centre, (lower + upper) / 2), np.where(upper > lower, upper - lower, np.nan)


def _bandwidth_hz(reading: Reading, band_hz: Floats) -> Floats:
    def designated(cells: list[str]) -> Floats:
        widths = {}
        for cell in set(cells):
            try:
                widths[cell] = designator_bandwidth_hz(cell)
            except InputError:
                widths[cell] = np.nan
        return np.array([widths[cell] for cell in cells])

    width_hz = _measure(reading, "bandwidth", "bandwidth_mhz")
    if reading.has("emission") and np.isnan(width_hz).any():
        cells = reading.take("emission")
        reading.used.discard(reading.index("emission"))  # It also holds the class.
        width_hz = _fill(width_hz, designated(cells))
        # A class alone, such as F3E, is right but gives no width.
        stated = [
            cell.lower() not in BLANKS and not re.fullmatch(r"[A-Z][\dX][A-Z]{1,3}", cell)
            for cell in cells
        ]
        reading.refuse(np.isnan(width_hz) & stated, "emission", "is not a designator like 16K0F3E")
        reading.explain("bandwidth_mhz", f"the designator in {reading.header('emission')}")
    if (np.isnan(width_hz) & ~np.isnan(band_hz)).any():
        reading.explain("bandwidth_mhz", FROM_EDGES)
    return _fill(width_hz, band_hz)


def listed_feeder_loss_db(reading: Reading, column: str, how: str = "") -> Floats:
    """NaN where the list gives none. `column` is the one that it goes to."""
    loss_db = _measure(reading, "feeder_loss", column, how)
    if reading.has("feeder_loss"):
        reading.refuse(loss_db < 0, "feeder_loss", "is not a loss of 0 dB or more")
    return loss_db


def feeder_loss_db(reading: Reading) -> Floats:
    """What is taken off a transmitter's power."""
    default_db = reading.layout.defaults.get("feeder_loss_db", 0.0)
    return np.nan_to_num(listed_feeder_loss_db(reading, "eirp_dbw", ", taken off"), nan=default_db)


def _eirp_dbw(reading: Reading, gain_dbi: Floats) -> Floats:
    eirp_dbw = _measure(reading, "eirp", "eirp_dbw", ", as e.i.r.p.")
    if np.isnan(eirp_dbw).any():
        erp_dbw = _measure(reading, "erp", "eirp_dbw", f", as e.r.p., plus {DIPOLE_GAIN_DBI} dB")
        eirp_dbw = _fill(eirp_dbw, erp_dbw + DIPOLE_GAIN_DBI)
    if np.isnan(eirp_dbw).any() and reading.has("transmitter_power"):
        power_dbw = _measure(reading, "transmitter_power", "eirp_dbw", ", plus gain_dbi")
        loss_db = feeder_loss_db(reading)
        lacking = np.isnan(eirp_dbw) & ~np.isnan(power_dbw) & np.isnan(gain_dbi)
        reading.refuse(lacking, "transmitter_power", "needs a gain (set defaults.gain_dbi)")
        eirp_dbw = _fill(eirp_dbw, power_dbw + gain_dbi - loss_db)
    if reading.has("power") and "eirp_dbw" not in reading.understood:
        unit = "" if reading.meaning("power").unit else ", with its unit, as in columns.erp_kw"
        reading.doubts.append(
            f"{reading.header('power')} does not say which power it is: set columns.eirp, "
            f'columns.erp or columns.transmitter_power to it{unit}; or columns.power to "" to '
            "leave it unread."
        )
    return eirp_dbw


def _elevation_deg(reading: Reading) -> Floats:
    elevation_deg = _measure(reading, "elevation", "elevation_deg")
    return _fill(elevation_deg, 0 - _measure(reading, "downtilt", "elevation_deg", ", downwards"))
