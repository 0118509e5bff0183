"""Finds the ITU's files in what a user has downloaded, and keeps them for every study."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath

import platformdirs

from geokit.errors import InputError
from geokit.workers.scratch import scratch_folder

_MOST_BYTES = 200_000_000


def data_folder() -> Path:
    """GEOKIT_DATA_DIR, or else the platform's place for a user's data. It is not a cache."""
    chosen = os.environ.get("GEOKIT_DATA_DIR")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("geokit", False)


def find_files(source: Path, wanted: Callable[[str], bool]) -> Iterator[tuple[str, Path, bytes]]:
    """Each wanted file's name in capitals, the file or zip that holds it, and its contents.

    In a folder or a zip they may be at any depth, or in another zip. Loose files come first.
    """
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    paths = sorted(source.rglob("*")) if source.is_dir() else [source]
    for path in sorted(filter(Path.is_file, paths), key=lambda each: each.suffix.lower() == ".zip"):
        if path.suffix.lower() == ".zip":
            for name, data in _zipped(path, path, wanted, depth=2):
                yield name, path, data
        elif wanted(path.name.upper()) and path.stat().st_size <= _MOST_BYTES:
            yield path.name.upper(), path, path.read_bytes()


def keep(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files so that no study ever finds half of one."""
    try:
        with scratch_folder(folder) as scratch:
            for name, data in files.items():
                (scratch / name).write_bytes(data)
            for name in files:
                (scratch / name).replace(folder / name)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to ({error.strerror}). To keep the ITU's files somewhere "
            "else, set GEOKIT_DATA_DIR."
        ) from None


def _zipped(
    file: Path | io.BytesIO, path: Path, wanted: Callable[[str], bool], depth: int
) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(file) as archive:
            for member in archive.infolist():
                name = PurePosixPath(member.filename).name.upper()
                if member.file_size > _MOST_BYTES or name.startswith("."):
                    continue
                if wanted(name):
                    yield name, archive.read(member)
                elif name.endswith(".ZIP") and depth:
                    yield from _zipped(io.BytesIO(archive.read(member)), path, wanted, depth - 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as a zip ({error}). Is it whole?") from None
