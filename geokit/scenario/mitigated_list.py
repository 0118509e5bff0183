"""A station list with its powers lowered, in its own columns, ready to replace the original."""

import re
from copy import copy, deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.inputs.antennas.fitting import with_full_path
from geokit.inputs.stations.heights import ANTENNA_ALTITUDE
from geokit.inputs.stations.lowered_cells import as_text, decimal_mark_of, lower_powers, number_text
from geokit.inputs.stations.station_list import StationList, read_list
from geokit.inputs.tables.mitigated import NOT_READ, POSITIONS, REDUCTION, STATUS
from geokit.inputs.tables.reading import Reading
from geokit.result import Notice
from geokit.result.provenance import Provenance

_OFF = "switched off"
_PLAIN = re.compile(r"(-?(0|[1-9]\d{0,8})(\.\d+)?)?")
_UNCHANGED = ("frequency_ghz", "bandwidth_mhz", "gain_dbi", "azimuth_deg", "elevation_deg")


def mitigated_list(
    listed: StationList,
    folder: Path,
    reduction_db: Floats,
    switched_off: Booleans,
    provenance: Provenance,
    *,
    unlisted_eirp_dbw: Floats | None = None,
    not_assessed: Booleans | None = None,
) -> pd.DataFrame | None:
    """The table to put in a result. The arrays have a value for each of `listed.stations`.

    The table is read back, and if that does not give the same stations with lower powers, there is
    a warning in its place.

    Args:
        folder: Where the list's pattern files are sought.
        unlisted_eirp_dbw: The e.i.r.p. before the reduction, for stations that have it from the
            method and not from the list, its defaults or its presets.
        not_assessed: The stations whose reduction may not be enough.
    """
    assert listed.reading is not None
    assert listed.eirp_dbw is not None
    eirp_dbw = listed.eirp_dbw
    if unlisted_eirp_dbw is not None:
        eirp_dbw = np.where(np.isnan(eirp_dbw) & (reduction_db > 0), unlisted_eirp_dbw, eirp_dbw)
    status = np.select([switched_off, reduction_db > 0], [_OFF, "reduced"], "unchanged")
    if not_assessed is not None:
        status = np.where(not_assessed & ~switched_off, status + ", not assessed", status)
    draft = _Draft(listed.reading)
    draft.lower(reduction_db, eirp_dbw - reduction_db)
    patterns = draft.keep_identity(listed, folder)
    table = draft.finish(reduction_db, status)
    try:
        _check(table, listed, patterns, eirp_dbw - reduction_db, reduction_db)
    except InputError as error:
        provenance.warn(
            Notice(
                "mitigated-list-not-written",
                f"No mitigated list is written for {Path(listed.reading.table.origin).name}, "
                f"since it would not be read as the same stations. {error}",
                f"Lower each transmitter's power by its {REDUCTION} in your own list.",
                for_operator=True,
            )
        )
        return None
    return table


def chosen_rows(listed: StationList, folder: Path, chosen: Booleans) -> pd.DataFrame:
    """Some of the stations, in the list's own columns, to be read with the list's own settings."""
    assert listed.reading is not None
    draft = _Draft(listed.reading)
    draft.keep_identity(listed, folder)
    rows = np.flatnonzero(~listed.reading.is_faulty())[chosen]
    return draft.table().iloc[rows].reset_index(drop=True)


