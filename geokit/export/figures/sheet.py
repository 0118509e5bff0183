"""map.png: the result on one sheet, for a report."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geokit.export.drawing import Drawing
from geokit.export.figures.canvas import GREY, new_figure, to_png, wrap
from geokit.export.figures.colour_bar import add_colour_bar
from geokit.export.figures.frame import choose_frame
from geokit.export.figures.map import POINTS_PER_PIXEL, area_look, draw_map, point_look
from geokit.export.figures.sky import add_sky
from geokit.export.style import scale_for
from geokit.result import Quantity
from geokit.version import __version__

_DPI = 180
# In inches. The key is a column beside the map, or a band under a map of the world.
_WIDTH, _MAP, _LEFT, _FOOT, _GAP = 10.6, 6.9, 0.75, 0.95, 0.35
_WORLD, _BAND, _COLUMN = (9.5, 4.75), 2.1, 2.3
_MOST_KEYS, _MOST_WARNINGS = 16, 8


def draw_sheet(drawing: Drawing) -> bytes:
    result = drawing.result
    sky = next(iter(result.skies.values()), None) if drawing.site and not result.rasters else None
    world, shown = drawing.whole_world and not sky, sky or next(iter(result.rasters.values()), None)
    title, answer = wrap(result.title, 88, 2), wrap(result.answer, 136, 7)
    title_in = 0.27 * (title.count("\n") + 1)
    # The sheet goes into reports alone, so it carries its own warnings.
    warnings = [wrap(f"Warning: {each}", 165) for each in result.warnings[:_MOST_WARNINGS]]
    if more := result.warnings[_MOST_WARNINGS:]:
        warnings.append(f"{len(more)} more are in summary.json.")
    caution = "\n".join(warnings)
    foot = _FOOT + 0.14 * (caution.count("\n") + 1) * bool(caution)
    frame = choose_frame(drawing, _WORLD if world else (_MAP, _MAP), _DPI)
    bottom = foot + _BAND * world
    height = bottom + frame.inches[1] + 0.55 + title_in + 0.18 * (answer.count("\n") + 1)
    with new_figure(_WIDTH, height, fitted=False) as figure:
        inches = {"transform": figure.dpi_scale_trans, "va": "top"}
        figure.text(_LEFT, height - 0.28, title, size=13.5, weight="bold", **inches)
        figure.text(_LEFT, height - 0.36 - title_in, answer, size=9.5, linespacing=1.3, **inches)
        axes = _axes(figure, _LEFT, bottom, *frame.inches)
        if sky:
            add_sky(axes, sky)
        else:
            draw_map(axes, frame)
        if world:
            lefts, top = [_LEFT + 2.45 * column for column in range(4)], bottom - 0.4
            _draw_symbols(figure, drawing, lefts[0], top, _MOST_KEYS - 6)
            _draw_scale(figure, shown, lefts[1] - 0.15, top)
            _draw_settings(figure, drawing, lefts[2:], top, foot - 0.3)
        else:
            left, top = _LEFT + _MAP + _GAP, foot + _MAP
            top = top if sky else _draw_symbols(figure, drawing, left, top, _MOST_KEYS)
            top = _draw_scale(figure, shown, left, top)
            _draw_settings(figure, drawing, [left], top, foot - 0.15)
        figure.text(
            _LEFT, foot - 0.36, caution, size=7.5, color="#8a4b00", linespacing=1.3, **inches
        )
        projection = "Plate carrée" if world else "Azimuthal equidistant"
        notes = result.credits if sky else [*drawing.credits, f"{projection}, WGS 84"]
        notes = [*notes, f"geokit {__version__}"]
        figure.text(_LEFT, 0.52, wrap(" · ".join(notes), 185), size=7, color=GREY, **inches)
        return to_png(figure, _DPI)


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _draw_symbols(figure: Figure, drawing: Drawing, left: float, top: float, most: int) -> float:
    """Returns where the next part of the key may begin, as `_draw_scale` does."""
    handles: list[Artist] = []
    labels = []
    for name, layer in reversed(drawing.layers.items()):
        classes = drawing.symbols[name].classes if layer.visible else []
        if classes and classes[-1].span:  # Spans of numbers do not say what they measure.
            handles.append(Patch(visible=False))
            labels.append(wrap(f"{layer.title}:", 30, 2))
        for symbol in classes:
            if layer.kind == "station":
                handles.append(Line2D([], [], **point_look(symbol, 8)))
            elif layer.kind == "link":
                handles.append(Line2D([], [], color=symbol.edge, linewidth=symbol.width))
            else:
                look = area_look(symbol) | {"linewidth": symbol.width * POINTS_PER_PIXEL}
                handles.append(Patch(**look))
            labels.append(wrap(symbol.label, 30, 3))
    if len(handles) > most:
        handles[most - 1 :] = [Patch(visible=False)]
        labels[most - 1 :] = [f"and {len(labels) - most + 1} more"]
    if not handles:
        return top
    roomy = len(handles) < 7 and not drawing.whole_world
    legend = figure.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(left, top),
        bbox_transform=figure.dpi_scale_trans,
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.7 if roomy else 0.3,
        fontsize=9 if roomy else 7,
    )
    return float(top - legend.get_window_extent().height / figure.dpi - 0.25)


def _draw_scale(figure: Figure, shown: Quantity | None, left: float, top: float) -> float:
    if shown:
        bar = _axes(figure, left, top - 0.5, _COLUMN, 0.16)
        add_colour_bar(bar, shown, scale_for(shown))
        top = bar.get_tightbbox().y0 / figure.dpi - 0.25
    return top


def _draw_settings(
    figure: Figure, drawing: Drawing, lefts: list[float], start: float, bottom: float
) -> None:
    inches = {"transform": figure.dpi_scale_trans, "size": 7.5, "linespacing": 1.25, "va": "top"}
    settings, (left, *spare), top = drawing.result.settings, lefts, start
    for shown, (label, text) in enumerate(settings.items()):
        lines = wrap(text, 42, 4)
        needed = 0.135 * (lines.count("\n") + 2) + 0.07
        if top - needed < bottom and spare:
            left, top = spare.pop(0), start
        if top - needed < bottom:
            more = f"{len(settings) - shown} more inputs are in summary.json."
            figure.text(left, top, more, color=GREY, style="italic", **inches)
            break
        figure.text(left, top, wrap(label, 38, 1), weight="bold", **inches)
        figure.text(left, top - 0.14, lines, color=GREY, **inches)
        top -= needed
