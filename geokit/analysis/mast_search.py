"""One site's worst points, further downtilt and contours: pieces of work that need no files."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geokit.analysis.border_lines import WatchedLines
from geokit.analysis.line_search import LineSearch
from geokit.analysis.mast import AntennaKind, Mast
from geokit.analysis.worst_point import printable_places
from geokit.arrays import Floats
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Rays
from geokit.workers.finished import Arrays

# Exact paths go wherever the bound leaves less margin than this.
EXACT_WITHIN_DB = 6.0
# A few also go to the nearest part of each line, so that a station has a worst point.
_NEAREST_SHARE, _NEAREST_M, _NEAREST_EVERY = 1.25, 10_000.0, 4
TILTS_DEG = np.arange(1.0, 16.0)
# A remedy leaves this margin, since the search of a later run has other samples.
REMEDY_SPARE_DB = 0.02
_PIECE_POINTS, _FEWEST_STEPS = 200_000, 200


class Peak(NamedTuple):
    """What is found for one watch on one stretch. On stretch -1 is all that has no exact path.

    Attributes:
        level: The highest that is known, or minus infinity.
        possible: The highest that there could be, if terrain or a tilt is not known.
        place, possible_place: Where those two are.
        has_gap: Whether it is terrain that `possible` lacks.
    """

    watch: int
    stretch: int
    level: float
    possible: float
    place: complex = 0j
    possible_place: complex = 0j
    has_gap: bool = False


@dataclass(frozen=True)
class TiltQuestion:
    """Which further downtilt of some transmitters would meet all of a mast's watches?

    Attributes:
        kinds: By row, the antenna at each of `TILTS_DEG`.
        places: By the index of a watch, a worst point that is known.
    """

    mast: Mast
    kinds: dict[int, Sequence[AntennaKind]]
    places: dict[int, complex]

    @classmethod
    def of(
        cls, mast: Mast, kinds: dict[int, Sequence[AntennaKind]], places: dict[int, complex]
    ) -> "TiltQuestion":
        """With only the watches that count one of those transmitters."""
        kept = [at for at, each in enumerate(mast.watches) if kinds.keys() & each.offsets_db.keys()]
        known = {new: places[old] for new, old in enumerate(kept) if old in places}
        return cls(mast.only([mast.watches[each] for each in kept]), kinds, known)


def find_peaks(piece: tuple[WatchedLines, list[Mast]]) -> Arrays:
    """A row for each `Peak`: its mast, watch and stretch, its two levels, the longitude and the
    latitude of each, and `has_gap`."""
    watched, masts = piece
    rows = []
    for index, mast in enumerate(masts):
        peaks = search(mast, watched)
        possible = np.array([each.possible_place for each in peaks])
        degrees = (
            *_as_printed(mast, peaks),
            *mast.terrain.plane.to_degrees(possible.real, possible.imag),
        )
        rows += [
            (index, *peak[:4], *place, peak.has_gap)
            for peak, place in zip(peaks, np.transpose(degrees).tolist(), strict=True)
        ]
    return {"peaks": np.array(rows, float)}


def find_tilts(piece: tuple[WatchedLines, list[TiltQuestion]]) -> Arrays:
    """The least of `TILTS_DEG` that a whole new search shows to be enough, or NaN."""
    watched, questions = piece
    return {"tilt_deg": np.array([_least_tilt_deg(each, watched) for each in questions])}


def search(mast: Mast, watched: WatchedLines) -> list[Peak]:
    terrain = mast.terrain
    places = (watched.places - terrain.origin) * terrain.turn
    distance_m, kept = np.abs(places), np.zeros(len(places), bool)
    rows, peaks = list[tuple[int, int]](), []
    is_sparse = np.arange(len(places)) % _NEAREST_EVERY == 0
    bounds = mast.bounds(places, watched.ground_class, watched.spacing_m)
    for index, (watch, bound) in enumerate(zip(mast.watches, bounds, strict=True)):
        held = watch.stretches[watched.stretch] & (distance_m <= terrain.radius_m)
        near_m = _NEAREST_SHARE * distance_m.min(where=held, initial=np.inf) + _NEAREST_M
        wanted = held & (bound > watch.level - EXACT_WITHIN_DB)
        near = held & (distance_m <= near_m) & is_sparse
        rows += [(index, each) for each in np.unique(watched.stretch[wanted | near]).tolist()]
        peaks.append(Peak(index, -1, -np.inf, bound.max(where=held & ~wanted, initial=-np.inf)))
        kept |= wanted | near | np.roll(wanted, 1) | np.roll(wanted, -1)
    if not rows:
        return peaks
    kept &= distance_m <= terrain.radius_m
    return peaks + _search_rows(mast, watched, watched.along_m[kept], rows)


def _search_rows(
    mast: Mast, watched: WatchedLines, along_m: Floats, rows: list[tuple[int, int]]
) -> list[Peak]:
    """`rows` are pairs of a watch and a stretch. Each has two levels: the known, and the rest."""
    lines = watched.lines.seen_from(mast.terrain.origin, mast.terrain.turn)
    watch_of, stretch_of = np.transpose(rows)
    ends = [mast.ends_of(watch) for watch in mast.watches]

    def terms_at(along_m: Floats) -> Floats:
        paths = mast.paths_to(lines.places(along_m))
        is_on = watched.stretch_of_line[lines.line_of(along_m)] == stretch_of[:, None]
        levels = np.array(mast.levels(paths))[watch_of].swapaxes(0, 1)
        known, possible, at_most = np.where(is_on, levels, -np.inf)
        elevation_deg = np.array([paths[each[0]].elevation_deg for each in ends])[watch_of]
        is_open = possible > known
        terms = [known, at_most, elevation_deg]
        others = [np.where(is_open, possible, -np.inf), np.where(is_open, at_most, -np.inf)]
        return np.concatenate([terms, [*others, elevation_deg]], axis=1)

    beams = [each.beam for each in mast.emitters.values()]
    floors_db = np.array([mast.watches[each].level - EXACT_WITHIN_DB for each in watch_of])
    searching = LineSearch(
        lines, beams, mast.step_m, 1.001 * watched.spacing_m, np.tile(floors_db, 2)
    )
    along_m, terms = searching.refine(along_m, terms_at)
    known, possible = terms[0].max(axis=1).reshape(2, -1)
    places, possible_places = lines.places(along_m[terms[0].argmax(axis=1)]).reshape(2, -1)
    has_gap = np.zeros(len(rows), bool)
    if np.isfinite(possible).any():
        has_gap = np.any([each.has_gap for each in mast.paths_to(possible_places).values()], 0)
    found = zip(
        rows, known, np.maximum(known, possible), places, possible_places, has_gap, strict=True
    )
    return [Peak(*row, *others) for row, *others in found]


def _as_printed(mast: Mast, peaks: list[Peak]) -> tuple[Floats, Floats]:
    """Longitudes and latitudes. Those of a peak that matters give its level again."""
    plane = mast.terrain.plane
    longitude, latitude = printable_places(plane, np.array([each.place for each in peaks]))
    best = np.zeros(len(peaks), int)
    if at := [
        index
        for index, peak in enumerate(peaks)
        if peak.level > mast.watches[peak.watch].level - EXACT_WITHIN_DB
    ]:
        east_m, north_m = plane.to_metres(longitude[at].ravel(), latitude[at].ravel())
        levels = mast.levels(mast.paths_to(east_m + 1j * north_m))
        for row, index in enumerate(at):
            tried = levels[peaks[index].watch][0].reshape(len(at), -1)[row]
            best[index] = np.abs(tried - peaks[index].level).round(2).argmin()
    every = np.arange(len(peaks))
    return longitude[every, best], latitude[every, best]


def _least_tilt_deg(question: TiltQuestion, watched: WatchedLines) -> float:
    mast = question.mast
    limits = [watch.level - REMEDY_SPARE_DB for watch in mast.watches]
    places, of_watch = np.array(list(question.places.values())), np.array(list(question.places))
    paths = mast.paths_to(places)
    for step, tilt_deg in enumerate(TILTS_DEG):
        emitters = {
            row: replace(mast.emitters[row], kind=kinds[step])
            for row, kinds in question.kinds.items()
        }
        tilted = replace(mast, emitters=mast.emitters | emitters)
        # A tilt that is too small at a point that is known needs no search.
        levels = tilted.levels(paths)
        if any(levels[each][1, at] > limits[each] for at, each in enumerate(of_watch)):
            continue
        over = [each for each in search(tilted, watched) if each.possible > limits[each.watch]]
        if not over:
            return float(tilt_deg)
        added = [
            each.place if each.level == each.possible else each.possible_place for each in over
        ]
        places = np.append(places, added)
        of_watch = np.append(of_watch, [each.watch for each in over])
        paths = mast.paths_to(places)
    return math.nan


def find_reaches(piece: tuple[Mast, float]) -> Arrays:
    """For each watch and each degree of azimuth, how far out the ground is over its level.

    `cut_off` says whether that ground may go on where the terrain or the radius ends.
    """
    mast, radius_m = piece
    last = max(math.ceil(radius_m / mast.step_m), _FEWEST_STEPS)
    step_m, ends = radius_m / last, np.arange(2, last + 1)
    reaches_m, cut_off = [], np.zeros(len(mast.watches), bool)
    for azimuth_deg in np.array_split(np.arange(360) + 0.5, math.ceil(360 * last / _PIECE_POINTS)):
        count, latitude = len(azimuth_deg), mast.terrain.plane.latitude
        rays = Rays(latitude, azimuth_deg, np.full(count, step_m), np.full(count, last))
        ray, end = np.repeat(np.arange(count), len(ends)), np.tile(ends, count)
        paths = RayPaths(mast.terrain.sample(rays), ray, end, 0, np.zeros(count), True)
        levels = np.array(mast.levels(mast.along_rays(paths)))[:, 0].reshape(-1, count, len(ends))
        over = levels > np.array([each.level for each in mast.watches])[:, None, None]
        reaches_m.append(np.where(over, (ends + 0.5) * step_m, 0).max(axis=2))
        is_last = np.isinf(np.append(levels[..., 1:], levels[..., :1] - np.inf, axis=2))
        cut_off |= (over & is_last).any(axis=(1, 2))
    return {"reach_m": np.hstack(reaches_m), "cut_off": cut_off}
