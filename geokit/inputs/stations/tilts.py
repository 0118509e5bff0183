"""Reads a station list's elevations, and its mechanical and electrical tilts."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.inputs.stations.quantities import fill, measure
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT, FURTHER_RANGES
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.vocabulary import as_key, squash, tilt_kind
from geokit.result import Notice

_SAYS_DOWN = re.compile("down|absenkung|下倾")
_ROUNDING_DEG = 0.51


def read_tilts(reading: Reading) -> tuple[Floats, Floats]:
    """The elevation at which each antenna is mounted, and its electrical downtilt."""
    elevation_deg = measure(reading, "elevation", "elevation_deg")
    mechanical_deg = _downtilt_deg(reading, "downtilt", "elevation_deg", "elevation")
    electrical_deg = fill(
        _downtilt_deg(reading, "electrical_downtilt", ELECTRICAL_DOWNTILT, "electrical_uptilt"),
        0 - measure(reading, "electrical_uptilt", ELECTRICAL_DOWNTILT, ", upwards"),
    )
    _check_plain_downtilt(reading, mechanical_deg, electrical_deg)
    elevation_deg = fill(elevation_deg, 0 - mechanical_deg)
    if _total_quantity(reading):
        _share_total(reading, elevation_deg, electrical_deg)
    lowest, highest = FURTHER_RANGES[ELECTRICAL_DOWNTILT]
    for row in np.flatnonzero((electrical_deg < lowest) | (electrical_deg > highest)).tolist():
        reading.fault(
            row,
            f"gives {ELECTRICAL_DOWNTILT} as {electrical_deg[row]:g}, which is not from "
            f"{lowest:g} to {highest:g}",
        )
    for index, header in enumerate(reading.table.headers):
        if as_key(header) == ELECTRICAL_DOWNTILT:
            reading.displaced.add(index)
    return elevation_deg, electrical_deg


def _downtilt_deg(reading: Reading, quantity: str, column: str, upwards: str) -> Floats:
    """A "tilt" usually counts downwards. In a list of mostly negative ones, it may not."""
    tilt_deg = measure(reading, quantity, column, ", downwards")
    if not reading.has(quantity):
        return tilt_deg
    header = reading.header(quantity)
    if quantity in reading.layout.columns:
        if quantity == "downtilt" and (kind := tilt_kind(header)) in ("electrical", "total"):
            reading.warn(
                Notice(
                    "tilt-read-as-mechanical",
                    f"{header} was read as a mechanical tilt, though its header says otherwise. "
                    "That raises the beam behind the antenna.",
                    f"If it is not mechanical, set columns.{kind}_downtilt to it instead.",
                )
            )
    elif not _SAYS_DOWN.search(squash(header)) and (tilt_deg < 0).sum() > (tilt_deg > 0).sum():
        reading.ambiguities.append(
            f"{header} is mostly negative: set columns.{upwards} to it if negative is downwards, "
            f"or columns.{quantity} if negative is upwards."
        )
    return tilt_deg


def _check_plain_downtilt(reading: Reading, plain_deg: Floats, electrical_deg: Floats) -> None:
    """Beside an electrical tilt, a bare "Downtilt" may be the sum, which would count it twice."""
    if not reading.has("downtilt") or "downtilt" in reading.layout.columns:
        return
    header = reading.header("downtilt")
    if tilt_kind(header) or header == '"downtilt_deg"' or _total_quantity(reading):
        return
    # A sum is seldom less than its electrical part, and a mechanical tilt usually is.
    tilted = electrical_deg > 0
    if tilted.any() and (plain_deg < electrical_deg)[tilted].mean() <= 0.5:
        reading.ambiguities.append(
            f"{header} may include the electrical tilt: set columns.total_downtilt to it if it "
            "does, or columns.downtilt if it is mechanical only."
        )


def _total_quantity(reading: Reading) -> str | None:
    return next(filter(reading.has, ("total_uptilt", "total_downtilt")), None)


def _total_downtilt_deg(reading: Reading, quantity: str) -> Floats:
    """Where a setting says that another tilt counts upwards, the total may do so too."""
    if quantity == "total_uptilt":
        return 0 - measure(reading, quantity, "total_downtilt")
    ambiguities = len(reading.ambiguities)
    total_deg = _downtilt_deg(reading, quantity, "total_downtilt", "total_uptilt")
    named, header = reading.layout.columns, reading.header(quantity)
    upwards = named.get("electrical_uptilt") or "tilt" in squash(named.get("elevation", ""))
    already_asked = len(reading.ambiguities) > ambiguities
    settled = quantity in named or _SAYS_DOWN.search(squash(header)) or already_asked
    if upwards and not settled:
        reading.ambiguities.append(
            f"Another tilt counts upwards: set columns.total_uptilt to {header} if it does too, or "
            "columns.total_downtilt if it counts downwards."
        )
    return total_deg


def _share_total(reading: Reading, elevation_deg: Floats, electrical_deg: Floats) -> None:
    """The total and either part give the other part. The total alone gives neither."""
    quantity = _total_quantity(reading) or ""
    header = reading.header(quantity)
    electrical_by_default = reading.layout.defaults.get(ELECTRICAL_DOWNTILT, np.nan)
    elevation_by_default = reading.layout.defaults.get("elevation_deg", np.nan)
    total_deg = _total_downtilt_deg(reading, quantity)
    del reading.sources["total_downtilt"]
    neither = np.isnan(elevation_deg) & np.isnan(electrical_deg)
    known_deg = np.where(neither, electrical_by_default, electrical_deg)
    if (rows := np.isnan(elevation_deg) & ~np.isnan(known_deg - total_deg)).any():
        elevation_deg[rows] = (known_deg - total_deg)[rows]
        reading.explain("elevation_deg", f"{header} less the electrical tilt, downwards", "derived")
    known_deg = fill(elevation_deg, np.full(reading.count, elevation_by_default))
    if (rows := np.isnan(electrical_deg) & ~np.isnan(total_deg + known_deg)).any():
        electrical_deg[rows] = (total_deg + known_deg)[rows]
        reading.explain(ELECTRICAL_DOWNTILT, f"{header} less the mechanical tilt", "derived")
    if (rows := np.isnan(electrical_deg) & (np.nan_to_num(total_deg) != 0)).any():
        reading.used.discard(reading.index(quantity))
        reading.warn(
            Notice(
                "total-tilt-unused",
                f"{header} is not used in {reading.rows(rows)}, since it does not say how much is "
                "mechanical.",
                "If none is, set defaults.elevation_deg to 0.",
            )
        )
    if (rows := np.abs(electrical_deg - elevation_deg - total_deg) > _ROUNDING_DEG).any():
        reading.warn(
            Notice(
                "total-tilt-disagrees",
                f"{header} is not the sum of the mechanical and electrical tilts in "
                f"{reading.rows(rows)}. Those two are used.",
            )
        )
