"""Finds each station of one list in another, whatever their order and however they are named."""

from collections import Counter
from typing import Any

import pandas as pd

# What makes two rows one station, from the surest to the least sure. The sectors of a mast often
# share a name and a place, and a list with no names gets them from its row numbers.
_PLACE = ("latitude", "longitude")
_KEYS = (
    ("name", *_PLACE, "azimuth_deg", "frequency_ghz", "height_m"),
    (*_PLACE, "azimuth_deg", "frequency_ghz", "height_m"),
    ("name", *_PLACE, "azimuth_deg"),
    ("name", *_PLACE, "frequency_ghz"),
    ("name", *_PLACE),
)
_DECIMALS = 6


def match_stations(first: pd.DataFrame, second: pd.DataFrame) -> tuple[dict[int, int], int]:
    """The second's row for each row of the first that it still has; and how many are uncertain.

    Both need `name`, `latitude`, `longitude` and `verdict`, and are numbered from 0.
    """
    matches: dict[int, int] = {}
    uncertain = 0
    verdicts = first["verdict"].tolist(), second["verdict"].tolist()
    for key in _KEYS:
        columns = [column for column in key if column in first and column in second]
        groups = _groups(second.drop(index=list(matches.values())), columns)
        for values, rows in _groups(first.drop(index=list(matches)), columns).items():
            others = groups.get(values, [])
            matches |= _within_group(rows, others, *verdicts)
            words = {verdicts[0][row] for row in rows} | {verdicts[1][row] for row in others}
            if key == _KEYS[0] and others and len(rows) + len(others) > 2 and len(words) > 1:
                uncertain += len(rows)
    # A station that has moved is known only by a name that no other has.
    counts = Counter(first["name"]), Counter(second["name"])
    left = second.drop(index=list(matches.values()))
    by_name = dict(zip(left["name"], left.index, strict=True))
    for row, name in first.drop(index=list(matches))["name"].items():
        if name and name in by_name and counts[0][name] == counts[1][name] == 1:
            matches[row] = by_name[name]
    return matches, uncertain


def _groups(stations: pd.DataFrame, columns: list[str]) -> dict[tuple[Any, ...], list[int]]:
    values = stations[columns].round(_DECIMALS).astype(object)
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row, *key in values.where(values.notna(), None).itertuples(name=None):
        groups.setdefault(tuple(key), []).append(row)
    return groups


def _within_group(
    rows: list[int], others: list[int], first_verdicts: list[str], second_verdicts: list[str]
) -> dict[int, int]:
    """Rows that look alike. Equal verdicts pair first, so that a new order is no change."""
    matches, free = {}, list(others)
    for row in rows:
        alike = (other for other in free if second_verdicts[other] == first_verdicts[row])
        if (other := next(alike, None)) is not None:
            matches[row] = other
            free.remove(other)
    # If the numbers differ, a failing station may have been removed, and not have come to pass.
    if len(rows) == len(others):
        matches |= dict(zip([row for row in rows if row not in matches], free, strict=True))
    return matches
