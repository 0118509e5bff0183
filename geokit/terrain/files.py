"""Finds and opens raster files: alone, in folders, in zips and in zips of zips."""

import io
import re
import threading
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geokit.errors import InputError
from geokit.geo.plane import Plane

MOST_UNPACKED_BYTES = 20_000_000_000
# A zip inside a zip is unpacked in memory to be listed.
_MOST_INNER_ZIP_BYTES = 500_000_000
# What is sought in a folder or a zip. A file that is named alone may be any that GDAL reads.
_SUFFIXES = (
    *(".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".asc", ".xyz", ".vrt", ".img", ".bil"),
    *(".flt", ".dem", ".grd", ".nc", ".jp2", ".bt", ".sdat", "hdr.adf", ".asc.gz", ".hgt.gz"),
)
# The masks and error maps that come with Copernicus, ASTER and ALOS tiles hold no heights.
_COMPANION = re.compile(
    r"_(WBM|EDM|FLM|HEM|QL|QL_ABS|QL_REL|NUM|MSK|STK|InputQuality)\.tiff?$", re.I
)
_HGT_NAME = re.compile(r"([NS])(\d\d)([EW])(\d\d\d).*\.hgt(?:\.zip|\.gz)?$", re.I)
_DTED_NAME = re.compile(r"(?:^|[\\/])([EW])(\d\d\d)[\\/]([NS])(\d\d)\.dt[012]$", re.I)
# Radar and stereo models see the tops of trees and buildings.
_SURFACE_NAME = re.compile(
    r"\.hgt|_[13]arc_v|(?<![a-z])(dsm|srtm|astgtm|nasadem|alpsmlc|cop[-_]?[39]0|glo[-_]?[39]0)",
    re.I,
)
# What people work out from a terrain model, and keep beside it.
_DERIVED_NAME = re.compile(r"hill_?shade|shaded|(?<![a-z])(slope|aspect|roughness)(?![a-z])", re.I)
# They belong to the whole process, and tiles are opened in threads.
_WARNING_FILTERS = threading.Lock()


@dataclass(frozen=True)
class RasterFile:
    """A raster in a file or an archive.

    `path` is the file on disk, `address` what GDAL opens, and `name` what a message says.
    """

    path: Path
    address: str
    name: str

    @contextmanager
    def open(self) -> Iterator[rasterio.DatasetReader]:
        try:
            # Left alone, GDAL would write an index beside a user's .gz file.
            with rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"):
                with _WARNING_FILTERS, warnings.catch_warnings():
                    warnings.simplefilter("ignore", NotGeoreferencedWarning)
                    dataset = rasterio.open(self.address)
                with dataset:
                    self._check(dataset)
                    yield dataset
        except RasterioError as error:
            hint = ""
            if ".hgt" in self.name.lower():
                hint = " An .hgt tile must be whole, and named for its corner, like N53W003.hgt."
            elif self.name.lower().endswith(".asc"):
                hint = " An ASCII grid must be whole, and plain ASCII with no byte-order mark."
            reason = error.__cause__ or error
            raise InputError(f"{self.name} cannot be read as a raster ({reason}).{hint}") from None

    def _check(self, dataset: rasterio.DatasetReader) -> None:
        if dataset.count == 0:
            raise InputError(
                f"{self.name} holds several rasters. Save the one that you mean as its own file."
            )
        if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
            raise InputError(f"{self.name} is a colour picture. A raster of values is needed.")
        if dataset.transform.is_identity:
            raise InputError(f"{self.name} does not say where on Earth it lies.")


def is_surface_model(dataset: rasterio.DatasetReader) -> bool:
    """As far as the names of its files tell; a VRT has those of its tiles."""
    return any(_SURFACE_NAME.search(re.split(r"[\\/]", name)[-1]) for name in dataset.files)


def find_rasters(source: Path, plane: Plane, radius_m: float) -> list[RasterFile]:
    """The rasters in a file or a folder, less any whose name puts it far from a disc."""
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    paths = [source]
    if source.is_dir():
        inside = (path for path in sorted(source.rglob("*")) if path.is_file())
        paths = [path for path in inside if _is_wanted(path.name)]
        if not paths:
            raise InputError(
                f"The folder {source} holds no raster: none ends in {', '.join(_SUFFIXES)}."
            )
    bounds = plane.bounds(radius_m)
    found = []
    for path in paths:
        if not _may_be_near(str(path), plane, bounds):
            continue
        address = str(path.resolve())
        if path.suffix.lower() == ".zip":
            members = list(_zipped(path, f"/vsizip/{{{address}}}", str(path), nested=False))
            if not members and path == source:
                raise InputError(f"The zip {path} holds no raster.")
            found += [
                RasterFile(path, *each) for each in members if _may_be_near(each[1], plane, bounds)
            ]
        else:
            gzipped = path.name.lower().endswith(".gz") and ".hgt" not in path.name.lower()
            found.append(RasterFile(path, f"/vsigzip/{address}" if gzipped else address, str(path)))
    return found


def _is_wanted(name: str) -> bool:
    # macOS leaves a "._" twin beside each file that it copies.
    listed = name.lower().endswith((*_SUFFIXES, ".zip"))
    return listed and not (
        name.startswith(".") or _COMPANION.search(name) or _DERIVED_NAME.search(name)
    )


def _may_be_near(name: str, plane: Plane, bounds: tuple[float, ...]) -> bool:
    """An .hgt or DTED tile's path gives its place, which spares opening thousands."""
    if place := _HGT_NAME.match(re.split(r"[\\/]", name)[-1]):
        up, row, across, column = place.groups()
    elif place := _DTED_NAME.search(name):
        across, column, up, row = place.groups()
    else:
        return True
    west, south, east, north = bounds
    latitude = int(row) * (1 if up in "Nn" else -1) + 0.5
    longitude = plane.unwrap(int(column) * (1 if across in "Ee" else -1) + 0.5)
    return bool(south - 0.51 < latitude < north + 0.51 and west - 0.51 < longitude < east + 0.51)


def _zipped(
    file: Path | io.BytesIO, address: str, name: str, *, nested: bool
) -> Iterator[tuple[str, str]]:
    """The address and the name of each raster in a zip."""
    try:
        with zipfile.ZipFile(file) as archive:
            for member in sorted(archive.infolist(), key=lambda each: each.filename):
                if member.is_dir() or not _is_wanted(PurePosixPath(member.filename).name):
                    continue
                inner = f"{address}/{member.filename}", f"{name}/{member.filename}"
                is_zip = member.filename.lower().endswith(".zip")
                most = _MOST_INNER_ZIP_BYTES if is_zip else MOST_UNPACKED_BYTES
                if member.file_size > most:
                    raise InputError(
                        f"{inner[1]} unpacks to {member.file_size / 1e9:,.1f} GB, and the limit is "
                        f"{most / 1e9:g} GB. Unzip it, or cut it down to the area of the study."
                    )
                if not is_zip:
                    gzipped = member.filename.lower().endswith(".gz")
                    yield (f"/vsigzip/{inner[0]}" if gzipped else inner[0], inner[1])
                elif not nested:
                    data = io.BytesIO(archive.read(member))
                    yield from _zipped(data, f"/vsizip/{{{inner[0]}}}", inner[1], nested=True)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{name} cannot be read as a zip ({error}). Is it whole?") from None
