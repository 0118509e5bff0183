"""The worst point of a line or an area, on exact paths. No map's cells play a part in it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter

from geokit.analysis.site_levels import SiteLevels, places_at
from geokit.arrays import Booleans, Floats, Places
from geokit.geo.envelope import reach_of_shape
from geokit.geo.plane import disc
from geokit.geo.polygons import repair
from geokit.propagation.places import SHORTEST_PATH_M

# Four samples to a beamwidth miss its top by 0.2 dB at most, which refining then finds.
_SAMPLES_PER_BEAMWIDTH = 4
# Measured patterns have a value for each degree.
_COARSEST_DEG = 1.0
# So many local peaks are refined, if they are within so much of the highest.
_CANDIDATES, _CANDIDATE_DB = 24, 10.0
_MOST_ROUNDS = 14
_FINEST_M = 0.01
_PIECE_POINTS = 200_000
# Within so many steps of the site, the level changes too fast for that step.
_NEAR_STEPS = 32


class WorstPoint(NamedTuple):
    """The highest level, and its place in the site's plane."""

    level_db: float
    place: complex


NOWHERE = WorstPoint(-math.inf, complex(math.nan, math.nan))


def worst_point(levels: SiteLevels, shape: shapely.Geometry, radius_m: float) -> WorstPoint:
    """Of lines or of polygons in the site's plane, within a radius. `NOWHERE` if none is."""
    if shapely.get_dimensions(shape) < 2:
        return _worst_on_lines(levels, shape.intersection(disc(radius_m)))
    area = repair(shape.intersection(disc(radius_m)))
    if area.is_empty:
        return NOWHERE
    # The beam's own track is searched as a line, which follows its elevation closely.
    far = places_at(levels.beam.azimuth_deg, 2 * radius_m)
    track = area.intersection(shapely.LineString([(0, 0), (far.real, far.imag)]))
    on_lines = [_worst_on_lines(levels, each) for each in (area.boundary, track)]
    found = [each.place for each in on_lines if each is not NOWHERE]
    places = np.concatenate([found, _peaks_inside(levels, area)])
    distance_m = np.maximum(np.abs(places), SHORTEST_PATH_M)
    outward = np.where(places == 0, 1, places / distance_m)
    along_m = np.minimum(levels.step_m, distance_m / 8)
    across_m = np.minimum(along_m, distance_m * math.radians(_azimuth_step_deg(levels)))
    level_db, places = climb(levels.at, area, places, along_m * outward, 1j * across_m * outward)
    return WorstPoint(float(level_db.max()), complex(places[level_db.argmax()]))


