"""The parts of a sheet's key. Each returns where the next may begin, in inches from the foot."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geokit.export.drawing import Drawing
from geokit.export.figures.canvas import GREY, axes_at, wrap
from geokit.export.figures.colour_bar import add_colour_bar, bar_title
from geokit.export.figures.map import POINTS_PER_PIXEL, area_look, point_look
from geokit.export.style import scale_for
from geokit.export.symbols import Symbol, Symbols
from geokit.result import Layer, Quantity
from geokit.result.phrases import count

COLUMN_IN = 2.3
_MOST_KEYS = 20


def draw_symbols(figure: Figure, drawing: Drawing, left: float, top: float) -> float:
    # What has no heading comes first, lest it seem to be under another layer's.
    groups: list[tuple[str, list[tuple[Artist, str]]]] = [("", [])]
    for name, layer in reversed(drawing.layers.items()):
        if layer.visible:
            symbols = drawing.symbols[name]
            if symbols.heading:
                groups.append((symbols.heading, _keys(layer, symbols)))
            else:
                groups[0][1].extend(_keys(layer, symbols))
    total = sum(len(keys) for _, keys in groups)
    roomy = total + len(groups) < 9 and not drawing.whole_world
    room, size = _MOST_KEYS, 9 if roomy else 7.5
    for heading, keys in groups:
        if not (kept := keys[:room]):
            continue
        room -= len(kept)
        if not room and total > _MOST_KEYS:
            kept.append((Patch(visible=False), f"and {total - _MOST_KEYS} more"))
        columns = 29 if roomy else 35
        legend = figure.legend(
            [handle for handle, _ in kept],
            [wrap(label, columns, 5) for _, label in kept],
            title=wrap(heading, columns + 1, 6),
            title_fontproperties={"weight": "bold", "size": size},
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(left, top),
            bbox_transform=figure.dpi_scale_trans,
            borderaxespad=0,
            borderpad=0,
            handleheight=1.1,
            labelspacing=0.6 if roomy else 0.3,
            fontsize=size,
        )
        top -= legend.get_window_extent().height / figure.dpi + 0.13
    return float(top - 0.1 if total else top)


def _keys(layer: Layer, symbols: Symbols) -> list[tuple[Artist, str]]:
    """Verdicts are counted, since stations on one mast hide each other."""
    counts = np.bincount(symbols.of_feature, minlength=len(symbols.classes))
    counted = layer.class_column is not None and len(layer.features) > 1
    return [
        (_handle(layer, each), f"{each.label} ({number:,})" if counted else each.label)
        for each, number in zip(symbols.classes, counts, strict=True)
        if number
    ]


def _handle(layer: Layer, symbol: Symbol) -> Artist:
    if (layer.features.geom_type == "Point").all():
        return Line2D([], [], **point_look(symbol, 8))
    if layer.kind == "link":
        return Line2D([], [], color=symbol.edge, linewidth=symbol.width)
    return Patch(**area_look(symbol) | {"linewidth": symbol.width * POINTS_PER_PIXEL})


def draw_scale(
    figure: Figure, shown: Quantity | None, left: float, top: float, *, lines: bool
) -> float:
    """`lines` is whether the map has a line at each of the scale's marks."""
    if shown:
        title_in = 0.15 * (bar_title(shown).count("\n") + 1)
        bar = axes_at(figure, left, top - title_in - 0.22, COLUMN_IN, 0.16)
        add_colour_bar(bar, shown, scale_for(shown), lines=lines)
        top = bar.get_tightbbox().y0 / figure.dpi - 0.22
    return top


def draw_settings(
    figure: Figure, settings: dict[str, str], lefts: list[float], start: float, bottom: float
) -> float:
    inches = {"transform": figure.dpi_scale_trans, "size": 7.5, "linespacing": 1.25, "va": "top"}
    (left, *spare), top, lowest = lefts, start, start
    for shown, (label, text) in enumerate(settings.items()):
        lines = wrap(text, 42, 5)
        needed = 0.135 * (lines.count("\n") + 2) + 0.07
        if top - needed < bottom and spare:
            left, top = spare.pop(0), start
        if top - needed < bottom:
            more = f"Not shown: {count(len(settings) - shown, 'more input')}."
            figure.text(left, top, more, color=GREY, style="italic", **inches)
            return min(lowest, top - 0.2)
        figure.text(left, top, wrap(label, 38, 1), weight="bold", **inches)
        figure.text(left, top - 0.14, lines, color=GREY, **inches)
        top -= needed
        lowest = min(lowest, top)
    return lowest
