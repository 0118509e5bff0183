"""Reads a file that may be packed in a zip or a gzip archive, within the limit on size."""

import gzip
import io
import re
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from geokit.errors import InputError, suggest
from geokit.inputs.files.limits import open_archive, require_size
from geokit.inputs.files.text import read_bytes, require_file
from geokit.inputs.tables.workbooks import WORKBOOK_SUFFIXES

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".psv", ".dat")
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
MAP_TEXT_SUFFIXES = (".geojson", ".json", ".kml")
# GDAL opens these inside a zip, and any table beside them is only their description.
ZIPPED_MAP_SUFFIXES = (".shp", ".gpkg")
_READABLE = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *JSON_SUFFIXES, *MAP_TEXT_SUFFIXES)
_PAPERWORK = re.compile(r"(?i)(read_?me|lisez_?moi|liesmich|leeme|licen[cs]e|copyright)\.txt")
_BLOCK_BYTES = 1 << 24


@dataclass(frozen=True)
class Content:
    """A file, or the one that is meant in an archive.

    Attributes:
        member: Its name in a zip.
        sheet: The `sheet` setting, unless that has served to choose the member.
    """

    path: Path
    suffix: str
    member: str | None = None
    sheet: str | None = None

    @property
    def origin(self) -> str:
        return f'{self.path}, file "{self.member}"' if self.member else str(self.path)

    def read(self) -> bytes:
        if self.member:
            with open_archive(self.path) as archive, archive.open(self.member) as file:
                # Only the declared size has been checked against the limit.
                return file.read(archive.getinfo(self.member).file_size + 1)
        data = read_bytes(self.path)
        # A browser may unpack a download and keep its name.
        is_gzip = self.path.suffix.lower() == ".gz" and data.startswith(b"\x1f\x8b")
        return _gunzip(self.path, data) if is_gzip else data


def find_content(path: Path, sheet: str | None = None) -> Content:
    """What a path holds. In a zip of several files, `sheet` names the one that is meant."""
    suffix = path.suffix.lower()
    if suffix == ".gz":
        inner = Path(path.stem).suffix.lower() or ".csv"
        if inner not in _READABLE:
            raise InputError(f"{path} holds a {inner} file, which is not read packed. Unpack it.")
        return Content(path, inner, sheet=sheet)
    if suffix != ".zip":
        return Content(path, suffix, sheet=sheet)
    require_file(path)
    with open_archive(path) as archive:
        members = {name: PurePosixPath(name) for name in archive.namelist()}
    members = {name: each for name, each in members.items() if not each.name.startswith(".")}
    if sheet is None and any(name.lower().endswith(ZIPPED_MAP_SUFFIXES) for name in members):
        return Content(path, suffix)
    names = [
        name
        for name, each in members.items()
        if each.suffix.lower() in _READABLE and not _PAPERWORK.fullmatch(each.name)
    ]
    chosen = [name for name in names if sheet in (name, members[name].name, members[name].stem)]
    if len(names) == 1:
        inner = members[names[0]].suffix.lower()
        if sheet is None or chosen or inner in WORKBOOK_SUFFIXES:
            return Content(path, inner, names[0], None if chosen else sheet)
    if len(chosen) == 1:
        return Content(path, members[chosen[0]].suffix.lower(), chosen[0])
    if not names:
        raise InputError(f"{path} holds no table, and no .shp or .gpkg file. Unpack it first.")
    if sheet is not None and not chosen:
        raise InputError(f'{path} holds no file "{sheet}". {suggest(sheet, names)}')
    raise InputError(
        f"{path} holds several files ({', '.join(names[:20])}). Set sheet to the one that you mean."
    )


def _gunzip(path: Path, data: bytes) -> bytes:
    """The size that a gzip declares is that of its last part only, so the bytes are counted too."""
    declared, size = int.from_bytes(data[-4:], "little"), 0
    # Deflate packs 1032 to 1 at best. A greater size is the debris of a file that was cut short.
    if declared <= 1032 * len(data):
        require_size(path, declared, " unpacked")
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while block := file.read(_BLOCK_BYTES):
                size += len(block)
                require_size(path, size, " or more unpacked")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Pack or fetch it again.") from None
