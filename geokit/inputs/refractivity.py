"""The user's copy of the ITU's refractivity maps for P.452, which cannot be shipped."""

import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import platformdirs

from geokit.arrays import Floats
from geokit.errors import InputError

# Each map's file, and limits that hold anywhere on Earth.
_MAPS = {"DN50.TXT": (1, 150), "N050.TXT": (200, 450)}
# Every 1.5°, from 90° N to 90° S and from 0° to 360° E.
_SHAPE, _STEP_DEG = (121, 241), 1.5
_MOST_BYTES = 200_000_000


@dataclass(frozen=True)
class RefractivityMaps:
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
    """Under GEOKIT_DATA_DIR, or else the platform's place for a user's data. It is not a cache."""
    chosen = os.environ.get("GEOKIT_DATA_DIR")
    home = Path(chosen).expanduser() if chosen else platformdirs.user_data_path("geokit", False)
    return home / "refractivity"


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
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for name, (_, data) in found.items():
            Path(scratch, name).write_bytes(data)
        for name in found:
            Path(scratch, name).replace(folder / name)
    return folder


def _find(source: Path) -> dict[str, tuple[Path, bytes]]:
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    if source.name.upper() in _MAPS:  # Its partner lies beside it.
        paths = sorted(path for path in source.parent.iterdir() if path.name.upper() in _MAPS)
    else:
        paths = sorted(source.rglob("*")) if source.is_dir() else [source]
    found: dict[str, tuple[Path, bytes]] = {}
    for path in sorted(paths, key=lambda each: each.suffix.lower() == ".zip"):
        if len(found) == len(_MAPS):
            break
        if path.name.upper() in _MAPS and path.stat().st_size <= _MOST_BYTES:
            found.setdefault(path.name.upper(), (path, path.read_bytes()))
        elif path.suffix.lower() == ".zip" and path.is_file():
            for name, data in _zipped(path, path, depth=2):
                found.setdefault(name, (path, data))
    if missing := [name for name in _MAPS if name not in found]:
        raise InputError(
            f"{source} holds no {' or '.join(missing)}. They come in the zip of Recommendation "
            "ITU-R P.452, from the ITU's website."
        )
    return found


def _zipped(file: Path | io.BytesIO, path: Path, depth: int) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(file) as archive:
            for member in archive.infolist():
                name = PurePosixPath(member.filename).name.upper()
                if member.file_size > _MOST_BYTES or name.startswith("."):
                    continue
                if name in _MAPS:
                    yield name, archive.read(member)
                elif name.endswith(".ZIP") and depth:
                    yield from _zipped(io.BytesIO(archive.read(member)), path, depth - 1)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as a zip ({error}). Is it whole?") from None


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
