"""The sky over a place, laid out like a compass: north up, east right, the zenith in the middle."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle

from geokit.export import style
from geokit.export.figures.canvas import GREY, HALO, new_figure, to_png, wrap
from geokit.export.figures.colour_bar import add_colour_bar
from geokit.result import Sky

_POINTS = {0: "N", 90: "E", 180: "S", 270: "W"}


def draw_sky(sky: Sky) -> bytes:
    with new_figure(6.4, 7.4) as figure:
        axes, bar = figure.subplots(2, height_ratios=[36, 1])
        axes.set_title(wrap(sky.description or sky.title, 62))
        add_sky(axes, sky)
        add_colour_bar(bar, sky, style.scale_for(sky))
        return to_png(figure)


def add_sky(axes: Axes, sky: Sky) -> None:
    """Sky that has no cell is hatched."""
    axes.set(xlim=(-101, 101), ylim=(-104, 98), aspect="equal")
    axes.set_axis_off()
    axes.add_patch(Circle((0, 0), 90, fill=False, hatch="////", edgecolor="#c5cbd2", zorder=0))
    along = np.radians(np.linspace(sky.azimuth_deg[0], sky.azimuth_deg[1], 25))
    azimuth = np.vstack([along, along[::-1]])
    radius = np.repeat(90 - sky.elevation_deg, len(along), axis=0)
    corners = np.array([radius * np.sin(azimuth), radius * np.cos(azimuth)]).T
    # As the colour bar has them.
    heat = style.scale_for(sky).paint(sky.values[None])[0, :, :3]
    colours = style.HEAT_OPACITY * heat + (1 - style.HEAT_OPACITY) * np.array(style.rgb(style.LAND))
    known = ~np.isnan(sky.values)
    axes.add_collection(
        PolyCollection(corners[known], color=colours[known] / 255, linewidth=0.3), autolim=False
    )
    rule = {"color": GREY, "linewidth": 0.5, "alpha": 0.6}
    middle = {"ha": "center", "va": "center"}
    for elevation in (0, 30, 60):
        axes.add_patch(Circle((0, 0), 90 - elevation, fill=False, **rule))
        if elevation:
            axes.text(0, 90 - elevation, f"{elevation}°", size=8, path_effects=HALO, **middle)
    for bearing in range(0, 360, 30):
        east, north = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
        axes.plot([30 * east, 90 * east], [30 * north, 90 * north], **rule)
        look = {"weight": "bold", "size": 11} if bearing in _POINTS else {"color": GREY, "size": 8}
        axes.text(95.5 * east, 95.5 * north, _POINTS.get(bearing, f"{bearing}°"), **look, **middle)
    key = "Azimuth runs around the edge. Elevation is 0° at the edge and 90° in the middle."
    axes.text(0, -103, key, size=7.5, color=GREY, **middle)
