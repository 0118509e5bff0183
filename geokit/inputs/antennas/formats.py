"""Tells which format an antenna file has, and lists its patterns."""

from pathlib import Path

import pandas as pd

from geokit.errors import InputError, blame
from geokit.inputs.antennas.atoll import read_atoll
from geokit.inputs.antennas.cuts import Entry, PatternFile
from geokit.inputs.antennas.gain_table import ANGLE_COLUMNS, read_gain_table
from geokit.inputs.antennas.lines import read_lines, require_small
from geokit.inputs.antennas.msi import is_msi, read_msi
from geokit.inputs.antennas.nsma import is_nsma, read_nsma
from geokit.inputs.antennas.pafx import is_pafx, read_pafx
from geokit.inputs.antennas.radio_mobile import read_radio_mobile
from geokit.inputs.antennas.splat import read_splat
from geokit.inputs.files.text import NotTextError, require_file
from geokit.inputs.tables.frames import FRAME_ORIGIN
from geokit.inputs.tables.table import NoHeaderError, read_table
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES

_KNOWN = (
    "The known formats are Planet MSI, Planet PAFX, NSMA (WG16.99.050), Atoll's table of antennas, "
    "Radio Mobile (.ant), SPLAT! (.az and .el), and a table of gains with a column angle_deg for "
    "angles off the axis of a dish, or azimuth_deg for angles along the horizon."
)


def read_entries(path: Path) -> list[Entry]:
    """Content comes before the suffix, as makers give their files any suffix."""
    require_file(path)
    require_small(path, path.stat().st_size)
    suffix = path.suffix.lower()
    if suffix in (".az", ".el"):
        return _only(path.stem, read_splat(path))
    if suffix in WORKBOOK_SUFFIXES:
        return read_table_entries(path)
    if is_pafx(path):
        return read_pafx(path)
    try:
        lines = read_lines(path)
    except NotTextError:
        raise InputError(f"{path} is in no known antenna format. {_KNOWN}") from None
    with blame(str(path)):
        if is_nsma(lines):
            return read_nsma(path, lines)
        if suffix in (".msi", ".pln") or is_msi(lines):
            return _only(path.stem, read_msi(path, lines))
        if suffix == ".ant":
            return _only(path.stem, read_radio_mobile(path, lines))
    return read_table_entries(path)


def _only(name: str, file: PatternFile) -> list[Entry]:
    return [Entry(name=name, read=lambda: file)]


def read_table_entries(source: Path | pd.DataFrame) -> list[Entry]:
    """A table of gains, or Atoll's table of antennas."""
    files = [source] if isinstance(source, Path) else []
    origin, name = (
        (str(source), source.stem) if isinstance(source, Path) else (FRAME_ORIGIN, "table")
    )
    for column in (*ANGLE_COLUMNS, "pattern"):
        try:
            table = read_table(source, [column])
        except NoHeaderError:
            continue
        if column != "pattern":
            return _only(name, read_gain_table(files, table, column))
        if len(table.headers) > 1:
            return read_atoll(files, table)
    raise InputError(f"{origin} is in no known antenna format. {_KNOWN}")
