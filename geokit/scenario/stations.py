"""A list of stations as a method works with it: each with its antenna."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geokit.antennas import M2101, Isotropic, M1652Radar, Pattern
from geokit.antennas.ceiling import gain_ceiling_dbi, least_steps_off_axis
from geokit.antennas.envelopes import ElevationEnvelope, SteeredEnvelope
from geokit.antennas.panels import BeamStatistic
from geokit.antennas.pattern import off_axis_deg, own_frame
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, blame
from geokit.inputs.itu.m1638 import RADARS
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.beams import Beams, NotBelowMean
from geokit.scenario.columns import Columns
from geokit.scenario.listed_antennas import ListedAntenna
from geokit.scenario.loading import enter_antenna
from geokit.scenario.steering import SKYWARD_DISHES, STEERING_COLUMNS, FreelySteered, steer

MOST_STATIONS = 200_000
# The further columns that describe an antenna.
ANTENNA_COLUMNS = ("diameter_m", ELECTRICAL_DOWNTILT, *STEERING_COLUMNS)
_MOST_RANGES = 6
_SHOWN = ["name", "height_m", "frequency_ghz", "bandwidth_mhz", "eirp_dbw", "geometry"]
_SHOWN_IF_GIVEN = ["source_list", "preset", "maritime_channel", "mmsi", "station_kind"]


@dataclass(frozen=True)
class Aimed:
    """A pattern and its pointing, which is NaN where it is not known.

    With no azimuth, it faces every place in turn. With no elevation, it has each path's.
    """

    pattern: Pattern
    azimuth_deg: float
    elevation_deg: float

    @cached_property
    def beam_deg(self) -> tuple[float, float]:
        """The beam's azimuth, and its elevation before any tilt. A file may turn or tilt it."""
        angles_deg = np.array(sorted(np.arange(-1800, 1800) / 10, key=abs))
        turn_deg = angles_deg[self.pattern.gain_dbi(angles_deg).argmax()]
        rise_deg = angles_deg[self.pattern.gain_dbi(turn_deg, angles_deg[:1800]).argmax()]
        return float(np.nan_to_num(self.azimuth_deg) + turn_deg) % 360, float(rise_deg)

    @property
    def has_elevation(self) -> bool:
        return not math.isnan(self.elevation_deg)

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats | None = None) -> Floats:
        """Unless both the path's elevation and the antenna's are known, the two are the same."""
        if elevation_deg is not None and self.has_elevation:
            pointing = self.azimuth_deg, self.elevation_deg
            return _gain_dbi(self.pattern, azimuth_deg, elevation_deg, *pointing)
        return _gain_dbi(self.pattern, azimuth_deg, self.beam_deg[1], self.azimuth_deg, 0.0)


def _gain_dbi(pattern: Pattern, azimuth: Floats, elevation: Any, turn: Any, tilt: Any) -> Floats:
    gain_dbi = pattern.gain_dbi(
        azimuth, elevation, pointing_azimuth_deg=np.nan_to_num(turn), pointing_elevation_deg=tilt
    )
    return np.where(np.isnan(turn), pattern.peak_gain_dbi, gain_dbi)


