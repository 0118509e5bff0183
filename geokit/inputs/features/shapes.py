"""Reads points and polygons, from a file, a DataFrame or a GeoDataFrame, onto WGS 84."""

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.errors import InputError
from geokit.geo.plane import WGS84
from geokit.geo.polygons import fold_into_world, repair
from geokit.inputs.features.datums import Shapes, densify, split_wrapped
from geokit.inputs.features.link_lines import refuse_off_lines
from geokit.inputs.features.map_files import read_layers, shapefile_parts
from geokit.inputs.features.positions import (
    WANTED,
    has_positions,
    numbered_positions,
    read_positions,
)
from geokit.inputs.files.archives import (
    JSON_SUFFIXES,
    TEXT_SUFFIXES,
    Content,
    find_content,
)
from geokit.inputs.files.limits import require_extent
from geokit.inputs.splat.table import read_sites, site_files, splat_files
from geokit.inputs.tables.companions import attach_companions
from geokit.inputs.tables.frames import FRAME_ORIGIN, FrameContent
from geokit.inputs.tables.headless import find_by_position
from geokit.inputs.tables.joins import join_tables, read_keyed
from geokit.inputs.tables.layout import STATION_SETTINGS, Layout, make_layout
from geokit.inputs.tables.link_ends import table_of_end
from geokit.inputs.tables.mitigated import is_mitigated, read_mitigated
from geokit.inputs.tables.numbers import cell_text
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.records import read_records
from geokit.inputs.tables.selection import select_rows
from geokit.inputs.tables.table import Table, find_table
from geokit.inputs.tables.vocabulary import as_key, meaning_of, unit_named
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES
from geokit.result import Notice

UserSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True)
class Described:
    """A source with the settings that it needs, such as its layer."""

    source: Path | pd.DataFrame
    settings: dict[str, Any]


FeatureSource: TypeAlias = Path | pd.DataFrame | Described


def name_of(source: FeatureSource) -> str:
    if isinstance(source, Described):
        return name_of(source.source)
    if isinstance(source, Path):
        return str(source)
    return "The GeoDataFrame" if isinstance(source, gpd.GeoDataFrame) else FRAME_ORIGIN


def files_of(source: FeatureSource) -> list[Path]:
    """The files that hold a source: a Shapefile has several."""
    if isinstance(source, Described):
        return files_of(source.source)
    if not isinstance(source, Path):
        return []
    if source.suffix.lower() == ".shp":
        return shapefile_parts(source)
    return splat_files(source) or [source]


def as_source(source: UserSource) -> Path | pd.DataFrame:
    if isinstance(source, str | os.PathLike):
        return Path(source).expanduser()
    if isinstance(source, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=source)
    if isinstance(source, np.ndarray) and source.dtype.names:  # Its fields are its columns.
        return pd.DataFrame(source)
    if not isinstance(source, pd.DataFrame):
        raise InputError(
            f"source is a {type(source).__name__}; give a path, a DataFrame or a GeoDataFrame."
        )
    return source


def open_features(source: Path | pd.DataFrame, layout: Layout) -> tuple[Shapes, Reading]:
    """Each row's shape, and the reading of the other columns, which the caller finishes."""
    if is_mitigated(source):
        table, layout = read_mitigated(source, layout)
        table = replace(_with_units_row(table), by_position=bool(numbered_positions(layout)))
        shapes = None
    else:
        shapes, table = _read_source(source, layout)
    if layout.join_on:
        other = read_keyed(_joined_content(source, layout), layout, joined=True)
        table, rows = join_tables(table, _with_units_row(other), layout)
        shapes = None if shapes is None else shapes[rows]
    if layout.where:
        table, rows, chosen = select_rows(table, layout.where)
        shapes = None if shapes is None else shapes[rows]
    drawn = None
    if layout.link_end:
        table, layout = table_of_end(table, layout)
        if has_positions(table.headers, layout):  # A map file may draw a link as one point.
            drawn, shapes = shapes, None
    reading = Reading(replace(table, decimal_mark=layout.decimal_mark), layout)
    attach_companions(reading)
    if layout.where:
        reading.assume(Notice("rows-selected", f"{Path(table.origin).name}: {chosen}, are read."))
    if shapes is None:
        shapes = read_positions(reading)
        if drawn is not None:
            refuse_off_lines(reading, shapes, drawn)
        return shapes, reading
    reading.explain("position", "each feature's shape")
    reading.has_shapes = True
    return shapes, reading


def _read_source(source: Path | pd.DataFrame, layout: Layout) -> tuple[Shapes | None, Table]:
    """There are no shapes yet if the positions are in the table's columns."""
    if isinstance(source, gpd.GeoDataFrame):
        return _read_shapes(source, layout)
    if isinstance(source, pd.DataFrame):
        frame = FrameContent(source)
        table = _read_table(frame, layout)
        return None, replace(table, values=frame.patterns(table.lines))
    if site_files(source):
        return None, read_sites(source, are_receivers=layout.role == "receiver")
    content = find_content(source, layout.sheet)
    if content.suffix in JSON_SUFFIXES:
        if records := read_records(content, layout.encoding):
            return None, records
    elif content.suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
        return None, _read_table(content, layout)
    return _read_shapes(content, layout)


