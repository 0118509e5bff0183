"""Finds where each row of a table is, on WGS 84."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.features.angle_parts import PARTS, attach_angle_parts, plain_part
from geokit.inputs.features.coordinates import parse_angle, split_pair
from geokit.inputs.features.datums import Shapes, shift_to_wgs84
from geokit.inputs.tables.headless import position_of
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.link_ends import headers_of_end
from geokit.inputs.tables.reading import Reading, header_index
from geokit.inputs.tables.vocabulary import UNITS, meaning_of, squash

WANTED = (
    "latitude and longitude, a position, or easting and northing (to name such columns, set "
    "columns.latitude and columns.longitude)"
)
_FORMS = (("latitude", "longitude"), ("position",), ("easting", "northing"))
_WKT = re.compile(
    r"(?:SRID=(\d+);)?\s*((?:MULTI|POINT|POLYGON|LINESTRING|GEOMETRY).*)", re.I | re.S
)
_SIDE = re.compile(r"(?i)[NSEWO北南东西](?![+-]\d)|^\+")
_PACKED_LATITUDE = re.compile(r"(?<![\d.,])(\d{4,6})([.,]\d+)? ?[NS](?!\d\d )")


def has_positions(row: list[str], layout: Layout) -> bool:
    """Whether a row is the header of a table with positions."""
    if layout.link_end:
        row = headers_of_end(row, layout)
    found = {meaning.quantity for cell in row if (meaning := meaning_of(cell))}
    found |= {key for key, name in layout.columns.items() if name and header_index(row, name)}
    # A title such as "Coordinates" is a header only if the user says so.
    titled = sum(map(bool, row)) == 1 and not (
        layout.columns or squash("".join(row)) in ("wkt", "geometry")
    )
    return not titled and any(found.issuperset(form) for form in _FORMS)


def numbered_positions(layout: Layout) -> list[int]:
    """The indices of the columns of a position, if the settings name them all by number."""
    for form in _FORMS:
        indices = [position_of(layout.columns.get(key, "")) for key in form]
        if None not in indices:
            return [index for index in indices if index is not None]
    return []


def read_positions(reading: Reading) -> Shapes:
    """Each row's shape, which is a point unless it is given as WKT; None where it has a fault."""
    forms = [form for form in _FORMS if all(map(reading.has, form))]
    if not forms:
        raise InputError(f"{reading.table.origin} has no columns with {WANTED}.")

    def preference(form: tuple[str, ...]) -> tuple[bool, ...]:
        role = reading.meaning(form[0]).role
        return any(key in reading.layout.columns for key in form), role == reading.role, not role

    form = max(forms, key=preference)
    if form[0] == "latitude":
        attach_angle_parts(reading)
    declared = [reading.meaning(form[0]).datum or ""] * reading.count
    if form[0] == "latitude":
        shapes = _points(*_angles(reading))
    elif form[0] == "position":
        shapes = _from_one_column(reading, declared)
    else:
        shapes = _points(*(_lengths(reading, axis) for axis in form))
    reading.explain("position", " and ".join(_sources(reading, each) for each in form))
    at_zero = (shapely.bounds(shapes) == 0).all(axis=1)
    reading.refuse(at_zero, form[0], "is at 0, 0: a position that is missing")
    in_degrees = form[0] != "easting" and not any(
        _WKT.match(cell) for cell in reading.cells(reading.index(form[0]))[:100]
    )
    return shift_to_wgs84(reading, shapes, declared, form[0], in_degrees)


def _sources(reading: Reading, quantity: str) -> str:
    """An angle's header, with those of its other parts."""
    parts = [reading.header(name) for part in PARTS if reading.has(name := f"{quantity}_{part}")]
    return reading.header(quantity) + (f" (with {', '.join(parts)})" if parts else "")


def _points(x: Floats, y: Floats) -> Shapes:
    points: Shapes = shapely.points(x, y)
    points[np.isnan(x) | np.isnan(y)] = None
    return points


