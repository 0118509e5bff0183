"""One station's map, and its highest level on some lines: a piece of work that needs no files."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.geo.envelope import reach_by_azimuth
from geokit.geo.grid import Grid
from geokit.methods.stations import Aimed
from geokit.propagation.elevations import site_elevation_deg
from geokit.propagation.maps import Sweep
from geokit.propagation.model import Model, RayPaths
from geokit.propagation.places import measure_paths
from geokit.terrain import Terrain
from geokit.workers import Workers
from geokit.workers.finished import Arrays

_GAP_M = 1.0


@dataclass(frozen=True)
class Watch:
    """A shape near the station, in its plane. Its edge is watched, or a line inside that."""

    shape: shapely.Geometry
    inside_m: float = 0.0
    filled: bool = False
    """Whether the cells within it are watched too."""
    edged: bool = True


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The level is `offsets_db` plus the gain less the loss: the highest over `percents`."""

    terrain: Terrain
    grid: Grid
    model: Model
    step_m: float
    antenna: Aimed
    site_height_m: float
    far_height_m: float
    site_transmits: bool
    percents: list[float | None]
    offsets_db: list[float]
    threshold: float
    watches: list[Watch]

    def level(self, paths: RayPaths) -> Floats:
        elevation_deg = site_elevation_deg(paths, self.model.median_radius_km)
        gain_dbi = self.antenna.gain_dbi(paths.profiles.rays.azimuth_deg[paths.ray], elevation_deg)
        levels = [
            offset_db - self.model.ray_loss_db(paths, percent)
            for percent, offset_db in zip(self.percents, self.offsets_db, strict=True)
        ]
        return cast(Floats, gain_dbi + np.max(levels, axis=0))


def cover(piece: Coverage) -> Arrays:
    """`peaks` has a level, a longitude and a latitude for each watch: NaN if it is out of reach."""
    grid, heights_m = piece.grid, (piece.site_height_m, piece.far_height_m)
    sweep = Sweep(
        piece.terrain, grid, piece.model, *heights_m, piece.step_m, Workers(1), piece.site_transmits
    )
    level = sweep.map_of(piece.level)
    over = level > np.float64(piece.threshold)
    peaks = [_peak(piece, watch, level) for watch in piece.watches]
    return {
        "level": level,
        "reach_m": reach_by_azimuth(*grid.offsets_m(*np.nonzero(over)), grid.cell_m),
        "area_km2": np.asarray(grid.cell_area_km2(*np.nonzero(over)).sum()),
        "rim_level": level[grid.rim_cells()].max(),
        "peaks": np.reshape(peaks, (-1, 3)),
    }


def _peak(piece: Coverage, watch: Watch, level: Floats) -> tuple[float, float, float]:
    """Lines have exact paths, to points no further apart than the cells."""
    grid = piece.grid
    shape = watch.shape
    if watch.inside_m:
        # Hairline gaps, as between a file's provinces, are no border to keep back from.
        shape = shape.buffer(_GAP_M, join_style="mitre").buffer(-_GAP_M - watch.inside_m)
    east_m, north_m = shapely.get_coordinates(shape.boundary.segmentize(grid.cell_m)).T
    near = (np.hypot(east_m, north_m) <= grid.radius_m) & watch.edged
    east_m, north_m = east_m[near], north_m[near]
    azimuth_deg, distance_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
    far = azimuth_deg % 360, np.maximum(distance_m, 1), np.full(len(east_m), piece.far_height_m)
    levels = measure_paths(
        piece.level, piece.terrain, *far, piece.step_m, piece.site_height_m, piece.site_transmits
    )
    if watch.filled:
        cells = np.nonzero(np.isfinite(level))
        x, y = grid.offsets_m(*cells)
        shapely.prepare(shape)
        inside = shapely.contains_xy(shape, x, y)
        east_m, north_m = np.r_[east_m, x[inside]], np.r_[north_m, y[inside]]
        levels = np.r_[levels, level[cells][inside]]
    if not len(levels):
        return np.nan, np.nan, np.nan
    best = levels.argmax()
    longitude, latitude = grid.plane.to_degrees(east_m[best], north_m[best])
    return float(levels[best]), float(longitude), float(latitude)
