"""A map's coordinates, scale bar and north arrow. The axes are in a site's plane, in metres."""

import math

import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from geokit.export import style
from geokit.export.figures.canvas import HALO
from geokit.geo.plane import Plane, name_latitude, name_longitude


def add_graticule(axes: Axes, plane: Plane) -> None:
    """Meridians and parallels, labelled where they meet the bottom and the left of the frame."""
    x, y = (np.linspace(low, high, 121) for low, high in (axes.get_xlim(), axes.get_ylim()))
    longitude, latitude = plane.to_degrees(*np.meshgrid(x, y))
    longitude = plane.unwrap(longitude)
    # Beyond a pole, longitudes jump by 360°, which is no meridian.
    longitude = np.ma.masked_where(np.abs(longitude - plane.longitude) > 170, longitude)
    for degrees, axis, name in ((longitude, 0, name_longitude), (latitude, 1, name_latitude)):
        step = min(style.round_step(float(np.ptp(degrees)) / 6), 30)
        lines, ticks = contour_generator(x, y, degrees), {}
        for count in range(math.ceil(degrees.min() / step), math.floor(degrees.max() / step) + 1):
            for line in map(np.asarray, lines.lines(count * step)):
                axes.plot(*line.T, color=style.INK, alpha=0.16, linewidth=0.5, zorder=2.5)
                for end in (line[0], line[-1]):
                    if math.isclose(end[1 - axis], (y, x)[axis][0], abs_tol=1e-3):
                        ticks[end[axis]] = name(count * step, max(0, -math.floor(math.log10(step))))
        (axes.xaxis, axes.yaxis)[axis].set_ticks(list(ticks), list(ticks.values()), size=8)


def add_scale_bar(axes: Axes) -> shapely.Polygon:
    """Returns the room that it takes, in axes units."""
    across_km = float(np.ptp(axes.get_xlim())) / 1000
    length_km = style.round_step(across_km / 9)
    length, left, bottom = length_km / across_km, 0.04, 0.035
    placed = {"transform": axes.transAxes, "zorder": 8}
    for half, fill in enumerate((style.INK, "white")):
        corner = (left + half * length / 2, bottom)
        axes.add_artist(
            Rectangle(
                corner,
                length / 2,
                0.009,
                facecolor=fill,
                edgecolor=style.INK,
                linewidth=0.7,
                **placed,
            )
        )
    crowded = length < 0.04 * len(f"{length_km:g}")
    for share, unit in ((0, ""), (0.5, ""), (1, " km"))[:: 2 if crowded else 1]:
        text = f"{share * length_km:g}{unit}"
        axes.text(
            left + share * length,
            bottom + 0.016,
            text,
            ha="center",
            size=8,
            path_effects=HALO,
            **placed,
        )
    return shapely.box(0, 0, left + length + 0.05, 0.085)


def add_north_arrow(axes: Axes, plane: Plane) -> shapely.Polygon:
    """Points to true north as it is in the map's corner. Returns the room that it takes."""
    spot = np.array([0.945, 0.915])
    east, north = (axes.transAxes + axes.transData.inverted()).transform(spot)
    longitude, latitude = plane.to_degrees(east, north)
    ahead = np.array(plane.to_metres(longitude, np.minimum(latitude + 1e-3, 90))) - (east, north)
    ahead /= np.hypot(*ahead)
    aside = np.array([ahead[1], -ahead[0]])
    placed = {"transform": axes.transAxes, "zorder": 8}
    for side, fill in ((-1, style.INK), (1, "white")):
        corners = spot + np.array(
            [0.03 * ahead, side * 0.014 * aside - 0.028 * ahead, -0.016 * ahead]
        )
        axes.add_artist(
            Polygon(corners, facecolor=fill, edgecolor=style.INK, linewidth=0.7, **placed)
        )
    x, y = spot + 0.048 * ahead
    axes.text(
        x, y, "N", ha="center", va="center", weight="bold", size=10, path_effects=HALO, **placed
    )
    return shapely.box(0.89, 0.86, 1, 1)


def add_world_graticule(axes: Axes) -> None:
    for axis, limit, name in ((axes.xaxis, 180, name_longitude), (axes.yaxis, 90, name_latitude)):
        degrees = range(-limit, limit + 1, 30)
        axis.set_ticks(degrees, [name(each, 0) if each else "0°" for each in degrees], size=8)
    axes.grid(color=style.INK, alpha=0.16, linewidth=0.5)
