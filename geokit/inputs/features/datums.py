"""Brings a table's positions to WGS 84, from one CRS or from a datum for each row."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from geokit.arrays import Booleans, Floats
from geokit.geo.lines import track
from geokit.geo.plane import WGS84
from geokit.geo.polygons import split_at_antimeridian
from geokit.inputs.tables.layout import find_crs
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.vocabulary import DATUMS, squash, without_role
from geokit.result import Notice

Shapes = NDArray[Any]
_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}")
# These are within two metres of WGS 84.
_MODERN_DATUMS = (4326, 4269, 4258, 4490, 4283, 7844, 4171, 4674)
_BEYOND_CRS_DEG = 4


def shift_to_wgs84(
    reading: Reading, shapes: Shapes, declared: list[str], quantity: str, in_degrees: bool
) -> Shapes:
    """`declared` names each row's datum where a header or a cell has given one."""
    if reading.has("datum") and not any(map(_DATE.match, reading.cells(reading.index("datum")))):
        # In German, "Datum" is a date.
        cells = ["" if cell.lower() in BLANKS else cell for cell in reading.take("datum")]
        reading.used.discard(reading.index("datum"))
        declared = [cell or own for cell, own in zip(cells, declared, strict=True)]
        if reading.layout.crs is None and not all(declared):
            reading.warn(
                Notice(
                    "default-datum",
                    f"{reading.header('datum')} gives no datum in "
                    f"{reading.rows(np.equal(declared, ''))}, so WGS 84 was taken.",
                    "To choose another, set crs.",
                )
            )
    names, groups = np.unique(declared, return_inverse=True)
    used = []
    for group, name in enumerate(names.tolist()):
        chosen = (groups == group) & ~shapely.is_missing(shapes)
        crs, given = _crs_named(name) if name else None, reading.layout.crs
        if name and crs is None:
            reading.refuse(
                chosen, "datum" if reading.has("datum") else quantity, "is no known datum"
            )
            continue
        if crs is None or (quantity == "easting" and crs.is_geographic and given is not None):
            crs = given
        if crs is None and quantity == "easting":
            reading.ambiguities.append(
                f"{reading.describe('position')} need a CRS: set crs to the EPSG code that the "
                'list\'s publisher states, or to "EPSG:4326" if they are longitude and latitude.'
            )
            continue
        crs = crs or CRS(WGS84)
        if in_degrees and crs.is_projected:
            reading.ambiguities.append(
                f"{reading.describe('position')} would be in degrees, but the CRS is {crs.name}: "
                "if they are in degrees, set crs to their datum or, for WGS 84, leave it out; if "
                "they are not, set columns.easting and columns.northing."
            )
            continue
        if quantity == "easting" and _x_may_be_northing(reading, crs) and chosen.any():
            _settle_axes(reading, shapes, chosen, crs)
        _transform(reading, shapes, chosen, crs)
        used.append(f"{crs.name} ({chosen.sum():,})" if len(names) > 1 else crs.name)
    reading.qualify("position", f"on {', '.join(used)}")
    west, south, east, north = shapely.bounds(shapes).T
    outside = ~((west >= -180) & (east <= 180) & (south >= -90) & (north <= 90))
    outside &= ~shapely.is_missing(shapes) & ~reading.is_faulty()
    reading.refuse(outside, quantity, "is nowhere on the Earth (check crs, and the axes' order)")
    return shapes


def _crs_named(name: str) -> CRS | None:
    key = squash(name)
    code = DATUMS.get(key) or DATUMS.get(f"nad{key}") or DATUMS.get(f"wgs{key}")
    # PROJ would take the nearest name to any words, so only codes go to it.
    if found := re.fullmatch(r"(?:epsg)?(\d{4,5})", key):
        code = int(found[1])
    return find_crs(code) if code else None


def densify(shapes: Shapes, crs: CRS) -> Shapes:
    """More points on each edge: one that is straight in a projection curves in degrees."""
    if not crs.is_projected:
        return shapes
    dense, unit_m = shapes.copy(), crs.axis_info[0].unit_conversion_factor
    with np.errstate(all="ignore"):
        length = shapely.length(shapes)
    # GEOS crashes on what has no length, or no finite one. The latter is refused later.
    edged = (length > 0) & (length < 1e12)
    dense[edged] = shapely.segmentize(shapes[edged], np.maximum(200 / unit_m, length[edged] / 1e5))
    return dense


