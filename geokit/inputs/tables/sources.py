"""Where the values of a station list's column came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

SourceKind: TypeAlias = Literal["column", "band-edges", "preset", "default", "derived"]


@dataclass(frozen=True)
class ColumnSource:
    """One source of a column's values.

    Attributes:
        kind: `"column"` for the list's own cells or shapes, `"band-edges"` for the edges of a
            band, `"preset"`, `"default"` for the `defaults` setting, or `"derived"` for what
            follows from other columns.
        words: The source as `StationList.understood` tells it. They are only for people to read.
        value: A default's value.
        rows: How many rows a default filled, bad rows included. None where they are not counted:
            for `station_kind`, and for the protection ratio of M.489's receivers.
    """

    kind: SourceKind
    words: str
    value: Any = None
    rows: int | None = None

    @classmethod
    def default(cls, value: Any, rows: int | None = None) -> Self:
        words = f"{_show(value)} by default"
        if rows is not None:
            words += f", in {rows:,} rows"
        return cls("default", words, value, rows)

    @property
    def shown_value(self) -> str:
        """A default's value, as it is written in a sentence."""
        return _show(self.value)


def describe_sources(sources: Iterable[ColumnSource]) -> str:
    return "; then ".join(source.words for source in sources)


def _show(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
