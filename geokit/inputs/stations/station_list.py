"""Reads a list of stations into the standard columns."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.antennas import Planar
from geokit.arrays import Floats
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.geo.stations import STANDARD_COLUMNS
from geokit.inputs.features.datums import Shapes
from geokit.inputs.features.link_lines import ends_of_lines
from geokit.inputs.features.shapes import UserSource, as_source, files_of, open_features
from geokit.inputs.stations.bearings import read_bearings
from geokit.inputs.stations.further_columns import Further
from geokit.inputs.stations.heights import (
    ANTENNA_ALTITUDE,
    AboveTerrain,
    convert_altitudes,
    read_heights,
)
from geokit.inputs.stations.maritime import read_channels
from geokit.inputs.stations.powers import may_be_conducted, read_eirp_dbw
from geokit.inputs.stations.preset_cells import Presets
from geokit.inputs.stations.quantities import fill, measure, read_spectrum
from geokit.inputs.stations.satellites import check_hemisphere, point_at_satellites
from geokit.inputs.stations.tilts import read_tilts
from geokit.inputs.tables.hints import ask_for, channel_advice, hint_at_unread
from geokit.inputs.tables.layout import (
    ELECTRICAL_DOWNTILT,
    RANGES,
    SATELLITE_LONGITUDE,
    Layout,
    make_layout,
)
from geokit.inputs.tables.reading import BLANKS, Reading
from geokit.inputs.tables.sources import ColumnSource, SourceKind
from geokit.inputs.tables.vocabulary import squash
from geokit.result import Notice

# As `geokit stations --out` writes a pattern by bearing.
_WRITTEN_PATTERN = {"azimuth_deg", "azimuth_loss_db"}
# From the rows that are sound so far, to what is wrong with any of them, by index.
RowCheck: TypeAlias = Callable[[pd.DataFrame], Mapping[int, str]]


@dataclass(frozen=True)
class StationList:
    """Stations, and how their source was understood."""

    stations: gpd.GeoDataFrame
    """What `read_stations` gives."""
    understood: Mapping[str, str]
    """For "position" and each column that was read or filled: its source, in words."""
    warnings: Sequence[Notice]
    files: Sequence[Path]
    """Every file that was read."""
    assumptions: Sequence[Notice] = ()
    """What presets filled in, and what was derived."""
    skipped_rows: int = 0
    """How many bad rows `skip_bad_rows` left out."""
    sources: Mapping[str, tuple[ColumnSource, ...]] = field(default_factory=dict)
    """What `understood` says, for programs: each column's sources, in their order of use."""
    reading: Reading | None = field(default=None, repr=False, compare=False)
    """The source's own cells, from which a mitigated list is written."""
    eirp_dbw: Floats | None = field(default=None, repr=False, compare=False)
    """Each station's e.i.r.p. as it was read, before a method averages it."""
    has_conducted_power: bool = False
    """Whether the list has a power from which a feeder loss is taken."""

    def comes_from(self, column: str, kind: SourceKind) -> bool:
        """Whether a column has a source of this kind, such as `"preset"`."""
        return any(source.kind == kind for source in self.sources.get(column, ()))


def read_stations(source: UserSource, **settings: Any) -> gpd.GeoDataFrame:
    """The stations of a file, a DataFrame or a GeoDataFrame, on WGS 84.

    The columns are `name`, `height_m` (above ground), `frequency_ghz`, `bandwidth_mhz`, `eirp_dbw`,
    `gain_dbi`, `pattern`, `azimuth_deg` and `elevation_deg`, missing where the source gives none,
    then any that settings, presets and MMSIs give, and then the source's other columns. Any
    warnings are issued as `UserWarning`.

    Args:
        source: CSV, TSV, XLSX, XLS, ODS, JSON, GeoJSON, GeoPackage, Shapefile, KML or KMZ. It
            may be zipped and, if it is a table or text, gzipped. A DataFrame is read as the
            same table would be in a CSV file.
        **settings: What the source does not say: `columns`, `units`, `defaults`, `where`,
            `unread`, `crs`, `layer`, `sheet`, `encoding`, `decimal_mark`, `axis_order`, `letter_o`,
            `bearings`, `role`, `join`, `join_on`, `join_sheet` and `skip_bad_rows`. See
            docs/stations.md.

    Raises:
        InputError: With each ambiguous column and the setting that decides it, or each bad row.
    """
    listed = inspect_stations(source, **settings)
    for warning in listed.warnings:
        warnings.warn(warning, stacklevel=2)
    return listed.stations


def inspect_stations(source: UserSource, **settings: Any) -> StationList:
    """As `read_stations`, with how each column was understood, the warnings and the files read."""
    return read_list(as_source(source), make_layout(settings))


