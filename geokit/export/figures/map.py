"""The map itself, on the axes of a sheet."""

from typing import Any

import numpy as np
import shapely
from affine import Affine
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from geokit.arrays import Booleans, Floats, Integers
from geokit.export import style
from geokit.export.backdrop import BRIGHTEST, SHADE_STOPS
from geokit.export.figures import furniture
from geokit.export.figures.canvas import HALO
from geokit.export.figures.colour_bar import MOST_MARKS
from geokit.export.figures.frame import Frame
from geokit.export.figures.names import draw_names, marker_points
from geokit.export.figures.picture import Picture
from geokit.export.symbols import Symbol
from geokit.export.warp import coarsen, warp
from geokit.geo.plane import MEAN_RADIUS_M
from geokit.result.station_verdicts import NOT_ASSESSED

POINTS_PER_PIXEL = 0.75
_DOT_PITCH = 7
# Colours for each unit of the hillshade, which smoothing gives values between whole ones.
_SHADE_STEPS = 8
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
    draw_names(axes, frame, taken)


def _draw_content(axes: Axes, frame: Frame, *, stations: bool = True) -> None:
    east, north, half = frame.view_m
    axes.set(xlim=(east - half, east + half), ylim=(north - half, north + half))
    if frame.drawing.whole_world:
        axes.set(xlim=(-180, 180), ylim=(-90, 90))
    axes.set(autoscale_on=False, facecolor=style.SEA)
    _draw_ground(axes, frame)
    _draw_layers(axes, frame, stations)


def draw_overview(axes: Axes, frame: Frame, side: float) -> None:
    """The whole result, with a square around the part that the map shows."""
    whole = Frame(frame.drawing, (side, side), frame.dpi, frame.drawing.whole_view_m)
    _draw_content(axes, whole, stations=False)
    east, north, half = frame.view_m
    square = Rectangle((east - half, north - half), 2 * half, 2 * half, fill=False, zorder=7)
    axes.add_artist(square).set(edgecolor=style.INK, linewidth=0.9, path_effects=HALO)
    axes.set(xticks=[], yticks=[])
    axes.set_title("Whole calculated area", size=7.5, pad=3)


