"""Reads the window of one raster, or of many tiles, that a disc around a site needs."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.grid import apply
from geokit.geo.plane import ELLIPSOID, WGS84, Plane

MOST_PIXELS = 1_000_000_000
_SUFFIXES = (".tif", ".tiff", ".hgt", ".hgt.zip")
_HGT_NAME = re.compile(r"([NS])(\d\d)([EW])(\d\d\d).*\.hgt(\.zip)?$", re.IGNORECASE)
_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}


@dataclass
class Mosaic:
    """Pixels on one grid, as float32 with NaN where there is no value."""

    values: Floats
    transform: Affine
    crs: CRS
    plane: Plane
    files: list[Path] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)

    def pixels(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """Columns and rows, counted from the outer corner of the first pixel."""
        x, y = longitude, latitude
        if self._from_degrees is not None:
            x, y = self._from_degrees.transform(x, y)
        with np.errstate(invalid="ignore"):  # Places that the CRS cannot hold come back infinite.
            return apply(~self.transform, self.plane.unwrap(x) if self.crs.is_geographic else x, y)

    def degrees(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """The inverse of `pixels`."""
        x, y = apply(self.transform, columns, rows)
        if self._from_degrees is None:
            return x, y
        return self._from_degrees.transform(x, y, direction="INVERSE")

    @cached_property
    def pixel_m(self) -> tuple[float, float]:
        """A pixel's width and height on the ground, in the middle of the mosaic."""
        row, column = np.divide(self.values.shape, 2)
        x, y = self.degrees(column + np.array([0, 0.1, 0]), row + np.array([0, 0, 0.1]))
        _, _, metres = ELLIPSOID.inv(x[[0, 0]], y[[0, 0]], x[1:], y[1:])
        return 10 * float(metres[0]), 10 * float(metres[1])

    @cached_property
    def _from_degrees(self) -> Transformer | None:
        if self.crs.equals(WGS84, ignore_axis_order=True):
            return None
        return Transformer.from_crs(WGS84, self.crs, always_xy=True)


@dataclass
class _Piece:
    """The needed window of one file, and where its first pixel falls on the mosaic's grid."""

    path: Path
    window: Window
    column: int
    row: int


def read_mosaics(source: Path, plane: Plane, radius_m: float) -> list[Mosaic]:
    """The part of a file, or of a folder of tiles, that covers a disc; the finest first.

    Tiles on the same grid are joined, so that values are interpolated across their seams.
    """
    grids: list[tuple[CRS, Affine, list[_Piece]]] = []
    outlines: dict[str, tuple[CRS, Floats, Floats]] = {}
    for path in _list_files(source, plane, radius_m):
        with _open(path) as dataset:
            wkt = dataset.crs.to_wkt()
            if wkt not in outlines:
                outlines[wkt] = _disc_outline(CRS.from_wkt(wkt), plane, radius_m)
            crs, x, y = outlines[wkt]
            for turn in (0, -360, 360) if crs.is_geographic else (0,):
                a, b, c, d, e, f = dataset.transform[:6]
                transform = Affine(a, b, c + turn, d, e, f)
                if window := _window(transform, dataset.shape, x, y):
                    _place(grids, crs, transform, path, window)
    mosaics = [_join(crs, transform, pieces, plane) for crs, transform, pieces in grids]
    return sorted(mosaics, key=lambda mosaic: math.prod(mosaic.pixel_m))


def _list_files(source: Path, plane: Plane, radius_m: float) -> list[Path]:
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    if not source.is_dir():
        return [source]
    files = [
        path
        for path in sorted(source.rglob("*"))
        # macOS leaves a "._" twin beside each file that it copies.
        if path.name.lower().endswith(_SUFFIXES) and not path.name.startswith(".")
    ]
    if not files:
        raise InputError(f"The folder {source} holds no {', '.join(_SUFFIXES)} file.")
    west, south, east, north = plane.bounds(radius_m)

    def may_be_near(path: Path) -> bool:
        """A tile's name gives its place, which spares opening thousands."""
        name = _HGT_NAME.match(path.name)
        if not name:
            return True
        latitude = int(name[2]) * (1 if name[1] in "Nn" else -1) + 0.5
        longitude = plane.unwrap(int(name[4]) * (1 if name[3] in "Ee" else -1) + 0.5)
        return bool(
            south - 0.51 < latitude < north + 0.51 and west - 0.51 < longitude < east + 0.51
        )

    return list(filter(may_be_near, files))


