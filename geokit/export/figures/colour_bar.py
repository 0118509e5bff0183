"""A raster's legend."""

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, Normalize

from geokit.export import style
from geokit.export.figures.canvas import new_figure, to_png, wrap
from geokit.export.wording import mark_labels
from geokit.result import Quantity

MOST_MARKS = 4


def bar_title(raster: Quantity) -> str:
    return wrap(raster.label, 30, 6)


def add_colour_bar(
    axes: Axes, raster: Quantity, scale: style.Scale, *, lines: bool = False
) -> None:
    """A level bar in the colours that the heatmap has over level land, with its marks.

    With `lines`, it also explains the marks' lines and the sea's dots on a map.
    """
    classed = bool(scale.names or scale.edges)
    colours = LinearSegmentedColormap.from_list(
        "heat", scale.colours, len(scale.colours) if classed else 256
    )
    half = 0.5 if scale.names else 0.0
    norm = Normalize(scale.low - half, scale.high + half)
    if scale.edges:
        norm = BoundaryNorm([scale.low, *scale.edges, scale.high], len(scale.colours))
    axes.set_facecolor(style.LAND)
    bar = axes.figure.colorbar(
        ScalarMappable(norm, colours),
        cax=axes,
        orientation="horizontal",
        extend="neither" if scale.names else "both",
        ticks=scale.ticks[:: 1 if len(scale.ticks) <= 6 else 2],
        alpha=style.HEAT_OPACITY,
    )
    bar.outline.set_linewidth(0.5)
    axes.tick_params(labelsize=8, labelcolor=style.INK)
    axes.set_title(bar_title(raster), fontsize=9, pad=6)
    for level in raster.marks.values():
        axes.axvline(level, color=style.CRITERION_LINE, linewidth=2)
    notes = ["Margin of 0 dB"] if raster.is_margin else mark_labels(raster)[:MOST_MARKS]
    if lines and notes:
        notes.append(_say_lines(raster))
    if raster.is_margin:
        notes.append("Below 0 dB, the criterion is exceeded.")
    if lines:
        notes.append("Any sea is dotted in blue.")
    axes.set_xlabel("\n".join(wrap(each, 38, 4) for each in notes), fontsize=8, loc="left")


def _say_lines(raster: Quantity) -> str:
    values = raster.values
    drawn = sum(bool((values < at).any() and (values >= at).any()) for at in raster.marks.values())
    if not drawn:
        return "The map does not cross that level."
    return f"On the map: the thin black {'lines' if drawn > 1 else 'line'}."


def draw_colour_bar(raster: Quantity, scale: style.Scale) -> bytes:
    with new_figure(3.0, 1.2 + 0.3 * min(len(raster.marks), MOST_MARKS)) as figure:
        add_colour_bar(figure.subplots(), raster, scale)
        return to_png(figure, dpi=110)
