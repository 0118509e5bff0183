"""Reads an antenna pattern that a row holds as one column for each bearing."""

import re
from collections import defaultdict

import numpy as np

from geokit.antennas import Planar
from geokit.arrays import Floats
from geokit.inputs.tables.layout import either
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.vocabulary import UNITS
from geokit.result import Notice

_BEARING = re.compile(r"(\D*)(\d{1,3}(?:[.,]\d+)?)(\D*)")
_FEWEST_BEARINGS = 8
_MEANINGS = {
    "loss_db": "losses from the peak in dB",
    "gain_db": "gains in dB, taken relative to each row's greatest",
    "field": "ratios of field strength, taken relative to each row's greatest",
}
_DEEPEST_NULL_DB = 60


def read_bearings(reading: Reading) -> list[Planar | None]:
    """Each row's pattern, or None if it has none."""
    patterns: list[Planar | None] = [None] * reading.count
    if "pattern" in reading.layout.columns or not (columns := _find_columns(reading)):
        return patterns
    headers = reading.table.headers
    bearings, indices = list(columns), list(columns.values())
    span = f'"{headers[indices[0]]}" to "{headers[indices[-1]]}"'
    reading.used.update(indices)
    # Registers repeat a few patterns many times.
    kinds: dict[tuple[str, ...], int] = {}
    kind_of = [
        kinds.setdefault(tuple([row[index] for index in indices]), len(kinds))
        for row in reading.table.rows
    ]
    cells = [cell for kind in kinds for cell in kind]
    values = reading.numbers(cells, span).reshape(len(kinds), -1)
    blank = np.array([all(cell.lower() in BLANKS for cell in kind) for kind in kinds])
    whole = np.asarray(~np.isnan(values).any(axis=1))
    unit = reading.layout.units.get("pattern") or _tell_unit(values[whole])
    if unit is None:
        reading.ambiguities.append(
            f"{span} look like a pattern by bearing, but not of what: set units.pattern to "
            f'{either(UNITS["pattern"])}, or columns.pattern to "" to leave them unread.'
        )
        return patterns
    whole &= (np.abs(values) < 1000).all(axis=1)
    if unit != "gain_db":
        whole &= (values >= 0).all(axis=1) & ((unit == "loss_db") | (values > 0).any(axis=1))
    made = [
        Planar(azimuth_deg=bearings, azimuth_loss_db=_losses_db(row, unit), peak_gain_dbi=0.0)
        if good
        else None
        for row, good in zip(values, whole, strict=True)
    ]
    for row in np.flatnonzero((~whole & ~blank)[kind_of]).tolist():
        reading.fault(row, f"has a gap or a bad value under {span}")
    if blank.any():
        reading.warn(
            Notice(
                "bearing-pattern-blank",
                f"{span} are empty in {reading.rows(blank[kind_of])}, so give no pattern there.",
            )
        )
    reading.explain("pattern", f"{span}, by bearing, as {_MEANINGS[unit]}")
    return [made[kind] for kind in kind_of]


def _find_columns(reading: Reading) -> dict[float, int]:
    """The columns whose headers differ only by a number that goes evenly around the circle."""
    families: dict[tuple[str, str], dict[float, int]] = defaultdict(dict)
    for index, header in enumerate(reading.table.headers):
        if index not in reading.unread and (found := _BEARING.fullmatch(header)):
            families[found[1], found[3]][float(found[2].replace(",", "."))] = index
    circles = []
    for family in families.values():
        if 0 in family and 360 in family:
            del family[360]
        bearings = np.sort(np.array(list(family)) % 360)
        steps = np.diff(bearings, append=bearings[0] + 360)
        first = reading.table.headers[min(family.values())]
        if len(family) >= _FEWEST_BEARINGS and np.allclose(steps, steps[0]):
            circles.append(dict(sorted((angle % 360, index) for angle, index in family.items())))
        elif len(family) >= _FEWEST_BEARINGS and bearings[0] == 0 and bearings[-1] >= 270:
            reading.ambiguities.append(
                f'The columns from "{first}" look like a pattern with bearings missing: add them, '
                'or set columns.pattern to "" to leave them unread.'
            )
    if len(circles) > 1:
        starts = either(reading.table.headers[min(circle.values())] for circle in circles)
        reading.ambiguities.append(
            f"A pattern by bearing could start at {starts}: delete all but one, or set "
            'columns.pattern to "" to leave them unread.'
        )
    return circles[0] if circles else {}


def _tell_unit(values: Floats) -> str | None:
    """Only a table in which every row peaks at 0 dB speaks for itself."""
    if (values.max(axis=1) == 0).all():
        return "gain_db"
    if (values.min(axis=1) == 0).all() and not np.isin(values.max(axis=1), (1, 100)).all():
        return "loss_db"
    return None


def _losses_db(values: Floats, unit: str) -> Floats:
    if unit == "field":
        return -20 * np.log10(np.maximum(values / values.max(), 10 ** (-_DEEPEST_NULL_DB / 20)))
    return values if unit == "loss_db" else values.max() - values
