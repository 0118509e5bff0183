"""Where a map's countries are named."""

from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.axes import Axes
from scipy.ndimage import distance_transform_edt

from geokit.arrays import Booleans, Floats
from geokit.export.figures.frame import Frame
from geokit.geo.countries import UNNAMED

_ACROSS, _MOST_PLACES = 120, 400
# A country is named if it takes up this share of the map.
_LEAST_SHARE = 0.0015


def places_for_countries(axes: Axes, frame: Frame) -> Iterator[tuple[str, Floats]]:
    """Each country, the largest first, with places for its name in axes units, the best first.

    The best is deep inside its part of the map.
    """
    drawing, along = frame.drawing, np.linspace(0.01, 0.99, _ACROSS)
    lattice = np.reshape(np.meshgrid(along, along), (2, -1)).T
    x, y = (axes.transAxes + axes.transData.inverted()).transform(lattice).T
    degrees = (x, y) if drawing.whole_world else drawing.plane.to_degrees(x, y)
    points = shapely.STRtree(shapely.points(*degrees))
    is_bare = np.ones(len(lattice), bool)
    for layer in drawing.layers.values():
        if layer.kind == "zone" and layer.visible:
            is_bare[points.query(layer.features.geometry.to_numpy(), "contains")[1]] = False
    countries = drawing.backdrop.countries
    country, place = points.query(countries.geometry.to_numpy(), "contains")
    sizes = np.bincount(country, minlength=len(countries))
    sizes[countries["name"].to_numpy() == UNNAMED] = 0
    named = np.count_nonzero(sizes >= _LEAST_SHARE * len(lattice))
    for index in np.argsort(-sizes)[:named]:
        inside = np.zeros(len(lattice), bool)
        inside[place[country == index]] = True
        # Among many countries, a name outside a zone would read as a country outside it.
        depth = _depth(inside) + 3 * _depth(inside & (is_bare if named <= 2 else ~is_bare))
        best = np.argsort(-depth, kind="stable")[: min(sizes[index], _MOST_PLACES)]
        yield countries["name"].iloc[index], lattice[best]


def _depth(inside: Booleans) -> Floats:
    framed = np.pad(inside.reshape(_ACROSS, _ACROSS), 1)
    return np.asarray(distance_transform_edt(framed)[1:-1, 1:-1].ravel())