class Stations(Columns):
    """A list in which each station has its antenna.

    `folders` has each row's, in which its pattern file is sought. With `aimed_at_paths`, a beam
    that its row does not fix is aimed at each path in turn: an antenna with no elevation takes the
    path's, and an array steers with no limit of range. `beams` chooses an array's statistic.

    Attributes:
        has_moving_beam: True for an M.2101 array whose beam is not held in one direction.
        has_beam_statistic: True for such an array that takes a mean or a percentile.
        pointing_known: False where a station's gain is the worst of many pointings.
        level_dishes: True for a link's dish that has no elevation, and is only taken to be level.
    """

    def __init__(
        self,
        frame: gpd.GeoDataFrame,
        provenance: Provenance,
        role: str,
        folders: Sequence[Path],
        decimal_mark: str | None = None,
        *,
        aimed_at_paths: bool = False,
        beams: Beams | None = None,
    ) -> None:
        if len(frame) > MOST_STATIONS:
            raise InputError(f"There are {len(frame):,} {role}s; the limit is {MOST_STATIONS:,}.")
        super().__init__(frame, decimal_mark)
        self.beams = beams or Beams()
        self._patterns: list[Pattern] = []
        self._aimed: list[bool] = []
        self._listed: list[ListedAntenna] = []
        self._cross_polar: dict[int, Pattern] = {}
        self._pattern_of = self._make_patterns(folders, provenance)
        self._tilt_deg = np.nan_to_num(self["elevation_deg"])
        self._turn_deg = self["azimuth_deg"].copy()
        turned, even = ~np.isnan(self._turn_deg), self._are(Isotropic)
        self.are_radars = self._are(M1652Radar) | np.isin(self.text("preset"), list(RADARS))
        if (held := turned & self.are_radars).any():
            provenance.warn(
                Notice(
                    "radar-held-still",
                    "These radars are taken as fixed at their listed azimuth, with no scanning: "
                    f"{some(self.names[held])}.",
                    "If one scans or tracks, leave its azimuth blank. It then has its peak gain "
                    "at every azimuth.",
                )
            )
        self._take_envelopes(turned, provenance, role, aimed_at_paths)
        self._resolve_missing_azimuths(~turned, provenance, role)
        sized, unnamed = ~np.isnan(self["diameter_m"]), np.array(self.text("pattern")) == ""
        if (bare := even & unnamed & (sized | turned)).any():
            provenance.warn(
                Notice(
                    "no-pattern",
                    f"These {role}s have an azimuth or a diameter but no antenna pattern, so they "
                    "have their listed gain, or else 0 dBi, in every direction: "
                    f"{some(self.names[bare])}.",
                    "Give each a pattern.",
                )
            )
        self.has_beam_statistic = self._are(BeamStatistic, NotBelowMean)
        self.has_moving_beam = self.has_beam_statistic | self._are(SteeredEnvelope, FreelySteered)
        if self.has_beam_statistic.any():
            provenance.assume(self.beams.assumption())
        enveloped = self.has_moving_beam | self._are(ElevationEnvelope)
        self.pointing_known = ~(np.isnan(self._turn_deg) | bare | enveloped)
        if aimed_at_paths:
            self._tilt_deg = self["elevation_deg"]
            self.pointing_known &= even | ~np.isnan(self._tilt_deg)
            self.level_dishes: Booleans = np.zeros(len(self), bool)
        else:
            self._take_as_level(turned, provenance, role)
        for header in self.unread("diam", ["diameter_m"]):
            provenance.warn(
                Notice(
                    "diameter-unread",
                    f'The {role}s\' column "{header}" is not read, though it may give the '
                    "antennas' diameters.",
                    "If it does, give them in metres as diameter_m.",
                )
            )

    @cached_property
    def peak_gain_dbi(self) -> Floats:
        return np.array([each.peak_gain_dbi for each in self._patterns])[self._pattern_of]

    def antenna(self, row: int) -> Aimed:
        pattern = self._patterns[self._pattern_of[row]]
        return Aimed(pattern, float(self._turn_deg[row]), float(self._tilt_deg[row]))

    def gain_dbi(self, rows: Integers, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Each of some stations' gains, in a direction of its own."""
        gain_dbi = self._gains_by(self._patterns.__getitem__, rows, azimuth_deg, elevation_deg)
        for row in np.unique(rows[np.isnan(self._tilt_deg[rows])]):
            gain_dbi[rows == row] = self.antenna(row).gain_dbi(azimuth_deg[rows == row])
        return gain_dbi

    @property
    def has_cross_polar(self) -> Booleans:
        return np.isin(self._pattern_of, list(self._cross_polar))

    def cross_polar_gain_dbi(
        self, rows: Integers, azimuth_deg: Floats, elevation_deg: Floats
    ) -> Floats:
        """As `gain_dbi`, for the orthogonal polarization. NaN where no pattern gives that."""
        return self._gains_by(self._cross_polar.get, rows, azimuth_deg, elevation_deg)

    def most_gain_dbi(self, rows: Integers, azimuth_deg: Floats, tilt_deg: ArrayLike) -> Floats:
        """A bound for paths of any elevation, for antennas tilted by no more than `tilt_deg`."""
        steps = least_steps_off_axis(np.nan_to_num(azimuth_deg - self._turn_deg[rows]), tilt_deg)
        return np.asarray(self._ceilings_dbi[self._pattern_of[rows], steps])

    def gain_if_tilted_db(
        self, rows: Integers, azimuth_deg: Floats, elevation_deg: Floats
    ) -> Floats:
        """What each dish that is only taken to be level would gain, if tilted to its direction."""
        more_db, at = np.zeros(len(rows)), self.level_dishes[rows]
        if at.any():
            # No tilt brings the axis nearer to a direction than this, which is in its own plane.
            ahead, right, up = own_frame(
                azimuth_deg[at], elevation_deg[at], self._turn_deg[rows[at]], 0
            )
            aside_deg = off_axis_deg(np.copysign(np.hypot(ahead, up), ahead), right, 0 * up)
            best_dbi = self.gain_dbi(rows[at], self._turn_deg[rows[at]] + aside_deg, 0 * up)
            more_db[at] = best_dbi - self.gain_dbi(rows[at], azimuth_deg[at], elevation_deg[at])
        return np.maximum(more_db, 0)

    def features(self, rows: Integers | None = None, /, **columns: Any) -> gpd.GeoDataFrame:
        """Of all the stations, or of some rows."""
        shown = self.frame.filter(_SHOWN + _SHOWN_IF_GIVEN)
        shown = shown.dropna(axis=1, how="all").round({"eirp_dbw": 2})
        shown["name"] = self.names
        shown.insert(1, "number", np.arange(1, len(self) + 1))
        if rows is not None:
            shown = shown.iloc[rows].reset_index(drop=True)
        return shown.assign(**columns)

    def table(self, rows: Integers | None = None, /, **columns: Any) -> pd.DataFrame:
        at = slice(None) if rows is None else rows
        place = {"latitude": self.latitude[at].round(6), "longitude": self.longitude[at].round(6)}
        return pd.DataFrame(self.features(rows, **columns).drop(columns="geometry")).assign(**place)

    @cached_property
    def _ceilings_dbi(self) -> Floats:
        return np.array([gain_ceiling_dbi(each) for each in self._patterns])

    def _gains_by(
        self, pattern_of: Callable[[int], Pattern | None], rows: Integers, *direction_deg: Floats
    ) -> Floats:
        gain_dbi, (azimuth_deg, elevation_deg) = np.full(len(rows), np.nan), direction_deg
        for kind, at in pd.Series(rows).groupby(self._pattern_of[rows]).indices.items():
            if pattern := pattern_of(kind):
                pointing = self._turn_deg[rows[at]], self._tilt_deg[rows[at]]
                gain_dbi[at] = _gain_dbi(pattern, azimuth_deg[at], elevation_deg[at], *pointing)
        return gain_dbi

    def _are(self, *kinds: type) -> Booleans:
        return np.array([isinstance(each, kinds) for each in self._patterns])[self._pattern_of]

    def _take_envelopes(
        self, turned: Booleans, provenance: Provenance, role: str, aimed_at_paths: bool
    ) -> None:
        """A beam that the list does not fix takes its worst for each direction, or a statistic."""
        known: dict[tuple[int, Pattern | None], int] = {}
        swept: dict[str, list[int]] = {}
        untilted = turned & np.isnan(self["elevation_deg"]) & self._are(*SKYWARD_DISHES)
        untilted &= not aimed_at_paths
        for row in np.flatnonzero(self._are(M2101) | untilted).tolist():
            kind = int(self._pattern_of[row])
            pattern, envelope = self._patterns[kind], None
            if isinstance(pattern, M2101):
                limits = {column: float(self[column][row]) for column in STEERING_COLUMNS}
                stated = self._listed[kind].stated_beam_keys(pattern)
                with blame(self.names[row]):
                    envelope, how = steer(
                        pattern,
                        stated,
                        float(self._tilt_deg[row]),
                        None if aimed_at_paths else limits,
                        self.beams if turned[row] else self.beams.as_envelope(),
                        float(self["height_m"][row]),
                    )
            else:
                how = "have no elevation. Each takes its worst, from level to the zenith"
            swept.setdefault(how, []).append(row)
            if envelope or untilted[row]:
                if (kind, envelope) not in known:
                    known[kind, envelope] = len(self._patterns)
                    self._patterns.append(envelope or ElevationEnvelope(dish=pattern))
                    self._aimed.append(False)
                self._pattern_of[row] = known[kind, envelope]
        provenance.assumptions += [
            Notice("beam-envelope", f"These {role}s {how}: {some(self.names[rows])}.")
            for how, rows in list(swept.items())[:_MOST_RANGES]
        ]
        if others := [row for rows in list(swept.values())[_MOST_RANGES:] for row in rows]:
            provenance.assume(
                Notice(
                    "beam-envelope",
                    f"Likewise, with other ranges of pointing: {some(self.names[others])}.",
                )
            )

    def _resolve_missing_azimuths(
        self, unturned: Booleans, provenance: Provenance, role: str
    ) -> None:
        """An azimuth stays unknown only where it matters."""
        omnidirectional = np.zeros(len(self._patterns), bool)
        for kind in np.unique(self._pattern_of[unturned]):
            omnidirectional[kind] = self._patterns[kind].is_omnidirectional
        # A tilt lowers one side and raises the other, so it too needs an azimuth.
        level = omnidirectional[self._pattern_of] & (self._tilt_deg == 0)
        aimed = np.array(self._aimed)[self._pattern_of]
        self._turn_deg[unturned & (level | self._are(Isotropic) | aimed)] = 0
        if len(lost := self.names[np.isnan(self._turn_deg)]):
            provenance.warn(
                Notice(
                    "no-azimuth",
                    f"These directional or tilted {role}s have no azimuth, so they have their "
                    f"peak gain in every direction: {some(lost)}.",
                )
            )

    def _take_as_level(self, turned: Booleans, provenance: Provenance, role: str) -> None:
        level = turned & np.isnan(self["elevation_deg"]) & ~self._are(Isotropic, ElevationEnvelope)
        level &= ~np.array(self._aimed)[self._pattern_of]
        self.level_dishes = (
            level & np.array([each.is_dish for each in self._patterns])[self._pattern_of]
        )
        if level.any():
            provenance.assume(
                Notice(
                    "taken-as-level",
                    f"These {role}s have an azimuth but no elevation or mechanical downtilt, and "
                    f"are taken as level: {some(self.names[level])}.",
                )
            )

    def _make_patterns(self, folders: Sequence[Path], provenance: Provenance) -> Integers:
        known: dict[int, int] = {}
        pattern_of = np.empty(len(self), np.int64)
        for row, listed in enumerate(listed_antennas(self, folders)):
            if id(listed) not in known:
                with blame(self.names[row]):
                    antenna, warnings = listed.fit()
                known[id(listed)] = len(self._patterns)
                self._patterns.append(enter_antenna(antenna, provenance).pattern)
                self._aimed.append(antenna.aimed)
                if antenna.cross_polar:
                    self._cross_polar[known[id(listed)]] = antenna.cross_polar
                self._listed.append(listed)
                provenance.warnings += warnings
            pattern_of[row] = known[id(listed)]
        return pattern_of


def listed_antennas(columns: Columns, folders: Sequence[Path]) -> list[ListedAntenna]:
    """Each row's. Rows with the same antenna share one object, since a register has few kinds."""
    ranged = ~np.isnan(columns["min_beam_elevation_deg"]) | ~np.isnan(
        columns["max_beam_elevation_deg"]
    )
    names = "frequency_ghz", "gain_dbi", "diameter_m", ELECTRICAL_DOWNTILT
    numbers = np.column_stack([columns[name] for name in names])
    by_cells: dict[tuple[Any, ...], ListedAntenna] = {}
    by_key: dict[tuple[Any, ...], ListedAntenna] = {}
    antennas = []
    for source, folder, own, steered in zip(
        columns.frame["pattern"], folders, numbers, ranged.tolist(), strict=False
    ):
        cells = source if isinstance(source, str) else id(source), folder, own.tobytes(), steered
        if cells not in by_cells:
            listed = ListedAntenna(source, folder, own[0], own[1], own[2], own[3], steered)
            listed = source if isinstance(source, ListedAntenna) else listed
            by_cells[cells] = by_key.setdefault(listed.key, listed)
        antennas.append(by_cells[cells])
    return antennas


def folder_of(source: object) -> Path:
    """Pattern files are named from beside their list."""
    return source.parent if isinstance(source, Path) else Path()
