"""Turns a user's file into text, whichever way it was saved."""

import codecs
import re
from pathlib import Path

from geokit.errors import InputError

MOST_TEXT_BYTES = 500_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8. Western text has them singly or in pairs, and other scripts in runs.
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_RUN = re.compile("[\udc80-\udcff]{4}")


def require_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(
            f"{path} {'is a folder, not a file' if path.is_dir() else 'does not exist'}."
        )


def read_text(path: Path) -> str:
    """The file's text with plain line ends. What is not Unicode is taken as Windows-1252."""
    require_file(path)
    if (size := path.stat().st_size) > MOST_TEXT_BYTES:
        raise InputError(
            f"{path} is {size / 1e6:,.0f} MB, and the limit is {MOST_TEXT_BYTES / 1e6:,.0f} MB. "
            "Cut it down to the area of the study."
        )
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    if _FOREIGN_RUN.search(text):
        raise InputError(
            f"{path} is in a code page that cannot be told for sure. Save it as UTF-8."
        )
    text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    # With no mark, UTF-16 shows itself by the zero half of each digit, space and separator.
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    return data.decode("utf-8", "surrogateescape")
