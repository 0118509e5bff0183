"""Which part of a result map.png shows."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from geokit.arrays import Floats
from geokit.export.drawing import Drawing
from geokit.geo.plane import WGS84

INSET_SIDE = 0.22
# The corners that the scale bar and the north arrow leave free.
_INSET_CORNERS = ((0.01, 0.99 - INSET_SIDE), (0.99 - INSET_SIDE, 0.01))
# Closing in by less than this gains too little to be worth cropping for.
_LEAST_MAGNIFICATION = 1.6


@dataclass(frozen=True)
class Frame:
    """A map's width and height on paper, and its square. The world is drawn in plain degrees.

    `inset` is the lower left corner, in axes units, of a small map of the whole.
    """

    drawing: Drawing
    inches: tuple[float, float]
    dpi: int
    view_m: tuple[float, float, float]
    inset: tuple[float, float] | None = None

    @property
    def crs(self) -> CRS:
        return CRS(WGS84) if self.drawing.whole_world else self.drawing.plane.crs

    def project(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        if self.drawing.whole_world:
            return np.asarray(longitude, float), np.asarray(latitude, float)
        return self.drawing.plane.to_metres(longitude, latitude)


def choose_frame(drawing: Drawing, inches: tuple[float, float], dpi: int) -> Frame:
    """Paper cannot be panned, so a close view that crops a raster has an inset of the whole.

    The view widens until the inset hides no feature.
    """
    (east, north, half), whole = drawing.view_m, drawing.whole_view_m
    if not drawing.result.rasters or drawing.view_m == whole:
        return Frame(drawing, inches, dpi, drawing.view_m)
    shown = [each.features.geometry.to_numpy() for each in drawing.layers.values() if each.visible]
    shapes = shapely.transform(np.concatenate(shown), drawing.plane.to_metres, interleaved=False)
    while half * _LEAST_MAGNIFICATION < whole[2]:
        for corner in _INSET_CORNERS:
            low = np.array([east, north]) + half * (2 * np.array(corner) - 1)
            if not shapely.intersects(
                shapely.box(*low, *low + 2 * half * INSET_SIDE), shapes
            ).any():
                return Frame(drawing, inches, dpi, (east, north, half), corner)
        half *= 1.05
    return Frame(drawing, inches, dpi, whole)
