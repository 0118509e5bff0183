"""How far one interferer must keep from a site, on each azimuth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geokit.analysis.radials import Radials
from geokit.analysis.site_levels import SiteLevels, places_at
from geokit.analysis.station_map import Coverage, Station, cover
from geokit.analysis.worst_point import worst_point
from geokit.arrays import Floats
from geokit.geo.envelope import reach_of_shape
from geokit.geo.polygons import repair
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed

_RADIALS_DEG = np.arange(0, 360, 0.5)
_ACROSS_BEAM = np.linspace(-1, 1, 17)
_NARROW_DEG = 10.0
# A spot is measured in so many steps either way, each this much further out than the last.
_FINE_STEPS, _FINE_GROWTH = 200, 1.001


def excess_station(site: Site, antenna: Aimed, spare_db: float, height_m: float) -> Station:
    """Its level is the excess over the criterion. `spare_db` is the loss that 0 dBi needs."""
    return Station.at(site, antenna, height_m, [site.percent], [spare_db], math.nan)


@dataclass(frozen=True, kw_only=True)
class Separation:
    """One interferer's margins around a site.

    Attributes:
        margin_db: For each cell of the site's grid.
        narrow: The ground over the criterion that cells cannot show, in the grid's CRS.
        reach_m: For each degree of azimuth, the distance beyond which it meets the criterion.
        cut_off: Whether it still exceeds the criterion at the calculation radius.
        distance_m, by_degree_db: The least margin of exact paths in each degree (rows), at some
            distances (columns).
    """

    margin_db: Floats
    narrow: shapely.MultiPolygon
    reach_m: Floats
    cut_off: bool
    distance_m: Floats
    by_degree_db: Floats


def find_separations(cases: Sequence[tuple[Site, Station]]) -> Iterator[Separation]:
    """For some of `excess_station`, each with its site."""
    pieces = (_coverage(site, station) for site, station in cases)
    outcomes = cases[0][0].workers.resume(cover, pieces, len(cases), "Margin maps")
    for outcome, (site, station) in zip(outcomes, cases, strict=True):
        levels = station.levels()
        lobes_deg = [
            lobe.azimuth_deg + min(lobe.azimuth_width_deg, 4) * _ACROSS_BEAM
            for lobe in (levels.beam, *levels.other_lobes)
        ]
        azimuth_deg = np.unique(np.concatenate([_RADIALS_DEG, *lobes_deg]).round(6) % 360)
        radials = Radials(site, azimuth_deg, site.grid.radius_m)
        excess_db = radials.measure(levels.on_paths, station.far_height_m)
        firsts = np.searchsorted(azimuth_deg, np.arange(360))
        reach_m = np.maximum.reduceat(radials.farthest_m(excess_db), firsts)
        if site.scenario.has_relief:  # A hilltop may lie between the radials.
            reach_m = np.maximum(reach_m, outcome["reach_m"])
        narrow = [shapely.from_wkb(outcome["narrow"].tobytes())]
        for lobe in (levels.beam, *levels.other_lobes):
            start_m = reach_m[int(lobe.azimuth_deg) % 360]
            for spot in _spots(replace(levels, beam=lobe), start_m, site.grid.radius_m):
                reach_m = np.maximum(reach_m, reach_of_shape(spot))
                narrow.append(site.grid.from_plane(spot))
        cut_off = bool(reach_m.max() >= site.grid.radius_m)
        if levels.beam.elevation_width_deg <= _NARROW_DEG:  # It may come down beyond the radius.
            cut_off |= bool(outcome["level_at_radius"] > 0)
        yield Separation(
            margin_db=-outcome["level"],
            narrow=repair(shapely.union_all(narrow)),
            reach_m=np.minimum(reach_m, site.grid.radius_m),
            cut_off=cut_off,
            distance_m=radials.distance_m,
            by_degree_db=-np.maximum.reduceat(excess_db, firsts),
        )


def _spots(levels: SiteLevels, start_m: float, radius_m: float) -> Iterator[shapely.Geometry]:
    """Ground in the site's plane where a raised beam meets the interferer, beyond a distance.

    Such a spot may be shorter than the steps along a radial.
    """
    beam = levels.beam
    if beam.elevation_width_deg > _NARROW_DEG:
        return
    start_m = max(_FINE_GROWTH * start_m, SHORTEST_PATH_M)
    while start_m < radius_m:
        worst = worst_point(levels, _stretch(beam.azimuth_deg, start_m, radius_m), radius_m)
        if worst.level_db <= 0:
            return
        distance_m = abs(worst.place) * _FINE_GROWTH ** np.arange(-_FINE_STEPS, _FINE_STEPS + 1)
        distance_m = np.minimum(distance_m, radius_m)
        over = levels.at(places_at(beam.azimuth_deg, distance_m)) > 0
        over[_FINE_STEPS] = True
        first_m, start_m = distance_m[over][0] / _FINE_GROWTH, distance_m[over][-1] * _FINE_GROWTH
        half_m = start_m * math.radians(min(beam.azimuth_width_deg, _NARROW_DEG))
        yield _stretch(beam.azimuth_deg, first_m, start_m).buffer(half_m, cap_style="flat")


def _stretch(azimuth_deg: float, start_m: float, end_m: float) -> shapely.LineString:
    ends = places_at(azimuth_deg, np.array([start_m, end_m]))
    return shapely.LineString(np.column_stack([ends.real, ends.imag]))


def _coverage(site: Site, station: Station) -> Coverage:
    return Coverage(
        station=station,
        grid=site.grid,
        step_m=site.step_m,
        subcells=site.subcells,
        level_ground=not site.scenario.has_relief,
        threshold=0,
        shared_db=0,
        watched=[],
        tilt_unknown=False,
        samples=np.empty(0, complex),
    )