def _each(
    reading: Reading, header: str, cells: list[str], parse: Callable[[str], Any], missing: Any
) -> list[Any]:
    values = []
    for row, cell in enumerate(cells):
        try:
            values.append(parse(cell))
        except InputError as error:
            values.append(missing)
            text = f'has "{cell[:60]}" under {header}, which {error}'
            reading.fault(row, text if cell else f"has nothing under {header}")
    return values


def _parser(
    reading: Reading, axis: str, quantity: str, latitudes: list[str]
) -> Callable[[str], float]:
    layout = reading.layout
    packing = layout.units.get(quantity) or layout.units.get(axis)
    stated = reading.meaning(quantity).unit
    # Under "DMS", 53.1412 may be 53° 14′ 12″. And the latitudes show whether 11830W has seconds.
    lengths = {len(found[1]) for cell in latitudes if (found := _PACKED_LATITUDE.search(cell))}
    if packing is None and stated in ("ddmmss", "ddmm"):
        if any(re.fullmatch(r"-?\d{1,2}[.,]\d+", cell) for cell in latitudes):
            reading.ambiguities.append(
                f'{reading.header(quantity)} has plain decimals: set units.{axis} to "deg" if '
                '53.5 means 53° 30′, or to "dd.mmss" if it means 53° 50′.'
            )
        packing = stated
    other = "longitude" if axis == "latitude" else "latitude"
    if quantity == axis and not (packing or stated) and layout.units.get(other, "deg") != "deg":
        # Near Greenwich or the equator, a packed angle such as 130 would pass for degrees.
        cells = reading.cells(reading.index(axis))
        if any(re.fullmatch(r"[+-]?[\d.,]+", cell) for cell in cells):
            reading.ambiguities.append(
                f'units.{other} is "{layout.units[other]}": set units.{axis} to the same, or to '
                f'"deg" if {reading.header(axis)} is in decimal degrees.'
            )
    implied = {frozenset([4]): "ddmm", frozenset([6]): "ddmmss"}.get(frozenset(lengths))

    def parse(cell: str) -> float:
        packed = implied and re.fullmatch(r"\d{4,5}([.,]\d+)? ?[EWO]", cell)
        meant = packing or (implied if packed else None)
        return parse_angle(cell, axis, packing=meant, letter_o=layout.letter_o)

    return parse


def _angles(reading: Reading) -> tuple[Floats, Floats]:
    latitudes, longitudes = (_joined(reading, axis) for axis in _FORMS[0])
    north, east = (_parser(reading, axis, axis, latitudes[:1000]) for axis in _FORMS[0])
    across, along = reading.header("latitude"), reading.header("longitude")
    y = np.array(_each(reading, across, latitudes, north, np.nan))
    x = np.array(_each(reading, along, longitudes, east, np.nan))
    for axis, cells, degrees in (("latitude", latitudes, y), ("longitude", longitudes, x)):
        # Among "2 18 W" and "3 05 W", a bare "2 40" has more likely lost its letter than gone east.
        bare = np.array([not _SIDE.search(cell) for cell in cells])
        if any(cells[row][0] not in "-−–" for row in np.flatnonzero(degrees < 0) if not bare[row]):
            unsure = bare & (degrees > 0) & ~reading.is_faulty()
            reading.refuse(unsure, axis, "has no hemisphere, though other rows have")
    if wrong := np.flatnonzero(np.isnan(y)).tolist():
        # One such row among good ones is a slip. Half of them are columns the wrong way round.
        try:
            for row in wrong[:100]:
                east(latitudes[row]), north(longitudes[row])
        except InputError:
            return x, y
        if 2 * len(wrong) >= reading.count:
            reading.ambiguities.append(
                f'{across} has "{latitudes[wrong[0]]}" in {reading.rows(np.isnan(y))}, so the axes '
                f"look swapped: if they are, set columns.latitude to {along} and "
                f"columns.longitude to {across}."
            )
    return x, y