def _joined_content(source: Path | pd.DataFrame, layout: Layout) -> Content | FrameContent:
    if isinstance(layout.join, pd.DataFrame):
        return FrameContent(layout.join, "The joined DataFrame")
    path = layout.join or source
    if not isinstance(path, Path):
        raise InputError(f"{name_of(source)} has no sheets for join_sheet to name. Set join.")
    return find_content(path, layout.join_sheet)


def _read_table(content: Content | FrameContent, layout: Layout) -> Table:
    if layout.join_on:
        return _with_units_row(read_keyed(content, layout, joined=False))
    indices = numbered_positions(layout)
    if indices and (table := find_by_position(content, indices, layout.encoding)):
        return table
    return _with_units_row(
        find_table(
            content,
            lambda row: has_positions(row, layout),
            WANTED,
            encoding=layout.encoding,
            advice='If it has no header, give the number of each column, from 1, such as "2".',
        )
    )


def _open(source: FeatureSource) -> tuple[Shapes, Reading]:
    if isinstance(source, Described):
        return open_features(source.source, make_layout(source.settings, STATION_SETTINGS))
    return open_features(source, Layout())


def read_features(source: FeatureSource) -> tuple[gpd.GeoSeries, Table]:
    """The shapes of a source, and its other columns as text, row for row."""
    shapes, reading = _open(source)
    if reading.layout.skip_bad_rows:  # A block or a building that is left out changes the answer.
        raise InputError(
            f"{name_of(source)}: skip_bad_rows is only for lists of stations and for areas. Remove "
            "it, and correct the rows."
        )
    table, rows = reading.table, np.flatnonzero(reading.finish())
    kept = replace(
        table,
        rows=[table.rows[row] for row in rows],
        lines=[table.lines[row] for row in rows],
        faults={},
        values={},
        warnings=reading.warnings,
    )
    return gpd.GeoSeries(shapes[rows], crs=WGS84), kept


def read_area(source: UserSource | Described, **settings: Any) -> gpd.GeoDataFrame:
    """The polygons of a file or a (Geo)DataFrame on WGS 84, made valid without loss of area.

    A closed line is the area inside it. Columns are kept, and longitudes that run past ±180° are
    brought back. `settings` are those of `read_stations` that concern the file and its positions,
    such as `layer` and `crs`. Any warnings are issued as `UserWarning`.

    Raises:
        InputError: If a feature has no area, unless it is a point that labels a polygon or
            `skip_bad_rows` is set.
    """
    if not isinstance(source, Described):
        source = Described(as_source(source), settings)
    area, notices, _ = inspect_area(source)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return area


def inspect_area(source: FeatureSource) -> tuple[gpd.GeoDataFrame, list[Notice], int]:
    """What `read_area` reads, its warnings, and how many bad rows it left out."""
    shapes, reading = _open(source)
    shapes[reading.is_faulty()] = None
    _enclose_rings(shapes, reading)
    present = np.flatnonzero(~shapely.is_missing(shapes))
    polygons = np.full(len(shapes), shapely.MultiPolygon())
    # The parts of a collection may overlap, which the second repair joins.
    polygons[present] = [repair(fold_into_world(shape)) for shape in shapes[present]]
    filled = ~shapely.is_empty(polygons)
    if len(present) and not filled.any() and not reading.ambiguities:
        kinds = sorted({shape.geom_type for shape in shapes[present]})
        raise InputError(
            f"{name_of(source)} must hold polygons, but has only {' and '.join(kinds)} features. "
            "A line counts as an area only if it ends where it starts."
        )
    parts, row = shapely.get_parts(shapes, return_index=True)
    # A point inside a polygon is only its label. Anything else would be lost without a word.
    lost = (shapely.get_dimensions(parts) < 2) | ~filled[row]
    points = np.flatnonzero(shapely.get_dimensions(parts) == 0)
    lost[points[shapely.STRtree(polygons).query(parts[points], "intersects")[0]]] = False
    for index, part in zip(row[lost].tolist(), parts[lost], strict=True):
        reading.fault(index, f"is a {part.geom_type}, which has no area")
    keep = reading.finish(offer_skipping=True) & filled
    area = gpd.GeoDataFrame(reading.carried(["geometry"]), geometry=polygons, crs=WGS84)
    notices = reading.warnings + _edge_warnings(source, parts[keep[row]])
    return area[keep].reset_index(drop=True), notices, int(reading.is_faulty().sum())


