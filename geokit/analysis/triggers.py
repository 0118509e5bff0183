"""Trigger levels at borders, and the stations and neighbours to which each applies."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geokit.analysis.level_map import Measurement
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, suggest
from geokit.inputs.tables.reading import BLANKS
from geokit.scenario.stations import Columns

# A channel that only touches a band's edge may overlap it by a rounding error.
_ROUNDING_MHZ = 1e-6
_NUMBER = r"(\d+(?:\.\d+)?)"
_RANGE = re.compile(rf"{_NUMBER}\s*(?:-|–|to)\s*{_NUMBER}")
_JOINT = re.compile(r"(?<=[^\W\d])[\s_–-]+(?=[^\W\d])")
Values = Mapping[str, Sequence[str | float]]


@dataclass(frozen=True, kw_only=True)
class Trigger:
    """A level that requires coordination if it is exceeded on a line. The names are [[trigger]]'s.

    Attributes:
        source: The preset that it is from, if any.
        neighbours: Empty for all.
        widest_mhz: It does not apply to a wider channel.
    """

    measurement: Measurement
    source: str = ""
    inside_km: float = 0
    neighbours: tuple[str, ...] = ()
    band_mhz: tuple[float, float] = (0, np.inf)
    widest_mhz: float = np.inf
    where: Values = field(default_factory=dict)
    unless: Values = field(default_factory=dict)
    sums_site: bool = False

    @property
    def level(self) -> float:
        assert self.measurement.threshold is not None
        return self.measurement.threshold

    def protects(self, neighbour: str) -> bool:
        return not self.neighbours or neighbour in self.neighbours


class TriggerScope:
    """Which stations each trigger applies to. `cells` has the stations' own columns.

    Attributes:
        applies: A row for each trigger, and a column for each station.
        is_too_wide: Likewise, where only its bandwidth keeps a station out.
        is_unknown: Likewise, where a blank or unreadable cell leaves that open.
    """

    def __init__(self, triggers: Sequence[Trigger], stations: Columns, cells: pd.DataFrame) -> None:
        self._triggers = triggers
        self._centre_mhz = 1000 * stations["frequency_ghz"]
        self._width_mhz = np.nan_to_num(stations["bandwidth_mhz"])
        half_mhz = np.maximum(self._width_mhz / 2 - _ROUNDING_MHZ, 0)
        self._edges_mhz = self._centre_mhz - half_mhz, self._centre_mhz + half_mhz
        self._bands_mhz = np.array([each.band_mhz for each in triggers], float)
        low_mhz, high_mhz = self._bands_mhz.T[..., None]
        in_band = (self._edges_mhz[1] >= low_mhz) & (self._edges_mhz[0] <= high_mhz)
        widest_mhz = np.array([[each.widest_mhz] for each in triggers])
        self.is_too_wide = in_band & (self._width_mhz > widest_mhz + _ROUNDING_MHZ)
        self._in_band = in_band & ~self.is_too_wide
        chosen, blank = np.ones_like(in_band), np.zeros_like(in_band)
        for index, trigger in enumerate(triggers):
            for values, is_wanted in ((trigger.where, True), (trigger.unless, False)):
                for header, listed in values.items():
                    text = _column(cells, header)
                    blank[index] |= text.isin(["", *BLANKS]).to_numpy()
                    if _are_numbers(listed):  # Such as "300/301" or "tbd", among PCIs.
                        blank[index] |= np.isnan(_numbers_in(text))
                    chosen[index] &= _is_among(text, listed) == is_wanted
        self.is_unknown = self._in_band & blank
        self.applies = self._in_band & chosen & ~blank

    def covered(self, neighbour: str | None = None) -> Booleans:
        """The stations that the triggers judge wholly: towards one neighbour, or towards any."""
        own = np.array([neighbour is None or each.protects(neighbour) for each in self._triggers])
        applies = self.applies & own[:, None]
        covered = applies.any(axis=0) & ~self.is_unknown[own].any(axis=0)
        low_mhz, high_mhz = self._bands_mhz.T[..., None]
        # A gap between two bands begins at the edge of one of them.
        beyond_mhz = [np.clip(each + _ROUNDING_MHZ, *self._edges_mhz) for each in high_mhz[:, 0]]
        for at_mhz in (*self._edges_mhz, *beyond_mhz):
            covered &= (applies & (low_mhz <= at_mhz) & (at_mhz <= high_mhz)).any(axis=0)
        # A station that no trigger chooses by its column needs a general one on each such line.
        by_column = np.array([bool(each.where or each.unless) for each in self._triggers])
        inside_km = np.array([each.inside_km for each in self._triggers])
        is_chosen = applies[by_column].any(axis=0)
        for line in (own & (inside_km == each) for each in np.unique(inside_km)):
            is_asked = self._in_band[line & by_column].any(axis=0)
            covered &= is_chosen | ~is_asked | applies[line].any(axis=0)
        return np.asarray(covered)

    def sums(self, index: int, rows: Integers) -> list[tuple[int, ...]]:
        """The sets of one site's stations whose levels add, for one trigger.

        Each station has the set of all whose channels share a reference bandwidth with its own.
        """
        trigger, rows = self._triggers[index], rows[self.applies[index, rows]]
        if not trigger.sums_site:
            return [(row,) for row in rows.tolist()]
        width_mhz: Floats = np.maximum(
            self._width_mhz[rows], trigger.measurement.bandwidth_mhz or np.inf
        )
        apart_mhz = np.abs(self._centre_mhz[rows] - self._centre_mhz[rows, None])
        adds = apart_mhz < (width_mhz + width_mhz[:, None]) / 2 - _ROUNDING_MHZ
        return list(dict.fromkeys(tuple(rows[each].tolist()) for each in adds))


def _column(cells: pd.DataFrame, header: str) -> pd.Series:
    """As text with no capitals. Several lists may spell one header in several ways."""
    found = [each for each in cells if each.casefold() == header.strip().casefold()]
    if not found:
        raise InputError(f'The transmitters have no column "{header}". {suggest(header, cells)}')
    joined = cells[found].astype(object).bfill(axis=1).iloc[:, 0]
    return joined.map(lambda cell: "" if pd.isna(cell) else str(cell).strip().casefold())


def _numbers_in(text: pd.Series) -> Floats:
    return np.asarray(pd.to_numeric(text.str.replace(",", "."), errors="coerce"), float)


def _are_numbers(values: Sequence[str | float]) -> bool:
    return all(re.fullmatch(f"-?{_NUMBER}|{_RANGE.pattern}", str(each).strip()) for each in values)


def _is_among(text: pd.Series, values: Sequence[str | float]) -> Booleans:
    """A value is a word, a number, or a range of numbers such as "0-83", with both its ends.

    Spaces and hyphens between letters do not count.
    """
    numbers, found = _numbers_in(text), np.zeros(len(text), bool)
    words = text.map(lambda cell: _JOINT.sub("", cell))
    for value in values:
        if not isinstance(value, str):
            found |= numbers == value
            continue
        word = value.strip().casefold()
        found |= (words == _JOINT.sub("", word)).to_numpy()
        found |= numbers == pd.to_numeric(word, errors="coerce")
        if ends := _RANGE.fullmatch(word):
            low, high = sorted(map(float, ends.groups()))
            found |= (low <= numbers) & (numbers <= high)
    return found
