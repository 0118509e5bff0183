"""The names of stations, countries and towns on a map. Boxes are in axes units."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from geokit.arrays import Floats
from geokit.export import style
from geokit.export.figures.canvas import HALO, wrap
from geokit.export.figures.countries import places_for_countries
from geokit.export.figures.frame import Frame
from geokit.export.ranking import FAILING, rank_layer
from geokit.result import Layer

_MOST_NAMES, _MOST_TOWNS = 30, 14
_WIDE_M = 500_000
_STRONG_HALO = [withStroke(linewidth=3.4, foreground="white")]
# So few stations are the map's subject, and are named even over other stations' markers.
# A layer too large to be named in full has only this many names.
_FEW_STATIONS = 12
# Where a name may begin, in points from its place. One that must be shown may move further off.
_BESIDE = [(1, 0), (-1, 0)]
_FURTHER = [(side, rise) for rise in (14, -14, 28, -28, 44, -44, 62, -62) for side in (1, -1)]
# Stations, the size of the crowd that they are in, and the look of their names.
_Group = tuple[gpd.GeoDataFrame, int, dict[str, str]]


@dataclass(frozen=True)
class _Name:
    text: str
    at: Floats
    points: float
    offset: tuple[float, float]


def marker_points(layer: Layer) -> float:
    count = len(layer.features)
    return 8 if count <= _MOST_NAMES else 6 if layer.value_column and count <= 100 else 4


def draw_names(axes: Axes, frame: Frame, taken: list[shapely.Polygon]) -> None:
    """What the verdict rests on comes first. Any other name is left out if it has no room."""
    layers = frame.drawing.layers.items()
    stations = {name: each for name, each in layers if each.visible and each.kind == "station"}
    room = _Room(axes, frame, list(stations.values()), taken)
    deciding, rest = _in_turn(stations)
    named: list[str] = []
    for groups in (deciding, rest):
        for features, among, look in groups:
            few = among <= _FEW_STATIONS
            fitting = room.place(
                features, 9 if few else 8, 8, insist=few, may_move=groups is deciding or few
            )
            most = min(_MOST_NAMES - len(named), among if among <= _MOST_NAMES else _FEW_STATIONS)
            for name in islice(fitting, most):
                _write(axes, name, **look)
                named.append(name.text)
        if groups is deciding:
            _name_countries(axes, frame, room)
    places = frame.drawing.backdrop.places
    towns = room.place(places[~places["name"].isin(named)], 8, 4, insist=False, may_move=False)
    most = 0 if frame.drawing.whole_world else min(_MOST_NAMES - len(named), _MOST_TOWNS)
    for name in islice(towns, most):
        _write(axes, name, color=style.PLACE)
        dot = {"markersize": 3.2, "markeredgecolor": "white", "markeredgewidth": 0.5}
        axes.plot(*name.at, "o", color=style.PLACE, zorder=5, **dot)


def _write(axes: Axes, name: _Name, **look: Any) -> None:
    across, rise = name.offset
    if rise:  # The line is over other markers, so that it is clear which one it ends at.
        leader: dict[str, Any] = {"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 4}
        leader |= {"path_effects": HALO}
        axes.annotate(
            "", name.at, name.offset, textcoords="offset points", arrowprops=leader, zorder=6.8
        )
    axes.annotate(
        name.text,
        name.at,
        name.offset,
        textcoords="offset points",
        size=name.points,
        va="center",
        ha="left" if across > 0 else "right",
        path_effects=_STRONG_HALO if "weight" in look else HALO,
        zorder=7,
        **look,
    )


def _name_countries(axes: Axes, frame: Frame, room: "_Room") -> None:
    points = 5.5 if frame.drawing.whole_world else 7 if frame.view_m[2] > _WIDE_M else 9
    look = {"color": style.BORDER, "style": "italic", "ha": "center", "va": "center"}
    placed = {"transform": axes.transAxes, "path_effects": HALO, "zorder": 6.9}
    for name, places in places_for_countries(axes, frame):
        text = wrap(name.upper(), 16, 3)
        if (at := room.centre(text, points, places)) is not None:
            axes.text(*at, text, size=points, **look, **placed)


def _in_turn(stations: dict[str, Layer]) -> tuple[list[_Group], list[_Group]]:
    """Lone stations, those that fail and worst points; and the rest."""
    lone, failing, worst, rest = [], [], [], []
    bold, alarming = {"weight": "bold"}, {"weight": "bold", "color": style.FAILING_NAME}
    for layer in sorted(stations.values(), key=lambda each: len(each.features)):
        if "name" not in layer.features:
            continue
        ranking = rank_layer(layer)
        count = int(np.sum(ranking.grades == FAILING))
        ranked = layer.features.iloc[ranking.worst_first]
        if layer.is_worst_point:
            worst.append((ranked, len(ranked), bold))
        elif len(ranked) == 1:
            lone.append((ranked, 1, alarming if count else bold))
        else:
            failing.append((ranked.iloc[:count], count, alarming))
            rest.append((ranked.iloc[count:], len(ranked), bold))
    return [*lone, *failing, *worst], rest


class _Room:
    """The part of a map that is still free for names."""

    def __init__(
        self, axes: Axes, frame: Frame, stations: list[Layer], taken: list[shapely.Polygon]
    ) -> None:
        self._frame, self._taken = frame, list(taken)
        self._to_axes = axes.transData + axes.transAxes.inverted()
        self._point = 1 / 72 / np.array(frame.inches)
        self._written: set[tuple[Any, ...]] = set()
        markers = []
        for layer in stations:
            at = self._to_axes.transform(self._project(layer.features))
            radius = self._point * marker_points(layer) / 2
            markers.extend(shapely.box(*(at - radius).T, *(at + radius).T))
        self._markers = shapely.STRtree(markers)

    def place(
        self, features: gpd.GeoDataFrame, points: float, gap: float, *, insist: bool, may_move: bool
    ) -> Iterator[_Name]:
        """Each name that fits. With `insist` it may cover a marker, if it has no better place."""
        features = features[features["name"].notna()]
        places = self._project(features)
        options = np.array(_BESIDE + _FURTHER if may_move else _BESIDE)
        side, rise = options.T
        for name, at, (x, y) in zip(
            features["name"], places, self._to_axes.transform(places), strict=True
        ):
            text = wrap(str(name), 34, 2)
            if (text, *at) in self._written:  # The sectors of one mast.
                continue
            wide, tall = self._size(text, points)
            near = x + side * self._point[0] * (gap - 1)
            middle = y + rise * self._point[1]
            boxes = shapely.box(near, middle - tall / 2, near + side * wide, middle + tall / 2)
            covered = np.bincount(self._markers.query(boxes)[0], minlength=len(boxes))
            free = np.flatnonzero(self._are_free(boxes) & (insist | (covered == 0)))
            if len(free):
                best = free[covered[free].argmin()]
                self._taken += [boxes[best], shapely.Point(x, y).buffer(2 * self._point[0], 1)]
                self._written.add((text, *at))
                yield _Name(text, at, points, (side[best] * gap, rise[best]))

    def centre(self, text: str, points: float, places: Floats) -> Floats | None:
        """The first of some places at which a centred text covers nothing."""
        half = np.array(self._size(text, points)) / 2
        boxes = shapely.box(*(places - half).T, *(places + half).T)
        free = self._are_free(boxes)
        free[self._markers.query(boxes)[0]] = False
        if not free.any():
            return None
        self._taken.append(boxes[free.argmax()])
        return np.asarray(places[free.argmax()])

    def _size(self, text: str, points: float) -> tuple[float, float]:
        lines = text.splitlines() or [""]
        wide = 0.72 * points * max(map(len, lines)) + 1
        return wide * self._point[0], points * (0.3 + 1.2 * len(lines)) * self._point[1]

    def _are_free(self, boxes: Any) -> Any:
        clear = ~shapely.intersects(boxes[:, None], np.array(self._taken, object)).any(axis=1)
        return clear & shapely.contains(shapely.box(0, 0, 1, 1), boxes)

    def _project(self, features: gpd.GeoDataFrame) -> Floats:
        return np.column_stack(self._frame.project(features.geometry.x, features.geometry.y))