class _Draft:
    """A list's cells as text, by column. Its bad rows stay in it, so that none is lost."""

    def __init__(self, reading: Reading) -> None:
        # Reading the powers again must leave the original's record as it is.
        self._reading = reading = copy(reading)
        reading.sources, reading.used = deepcopy(reading.sources), set(reading.used)
        reading.warnings, reading.ambiguities = [], []
        self._rows, self._mark = np.flatnonzero(~reading.is_faulty()), decimal_mark_of(reading)
        self._headers = list(reading.table.headers)
        self._cells = [reading.cells(index) for index in range(len(self._headers))]

    def lower(self, reduction_db: Floats, eirp_dbw: Floats) -> None:
        reading = self._reading
        by_row_db = np.zeros(reading.count)
        by_row_db[self._rows] = reduction_db
        columns, has_power = lower_powers(reading, by_row_db, self._mark)
        for index, cells in columns.items():
            self._cells[index] = cells
        # A power from a default or a preset gives way to a cell.
        unit = " dBW" if reading.has("eirp") or "eirp" in reading.layout.units else ""
        unlisted = np.flatnonzero(~has_power[self._rows] & (reduction_db > 0)).tolist()
        texts = {each: number_text(round(eirp_dbw[each], 4), self._mark) for each in unlisted}
        self._put("eirp", "eirp_dbw", {each: text + unit for each, text in texts.items()})

    def keep_identity(self, listed: StationList, folder: Path) -> list[object]:
        """What depends on the original's place, lines or format. Returns the new patterns."""
        reading, stations = self._reading, listed.stations
        named = reading.cells(reading.index("name")) if reading.has("name") else None
        unnamed = [each for each, row in enumerate(self._rows) if not (named and named[row])]
        self._put("name", "name", stations["name"].iloc[unnamed].to_dict())
        patterns = list(stations["pattern"])
        texts = {each for each in patterns if isinstance(each, str | Path)}
        files = {each: with_full_path(each, folder) for each in texts}
        moved = {
            each: file
            for each, pattern in enumerate(patterns)
            if isinstance(pattern, str | Path) and (file := files[pattern])
        }
        self._put("pattern", "pattern", moved)
        if reading.has_shapes:
            longitude, latitude = shapely.get_coordinates(stations.geometry.to_numpy()).T
            for header, degrees in zip(POSITIONS.values(), (latitude, longitude), strict=True):
                texts_deg = [number_text(each, self._mark) for each in degrees]
                self._put(header, header, dict(enumerate(texts_deg)))
        return [moved.get(each, pattern) for each, pattern in enumerate(patterns)]

    def table(self) -> pd.DataFrame:
        reading, columns = self._reading, dict[str, object]()
        labels = [reading.index("name")] if reading.has("name") else []
        for index, (header, own) in enumerate(zip(self._headers, self._cells, strict=True)):
            if header in (REDUCTION, STATUS):  # The list was itself a mitigated one.
                continue
            name = header or f"column_{index + 1}"
            name += f" {index + 1}" if name in columns else ""
            cells = [as_text(cell, self._mark) for cell in own]
            is_text = index in labels or header in reading.layout.where or self._mark == ","
            columns[name] = cells if is_text else _signed_as_numbers(cells)
        return pd.DataFrame(columns)

    def finish(self, reduction_db: Floats, status: np.ndarray) -> pd.DataFrame:
        table = self.table()
        table[REDUCTION] = pd.Series(reduction_db, self._rows)
        table[STATUS] = pd.Series(status, self._rows).reindex(table.index, fill_value=NOT_READ)
        if STATUS in self._headers:
            was_off = np.array(self._cells[self._headers.index(STATUS)]) == _OFF
            table.loc[was_off & (table[STATUS] != NOT_READ), STATUS] = _OFF
        return table

    def _put(self, quantity: str, header: str, by_station: dict[int, str]) -> None:
        """Into a quantity's column, which is added under `header` if the list has none."""
        if not by_station:
            return
        if self._reading.has(quantity):
            cells = self._cells[self._reading.index(quantity)]
        else:
            cells = [""] * self._reading.count
            self._headers.append(header)
            self._cells.append(cells)
        for station, text in by_station.items():
            cells[self._rows[station]] = text


def _signed_as_numbers(cells: list[str]) -> object:
    """As text, a negative number would get the apostrophe that guards against formulas."""
    if any(cell[:1] == "-" for cell in cells) and all(map(_PLAIN.fullmatch, cells)):
        return pd.to_numeric(pd.Series(cells))
    return cells


def _check(
    table: pd.DataFrame,
    listed: StationList,
    patterns: list[object],
    eirp_dbw: Floats,
    reduction_db: Floats,
) -> None:
    assert listed.reading is not None
    as_in_file = table.astype(object).map(str, na_action="ignore")
    before, after = listed.stations, read_list(as_in_file, listed.reading.layout).stations
    if len(after) != len(before):
        raise InputError("It has another number of rows.")
    places = [shapely.get_coordinates(each.geometry.to_numpy()) for each in (before, after)]
    same = {
        "positions": np.allclose(places[0], places[1], rtol=0, atol=1e-8),
        "powers": np.allclose(after["eirp_dbw"], eirp_dbw, rtol=0, atol=1e-3, equal_nan=True)
        and not np.isnan(eirp_dbw[reduction_db > 0]).any(),
        # A height above sea level is converted only on a study's terrain.
        "heights": not (np.abs(before["height_m"] - after["height_m"]) > 1e-6).any()
        or ANTENNA_ALTITUDE in listed.sources,
        "patterns": all(map(_same_pattern, patterns, after["pattern"])),
        **{name: np.allclose(before[name], after[name], equal_nan=True) for name in _UNCHANGED},
    }
    if wrong := [name for name, is_same in same.items() if not is_same]:
        raise InputError(f"Its {wrong[0]} would differ.")


def _same_pattern(before: object, after: object) -> bool:
    """A pattern by bearing is made anew from its columns. Any other object has no text."""
    return before == after if isinstance(before, str) else type(before) is type(after)
