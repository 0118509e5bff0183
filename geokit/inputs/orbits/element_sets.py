"""Reads satellites from files of orbit messages (OMM) or two-line element sets (TLE)."""

import os
import warnings
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from sgp4.alpha5 import from_alpha5

from geokit.errors import InputError, blame
from geokit.inputs.files.text import read_text, require_file
from geokit.inputs.orbits.orbit_messages import is_omm, read_message_table, read_messages
from geokit.inputs.orbits.two_line_sets import read_two_line_sets
from geokit.inputs.tables.frames import FRAME_ORIGIN
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES
from geokit.orbits import ElementSets
from geokit.orbits.element_sets import ElementSet, parse_set
from geokit.orbits.messages import text_of
from geokit.result import Notice

MOST_BYTES = 100_000_000

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_element_sets(
    path: Source | Sequence[Source],
    *,
    start: datetime | None = None,
    ut1_minus_utc_s: float = 0.0,
) -> ElementSets:
    """The satellites of one or more OMM or TLE files. The keywords are `ElementSets`'s.

    A DataFrame of OMM fields may stand for a file.
    """
    given = [path] if isinstance(path, str | os.PathLike | pd.DataFrame) else path
    sets, notes = read_sets(
        [each if isinstance(each, pd.DataFrame) else Path(each) for each in given]
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return ElementSets(sets, start=start, ut1_minus_utc_s=ut1_minus_utc_s)


def read_sets(sources: Sequence[Path | pd.DataFrame]) -> tuple[list[ElementSet], list[Notice]]:
    """Every satellite once, and any warnings."""
    sets: list[ElementSet] = []
    notes: list[Notice] = []
    seen: dict[str, tuple[int, str, tuple[float, ...]]] = {}
    placed: Sequence[tuple[str, ElementSet]]
    repeats = 0
    for index, source in enumerate(sources):
        if isinstance(source, pd.DataFrame):
            origin, (placed, own_notes) = FRAME_ORIGIN, read_message_table(source)
        else:
            origin, (placed, own_notes) = str(source), _read(source)
        notes += own_notes
        for where, each in placed:
            with blame(f"{origin}: {where}"):
                orbit = _orbit(each)
            catalogue = _catalogue_number(each)
            if catalogue not in seen:
                sets.append(each)
                if catalogue:
                    seen[catalogue] = index, f"{origin}, {where}", orbit
                continue
            earlier_index, earlier_place, earlier_orbit = seen[catalogue]
            # A catalogue's groups overlap, but planned shells may each be numbered from 1.
            if earlier_index == index or orbit != earlier_orbit:
                raise InputError(
                    f"{origin}: {where} gives satellite {catalogue} a second time, after "
                    f"{earlier_place}. If they are one satellite, keep the set nearest to the "
                    "study's time. If they are two, give each its own catalogue number."
                )
            repeats += 1
    if repeats:
        notes.append(
            Notice(
                "element-sets-repeated",
                f"Element sets that are in more than one file count once: {repeats:,} of them.",
                for_operator=True,
            )
        )
    return sets, notes


def _read(path: Path) -> tuple[Sequence[tuple[str, ElementSet]], list[Notice]]:
    require_file(path)
    if (size := path.stat().st_size) > MOST_BYTES:
        raise InputError(
            f"{path} is {size / 1e6:,.0f} MB, and a file of orbits may be {MOST_BYTES / 1e6:,.0f} "
            "MB at most. Split it, and list all the parts."
        )
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_message_table(path)
    text = read_text(path)
    placed: Sequence[tuple[str, ElementSet]]
    notes: list[Notice] = []
    if is_omm(text):
        placed, notes = read_messages(path, text)
    else:
        with blame(str(path)):
            placed = read_two_line_sets(text)
    if not placed:
        raise InputError(
            f"{path} has no orbit messages (OMM as CSV, JSON, XML or KVN), and no two-line element "
            "sets. Download the orbits as OMM, which holds every catalogue number."
        )
    return placed, notes


def _orbit(each: ElementSet) -> tuple[float, ...]:
    """Its elements, to the digits that both formats have."""
    record = parse_set(each)
    angles = record.inclo, record.nodeo, record.argpo, record.mo
    elements = record.jdsatepoch + record.jdsatepochF, record.no_kozai, *angles
    return tuple(round(value, 6) for value in elements)


def _catalogue_number(each: ElementSet) -> str:
    """Alike in both formats, and empty for a satellite that has none."""
    if isinstance(each, tuple):
        return str(from_alpha5(each[1][2:7].replace(" ", "0")))
    return text_of(each, "NORAD_CAT_ID").removesuffix(".0").lstrip("0")
