"""The files that a summary lists as its own, and no others."""

import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from rasterio.errors import RasterioError
from shapely.errors import ShapelyError

from geokit.errors import InputError
from geokit.export.contents import checksum
from geokit.export.folder import UNPORTABLE
from geokit.stored.summary import StoredSummary

# Each library has its own errors for a file that is not what it should be.
_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError, ParseError),
    *(sqlite3.Error, zipfile.BadZipFile, zlib.error),
    *(DataLayerError, DataSourceError, CRSError, RasterioError, ShapelyError),
)


class ResultFiles:
    """The files that a run wrote are `listed`. Any found to differ since are `changed`."""

    def __init__(self, summary_path: Path, summary: StoredSummary) -> None:
        self._folder, self._contents = summary_path.parent, summary.contents
        self.listed = summary.files
        self.changed: list[str] = []
        for name in self.listed:
            inside = not UNPORTABLE.search(name)
            # A link can lead out of the folder too.
            if not inside or (self._folder / name).resolve().parent != self._folder.resolve():
                raise InputError(
                    f"{summary_path} lists {name!r}, which is not a file in its own folder. "
                    "A result is read from that folder alone."
                )

    def has(self, name: str) -> bool:
        return name in self.listed and name not in self.changed and (self._folder / name).is_file()

    @property
    def deleted(self) -> list[str]:
        return [name for name in self.listed if not (self._folder / name).is_file()]

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """A file's path. Any failure to make sense of it becomes an InputError that names it."""
        path = self._folder / name
        try:
            yield path
        except _DAMAGE as error:
            raise InputError(
                f"{path} is damaged, or is not the file that the run wrote: "
                f"{str(error).rstrip('.')}. Restore it, or move it away to open the rest."
            ) from error

    def verify(self, name: str) -> bool:
        """Whether a file is still as it was written. Release 0.1.0 stored nothing to tell by."""
        if self._contents is None:
            return True
        found = checksum(self._folder / name, self._contents.layers)
        if found != self._contents.checksums.get(name):
            self.changed.append(name)
        return name not in self.changed