def _draw_ground(axes: Axes, frame: Frame) -> None:
    drawing, backdrop = frame.drawing, frame.drawing.backdrop
    across, up = (round(each * frame.dpi) for each in frame.inches)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    pixels = frame.crs, (west, south, east, north), (up, across)
    _add(axes, frame, backdrop.land.geometry, facecolor=style.LAND, linewidth=0, zorder=0)
    if backdrop.hillshade is None:
        wet = _off_land(frame, *pixels[1:])
    else:
        wet = warp(backdrop.hillshade, *pixels) == 0
        shade = np.where(wet, 0, np.maximum(warp(backdrop.hillshade, *pixels, smooth=True), 1))
        axes.add_artist(Picture(_paint_shade(shade), zorder=1))
    if drawing.result.rasters:
        name, raster = next(iter(drawing.result.rasters.items()))
        cell = raster.transform.a * raster.crs.axis_info[0].unit_conversion_factor
        cell_m = cell * (MEAN_RADIUS_M if raster.crs.is_geographic else 1)
        cells_across = 2 * frame.view_m[2] / cell_m
        values = warp(coarsen(raster, max(1, round(cells_across / across))), *pixels)
        picture = drawing.scales[name].paint(values)
        picture[..., 3] = picture[..., 3] * style.HEAT_OPACITY
        # The sea shows through in dots, which leaves the colours between them true to the key.
        rows, columns = np.ogrid[:up, :across]
        dots = (rows % _DOT_PITCH < 2) & ((columns + rows // _DOT_PITCH * 4) % (_DOT_PITCH + 2) < 4)
        picture[wet & dots] = 0
        axes.add_artist(Picture(picture, zorder=2))
        _draw_marks(axes, values, list(raster.marks.values()), _thickness(frame))
    _draw_edges(axes, frame)


def _paint_shade(shade: Floats) -> Integers:
    """Red, green, blue and opacity as bytes. NaN is clear."""
    shades = np.arange(_SHADE_STEPS * BRIGHTEST + 1) / _SHADE_STEPS
    table = np.zeros((len(shades) + 1, 4), np.uint8)
    for channel, stops in enumerate(zip(*map(style.rgb, SHADE_STOPS.values()), strict=True)):
        table[:-1, channel] = np.interp(shades, list(SHADE_STOPS), stops)
    table[:-1, 3] = 255
    return table[np.nan_to_num(np.rint(_SHADE_STEPS * shade), nan=-1).astype(np.int16)]


def _off_land(frame: Frame, view: tuple[float, ...], shape: tuple[int, int]) -> Booleans:
    """For each pixel."""
    from rasterio.features import geometry_mask

    drawing, (west, south, east, north) = frame.drawing, view
    if drawing.backdrop.land.empty or not drawing.result.rasters:
        return np.ones(shape, bool)
    land = shapely.segmentize(drawing.backdrop.land.geometry.to_numpy(), _step_deg(frame))
    land = shapely.transform(land, frame.project, interleaved=False)
    to_map = Affine((east - west) / shape[1], 0, west, 0, (south - north) / shape[0], north)
    return np.asarray(geometry_mask(land, shape, to_map))


def _step_deg(frame: Frame) -> float:
    """Edges this long stay true when they are projected."""
    return max(0.02, frame.drawing.reach_m / 1e7)


def _thickness(frame: Frame) -> float:
    """Lines are thinner on a wide map, and on a small one."""
    return 0.5 if frame.drawing.reach_m > 1_500_000 or frame.inches[0] < 3 else 1.0


def _draw_marks(axes: Axes, values: Floats, levels: list[float], thickness: float) -> None:
    """The line at each level runs between the cells on its two sides."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    pixel = np.array([(east - west) / values.shape[1], (south - north) / values.shape[0]])
    for level in levels[:MOST_MARKS]:
        over = np.ma.masked_array(values >= level, np.isnan(values)).astype(np.float32)
        chunks: Any = contour_generator(z=over, line_type="ChunkCombinedCode").lines(0.5)
        [points], [codes] = chunks
        if points is not None:
            line = Path((west, north) + (points + 0.5) * pixel, codes)
            look = {"edgecolor": style.CRITERION_LINE, "linewidth": 0.7 * max(thickness, 0.8)}
            axes.add_artist(PathPatch(line, fill=False, zorder=3.1, **look))


def _draw_edges(axes: Axes, frame: Frame) -> None:
    """The coast and the borders. A white casing sets them apart from any colour, and from zones."""
    backdrop, thickness = frame.drawing.backdrop, _thickness(frame)
    casing = [withStroke(linewidth=2.3 * thickness**2, foreground="white", alpha=0.85)]
    look = {"fill": False, "zorder": 4, "linewidth": 0.9 * thickness, "path_effects": casing}
    _add(axes, frame, backdrop.coast.geometry, edgecolor=style.COAST, **look)
    look["linestyle"] = (0, (4, 2))
    _add(axes, frame, backdrop.borders.geometry, edgecolor=style.BORDER, **look)


def _draw_layers(axes: Axes, frame: Frame, stations: bool) -> None:
    for name, layer in frame.drawing.layers.items():
        symbols = frame.drawing.symbols[name]
        shown = layer.visible and (stations or layer.kind != "station")
        for index, symbol in enumerate(symbols.classes if shown else []):
            shapes = layer.features.geometry[symbols.of_feature == index]
            points = shapes[shapes.geom_type == "Point"]
            look = area_look(symbol)
            look["zorder"] = (4.2 if layer.kind == "link" else 3) + 0.05 * symbol.failing
            if layer.kind == "link" and layer.class_column and symbol.width > 3:
                look["zorder"] = 6.55  # A short one would vanish under the markers at its ends.
            if layer.kind == "link" and symbol.failing:
                look["path_effects"] = [withStroke(linewidth=4.2, foreground="white")]
            _add(axes, frame, shapes[shapes.geom_type != "Point"], **look)
            size, zorder = marker_points(layer), 6.0
            if symbol.star:
                size, zorder = 9, 6.6
            elif symbol.failing:
                size, zorder = max(1.3 * size, 7), 6.5
            elif symbol.name == NOT_ASSESSED:  # It often shares a mast, so it rings the others.
                size, zorder = 1.45 * size, 5.9
            axes.plot(*frame.project(points.x, points.y), zorder=zorder, **point_look(symbol, size))


def area_look(symbol: Symbol) -> dict[str, object]:
    is_filled = symbol.opacity > 0 and not symbol.hatched
    return {
        "facecolor": (symbol.colour, 0 if symbol.hatched else symbol.opacity),
        "hatch": "////" if symbol.hatched else None,
        "edgecolor": symbol.edge,
        "linewidth": symbol.width * POINTS_PER_PIXEL * (0.55 if is_filled else 1),
        "linestyle": (0, (4, 2.5)) if symbol.dashed else "solid",
        "joinstyle": "round",
    }


def point_look(symbol: Symbol, size: float) -> dict[str, object]:
    colours = {"markerfacecolor": (symbol.colour, symbol.opacity), "markeredgecolor": symbol.edge}
    return {
        "linestyle": "",
        "marker": "*" if symbol.star else "o",
        "markersize": 1.7 * size if symbol.star else size,
        "markeredgewidth": size / (11 if symbol.star else 7),
        "path_effects": [withStroke(linewidth=3, foreground="white")] if symbol.failing else [],
        **colours,
    }


def _add(axes: Axes, frame: Frame, shapes: shapely.Geometry, **look: object) -> None:
    """Polygons or lines on WGS 84, as one patch."""
    parts = shapely.get_parts(
        shapely.orient_polygons(shapely.segmentize(np.asarray(shapes), _step_deg(frame)))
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
        axes.add_artist(PathPatch(path, **look | {"fill": False, "hatch": None}))
