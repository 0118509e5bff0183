"""The exact paths between one station and some others, as a piece of work."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from geokit.arrays import Floats
from geokit.propagation.elevations import far_elevation_deg, site_elevation_deg
from geokit.propagation.model import Model
from geokit.propagation.places import measure_paths
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain
from geokit.terrain.profile import Rays
from geokit.terrain.terrain import MissingTerrainError, count_steps
from geokit.workers.finished import Arrays

_OF_EACH_PATH = ("azimuth_deg", "distance_m", "height_m")


@dataclass(frozen=True)
class Paths:
    """A piece of work: between the terrain's site, which usually receives, and some stations."""

    terrain: Terrain
    model: Model
    percents: list[float | None]
    step_m: float
    site_height_m: float
    azimuth_deg: Floats
    distance_m: Floats
    height_m: Floats
    site_transmits: bool = False


def trace_paths(piece: Paths) -> Arrays:
    """The loss at each percentage, and the elevations at the transmitter and at the receiver."""
    model, ends = piece.model, [far_elevation_deg, site_elevation_deg]
    if piece.site_transmits:
        ends.reverse()

    def measure(paths: RayPaths) -> list[Floats]:
        losses_db = [model.ray_loss_db(paths, percent) for percent in piece.percents]
        return [*losses_db, *(at(paths, model.median_radius_km) for at in ends)]

    far = piece.azimuth_deg, piece.distance_m, piece.height_m
    found = measure_paths(
        measure, piece.terrain, *far, piece.step_m, piece.site_height_m, piece.site_transmits
    )
    return {"loss_db": found[:-2], "elevation_deg": found[-2:]}


def trace_covered_paths(piece: Paths) -> Arrays:
    """As `trace_paths`, with NaN for each path that crosses land with no heights."""
    with suppress(MissingTerrainError):
        return trace_paths(piece)
    last = count_steps(piece.distance_m, piece.step_m)
    rays = Rays(piece.terrain.plane.latitude, piece.azimuth_deg, piece.distance_m / last, last)
    covered = ~np.isnan(piece.terrain.ground_m(rays)).any(axis=1)
    found = {
        "loss_db": np.full((len(piece.percents), len(last)), np.nan),
        "elevation_deg": np.full((2, len(last)), np.nan),
    }
    if covered.any():
        far = {key: getattr(piece, key)[covered] for key in _OF_EACH_PATH}
        # Rays are placed by their group, so one that skirts a gap may yet touch it.
        with suppress(MissingTerrainError):
            for key, values in trace_paths(replace(piece, **far)).items():
                found[key][:, covered] = values
    return found
