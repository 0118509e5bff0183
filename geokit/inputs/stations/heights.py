"""Reads a station list's antenna heights, above the ground or above sea level."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from geokit.arrays import Floats
from geokit.inputs.stations.further_columns import Further
from geokit.inputs.stations.quantities import measure
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.sources import ColumnSource
from geokit.inputs.tables.vocabulary import above_ground, above_sea, height_reference
from geokit.result import Notice

ANTENNA_ALTITUDE = "antenna_altitude_m"
# From latitudes, longitudes and heights above sea level, to heights above the terrain.
AboveTerrain: TypeAlias = Callable[[Floats, Floats, Floats], Floats]
# Almost no mast is taller.
_TALLEST_M = 700


def read_heights(reading: Reading) -> tuple[Floats, Floats]:
    """Each antenna's height above the ground, and above sea level. NaN where it is not listed."""
    altitude_m = measure(reading, "antenna_altitude", ANTENNA_ALTITUDE, ", above sea level")
    if not reading.has("height"):
        return np.full(reading.count, np.nan), altitude_m
    header = reading.header("height")
    says_sea, says_ground = above_sea(header), above_ground(header)
    settled = reading.has("height_reference") or "height_reference" in reading.layout.columns
    if says_sea and says_ground and not settled:
        reading.ambiguities.append(
            f"{header} names both the ground and sea level: set columns.height_reference to the "
            'column that says which, or to "" if every height is above the ground.'
        )
    if says_sea and not says_ground:
        listed_m = measure(reading, "height", ANTENNA_ALTITUDE, ", above sea level")
        return np.full(reading.count, np.nan), listed_m
    height_m = measure(reading, "height", "height_m", ", above the ground")
    if reading.has("height_reference"):
        reference = reading.header("height_reference")
        cells = reading.cells(reading.index("height_reference"))
        datum = np.array([height_reference(cell) or "" for cell in cells])
        listed = ~np.isnan(height_m)
        if (sea := listed & (datum == "sea")).any():
            altitude_m[sea] = height_m[sea]
            reading.explain(ANTENNA_ALTITUDE, f"{header}, where {reference} says so")
        if (other := listed & (datum != "ground")).any():
            reading.used.discard(reading.index("height"))
            height_m[other] = np.nan
            reading.qualify("height_m", f"only where {reference} says so")
        if (unknown := other & ~sea).any():
            reading.warn(
                Notice(
                    "height-reference-unknown",
                    f'{reference} has "{cells[unknown.argmax()]}", so {header} is not above the '
                    f"ground or sea level, and was not used in {unknown.sum():,} rows.",
                    "Give those antennas' heights above the ground, in another column that "
                    "columns.height names.",
                )
            )
    if (tall := height_m > _TALLEST_M).any():
        reading.warn(
            Notice(
                "height-implausible",
                f"{header} is over {_TALLEST_M} m in {reading.rows(tall)}. It is taken as above "
                "the ground, though it may be above sea level.",
                "If it is the antenna's height above sea level, set columns.antenna_altitude to "
                "it.",
            )
        )
    return height_m, altitude_m


def convert_altitudes(
    reading: Reading,
    further: Further,
    height_m: Floats,
    altitude_m: Floats,
    places: tuple[Floats, Floats],
    above_terrain: AboveTerrain | None,
) -> None:
    """Fill blank heights from those above sea level: by the list's own ground, or the terrain's.

    `places` are the latitudes and longitudes, NaN for what is not a point.
    """
    pending = np.isnan(height_m) & ~np.isnan(altitude_m) & ~reading.is_faulty()
    if not pending.any() or reading.ambiguities:
        return
    origin, converted = reading.table.origin, pending.copy()
    if (grounded := pending & ~further.is_blank("altitude_m")).any():
        height_m[grounded] = (altitude_m - further.take("altitude_m"))[grounded]
        reading.explain("height_m", f"{ANTENNA_ALTITUDE} less altitude_m", "derived")
        pending &= ~grounded
    if above_terrain and (placed := pending & ~np.isnan(places[0])).any():
        height_m[placed] = above_terrain(places[0][placed], places[1][placed], altitude_m[placed])
        reading.explain("height_m", f"{ANTENNA_ALTITUDE} less the terrain's height", "derived")
        reading.assume(
            Notice(
                "height-from-altitude",
                f"{origin}: the heights of {placed.sum():,} of {reading.count:,} antennas are "
                "above sea level, and the terrain's height is taken off. Any error in the "
                "terrain, or a different vertical datum, goes into the height above the ground.",
            )
        )
    elif pending.any() and "altitude_m" in further.read:
        # A method that reads the ground's height adds the two, and needs only their sum.
        source = ColumnSource("derived", ANTENNA_ALTITUDE)
        further.put("altitude_m", pending, altitude_m[pending], source)
        height_m[pending] = 0
        reading.explain("height_m", f"0, where altitude_m is {ANTENNA_ALTITUDE}", "derived")
    elif pending.any():
        reading.warn(
            Notice(
                "altitude-not-converted",
                f"the height is above sea level in {reading.rows(pending)}, and there is no "
                "terrain here to convert it to a height above the ground.",
                f"It is kept as {ANTENNA_ALTITUDE}. Give height_m or altitude_m too.",
            )
        )
    for row in np.flatnonzero(converted & (height_m < 0)).tolist():
        reading.fault(
            row,
            f"has its antenna {-height_m[row]:.1f} m under the ground, which is "
            f"{altitude_m[row] - height_m[row]:.1f} m above sea level there",
        )