def read_list(
    source: Path | pd.DataFrame,
    layout: Layout,
    *,
    required: Sequence[str] = (),
    points_only: bool = False,
    withheld: Collection[str] = (),
    further_read: Collection[str] = (),
    above_terrain: AboveTerrain | None = None,
    checks: Sequence[RowCheck] = (),
) -> StationList:
    """A row that lacks a `required` column is a bad row, as is an area if `points_only`.

    No preset fills a column that is `withheld`. The `further_read` columns are checked, and come
    under their standard names. `above_terrain` converts heights above sea level. `checks` are the
    method's own, and what they find makes bad rows too.
    """
    shapes, reading = open_features(source, layout)
    if layout.link_end:
        shapes = ends_of_lines(shapes, layout.link_end.end)
    shapes = _tidy_shapes(reading, shapes, points_only)
    further = Further(reading, further_read)
    presets = Presets(reading, further, withheld)
    labels = presets.labels
    columns: dict[str, Any] = {"name": _names(reading)}
    columns |= _read_numbers(reading, further, presets.spare_gain_dbi())
    altitude_m = columns.pop(ANTENNA_ALTITUDE)
    places = shapely.get_y(shapes), shapely.get_x(shapes)
    if ANTENNA_ALTITUDE in reading.sources:
        labels[ANTENNA_ALTITUDE] = altitude_m
        convert_altitudes(reading, further, columns["height_m"], altitude_m, places, above_terrain)
    columns["pattern"] = _patterns(reading, columns["azimuth_deg"])
    kinds = labels.get("station_kind")
    labels |= read_channels(reading, columns["frequency_ghz"], kinds, presets.is_vhf)
    hint_at_unread(reading)
    check_hemisphere(reading)
    presets.fill(columns, "eirp_dbw" in required)
    if SATELLITE_LONGITUDE in further_read and SATELLITE_LONGITUDE in further.columns:
        point_at_satellites(reading, columns, further.columns[SATELLITE_LONGITUDE], places)
    _apply_defaults(reading, columns)
    presets.check(columns)
    for name in required:
        _require(reading, name, columns[name], presets.are_named, altitude_m)
    standard = pd.DataFrame({name: columns[name] for name in STANDARD_COLUMNS})
    extra = {name: cells for name, cells in labels.items() if name in reading.sources}
    extra |= further.columns
    added = pd.DataFrame(extra, index=standard.index, dtype=object)
    added = added.mask(added == "").infer_objects()
    carried = reading.carried([*STANDARD_COLUMNS, *extra, "geometry"])
    frame = pd.concat([standard, added, carried], axis=1)
    located = gpd.GeoDataFrame(frame, geometry=shapes, crs=WGS84)
    if not reading.ambiguities:
        for check in checks:
            for row, text in check(located[~reading.is_faulty()]).items():
                reading.fault(row, text)
    keep = reading.finish(offer_skipping=True)
    stations = located[keep].reset_index(drop=True)
    order = [name for name in ("position", *STANDARD_COLUMNS, *extra) if name in reading.sources]
    files = files_of(source) + ([layout.join] if isinstance(layout.join, Path) else [])
    return StationList(
        stations,
        understood={name: reading.describe(name) for name in order},
        warnings=reading.warnings,
        files=list(dict.fromkeys(files)),
        assumptions=reading.assumptions,
        skipped_rows=int((~keep).sum()),
        sources={name: tuple(reading.sources[name]) for name in order},
        reading=reading,
        eirp_dbw=stations["eirp_dbw"].to_numpy(float, copy=True),
        has_conducted_power=may_be_conducted(reading),
    )


def _read_numbers(reading: Reading, further: Further, spare_gain_dbi: Floats) -> dict[str, Floats]:
    """Each standard column of numbers, and the antennas' altitudes. NaN where the list has none.

    `spare_gain_dbi` turns a transmitter's power into an e.i.r.p. in a row with no gain.
    """
    columns = read_spectrum(reading)
    columns["gain_dbi"] = measure(reading, "gain", "gain_dbi")
    columns["height_m"], columns[ANTENNA_ALTITUDE] = read_heights(reading)
    columns["eirp_dbw"] = read_eirp_dbw(reading, fill(columns["gain_dbi"], spare_gain_dbi))
    columns["azimuth_deg"] = measure(reading, "azimuth", "azimuth_deg")
    columns["elevation_deg"], electrical_deg = read_tilts(reading)
    if ELECTRICAL_DOWNTILT in reading.sources:
        further.columns[ELECTRICAL_DOWNTILT] = electrical_deg
    for name, (lowest, highest) in (RANGES | {ANTENNA_ALTITUDE: (-500, 20_000)}).items():
        values = columns[name]
        for row in np.flatnonzero((values < lowest) | (values > highest)).tolist():
            reading.fault(
                row, f"gives {name} as {values[row]:g}, which is not from {lowest:g} to {highest:g}"
            )
    columns["azimuth_deg"] %= 360
    return columns


