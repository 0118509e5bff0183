"""Reads plain JSON records, as web services give them, into a table."""

import json
import re
from typing import Any

from geokit.errors import InputError
from geokit.inputs.files.archives import Content
from geokit.inputs.files.limits import require_extent
from geokit.inputs.files.text import decode
from geokit.inputs.tables.numbers import cell_text
from geokit.inputs.tables.table import Table

_MAP_TYPES = "Feature(Collection)?|Topology|GeometryCollection|(Multi)?(Point|LineString|Polygon)"
_OPENS_AS_MAP = re.compile(rf'\s*\{{[^{{]*"type"\s*:\s*"({_MAP_TYPES})"')


def read_records(content: Content, encoding: str | None) -> Table | None:
    """A row for each record, counted from 1; or None if the file holds map features."""
    origin = content.origin
    text, warnings = decode(content.read(), origin, encoding)
    if _OPENS_AS_MAP.match(text):
        return None
    try:
        if _is_map(document := _parse(text)):
            return None
        records = _find_records(origin, document, content.sheet)
        flat = [_flatten(each) if isinstance(each, dict) else {} for each in records]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{origin} is not valid JSON: {error.msg}, in line {error.lineno}."
        ) from None
    except RecursionError:
        raise InputError(f"{origin} is nested too deeply to be a list of records.") from None
    headers = list(dict.fromkeys(key for record in flat for key in record))
    require_extent(origin, len(flat), len(headers))
    return Table(
        origin,
        headers,
        [[record.get(key, "") for key in headers] for record in flat],
        list(range(1, len(flat) + 1)),
        {row: "is not a record of names and values" for row, each in enumerate(flat) if not each},
        warnings,
    )


def _parse(text: str) -> Any:
    """One document, or one record on each line. Integers stay as they are written."""
    decoder, documents = json.JSONDecoder(parse_int=str), []
    filled, end = re.compile(r"\S"), 0
    while start := filled.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _is_map(document: Any) -> bool:
    """GeoJSON, TopoJSON or Esri's JSON, which GDAL reads."""
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and bool(
        _holds_records(first.get("features")) or re.fullmatch(_MAP_TYPES, str(first.get("type")))
    )


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _lists_in(document: dict[str, Any]) -> dict[str, list[Any]]:
    found = {}
    for key, value in document.items():
        if _holds_records(value):
            found[key] = value
        elif isinstance(value, dict):
            found |= {f"{key}.{inner}": each for inner, each in _lists_in(value).items()}
    return found


def _find_records(origin: str, document: Any, sheet: str | None) -> list[Any]:
    """A service may wrap its list, as in {"result": {"records": [...]}}."""
    if _holds_records(document):
        return list(document)
    if not (document and isinstance(document, dict)):
        raise InputError(f'{origin} holds no records, such as [{{"lat": 53.2, "lon": -2.3}}].')
    lists = _lists_in(document)
    if sheet in lists:
        return lists[sheet]
    if len(lists) > 1 or (lists and sheet):
        raise InputError(
            f"{origin} has records under {', '.join(lists)}. Set sheet to the list that you mean."
        )
    return next(iter(lists.values()), [document])


def _flatten(record: dict[str, Any]) -> dict[str, str]:
    """A nested value goes by its whole path, such as "antenna.height_m"."""
    cells: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= {f"{key}.{inner}": cell for inner, cell in _flatten(value).items()}
        elif isinstance(value, list):
            cells[key.strip()] = ", ".join(map(cell_text, value))
        else:
            cells[key.strip()] = "" if value is None else cell_text(value)
    return cells