def _enclose_rings(shapes: Shapes, reading: Reading) -> None:
    """A closed line, as contours are often saved, becomes the area inside it."""
    enclosed = np.zeros(len(shapes), bool)
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (-1, 0, 3, 4, 6))):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        is_line = shapely.get_dimensions(parts) == 1
        # An outline may be drawn in several strokes.
        strokes = shapely.multilinestrings(
            parts[is_line & ~shapely.is_closed(parts)].tolist() or [None]
        )
        lines = [*parts[shapely.is_closed(parts)], *shapely.get_parts(shapely.line_merge(strokes))]
        filled = [
            repair(shapely.Polygon(line.coords))
            if line.is_closed and len(line.coords) > 3
            else None
            for line in lines
        ]
        if any(filled):
            enclosed[row] = True
            pieces = [area or line for area, line in zip(filled, lines, strict=True)]
            shapes[row] = shapely.GeometryCollection([*parts[~is_line], *pieces])
    if enclosed.any():
        reading.warn(
            Notice(
                "closed-line-as-area",
                f"a closed line is taken as the whole area inside it, in {reading.rows(enclosed)}.",
            )
        )


def _edge_warnings(source: FeatureSource, parts: Shapes) -> list[Notice]:
    rings = shapely.get_rings(shapely.get_parts(parts))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    steps_deg = np.abs(np.diff(points[:, 0]))
    # An edge along a pole has no length.
    real = (np.diff(ring) == 0) & (np.minimum(np.abs(points[1:, 1]), np.abs(points[:-1, 1])) < 90)
    if not (real & (steps_deg > 180) & (steps_deg < 360)).any():
        return []
    return [
        Notice(
            "edge-over-180-degrees",
            f"{name_of(source)} has an edge that spans over 180° of longitude, and is taken the "
            "long way around the Earth.",
            "To cross the antimeridian, split the area there, or write 190 for −170.",
        )
    ]


def _with_units_row(table: Table) -> Table:
    """A first row that holds only units belongs to the header."""
    units = ["" if cell in BLANKS else cell.strip("()[]") for cell in table.rows[0]]
    if len(table.rows) == 1 or not any(units) or not all(map(unit_named, filter(None, units))):
        return table
    headers = list(table.headers)
    for index, unit in enumerate(units):
        meaning = meaning_of(headers[index])
        named = as_key(headers[index]).endswith(f"_{as_key(unit)}")
        if unit and not (meaning.unit == unit_named(unit) if meaning else named):
            headers[index] += f" ({unit})"
    faults = {row - 1: fault for row, fault in table.faults.items() if row}
    return replace(
        table, headers=headers, rows=table.rows[1:], lines=table.lines[1:], faults=faults
    )


def _read_shapes(source: Content | gpd.GeoDataFrame, layout: Layout) -> tuple[Shapes, Table]:
    notes: list[Notice] = []
    if isinstance(source, Content):
        name, layers = source.origin, read_layers(source, layout, notes)
    else:
        name, layers = name_of(source), [FrameContent(source).with_index()]
    layers = [_to_wgs84(layer, name, layout) for layer in layers if len(layer)]
    if not layers:
        raise InputError(f"{name} holds no features.")
    frame = pd.concat(layers, ignore_index=True)
    require_extent(name, *frame.shape)
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    shapes[empty] = None
    columns = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    cells = columns.astype(object).where(columns.notna(), "").to_numpy()
    return shapes, Table(
        name,
        [str(header).strip() for header in columns.columns],
        [list(map(cell_text, row)) for row in cells],
        list(range(1, len(cells) + 1)),
        faults=dict.fromkeys(np.flatnonzero(empty).tolist(), "has no shape"),
        warnings=notes,
        values={index: columns.iloc[:, index].array for index in range(columns.shape[1])},
    )


def _to_wgs84(layer: gpd.GeoDataFrame, name: str, layout: Layout) -> gpd.GeoDataFrame:
    if layer.active_geometry_name is None:
        raise InputError(f"{name} has no geometry column.")
    if layout.crs is not None:
        # GeoJSON passes for WGS 84 whatever it holds, so only another CRS is a contradiction.
        if layer.crs and not any(
            layer.crs.equals(crs, ignore_axis_order=True) for crs in (WGS84, layout.crs)
        ):
            raise InputError(f"{name} is in {layer.crs.name}, but crs is {layout.crs.name}.")
        layer = layer.set_crs(layout.crs, allow_override=True)
    if layer.crs is None or not (layer.crs.is_geographic or layer.crs.is_projected):
        raise InputError(
            f"{name} does not say which CRS it is in. Set crs, or give a Shapefile its .prj file."
        )
    if layout.axis_order == "latitude-longitude":
        layer = layer.set_geometry(layer.geometry.transform(np.fliplr))
    layer = layer.set_geometry(densify(layer.geometry.to_numpy(), layer.crs), crs=layer.crs)
    crs, layer = layer.crs, layer.to_crs(WGS84)
    x, y = shapely.get_coordinates(layer.geometry.to_numpy()).T
    if (wrong := ~((np.abs(x) <= 360) & (np.abs(y) <= 90.000001))).any():
        raise InputError(
            f"{name} has coordinates such as ({x[wrong][0]:g}, {y[wrong][0]:g}) that are no "
            'longitude and latitude. Set crs to its true CRS, or axis_order to "latitude-longitude"'
            " if the latitude is first."
        )
    return layer.set_geometry(split_wrapped(layer.geometry.to_numpy(), crs), crs=WGS84)
