"""Bounds that need no terrain: the least loss that any ground allows, and the highest gain.

They say where exact paths are needless, and what may happen where the terrain's files end.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from geokit.antennas.main_beam import Gain, MainBeam
from geokit.arrays import Floats, Integers
from geokit.propagation.model import Model
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import RayProfiles, Rays, Zone

# Nearer than this, the slope of a path and the ground beside its ends matter, and nothing is said.
NEAREST_M = 5000.0
# The far ground is rounded up to one of these, or else to the highest that there may be.
_FAR_GROUND_M = np.array([-np.inf, 60, 125, 250, 500, 1000, 2000, np.inf])
_DISTANCES, _STEPS = 96, 200
# For what lies between the heights, and between the directions, that are tried.
_GUARD_DB, _GAP_GUARD_DB, _GAIN_GUARD_DB = 2.0, 3.0, 1.0
# A long duct gains more from ground that is not known, by this much for each 100 km.
_DUCT_GUARD_DB = 1.2
# In a deeper shadow, ground that is not known can lower a loss as well as raise it.
_DEEPEST_SHADOW_DB = 45.0
# For a model that `can_gain_from_hills`. On real terrain ITM has been seen to gain 7 dB.
_HILL_GUARD_DB = 20.0
_ELEVATIONS_DEG = np.union1d(np.arange(-20, 21), np.arange(-90, 91, 5))


@dataclass(frozen=True, kw_only=True)
class Ground:
    """What is known of all the ground around a site. There is no sea within `dry_m` of it."""

    lowest_m: float
    highest_m: float
    dry_m: float


class LeastLoss:
    """The model's own loss on the most favourable paths, by distance and by the far ground.

    On them, all the ground between the ends is at its lowest, and is all land or as much sea as
    there can be. The far end stands on a peak, or is as low as the rest. Two kinds of
    higher ground can lower a loss, and are tried too: one sharp ridge in place of the round Earth,
    and a near horizon at each antenna's own height, which couples it into a duct.
    """

    def __init__(
        self,
        model: Model,
        percent: float | None,
        ground: Ground,
        *,
        site_ground_m: float,
        site_height_m: float,
        far_height_m: float,
        longest_m: float,
        latitude: float,
    ) -> None:
        self.distance_m = np.geomspace(NEAREST_M, longest_m, _DISTANCES)
        far_m = np.clip(_FAR_GROUND_M, ground.lowest_m, ground.highest_m)
        end_m, length_m = (
            each.ravel() for each in np.meshgrid(far_m, self.distance_m, indexing="ij")
        )
        count, step_m = len(length_m), length_m / _STEPS
        open_m = np.full((count, _STEPS + 1), ground.lowest_m, float)
        open_m[:, 0], open_m[:, -1] = site_ground_m, end_m
        ridge_m, screened_m = open_m.copy(), open_m.copy()
        screened_m[:, 1], screened_m[:, -2] = site_ground_m + site_height_m, end_m + far_height_m
        ridge_m[:, _STEPS // 2] = _ridge_m(length_m, ground, model.median_radius_km)
        # Each distance stands for all up to the next, so its sea begins that much sooner.
        along_m = np.arange(1, _STEPS + 2) * step_m[:, None] * self.distance_m[1] / NEAREST_M
        wet = np.where(along_m > ground.dry_m, Zone.SEA, Zone.COASTAL).astype(np.uint8)
        dry = np.full_like(wet, Zone.COASTAL)
        zones = [dry, wet] if (wet != dry).any() else [dry]
        last, far = np.full(count, _STEPS), np.full(count, far_height_m, float)
        # Ducts are more common towards the equator.
        rays = Rays(latitude, np.full(count, 180.0 if latitude > 0 else 0.0), step_m, last)
        losses_db = []
        for height_m, zone in product((open_m, ridge_m, screened_m), zones):
            profiles = RayProfiles(rays, height_m, zone, None)
            paths = RayPaths(profiles, np.arange(count), last, site_height_m, far, True)
            losses_db.append(model.ray_loss_db(paths, percent).reshape(len(far_m), -1))
        loss_db = np.minimum.accumulate(np.min(losses_db, axis=0))
        loss_db = np.minimum.accumulate(loss_db[:, ::-1], axis=1)[:, ::-1] - _GUARD_DB
        loss_db -= model.clutter_gain_db  # These paths have no clutter.
        if model.can_gain_from_hills:
            # Low far ground is then no protection, so every class has the highest one's bound.
            floor_db = _floor_db(model, self.distance_m, percent)
            loss_db[:] = np.maximum(loss_db[-1] - _HILL_GUARD_DB, floor_db)
        self._loss_db = np.column_stack([np.full(len(far_m), -np.inf), loss_db])

    def at(self, distance_m: Floats | float, ground_class: Integers | int = -1) -> Floats:
        """At these distances or further. By default the far ground may have any height."""
        return np.asarray(
            self._loss_db[ground_class, np.searchsorted(self.distance_m, distance_m, "right")]
        )

    def reach_m(self, loss_db: Floats) -> Floats:
        """From here on every path has at least this loss. Infinite if the model ends too soon."""
        reach_m = np.append(self.distance_m, np.inf)
        return reach_m[np.searchsorted(self._loss_db[-1, 1:], loss_db)]


def ground_classes(ground_m: Floats) -> Integers:
    """For `LeastLoss.at`. Ground whose height is NaN is in the highest class."""
    return np.minimum(np.searchsorted(_FAR_GROUND_M, ground_m), len(_FAR_GROUND_M) - 1)


def least_loss_over_gaps_db(
    model: Model, paths: RayPaths, percent: float | None, ground: Ground
) -> Floats:
    """For paths that have a ray each, on which some heights are NaN.

    Those are taken at their lowest. The far end is tried as it is, on the highest ground, and with
    a near horizon. For a model that can gain from hills, no such trial is a bound.
    """
    if model.can_gain_from_hills:
        return _floor_db(model, paths.distance_m, percent)
    profiles = paths.profiles
    low_m = np.nan_to_num(profiles.height_m, nan=ground.lowest_m)
    peak_m, screened_m = low_m.copy(), low_m.copy()
    screened_m[paths.ray, paths.end - 1] = (
        low_m[paths.ray, paths.end] + paths.far_height_m[paths.ray]
    )
    peak_m[paths.ray, paths.end] = ground.highest_m
    zone = np.where(profiles.zone == 0, Zone.COASTAL, profiles.zone).astype(np.uint8)
    filled = [replace(profiles, height_m=each, zone=zone) for each in (low_m, peak_m, screened_m)]
    losses_db = [model.ray_loss_db(replace(paths, profiles=each), percent) for each in filled]
    most_db = free_space_loss_db(paths.distance_m, model.frequency_ghz) + _DEEPEST_SHADOW_DB
    guard_db = _GAP_GUARD_DB + _DUCT_GUARD_DB * paths.distance_m / 1e5 * model.has_ducting
    return np.minimum(np.min(losses_db, axis=0) - guard_db, most_db)


def _floor_db(model: Model, distance_m: Floats, percent: float | None) -> Floats:
    """What no ground can take the loss below."""
    return free_space_loss_db(distance_m, model.frequency_ghz) - model.under_free_space_db(percent)


def _ridge_m(length_m: Floats, ground: Ground, earth_radius_km: float) -> Floats:
    """The lowest in the middle of a path that both its ends can see."""
    return np.minimum(ground.lowest_m + length_m**2 / (8000 * earth_radius_km), ground.highest_m)


def highest_gains_dbi(gain_dbi: Gain, beam: MainBeam) -> Floats:
    """At any elevation, within 1.5° of each whole degree clockwise from the main beam."""
    elevation_deg = np.append(_ELEVATIONS_DEG, [beam.elevation_deg, -beam.elevation_deg])
    azimuth_deg, elevation_deg = np.meshgrid(beam.azimuth_deg + np.arange(360), elevation_deg)
    cut_dbi = gain_dbi(azimuth_deg, elevation_deg).max(axis=0)
    beside_dbi = np.max([np.roll(cut_dbi, turn) for turn in range(-2, 3)], axis=0)
    return np.asarray(np.minimum(beside_dbi + _GAIN_GUARD_DB, max(cut_dbi.max(), beam.gain_dbi)))
