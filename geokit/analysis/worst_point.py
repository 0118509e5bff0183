"""The worst point of a line or an area, on exact paths. No map's cells play a part in it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy  # Its parts load when first used.
import shapely
from numpy.typing import ArrayLike

from geokit.analysis.line_search import (
    CANDIDATE_DB,
    CANDIDATES,
    COARSEST_DEG,
    Lines,
    LineSearch,
    angle_step_deg,
)
from geokit.analysis.site_levels import SiteLevels, places_at
from geokit.arrays import Floats, Places
from geokit.geo.envelope import reach_of_shape
from geokit.geo.plane import Plane, disc
from geokit.geo.polygons import repair
from geokit.propagation.places import SHORTEST_PATH_M

_PIECE_POINTS = 200_000
# Within so many steps of the site, the level changes too fast for that step.
_NEAR_STEPS = 32
_NEXT_EAST, _NEXT_NORTH = np.array([0, 1, -1, 0, 0]), np.array([0, 0, 0, 1, -1])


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
    across_m = np.minimum(
        along_m, distance_m * math.radians(angle_step_deg(levels.beam.azimuth_width_deg))
    )
    level_db, places = climb(levels.at, area, places, along_m * outward, 1j * across_m * outward)
    return WorstPoint(float(level_db.max()), complex(places[level_db.argmax()]))


def printable_places(plane: Plane, places: Places) -> tuple[Floats, Floats]:
    """For each place, a row of the nearest longitudes and latitudes that have six decimals.

    The loss jumps where a path gains a step, so only some of them may give its level again.
    """
    longitude, latitude = np.round(plane.to_degrees(places.real, places.imag), 6)[..., None]
    return longitude + 1e-6 * _NEXT_EAST, latitude + 1e-6 * _NEXT_NORTH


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


def _worst_on_lines(levels: SiteLevels, shape: shapely.Geometry) -> WorstPoint:
    if shape.is_empty:
        return NOWHERE
    lines = Lines(shape)
    along_m = np.union1d(lines.evenly(levels.step_m / 2), lines.landmarks(levels.beam.azimuth_deg))

    def terms_at(along_m: Floats) -> Floats:
        terms = levels.terms_at(lines.places(along_m))
        terms[1] += levels.beam.gain_dbi
        return terms[:, None]

    along_m, terms = LineSearch(lines, [levels.beam], levels.step_m).refine(along_m, terms_at)
    level_db = terms[0, 0]
    return WorstPoint(float(level_db.max()), complex(lines.places(along_m[level_db.argmax()])))


def _peaks_inside(levels: SiteLevels, area: shapely.Geometry) -> Places:
    """The highest local peaks within an area, from rays as close together as the terrain's step."""
    shapely.prepare(area)
    found_db, found = [np.empty(0)], [np.empty(0, complex)]
    for azimuth_deg, step_m, first, last in _fans(levels, area):
        level_db = levels.along_rays(azimuth_deg, step_m, first, last)
        ray, point = np.nonzero(level_db >= scipy.ndimage.maximum_filter(level_db, 3))
        places = places_at(azimuth_deg[ray], (first + point) * step_m)
        inside = shapely.contains_xy(area, places.real, places.imag)
        found_db.append(level_db[ray, point][inside])
        found.append(places[inside])
    level_db, places = np.concatenate(found_db), np.concatenate(found)
    best = np.argsort(-level_db, kind="stable")[:CANDIDATES]
    return places[best[level_db[best] > level_db.max(initial=-np.inf) - CANDIDATE_DB]]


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
            apart_deg = min(math.degrees(levels.step_m / outer_m), COARSEST_DEG)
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