def climb(
    level_at: Callable[[Places], Floats],
    areas: ArrayLike,
    places: Places,
    along: Places,
    across: Places,
    side: int = 5,
    rounds: int = 5,
) -> tuple[Floats, Places]:
    """Move each place to the highest level near it, within its area. Returns levels and places.

    Each round tries `side` by `side` points, out to `along` and `across` either way. The next
    closes in on the best of them.
    """
    areas = np.broadcast_to(np.asarray(areas, object), places.shape)[:, None]
    shapely.prepare(areas)
    ticks = np.linspace(-1, 1, side)
    # The middle comes first, so that a place stays where it is unless another is higher.
    offsets = (along[:, None, None] * ticks[:, None] + across[:, None, None] * ticks).reshape(
        len(places), -1
    )
    offsets = np.roll(offsets, -(side**2 // 2), axis=1)
    rows = np.arange(len(places))
    for _ in range(rounds):
        tried = _moved_into(places[:, None] + offsets, areas)
        level_db = level_at(tried.ravel()).reshape(tried.shape)
        best = level_db.argmax(axis=1)
        places, offsets = tried[rows, best], offsets * 2 / (side - 1)
    return level_db[rows, best], places


def _moved_into(places: Places, areas: ArrayLike) -> Places:
    """A place outside its area goes to the nearest point of the edge."""
    outside = ~shapely.intersects_xy(areas, places.real, places.imag)
    points = shapely.points(places.real[outside], places.imag[outside])
    links = shapely.shortest_line(np.broadcast_to(areas, places.shape)[outside], points)
    east_m, north_m = shapely.get_coordinates(links)[::2].T
    moved = places.copy()
    moved[outside] = east_m + 1j * north_m
    return moved


def _azimuth_step_deg(levels: SiteLevels) -> float:
    return min(levels.beam.azimuth_width_deg / _SAMPLES_PER_BEAMWIDTH, _COARSEST_DEG)


class _Lines:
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

    def joined(self, along_m: Floats) -> Booleans:
        """Whether each of some rising distances is on the same line as the next."""
        return np.diff(np.searchsorted(self._starts_m, along_m, "right")) == 0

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


def _worst_on_lines(levels: SiteLevels, shape: shapely.Geometry) -> WorstPoint:
    if shape.is_empty:
        return NOWHERE
    lines = _Lines(shape)
    along_m = np.union1d(lines.evenly(levels.step_m / 2), lines.landmarks(levels.beam.azimuth_deg))
    terms = levels.terms_at(lines.places(along_m))
    for _ in range(_MOST_ROUNDS):
        split = _to_split(levels, lines, along_m, terms)
        if not split.any():
            break
        added_m = np.linspace(along_m[:-1][split], along_m[1:][split], 5)[1:-1].ravel()
        along_m = np.concatenate([along_m, added_m])
        terms = np.hstack([terms, levels.terms_at(lines.places(added_m))])
        order = along_m.argsort()
        along_m, terms = along_m[order], terms[:, order]
    best = terms[0].argmax()
    return WorstPoint(float(terms[0, best]), complex(lines.places(along_m[best])))


def _to_split(levels: SiteLevels, lines: _Lines, along_m: Floats, terms: Floats) -> Booleans:
    """The gaps between samples that could hide a beam, or that lie beside a high peak."""
    level_db, isotropic_db, elevation_deg = terms
    gap_m, joined = np.diff(along_m), lines.joined(along_m)
    distance_m = np.maximum(np.abs(lines.places(along_m)), SHORTEST_PATH_M)
    turn_deg = np.degrees(gap_m / np.minimum(distance_m[:-1], distance_m[1:]))
    turns = turn_deg / _azimuth_step_deg(levels)
    rise_deg = min(levels.beam.elevation_width_deg / _SAMPLES_PER_BEAMWIDTH, _COARSEST_DEG)
    rises = np.abs(np.diff(elevation_deg)) / rise_deg
    lowest_db = level_db.max() - _CANDIDATE_DB
    at_most_db = np.maximum(isotropic_db[:-1], isotropic_db[1:]) + levels.beam.gain_dbi
    coarse = (np.maximum(turns, rises) > 1) & (at_most_db > lowest_db)

    change_db = np.where(joined, np.diff(level_db), 0)
    is_peak = (np.append(0, change_db) >= 0) & (np.append(change_db, 0) <= 0)
    peaks = np.flatnonzero(is_peak & (level_db > lowest_db))
    chosen = np.zeros(len(level_db), bool)
    chosen[peaks[np.argsort(-level_db[peaks], kind="stable")[:_CANDIDATES]]] = True
    # A peak on a corner or on a beam's flank is sharp, so it needs far finer samples.
    unsettled = (np.maximum(turns, rises) > 1 / 128) | (gap_m > levels.step_m / 32)
    return joined & (gap_m > _FINEST_M) & (coarse | (chosen[:-1] | chosen[1:]) & unsettled)


def _peaks_inside(levels: SiteLevels, area: shapely.Geometry) -> Places:
    """The highest local peaks within an area, from rays as close together as the terrain's step."""
    shapely.prepare(area)
    found_db, found = [np.empty(0)], [np.empty(0, complex)]
    for azimuth_deg, step_m, first, last in _fans(levels, area):
        level_db = levels.along_rays(azimuth_deg, step_m, first, last)
        ray, point = np.nonzero(level_db >= maximum_filter(level_db, 3))
        places = places_at(azimuth_deg[ray], (first + point) * step_m)
        inside = shapely.contains_xy(area, places.real, places.imag)
        found_db.append(level_db[ray, point][inside])
        found.append(places[inside])
    level_db, places = np.concatenate(found_db), np.concatenate(found)
    best = np.argsort(-level_db, kind="stable")[:_CANDIDATES]
    return places[best[level_db[best] > level_db.max(initial=-np.inf) - _CANDIDATE_DB]]


def _fans(levels: SiteLevels, area: shapely.Geometry) -> Iterator[tuple[Floats, float, int, int]]:
    """Rays that cover an area, in pieces. Each ring nearer to the site has a shorter step."""
    reach_m = reach_of_shape(area)
    inner_m = max(area.distance(shapely.Point(0, 0)), SHORTEST_PATH_M)
    outer_m = min(float(reach_m.max()), levels.terrain.radius_m)
    step_m = levels.step_m
    while outer_m > inner_m:
        near_m = max(_NEAR_STEPS * step_m, inner_m)
        first, last = max(int(near_m / step_m) - 1, 3), int(outer_m / step_m)
        if outer_m > near_m and last >= first:
            apart_deg = min(math.degrees(levels.step_m / outer_m), _COARSEST_DEG)
            # One ray is on the beam's axis. A power of two keeps the rays of a smaller radius.
            count = 2 ** math.ceil(math.log2(360 / apart_deg))
            azimuth_deg = (levels.beam.azimuth_deg + np.arange(count) * 360 / count) % 360
            length_m = reach_m[azimuth_deg.astype(int) % 360]
            azimuth_deg, length_m = azimuth_deg[length_m >= near_m], length_m[length_m >= near_m]
            rays = max(_PIECE_POINTS // last, 1)
            for start in range(0, len(azimuth_deg), rays):
                piece = slice(start, start + rays)
                needed = math.ceil(length_m[piece].max() / step_m)
                yield azimuth_deg[piece], step_m, first, min(last, needed)
        outer_m, step_m = min(outer_m, near_m + step_m), step_m / 4
        if near_m == inner_m:
            return
