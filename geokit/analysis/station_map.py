"""One station's map, and its worst points: pieces of work that need no files."""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import shapely

from geokit.analysis.beam_reach import NEAR_CELLS, beam_reach, is_narrow
from geokit.analysis.site_levels import SiteLevels, levels_of_mast, places_at
from geokit.analysis.worst_point import NOWHERE, printable_places, worst_point
from geokit.antennas.main_beam import find_main_beam
from geokit.arrays import Booleans, Floats, Places
from geokit.geo.envelope import reach_by_azimuth, reach_of_shape
from geokit.geo.grid import Grid, apply
from geokit.geo.polygons import repair
from geokit.propagation.maps import Subcells, Sweep
from geokit.propagation.model import Model
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site
from geokit.scenario.site_losses import statistical_clutter_db
from geokit.scenario.stations import Aimed
from geokit.terrain import Terrain
from geokit.workers import Workers
from geokit.workers.finished import Arrays


@dataclass(frozen=True, kw_only=True)
class Station:
    """One station, with its terrain and its model.

    Its level is `offsets_db` plus the gain less the loss: the highest over `percents`. With
    `clutter_percent`, the loss includes P.2108's clutter at the station.
    """

    terrain: Terrain
    model: Model
    path_step_m: float
    antenna: Aimed
    site_height_m: float
    far_height_m: float
    site_transmits: bool
    percents: list[float | None]
    offsets_db: list[float]
    clutter_percent: float | None = None

    @classmethod
    def at(
        cls,
        site: Site,
        antenna: Aimed,
        far_height_m: float,
        percents: list[float | None],
        offsets_db: list[float],
        clutter_percent: float,
    ) -> "Station":
        """`clutter_percent` is NaN if there is none."""
        return cls(
            terrain=site.terrain,
            model=site.model,
            path_step_m=site.path_step_m,
            antenna=antenna,
            site_height_m=site.height_m,
            far_height_m=far_height_m,
            site_transmits=site.site_transmits,
            percents=percents,
            offsets_db=offsets_db,
            clutter_percent=None if np.isnan(clutter_percent) else clutter_percent,
        )

    def levels(self) -> SiteLevels:
        antenna = self.antenna
        return SiteLevels(
            terrain=self.terrain,
            isotropic_db=self._isotropic_db,
            gain_dbi=antenna.gain_dbi,
            beam=find_main_beam(antenna.gain_dbi, antenna.azimuth_deg, antenna.elevation_deg),
            effective_earth_radius_km=self.model.median_radius_km,
            step_m=self.path_step_m,
            site_height_m=self.site_height_m,
            far_height_m=self.far_height_m,
            site_transmits=self.site_transmits,
        )

    def _isotropic_db(self, paths: RayPaths) -> Floats:
        levels = [
            offset_db
            - paths.once((id(self.model), percent), partial(self.model.ray_loss_db, paths, percent))
            for percent, offset_db in zip(self.percents, self.offsets_db, strict=True)
        ]
        highest = cast(Floats, np.max(levels, axis=0))
        if self.clutter_percent is None:
            return highest
        return highest - statistical_clutter_db(
            self.model.frequency_ghz, paths.distance_m / 1000, self.clutter_percent
        )


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """A station's map, and what else is wanted of its terrain.

    Attributes:
        threshold: None if only the levels are wanted.
        shared_db: How much the other transmitters on the same antenna add to its level.
        watched: Lines and areas in its plane, whose worst points are wanted.
        tilt_unknown: Whether it is a dish that is only taken to be level.
        samples: Places in its plane, whose exact levels are wanted.
    """

    station: Station
    grid: Grid
    step_m: float
    subcells: Subcells | None
    level_ground: bool
    threshold: float | None
    shared_db: float
    watched: list[shapely.Geometry]
    tilt_unknown: bool
    samples: Places


def exact_levels(piece: tuple[Station, Places]) -> Arrays:
    station, places = piece
    return {"level": station.levels().at(places)}


def cover(piece: Coverage) -> Arrays:
    """`peaks` has a level, a longitude and a latitude for each watched shape, or NaN; and
    last the level at the worst tilt of a dish, or NaN if its tilt is known.

    `narrow` is the ground over the threshold that cells cannot show: WKB in the grid's CRS.
    """
    return of_station(cover_mast([piece]), 0)


def cover_mast(pieces: list[Coverage]) -> Arrays:
    """As `cover`, for stations with one terrain, grid and set of samples. See `of_station`.

    The terrain is read once along each ray, and a model's work on it is done once for each height.
    """
    first, antennas = pieces[0], [each.station.levels() for each in pieces]
    station, measure = first.station, partial(levels_of_mast, antennas)
    maps = Sweep(
        station.terrain,
        first.grid,
        station.model,
        station.site_height_m,
        station.far_height_m,
        first.step_m,
        Workers(1),
        station.site_transmits,
        first.subcells,
    ).highest_of_each(measure, len(pieces))
    sampled: Floats = np.empty((len(pieces), 0))
    if len(first.samples):
        sampled = antennas[0].measure_at(measure, first.samples)
    at_edge = maps[:, *first.grid.edge_cells()].max(axis=1)
    outcomes = map(_examine, pieces, antennas, maps, at_edge, sampled)
    return {
        f"{number}_{name}": each
        for number, outcome in enumerate(outcomes)
        for name, each in outcome.items()
    }


