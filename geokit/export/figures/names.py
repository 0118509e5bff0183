"""The names of stations and towns on a map. Boxes are in axes units."""

from collections.abc import Iterator
from itertools import islice

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes

from geokit.arrays import Floats
from geokit.export import style
from geokit.export.figures.canvas import HALO, wrap
from geokit.export.figures.frame import Frame
from geokit.export.symbols import Symbols, worst_first
from geokit.result import Layer

_MOST_NAMES = 30
# So few stations are the map's subject, and are named even over other stations' markers.
# A layer too large to be named in full has only this many names.
_FEW_STATIONS = 12


def marker_points(layer: Layer) -> float:
    count = len(layer.features)
    return 8 if count <= _MOST_NAMES else 6 if layer.value_column and count <= 100 else 4


def draw_names(axes: Axes, frame: Frame, taken: list[shapely.Polygon]) -> None:
    """Stations and then towns. A name is left out if it would cover another, or a station."""
    layers = frame.drawing.layers.items()
    stations = {name: each for name, each in layers if each.visible and each.kind == "station"}
    room = _Room(axes, frame, list(stations.values()), taken)
    labels: list[tuple[str, Floats, float, float, bool]] = []
    for features, among in _in_turn(stations, frame.drawing.symbols):
        few = among <= _FEW_STATIONS
        fitting = room.place(features, 9.5 if few else 8, 7 if few else 6, insist=few)
        most = min(_MOST_NAMES - len(labels), among if among <= _MOST_NAMES else _FEW_STATIONS)
        labels += [(*label, True) for label in islice(fitting, most)]
    towns = room.place(frame.drawing.backdrop.places, 8, 4, insist=False)
    labels += [(*label, False) for label in islice(towns, _MOST_NAMES - len(labels))]
    for text, at, size, offset, station in labels:
        look = {"weight": "bold"} if station else {"color": style.PLACE}
        look |= {"va": "center", "ha": "left" if offset > 0 else "right"}
        axes.annotate(
            text,
            at,
            (offset, 0),
            textcoords="offset points",
            size=size,
            path_effects=HALO,
            zorder=7,
            **look,
        )
        if not station:
            dot = {"markersize": 3.2, "markeredgecolor": "white", "markeredgewidth": 0.5}
            axes.plot(*at, "o", color=style.PLACE, zorder=5, **dot)


def _in_turn(
    stations: dict[str, Layer], symbols: dict[str, Symbols]
) -> list[tuple[gpd.GeoDataFrame, int]]:
    """Lone stations, those that fail, and the rest, each with the size of the crowd it is in."""
    lone, failing, rest = [], [], []
    for name, layer in sorted(stations.items(), key=lambda item: len(item[1].features)):
        if "name" not in layer.features:
            continue
        ranked = layer.features.iloc[worst_first(layer, symbols[name])]
        if len(ranked) == 1:
            lone.append((ranked, 1))
        else:
            count = int(symbols[name].failing.sum())
            failing.append((ranked.iloc[:count], count))
            rest.append((ranked.iloc[count:], len(ranked)))
    return [*lone, *failing, *rest]


class _Room:
    """The part of a map that is still free for names."""

    def __init__(
        self, axes: Axes, frame: Frame, stations: list[Layer], taken: list[shapely.Polygon]
    ) -> None:
        self._frame, self._taken = frame, list(taken)
        self._to_axes = axes.transData + axes.transAxes.inverted()
        self._point = 1 / 72 / np.array(frame.inches)
        markers = []
        for layer in stations:
            at = self._to_axes.transform(self._project(layer.features))
            radius = self._point * marker_points(layer) / 2
            markers.extend(shapely.box(*(at - radius).T, *(at + radius).T))
        self._markers = shapely.STRtree(markers)

    def place(
        self, features: gpd.GeoDataFrame, size: float, gap: float, *, insist: bool
    ) -> Iterator[tuple[str, Floats, float, float]]:
        """Each name that fits: its text, its place, its size and its offset to the right."""
        features, edges = features[features["name"].notna()], shapely.box(0, 0, 1, 1)
        places = self._project(features)
        for name, at, (x, y) in zip(
            features["name"], places, self._to_axes.transform(places), strict=True
        ):
            text = wrap(str(name), 40, 1)
            near, far = self._point[0] * np.array([gap - 1, gap + 0.72 * size * len(text)])
            rise = self._point[1] * 0.75 * size
            free = []
            for side in (1, -1):
                words = shapely.box(x + side * near, y - rise, x + side * far, y + rise)
                box = shapely.box(x - side * near, y - rise, x + side * far, y + rise)
                covered = len(self._markers.query(words))
                if (
                    (insist or not covered)
                    and edges.contains(box)
                    and not shapely.intersects(box, self._taken).any()
                ):
                    free.append((covered, side, box))
            if free:
                _, side, box = min(free, key=lambda each: each[0])
                self._taken.append(box)
                yield text, at, size, side * gap

    def _project(self, features: gpd.GeoDataFrame) -> Floats:
        return np.column_stack(self._frame.project(features.geometry.x, features.geometry.y))
