"""Reads the window of one raster, or of many tiles, that a disc around a site needs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.grid import apply, parse_crs
from geokit.geo.plane import ELLIPSOID, WGS84, Plane, transformer_between
from geokit.geo.smooth_map import Change, smooth_map
from geokit.terrain.files import RasterFile, find_rasters, is_surface_model
from geokit.workers import Workers

HeightUnit: TypeAlias = Literal["m", "ft", "us-ft"]

# A window with more than the first is thinned to fit, and one with more than the second refused.
MOST_HELD_PIXELS = 250_000_000
MOST_PIXELS = 10_000_000_000
_DISAGREEMENT_M = 50.0
_FIT_ERROR_M, _MOST_CHANGES = 0.001, 256
_STRIP_PIXELS = 8_000_000
# Files often use these for no data without declaring it.
_UNDECLARED_NODATA = (-9999, -32768)
_METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot", "foot international"), 0.3048),
    **{"mm": 0.001, "cm": 0.01, "dm": 0.1, "km": 1000.0},
    **dict.fromkeys(("us-ft", "ftus", "us survey foot", "us survey feet", "foot us"), 1200 / 3937),
}


@dataclass
class Mosaic:
    """Pixels on one grid, as float32 with NaN where there is no value.

    `thinning` is how many of the files' own pixels lie along each side of one of these, and
    `surface_model` names a file whose heights include trees and buildings. `sea_at_zero` is true
    if the sea is known to be level at 0 m in it, so that any higher ground is land.
    """

    values: Floats
    transform: Affine
    crs: CRS
    plane: Plane
    files: list[RasterFile] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    thinning: int = 1
    surface_model: str | None = None
    sea_at_zero: bool = False

    def __getstate__(self) -> dict[str, Any]:
        """A piece of work is known by its bytes, which what has been worked out must not change."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def from_plane(self, plane: Plane, reach_m: float) -> Change:
        """What gives `pixels` for metres east and north in a plane, as far as `reach_m`."""
        # Few sizes, so that most paths of one site share a fit.
        key = plane, 2.0 ** (math.ceil(2 * math.log2(reach_m)) / 2)
        if (change := self._changes.get(key)) is None:

            def exact(east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
                return self.pixels(*plane.to_degrees(east_m, north_m))

            if len(self._changes) >= _MOST_CHANGES:
                self._changes.clear()
            change = smooth_map(exact, key[1], _FIT_ERROR_M / max(self.pixel_m))
            self._changes[key] = change
        return change

    @cached_property
    def _changes(self) -> dict[tuple[Plane, float], Change]:
        return {}

    def pixels(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """Columns and rows, counted from the outer corner of the first pixel."""
        x, y = longitude, latitude
        if self._from_degrees is not None:
            x, y = self._from_degrees.transform(x, y)
        with np.errstate(invalid="ignore"):  # Places that the CRS cannot hold come back infinite.
            if self.crs.is_geographic:
                # Some models stop half a pixel short of the pole itself.
                limit = 90 - 0.51 * abs(self.transform.e)
                x, y = self.plane.unwrap(x), np.clip(y, -limit, limit)
            return apply(~self.transform, x, y)

    def degrees(self, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
        """The inverse of `pixels`."""
        x, y = apply(self.transform, columns, rows)
        if self._from_degrees is None:
            return x, y
        return self._from_degrees.transform(x, y, direction="INVERSE")

    @cached_property
    def pixel_m(self) -> tuple[float, float]:
        """A pixel's width and height on the ground, in the middle of the mosaic."""
        row, column = np.divide(self.values.shape, 2)
        return self.pixel_at_m(column, row)

    def pixel_at_m(self, column: float, row: float) -> tuple[float, float]:
        x, y = self.degrees(column + np.array([0, 0.1, 0]), row + np.array([0, 0, 0.1]))
        _, _, metres = ELLIPSOID.inv(x[[0, 0]], y[[0, 0]], x[1:], y[1:])
        return 10 * float(metres[0]), 10 * float(metres[1])

    @cached_property
    def _in_degrees(self) -> bool:
        return bool(self.crs.equals(WGS84, ignore_axis_order=True))

    @cached_property
    def _from_degrees(self) -> Transformer | None:
        return None if self._in_degrees else transformer_between(WGS84, self.crs)


@dataclass
class _Piece:
    """The needed window of one file, and where its first pixel falls on the mosaic's grid."""

    file: RasterFile
    window: Window
    metres_per_unit: float
    is_surface_model: bool
    credit: str | None
    column: int = 0
    row: int = 0


# The mosaic's row and column of its first pixel, and its masked values.
_Strip = tuple[int, int, Any]


def read_mosaics(source: Path, plane: Plane, radius_m: float) -> list[Mosaic]:
    """The part of a file, or of a folder of tiles, that covers a disc; the finest first."""
    return join_rasters(find_rasters(source, plane, radius_m), plane, radius_m)


def join_rasters(
    files: Sequence[RasterFile],
    plane: Plane,
    radius_m: float,
    *,
    crs: str | None = None,
    height_unit: HeightUnit | Literal["unsaid"] | None = None,
    threads: int | None = 1,
) -> list[Mosaic]:
    """Files on the same grid are joined, so that values are interpolated across their seams.

    `crs` and `height_unit` serve files that do not say. Only terrain has a `height_unit`.
    """
    given_wkt = None if crs is None else parse_crs(crs).to_wkt()
    grids: list[tuple[CRS, Affine, list[_Piece]]] = []
    outlines: dict[str, tuple[CRS, Floats, Floats]] = {}
    for file in files:
        with file.open() as dataset:
            if dataset.tags().get("TIFFTAG_SOFTWARE", "").startswith("geokit "):
                continue  # An earlier result that was written among the inputs.
            wkt = dataset.crs.to_wkt() if dataset.crs else given_wkt
            if wkt is None:
                advice = (
                    'Set terrain.crs, as in "EPSG:27700".' if height_unit else "Save it with one."
                )
                raise InputError(f"{file.name} does not say which CRS it is in. {advice}")
            if wkt not in outlines:
                try:
                    outlines[wkt] = _disc_outline(CRS.from_wkt(wkt).to_2d(), plane, radius_m)
                except ProjError:
                    raise InputError(
                        f"{file.name} is in a local CRS that cannot be placed on the Earth. Save "
                        "it with a real one."
                    ) from None
            own_crs, x, y = outlines[wkt]
            turns = (0, -360, 360) if own_crs.is_geographic else (0,)
            for turn in turns:
                a, b, c, d, e, f = dataset.transform[:6]
                transform = Affine(a, b, c + turn, d, e, f)
                if window := _window(transform, dataset.shape, x, y):
                    metres = _metres_per_unit(file, dataset, wkt, height_unit)
                    credit = _copyright(dataset)
                    piece = _Piece(file, window, metres, is_surface_model(dataset), credit)
                    _place(grids, own_crs, transform, piece)
    mosaics = [
        _join(each, transform, pieces, plane, height_unit is not None, Workers(threads))
        for each, transform, pieces in grids
    ]
    return sorted(mosaics, key=lambda mosaic: math.prod(mosaic.pixel_m))


def _copyright(dataset: rasterio.DatasetReader) -> str | None:
    """TIFF's own tag, or else GDAL's metadata item, in any letter case."""
    tags = {name.lower(): text.strip() for name, text in dataset.tags().items()}
    return tags.get("tifftag_copyright") or tags.get("copyright")


def _metres_per_unit(
    file: RasterFile, dataset: rasterio.DatasetReader, wkt: str, given: str | None
) -> float:
    """By the band's unit, or the CRS's vertical one, or the study's."""
    said = (dataset.units[0] or "").strip().lower().replace("_", " ")
    own = _METRES_PER_UNIT.get(said)
    if given is None:
        return own or 1.0
    if own is None and given == "unsaid" and said not in ("", "unknown", "unspecified", "none"):
        raise InputError(
            f'{file.name} gives its unit as "{dataset.units[0]}", which is no unit of height that '
            "geokit knows. If it does hold heights, set terrain.height_unit."
        )
    axes = CRS.from_wkt(wkt).axis_info
    own = own or next(
        (axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None
    )
    if given == "unsaid":
        if own is None and "foot" in axes[0].unit_name.lower():
            raise InputError(
                f"{file.name} is laid out in feet, and does not say whether its heights are too. "
                'Set terrain.height_unit to "m", "ft" or "us-ft".'
            )
        return own or 1.0
    if own and not math.isclose(own, _METRES_PER_UNIT[given], rel_tol=1e-4):
        unit = "metres" if own == 1 else said or "feet"
        raise InputError(
            f"{file.name} says that its heights are in {unit}, but "
            f'height_unit is "{given}". Take that key out, or give it for other sources only.'
        )
    return _METRES_PER_UNIT[given]


def _disc_outline(crs: CRS, plane: Plane, radius_m: float) -> tuple[CRS, Floats, Floats]:
    """Points in `crs` whose bounding box holds the disc."""
    x, y = transformer_between(WGS84, crs).transform(*plane.circle_points(radius_m))
    finite = np.isfinite(x) & np.isfinite(y)
    x, y = x[finite], y[finite]
    if crs.is_geographic:
        west, south, east, north = plane.bounds(radius_m)
        x, y = np.r_[plane.unwrap(x), west, east], np.r_[y, south, north]
    return crs, x, y


def _window(transform: Affine, shape: tuple[int, int], x: Floats, y: Floats) -> Window | None:
    if len(x) == 0:
        return None
    columns, rows = apply(~transform, x, y)
    # Two pixels more serve interpolation.
    left, right = max(math.floor(columns.min()) - 2, 0), min(math.ceil(columns.max()) + 2, shape[1])
    top, bottom = max(math.floor(rows.min()) - 2, 0), min(math.ceil(rows.max()) + 2, shape[0])
    return Window(left, top, right - left, bottom - top) if left < right and top < bottom else None


def _place(
    grids: list[tuple[CRS, Affine, list[_Piece]]], crs: CRS, transform: Affine, piece: _Piece
) -> None:
    """Add a piece to the grid that its pixels fall on, or start another."""
    window = piece.window
    piece.column, piece.row = window.col_off, window.row_off
    columns = window.col_off + np.array([0, window.width, 0])
    rows = window.row_off + np.array([0, 0, window.height])
    corners = apply(transform, columns, rows)
    for grid_crs, grid_transform, pieces in grids:
        shift = np.array(apply(~grid_transform, *corners)) - [columns, rows]
        whole = np.round(shift[:, :1])
        if grid_crs == crs and np.abs(shift - whole).max() < 0.01:
            piece.column += int(whole[0, 0])
            piece.row += int(whole[1, 0])
            pieces.append(piece)
            return
    grids.append((crs, transform, [piece]))


def _join(
    crs: CRS, transform: Affine, pieces: list[_Piece], plane: Plane, heights: bool, workers: Workers
) -> Mosaic:
    left, top = min(piece.column for piece in pieces), min(piece.row for piece in pieces)
    width = max(piece.column + piece.window.width for piece in pieces) - left
    height = max(piece.row + piece.window.height for piece in pieces) - top
    if width * height > MOST_PIXELS:
        raise InputError(
            f"The map needs {width * height:,} pixels of {pieces[0].file.name}, and the limit is "
            f"{MOST_PIXELS:,}. Use a coarser raster or a smaller radius_km."
        )
    every = math.ceil(math.sqrt(width * height / MOST_HELD_PIXELS))
    a, b, _, d, e, _ = (every * each for each in transform[:6])
    # Thinning keeps the first pixel of each square, which must stay where it was.
    x, y = map(float, apply(transform, left - (every - 1) / 2, top - (every - 1) / 2))
    values = np.full((math.ceil(height / every), math.ceil(width / every)), np.nan, np.float32)
    mosaic = Mosaic(values, Affine(a, b, x, d, e, y), crs, plane, thinning=every)

    def read(piece: _Piece) -> Iterable[_Strip]:
        """Tiles are unpacked ahead, in threads. A large file is never in memory twice."""
        small = piece.window.width * piece.window.height <= _STRIP_PIXELS / 4
        strips = _strips(piece, piece.column - left, piece.row - top, every)
        return list(strips) if small else strips

    for piece, strips in zip(pieces, workers.map(read, pieces), strict=True):
        gaps_m = [_copy(*strip, mosaic) for strip in strips]
        if heights:
            require_agreement(np.concatenate(gaps_m), piece.file, mosaic.files)
        if piece.is_surface_model:
            mosaic.surface_model = piece.file.name
        mosaic.files.append(piece.file)
        mosaic.credits += [piece.credit] if piece.credit else []
    return mosaic


def _strips(piece: _Piece, left: int, top: int, every: int) -> Iterator[_Strip]:
    window = piece.window
    strip = max(1, _STRIP_PIXELS // window.width)
    with piece.file.open() as dataset:
        scale, offset = (
            each[0] * piece.metres_per_unit for each in (dataset.scales, dataset.offsets)
        )
        for done in range(0, window.height, strip):
            rows = min(strip, window.height - done)
            part = Window(window.col_off, window.row_off + done, window.width, rows)
            kept = np.s_[-(top + done) % every :: every, -left % every :: every]
            pixels = _read_masked(dataset, part)[kept]
            values = pixels.data if (scale, offset) == (1, 0) else pixels.data * scale + offset
            unknown = np.ma.getmaskarray(pixels) | ~(np.abs(values) < 1e30)
            for nodata in _UNDECLARED_NODATA:
                unknown |= pixels.data == nodata
            row, column = math.ceil((top + done) / every), math.ceil(left / every)
            yield row, column, np.ma.masked_array(values, unknown)


def _copy(row: int, column: int, strip: Any, mosaic: Mosaic) -> Floats:
    """Returns a sample of how far its values are from any that they replace."""
    target = mosaic.values[row : row + strip.shape[0], column : column + strip.shape[1]]
    # One tile's gaps must not blank the values of another that it overlaps.
    values, known = strip.data, ~strip.mask
    few = np.s_[3::7, 3::7]  # Not the rows and columns that neighbouring tiles share.
    gaps_m = (values[few] - target[few])[known[few] & ~np.isnan(target[few])]
    np.copyto(target, values, "unsafe", known)
    return gaps_m


def _read_masked(dataset: rasterio.DatasetReader, part: Window) -> Any:
    """GDAL would read the pixels a second time, only to compare them with the nodata value."""
    if np.dtype(dataset.dtypes[0]).kind in "iu" and dataset.mask_flag_enums[0] == [
        MaskFlags.nodata
    ]:
        pixels = dataset.read(1, window=part)
        return np.ma.masked_array(pixels, pixels == dataset.nodata)
    return dataset.read(1, window=part, masked=True)


def require_agreement(gaps_m: Floats, file: RasterFile, others: Sequence[RasterFile]) -> None:
    """Two rasters of one source that tell different stories cannot both be the ground."""
    gaps_m = np.abs(gaps_m[np.isfinite(gaps_m)])
    if len(gaps_m) >= 30 and np.median(gaps_m) > _DISAGREEMENT_M:
        more = " and others" if len(others) > 1 else ""
        raise InputError(
            f"{file.name} overlaps {others[-1].name}{more}, and "
            f"differs by about {np.median(gaps_m):,.0f} m, so they cannot both be terrain. Keep "
            "only heights in the folder, or name the files in a list."
        )
