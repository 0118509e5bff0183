"""A curve as a picture."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from geokit.export import style
from geokit.export.figures.canvas import GREY, HALO, LINES, new_figure, plain_axes, to_png, wrap
from geokit.result import Curve, Series


def draw_curve(curve: Curve) -> bytes:
    if curve.polar:
        return _draw_polar(curve)
    with new_figure(6.4, 4.1 + 0.13 * (len(curve.series) + len(curve.x_marks))) as figure:
        axes = figure.subplots()
        axes.set(title=wrap(curve.title, 62), xlabel=curve.x_label, ylabel=curve.y_label)
        plain_axes(axes, log_x=curve.log_x, log_y=curve.log_y)
        if count := len(curve.x_names):
            names = [wrap(name, 24 if count > 5 else 16) for name in curve.x_names]
            axes.set_xticks(range(1, count + 1), names, rotation=90 if count > 5 else 0)
            axes.set_xlim(0.5, count + 0.5)
        handles = [_plot(axes, curve, series) for series in curve.series]
        labels = [wrap(series.name, 44) for series in curve.series]
        if curve.log_y and any(
            each.high is not None and (each.y <= 0).any() for each in curve.series
        ):
            handles += axes.plot([], [], "v", color=GREY, markerfacecolor="white")
            labels.append("Zero, drawn at the top of its interval")
        rule = {"color": style.ZONES[0], "linewidth": 1, "linestyle": (0, (5, 3))}
        words = {
            "color": "#b5330e",
            "fontsize": 8.5,
            "path_effects": HALO,
            "textcoords": "offset points",
        }
        for name, level in curve.y_marks.items():
            axes.axhline(level, **rule)
            axes.annotate(
                name, (1, level), (-4, 3), axes.get_yaxis_transform(), ha="right", **words
            )
        # These are named in the legend: on the plot, a name would cover the deciding points.
        colours = LINES if len(curve.x_marks) == len(curve.series) > 1 else [style.INK]
        for (name, level), colour in zip(curve.x_marks.items(), cycle(colours)):
            handles.append(axes.axvline(level, color=colour, linewidth=1, linestyle=":"))
            labels.append(wrap(f"{name}: {level:.4g}".replace(": -", ": −"), 44))
        figure.legend(handles, labels, loc="outside lower center", ncols=2, fontsize=8.5)
        return to_png(figure)


def _draw_polar(curve: Curve) -> bytes:
    with new_figure(6.4, 6.2) as figure:
        axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        axes.set(title=wrap(curve.title, 62), xlabel=f"{curve.x_label}\nRings: {curve.y_label}")
        axes.set_xticks(np.radians(np.arange(0, 360, 30)))
        for series in curve.series:
            around = np.radians(np.append(series.x, series.x[:1] + 360))
            axes.plot(around, np.append(series.y, series.y[:1]), label=wrap(series.name, 44))
        # The lowest value must be a ring, and not a point in the middle.
        low, high = axes.get_ylim()
        axes.set_ylim(low - (high - low) / 4, high)
        for label in axes.get_yticklabels():
            label.set_path_effects(HALO)
        figure.legend(loc="outside lower center", ncols=2, fontsize=8.5)
        return to_png(figure)


def _plot(axes: Axes, curve: Curve, series: Series) -> object:
    # A logarithmic scale has no place for zero.
    shown = series.y > 0 if curve.log_y else np.ones(len(series.y), bool)
    look = {"marker": "o", "markersize": 4.5, "linewidth": 1} if curve.points else {"linewidth": 2}
    (line,) = axes.plot(series.x[shown], series.y[shown], **look)
    if series.low is not None and series.high is not None:
        band = series.x[shown], series.low[shown], series.high[shown]
        if curve.points:
            axes.vlines(*band, color=line.get_color(), linewidth=1.2)
        else:
            axes.fill_between(*band, color=line.get_color(), alpha=0.2, linewidth=0)
        axes.plot(
            series.x[~shown],
            series.high[~shown],
            "v",
            color=line.get_color(),
            markerfacecolor="white",
        )
    return line
