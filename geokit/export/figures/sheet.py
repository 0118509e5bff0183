"""map.png: the result on one sheet, for a report."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geokit.export.drawing import Drawing
from geokit.export.figures.canvas import GREY, new_figure, to_png, wrap
from geokit.export.figures.colour_bar import add_colour_bar, bar_title
from geokit.export.figures.frame import choose_frame
from geokit.export.figures.map import POINTS_PER_PIXEL, area_look, draw_map, point_look
from geokit.export.figures.sky import add_sky
from geokit.export.style import scale_for
from geokit.export.symbols import Symbol
from geokit.result import Layer, Quantity, Sky

_DPI = 180
# In inches. The key is a column beside the map, or a band under a map of the world.
_WIDTH, _MAP, _LEFT, _FOOT, _GAP = 10.6, 6.9, 0.75, 0.95, 0.35
_WORLD, _LEAST_BAND, _COLUMN = (9.5, 4.75), 1.6, 2.3
_MOST_KEYS, _MOST_WARNINGS = 16, 8


def sky_in_place_of_map(drawing: Drawing) -> Sky | None:
    if drawing.site is None or drawing.result.rasters:
        return None
    return next(iter(drawing.result.skies.values()), None)


def draw_sheet(drawing: Drawing) -> bytes:
    result = drawing.result
    sky = sky_in_place_of_map(drawing)
    world, shown = drawing.whole_world and not sky, sky or next(iter(result.rasters.values()), None)
    title, answer = wrap(result.title, 88, 2), wrap(result.answer, 136, 7)
    title_in = 0.27 * (title.count("\n") + 1)
    # The sheet goes into reports alone, so it carries its own warnings.
    warnings = [wrap(f"Warning: {each}", 165) for each in result.warnings[:_MOST_WARNINGS]]
    if len(result.warnings) > _MOST_WARNINGS:
        warnings.append(f"{len(result.warnings) - _MOST_WARNINGS} more are in summary.json.")
    caution = "\n".join(warnings)
    projection = "Plate carrée" if world else "Azimuthal equidistant"
    notes = result.credits if sky else [*drawing.credits, f"{projection}, WGS 84"]
    # A licence's notice must not be cut short, so the sheet grows beyond three lines of them.
    credits = wrap(" · ".join([*notes, f"geokit {result.version}"]), 180, 20)
    extra_in = 0.12 * max(credits.count("\n") - 2, 0)
    foot = _FOOT + extra_in + 0.14 * len(caution.splitlines())
    frame = choose_frame(drawing, _WORLD if world else (_MAP, _MAP), _DPI)
    bottom = foot + (_band_inches(drawing, shown) + 0.1 if world else 0)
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
            _draw_band(figure, drawing, shown, bottom - 0.4)
        else:
            left, top = _LEFT + _MAP + _GAP, foot + _MAP
            top = top if sky else _draw_symbols(figure, drawing, left, top)
            top = _draw_scale(figure, shown, left, top)
            _draw_settings(figure, drawing, [left], top, foot - 0.15)
        figure.text(
            _LEFT, foot - 0.36, caution, size=7.5, color="#8a4b00", linespacing=1.3, **inches
        )
        figure.text(_LEFT, 0.52 + extra_in, credits, size=7, color=GREY, **inches)
        return to_png(figure, _DPI)


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _draw_band(figure: Figure, drawing: Drawing, shown: Quantity | None, top: float) -> float:
    """The key under a map of the world. Returns where it ends."""
    lefts = [_LEFT + 2.45 * column for column in range(4)]
    ends = [_draw_symbols(figure, drawing, lefts[0], top)]
    lefts = lefts[1:] if ends[0] < top else lefts
    if shown:
        ends.append(_draw_scale(figure, shown, lefts.pop(0) - 0.1, top))
    bottom = min(*ends, top - _LEAST_BAND)
    return min(*ends, _draw_settings(figure, drawing, lefts, top, bottom))


def _band_inches(drawing: Drawing, shown: Quantity | None) -> float:
    """Only drawing the key tells how tall it is."""
    with new_figure(_WIDTH, _WIDTH, fitted=False) as trial:
        return _WIDTH - _draw_band(trial, drawing, shown, _WIDTH)


def _draw_symbols(figure: Figure, drawing: Drawing, left: float, top: float) -> float:
    """Returns where the next part of the key may begin, as the other parts do."""
    # What has no heading comes first, lest it seem to be under another layer's.
    groups: list[tuple[str, list[tuple[Artist, str]]]] = [("", [])]
    for name, layer in reversed(drawing.layers.items()):
        if layer.visible:
            symbols = drawing.symbols[name]
            keys = [(_handle(layer, each), wrap(each.label, 30, 5)) for each in symbols.classes]
            if symbols.heading:
                groups.append((symbols.heading, keys))
            else:
                groups[0][1].extend(keys)
    count = sum(len(keys) for _, keys in groups)
    roomy = count + len(groups) < 9 and not drawing.whole_world
    room, size = _MOST_KEYS, 9 if roomy else 7.5
    for heading, keys in groups:
        if not (kept := keys[:room]):
            continue
        room -= len(kept)
        if not room and count > _MOST_KEYS:
            kept.append((Patch(visible=False), f"and {count - _MOST_KEYS} more"))
        legend = figure.legend(
            *zip(*kept, strict=True),
            title=wrap(heading, 30 if roomy else 36, 6),
            title_fontproperties={"weight": "bold", "size": size},
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(left, top),
            bbox_transform=figure.dpi_scale_trans,
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.6 if roomy else 0.3,
            fontsize=size,
        )
        top -= legend.get_window_extent().height / figure.dpi + 0.13
    return float(top - 0.1 if count else top)


def _handle(layer: Layer, symbol: Symbol) -> Artist:
    if layer.kind == "station":
        return Line2D([], [], **point_look(symbol, 8))
    if layer.kind == "link":
        return Line2D([], [], color=symbol.edge, linewidth=symbol.width)
    return Patch(**area_look(symbol) | {"linewidth": symbol.width * POINTS_PER_PIXEL})


def _draw_scale(figure: Figure, shown: Quantity | None, left: float, top: float) -> float:
    if shown:
        title_in = 0.15 * (bar_title(shown).count("\n") + 1)
        bar = _axes(figure, left, top - title_in - 0.22, _COLUMN, 0.16)
        add_colour_bar(bar, shown, scale_for(shown))
        top = bar.get_tightbbox().y0 / figure.dpi - 0.25
    return top


def _draw_settings(
    figure: Figure, drawing: Drawing, lefts: list[float], start: float, bottom: float
) -> float:
    inches = {"transform": figure.dpi_scale_trans, "size": 7.5, "linespacing": 1.25, "va": "top"}
    settings, (left, *spare), top = drawing.result.settings, lefts, start
    lowest = start
    for shown, (label, text) in enumerate(settings.items()):
        lines = wrap(text, 42, 4)
        needed = 0.135 * (lines.count("\n") + 2) + 0.07
        if top - needed < bottom and spare:
            left, top = spare.pop(0), start
        if top - needed < bottom:
            more = f"{len(settings) - shown} more inputs are in summary.json."
            figure.text(left, top, more, color=GREY, style="italic", **inches)
            return min(lowest, top - 0.2)
        figure.text(left, top, wrap(label, 38, 1), weight="bold", **inches)
        figure.text(left, top - 0.14, lines, color=GREY, **inches)
        top -= needed
        lowest = min(lowest, top)
    return lowest
