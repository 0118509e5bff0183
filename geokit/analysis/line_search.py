"""Where to try exact paths along lines, so that no level's highest point is missed."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np
import shapely

from geokit.analysis.site_levels import places_at
from geokit.antennas.main_beam import MainBeam
from geokit.arrays import Booleans, Floats, Integers, Places
from geokit.propagation.places import SHORTEST_PATH_M

# Four samples to a beamwidth miss its top by 0.2 dB at most, which refining then finds.
_SAMPLES_PER_BEAMWIDTH = 4
# Measured patterns have a value for each degree.
COARSEST_DEG = 1.0
# So many local peaks are refined, if they are within so much of the highest.
CANDIDATES, CANDIDATE_DB = 24, 10.0
_MOST_ROUNDS = 14
# Into how many a gap is split. A round has a cost of its own, so a thrifty search makes fewer.
_PARTS, _THRIFTY_PARTS = 4, 8
_SETTLED_DB = 0.02
_FINEST_M, _THRIFTY_FINEST_M = 0.01, 0.5


def angle_step_deg(beamwidth_deg: float) -> float:
    return min(beamwidth_deg / _SAMPLES_PER_BEAMWIDTH, COARSEST_DEG)


class Lines:
    """Lines laid end to end, so that one distance names any point of them."""

    _GAP_M = 1.0

    def __init__(self, lines: shapely.Geometry) -> None:
        points, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        self._corners = points[:, 0] + 1j * points[:, 1]
        self._joined = np.diff(part) == 0
        lengths_m = np.where(self._joined, np.abs(np.diff(self._corners)), self._GAP_M)
        self._along_m = np.concatenate([[0], np.cumsum(lengths_m)])
        self._starts_m = self._along_m[np.append(True, ~self._joined)]
        self._ends_m = self._along_m[np.append(~self._joined, True)]

    def places(self, along_m: Floats) -> Places:
        return np.interp(along_m, self._along_m, self._corners)

    def seen_from(self, origin: complex, turn: complex) -> "Lines":
        """The same lines in the plane of a `NearbyTerrain`."""
        moved = copy(self)
        moved._corners = (self._corners - origin) * turn
        return moved

    def line_of(self, along_m: Floats) -> Integers:
        """Which line each distance is on, in their given order."""
        return np.searchsorted(self._starts_m, along_m, "right") - 1

    def joined(self, along_m: Floats) -> Booleans:
        """Whether each of some rising distances is on the same line as the next."""
        return np.diff(self.line_of(along_m)) == 0

    def evenly(self, step_m: float) -> Floats:
        spans = zip(self._starts_m, self._ends_m, strict=True)
        return np.concatenate(
            [np.linspace(start, end, 2 + int((end - start) / step_m)) for start, end in spans]
        )

    def landmarks(self, azimuth_deg: float) -> Floats:
        """The nearest point to the site, and each crossing of one azimuth."""
        sides = np.flatnonzero(self._joined & (np.diff(self._corners) != 0))
        if not len(sides):
            return np.empty(0)
        # Turned so that the azimuth is the real axis.
        turned = self._corners / places_at(azimuth_deg, 1.0)
        start, run = turned[sides], turned[sides + 1] - turned[sides]
        foot = np.clip(-(start / run).real, 0, 1)
        nearest = np.abs(start + foot * run).argmin()
        share = np.divide(-start.imag, run.imag, np.full(len(sides), -1.0), where=run.imag != 0)
        crossed = (share >= 0) & (share <= 1) & ((start + share * run).real > 0)
        chosen = np.append(sides[crossed], sides[nearest])
        share = np.append(share[crossed], foot[nearest])
        first_m, last_m = self._along_m[chosen], self._along_m[chosen + 1]
        return np.minimum(first_m + share * (last_m - first_m), last_m)


@dataclass(frozen=True)
class LineSearch:
    """The search for the highest points of one or more levels, which share their samples.

    Attributes:
        beams: Those of the antennas at the site.
        step_m: Between the points of an exact path.
        longest_gap_m: A longer gap between samples was left out on purpose, and is not searched.
        floors_db: For each level, that below which its highest point is of no interest. With them
            the search is thrifty: it leaves a peak as soon as that cannot become the highest.
    """

    lines: Lines
    beams: Sequence[MainBeam]
    step_m: float
    longest_gap_m: float = math.inf
    floors_db: Floats | None = None

    def refine(
        self, along_m: Floats, terms_at: Callable[[Floats], Floats]
    ) -> tuple[Floats, Floats]:
        """The samples, with more where they are needed, and their terms.

        The terms have three layers: the level, the level with the main beam's gain, and the path's
        elevation. Each has a row for each level, which is minus infinity where it is not watched.
        """
        terms = terms_at(along_m)
        parts = _PARTS if self.floors_db is None else _THRIFTY_PARTS
        for _ in range(_MOST_ROUNDS):
            split = self._to_split(along_m, terms)
            if not split.any():
                break
            added_m = np.linspace(along_m[:-1][split], along_m[1:][split], parts + 1)[1:-1].ravel()
            along_m = np.concatenate([along_m, added_m])
            terms = np.concatenate([terms, terms_at(added_m)], axis=-1)
            order = along_m.argsort()
            along_m, terms = along_m[order], terms[..., order]
        return along_m, terms

    def _to_split(self, along_m: Floats, terms: Floats) -> Booleans:
        """The gaps between samples that could hide a beam, or that lie beside a high peak."""
        level_db, at_most_db, elevation_deg = terms
        gap_m = np.diff(along_m)
        joined = self.lines.joined(along_m) & (gap_m <= self.longest_gap_m)
        distance_m = np.maximum(np.abs(self.lines.places(along_m)), SHORTEST_PATH_M)
        turn_deg = np.degrees(gap_m / np.minimum(distance_m[:-1], distance_m[1:]))
        turns = turn_deg / angle_step_deg(min(each.azimuth_width_deg for each in self.beams))
        rise_deg = angle_step_deg(min(each.elevation_width_deg for each in self.beams))
        steps = np.maximum(turns, np.abs(np.diff(elevation_deg)).max(axis=0) / rise_deg)
        best_db = level_db.max(axis=1, keepdims=True)
        if self.floors_db is not None:
            best_db = np.maximum(best_db, self.floors_db[:, None])
        lowest_db = best_db - CANDIDATE_DB
        may_matter = (at_most_db > lowest_db).any(axis=0)
        coarse = (steps > 1) & (may_matter[:-1] | may_matter[1:])

        is_peak = level_db > lowest_db
        is_peak[:, 1:] &= ~joined | (level_db[:, 1:] >= level_db[:, :-1])
        is_peak[:, :-1] &= ~joined | (level_db[:, :-1] >= level_db[:, 1:])
        row, sample = np.nonzero(is_peak)
        if self.floors_db is not None:
            rise_db = self._rise_db(level_db, row, sample, np.where(joined, gap_m, 0))
            may_win = level_db[row, sample] + rise_db > best_db[row, 0] + _SETTLED_DB
            row, sample = row[may_win], sample[may_win]
        highest_first = np.lexsort((-level_db[row, sample], row))
        rank = np.arange(len(row)) - np.searchsorted(row, row)
        chosen = np.zeros(len(along_m), bool)
        chosen[sample[highest_first][rank < CANDIDATES]] = True
        # A peak on a corner or on a beam's flank is sharp, so it needs far finer samples.
        unsettled = (steps > 1 / 128) | (gap_m > self.step_m / 32)
        return joined & (gap_m > _FINEST_M) & (coarse | (chosen[:-1] | chosen[1:]) & unsettled)

    def _rise_db(self, level_db: Floats, row: Integers, sample: Integers, gap_m: Floats) -> Floats:
        """How much higher than some peaks the level may be beside them. `gap_m` is 0 at a break.

        Between samples that follow the terrain's pixels, it is no steeper than it is around them.
        """
        before_m, after_m = np.append(0, gap_m)[sample], np.append(gap_m, 0)[sample]
        beside_db = level_db[row, sample - (before_m > 0)], level_db[row, sample + (after_m > 0)]
        fall_db = level_db[row, sample] - np.minimum(*beside_db)
        longest_m = np.maximum(before_m, after_m)
        rise_db = np.where(longest_m > self.step_m / 8, CANDIDATE_DB, fall_db)
        return np.where(longest_m > _THRIFTY_FINEST_M, rise_db, 0)
