"""Lines to plot."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from geokit.errors import InputError

if TYPE_CHECKING:
    from geokit.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Series:
    """One line of a curve, with an optional band from `low` to `high` around it.

    Lists and pandas Series are converted to arrays, by position.
    """

    name: str
    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    low: Floats | None = field(default=None, repr=False)
    high: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        from geokit.result.conform import as_axis

        for key in ("x", "y", "low", "high"):
            if (given := getattr(self, key)) is None:
                continue
            what = f'The series "{self.name}": {key}'
            object.__setattr__(self, key, values := as_axis(given, what))
            if len(values) != len(self.x):
                raise InputError(f"{what} has {len(values)} values, but x has {len(self.x)}.")


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Lines on common axes. The labels include units.

    Attributes:
        x_marks, y_marks: Levels to rule across the plot, by name.
        points: Whether each value is a separate trial, to be drawn as a point.
        x_names: If x is no quantity but numbers some things from 1, what each is called.
        polar: Whether x is an azimuth in degrees, to be drawn clockwise from north.
    """

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_marks: dict[str, float] = field(default_factory=dict)
    y_marks: dict[str, float] = field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False
    points: bool = False
    x_names: tuple[str, ...] = ()
    polar: bool = False
