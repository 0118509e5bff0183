"""A raster's legend."""

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from geokit.export import style
from geokit.export.figures.canvas import new_figure, to_png, wrap
from geokit.export.wording import mark_labels
from geokit.result import Quantity


def bar_title(raster: Quantity) -> str:
    return wrap(raster.label, 30, 6)


def add_colour_bar(axes: Axes, raster: Quantity, scale: style.Scale) -> None:
    """A level bar in the colours that the heatmap has over level land, with its marks."""
    colours = LinearSegmentedColormap.from_list(
        "heat", scale.colours, len(scale.colours) if scale.names else 256
    )
    half = 0.5 if scale.names else 0.0
    shades = ScalarMappable(Normalize(scale.low - half, scale.high + half), colours)
    ticks = scale.ticks[:: 1 if len(scale.ticks) <= 6 else 2]
    axes.set_facecolor(style.LAND)
    bar = axes.figure.colorbar(
        shades,
        cax=axes,
        orientation="horizontal",
        extend="neither" if scale.names else "both",
        ticks=ticks,
        alpha=style.HEAT_OPACITY,
    )
    bar.outline.set_linewidth(0.5)
    axes.tick_params(labelsize=8, labelcolor=style.INK)
    axes.set_title(bar_title(raster), fontsize=9, pad=6)
    for level in raster.marks.values():
        axes.axvline(level, color=style.ZONES[0], linewidth=2)
    marks = mark_labels(raster)
    axes.set_xlabel(
        "\n".join(wrap(mark, 36, 4) for mark in marks[:4]), fontsize=8, color="#b5330e", loc="left"
    )


def draw_colour_bar(raster: Quantity, scale: style.Scale) -> bytes:
    with new_figure(3.0, 1.0 + 0.3 * min(len(raster.marks), 4)) as figure:
        add_colour_bar(figure.subplots(), raster, scale)
        return to_png(figure, dpi=110)
