"""The terrain's horizon at each observatory."""

import numpy as np

from geokit.analysis.horizon import find_horizon
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.methods.m1583.config import HorizonSection, Observatory
from geokit.methods.m1583.system import System
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.assumptions import terrain_setting
from geokit.scenario.terrain import NotYetFetchedError
from geokit.terrain import Terrain
from geokit.workers import Workers

AZIMUTHS_DEG = np.arange(0, 360, 0.5)
_EFFECTIVE_EARTH_RADIUS_KM = 6371 * 4 / 3
# A track is tested at points up to 1° apart, so a narrower gap in the ridges could be missed.
_NEIGHBOURS = range(-2, 3)
_FINEST_STEP_M = 30.0
# Refraction lifts a low satellite by up to 1°, and a ridge's shadow is weak near its edge.
_SHALLOW_DEG = 2.0
_THROUGH_A_DAY_S = np.linspace(0, 86_400, 25)


def read_horizons(
    section: HorizonSection,
    observatories: list[Observatory],
    provenance: Provenance,
    workers: Workers,
) -> list[Floats | None]:
    """Each one's elevations at `AZIMUTHS_DEG`, or None if a check would have to download."""
    with blame("terrain"):
        prepared = section.build(provenance)
    horizons: list[Floats | None] = []
    for at in observatories:
        if not at.height_m:
            raise InputError(
                f"{at.name} needs its height_m with [terrain]. From the ground itself, the horizon "
                "would hide too many satellites."
            )
        try:
            with blame(at.name):
                terrain = prepared.around(at.latitude, at.longitude, section.radius_km, workers)
        except NotYetFetchedError as lacking:
            provenance.settings[f"Terrain at {at.name}"] = str(lacking)
            horizons.append(None)
            continue
        step_m = prepared.step_m or max(round(terrain.resolution_m or 0), _FINEST_STEP_M)
        provenance.settings["Terrain"] = terrain_setting(terrain, step_m)
        provenance.files += terrain.files
        provenance.credits += terrain.credits
        provenance.warnings += terrain.warnings
        horizons.append(_horizon_deg(terrain, at, step_m))
    provenance.assume(
        Notice(
            "m1583-terrain-horizon",
            f"Satellites below the horizon of the terrain within {section.radius_km:g} km are "
            "hidden, with no diffraction, and the telescope does not point below it. The horizon "
            "is the lowest within 1° of azimuth, seen from the top of the dish.",
        )
    )
    return horizons


def check_barely_hidden(
    at: Observatory, horizon_deg: Floats, systems: list[System]
) -> list[Notice]:
    """A satellite that stands just behind the horizon is left out of every observation."""
    warnings = []
    for system in systems:
        seen = system.earth.sight(
            system.satellites.position_km(_THROUGH_A_DAY_S),
            latitude=at.latitude,
            longitude=at.longitude,
            altitude_m=at.altitude_m,
        )
        ground_deg = np.interp(seen.azimuth_deg, AZIMUTHS_DEG, horizon_deg, period=360)
        depth_deg = (ground_deg - seen.elevation_deg).min(axis=0)
        stands_still = np.ptp(seen.elevation_deg, axis=0) < _SHALLOW_DEG
        if (barely := stands_still & (depth_deg >= 0) & (depth_deg < _SHALLOW_DEG)).any():
            warnings.append(
                Notice(
                    "satellite-barely-hidden",
                    f"At {at.name}, a satellite of {system.name} stands only "
                    f"{depth_deg[barely].min():.1f}° below the terrain's horizon. It is left out, "
                    "but refraction and diffraction may bring it to the telescope.",
                    "Run the study with no [terrain], or measure that satellite's level.",
                )
            )
    return warnings


def _horizon_deg(terrain: Terrain, at: Observatory, step_m: float) -> Floats:
    # Terrain data smooths a summit down, so the stated altitude holds where it is the higher.
    centre_m = max(at.height_m, at.altitude_m - terrain.site_ground_m)
    horizon = find_horizon(
        terrain,
        centre_m + at.diameter_m / 2,
        AZIMUTHS_DEG,
        step_m=step_m,
        effective_earth_radius_km=_EFFECTIVE_EARTH_RADIUS_KM,
    )
    # Beyond the radius, at least the sea is in the way.
    top_km = max(terrain.site_ground_m + centre_m + at.diameter_m / 2, 0) / 1000
    sea_deg = -np.degrees(np.sqrt(2 * top_km / _EFFECTIVE_EARTH_RADIUS_KM))
    lowest_deg = np.min([np.roll(horizon.elevation_deg, by) for by in _NEIGHBOURS], axis=0)
    return np.maximum(lowest_deg, sea_deg)
