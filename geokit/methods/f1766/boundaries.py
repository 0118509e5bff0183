"""The three ways to bound a zone: a loss contour, a circle, or the user's own polygons."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Booleans
from geokit.errors import InputError
from geokit.geo.polygons import circle
from geokit.inputs.features import name_of
from geokit.methods.f1766.tables import BoundaryTable
from geokit.methods.scene import Scene


@dataclass(frozen=True)
class Contour:
    """Equation (3): the zone is wherever the loss is under a level."""

    loss_db: float

    def holds(self, points: pd.DataFrame) -> Booleans:
        return np.asarray(points["loss_db"] < self.loss_db)

    def shape(self, scene: Scene, height_m: float) -> shapely.MultiPolygon:
        return scene.trace(scene.under(height_m, self.loss_db))

    def __str__(self) -> str:
        return f"where the path loss is under {self.loss_db:g} dB"


@dataclass(frozen=True)
class Circle:
    radius_km: float

    def holds(self, points: pd.DataFrame) -> Booleans:
        return np.asarray(points["distance_km"] < self.radius_km)

    def shape(self, scene: Scene, height_m: float) -> shapely.MultiPolygon:
        return circle(scene.grid.plane, self.radius_km * 1000)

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

    def shape(self, scene: Scene, height_m: float) -> shapely.MultiPolygon:
        return self.polygons

    def __str__(self) -> str:
        return "in the zone supplied"


Boundary: TypeAlias = Contour | Circle | Drawn


def read_boundary(table: BoundaryTable | None, scene: Scene) -> Boundary | None:
    """The boundary that a table fixes, if it does."""
    if table is None or not table.fixed:
        return None
    if table.loss_db is not None:
        return Contour(table.loss_db)
    if table.radius_km is not None:
        return Circle(table.radius_km)
    polygons = scene.read_shape(table.source)
    if not polygons.intersects(Circle(scene.study.grid.radius_km).shape(scene, 0)):
        raise InputError(
            f"{name_of(table.source)} has no polygon within grid.radius_km of the site. Check its "
            "CRS, and that latitude and longitude are not swapped."
        )
    return Drawn(polygons)
