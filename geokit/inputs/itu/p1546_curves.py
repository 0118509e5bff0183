"""The user's copy of the ITU's workbook of P.1546 curves, which cannot be shipped."""

import os
import re
import tempfile
from functools import lru_cache
from pathlib import Path

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.inputs.itu.registered_files import data_folder, find_files, keep
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES, read_sheets
from geokit.propagation.p1546.curves import DISTANCES_KM, HEIGHTS_M, Curves

WORKBOOK = "Tabulated field strength values P1546.xls"
_ORIGIN = f'It is "{WORKBOOK}", from the website of ITU-R Study Group 3.'
_FIELDS_DBUV_PER_M = (-150, 120)


def read_p1546_curves(source: str | os.PathLike[str] | None = None) -> Curves:
    """The curves from the ITU's workbook, or a folder or zip that holds it.

    By default they are those kept by `geokit data register`.
    """
    return load_curves(None if source is None else Path(source))[0]


def load_curves(source: Path | None) -> tuple[Curves, Path]:
    """The curves, and the file that they came from."""
    source = source or registered_workbook()
    if source is None:
        raise InputError(
            f"P.1546 needs the ITU's workbook of curves, which geokit may not ship. {_ORIGIN} "
            "Give it to `geokit data register`, or name it as propagation.curves."
        )
    path, data = _find(source)
    with blame(str(path)):
        return _parse(data), path


def registered_workbook() -> Path | None:
    return path if (path := _registered_path()).exists() else None


def holds_curves(source: Path) -> bool:
    return _search(source) is not None


def register_curves(source: Path) -> Path:
    """Check the workbook, and copy it to where every study finds it. Returns that folder."""
    load_curves(source)
    kept = _registered_path()
    keep(kept.parent, {kept.name: _find(source)[1]})
    return kept.parent


def _registered_path() -> Path:
    # The reader knows a workbook's format by its contents, whatever its suffix.
    return data_folder() / "p1546" / "curves.xls"


def _search(source: Path) -> tuple[Path, bytes] | None:
    named = source.is_file() and source.suffix.lower() != ".zip"

    def wanted(name: str) -> bool:
        likely = "1546" in name and not name.startswith((".", "~"))
        return name.lower().endswith(WORKBOOK_SUFFIXES) and (named or likely)

    found = list(find_files(source, wanted))
    # The ITU publishes other workbooks for P.1546, such as its validation examples.
    found.sort(key=lambda each: "TABULATED" not in each[0])
    return found[0][1:] if found else None


def _find(source: Path) -> tuple[Path, bytes]:
    if found := _search(source):
        return found
    raise InputError(f'{source} holds no workbook with "1546" in its name. {_ORIGIN}')


@lru_cache(maxsize=1)  # A study of many stations asks once for each.
def _parse(data: bytes) -> Curves:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "workbook")
        copy.write_bytes(data)
        try:
            sheets = read_sheets(copy, None)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), "The file")) from None
    rows = {re.sub(r"\s", "", name).lower(): each for name, each in sheets.items()}
    figures = []
    for number in range(1, 25):
        if f"figure{number}" not in rows:
            raise InputError(
                f'There is no sheet "Figure {number}", so this is not the workbook of '
                f"P.1546's curves. {_ORIGIN}"
            )
        with blame(f"Figure {number}"):
            figures.append(_figure([cells for _, cells in rows[f"figure{number}"]]))
    return Curves(np.array(figures))


def _figure(rows: list[list[str]]) -> Floats:
    """The table under the row of nominal heights, with the distances to its left."""
    cells = [[_number(cell) for cell in row] for row in rows]
    heights = HEIGHTS_M.tolist()
    for top, row in enumerate(cells):
        left = row.index(heights[0]) if heights[0] in row else 0
        if left and row[left : left + len(heights)] == heights:
            body = cells[top + 1 : top + 1 + len(DISTANCES_KM)]
            break
    else:
        raise InputError("No row lists the heights from 10 to 1200 m, as the ITU's does.")
    if [row[left - 1] for row in body] != DISTANCES_KM.tolist():
        raise InputError("The distances must be the ITU's 78, from 1 to 1000 km.")
    values = np.array([row[left : left + len(heights)] for row in body])
    lowest, highest = _FIELDS_DBUV_PER_M
    if len(bad := np.argwhere(~((values >= lowest) & (values <= highest)))):
        raise InputError(
            f"The cell for {DISTANCES_KM[bad[0, 0]]:g} km and {HEIGHTS_M[bad[0, 1]]:g} m must be "
            f"a number from {lowest} to {highest} dB(µV/m)."
        )
    return values


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
