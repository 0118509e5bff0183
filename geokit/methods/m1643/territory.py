"""Where the fixed service's mask applies, and the worst point of that under an aircraft."""

from typing import NamedTuple

import numpy as np
import scipy  # Its parts load when first used.
import shapely

from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.ground_flux import Source
from geokit.interference.itu import m1643
from geokit.methods.m1643.config import FixedServiceSection
from geokit.orbits.views import SPHERE, Overhead, horizon_deg
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_countries, load_shape

_EDGE_STEP_DEG = 0.005
# Near the aircraft, the edge's points are no further apart than this share of their range.
_STEP_IN_RANGE = 0.02


class WorstPoint(NamedTuple):
    """The territory's point of least margin. All is NaN if it is beyond line of sight."""

    margin_db: float = np.nan
    latitude: float = np.nan
    longitude: float = np.nan


def fixed_margin_db(pfd: Floats, arrival_deg: Floats) -> Floats:
    return m1643.fixed_limit_dbw_per_m2_mhz(arrival_deg) - pfd


class Territory:
    """The territory of the fixed service. With no `shape`, that is everywhere.

    Attributes:
        parts: The latitude and longitude of a point in each of its polygons.
    """

    def __init__(self, section: FixedServiceSection | None, provenance: Provenance) -> None:
        self.shape, self.parts = None, np.empty((0, 2))
        if section is None:
            provenance.assume(
                Notice(
                    "m1643-fixed-service-everywhere",
                    "The fixed service is taken to be protected everywhere, even at sea.",
                )
            )
            return
        names = section.countries
        self.shape = (
            load_countries(names, provenance) if names else load_shape(section.area, provenance)
        )
        provenance.settings["Fixed service"] = (
            f"In {some(names)}" if names else "In the study's own area"
        )
        shapely.prepare(self.shape)
        polygons = shapely.get_parts(self.shape)
        self.parts = shapely.get_coordinates(shapely.point_on_surface(polygons))[:, ::-1]
        rings = shapely.segmentize(shapely.get_rings(polygons), _EDGE_STEP_DEG)
        self._edge, ring = shapely.get_coordinates(rings, return_index=True)
        self._edge_km = SPHERE.position_km(latitude=self._edge[:, 1], longitude=self._edge[:, 0])
        # Each side runs from one of these points to the next.
        self._starts = np.flatnonzero((np.diff(ring) == 0) & np.diff(self._edge_km, axis=0).any(1))
        self._tree = scipy.spatial.KDTree(self._edge_km[self._starts], balanced_tree=False)

    def holds(self, latitude: Floats, longitude: Floats) -> Booleans:
        if self.shape is None:
            return np.ones(np.broadcast(latitude, longitude).shape, bool)
        return np.asarray(shapely.intersects_xy(self.shape, longitude, latitude))

    def worst_point(self, source: Source) -> WorstPoint:
        """Over its edge and a fan of rays, so that no map's cells decide."""
        at, beam = source.platform, source.beam
        latitude, longitude = self._edge_in_sight(source)
        if not (len(latitude) or self.holds(at.latitude, at.longitude)):
            return WorstPoint()
        worst = _least(fixed_margin_db(*source.pfd_at(latitude, longitude)), latitude, longitude)
        pfd, view = source.footprint(beam.azimuths_deg(), np.subtract(90, beam.depression_deg))
        margin_db = fixed_margin_db(pfd, view.elevation_deg)
        if len(latitude):
            ray, ring = np.nonzero(margin_db < np.nan_to_num(worst.margin_db, nan=np.inf))
        else:  # All that is in sight is in the territory.
            ray, ring = np.unravel_index([margin_db.argmin()], margin_db.shape)
        latitude, longitude = at.ground_at(beam.azimuths_deg()[ray], view.central_deg[ring])
        if not (held := self.holds(latitude, longitude)).any():
            return worst
        return _least(margin_db[ray, ring][held], latitude[held], longitude[held])

    def _edge_in_sight(self, source: Source) -> tuple[Floats, Floats]:
        """Latitudes and longitudes: every corner, and the points between that could be worse."""
        if self.shape is None:
            return np.empty(0), np.empty(0)
        at = source.platform
        below_km = SPHERE.position_km(latitude=at.latitude, longitude=at.longitude)
        sight_km = np.radians(horizon_deg(at.altitude_km) + _EDGE_STEP_DEG) * SPHERE.radius_km
        starts = self._starts[self._tree.query_ball_point(below_km, sight_km)]
        view = Overhead(altitude_km=at.altitude_km).at_nadir(
            np.subtract(90, source.beam.depression_deg)
        )
        rings_km = 2 * SPHERE.radius_km * np.sin(np.radians(view.central_deg) / 2)
        side, share = _points_on_sides(
            self._edge_km[starts] - below_km,
            self._edge_km[starts + 1] - below_km,
            at.altitude_km,
            rings_km[np.isfinite(rings_km)],
        )
        first, second = self._edge[starts[side]], self._edge[starts[side] + 1]
        points = first + share[:, None] * (second - first)
        return points[:, 1], points[:, 0]


def _points_on_sides(
    start_km: Floats, end_km: Floats, altitude_km: float, rings_km: Floats
) -> tuple[Integers, Floats]:
    """Which side each point is on, and how far along. The aircraft is above the origin.

    Besides even steps, there are the nearest points, and the crossings of the rings on which the
    shielding has its corners.
    """
    along_km = end_km - start_km
    length_km = np.linalg.norm(along_km, axis=1)
    foot = -np.einsum("ij,ij->i", start_km, along_km) / length_km**2
    aside_km = np.linalg.norm(start_km + foot[:, None] * along_km, axis=1)
    nearest_km = np.hypot(aside_km, (foot - foot.clip(0, 1)) * length_km)
    steps = np.ceil(length_km / (_STEP_IN_RANGE * np.hypot(nearest_km, altitude_km))).astype(int)
    even = np.repeat(np.arange(len(steps)), steps)
    sides, shares = (
        [even],
        [(np.arange(len(even)) - (np.cumsum(steps) - steps)[even]) / steps[even]],
    )
    with np.errstate(invalid="ignore"):  # Most sides' lines miss most rings.
        halves = [np.sqrt(each**2 - aside_km**2) / length_km for each in rings_km]
    for share in (foot, *(foot + sign * half for half in halves for sign in (-1, 1))):
        sides.append(np.flatnonzero((share > 0) & (share < 1)))
        shares.append(share[sides[-1]])
    return np.concatenate(sides), np.concatenate(shares)


def _least(margin_db: Floats, latitude: Floats, longitude: Floats) -> WorstPoint:
    if np.isnan(margin_db).all():
        return WorstPoint()
    at = np.nanargmin(margin_db)
    return WorstPoint(float(margin_db[at]), float(latitude[at]), float(longitude[at]))
