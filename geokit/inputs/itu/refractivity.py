"""The user's copy of the ITU's refractivity maps for P.452, which cannot be shipped."""

import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.itu.registered_files import data_folder, find_files, keep
from geokit.terrain.download import (
    DownloadError,
    StorageError,
    download,
    is_web_address,
    without_password,
)

# P.452 and P.1812 use the same two maps. This address has not been tried.
_ITU_ADDRESS = "https://www.itu.int/dms_pubrec/itu-r/rec/p/R-REC-P.1812-7-202308-I!!ZIP-E.zip"
_ARCHIVE = "refractivity-download.zip"

# Each map's file, and limits that hold anywhere on Earth.
_MAPS = {"DN50.TXT": (1, 150), "N050.TXT": (200, 450)}
# Every 1.5°, from 90° N to 90° S and from 0° to 360° E.
_SHAPE, _STEP_DEG = (121, 241), 1.5


@dataclass(frozen=True)
class RefractivityMaps:
    """The ITU's world maps of ΔN and N₀."""

    delta_n: Floats
    n0: Floats
    files: list[Path]

    def at(self, *, latitude: float, longitude: float) -> tuple[float, float]:
        """ΔN and N₀ by bilinear interpolation, P.452-18 §3.2.1 step 3."""
        row, column = (90 - latitude) / _STEP_DEG, longitude % 360 / _STEP_DEG
        top, left = min(int(row), _SHAPE[0] - 2), min(int(column), _SHAPE[1] - 2)
        weights = np.outer([top + 1 - row, row - top], [left + 1 - column, column - left])
        square = np.s_[top : top + 2, left : left + 2]
        return float((self.delta_n[square] * weights).sum()), float(
            (self.n0[square] * weights).sum()
        )


def registered_folder() -> Path:
    return data_folder() / "refractivity"


def registered_maps() -> RefractivityMaps | None:
    folder = registered_folder()
    return read_maps(folder) if all((folder / name).exists() for name in _MAPS) else None


def read_maps(source: Path) -> RefractivityMaps:
    """From a folder, or the ITU's zip, in which they may be at any depth or in another zip."""
    found = _find(source)
    delta_n, n0 = (_parse(name, *found[name]) for name in _MAPS)
    return RefractivityMaps(delta_n, n0, list(dict.fromkeys(path for path, _ in found.values())))


def register_maps(source: Path) -> Path:
    """Check the maps, and copy them to where every study finds them. Returns that folder."""
    found, folder = _find(source), registered_folder()
    for name, (path, data) in found.items():
        _parse(name, path, data)
    keep(folder, {name: data for name, (_, data) in found.items()})
    return folder


def download_address(chosen: str | None = None) -> str:
    """The one chosen, or else GEOKIT_REFRACTIVITY_ADDRESS, or else the ITU's."""
    address = chosen or os.environ.get("GEOKIT_REFRACTIVITY_ADDRESS") or _ITU_ADDRESS
    if not is_web_address(address):
        raise InputError(
            f'The address "{without_password(address)}" must begin with http:// or https://. '
            "For a file of your own, use `geokit data register`."
        )
    return address


def download_archive(address: str) -> Path:
    """Fetch the ITU's zip afresh. It is kept, since its notices are for the user to read."""
    archive = data_folder() / _ARCHIVE
    try:
        download(address, archive, _find_fault, replace=True)
    except DownloadError as error:
        remedy = (
            "Try again; or save the zip of Recommendation ITU-R P.452 or P.1812 from the ITU's "
            "website, and give it to `geokit data register`."
        )
        if isinstance(error, StorageError):
            remedy = "To keep the ITU's files somewhere else, set GEOKIT_DATA_DIR."
        raise InputError(
            f"The refractivity maps could not be downloaded: {error.explain()} {remedy}"
        ) from None
    return archive


def _find_fault(path: Path) -> str | None:
    return None if zipfile.is_zipfile(path) else "the server sent something other than a whole zip"


def holds_maps(source: Path) -> bool:
    """Whether either map is there."""
    return any(find_files(source, _MAPS.__contains__))


def _find(source: Path) -> dict[str, tuple[Path, bytes]]:
    sources = [source]
    if source.name.upper() in _MAPS and source.exists():  # Its partner lies beside it.
        sources = sorted(path for path in source.parent.iterdir() if path.name.upper() in _MAPS)
    found: dict[str, tuple[Path, bytes]] = {}
    for name, path, data in (file for at in sources for file in find_files(at, _MAPS.__contains__)):
        found.setdefault(name, (path, data))
        if len(found) == len(_MAPS):
            break
    if missing := [name for name in _MAPS if name not in found]:
        raise InputError(
            f"{source} holds no {' or '.join(missing)}. They come in the zip of Recommendation "
            "ITU-R P.452 or P.1812, from the ITU's website."
        )
    return found


def _parse(name: str, path: Path, data: bytes) -> Floats:
    where = str(path) if path.name.upper() == name else f"{name} in {path}"
    rows = [line.split() for line in data.decode("utf-8-sig", "replace").strip("\x1a").splitlines()]
    try:
        values = np.array([row for row in rows if row], float)
    except ValueError:
        values = np.empty(0)
    if values.shape != _SHAPE:
        raise InputError(
            f"{where} must be {_SHAPE[0]} rows of {_SHAPE[1]} numbers, as the ITU publishes it."
        )
    lowest, highest = _MAPS[name]
    if not ((values >= lowest) & (values <= highest)).all():
        raise InputError(f"{where} has values outside {lowest} to {highest}, so it is another map.")
    return values
