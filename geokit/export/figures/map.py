"""The map itself, on the axes of a sheet."""

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike
from pyproj import CRS

from geokit.arrays import Floats
from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.drawing import Drawing
from geokit.export.figures import furniture
from geokit.export.figures.canvas import HALO, wrap
from geokit.export.warp import coarsen, warp
from geokit.geo.plane import MEAN_RADIUS_M, WGS84

POINTS_PER_PIXEL = 0.75
_MOST_LABELS = 30
# On a wider map, north in the corner is far from north in the middle. The meridians show both.
_WIDEST_WITH_ARROW_M = 1_500_000


@dataclass(frozen=True)
class Frame:
    """Where a map goes: its width and height on paper. The world is drawn in plain degrees."""

    drawing: Drawing
    inches: tuple[float, float]
    dpi: int

    @property
    def crs(self) -> CRS:
        return CRS(WGS84) if self.drawing.whole_world else self.drawing.plane.crs

    def project(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        if self.drawing.whole_world:
            return np.asarray(longitude, float), np.asarray(latitude, float)
        return self.drawing.plane.to_metres(longitude, latitude)


def draw_map(axes: Axes, frame: Frame) -> None:
    drawing, (east, north, half) = frame.drawing, frame.drawing.view_m
    axes.set(xlim=(east - half, east + half), ylim=(north - half, north + half))
    if drawing.whole_world:
        axes.set(xlim=(-180, 180), ylim=(-90, 90))
    axes.set(autoscale_on=False, facecolor=style.SEA)
    _draw_ground(axes, frame)
    _draw_layers(axes, frame)
    taken = []
    if drawing.whole_world:  # Its scale differs from place to place.
        furniture.add_world_graticule(axes)
    else:
        furniture.add_graticule(axes, drawing.plane)
        taken = [furniture.add_scale_bar(axes)]
        if half < _WIDEST_WITH_ARROW_M:
            taken.append(furniture.add_north_arrow(axes, drawing.plane))
    _draw_names(axes, frame, taken)


def _draw_ground(axes: Axes, frame: Frame) -> None:
    drawing, backdrop, crs = frame.drawing, frame.drawing.backdrop, frame.crs
    across, up = (round(each * frame.dpi) for each in frame.inches)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    view, shape = (west, south, east, north), (up, across)
    fine = 0.5 if drawing.reach_m > 1_500_000 else 1
    placed = {"extent": (west, east, south, north), "interpolation": "nearest", "aspect": "auto"}
    _add(axes, frame, backdrop.land.geometry, facecolor=style.LAND, linewidth=0, zorder=0)
    if backdrop.hillshade is not None:
        shade = warp(backdrop.hillshade, crs, view, shape, smooth=True)
        wet = warp(backdrop.hillshade, crs, view, shape) == 0
        shade = np.where(wet, 0, np.maximum(shade, 1))
        stops = np.array([style.rgb(colour) for colour in SHADE_STOPS.values()])
        channels = [
            np.interp(np.nan_to_num(shade), list(SHADE_STOPS), channel) for channel in stops.T
        ]
        axes.imshow(
            np.dstack([*channels, 255 * ~np.isnan(shade)]).astype(np.uint8), zorder=1, **placed
        )
    for name, raster in list(drawing.result.rasters.items())[:1]:
        cell = raster.transform.a * raster.crs.axis_info[0].unit_conversion_factor
        cell_m = cell * (MEAN_RADIUS_M if raster.crs.is_geographic else 1)
        cells_across = 2 * drawing.view_m[2] / cell_m
        values = warp(coarsen(raster, max(1, round(cells_across / across))), crs, view, shape)
        picture = drawing.scales[name].paint(values)
        picture[..., 3] = picture[..., 3] * style.HEAT_OPACITY
        axes.imshow(picture, zorder=2, **placed)
    _add(
        axes,
        frame,
        backdrop.coast.geometry,
        fill=False,
        edgecolor=style.COAST,
        linewidth=0.7 * fine,
        zorder=4,
    )
    dashes = {"linestyle": (0, (4, 2)), "linewidth": 0.9 * fine}
    _add(
        axes,
        frame,
        backdrop.borders.geometry,
        fill=False,
        edgecolor=style.BORDER,
        zorder=4,
        **dashes,
    )


def _draw_layers(axes: Axes, frame: Frame) -> None:
    for name, layer in frame.drawing.layers.items():
        symbols = frame.drawing.symbols[name]
        for index, symbol in enumerate(symbols.classes if layer.visible else []):
            shapes = layer.features.geometry[symbols.of_feature == index]
            points = shapes[shapes.geom_type == "Point"]
            _add(axes, frame, shapes.drop(points.index), zorder=3, **area_look(symbol))
            few = len(layer.features) <= _MOST_LABELS
            axes.plot(
                *frame.project(points.x, points.y),
                zorder=6,
                **point_look(symbol, 8 if few else 4),
            )


def area_look(symbol: style.Symbol) -> dict[str, object]:
    return {
        "facecolor": (symbol.colour, symbol.opacity),
        "edgecolor": symbol.edge,
        "linewidth": symbol.width * POINTS_PER_PIXEL * (1 if symbol.opacity == 0 else 0.55),
        "linestyle": (0, (4, 2.5)) if symbol.dashed else "solid",
        "joinstyle": "round",
    }


def point_look(symbol: style.Symbol, size: float) -> dict[str, object]:
    colours = {"markerfacecolor": (symbol.colour, symbol.opacity), "markeredgecolor": symbol.edge}
    return {
        "linestyle": "",
        "marker": "o",
        "markersize": size,
        "markeredgewidth": size / 7,
        **colours,
    }


def _add(axes: Axes, frame: Frame, shapes: shapely.Geometry, **look: object) -> None:
    """Polygons or lines on WGS 84, as one patch."""
    parts = shapely.get_parts(
        shapely.orient_polygons(
            shapely.segmentize(np.asarray(shapes), max(0.02, frame.drawing.reach_m / 1e7))
        )
    )
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    points, line = shapely.get_coordinates(lines, return_index=True)
    if len(points):
        metres, starts = (
            np.column_stack(frame.project(*points.T)),
            np.diff(line, prepend=-1) > 0,
        )
        if look.get("fill", True):
            path = Path(metres, np.where(starts, Path.MOVETO, Path.LINETO))
            axes.add_artist(PathPatch(path, **look | {"linewidth": 0, "linestyle": "solid"}))
        # Where a shape was split at the antimeridian, the cut is no edge.
        on_cut = (np.abs(points) == (180, 90)).any(axis=1)
        path = Path(
            metres, np.where(starts | (on_cut & np.roll(on_cut, 1)), Path.MOVETO, Path.LINETO)
        )
        axes.add_artist(PathPatch(path, **look | {"fill": False}))


def _draw_names(axes: Axes, frame: Frame, taken: list[shapely.Polygon]) -> None:
    """Stations and then towns, each where it covers no name before it. Boxes are in axes units."""
    named = [
        (layer.features, True)
        for layer in frame.drawing.layers.values()
        if layer.visible and layer.kind == "station" and "name" in layer.features
    ]
    to_axes, edges = axes.transData + axes.transAxes.inverted(), shapely.box(0, 0, 1, 1)
    shown = 0
    for features, station in (*named, (frame.drawing.backdrop.places, False)):
        size, gap = (9.5, 7) if station else (8, 4)
        metres = np.column_stack(frame.project(features.geometry.x, features.geometry.y))
        for name, place, (x, y) in zip(
            features["name"], metres, to_axes.transform(metres), strict=True
        ):
            text = wrap(str(name), 40, 1)
            width, height = (
                np.array([0.72 * size * len(text) + gap, 1.5 * size]) / 72 / frame.inches
            )
            for side in (1, -1):
                box = shapely.box(
                    x - side * height / 2, y - height / 2, x + side * width, y + height / 2
                )
                if (
                    shown < _MOST_LABELS
                    and edges.contains(box)
                    and not shapely.intersects(box, taken).any()
                ):
                    taken.append(box)
                    shown += 1
                    look = {"weight": "bold"} if station else {"color": style.PLACE}
                    look |= {"va": "center", "ha": "left" if side > 0 else "right"}
                    axes.annotate(
                        text,
                        place,
                        (side * gap, 0),
                        textcoords="offset points",
                        size=size,
                        path_effects=HALO,
                        zorder=7,
                        **look,
                    )
                    if not station:
                        axes.plot(
                            *place,
                            "o",
                            color=style.PLACE,
                            markersize=3.2,
                            markeredgecolor="white",
                            markeredgewidth=0.5,
                            zorder=5,
                        )
                    break
