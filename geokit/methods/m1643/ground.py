"""The observatories, and the map of the ground under a flight."""

import geopandas as gpd
import numpy as np

from geokit.arrays import Floats
from geokit.config.observatory import Observatories
from geokit.geo.world import WorldGrid
from geokit.interference.ground_flux import Source
from geokit.interference.itu import m1643
from geokit.methods.m1643.config import ObservatoriesSection
from geokit.orbits.views import horizon_deg
from geokit.result.provenance import Provenance
from geokit.scenario.unused_columns import warn_of_unused_criteria
from geokit.workers import Progress


def read_observatories(section: ObservatoriesSection, provenance: Provenance) -> gpd.GeoDataFrame:
    """Each has a `name`, and its dish's `altitude_m` above the sea."""
    listed = Observatories(section, provenance)
    warn_of_unused_criteria(listed.frame, provenance, "the mask of Annex 1, Part C")
    return listed.frame[["name", "geometry"]].assign(altitude_m=listed.altitude_m)


def worst_cells(grid: WorldGrid, sources: list[Source], progress: Progress | None) -> Floats:
    """Each cell's highest pfd, and the most by which it is over Part B's mask and Part C's."""
    worst = np.full((3, *grid.shape), np.nan)
    for done, source in enumerate(sources, 1):
        rows, columns = window(grid, source)
        pfd, arrival_deg = source.pfd_at(grid.latitude[rows], grid.longitude[columns])
        levels = (
            pfd,
            pfd - m1643.fixed_limit_dbw_per_m2_mhz(arrival_deg),
            pfd - m1643.astronomy_limit_dbw_per_m2_150khz(arrival_deg),
        )
        cells = np.ix_(np.arange(3), rows, columns)
        worst[cells] = np.fmax(worst[cells], levels)
        if progress:
            progress("Mapping the flight", done, len(sources))
    return worst


def window(grid: WorldGrid, source: Source) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns that hold all that a source sees."""
    at = source.platform
    return grid.window(at.latitude, at.longitude, float(horizon_deg(at.altitude_km)))
