"""Turns a user's file into text, whichever way it was saved."""

import codecs
import re
from pathlib import Path

from geokit.errors import InputError
from geokit.inputs.files.limits import require_size
from geokit.result import Notice

UNICODE = "Unicode"
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
# Western text has bytes that are not UTF-8 singly or in pairs, and other scripts in runs: unbroken,
# or with an ASCII second byte in some characters. Windows-1252 leaves five bytes undefined.
_FOREIGN = re.compile(
    "(?=[^\0-\x7f]{0,3}[\udc80-\udcff])[^\0-\x7f]{4}|[\u0100-\u07ff][\udc80-\udcff]{2}"
    "|[\udc80-\udcff][\u0100-\u07ff][\udc80-\udcff]|[\udc80-\udcff]{2}[\u0100-\u07ff]"
    "|(?:[\udc80-\udcff]{1,3}[@-~]){5}|[\udc81\udc8d\udc8f\udc90\udc9d]"
)
# Windows-1250 has Polish and Slovak letters where Windows-1252 has signs: "Bia³ystok", "£ódŸ".
_SIGN_IN_WORD = re.compile("[a-zA-Zó][£¥¯³¹¼¾¿][a-zóê]|[£¯¼][a-zóê]{2}")
_CHINESE_WORDS = re.compile("纬度|经度|名称|北纬|东经|北京|上海|天文|基站|电台|地球站|射电")


class NotTextError(InputError):
    """The error for a file that should hold text, but holds something else."""


def require_file(path: Path) -> None:
    """Refuse what is not a file, or is too large to read."""
    if not path.is_file():
        raise InputError(
            f"{path} {'is a folder, not a file' if path.is_dir() else 'does not exist'}."
        )
    require_size(path, path.stat().st_size)


def read_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text with plain line ends."""
    return decode(read_bytes(path), str(path), encoding)[0]


def decode(data: bytes, origin: str, encoding: str | None = None) -> tuple[str, list[Notice]]:
    """Text from Unicode, GB 18030 or a Latin code page, and a warning if it rests on a guess."""
    try:
        text, guess = (data.decode(encoding), UNICODE) if encoding else _detect(data, origin)
    except UnicodeError:
        raise InputError(f'{origin} is not in the encoding "{encoding}".') from None
    if "\0" in text:
        raise NotTextError(f"{origin} is not a text file. Save it as plain text in UTF-8.")
    warnings = []
    if guess != UNICODE and (word := re.search(r"\w{0,20}[^\W\0-\xbf]\w{0,20}", text[:200_000])):
        warnings.append(
            Notice(
                "file-encoding",
                f"{origin} is not in Unicode, and was read as {guess}.",
                f'If "{word[0]}" is misspelt, set encoding.',
                for_operator=True,
            )
        )
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text, warnings


def _detect(data: bytes, origin: str) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace"), UNICODE
    # With no mark, UTF-16 shows itself by the zero half of each digit, space and separator.
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace"), UNICODE
    text = data.decode("utf-8", "surrogateescape")
    if "\0" in text or not _STRAY.search(text):
        return text, UNICODE
    if chinese := _as_chinese(data):
        return chinese, "GB 18030"
    if _FOREIGN.search(text):
        raise InputError(
            f"{origin} is in a code page that cannot be told for sure. Save it as UTF-8 or, for a "
            'list or an area, set encoding, such as "gb18030", "big5" or "cp1251".'
        )
    western = _correct_strays(text, "cp1252")
    if _SIGN_IN_WORD.search(western):
        return _correct_strays(text, "cp1250"), "Windows-1250"
    return western, "Windows-1252"


def _correct_strays(text: str, encoding: str) -> str:
    """Only the bytes that are not UTF-8, since a file may have been added to in both."""
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(encoding, "replace"), text)


def _as_chinese(data: bytes) -> str | None:
    """Most code pages decode as GB 18030 without an error, so the result must look Chinese."""
    try:
        text = data.decode("gb18030")
    except UnicodeDecodeError:
        return None
    if _CHINESE_WORDS.search(text):
        return text
    codes = [sign.encode("gb18030") for sign in re.findall("[^\0-\x7f]", text)[:10_000]]
    # Rows A1 and A3 of GB 2312 hold punctuation, and B0 to D7 the characters in daily use.
    letters = [code for code in codes if not (code[0] in b"\xa1\xa3" and code[1] > 0xA0)]
    common = [code for code in letters if 0xB0 <= code[0] <= 0xD7 and code[1] > 0xA0]
    if not letters:
        return text if re.search(r"\d[°′″]", text) else None
    # Korean never begins above C8, and Cyrillic and Greek capitals never lie below C0.
    plausible = (
        len(common) >= max(2, 0.85 * len(letters))
        and any(code[0] > 0xC8 for code in common)
        and any(min(code) < 0xC0 for code in common)
        and re.search("[\u4e00-\u9fff]{2}", text)
    )
    return text if plausible else None
