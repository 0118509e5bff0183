"""A model's loss from any place in the beam, on radials that ignore the map's cells."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geokit.analysis.radials import Radials
from geokit.arrays import Floats, Integers
from geokit.methods.m1316.config import CallStudy
from geokit.propagation.model import Model
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site
from geokit.terrain.profile import RayProfiles, Rays, Zone
from geokit.terrain.terrain import FIXED_ZONES, StudyTerrain, Terrain

_AZIMUTHS_DEG = np.arange(0.5, 360)
# Each place on a radial is this much further out than the last, as a share of its distance.
GROWTH = 0.03


@dataclass(frozen=True, kw_only=True)
class _ExtendedRadials(Radials):
    """Beyond the map the ground is level, and has the radio-climatic zones of `flat`.

    It is at sea level or, if `raised`, its land is as high as the last ground on the map.
    """

    flat: Terrain
    raised: bool

    def _profiles(self, rays: Rays) -> RayProfiles:
        last = int(self.site.grid.radius_m / self.site.path_step_m)
        known = self.site.terrain.sample(replace(rays, last=np.minimum(rays.last, last)))
        whole, count = self.flat.sample(rays), known.height_m.shape[1]
        height_m, zone = whole.height_m.copy(), whole.zone.copy()
        if self.raised:
            height_m[:] = np.where(zone == Zone.SEA, 0, known.height_m[:, -1:])
        height_m[:, :count], zone[:, :count] = known.height_m, known.zone
        clutter_m = known.clutter_m
        if clutter_m is not None:
            clutter_m = np.pad(clutter_m, ((0, 0), (0, height_m.shape[1] - count)))
        return RayProfiles(rays, height_m, zone, clutter_m)


def tabulate(model: Model, paths: RayPaths) -> Floats:
    """A row of losses for each of TIME_PERCENTS, and last the paths' elevation at the telescope."""
    found = model.ray_table(paths, TIME_PERCENTS)
    elevation_deg = np.degrees(found.site_horizon_mrad / 1000)
    return np.vstack([found.loss_db, elevation_deg], dtype=np.float32)


class BeamPaths:
    """`table` is that of `tabulate`, for places out to the edge of the beam or of the map.

    The ground beyond the map is not known. Each call from there takes the lesser loss of two
    level grounds, so that no call is silent because the map is small.
    """

    def __init__(self, study: CallStudy, site: Site) -> None:
        measure = partial(tabulate, site.model)
        map_m, beam_m = site.grid.radius_m, 1000 * study.traffic.beam_radius_km
        layout = site, _AZIMUTHS_DEG, max(map_m, beam_m), GROWTH, True
        if beam_m <= map_m:
            self._radials = Radials(*layout)
            table = self._radials.measure(measure, study.system.height_m)
        else:
            flat = _flat_terrain(study)
            self._radials = _ExtendedRadials(*layout, flat=flat, raised=False)
            table = self._radials.measure(measure, study.system.height_m)
            if site.scenario.has_relief:
                raised = replace(self._radials, raised=True)
                beyond = raised.distance_m > map_m
                losses_db = raised.measure(measure, study.system.height_m)[:-1, :, beyond]
                table[:-1, :, beyond] = np.minimum(table[:-1, :, beyond], losses_db)
        self.table = table.reshape(len(table), -1)

    def columns(self, east_m: Floats, north_m: Floats) -> Integers:
        azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
        radial, place = self._radials.nearest(azimuth_deg, np.hypot(east_m, north_m))
        return radial * len(self._radials.distance_m) + place


def _flat_terrain(study: CallStudy) -> Terrain:
    """A raster of zones need not reach beyond the map, so the coastline gives the zones there."""
    zones = study.terrain.zones if study.propagation.on_terrain else "inland"
    return StudyTerrain(
        "flat",
        latitude=study.site.latitude,
        longitude=study.site.longitude,
        radius_km=study.traffic.beam_radius_km,
        zones=zones if zones in FIXED_ZONES else "auto",
        survey=False,
    )
