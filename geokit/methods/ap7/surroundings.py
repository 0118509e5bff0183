"""What is around an earth station: its horizon, and the zones as far as the terrain is read."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geokit.analysis.distant_zones import as_appendix7, zones_from_coast
from geokit.analysis.horizon import find_horizon
from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame
from geokit.inputs.tables.by_azimuth import gaps_deg
from geokit.interference.itu.appendix7 import zones
from geokit.interference.itu.appendix7.mode1 import LOWEST_HORIZON_DEG, NEAREST_HORIZON_KM
from geokit.methods.ap7.config import HORIZONS, USUAL_HORIZON_KM, Appendix7Study
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.propagation.places import terrain_step_m
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.assumptions import COARSE_TERRAIN_M, terrain_setting
from geokit.scenario.terrain import PreparedTerrain
from geokit.terrain import Terrain
from geokit.terrain.coast import SHORE_M
from geokit.terrain.profile import Rays, Zone
from geokit.terrain.terrain import FIXED_ZONES, MissingTerrainError
from geokit.workers import Workers

_EFFECTIVE_RADIUS_KM = 8500.0
# Appendix 7 asks for the horizon at least this often.
_WIDEST_STEP_DEG = 5
_LONGEST_STEP_M = 200.0
_POINTS_PER_KM = 10


@dataclass(frozen=True, kw_only=True)
class Surroundings:
    """Each array has a value or a row for each azimuth.

    Attributes:
        lowest_deg, highest_deg: The bounds of the horizon, where it is not known.
        near_zones: P.452's zone in each tenth of a kilometre, if terrain was read.
        shore_error_km: How much nearer the water may be than it was found.
    """

    azimuth_deg: Floats
    horizon_deg: Floats
    horizon_km: Floats
    lowest_deg: Floats
    highest_deg: Floats
    source: str
    near_zones: Integers | None = None
    shore_error_km: float = SHORE_M / 1000

    def zoned_rays(self, station: EarthStation, fixed: str) -> tuple[zones.ZonedRays, Floats]:
        """The zones out to the greatest distance, and d_c. `fixed` is "auto" or one zone's name."""
        if fixed == "auto":
            zone = zones_from_coast(station.plane, self.azimuth_deg)
        else:
            zone = np.full((len(self.azimuth_deg), zones.FURTHEST_KM), FIXED_ZONES[fixed], np.uint8)
        coast_km = np.full(len(zone), np.inf)
        if self.near_zones is not None:
            middles = self.near_zones[:, _POINTS_PER_KM // 2 :: _POINTS_PER_KM]
            zone[:, : middles.shape[1]] = middles
            sea = self.near_zones == Zone.SEA
            # The shore lies somewhere after the last point on land.
            before_km = np.maximum(sea.argmax(axis=1) - 1, 0) / _POINTS_PER_KM
            coast_km = np.where(sea.any(axis=1), before_km, np.inf)
        rays = as_appendix7(station.plane, self.azimuth_deg, zone)
        by_kilometre = rays.first_km(zones.COLD_SEA, zones.WARM_SEA)
        return rays, np.where(np.isinf(coast_km), by_kilometre, coast_km)


def read_surroundings(
    station: EarthStation,
    azimuth_deg: Floats,
    survey: pd.DataFrame | None,
    study: Appendix7Study,
    prepared: PreparedTerrain,
    workers: Workers,
    provenance: Provenance,
) -> Surroundings:
    """Raises `NotYetFetchedError` in a dry run whose terrain is not yet downloaded."""
    dish = station.dish
    if not study.reads_heights(dish):
        return _given(station, azimuth_deg, survey, provenance)
    radius_km = study.horizon_radius_km or USUAL_HORIZON_KM
    with blame("terrain"):
        try:
            terrain = prepared.around(station.latitude, station.longitude, radius_km, workers)
            if dish.given(*HORIZONS):
                found = _given(station, azimuth_deg, survey, provenance)
            else:
                step_m = prepared.step_m or min(terrain_step_m(terrain), _LONGEST_STEP_M)
                found = _from_terrain(station, azimuth_deg, terrain, step_m, provenance)
            if prepared.zones == "auto":
                found = _with_near_zones(found, terrain)
        except MissingTerrainError as gap:
            raise InputError(f"{gap} Here the radius is horizon_radius_km.") from gap
    provenance.files += terrain.files
    provenance.credits += terrain.credits
    provenance.warnings += terrain.warnings
    return found


def level_surroundings(azimuth_deg: Floats, elevation_deg: float, source: str) -> Surroundings:
    """With one horizon on all azimuths."""
    horizon_deg = np.full(len(azimuth_deg), float(elevation_deg))
    return Surroundings(
        azimuth_deg=azimuth_deg,
        horizon_deg=horizon_deg,
        horizon_km=np.full(len(azimuth_deg), NEAREST_HORIZON_KM),
        lowest_deg=horizon_deg,
        highest_deg=horizon_deg,
        source=source,
    )


def _given(
    station: EarthStation, azimuth_deg: Floats, survey: pd.DataFrame | None, provenance: Provenance
) -> Surroundings:
    dish = station.dish
    if survey is not None:
        return _surveyed(station, azimuth_deg, survey, provenance)
    if dish.horizon_elevation_deg is None:
        provenance.warn(
            Notice(
                "ap7-horizon-unknown",
                "The horizon is not known, and is taken as level. The cautious contour allows for "
                "a hilltop, whose horizon is lower.",
                "Give terrain, or a survey as earth_station.horizon.",
            )
        )
        level = level_surroundings(azimuth_deg, 0, "not known")
        return replace(level, lowest_deg=level.horizon_deg + LOWEST_HORIZON_DEG)
    if dish.horizon_elevation_deg > 0:
        notice = Notice(
            "ap7-one-horizon",
            f"The horizon is taken at {dish.horizon_elevation_deg:g}° on all azimuths. Wherever it "
            "is lower, the contours are too small.",
            "Give terrain, or a survey as earth_station.horizon.",
        )
        provenance.warn(notice)
    level = level_surroundings(azimuth_deg, dish.horizon_elevation_deg, "set in the study")
    away_km = dish.horizon_distance_km or NEAREST_HORIZON_KM
    return replace(level, horizon_km=np.full(len(azimuth_deg), away_km))


def _surveyed(
    station: EarthStation, azimuth_deg: Floats, survey: pd.DataFrame, provenance: Provenance
) -> Surroundings:
    """Between two rows, the lower and nearer horizon holds: a straight line would add shielding."""
    surveyed_deg = survey["azimuth_deg"].to_numpy()
    before = np.searchsorted(surveyed_deg, azimuth_deg, "right") - 1
    after = np.searchsorted(surveyed_deg, azimuth_deg) % len(surveyed_deg)
    elevations_deg = survey["horizon_elevation_deg"].to_numpy()[[before, after]]
    distances_km = survey["horizon_distance_km"].fillna(NEAREST_HORIZON_KM).to_numpy()
    horizon_deg, gap_deg = elevations_deg.min(axis=0), gaps_deg(surveyed_deg).round(6)
    unseen = (gap_deg[before] > _WIDEST_STEP_DEG) & (surveyed_deg[before] != azimuth_deg)
    if unseen.any():
        notice = Notice(
            "ap7-survey-sparse",
            f"The horizon survey has steps of up to {gap_deg.max():g}°, where Appendix 7 asks for "
            f"{_WIDEST_STEP_DEG}°. The cautious contour counts no shielding within those steps.",
        )
        provenance.warn(station.own(notice))
    source = station.dish.horizon
    return Surroundings(
        azimuth_deg=azimuth_deg,
        horizon_deg=horizon_deg,
        horizon_km=distances_km[[before, after]].min(axis=0),
        lowest_deg=np.where(unseen, np.minimum(horizon_deg, 0), horizon_deg),
        highest_deg=elevations_deg.max(axis=0),
        source=f"from the survey {source.name}" if isinstance(source, Path) else "from a survey",
    )


def _from_terrain(
    station: EarthStation,
    azimuth_deg: Floats,
    terrain: Terrain,
    step_m: float,
    provenance: Provenance,
) -> Surroundings:
    horizon = find_horizon(
        terrain,
        station.height_m,
        azimuth_deg,
        step_m=step_m,
        effective_earth_radius_km=_EFFECTIVE_RADIUS_KM,
    )
    provenance.settings["Terrain"] = terrain_setting(terrain, step_m)
    # A tenth of a degree too much can take 50 km off a distance.
    if terrain.is_surface_model:
        provenance.warn(
            Notice(
                "ap7-horizon-on-surface-model",
                "The terrain data holds trees and buildings, which count as horizon and may "
                "shorten the distances.",
                "Use bare terrain, or give a survey as earth_station.horizon.",
            )
        )
    if (pixel_m := terrain.coarsest_m or 0) > COARSE_TERRAIN_M:
        provenance.warn(
            Notice(
                "coarse-terrain",
                f"The terrain data is coarse: its {pixel_m:,.0f} m pixels can hide a gap in the "
                "horizon, through which the distance would be greater.",
                "Use finer terrain data, or give a survey as earth_station.horizon.",
            )
        )
    return Surroundings(
        azimuth_deg=azimuth_deg,
        horizon_deg=horizon.elevation_deg,
        horizon_km=horizon.distance_m / 1000,
        lowest_deg=horizon.elevation_deg,
        highest_deg=horizon.elevation_deg,
        source=f"from the terrain within {terrain.radius_m / 1000:g} km",
    )


def _with_near_zones(found: Surroundings, terrain: Terrain) -> Surroundings:
    count, last = len(found.azimuth_deg), int(terrain.radius_m / 1000) * _POINTS_PER_KM
    steps_m = np.full(count, 1000 / _POINTS_PER_KM)
    rays = Rays(terrain.plane.latitude, found.azimuth_deg, steps_m, np.full(count, last))
    error_km = (terrain.coarsest_m or SHORE_M) / 1000
    return replace(found, near_zones=terrain.sample(rays).zone, shore_error_km=error_km)
