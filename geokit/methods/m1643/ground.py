"""What is protected on the ground, and the margin there."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from geokit.arrays import Floats
from geokit.geo.world import WorldGrid
from geokit.interference import m1643
from geokit.interference.ground_flux import Source
from geokit.methods.ledger import Ledger
from geokit.methods.m1643.flight import GREAT_CIRCLES
from geokit.methods.m1643.tables import FixedServiceTable, ObservatoriesTable
from geokit.methods.observatory import Observatories
from geokit.methods.wording import some
from geokit.orbits.views import SPHERE, horizon_deg

_EDGE_STEP_DEG = 0.005


class Territory:
    """Where the fixed service's mask applies. With no `shape`, that is everywhere."""

    def __init__(self, table: FixedServiceTable | None, ledger: Ledger) -> None:
        self.shape = None
        if table is None:
            ledger.assumptions.append("Fixed links are taken to be everywhere, even at sea.")
            return
        names = table.countries
        self.shape = ledger.read_countries(names) if names else ledger.read_shape(table.area)
        ledger.settings["Fixed links"] = f"In {some(names)}" if names else "In the study's own area"
        shapely.prepare(self.shape)
        self._edge = shapely.get_coordinates(shapely.segmentize(self.shape, _EDGE_STEP_DEG))
        x, y = self._edge.T
        self._tree = KDTree(SPHERE.position_km(latitude=y, longitude=x), balanced_tree=False)

    def holds(self, latitude: Floats, longitude: Floats) -> np.ndarray:
        if self.shape is None:
            return np.ones(np.broadcast(latitude, longitude).shape, bool)
        return np.asarray(shapely.intersects_xy(self.shape, longitude, latitude))

    def least_margin_db(self, source: Source) -> float:
        """Over its edge and a fan of rays, so that no map's cells decide. NaN if out of sight."""
        at, beam, least_db = source.platform, source.beam, np.inf
        if self.shape is not None:
            below = SPHERE.position_km(latitude=at.latitude, longitude=at.longitude)
            sight_km = np.radians(horizon_deg(at.altitude_km)) * SPHERE.radius_km
            if near := self._tree.query_ball_point(below, sight_km):
                pfd, arrival_deg = source.pfd_at(*self._edge[near].T[::-1])
                margin_db = m1643.fixed_limit_dbw_per_m2_mhz(arrival_deg) - pfd
                least_db = np.nanmin(margin_db, initial=np.inf)
            elif not shapely.intersects_xy(self.shape, at.longitude, at.latitude):
                return np.nan
        corners_deg = np.subtract(90, beam.depression_deg)
        pfd, view = source.footprint(beam.azimuths_deg(), corners_deg)
        margin_db = m1643.fixed_limit_dbw_per_m2_mhz(view.elevation_deg) - pfd
        if self.shape is not None and near:
            ray, ring = np.nonzero(margin_db < least_db)
            out_m = np.radians(view.central_deg[ring]) * 1000 * SPHERE.radius_km
            start = np.full(len(ray), at.longitude), np.full(len(ray), at.latitude)
            x, y, _ = GREAT_CIRCLES.fwd(*start, beam.azimuths_deg()[ray], out_m)
            margin_db = margin_db[ray, ring][self.holds(y, x)]
        least_db = margin_db.min(initial=least_db)
        return float(least_db) if np.isfinite(least_db) else np.nan


def read_observatories(table: ObservatoriesTable, ledger: Ledger) -> gpd.GeoDataFrame:
    """Each has a `name`, and its dish's `altitude_m` above the sea."""
    listed = Observatories(table, ledger)
    return listed.frame[["name", "geometry"]].assign(altitude_m=listed.altitude_m)


def worst_cells(grid: WorldGrid, sources: list[Source], ledger: Ledger) -> Floats:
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
        if ledger.workers.progress:
            ledger.workers.progress("Mapping the flight", done, len(sources))
    return worst


def window(grid: WorldGrid, source: Source) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns that hold all that a source sees."""
    at = source.platform
    return grid.window(at.latitude, at.longitude, float(horizon_deg(at.altitude_km)))