def _joined(reading: Reading, axis: str) -> list[str]:
    """An angle's cells, with any minutes, seconds and hemisphere from columns of their own."""
    minutes, seconds, side = (f"{axis}_{part}" for part in ("minutes", "seconds", "hemisphere"))
    columns = reading.candidates(axis)
    if reading.has(minutes) and len(columns) == 2 and columns[1][1].hemisphere == "S":
        reading.candidates(seconds).append(columns.pop())  # "Lat D, Lat M, Lat S"
    parts = [reading.take(part) for part in (axis, minutes, seconds) if reading.has(part)]
    if reading.has(seconds) and not reading.has(minutes):
        reading.ambiguities.append(
            f"{reading.header(seconds)} has no minutes: set columns.{minutes}."
        )
    cells = parts[0]
    if len(parts) > 1:
        parts = [list(map(plain_part, part)) for part in parts]
        cells = [
            whole and " ".join([whole, *(each or "0" for each in rest)])
            for whole, *rest in zip(*parts, strict=True)
        ]
        cells = [re.sub("( 0)+$", "", cell) for cell in cells]
    if reading.has(side):
        sides = reading.take(side)
        for row, letter in enumerate(sides):
            if not letter and cells[row][:1].isdigit() and any(sides):
                reading.fault(row, f"has nothing under {reading.header(side)}")
        return [
            cell and f"{cell} {letter}".strip() for cell, letter in zip(cells, sides, strict=True)
        ]
    if letter := reading.meaning(axis).hemisphere:
        return [cell if re.search("^$|[NSEW]", cell) else f"{cell} {letter}" for cell in cells]
    return cells


def _from_one_column(reading: Reading, declared: list[str]) -> Shapes:
    cells, header = reading.take("position"), reading.header("position")
    texts = [_WKT.fullmatch(cell) for cell in cells]
    if any(texts):
        with np.errstate(invalid="ignore", over="ignore"):
            shapes = shapely.from_wkt([text and text[2] for text in texts], on_invalid="ignore")
        empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        points, rows = shapely.get_coordinates(shapes, return_index=True)
        empty[rows[~(np.abs(points) < 1e10).all(axis=1)]] = True
        reading.refuse(empty, "position", "is not a shape in WKT")
        declared[:] = [(text and text[1]) or own for text, own in zip(texts, declared, strict=True)]
        shapes[empty] = None
        return shapely.force_2d(shapes)
    order = reading.layout.axis_order or squash(header)
    stated = (
        True if order.startswith("lat") else False if order.startswith(("lon", "lng")) else None
    )
    north, east = (_parser(reading, axis, "position", cells[:1000]) for axis in _FORMS[0])

    def parse(cell: str) -> tuple[float, float]:
        first, second, lettered = split_pair(cell)
        if lettered is None and stated is None:
            reading.ambiguities.append(
                f'{header} does not say which angle is first: set axis_order to "latitude-'
                'longitude" or "longitude-latitude".'
            )
        if stated if lettered is None else lettered:
            return east(second), north(first)
        return east(first), north(second)

    return _points(*np.array(_each(reading, header, cells, parse, (np.nan, np.nan))).T)


def _lengths(reading: Reading, axis: str) -> Floats:
    cells, crs = reading.take(axis), reading.layout.crs
    values = reading.numbers(cells, reading.header(axis))
    reading.refuse(np.isnan(values), axis, "is not a number")
    unit = reading.layout.units.get(axis) or reading.meaning(axis).unit
    if unit in UNITS[axis] and crs is not None and crs.is_projected:
        factor = UNITS[axis][unit] / crs.axis_info[0].unit_conversion_factor
        values *= 1 if abs(factor - 1) < 1e-5 else factor  # Any foot means the CRS's own.
    return values
