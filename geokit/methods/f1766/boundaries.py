"""The three ways to bound a zone: a loss contour, a circle, or the user's own polygons."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely
from affine import Affine

from geokit.analysis.zones import edge_share, trace_zone
from geokit.arrays import Booleans
from geokit.errors import InputError, blame
from geokit.geo.grid import apply
from geokit.geo.polygons import circle, to_wgs84, trace_cells
from geokit.inputs.features.shapes import name_of
from geokit.methods.f1766.config import BoundarySection, ZoneStudy
from geokit.scenario.loading import load_shape
from geokit.scenario.site import Site

# A place this near the edge of its cell takes the next cell too, so no rounding leaves it out.
_CLEARANCE_M = 1.0


@dataclass(frozen=True)
class Contour:
    """A zone that is wherever the path loss is under a level: equation (3)."""

    loss_db: float

    def holds(self, points: pd.DataFrame) -> Booleans:
        return np.asarray(points["loss_db"] < self.loss_db)

    def shape(
        self, site: Site, height_m: float, exact: pd.DataFrame | None = None
    ) -> shapely.MultiPolygon:
        """The cells under the level, and those of the `exact` points whose own loss is under it."""
        cells, grid = site.under(height_m, self.loss_db), site.grid
        if exact is None or not (held := self.holds(exact)).any():
            return trace_zone(grid, cells).shape
        # A place at the calculation radius may be in a cell just off the map.
        cells = np.pad(cells, 1)
        east_m, north_m = grid.plane.to_metres(exact["longitude"][held], exact["latitude"][held])
        for right, up in _CLEARANCE_M * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]):
            rows, columns = grid.cells_at(*grid.plane.to_degrees(east_m + right, north_m + up))
            cells[rows + 1, columns + 1] = True
        west, north = apply(grid.transform, -1, -1)
        padded = Affine(grid.transform.a, 0, float(west), 0, grid.transform.e, float(north))
        return to_wgs84([trace_cells(cells, padded)], grid.crs)[0]

    def edge_share(self, site: Site, height_m: float) -> float:
        """How much of the calculation radius lies in the zone."""
        return edge_share(site.grid, site.under(height_m, self.loss_db))

    def __str__(self) -> str:
        return f"where the path loss is under {self.loss_db:g} dB"


@dataclass(frozen=True)
class Circle:
    radius_km: float

    def holds(self, points: pd.DataFrame) -> Booleans:
        return np.asarray(points["distance_km"] < self.radius_km)

    def shape(
        self, site: Site, height_m: float, exact: pd.DataFrame | None = None
    ) -> shapely.MultiPolygon:
        return circle(site.grid.plane, self.radius_km * 1000)

    def __str__(self) -> str:
        return f"within {self.radius_km:g} km"


@dataclass(frozen=True)
class Drawn:
    polygons: shapely.MultiPolygon

    def holds(self, points: pd.DataFrame) -> Booleans:
        shapely.prepare(self.polygons)
        return np.asarray(
            shapely.contains_xy(self.polygons, points["longitude"], points["latitude"])
        )

    def shape(
        self, site: Site, height_m: float, exact: pd.DataFrame | None = None
    ) -> shapely.MultiPolygon:
        return self.polygons

    def __str__(self) -> str:
        return "in the proposed zone"


Boundary: TypeAlias = Contour | Circle | Drawn
# What a search finds where no block need be excluded.
NO_ZONE = Contour(0)


def is_no_zone(boundary: Boundary) -> bool:
    """Whether a search found that none is needed, or the study asks to be judged with none."""
    return boundary in (NO_ZONE, Circle(0))


def is_cut_off(boundary: Boundary, site: Site, height_m: float) -> bool:
    """Circles and polygons are drawn whole, and only a contour ends at the calculation radius."""
    return isinstance(boundary, Contour) and boundary.edge_share(site, height_m) > 0


@dataclass(frozen=True)
class Fixed:
    """The boundaries that a study fixes. One that it does not is None."""

    exclusion: Boundary | None
    restricted: Boundary | None

    def edges(self, site: Site) -> list[shapely.MultiPolygon]:
        """The circles and polygons, whose edges are known before any path is."""
        known = [x for x in (self.exclusion, self.restricted) if isinstance(x, Circle | Drawn)]
        return [shape for each in known if not (shape := each.shape(site, 0)).is_empty]


def read_boundaries(study: ZoneStudy, site: Site) -> Fixed:
    with blame("zone"):
        exclusion = _read_boundary(study.zone, site)
    with blame("restricted_zone"):
        return Fixed(exclusion, _read_boundary(study.restricted_zone, site))


def _read_boundary(section: BoundarySection | None, site: Site) -> Boundary | None:
    """The boundary that a section fixes, if it does."""
    if section is None or not section.fixed:
        return None
    if section.loss_db is not None:
        return Contour(section.loss_db)
    if section.radius_km is not None:
        return Circle(section.radius_km)
    polygons = load_shape(section.source, site.provenance)
    if not polygons.intersects(Circle(site.scenario.cells.radius_km).shape(site, 0)):
        raise InputError(
            f"{name_of(section.source)} has no polygon within grid.radius_km of the site. Check "
            "its CRS, and that latitude and longitude are not swapped."
        )
    return Drawn(polygons)
