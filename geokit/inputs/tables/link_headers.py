"""Which end of a link a column belongs to: "Lat A", "Site 2 gain", "Tx height", "Freq B-A"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from geokit.inputs.tables.vocabulary import meaning_of, squash

OTHER_END = {"a": "b", "b": "a"}
# The header under which the name of an end's site is carried.
SITE_NAME = "end_label"
# The words for the first end and for the second. Only the last pair says who transmits.
_MARKS = (("a", "b"), ("1", "2"), ("near", "far"), ("local", "remote"), ("from", "to"))
_ONE_WAY = ("tx|transmitter", "rx|receiver")
_GO_AND_RETURN = {"a": "go|forward", "b": "return|reverse"}
_PLACE = r"site|end|station|standort|extr[eé]mit[eé]|estaci[oó]n|extremo"
_POSITIONS = ("latitude", "position", "easting")
_LINK_NAMES = (
    re.compile("(link|hop|liaison|strecke|enlace|链路)(id|name|no|nr|number|ref|reference|名称)?"),
    re.compile("(licen[cs]e|assignment)(id|no|number|ref|reference)?"),
)
# In a column for one direction, these describe the end that receives it.
_RECEIVED = re.compile(
    r"(?i)\b(rx|rsl|nf|acs|t ?sys)\b|receiv|noise|threshold|sensitiv|selectiv|wanted|protection"
    r"|interference|\b[ci][ /](over )?[in]\b"
)
_RECEIVER_WORD = re.compile(r"(?i)rx|receiv(er?|ing)")


@dataclass(frozen=True)
class LinkHeader:
    """A header as a list of stations would have it, and its end: "a", "b", or None for both."""

    plain: str
    end: str | None = None
    is_received_frequency: bool = False


def read_headers(headers: Sequence[str]) -> tuple[list[LinkHeader], bool]:
    """Each header's meaning, and whether the ends are a transmitter and a receiver."""
    tried = [[_read(header, marks) for header in headers] for marks in (*_MARKS, _ONE_WAY)]
    found = max(tried, key=_fit)
    is_one_way = found is tried[-1]
    for likeness in _LINK_NAMES:
        named = [at for at, header in enumerate(headers) if likeness.fullmatch(squash(header))]
        if named and not any(squash(each.plain) == "name" for each in found):
            found[named[0]] = LinkHeader("name")
    return found, is_one_way


def end_named(text: str) -> str | None:
    """The end that a cell such as "Site A" names, over that end's columns."""
    found = (_read(text, marks) for marks in _MARKS)
    return next((each.end for each in found if each.plain == SITE_NAME), None)


def _fit(headers: list[LinkHeader]) -> tuple[bool, int]:
    """Whether both ends have a position, and how many quantities both ends have."""
    at_a, at_b = (
        {
            found.quantity
            for each in headers
            if each.end == end and (found := meaning_of(each.plain))
        }
        for end in OTHER_END
    )
    return bool(at_a & at_b & {*_POSITIONS}), len(at_a & at_b)


@lru_cache(maxsize=4096)
def _read(header: str, marks: tuple[str, str]) -> LinkHeader:
    words = _spaced(header[:200])
    sending = None if marks == _ONE_WAY else _without_direction(words, marks)
    if sending:
        plain, end = sending
        if _quantity(plain) == "frequency":
            return LinkHeader(_RECEIVER_WORD.sub("", plain), end)
        return LinkHeader(plain, OTHER_END[end] if _RECEIVED.search(plain) else end)
    for end, mark in zip(OTHER_END, marks, strict=True):
        if found := re.search(rf"(?i)(\b({_PLACE}) ?)?{_alone(mark)}( ({_PLACE})\b)?", words):
            return _at_end(header, _cut(words, found), end, found[0], marks == _ONE_WAY)
    return LinkHeader(header)


def _at_end(header: str, plain: str, end: str, mark: str, is_role: bool) -> LinkHeader:
    meaning = meaning_of(plain)
    if not squash(plain) or _quantity(plain) == "name":
        return LinkHeader(SITE_NAME, end)
    if meaning and meaning.quantity == "frequency":
        # What one end receives, the other sends.
        if end == "b" if is_role else meaning.role == "receiver":
            return LinkHeader(_RECEIVER_WORD.sub("", plain), OTHER_END[end], True)
    elif is_role and (not meaning or meaning.quantity == "power"):
        return LinkHeader(header, end)  # "Tx power" and "Rx threshold" need their first words.
    elif re.search(f"(?i){_PLACE}", mark) and re.match(r"(?i)height|elevation", plain):
        return LinkHeader(f"Site {plain}", end)  # It is as often the height of the ground.
    return LinkHeader(plain, end)


def _without_direction(words: str, marks: tuple[str, str]) -> tuple[str, str] | None:
    """The rest of a header such as "Freq A-B", and the end that transmits."""
    for end, (start, finish) in zip(OTHER_END, (marks, marks[::-1]), strict=True):
        arrow = rf"{start} ?(?:[-–=]*>|[-–→]|to)? ?{finish}|{_GO_AND_RETURN[end]}(?! loss)"
        if found := re.search(f"(?i){_alone(arrow)}", words):
            return _cut(words, found), end
    return None


def _alone(mark: str) -> str:
    """Not in a word or a number, nor in an abbreviation such as "a.g.l."."""
    return rf"(?<![^\W_])(?<!\w\.)(?:{mark})(?![^\W_]|\.\w)"


def _cut(words: str, found: re.Match[str]) -> str:
    rest = f"{words[: found.start()]} {words[found.end() :]}"
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", " ", rest).split()).strip(" -:,")


def _spaced(header: str) -> str:
    """Such as "Site A Lat" for "SiteALat", and "Lat 1" for "Lat1". "dB" stays whole."""
    header = re.sub(r"\b[dD][ _]B", "dB", header)
    header = re.sub(r"(?<=[a-z])(?<!d)(AB|BA|A|B)(?![a-z])", r" \1 ", header)
    header = re.sub(r"^([AB])(?=[A-Z][a-z])", r"\1 ", header)
    header = re.sub(r"(?<=[A-Za-z])([12])(?!\d)", r" \1 ", header)
    header = re.sub(r"^(Tx|Rx)(?=[A-Z])", r"\1 ", header)
    header = re.sub(r"(?<=[^\x00-\u2fff])([AB])|([AB])端", r" \1\2 ", header)
    return " ".join(header.replace("_", " ").split())


def _quantity(header: str) -> str | None:
    meaning = meaning_of(header)
    return meaning.quantity if meaning else None