def split_wrapped(shapes: Shapes, crs: CRS) -> Shapes:
    """Shapes that have just come from `crs` to degrees. One that lay across 180° is cut there."""
    if not crs.is_projected:
        return shapes
    west, _, east, _ = shapely.bounds(shapes).T
    shapes = shapes.copy()
    for row in np.flatnonzero(np.isfinite(east + west) & (east > west + 180)):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        cut = [_split(part) for part in parts]
        shapes[row] = cut[0] if len(cut) == 1 else shapely.GeometryCollection(cut)
    return shapes


def _split(part: shapely.Geometry) -> shapely.Geometry:
    if isinstance(part, shapely.Polygon):
        return split_at_antimeridian(part)
    longitude, latitude = shapely.get_coordinates(part).T
    return track(longitude=longitude, latitude=latitude) if len(latitude) > 1 else part


def _beyond_area_of_use(crs: CRS, longitude: Floats, latitude: Floats) -> Booleans:
    """By a wide margin, since a zone is often used across a whole country."""
    if (area := crs.area_of_use) is None:
        return np.zeros(len(longitude), bool)
    x, y, margin = longitude.clip(-999, 999), latitude.clip(-999, 999), _BEYOND_CRS_DEG
    span = (area.east - area.west) % 360 or 360
    return ((x - area.west + margin) % 360 > span + 2 * margin) | (
        (y < area.south - margin) | (y > area.north + margin)
    )


def _x_may_be_northing(reading: Reading, crs: CRS) -> bool:
    """Surveyors follow the CRS, and call its northing X. A GIS calls the easting X in every CRS."""
    if not crs.is_projected or reading.layout.columns.keys() & {"easting", "northing"}:
        return False
    first, second = crs.axis_info[:2]
    northing_first = (first.direction, second.direction) == ("north", "east")
    lettered = without_role(reading.header("easting")).startswith("x")
    return lettered and (northing_first or first.abbrev == "Y")


def _settle_axes(reading: Reading, shapes: Shapes, chosen: Booleans, crs: CRS) -> None:
    """Swap X and Y if only that puts the points where the CRS is used. Ask if that cannot tell."""
    x, y = shapely.get_coordinates(shapes[chosen]).T
    transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    places = transformer.transform(x, y), transformer.transform(y, x)
    as_listed, swapped = (np.mean(~_beyond_area_of_use(crs, *each)) for each in places)
    across, along = reading.header("easting"), reading.header("northing")
    if max(as_listed, swapped) > 0.5 and min(as_listed, swapped) == 0:
        if swapped:
            shapes[chosen] = shapely.points(y, x)
        reading.assume(
            Notice(
                "axis-order-inferred",
                f"{reading.table.origin}: {across} is taken as the "
                f"{'northing' if swapped else 'easting'}, since only that puts the points where "
                f"{crs.name} is used.",
            )
        )
        return
    first, second = (f"latitude {north[0]:.4f}, longitude {east[0]:.4f}" for east, north in places)
    reading.ambiguities.append(
        f"In {crs.name}, {across} may be the northing or the easting. If row "
        f"{reading.table.lines[chosen.argmax()]} is at {second}, set columns.northing to {across} "
        f"and columns.easting to {along}. If it is at {first}, set them the other way round."
    )


def _transform(reading: Reading, shapes: Shapes, chosen: Booleans, crs: CRS) -> None:
    if crs == WGS84 or not chosen.any():
        return
    before = densify(shapes[chosen], crs)
    transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    after = shapely.transform(before, transformer.transform, interleaved=False)
    shapes[chosen] = split_wrapped(after, crs)
    odd = np.zeros(reading.count, bool)
    if crs.is_geographic and crs.to_epsg() not in _MODERN_DATUMS:
        odd[chosen] = shapely.equals_exact(before, shapes[chosen], 1e-11)
        if odd.any():
            reading.warn(
                Notice(
                    "datum-shift-unknown",
                    f"no transformation from {crs.name} to WGS 84 is known for "
                    f"{reading.rows(odd)}, so positions there may be wrong by hundreds of metres.",
                )
            )
    elif crs.is_projected:
        odd[chosen] = _beyond_area_of_use(crs, *shapely.bounds(shapes[chosen]).T[:2])
        if odd.any():
            reading.warn(
                Notice(
                    "outside-crs-area",
                    f"{crs.name} is not meant for the place of {reading.rows(odd)}, so positions "
                    "there may be wrong.",
                    "Check crs, and the order of the axes.",
                )
            )