@contextmanager
def _open(path: Path) -> Iterator[rasterio.DatasetReader]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(_gdal_name(path))
        with dataset:
            if dataset.crs is None:
                raise InputError(
                    f"{path} does not say which CRS it is in. Give it one, for example with "
                    "gdal_edit -a_srs."
                )
            if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
                raise InputError(f"{path} is a colour picture. A raster of values is needed.")
            yield dataset
    except RasterioError as error:
        hint = ""
        if ".hgt" in path.name.lower():
            hint = " An .hgt tile must be whole, and named for its corner, like N53W003.hgt."
        raise InputError(
            f"{path} cannot be read as a raster ({error.__cause__ or error}).{hint}"
        ) from None


def _gdal_name(path: Path) -> str:
    """Find a zipped tile by looking: GDAL would expect it at the top, under the zip's own name."""
    import zipfile

    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if name.lower().endswith(_SUFFIXES) and not Path(name).name.startswith("."):
                    return f"/vsizip/{{{path.resolve()}}}/{name}"
    return str(path.resolve())


def _disc_outline(crs: CRS, plane: Plane, radius_m: float) -> tuple[CRS, Floats, Floats]:
    """Points in `crs` whose bounding box holds the disc."""
    x, y = Transformer.from_crs(WGS84, crs, always_xy=True).transform(*plane.rim(radius_m))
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
    grids: list[tuple[CRS, Affine, list[_Piece]]],
    crs: CRS,
    transform: Affine,
    path: Path,
    window: Window,
) -> None:
    """Add a window to the grid that its pixels fall on, or start another."""
    columns = window.col_off + np.array([0, window.width, 0])
    rows = window.row_off + np.array([0, 0, window.height])
    corners = apply(transform, columns, rows)
    for grid_crs, grid_transform, pieces in grids:
        shift = np.array(apply(~grid_transform, *corners)) - [columns, rows]
        whole = np.round(shift[:, :1])
        if grid_crs == crs and np.abs(shift - whole).max() < 0.01:
            column, row = np.add(whole[:, 0].astype(int), (window.col_off, window.row_off))
            pieces.append(_Piece(path, window, column, row))
            return
    grids.append((crs, transform, [_Piece(path, window, window.col_off, window.row_off)]))


def _join(crs: CRS, transform: Affine, pieces: list[_Piece], plane: Plane) -> Mosaic:
    left, top = min(piece.column for piece in pieces), min(piece.row for piece in pieces)
    width = max(piece.column + piece.window.width for piece in pieces) - left
    height = max(piece.row + piece.window.height for piece in pieces) - top
    if width * height > MOST_PIXELS:
        raise InputError(
            f"The map needs {width * height:,} pixels of {pieces[0].path}, and the limit is "
            f"{MOST_PIXELS:,}. Use a coarser raster or a smaller radius_km."
        )
    a, b, _, d, e, _ = transform[:6]
    x, y = map(float, apply(transform, left, top))
    mosaic = Mosaic(
        np.full((height, width), np.nan, np.float32), Affine(a, b, x, d, e, y), crs, plane
    )
    for piece in pieces:
        with _open(piece.path) as dataset:
            pixels = dataset.read(1, window=piece.window, masked=True, out_dtype=np.float32)
            metres = _METRES_PER_UNIT.get((dataset.units[0] or "").lower(), 1)
            scale, offset = dataset.scales[0] * metres, dataset.offsets[0] * metres
            credit = dataset.tags().get("TIFFTAG_COPYRIGHT")
        rows = slice(piece.row - top, piece.row - top + piece.window.height)
        columns = slice(piece.column - left, piece.column - left + piece.window.width)
        values = pixels.data if (scale, offset) == (1, 0) else pixels.data * scale + offset
        np.copyto(mosaic.values[rows, columns], values, where=~np.ma.getmaskarray(pixels))
        mosaic.files.append(piece.path)
        mosaic.credits += [credit] if credit else []
    return mosaic
