"""The exact paths from some transmitters to one receiver, as a piece of work."""

from dataclasses import dataclass

from geokit.arrays import Floats
from geokit.propagation.elevations import far_elevation_deg, site_elevation_deg
from geokit.propagation.model import Model
from geokit.propagation.places import measure_paths
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain
from geokit.workers.finished import Arrays


@dataclass(frozen=True)
class Paths:
    """A piece of work: from some transmitters to the receiver at the terrain's site."""

    terrain: Terrain
    model: Model
    percents: list[float | None]
    step_m: float
    receiver_height_m: float
    azimuth_deg: Floats
    distance_m: Floats
    height_m: Floats


def trace_paths(piece: Paths) -> Arrays:
    model = piece.model

    def measure(paths: RayPaths) -> list[Floats]:
        ends = (far_elevation_deg, site_elevation_deg)
        losses_db = [model.ray_loss_db(paths, percent) for percent in piece.percents]
        return [*losses_db, *(at(paths, model.median_radius_km) for at in ends)]

    far = piece.azimuth_deg, piece.distance_m, piece.height_m
    found = measure_paths(
        measure, piece.terrain, *far, piece.step_m, piece.receiver_height_m, False
    )
    return {"loss_db": found[:-2], "elevation_deg": found[-2:]}
