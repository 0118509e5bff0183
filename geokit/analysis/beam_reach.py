"""Where a level is over its limit in ground too narrow for a map's cells to show.

That is the ground close to the site, and the ground along its antenna's narrow lobes.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from geokit.analysis.site_levels import SiteLevels, places_at
from geokit.arrays import Floats
from geokit.geo.polygons import repair, trace_over

# Cells show what is wider than so many of them, either side of the site or of a beam's axis.
NEAR_CELLS = 3
# The end of a wider beam is blunt enough for cells.
_NARROW_DEG = 30.0
_INNERMOST_M = 64.0
_STEPS = 128


def is_narrow(levels: SiteLevels) -> bool:
    return levels.beam.azimuth_width_deg < _NARROW_DEG or bool(levels.other_lobes)


def beam_reach(
    levels: SiteLevels, limits_db: list[float], radius_m: float, cell_m: float
) -> list[shapely.MultiPolygon]:
    """For each limit, the ground in the site's plane that is over it, rounded outwards.

    Join it to the cells that are over the limit, and the zone holds a beam of any width.
    """
    near_m = min(NEAR_CELLS * cell_m, radius_m)
    by_lobe = [
        _along_beam(replace(levels, beam=beam), limits_db, near_m, radius_m)
        for beam in (levels.beam, *levels.other_lobes)
    ]
    return [repair(shapely.union_all(shapes)) for shapes in zip(*by_lobe, strict=True)]


def _along_beam(
    levels: SiteLevels, limits_db: list[float], near_m: float, radius_m: float
) -> list[shapely.Geometry]:
    furthest_m = radius_m if levels.beam.azimuth_width_deg < _NARROW_DEG else near_m
    offset_deg = _offsets_deg(levels)
    parts: list[list[shapely.Geometry]] = [[] for _ in limits_db]
    inner_m, outer_m = 0.0, min(_INNERMOST_M, furthest_m)
    while inner_m < furthest_m:
        spread_deg = 180.0
        if inner_m >= near_m:
            spread_deg = max(math.degrees(math.asin(near_m / inner_m)), _beam_spread_deg(levels))
        azimuth_deg = levels.beam.azimuth_deg + offset_deg[np.abs(offset_deg) <= spread_deg]
        last = max(math.ceil(outer_m / levels.step_m), _STEPS)
        step_m = outer_m / last
        first = max(int(inner_m / step_m), 2)
        level_db = levels.along_rays(azimuth_deg, step_m, first, last)
        distance_m = np.arange(first, last + 1) * step_m
        if not inner_m:  # The nearest path stands for the ground under the mast.
            distance_m[0] = 0
        places = places_at(azimuth_deg[:, None], distance_m)
        for shapes, limit_db in zip(parts, limits_db, strict=True):
            # A level just over zero takes the ground right up to the points that are not over.
            shapes.append(trace_over(places.real, places.imag, level_db > limit_db, 1e-6))
        inner_m, outer_m = outer_m, min(4 * outer_m, furthest_m)
    return [shapely.union_all(shapes) for shapes in parts]


def _beam_spread_deg(levels: SiteLevels) -> float:
    """A main lobe has fallen to its side lobes within this angle of its axis."""
    return 1.5 * levels.beam.azimuth_width_deg


def _offsets_deg(levels: SiteLevels) -> Floats:
    """From −180° to 180°, closest together across the beam."""
    half_deg = [0.0]
    while half_deg[-1] < 180:
        apart_deg = max(levels.beam.azimuth_width_deg / 50, half_deg[-1] / 25)
        half_deg.append(min(half_deg[-1] + min(apart_deg, 3), 180))
    return np.concatenate([np.negative(half_deg[:0:-1]), half_deg])
