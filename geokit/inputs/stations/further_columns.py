"""The columns beyond the standard ones that methods read from a station list, such as its noise."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.inputs.features.coordinates import parse_angle
from geokit.inputs.stations.powers import listed_feeder_loss_db
from geokit.inputs.tables.companions import unit_columns_of
from geokit.inputs.tables.layout import (
    CLUTTERS,
    ELECTRICAL_DOWNTILT,
    FURTHER_RANGES,
    NOISES,
    SATELLITE_LONGITUDE,
)
from geokit.inputs.tables.reading import BLANKS, Reading, require_header
from geokit.inputs.tables.sources import ColumnSource
from geokit.inputs.tables.units import standard_level
from geokit.inputs.tables.vocabulary import as_key, hemisphere_in_header, unit_named

_SPELLINGS = {"polarisation": "polarization", "pol": "polarization"}
# Other headers with one plain meaning, for a method that reads the column. A level needs its unit.
_RATIO, _LEVEL = "(_dbc?)?", "_(?P<unit>dbw|dbm)"
_ALSO_CALLED = {
    "acs_db": f"(rx_|receiver_)?(acs|adjacent_channel_selectivity){_RATIO}",
    "aclr_db": f"(tx_|transmitter_)?(aclr|acpr|adjacent_channel_leakage_ratio){_RATIO}",
    "protection_ratio_db": f"(min_|required_)?(protection_ratio|c_i|c_over_i){_RATIO}",
    "long_term_max_i_over_n_db": f"(max_i_(over_)?n|i_n_(criterion|limit)){_RATIO}",
    "noise_figure_db": "((rx|receiver|system)_)?noise_figure(_db)?|((rx|receiver)_)?nf_db",
    "noise_temperature_k": "((rx|receiver|system)_noise_temperature|t_?sys)_k",
    "threshold_dbw": f"(interference_(threshold|limit)|max_interference){_LEVEL}",
    # In a register of links, a receiver's threshold is the least wanted signal that serves.
    "sensitivity_dbw": f"(rx|receiver|reference)_(sensitivity|threshold){_LEVEL}",
    "wanted_level_dbw": f"(wanted_signal(_level)?|rsl){_LEVEL}",
    # A bare "Clutter" may be a height or a class, and a bare "Shielding" a yes or a no.
    "clutter_loss_db": "(local_)?clutter_(loss|attenuation)(_db)?",
    "clutter_location_percent": "clutter_locations?_percent(age)?(_percent)?",
    "shielding_loss_db": "(site_)?shielding_((loss|attenuation|factor)(_db)?|db)",
}
# A list of links has these for each end.
_AT_EACH_END = ("clutter_loss_db", "clutter_location_percent", "shielding_loss_db")
_OWN_END = {
    "transmitter": "(tx_|transmitter_)?",
    "receiver": "(rx_|receiver_)?",
    None: "([tr]x_|transmitter_|receiver_)?",
}


def typed_name(header: str, read: Collection[str], role: str | None) -> str:
    """The column's name in the header's unit, such as `sensitivity_dbm`."""
    key = as_key(header.replace("%", " percent"))
    for name, spellings in _ALSO_CALLED.items():
        end = _OWN_END[role] if name in _AT_EACH_END else ""
        if name in read and (found := re.fullmatch(end + spellings, key)):
            unit = found.groupdict().get("unit")
            return name.removesuffix("dbw") + unit if unit else name
    return _SPELLINGS.get(key, key)


def _check_unit_column(reading: Reading, typed: str, header: str, unit: str | None) -> None:
    """These columns are read in the unit of their name, so a row that states another is bad."""
    for index in unit_columns_of(reading, header):
        for row, cell in enumerate(reading.cells(index)):
            if unit and (unit_named(cell) or unit) != unit:
                reading.fault(
                    row,
                    f'has "{cell}" under {reading.quoted(index)}, but {typed} is in {unit} '
                    f"(convert {header}, or name it by a key in its own unit)",
                )


def _longitudes_deg(reading: Reading, header: str, cells: list[str]) -> Floats:
    """East is positive. An orbital position is often written with its side, as 30°W."""
    values = reading.numbers(cells, header)
    if hemisphere_in_header(header.strip('"')) == "W":
        values = -np.abs(values)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if cells[row]:
            with suppress(InputError):
                values[row] = parse_angle(cells[row], "longitude", letter_o=reading.layout.letter_o)
    return values


class Further:
    """A list's columns beyond the standard ones.

    `columns` has those that the method reads, or that a setting, a preset or a unit changes.

    The rest stay as listed.
    """

    def __init__(self, reading: Reading, read: Collection[str]) -> None:
        self._reading, self.read = reading, read
        self.columns: dict[str, Any] = {}
        self._sources: dict[str, list[tuple[int, str]]] = {}
        """For each column: where the list has it, and its name in the unit that it has there."""
        for typed, header in reading.layout.further_columns.items():
            at = [require_header(reading.table, header, f"columns.{typed}")] if header else []
            self._sources[standard_level(typed)[0]] = [(index, typed) for index in at]
        named = set(self._sources)
        taken = {index for found in self._sources.values() for index, _ in found}
        for index, header in enumerate(reading.table.headers):
            typed = typed_name(header, read, reading.layout.role)
            name = standard_level(typed)[0]
            if name in named:
                reading.displaced.add(index)
            elif index not in taken and index not in reading.unread:
                self._sources.setdefault(name, []).append((index, typed))
        for name, found in self._sources.items():
            in_dbm = name in FURTHER_RANGES and any(typed != name for _, typed in found)
            if found and (name in named or in_dbm):
                self.take(name)
        if "feeder_loss_db" in read:
            self.columns["feeder_loss_db"] = listed_feeder_loss_db(reading, "feeder_loss_db")
        # The tilts are read with the standard columns.
        self._sources.pop(ELECTRICAL_DOWNTILT, None)
        for name in read:
            if self._sources.get(name):
                self.take(name)

    def take(self, name: str) -> Any:
        """A column to read or fill, with NaN or None for a blank."""
        if name in self.columns:
            return self.columns[name]
        reading, cells = self._reading, self._cells(name)
        found = self._sources.get(name, [])
        headers = [reading.quoted(index) for index, _ in found]
        if len(found) > 1:
            reading.ambiguities.append(
                f"{' and '.join(headers)} could each be {name}: set columns.{found[0][1]} to one, "
                "or rename the other."
            )
        if not found:
            values = np.full(reading.count, np.nan if name in FURTHER_RANGES else None)
        else:
            index, typed = found[0]
            reading.used.add(index)
            reading.explain(name, f"{headers[0]} in dBm" if typed.endswith("_dbm") else headers[0])
            if name in FURTHER_RANGES:
                values = self._numbers(typed, headers[0], cells)
            else:
                values = np.array([str(cell) or None for cell in cells], object)
        self.columns[name] = values
        return values

    def is_blank(self, name: str) -> Booleans:
        """A noise that a row states in any way counts for all three, and likewise its clutter."""
        blank = np.ones(self._reading.count, bool)
        names = next((ways for ways in (NOISES, CLUTTERS) if name in ways), (name,))
        for each in names:
            own = self.columns.get(each)
            blank &= np.array(self._cells(each)) == "" if own is None else pd.isna(own)
        return blank

    def put(self, name: str, rows: Booleans, value: Any, source: ColumnSource) -> None:
        if rows.any():
            self.take(name)[rows] = value
            self._reading.add_source(name, source)

    def fill_defaults(self, *names: str) -> None:
        for name in names:
            if (value := self._reading.layout.defaults.get(name)) is not None:
                blank = self.is_blank(name)
                self.put(name, blank, value, ColumnSource.default(value, int(blank.sum())))

    def _cells(self, name: str) -> list[str]:
        found = self._sources.get(name)
        cells = self._reading.cells(found[0][0]) if found else [""] * self._reading.count
        return ["" if cell.lower() in BLANKS else cell for cell in cells]

    def _numbers(self, typed: str, header: str, cells: list[str]) -> Floats:
        reading, (name, shift_db) = self._reading, standard_level(typed)
        stated, unit = (unit_named(key.rpartition("_")[2]) for key in (as_key(header), typed))
        if name == SATELLITE_LONGITUDE and stated == "W":  # West, not watts.
            stated = None
        _check_unit_column(reading, typed, header, unit)
        if stated and stated != unit and not (stated == "dB" and name.endswith("_dbw")):
            advice = "Convert the column"
            if {stated, unit} == {"dBm", "dBW"}:
                advice += f", or set columns.{name.removesuffix('dbw')}{stated.lower()}"
            reading.ambiguities.append(
                f"{header} says {stated}, but columns.{typed} is in {unit}. {advice}."
            )
        if name == SATELLITE_LONGITUDE:
            values = _longitudes_deg(reading, header, cells)
        else:
            values = reading.numbers(cells, header) + shift_db
        lowest, highest = FURTHER_RANGES[name]
        for row in np.flatnonzero(~((values >= lowest) & (values <= highest))).tolist():
            if cells[row]:
                reading.fault(
                    row,
                    f'has "{cells[row][:60]}" under {header}, which is not a number from '
                    f"{lowest - shift_db:g} to {highest - shift_db:g}",
                )
        return values
