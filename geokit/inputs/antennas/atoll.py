"""Atoll's table of antennas: a row for each, with all its cuts in the one cell "Pattern"."""

from functools import partial
from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import Cut
from geokit.errors import InputError
from geokit.inputs.antennas.cuts import (
    AS_IN_MSI,
    DIPOLE_DBI,
    Entry,
    PatternFile,
    as_losses,
    require_full_circle,
)
from geokit.inputs.antennas.lines import number_in
from geokit.inputs.tables.table import Table, column_key
from geokit.result import Notice

_GAINS = {"gain_dbi": 0.0, "gain_dbd": DIPOLE_DBI, "gain": 0.0}
_PLANES = {0: "horizontal", 1: "vertical"}

Row = dict[str, str]


def read_atoll(files: list[Path], table: Table) -> list[Entry]:
    keys = [column_key(header) for header in table.headers]
    entries = []
    for line, cells in zip(table.lines, table.rows, strict=True):
        row = dict(zip(keys, cells, strict=True))
        band_mhz = _band_mhz(row)
        entries.append(
            Entry(
                name=row.get("name") or f"row {line}",
                read=partial(_pattern, files, row),
                # Rows are unrelated antennas: within its band, none suits better than another.
                frequency_mhz=None if band_mhz else _number(row, "frequency_mhz", "frequency"),
                band_mhz=band_mhz,
            )
        )
    return entries


def _number(row: Row, *keys: str) -> float | None:
    """The first number in some columns that only describe an antenna, and may hold any text."""
    for key in keys:
        try:
            return number_in(row.get(key, ""), key)
        except InputError:
            continue
    return None


def _band_mhz(row: Row) -> tuple[float, float] | None:
    low, high = _number(row, "min_frequency_mhz", "fmin"), _number(row, "max_frequency_mhz", "fmax")
    return (low, high) if low and high else None


def _pattern(files: list[Path], row: Row) -> PatternFile:
    cuts = _co_polar_cuts(
        [number_in(each, "A value of Pattern") for each in row["pattern"].split()]
    )
    file = PatternFile(
        files=files,
        horizontal=cuts["horizontal"],
        downtilt_deg=_number(row, "pattern_electrical_tilt", "electrical_tilt") or 0.0,
        assumptions=[AS_IN_MSI],
    )
    if "vertical" in cuts:
        file.set_vertical(-cuts["vertical"][0], cuts["vertical"][1])
    if key := next((key for key in _GAINS if row.get(key)), None):
        file.peak_gain_dbi = number_in(row[key], "The gain") + _GAINS[key]
        if key == "gain":
            file.assumptions.append(
                Notice(
                    "antenna-gain-unit", "Its gain has no unit, and is in dBi by the format's rule."
                )
            )
    if mhz := _number(row, "frequency_mhz", "frequency") or sum(_band_mhz(row) or ()) / 2:
        file.frequency_ghz = mhz / 1000
    return file


def _co_polar_cuts(values: list[float]) -> dict[str, Cut]:
    """The count of cuts; then each one's plane, its place, its count of rows, and those rows.

    A cross-polar part of the same form may follow.
    """
    cuts: dict[str, Cut] = {}
    count, start = values[0] if values else 0, 1
    while len(cuts) < count:
        head = values[start : start + 3]
        kind, _, rows = head if len(head) == 3 else (0, 0, 0)
        pairs = values[start + 3 : start + 3 + 2 * int(rows)]
        if kind not in _PLANES or rows < 1 or len(pairs) != 2 * rows:
            raise InputError(
                f"Pattern ends or goes wrong in cut {len(cuts) + 1} of {count:g}. It may be cut "
                "short: export the table from Atoll again."
            )
        if (plane := _PLANES[int(kind)]) in cuts:
            raise InputError(f"Pattern has several {plane} cuts, and only one can be read.")
        angles, losses = np.reshape(pairs, (-1, 2)).T
        require_full_circle(f"The {plane} cut", angles)
        cuts[plane] = angles, as_losses(f"The {plane} cut", losses)
        start += 3 + len(pairs)
    if "horizontal" not in cuts:
        raise InputError('Pattern has no horizontal cut. It should begin like "2 0 0 360".')
    return cuts
