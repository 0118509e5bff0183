"""One terrain, read once, for the paths of many sites near its middle."""

import math

import numpy as np

from geokit.arrays import Floats
from geokit.geo.plane import ELLIPSOID, Plane
from geokit.terrain.coast import LAND
from geokit.terrain.moved import MovedTerrain
from geokit.terrain.profile import Rays, Zone
from geokit.terrain.sampling import Lines
from geokit.terrain.terrain import Terrain

# Terrain this much finer than that at a site sets the step of its paths, wherever it lies.
_MUCH_FINER = 1.5


class NearbyTerrain(MovedTerrain):
    """A terrain as seen from a site some tens of kilometres from its middle. It reads no file.

    Land with no height is an error only at the site itself. On a path it is NaN, in no zone.

    Attributes:
        origin, turn: A place in the first terrain's plane is `(place - origin) * turn` in this one.
    """

    def __init__(self, terrain: Terrain, plane: Plane) -> None:
        super().__init__(terrain, plane)
        middle = terrain.plane
        out_deg, back_deg, apart_m = ELLIPSOID.inv(
            middle.longitude, middle.latitude, plane.longitude, plane.latitude
        )
        # The two planes' norths differ by the convergence of the meridians.
        turn_deg = (back_deg - out_deg) % 360 - 180 if apart_m else 0.0
        out = math.radians(out_deg)
        self.origin = apart_m * complex(math.sin(out), math.cos(out))
        self.turn = complex(np.exp(-1j * math.radians(turn_deg)))
        self.radius_m, self._reach_m = terrain.radius_m - apart_m, terrain._reach_m - apart_m
        self._allows_gaps = False
        foot = self.sample(Rays(plane.latitude, np.zeros(1), np.ones(1), np.array([2])))
        self.site_ground_m, self.site_zone = float(foot.height_m[0, 0]), Zone(int(foot.zone[0, 0]))
        self._allows_gaps = True
        self.resolution_m = self._resolution_here_m()

    def _resolution_here_m(self) -> float | None:
        """As terrain that was read for this site alone has it, so that its paths are the same."""
        here = np.array([[self.plane.longitude]]), np.array([[self.plane.latitude]])
        for mosaic in self._heights:
            if np.isfinite(Lines(*here, 1, np.zeros(1, int)).read([mosaic], smooth=False)).all():
                column, row = (each.item() for each in mosaic.pixels(*here))
                own_m = max(mosaic.pixel_at_m(column, row))
                if self.resolution_m and own_m < _MUCH_FINER * self.resolution_m:
                    return own_m
        return self.resolution_m

    def _in_disc_m(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Floats, Floats]:
        """So near the middle, the two planes differ only by a shift and a turn."""
        places = self.origin + distance_m * np.exp(1j * np.radians(90 - azimuth_deg)) / self.turn
        return places.real, places.imag


def heights_at(terrain: Terrain, longitude: Floats, latitude: Floats) -> Floats:
    """As the files give them, with NaN where they give none. Flat terrain is at 0 m."""
    if not len(longitude):
        return np.empty(0)
    points = Lines(longitude[None], latitude[None], 1, np.array([len(longitude) - 1]))
    return np.asarray(terrain._read_along(points)[0])


def height_range_m(terrain: Terrain) -> tuple[float, float]:
    """The lowest and the highest ground that was read. Sea level is always within it."""
    grids = [each.values for each in terrain._heights]
    lowest = min((np.fmin.reduce(each, axis=None, initial=0) for each in grids), default=0)
    highest = max((np.fmax.reduce(each, axis=None, initial=0) for each in grids), default=0)
    return float(lowest), float(highest)


def dry_radius_m(terrain: Terrain) -> float:
    """No path has the zone of the sea within this distance of the terrain's middle."""
    if terrain._zone_source in ("inland", "coastal"):
        return math.inf
    if terrain._zone_source != "auto":
        return 0.0
    coast, half = terrain.coast, len(terrain.coast.cover) / 2
    rows, columns = np.nonzero(coast.cover != LAND)
    pixels = np.hypot(rows + 0.5 - half, columns + 0.5 - half).min(initial=half)
    return max(float(pixels) - 1, 0) * coast.pixel_m
