"""How far beyond the calculation radius something could still matter.

A low level at the radius proves little: it may be in a shadow, with hills in line of sight beyond.
"""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.geo.envelope import through_corners
from geokit.geo.polygons import repair, to_wgs84
from geokit.propagation.elevations import horizon_m
from geokit.propagation.p525 import free_space_loss_db
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site

# The ground beyond the map is not known, and is taken to be this high above the sea at most.
HIGH_GROUND_M = 3000.0
AZIMUTHS_DEG = np.arange(360.0)
_DISTANCES_KM = np.geomspace(0.001, 2000, 2000)


def clear_reach_km(site: Site, loss_db: ArrayLike) -> Floats:
    """How far away high ground in line of sight could have under some losses. 0 if flat."""
    if not site.scenario.has_relief:
        return np.zeros(np.shape(loss_db))
    model = site.model
    clear_db = free_space_loss_db(1000 * _DISTANCES_KM, model.frequency_ghz)
    clear_db = clear_db + model.sight_gas_db_per_km * _DISTANCES_KM
    antenna_m = max(site.terrain.site_ground_m, 0) + site.height_m
    sight_km = horizon_m([antenna_m, HIGH_GROUND_M], model.median_radius_km).sum() / 1000
    return np.minimum(np.interp(np.asarray(loss_db, float), clear_db, _DISTANCES_KM), sight_km)


def far_elevations_deg(site: Site) -> tuple[float, float]:
    """The least and greatest elevation at which the site may see ground beyond its map."""
    antenna_m = max(site.terrain.site_ground_m, 0) + site.height_m
    radius_m = site.grid.radius_m
    dip = radius_m / (2000 * site.model.median_radius_km)
    lowest, highest = -antenna_m / radius_m - dip, max(HIGH_GROUND_M - antenna_m, 0) / radius_m
    return math.degrees(math.atan(lowest)), math.degrees(math.atan(highest))


def unexamined_band(site: Site, reach_km: Floats) -> shapely.MultiPolygon:
    """From the calculation radius to a reach, or one at each of AZIMUTHS_DEG, on WGS 84."""
    radius_m = np.full(len(AZIMUTHS_DEG), site.grid.radius_m)
    if np.max(reach_km) <= site.grid.radius_m / 1000:
        return shapely.MultiPolygon()
    outer = through_corners(AZIMUTHS_DEG, np.maximum(1000 * reach_km, 0.9 * radius_m))
    band = repair(outer.difference(through_corners(AZIMUTHS_DEG, radius_m)))
    return to_wgs84([band], site.grid.plane.crs, densify=False)[0] if band.area else band


def note_reach(provenance: Provenance, site: Site, loss_db: ArrayLike) -> None:
    """For a study that knows of nothing beyond its map. Its result states the furthest reach."""
    reach_km, radius_km = float(np.max(clear_reach_km(site, loss_db))), site.grid.radius_m / 1000
    if reach_km > radius_km:
        provenance.unexamined_km = max(provenance.unexamined_km, (reach_km, radius_km))
