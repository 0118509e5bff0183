"""Real satellites, from orbit messages or two-line element sets, through SGP4."""

import threading
import warnings
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, Satrec, SatrecArray

from geokit.arrays import Floats
from geokit.errors import InputError, blame, require_range
from geokit.orbits.constellation import Constellation, State
from geokit.orbits.earth import ROTATION_RAD_PER_S, spin, turned
from geokit.orbits.messages import Message, name_of, record_of
from geokit.result import Notice

# A low orbit strays by some kilometres a day from its elements.
FRESH_DAYS = 14.0
_DAY_S = 86_400.0
_J2000, _J2000_JULIAN_DAY = datetime(2000, 1, 1, 12, tzinfo=UTC), 2_451_545.0

ElementSet = tuple[str, str, str] | Message


class ElementSets(Constellation):
    """Satellites that move by SGP4. One that SGP4 has lost is at NaN.

    Args:
        sets: Each is a name and its two lines, or the fields of an OMM by their keywords. A
            DataFrame has a row for each, with either those three columns or the keywords.
        start: Time 0, in UTC unless it has a zone. By default, the median of the sets' epochs.
        ut1_minus_utc_s: Under 0.9 s, in which the equator turns by 420 m.
    """

    def __init__(
        self,
        sets: Iterable[ElementSet],
        *,
        start: datetime | None = None,
        ut1_minus_utc_s: float = 0.0,
    ) -> None:
        sets = _listed(sets)
        if not sets:
            raise InputError("There are no element sets.")
        require_range("ut1_minus_utc_s", ut1_minus_utc_s, -1, 1)
        self.names = [_name(each) for each in sets]
        records = [parse_set(each) for each in sets]
        self.period_s = np.array([120 * np.pi / each.no_kozai for each in records])
        self._epochs = np.array(
            [each.jdsatepoch - _J2000_JULIAN_DAY + each.jdsatepochF for each in records]
        )
        start = start or _J2000 + timedelta(seconds=round(np.median(self._epochs) * _DAY_S))
        self.start = start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)
        self._ut1_days, self._warn = ut1_minus_utc_s / _DAY_S, True
        # SGP4 writes into its records as it goes.
        self._records, self._lock = SatrecArray(records), threading.Lock()
        self._again = partial(ElementSets, sets, start=self.start, ut1_minus_utc_s=ut1_minus_utc_s)

    def __reduce__(self) -> tuple[Any, ...]:
        """SGP4's records cannot be pickled, so a cluster's worker parses the sets again."""
        return self._again, (), {"_warn": self._warn}

    def silence(self) -> None:
        """Issue no Python warning far from the epochs: the caller reports `warnings` itself."""
        self._warn = False

    def state(self, time_s: ArrayLike) -> State:
        if self._warn:
            for notice in self._staleness(time_s):
                warnings.warn(notice, stacklevel=2)
        return self._state(time_s)

    def warnings(self, time_s: ArrayLike) -> list[Notice]:
        notices = self._staleness(time_s)
        ends_km = self._state([np.min(time_s), np.max(time_s)]).position_km
        if (lost := np.isnan(ends_km).any(axis=(0, 2))).any():
            notices.append(
                Notice(
                    "satellites-without-position",
                    f"SGP4 gives no position for {lost.sum():,} of the satellites, such as "
                    f"{self.names[lost.argmax()]}, which may have re-entered. They are left out.",
                )
            )
        return notices

    def _days(self, time_s: ArrayLike) -> Floats:
        return (self.start - _J2000) / timedelta(days=1) + np.ravel(time_s) / _DAY_S

    def _state(self, time_s: ArrayLike) -> State:
        days = self._days(time_s)
        with self._lock:
            errors, *inertial = self._records.sgp4(_J2000_JULIAN_DAY + days // 1, days % 1)
        angle = -_sidereal_angle(days + self._ut1_days)
        position_km, velocity = (turned(each, angle) for each in inertial)
        position_km[errors != 0] = np.nan
        velocity -= spin(position_km, ROTATION_RAD_PER_S)
        shape = (*np.shape(time_s), len(self), 3)
        return State(*(each.swapaxes(0, 1).reshape(shape) for each in (position_km, velocity)))

    def _staleness(self, time_s: ArrayLike) -> list[Notice]:
        days = self._days(time_s)
        if not days.size:
            return []
        apart = np.maximum(days.max() - self._epochs, self._epochs - days.min())
        if apart.max() <= FRESH_DAYS:
            return []
        return [
            Notice(
                "element-sets-stale",
                f"{(apart > FRESH_DAYS).sum():,} of the {len(self):,} element sets are used over "
                f"{FRESH_DAYS:g} days from their epochs: {self.names[apart.argmax()]} by "
                f"{apart.max():,.0f} days. Their positions may be inaccurate.",
                "Use sets nearer the time.",
            )
        ]


def _listed(sets: Iterable[ElementSet]) -> list[ElementSet]:
    rows: Iterable[Any] = sets
    if isinstance(sets, pd.DataFrame):
        cells = sets.astype(object).where(sets.notna(), None)
        rows = cells.to_dict("records") if "MEAN_MOTION" in sets else cells.to_numpy()
    listed = [each if isinstance(each, Mapping) else tuple(each) for each in rows]
    if any(isinstance(each, tuple) and len(each) != 3 for each in listed):
        raise InputError(
            "An element set must be a name and its two lines, or an OMM's fields by their "
            "keywords, such as MEAN_MOTION."
        )
    return listed


def _name(elements: ElementSet) -> str:
    return name_of(elements) if isinstance(elements, Mapping) else elements[0]


def parse_set(elements: ElementSet) -> Satrec:
    name = _name(elements)
    if isinstance(elements, Mapping):
        with blame(name):
            record = record_of(elements)
    else:
        try:
            record = Satrec.twoline2rv(*elements[1:])
        except ValueError:
            raise InputError(f"The element set of {name} is not in the two-line format.") from None
    if record.error or not record.no_kozai > 0:
        reason = SGP4_ERRORS.get(record.error, "it has no mean motion")
        raise InputError(f"The element set of {name} is no orbit: {reason}.")
    return record


def _sidereal_angle(days: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), which turns SGP4's frame into the Earth's."""
    centuries = days / 36_525
    seconds = np.polyval([-6.2e-6, 0.093104, 8_640_184.812866, 67_310.54841], centuries)
    return 2 * np.pi * ((days % 1 + seconds / _DAY_S) % 1)
