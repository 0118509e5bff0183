"""Which part of a result map.png shows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS

from geokit.arrays import Floats
from geokit.export.drawing import Drawing
from geokit.geo.plane import WGS84

# Closing in by less than this gains too little to be worth cropping for.
_LEAST_MAGNIFICATION = 1.6


@dataclass(frozen=True)
class Frame:
    """A map's width and height on paper, and its square. The world is drawn in plain degrees."""

    drawing: Drawing
    inches: tuple[float, float]
    dpi: int
    view_m: tuple[float, float, float]
    is_close_up: bool = False

    @property
    def crs(self) -> CRS:
        return CRS(WGS84) if self.drawing.whole_world else self.drawing.plane.crs

    def project(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        if self.drawing.whole_world:
            return np.asarray(longitude, float), np.asarray(latitude, float)
        return self.drawing.plane.to_metres(longitude, latitude)


def choose_frame(drawing: Drawing, inches: tuple[float, float], dpi: int) -> Frame:
    """Paper cannot be panned, so a close view that crops a raster needs an overview beside it."""
    view, whole = drawing.view_m, drawing.whole_view_m
    if not drawing.result.rasters or view == whole:
        return Frame(drawing, inches, dpi, view)
    if view[2] * _LEAST_MAGNIFICATION < whole[2]:
        return Frame(drawing, inches, dpi, view, is_close_up=True)
    return Frame(drawing, inches, dpi, whole)
