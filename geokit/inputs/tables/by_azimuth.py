"""Reads tables with a row for each azimuth: a horizon survey, and coordination distances."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geokit.errors import InputError
from geokit.inputs.files.archives import find_content
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.reading import BLANKS
from geokit.inputs.tables.table import Table, column_key, find_table
from geokit.result import Notice

_DEGREES = "(_deg|_degrees?|_e_of_n)*"
_LENGTH = "(_km|_m)*"
# A table with a wider gap is more likely cut off, or in radians, than sparse.
_WIDEST_GAP_DEG = 45


@dataclass(frozen=True)
class _Quantity:
    """`headers` is a regular expression for the `column_key` of each header that names it."""

    headers: str
    lowest: float
    highest: float
    required: bool = True


_AZIMUTH = _Quantity(f"(true_)?(azimuth|azimut|acimut|azim|az|bearing){_DEGREES}", -180, 360)
_SURVEY = {
    "horizon_elevation_deg": _Quantity(
        f"((horizon|hor)(_elevation|_elev)?|elevation|elev)(_angle)?{_DEGREES}", -10, 80
    ),
    "horizon_distance_km": _Quantity(
        f"(horizon_|hor_)?(distance|dist)(_to_horizon)?{_LENGTH}", 0, 400, required=False
    ),
}
_DISTANCES = {
    "distance_km": _Quantity(f"(coordination_|coord_)?(distance|dist){_LENGTH}", 1, 2000),
    "mode1_km": _Quantity(f"mode_?1(_distance)?{_LENGTH}", 0, 2000, required=False),
    "mode2_km": _Quantity(f"mode_?2(_distance)?{_LENGTH}", 0, 2000, required=False),
}


def read_horizon_survey(source: Path | pd.DataFrame) -> tuple[pd.DataFrame, list[Notice]]:
    """`azimuth_deg`, `horizon_elevation_deg` and `horizon_distance_km`, which may be NaN."""
    return _read(source, _SURVEY)


def read_distances(source: Path | pd.DataFrame) -> tuple[pd.DataFrame, list[Notice]]:
    """`azimuth_deg`, `distance_km`, and `mode1_km` and `mode2_km`, which may be NaN."""
    return _read(source, _DISTANCES)


def gaps_deg(azimuth_deg: np.ndarray) -> np.ndarray:
    """From each of some rising azimuths to the next, around the circle."""
    return np.diff(azimuth_deg, append=azimuth_deg[0] + 360)


def _read(
    source: Path | pd.DataFrame, quantities: dict[str, _Quantity]
) -> tuple[pd.DataFrame, list[Notice]]:
    """The rows come in order of azimuth, from 0 to under 360."""
    quantities = {"azimuth_deg": _AZIMUTH} | quantities
    required = [name for name, each in quantities.items() if each.required]
    table = find_table(
        FrameContent(source) if isinstance(source, pd.DataFrame) else find_content(source),
        lambda row: all(_matching(row, quantities[name]) for name in required),
        " and ".join(required),
    )
    for row, fault in table.faults.items():
        raise InputError(f"{table.origin}: row {table.lines[row]} {fault}.")
    table = _with_units(table)
    found = pd.DataFrame({name: _column(table, name, each) for name, each in quantities.items()})
    found["azimuth_deg"] %= 360
    found = found.drop_duplicates().sort_values("azimuth_deg", ignore_index=True)
    azimuth_deg = found["azimuth_deg"].to_numpy()
    gap_deg = gaps_deg(azimuth_deg)
    if not gap_deg.all():
        raise InputError(
            f"{table.origin} has different values for the azimuth "
            f"{azimuth_deg[gap_deg.argmin()]:g}°. Keep one row."
        )
    if gap_deg.max() > _WIDEST_GAP_DEG:
        raise InputError(
            f"{table.origin} has no row for {gap_deg.max():g}° after the azimuth "
            f"{azimuth_deg[gap_deg.argmax()]:g}°. It must go all around the station, in degrees."
        )
    warnings = list(table.warnings)
    read = {header for each in quantities.values() for header in _matching(table.headers, each)}
    if unread := [f'"{header}"' for header in table.headers if header and header not in read]:
        warnings.append(
            Notice(
                "azimuth-columns-unread",
                f"{table.origin}: these columns are not read: {', '.join(unread)}.",
                f"Those that can be read are {', '.join(quantities)}.",
                for_operator=True,
            )
        )
    return found, warnings


def _with_units(table: Table) -> Table:
    """A first row with no digits holds the units, which are joined to the headers."""
    if len(table.rows) < 2 or any(map(str.isdigit, "".join(table.rows[0]))):
        return table
    pairs = zip(table.headers, table.rows[0], strict=True)
    headers = [f"{header} {unit}".strip() for header, unit in pairs]
    return replace(table, headers=headers, rows=table.rows[1:], lines=table.lines[1:])


def _matching(headers: list[str], quantity: _Quantity) -> list[str]:
    # The key drops a per cent sign, by which a slope would pass for an angle.
    keys = (column_key(header.replace("%", " percent")) for header in headers)
    return [
        header
        for header, key in zip(headers, keys, strict=True)
        if re.fullmatch(quantity.headers, key)
    ]


def _column(table: Table, name: str, quantity: _Quantity) -> np.ndarray:
    values, headers = np.full(len(table.rows), np.nan), _matching(table.headers, quantity)
    if len(headers) > 1:
        raise InputError(
            f'{table.origin}: "{headers[0]}" and "{headers[1]}" could each be {name}. Keep one.'
        )
    if not headers and quantity.required:
        raise InputError(
            f"{table.origin} has no {name} in that unit. Its columns are: "
            f"{', '.join(table.headers)}."
        )
    if not headers:
        return values
    unit = column_key(headers[0]).rpartition("_")[2]
    if name == "horizon_distance_km" and unit not in ("km", "m"):
        raise InputError(f'{table.origin}: "{headers[0]}" has no unit. Add (km) or (m) to it.')
    scale, index = 1000 if unit == "m" else 1, table.headers.index(headers[0])
    cells = [row[index].removesuffix("°") if "_deg" in name else row[index] for row in table.rows]
    kept = [
        row for row, cell in enumerate(cells) if quantity.required or cell.lower() not in BLANKS
    ]
    filled = replace(
        table,
        headers=headers,
        rows=[[cells[row]] for row in kept],
        lines=[table.lines[row] for row in kept],
    )
    if kept:
        values[kept] = filled.numbers(headers[0], scale * quantity.lowest, scale * quantity.highest)
    return values / scale