def of_station(outcome: Arrays, number: int) -> Arrays:
    """One station's part of what `cover_mast` gives."""
    own = f"{number}_"
    return {name.removeprefix(own): each for name, each in outcome.items() if name.startswith(own)}


def _examine(
    piece: Coverage, levels: SiteLevels, level: Floats, at_edge: float, sampled: Floats
) -> Arrays:
    grid = piece.grid
    always = {
        "level": level,
        "is_narrow": np.asarray(is_narrow(levels)),
        "level_at_radius": np.asarray(max(at_edge, _beam_at_radius(piece, levels))),
    }
    if piece.threshold is None:
        return always
    over = level > np.float64(piece.threshold)
    cells = np.nonzero(over)
    own = shared = shapely.MultiPolygon()
    if is_narrow(levels) or not _surrounded(grid, over):
        limits_db = sorted({piece.threshold - piece.shared_db, piece.threshold})
        shapes = beam_reach(levels, limits_db, grid.radius_m, grid.cell_m)
        shared, own = shapes[0], shapes[-1]
    reach_m = reach_by_azimuth(*grid.offsets_m(*cells), grid.cell_m)
    peaks = [
        (*_peak(levels, each, grid), _if_tilted(piece, levels, each)) for each in piece.watched
    ]
    return always | {
        "narrow": np.frombuffer(grid.from_plane(shared).wkb, np.uint8),
        "reach_m": np.maximum(reach_m, reach_of_shape(own)),
        "area_km2": np.asarray(grid.cell_area_km2(*cells).sum() + _added_km2(grid, over, own)),
        "peaks": np.reshape(peaks, (-1, 4)),
        "samples": sampled,
    }


def _peak(levels: SiteLevels, shape: shapely.Geometry, grid: Grid) -> tuple[float, float, float]:
    worst = worst_point(levels, shape, grid.radius_m)
    if worst is NOWHERE:
        return np.nan, np.nan, np.nan
    longitude, latitude = printable_places(grid.plane, np.asarray(worst.place))
    east_m, north_m = grid.plane.to_metres(longitude, latitude)
    best = np.abs(levels.at(east_m + 1j * north_m) - worst.level_db).round(2).argmin()
    return worst.level_db, float(longitude[best]), float(latitude[best])


def _if_tilted(piece: Coverage, levels: SiteLevels, shape: shapely.Geometry) -> float:
    if not piece.tilt_unknown:
        return np.nan

    def gain_dbi(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """A dish that is tilted to a path's elevation has the gain that it has on the level."""
        return levels.gain_dbi(azimuth_deg, np.zeros_like(elevation_deg))

    return worst_point(replace(levels, gain_dbi=gain_dbi), shape, piece.grid.radius_m).level_db


def _surrounded(grid: Grid, over: Booleans) -> bool:
    """Whether every cell near the site is over the threshold, which leaves nothing to add."""
    row, column = grid.cells_at(grid.plane.longitude, grid.plane.latitude)
    near = [slice(max(each - NEAR_CELLS, 0), each + NEAR_CELLS + 1) for each in (row, column)]
    return bool(over[near[0], near[1]].all())


def _added_km2(grid: Grid, over: Booleans, shape: shapely.Geometry) -> float:
    """The area of a shape in the site's plane that the chosen cells leave out."""
    if shape.is_empty:
        return 0.0
    drawn = repair(grid.from_plane(shape))
    rows, columns = np.nonzero(over)
    west, north = apply(grid.transform, columns, rows)
    east, south = apply(grid.transform, columns + 1, rows + 1)
    left, bottom, right, top = drawn.bounds
    near = (east > left) & (west < right) & (north > bottom) & (south < top)
    cells = shapely.box(west[near], south[near], east[near], north[near])
    shapely.prepare(drawn)
    covered = repair(shapely.coverage_union_all(cells[drawn.intersects(cells)]))
    return float(drawn.difference(covered).area / drawn.area * shape.area / 1e6)


def _beam_at_radius(piece: Coverage, levels: SiteLevels) -> float:
    """The level where each narrow lobe leaves the map, which the cells there may miss."""
    beam = levels.beam
    across = np.linspace(-0.5, 0.5, 9)
    azimuth_deg = np.concatenate(
        [each.azimuth_deg + each.azimuth_width_deg * across for each in (beam, *levels.other_lobes)]
    )
    level, isotropic, elevation_deg = levels.terms_at(places_at(azimuth_deg, piece.grid.radius_m))
    if piece.level_ground:
        # A beam may pass over the calculation radius and come down beyond it, on flatter paths.
        span_deg = np.minimum(elevation_deg, 0), np.maximum(elevation_deg, 0)
        further_dbi = levels.gain_dbi(azimuth_deg, np.clip(beam.elevation_deg, *span_deg))
        level = np.maximum(level, isotropic + further_dbi)
    return float(level.max())
