"""Refuses files, archives and tables that are too large, before they fill the memory."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geokit.errors import InputError

MOST_BYTES = 500_000_000
MOST_ROWS = 2_000_000
MOST_CELLS = 50_000_000


def require_size(path: Path, size: int, state: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} is {size / 1e6:,.0f} MB{state}, and the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            "Cut it down to the area of the study."
        )


def require_extent(origin: object, rows: int, columns: int) -> None:
    fit = min(MOST_ROWS, MOST_CELLS // max(columns, 1))
    if rows > fit:
        raise InputError(
            f"{origin} spans at least {rows:,} rows of {columns:,} columns, and the limits are "
            f"{MOST_ROWS:,} rows and {MOST_CELLS:,} cells. At that width, {fit:,} rows would fit. "
            "Cut it down to the area of the study, and delete stray cells and unused columns."
        )


@contextmanager
def open_archive(path: Path, data: bytes | None = None) -> Iterator[zipfile.ZipFile]:
    """A zip file, XLSX, ODS or KMZ whose contents are within the limit. `data` are its bytes."""
    try:
        with zipfile.ZipFile(path if data is None else io.BytesIO(data)) as archive:
            require_size(path, sum(part.file_size for part in archive.infolist()), " unpacked")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError) as error:
        raise InputError(
            f"{path} cannot be unpacked ({error}). Save it again, with no password."
        ) from None
