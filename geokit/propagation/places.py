"""Path loss between a site and a list of places, each on an exact path of its own."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.plane import name_position
from geokit.propagation.checks import within
from geokit.propagation.model import Model
from geokit.propagation.p525 import P525
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Rays
from geokit.terrain.terrain import LONGEST_STEP_M, Terrain, count_steps
from geokit.workers import Workers

# No model holds nearer than this.
SHORTEST_PATH_M = 1.0
_PIECE_POINTS = 200_000
# So few points cost less than a further call of the model.
_FEW_POINTS = 30_000


def terrain_step_m(terrain: Terrain) -> float:
    """The terrain's resolution, but 30 m at least."""
    return float(min(max(round(terrain.resolution_m or 100), 30), LONGEST_STEP_M))


def loss_to_places(
    terrain: Terrain,
    model: Model,
    *,
    latitude: ArrayLike,
    longitude: ArrayLike,
    site_height_m: float,
    far_height_m: ArrayLike,
    time_percent: float | None = None,
    site_transmits: bool = False,
    step_m: float | None = None,
    threads: int | None = None,
) -> Floats:
    """The basic transmission loss in dB between the terrain's site and each of many places.

    The places' coordinates and antenna heights broadcast. Each path is that of `Terrain.profile`.
    """
    step_m = terrain_step_m(terrain) if step_m is None else step_m
    require_range("step_m", step_m, 1, LONGEST_STEP_M)
    if site_transmits:
        model.check(site_height_m, far_height_m, time_percent)
    else:
        model.check(far_height_m, site_height_m, time_percent)
    places = np.broadcast_arrays(
        within("latitude", latitude, -90, 90),
        within("longitude", longitude, -180, 180),
        np.asarray(far_height_m, float),
    )
    north, east, height_m = (each.ravel() for each in places)
    if not len(north):
        return np.empty(places[0].shape)
    azimuth_deg, distance_m = terrain.plane.sight(east, north)
    if (unfit := (distance_m < SHORTEST_PATH_M) | (distance_m > 1000 * model.longest_km)).any():
        first = unfit.argmax()
        raise InputError(
            f"{name_position(north[first], east[first])} is {distance_m[first] / 1000:,.3f} km "
            f"from the site. A path must be from 1 m to {model.longest_km:,.0f} km long."
        )
    if type(model) is P525:
        return model.loss_db(distance_m, height_m - site_height_m).reshape(places[0].shape)

    loss_db = measure_paths(
        lambda paths: model.ray_loss_db(paths, time_percent),
        terrain,
        azimuth_deg,
        distance_m,
        height_m,
        step_m,
        site_height_m,
        site_transmits,
        threads,
    )
    return loss_db.reshape(places[0].shape)


def measure_paths(
    measure: Callable[[RayPaths], ArrayLike],
    terrain: Terrain,
    azimuth_deg: Floats,
    distance_m: Floats,
    far_height_m: Floats,
    step_m: float,
    site_height_m: float,
    site_transmits: bool,
    threads: int | None = 1,
    *,
    fewer_calls: bool = False,
) -> Floats:
    """What `measure` finds on the exact path to each place. The places are the last axis.

    With `fewer_calls`, a few paths of any lengths go together. The points of a short one are then
    placed only to a metre, as those of a long one are.
    """

    def measure_group(group: Integers) -> ArrayLike:
        far = azimuth_deg[group], distance_m[group], far_height_m[group]
        return measure(paths_to(terrain, *far, step_m, site_height_m, site_transmits))

    if not (groups := _group_paths(azimuth_deg, distance_m, step_m, fewer_calls)):
        return np.empty(0)
    found = np.concatenate(list(Workers(threads).map(measure_group, groups)), axis=-1, dtype=float)
    return found[..., np.argsort(np.concatenate(groups))]


def _group_paths(
    azimuth_deg: Floats, distance_m: Floats, step_m: float, fewer_calls: bool
) -> list[Integers]:
    """A group's rays are held in one rectangle, so they are of much the same length.

    They go round the compass, so that each finds the last one's terrain in the processor's cache.
    """
    steps = count_steps(distance_m, step_m)
    length_class = np.log2(steps).astype(int)
    order = np.lexsort((azimuth_deg, length_class))
    if fewer_calls and len(steps) and len(steps) * steps.max() <= _FEW_POINTS:
        return [order]
    share = np.cumsum(steps[order]) // _PIECE_POINTS + length_class[order]
    return np.split(order, np.flatnonzero(np.diff(share)) + 1) if len(order) else []


def paths_to(
    terrain: Terrain,
    azimuth_deg: Floats,
    distance_m: Floats,
    far_height_m: Floats,
    step_m: float,
    site_height_m: float,
    site_transmits: bool,
) -> RayPaths:
    """A ray of its own to each of a group of places."""
    last = count_steps(distance_m, step_m)
    profiles = terrain.sample(Rays(terrain.plane.latitude, azimuth_deg, distance_m / last, last))
    return RayPaths(
        profiles, np.arange(len(last)), last, site_height_m, far_height_m, site_transmits
    )
