"""The terrain's horizon around a feeder-link earth station."""

from dataclasses import dataclass

import numpy as np

from geokit.analysis.horizon import find_horizon
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.interference.itu.s1340_s1341 import EFFECTIVE_RADIUS_KM
from geokit.methods.feeder_links.config import FeederLinkStudy
from geokit.propagation.places import terrain_step_m
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.assumptions import COARSE_TERRAIN_M, terrain_setting
from geokit.scenario.terrain import NotYetFetchedError
from geokit.terrain.terrain import MissingTerrainError
from geokit.workers import Workers

# Each azimuth takes the highest of these rays, so that a peak between two azimuths counts.
_ASIDE_DEG = np.array([-0.2, -0.1, 0, 0.1, 0.2])
# Steps as long as a coarse pixel would pass over the top of a near hill.
_LONGEST_STEP_M = 200.0


@dataclass(frozen=True, kw_only=True)
class Skyline:
    """The horizon's elevation at each of a study's azimuths, and the ground at the site."""

    elevation_deg: Floats
    ground_m: float


def read_skyline(
    study: FeederLinkStudy, azimuth_deg: Floats, workers: Workers, provenance: Provenance
) -> Skyline | None:
    """None with no [terrain], and in a dry run whose terrain is not yet downloaded."""
    if study.terrain is None:
        return None
    site, radius_km = study.site, study.horizon_radius_km or study.USUAL_HORIZON_KM
    with blame("terrain"):
        prepared = study.terrain.build(provenance)
        try:
            terrain = prepared.around(site.latitude, site.longitude, radius_km, workers)
        except NotYetFetchedError as lacking:
            provenance.settings["Terrain"] = str(lacking)
            return None
        except MissingTerrainError as gap:
            raise InputError(f"{gap} Here the radius is horizon_radius_km.") from gap
        step_m = prepared.step_m or min(terrain_step_m(terrain), _LONGEST_STEP_M)
        horizon = find_horizon(
            terrain,
            site.height_m,
            np.add.outer(azimuth_deg, _ASIDE_DEG).ravel(),
            step_m=step_m,
            effective_earth_radius_km=EFFECTIVE_RADIUS_KM,
        )
    elevation_deg = horizon.elevation_deg.reshape(len(azimuth_deg), -1).max(axis=1)
    provenance.files += terrain.files
    provenance.credits += terrain.credits
    provenance.warnings += terrain.warnings
    provenance.settings |= {
        "Antenna height": f"{site.height_m:g} m, on ground at {terrain.site_ground_m:,.0f} m",
        "Terrain": terrain_setting(terrain, step_m),
        "Horizon": f"up to {elevation_deg.max():.1f}°, within {radius_km:g} km",
    }
    provenance.assume(
        Notice(
            "terrain-horizon",
            f"The horizon is that of the terrain within {terrain.radius_m / 1000:g} km. Each "
            "azimuth has the gain towards it or towards the horizontal, whichever is higher. The "
            f"paths are over a smooth Earth of {EFFECTIVE_RADIUS_KM:g} km, with a loss that is "
            "exceeded 95 % of the time and no shielding by hills. The station's height is taken "
            "above the ground or above the sea, whichever gives the longer distance.",
        )
    )
    if (pixel_m := terrain.coarsest_m or 0) > COARSE_TERRAIN_M:
        provenance.warn(
            Notice(
                "coarse-terrain",
                f"The terrain data is coarse: its {pixel_m:,.0f} m pixels smooth out ridges, so "
                "the true horizon may be higher.",
                "For a licence, use finer terrain data.",
            )
        )
    return Skyline(elevation_deg=elevation_deg, ground_m=terrain.site_ground_m)