def _require(reading: Reading, name: str, values: Any, by_preset: bool, altitude_m: Floats) -> None:
    missing = pd.isna(values) & ~reading.is_faulty()
    if name == "height_m" and ANTENNA_ALTITUDE in reading.sources:
        if (missing & ~np.isnan(altitude_m)).any() and not reading.ambiguities:
            reading.ambiguities.append(
                f"The height is above sea level in {reading.rows(missing & ~np.isnan(altitude_m))}"
                ", and this study has no terrain to convert it. Give the heights above the ground, "
                "or set columns.altitude_m to a column of the ground's own heights."
            )
    elif name not in reading.sources and not (by_preset and reading.is_faulty().any()):
        reading.ambiguities.append(ask_for(reading, name))
        if name == "frequency_ghz" and reading.has("channel"):
            reading.ambiguities.append(channel_advice(reading))
    for row in np.flatnonzero(missing).tolist():
        reading.fault(row, f"has no {name} (give one, or set defaults.{name})")


def _tidy_shapes(reading: Reading, shapes: Shapes, points_only: bool) -> Shapes:
    alone = (shapely.get_type_id(shapes) > 3) & (shapely.get_num_coordinates(shapes) == 1)
    shapes[alone] = shapely.points(shapely.get_coordinates(shapes[alone]))
    beyond = np.abs(shapely.get_x(shapes)) > 180
    x, y = shapely.get_coordinates(shapes[beyond]).clip(-360, 360).T
    shapes[beyond] = shapely.points((x + 180) % 360 - 180, y)
    others = shapely.get_type_id(shapes) > 0
    for row in np.flatnonzero(others & ~reading.is_faulty()).tolist():
        if points_only:
            reading.fault(row, f"is a {shapes[row].geom_type}, not a point")
        elif shapes[row].geom_type.endswith("Polygon") and not shapes[row].is_valid:
            shapes[row] = repair(shapes[row])
    if others.any() and not points_only:
        reading.warn(
            Notice(
                "station-not-a-point",
                f"there is an area or a line, not one point, in {reading.rows(others)}.",
                for_operator=True,
            )
        )
    return shapes


def _names(reading: Reading) -> list[str]:
    cells = [""] * reading.count
    if reading.has("name"):
        cells = reading.take("name")
        reading.explain("name", reading.header("name"))
        if squash(reading.header("name")) != "name":  # A call sign or a key keeps its own column.
            reading.used.discard(reading.index("name"))
    lines = reading.table.lines
    return [str(cell) or f"Row {line}" for cell, line in zip(cells, lines, strict=True)]


def _patterns(reading: Reading, azimuth_deg: Floats) -> Any:
    """Each row's pattern. One by true bearing sets the row's azimuth to 0."""
    patterns = np.full(reading.count, None, object)
    patterns[:] = read_bearings(reading)
    by_bearing = ~pd.isna(patterns)
    pointed = by_bearing & (np.nan_to_num(azimuth_deg) != 0)
    if pointed.any() and reading.layout.bearings is None:
        reading.ambiguities.append(
            f"The pattern's bearings could be from north or from {reading.header('azimuth')}: set "
            'bearings to "north" or "antenna".'
        )
    if by_bearing.any() and reading.layout.bearings != "antenna":
        azimuth_deg[by_bearing] = 0
        reading.sources["azimuth_deg"] = [
            ColumnSource("derived", "0 for a pattern by true bearing")
        ]
        if reading.has("azimuth"):
            reading.used.discard(reading.index("azimuth"))
            reading.explain("azimuth_deg", reading.header("azimuth"))
    if reading.has("pattern"):
        cells = reading.take("pattern")
        own = list(reading.table.values.get(reading.index("pattern"), cells))
        for row in np.flatnonzero(~by_bearing).tolist():
            if cells[row].lower() not in BLANKS:
                patterns[row] = str(cells[row]) if isinstance(own[row], str) else own[row]
            if isinstance(own[row], dict) and own[row].keys() == _WRITTEN_PATTERN:
                try:
                    patterns[row] = Planar(**own[row])
                except (TypeError, ValueError) as error:
                    reading.fault(row, f"has a pattern that cannot be used ({error})")
        reading.explain("pattern", reading.header("pattern"))
        if by_bearing.any():
            reading.used.discard(reading.index("pattern"))
    return patterns


def _apply_defaults(reading: Reading, columns: dict[str, Any]) -> None:
    for name, value in reading.layout.defaults.items():
        if name not in columns:
            continue
        missing = np.flatnonzero(pd.isna(columns[name]))
        for row in missing:
            columns[name][row] = value % 360 if name == "azimuth_deg" else value
        if len(missing):
            reading.add_source(name, ColumnSource.default(value, len(missing)))
