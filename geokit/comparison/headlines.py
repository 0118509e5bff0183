"""A result's headline figures as one flat list, so that several results can stand side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from geokit.comparison.stations import least_margins_db
from geokit.export.wording import describe, split_name
from geokit.result import Result

# A longer list is one of stations, which the result's own tables show.
_MOST_ENTRIES = 12
_DIAGNOSTICS = ("zone_leaks",)


@dataclass(frozen=True)
class Figure:
    """One value of `Result.results`.

    Attributes:
        name: Its own key, which ends in its unit.
        group: The group or the entry of a list that holds it, in words. It may be empty.
    """

    name: str
    group: str
    value: Any

    @property
    def label(self) -> str:
        words = split_name(self.name)[0]
        return f"{words} ({self.group})" if self.group else words

    @property
    def unit(self) -> str:
        return split_name(self.name)[1]

    @property
    def number(self) -> float:
        """NaN unless it is a number."""
        is_number = isinstance(self.value, int | float) and not isinstance(self.value, bool)
        return float(self.value) if is_number else math.nan

    @property
    def text(self) -> str:
        text = describe(self.name, self.value)[1]
        return text if math.isnan(self.number) else text.replace("-", "−")

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Sorts the most telling first: margins, then sizes and failures, then the rest."""
        telling = self.name.endswith(("margin_db", "_km2", "_km", "_failing"))
        return not telling, not self.name.endswith("margin_db"), bool(self.group)

    @property
    def is_detail(self) -> bool:
        """Whether it only qualifies another figure: where that is, or how well it is known."""
        words = set(self.name.split("_"))
        return bool(words & {"latitude", "longitude", "low", "high", "samples", "cells"})


def headline_figures(result: Result) -> dict[str, Figure]:
    """By keys such as `zone_area_km2` and `contours[140 dB].area_km2`.

    Each list of stations adds its least margin, which moves even when no count of failures does.
    """
    margins = {
        f"{name}.least_margin_db": Figure("least_margin_db", name.replace("_", " "), margin_db)
        for name, margin_db in least_margins_db(result).items()
    }
    return dict(_figures(result.results, "", "")) | margins


def _figures(results: dict[str, Any], prefix: str, group: str) -> Iterator[tuple[str, Figure]]:
    for name, value in results.items():
        if name in _DIAGNOSTICS or value is None:
            continue
        if isinstance(value, dict):
            yield from _figures(value, f"{prefix}{name}.", _within(group, name.replace("_", " ")))
        elif not isinstance(value, list):
            yield prefix + name, Figure(name, group, value)
        elif not all(isinstance(each, dict) and each for each in value):
            yield prefix + name, Figure(name, group, ", ".join(map(str, value)))
        elif len(value) <= _MOST_ENTRIES:
            for label, entry in zip(_labels(value), value, strict=True):
                yield from _figures(entry, f"{prefix}{name}[{label}].", _within(group, label))


def _labels(entries: list[dict[str, Any]]) -> list[str]:
    """An entry goes by its name, or else by its first value, so that its place does not matter."""
    labels = []
    for entry in entries:
        first = next(iter(entry))
        parts = [
            Figure(key, "", entry[key]).text
            for key in dict.fromkeys([first, "name"])
            if key in entry
        ]
        labels.append(": ".join(parts))
    if len(set(labels)) < len(labels):
        return [f"{label}, entry {number}" for number, label in enumerate(labels, 1)]
    return labels


def _within(group: str, name: str) -> str:
    return f"{group}, {name}" if group else name
