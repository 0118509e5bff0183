"""Reads one latitude or longitude, or both from one cell, in any usual spelling.

The web map's positions.js follows the same rules.
"""

import re
import unicodedata

from geokit.errors import InputError

LIMITS = {"latitude": 90, "longitude": 180}
_LETTERS = {"latitude": "NS", "longitude": "EW"}
_WORDS = {
    "N": "NORTH|NORTE|NORD|北纬|北緯|北",
    "S": "SOUTH|SÜD|SUED|SUD|SUR|南纬|南緯|南",
    "W": "WEST|OUEST|OESTE|西经|西經|西",
    "E": "EAST|ESTE|EST|OST|东经|東經|东|東",
}
_WORD = re.compile("|".join(f"(?P<{letter}>{words})" for letter, words in _WORDS.items()))
_SIGNS = str.maketrans("º˚度′’‘´`分″”“秒−–—‐‑", "°°°''''''\"\"\"\"-----", "\u200b")
_DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+|\d[.,]\d+[eE][+-]?\d+|\d[eE][+-]\d+)", re.ASCII)
_PART = r"\d+(?:[.,]\d+)?"
_PARTS = re.compile(
    rf"({_PART})(?:(?:\s*[°:]\s*|\s+|-)({_PART})(?:(?:\s*[':]\s*|\s+|-)({_PART})\s*\"?|\s*'?)|\s*°?)",
    re.ASCII,
)
_SPELT = re.compile(
    rf"({_PART})\s*(?:DEG|D|°)\s*(?:({_PART})\s*(?:MIN|M)\s*(?:({_PART})\s*(?:SEC|S))?)?"
)
# "53,5" and "53 14" are each more likely one angle than two. So are "53° 14.2'" and "53°14' 12".
_ONE_ANGLE = re.compile(r"[+-]?\d+(,\d+|°? +[\d.,]+'?|°\d+'? +[\d.,]+\"?)")
_LETTER = re.compile("[NSEWO]")
_LONGEST = 100


def parse_angle(
    text: str, axis: str, *, packing: str | None = None, letter_o: str | None = None
) -> float:
    """Degrees north or east. An InputError says what is wrong, in words that follow the value.

    `packing` says how a bare number is meant: "deg", "ddmmss", "ddmm" or "dd.mmss".
    """
    if packing in (None, "deg") and _DECIMAL.fullmatch(text):
        degrees = float(text.replace(",", "."))
    else:
        degrees = _parse_spelt(_normal(text), axis, packing, letter_o)
    if not abs(degrees) <= LIMITS[axis]:
        hint = ""
        if abs(degrees) >= 1000:
            hint = (
                " (if it is in metres or feet, set crs, columns.easting and columns.northing; if "
                f'it is packed, set units.{axis} to "ddmmss" or "ddmm")'
            )
        raise InputError(f"is not from -{LIMITS[axis]} to {LIMITS[axis]}{hint}")
    return degrees


def split_pair(text: str) -> tuple[str, str, bool | None]:
    """The two angles in a cell, and whether their letters put the latitude first, if they say."""
    text = _normal(text).strip("()[] /")
    letters = list(_LETTER.finditer(text))
    if len(letters) == 2:
        first, second = letters
        if first.start() == 0:  # N53 14 W2 18
            cut = second.start()
        elif second.end() == len(text):  # 53 14N 2 18W
            cut = first.end()
        else:  # 002W18 30 53N14 12, as in ITU notices, where a latitude has two digits
            digits = 2 if second[0] in "NS" else 3
            cut = max(len(text[: second.start()].rstrip("0123456789")), second.start() - digits)
        return text[:cut].strip(" ,;/"), text[cut:].strip(" ,;/"), first[0] in "NS"
    for separator in (r"[;/|]", r",\s+", r"\s+", ",", r"(?<=\")\s*,?", r"(?<=\d)(?=[+-])"):
        halves = re.split(separator, text.removesuffix('"'))
        if len(halves) == 2 and not _ONE_ANGLE.fullmatch(text):
            return halves[0].strip(), halves[1].strip(), None
    raise InputError("is not a latitude and a longitude")


