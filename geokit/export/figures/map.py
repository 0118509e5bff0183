"""The map itself, on the axes of a sheet."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.figures import furniture
from geokit.export.figures.canvas import HALO
from geokit.export.figures.frame import INSET_SIDE, Frame
from geokit.export.figures.names import draw_names, marker_points
from geokit.export.symbols import NOT_ASSESSED, Symbol
from geokit.export.warp import coarsen, warp
from geokit.geo.plane import MEAN_RADIUS_M

POINTS_PER_PIXEL = 0.75
# On a wider map, north in the corner is far from north in the middle. The meridians show both.
_WIDEST_WITH_ARROW_M = 1_500_000


def draw_map(axes: Axes, frame: Frame) -> None:
    drawing = frame.drawing
    _draw_content(axes, frame)
    taken = []
    if drawing.whole_world:  # Its scale differs from place to place.
        furniture.add_world_graticule(axes)
    else:
        furniture.add_graticule(axes, drawing.plane)
        taken = [furniture.add_scale_bar(axes)]
        if frame.view_m[2] < _WIDEST_WITH_ARROW_M:
            taken.append(furniture.add_north_arrow(axes, drawing.plane))
    if frame.inset:
        _draw_inset(axes.inset_axes((*frame.inset, INSET_SIDE, INSET_SIDE), zorder=9), frame)
        taken.append(shapely.box(*frame.inset, *np.add(frame.inset, INSET_SIDE)))
    draw_names(axes, frame, taken)


def _draw_content(axes: Axes, frame: Frame, *, stations: bool = True) -> None:
    east, north, half = frame.view_m
    axes.set(xlim=(east - half, east + half), ylim=(north - half, north + half))
    if frame.drawing.whole_world:
        axes.set(xlim=(-180, 180), ylim=(-90, 90))
    axes.set(autoscale_on=False, facecolor=style.SEA)
    _draw_ground(axes, frame)
    _draw_layers(axes, frame, stations)


def _draw_inset(axes: Axes, frame: Frame) -> None:
    """The whole result, with a square round the part that the map shows."""
    side = INSET_SIDE * frame.inches[0]
    whole = Frame(frame.drawing, (side, side), frame.dpi, frame.drawing.whole_view_m)
    _draw_content(axes, whole, stations=False)
    east, north, half = frame.view_m
    square = Rectangle((east - half, north - half), 2 * half, 2 * half, fill=False, zorder=7)
    axes.add_artist(square).set(edgecolor=style.INK, linewidth=0.9, path_effects=HALO)
    axes.set(xticks=[], yticks=[])
    axes.text(
        0.04, 0.04, "Whole map", size=7, path_effects=HALO, transform=axes.transAxes, zorder=8
    )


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
    if drawing.result.rasters:
        name, raster = next(iter(drawing.result.rasters.items()))
        cell = raster.transform.a * raster.crs.axis_info[0].unit_conversion_factor
        cell_m = cell * (MEAN_RADIUS_M if raster.crs.is_geographic else 1)
        cells_across = 2 * frame.view_m[2] / cell_m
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


def _draw_layers(axes: Axes, frame: Frame, stations: bool) -> None:
    for name, layer in frame.drawing.layers.items():
        symbols = frame.drawing.symbols[name]
        shown = layer.visible and (stations or layer.kind != "station")
        for index, symbol in enumerate(symbols.classes if shown else []):
            shapes = layer.features.geometry[symbols.of_feature == index]
            points = shapes[shapes.geom_type == "Point"]
            _add(axes, frame, shapes[shapes.geom_type != "Point"], zorder=3, **area_look(symbol))
            size, zorder = marker_points(layer), 6.0
            if symbol.failing:
                size, zorder = max(size, 6), 6.5
            elif symbol.name == NOT_ASSESSED:  # It often shares a mast, so it rings the others.
                size, zorder = 1.7 * size, 5.9
            axes.plot(*frame.project(points.x, points.y), zorder=zorder, **point_look(symbol, size))


def area_look(symbol: Symbol) -> dict[str, object]:
    return {
        "facecolor": (symbol.colour, symbol.opacity),
        "edgecolor": symbol.edge,
        "linewidth": symbol.width * POINTS_PER_PIXEL * (1 if symbol.opacity == 0 else 0.55),
        "linestyle": (0, (4, 2.5)) if symbol.dashed else "solid",
        "joinstyle": "round",
    }


def point_look(symbol: Symbol, size: float) -> dict[str, object]:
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
