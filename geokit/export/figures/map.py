"""map.png: the result on one sheet, for a report."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.drawing import Drawing
from geokit.export.figures import furniture
from geokit.export.figures.canvas import GREY, HALO, new_figure, to_png, wrap
from geokit.export.figures.colour_bar import add_colour_bar
from geokit.export.warp import coarsen, warp
from geokit.version import __version__

_DPI = 180
# The sheet, in inches.
_WIDTH, _MAP, _LEFT, _FOOT, _GAP = 10.6, 6.9, 0.75, 0.95, 0.35
_PIXELS = round(_MAP * _DPI)
_POINTS_PER_PIXEL = 0.75
_MOST_LABELS, _MOST_KEYS, _MOST_WARNINGS = 30, 16, 8


def draw_map(drawing: Drawing) -> bytes:
    result = drawing.result
    title, answer = wrap(result.title, 88, 2), wrap(result.answer, 136)
    title_in = 0.27 * (title.count("\n") + 1)
    # The sheet goes into reports alone, so it carries its own warnings.
    warnings = [wrap(f"Warning: {each}", 165) for each in result.warnings[:_MOST_WARNINGS]]
    if more := result.warnings[_MOST_WARNINGS:]:
        warnings.append(f"{len(more)} more are in summary.json.")
    caution = "\n".join(warnings)
    foot = _FOOT + 0.14 * (caution.count("\n") + 1) * bool(caution)
    height = foot + _MAP + 0.55 + title_in + 0.18 * (answer.count("\n") + 1)
    with new_figure(_WIDTH, height, fitted=False) as figure:
        inches = {"transform": figure.dpi_scale_trans}
        figure.text(_LEFT, height - 0.28, title, size=13.5, weight="bold", va="top", **inches)
        figure.text(
            _LEFT, height - 0.36 - title_in, answer, size=9.5, va="top", linespacing=1.3, **inches
        )
        axes = _axes(figure, _LEFT, foot, _MAP, _MAP)
        east, north, half = drawing.view_m
        axes.set(
            xlim=(east - half, east + half), ylim=(north - half, north + half), facecolor=style.SEA
        )
        axes.set_autoscale_on(False)
        _draw_ground(axes, drawing)
        _draw_layers(axes, drawing)
        furniture.add_graticule(axes, drawing.plane)
        taken = [furniture.add_scale_bar(axes), furniture.add_north_arrow(axes, drawing.plane)]
        _draw_names(axes, drawing, taken)
        _draw_key(figure, drawing, foot)
        figure.text(
            _LEFT,
            foot - 0.36,
            caution,
            size=7.5,
            color="#8a4b00",
            va="top",
            linespacing=1.3,
            **inches,
        )
        notes = [*drawing.credits, "Azimuthal equidistant, WGS 84", f"geokit {__version__}"]
        figure.text(
            _LEFT, 0.52, wrap(" · ".join(notes), 185), size=7, color=GREY, va="top", **inches
        )
        return to_png(figure, _DPI)


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _draw_ground(axes: Axes, drawing: Drawing) -> None:
    backdrop, crs = drawing.backdrop, drawing.plane.crs
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    view, shape = (west, south, east, north), (_PIXELS, _PIXELS)
    placed = {"extent": (west, east, south, north), "interpolation": "nearest", "aspect": "auto"}
    _add(axes, drawing, backdrop.land.geometry, facecolor=style.LAND, linewidth=0, zorder=0)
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
        cells_across = max(raster.values.shape) * (east - west) / (2 * drawing.reach_m)
        values = warp(coarsen(raster, max(1, round(cells_across / _PIXELS))), crs, view, shape)
        picture = drawing.scales[name].paint(values)
        picture[..., 3] = picture[..., 3] * style.HEAT_OPACITY
        axes.imshow(picture, zorder=2, **placed)
    _add(
        axes,
        drawing,
        backdrop.coast.geometry,
        fill=False,
        edgecolor=style.COAST,
        linewidth=0.7,
        zorder=4,
    )
    dashes = {"linestyle": (0, (4, 2)), "linewidth": 0.9}
    _add(
        axes,
        drawing,
        backdrop.borders.geometry,
        fill=False,
        edgecolor=style.BORDER,
        zorder=4,
        **dashes,
    )


def _draw_layers(axes: Axes, drawing: Drawing) -> None:
    for name, layer in drawing.layers.items():
        symbols = drawing.symbols[name]
        for index, symbol in enumerate(symbols.classes if layer.visible else []):
            shapes = layer.features.geometry[symbols.of_feature == index]
            points = shapes[shapes.geom_type == "Point"]
            _add(axes, drawing, shapes.drop(points.index), zorder=3, **_area_look(symbol))
            few = len(layer.features) <= _MOST_LABELS
            axes.plot(
                *drawing.plane.to_metres(points.x, points.y),
                zorder=6,
                **_point_look(symbol, 8 if few else 4),
            )


def _area_look(symbol: style.Symbol) -> dict[str, object]:
    return {
        "facecolor": (symbol.colour, symbol.opacity),
        "edgecolor": symbol.edge,
        "linewidth": symbol.width * _POINTS_PER_PIXEL * (1 if symbol.opacity == 0 else 0.55),
        "linestyle": (0, (4, 2.5)) if symbol.dashed else "solid",
        "joinstyle": "round",
    }


def _point_look(symbol: style.Symbol, size: float) -> dict[str, object]:
    colours = {"markerfacecolor": (symbol.colour, symbol.opacity), "markeredgecolor": symbol.edge}
    return {
        "linestyle": "",
        "marker": "o",
        "markersize": size,
        "markeredgewidth": size / 7,
        **colours,
    }


def _add(axes: Axes, drawing: Drawing, shapes: shapely.Geometry, **look: object) -> None:
    """Polygons or lines on WGS 84, as one patch."""
    parts = shapely.get_parts(shapely.orient_polygons(shapely.segmentize(np.asarray(shapes), 0.02)))
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    points, line = shapely.get_coordinates(lines, return_index=True)
    if len(points):
        metres, starts = (
            np.column_stack(drawing.plane.to_metres(*points.T)),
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


def _draw_names(axes: Axes, drawing: Drawing, taken: list[shapely.Polygon]) -> None:
    """Stations and then towns, each where it covers no name before it. Boxes are in axes units."""
    named = [
        (layer.features, True)
        for layer in drawing.layers.values()
        if layer.visible and layer.kind == "station" and "name" in layer.features
    ]
    to_axes, frame = axes.transData + axes.transAxes.inverted(), shapely.box(0, 0, 1, 1)
    shown = 0
    for features, station in (*named, (drawing.backdrop.places, False)):
        size, gap = (9.5, 7) if station else (8, 4)
        metres = np.column_stack(drawing.plane.to_metres(features.geometry.x, features.geometry.y))
        for name, place, (x, y) in zip(
            features["name"], metres, to_axes.transform(metres), strict=True
        ):
            text = wrap(str(name), 40, 1)
            width, height = np.array([0.72 * size * len(text) + gap, 1.5 * size]) / 72 / _MAP
            for side in (1, -1):
                box = shapely.box(
                    x - side * height / 2, y - height / 2, x + side * width, y + height / 2
                )
                if (
                    shown < _MOST_LABELS
                    and frame.contains(box)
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


def _draw_key(figure: Figure, drawing: Drawing, foot: float) -> None:
    """The column beside the map: symbols, the colour bar and the key inputs."""
    result, left = drawing.result, _LEFT + _MAP + _GAP
    handles, labels = [], []
    for name, layer in reversed(drawing.layers.items()):
        classes = drawing.symbols[name].classes if layer.visible else []
        if classes and classes[-1].span:  # Spans of numbers do not say what they measure.
            handles.append(Patch(visible=False))
            labels.append(wrap(f"{layer.title}:", 30, 2))
        for symbol in classes:
            if layer.kind == "station":
                handles.append(Line2D([], [], **_point_look(symbol, 8)))
            elif layer.kind == "link":
                handles.append(Line2D([], [], color=symbol.edge))
            else:
                handles.append(
                    Patch(**_area_look(symbol) | {"linewidth": symbol.width * _POINTS_PER_PIXEL})
                )
            labels.append(wrap(symbol.label, 30, 3))
    if len(handles) > _MOST_KEYS:
        handles[_MOST_KEYS - 1 :] = [Patch(visible=False)]
        labels[_MOST_KEYS - 1 :] = [f"and {len(labels) - _MOST_KEYS + 1} more"]
    top = foot + _MAP
    if handles:
        legend = figure.legend(
            handles,
            labels,
            loc="upper left",
            bbox_to_anchor=(left, top),
            bbox_transform=figure.dpi_scale_trans,
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.7 if len(handles) < 7 else 0.3,
            fontsize=9 if len(handles) < 7 else 7,
        )
        top -= legend.get_window_extent().height / figure.dpi + 0.25
    for name, raster in list(result.rasters.items())[:1]:
        bar = _axes(figure, left, top - 0.5, _WIDTH - left - 0.3, 0.16)
        add_colour_bar(bar, raster, drawing.scales[name])
        top = bar.get_tightbbox().y0 / figure.dpi - 0.25
    inches = {"transform": figure.dpi_scale_trans, "size": 7.5, "linespacing": 1.25}
    for shown, (label, text) in enumerate(result.settings.items()):
        lines = wrap(text, 42, 4)
        needed = 0.135 * (lines.count("\n") + 2) + 0.07
        if top - needed < foot - 0.15:
            more = f"{len(result.settings) - shown} more inputs are in summary.json."
            figure.text(left, top, more, color=GREY, style="italic", va="top", **inches)
            break
        figure.text(left, top, wrap(label, 38, 1), weight="bold", va="top", **inches)
        figure.text(left, top - 0.14, lines, color=GREY, va="top", **inches)
        top -= needed
