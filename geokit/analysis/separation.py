"""How far one interferer must keep from a site, on each azimuth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geokit.analysis.radials import Radials
from geokit.analysis.station_map import Coverage, Station, cover
from geokit.arrays import Floats
from geokit.geo.polygons import repair
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed

_RADIALS_DEG = np.arange(0, 360, 0.5)
_ACROSS_BEAM = np.linspace(-1, 1, 17)


def excess_station(site: Site, antenna: Aimed, spare_db: float, height_m: float) -> Station:
    """Its level is the excess over the criterion. `spare_db` is the loss that 0 dBi needs."""
    return Station(
        terrain=site.terrain,
        model=site.model,
        path_step_m=site.path_step_m,
        antenna=antenna,
        site_height_m=site.height_m,
        far_height_m=height_m,
        site_transmits=False,
        percents=[site.percent],
        offsets_db=[spare_db],
    )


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
        yield Separation(
            margin_db=-outcome["level"],
            narrow=repair(shapely.from_wkb(outcome["narrow"].tobytes())),
            reach_m=np.minimum(reach_m, site.grid.radius_m),
            cut_off=bool(outcome["level_at_radius"] > 0 or (excess_db[:, -1] > 0).any()),
            distance_m=radials.distance_m,
            by_degree_db=-np.maximum.reduceat(excess_db, firsts),
        )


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
