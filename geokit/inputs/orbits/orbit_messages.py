"""Files of CCSDS Orbit Mean-Elements Messages (OMM), as CSV, JSON, XML or KVN."""

import json
import re
from pathlib import Path

import pandas as pd

from geokit.errors import InputError, blame
from geokit.inputs.files.xml_text import fields_of, parse_xml
from geokit.inputs.tables.table import column_key, read_table
from geokit.orbits.messages import Message
from geokit.result import Notice

# Each message, after where it is in its file.
Placed = list[tuple[str, Message]]


def is_omm(text: str) -> bool:
    return bool(re.search(r"mean[\W_]?motion", text[:1_000_000], re.IGNORECASE))


def read_messages(path: Path, text: str) -> tuple[Placed, list[Notice]]:
    """The messages, and any warnings. The form is told by content."""
    with blame(str(path)):
        if text.lstrip().startswith("<"):
            return _numbered(_from_xml(text)), []
        if text.lstrip().startswith(("[", "{")):
            return _numbered(_from_json(text)), []
        if re.search(r"^[ \t]*MEAN_MOTION[ \t]*=", text, re.MULTILINE):
            return _numbered(_from_kvn(text)), []
    return read_message_table(path)


def read_message_table(source: Path | pd.DataFrame) -> tuple[Placed, list[Notice]]:
    table = read_table(source, ["MEAN_MOTION"])
    keywords = [_keyword(header) for header in table.headers]
    placed: Placed = []
    for line, cells in zip(table.lines, table.rows, strict=True):
        placed.append((f"row {line}", dict(zip(keywords, cells, strict=True))))
    # A number that is cut short is still a number, but the cells after it are then missing.
    last = [row[-1] for row in table.rows]
    if keywords[-1] == "MEAN_MOTION_DDOT" and not last[-1] and any(last):
        raise InputError(
            f"{table.origin}: row {table.lines[-1]} is cut short. Download the file again."
        )
    return placed, list(table.warnings)


def _keyword(header: str) -> str:
    return column_key(header).upper()


def _numbered(messages: list[Message]) -> Placed:
    return [(f"message {number}", each) for number, each in enumerate(messages, 1)]


def _from_xml(text: str) -> list[Message]:
    parts = ("metadata", "data/meanElements", "data/tleParameters")
    return [
        {
            keyword: value
            for part in parts
            for element in segment.findall(part)
            for keyword, value in fields_of(element).items()
        }
        for segment in parse_xml(text).iter("segment")
    ]


def _from_json(text: str) -> list[Message]:
    """A list of messages, or messages one after another."""
    decoder, text, start = json.JSONDecoder(), text.strip(), 0
    found = []
    gap = re.compile(r"\s*")
    while start < len(text):
        try:
            value, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            raise InputError(f"Its JSON is damaged or cut short ({error}). Get it again.") from None
        found += value if isinstance(value, list) else [value]
        start = gap.match(text, end).end()  # type: ignore[union-attr]
    if not all(isinstance(each, dict) for each in found):
        raise InputError("Its JSON must be a list of objects, one for each satellite.")
    return [{_keyword(key): value for key, value in each.items()} for each in found]


def _from_kvn(text: str) -> list[Message]:
    """Lines of KEYWORD = value [unit]. A keyword that comes again begins the next message."""
    messages: list[dict[str, str]] = [{}]
    for keyword, value in re.findall(r"^[ \t]*([A-Z_\d]+)[ \t]*=(.*)", text, re.MULTILINE):
        if keyword == "COMMENT":
            continue
        if keyword in messages[-1]:
            messages.append({})
        messages[-1][keyword] = value if keyword == "OBJECT_NAME" else value.partition("[")[0]
    return list(messages)