def _normal(text: str) -> str:
    if len(text) > _LONGEST:
        raise InputError("is too long for a position")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    text = text.upper().strip().lstrip("='").replace("''", '"')
    if text.startswith('"'):
        text = text[1:].removesuffix('"')
    if re.search("[A-ZÜ]{2}|[DM\u4e00-\u9fff]", text):
        text = _WORD.sub(lambda word: word.lastgroup or "", text)
        text = _SPELT.sub(
            lambda found: "".join(
                part + mark for part, mark in zip(found.groups(), "°'\"", strict=True) if part
            ),
            text,
        )
    return text.strip()


def _parse_spelt(text: str, axis: str, packing: str | None, letter_o: str | None) -> float:
    sign = -1 if text.startswith("-") else 1
    text = (text[1:] if text.startswith(("+", "-")) else text).replace(",", ".").strip()
    text = re.sub(r"([°'\"])(\.\d+)", r"\2\1", text)  # Surveyors write 12".5
    if found := _LETTER.search(text):
        letter, before, after = found[0], text[: found.start()].strip(), text[found.end() :].strip()
        if before and after:  # The letter stands for the degree sign, as in 002W1830.
            after = re.sub(r"^(\d\d)(\d\d(\.\d+)?)$", r"\1 \2", after)
            text = f"{before.rstrip('°')}°{after}"
        else:
            text = before or after
    parts = _PARTS.fullmatch(re.sub(r"^(\d+)\.(\d\d)\.(\d\d)", r"\1 \2 \3", text))
    if not parts:
        raise InputError(f"is not a {axis}")
    if found:
        sign = _hemisphere(letter, axis, sign, letter_o)
    numbers = [part for part in parts.groups() if part]
    if len(numbers) == 1 and "°" not in text:
        numbers = _unpack(numbers[0], axis, packing, lettered=bool(found))
    if any("." in part for part in numbers[:-1]):
        raise InputError("has decimals before its last part")
    # Rounding leaves a last part of 60 in many registers.
    if any(float(part) > 60 for part in numbers[1:]) or any(float(p) == 60 for p in numbers[1:-1]):
        raise InputError("has more than 60 minutes or seconds")
    return sign * sum(float(part) / 60**place for place, part in enumerate(numbers))


def _hemisphere(letter: str, axis: str, sign: int, letter_o: str | None) -> int:
    if letter == "O" and axis == "longitude":
        if letter_o is None:
            raise InputError(
                "has an O, which is east in German and west in French and Spanish (for a list, set "
                'letter_o to "east" or "west"; or write E or W)'
            )
        letter = letter_o[0].upper()
    if letter not in _LETTERS[axis]:
        raise InputError(f"has the letter {letter}, so it is not a {axis}")
    if sign < 0:
        raise InputError("has both a minus sign and a hemisphere (keep one)")
    return -1 if letter in "SW" else 1


def _unpack(number: str, axis: str, packing: str | None, *, lettered: bool) -> list[str]:
    whole, point, fraction = number.partition(".")
    if packing == "dd.mmss":
        fraction = fraction.ljust(4, "0")
        return [whole, fraction[:2], f"{fraction[2:4]}.{fraction[4:]}0"]
    if packing is None and lettered and len(whole) > 3:
        width = 2 if axis == "latitude" else 3
        if len(whole) > width + 2:
            packing = "ddmmss"
        elif axis == "latitude" or whole[0] == "0":
            packing = "ddmm"
        else:
            raise InputError(
                f'may or may not have seconds (set units.{axis} to "ddmmss" or "ddmm")'
            )
    if packing == "ddmmss":
        whole = whole.zfill(5)
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + fraction]
    if packing == "ddmm":
        whole = whole.zfill(3)
        return [whole[:-2], whole[-2:] + point + fraction]
    return [number]
