"""Turns the fields of a CCSDS Orbit Mean-Elements Message (OMM) into SGP4's record."""

import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from sgp4 import omm
from sgp4.api import Satrec

from geokit.errors import InputError, require_range

Message = Mapping[str, Any]

_RANGES = {
    "MEAN_MOTION": (0.01, 18),
    "ECCENTRICITY": (0, 0.9999),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
    "BSTAR": (-100, 100),
}
# What a message must say, if it says anything, for SGP4 to give its positions.
_FOR_SGP4 = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}
# None of these moves a satellite. SGP4's record cannot hold a catalogue number over 339 999.
_UNUSED = {
    "CLASSIFICATION_TYPE": "U",
    "OBJECT_ID": "",
    **dict.fromkeys(("NORAD_CAT_ID", "EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH"), "0"),
    **dict.fromkeys(("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"), "0"),
}


def text_of(message: Message, keyword: str) -> str:
    value = message.get(keyword)
    return "" if value is None else str(value).strip()


def name_of(message: Message) -> str:
    names = (text_of(message, each) for each in ("OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID"))
    return next(filter(None, names), "Unnamed satellite")


def record_of(message: Message) -> Satrec:
    for keyword, allowed in _FOR_SGP4.items():
        if (value := text_of(message, keyword)) and value.upper().removesuffix(".0") not in allowed:
            raise InputError(
                f'{keyword} is "{value}", so these are not elements for SGP4. Get a set that was '
                "made for SGP4: changing the label would give wrong positions."
            )
    numbers = {keyword: _number(message, keyword) for keyword in _RANGES}
    epoch = _epoch(text_of(message, "EPOCH")).isoformat(timespec="microseconds")
    record = Satrec()
    omm.initialize(record, {**_UNUSED, **numbers, "EPOCH": epoch})
    return record


def _number(message: Message, keyword: str) -> float:
    if not (text := text_of(message, keyword)):
        raise InputError(f"{keyword} is missing.")
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f'{keyword} is "{text[:40]}"; it must be a number.')
    require_range(keyword, value, *_RANGES[keyword])
    return value


def _epoch(text: str) -> datetime:
    """In UTC, from a date with its month or its day of the year. A second is 7 km of orbit."""
    try:
        date, time = re.split(r"[T\s]+", text.upper(), maxsplit=1)
        if re.fullmatch(r"\d{4}-\d{3}", date):
            date = f"{datetime.strptime(date, '%Y-%j'):%Y-%m-%d}"
        if re.match(r"\d\d:\d\d:\d\d", time):
            epoch = datetime.fromisoformat(f"{date.replace('/', '-')}T{time.removesuffix(' UTC')}")
            return epoch.astimezone(UTC).replace(tzinfo=None) if epoch.tzinfo else epoch
    except (ValueError, OverflowError):
        pass
    raise InputError(
        f'EPOCH is "{text[:40]}"; it must be like 2025-10-08T04:52:48.472320. A spreadsheet may '
        "have shortened it: use the file as it was downloaded."
    )
