"""One raster in a notebook: as an xarray, a plot or a web map."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from geokit.export import style
from geokit.export.warp import coarsen
from geokit.geo.grid import apply
from geokit.result import Raster, Result

if TYPE_CHECKING:
    import folium
    import xarray as xr
    from matplotlib.axes import Axes

_NO_VALUE = "#d5d5d5"


def to_xarray(raster: Raster) -> xr.DataArray:
    try:
        import rioxarray  # noqa: F401 (importing it gives xarray the accessor `rio`)
        import xarray as xr
    except ImportError as error:
        raise ImportError(
            'to_xarray needs xarray and rioxarray. Install them with: pip install "geokit-spectrum'
            '[xarray]"'
        ) from error

    (height, width), transform = raster.values.shape, raster.transform
    centres = {}
    if not (transform.b or transform.d):  # A rotated raster has no x for each column.
        centres["x"] = transform.c + transform.a * (np.arange(width) + 0.5)
        centres["y"] = transform.f + transform.e * (np.arange(height) + 0.5)
    labels = {"long_name": raster.title, "units": raster.unit, "comment": raster.description}
    labels["warnings"] = "\n".join(raster.warnings)
    array = xr.DataArray(
        raster.values.copy(),
        coords=centres,
        dims=("y", "x"),
        attrs={key: text for key, text in labels.items() if text},
    )
    array.rio.write_crs(raster.crs.to_wkt(), inplace=True)
    array.rio.write_transform(transform, inplace=True)
    if centres:
        array.rio.write_coordinate_system(inplace=True)
    return array.rio.write_nodata(np.nan, inplace=True)


def plot(raster: Raster, axes: Axes | None) -> Axes:
    from matplotlib.transforms import Affine2D, ScaledTranslation

    from geokit.export.figures.colour_bar import add_colour_bar

    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(figsize=(6.4, 6.4), layout="constrained")
    height, width = raster.values.shape
    x, y = apply(raster.transform, [0, width, 0, width], [0, 0, height, height])
    # Left to itself, matplotlib would drop cells, and a hot spot with them. The map may come to
    # fill less than the axes do now, once it has its labels and its colour bar.
    cells_per_pixel = max(width / axes.bbox.width, height / axes.bbox.height)
    shown, scale = coarsen(raster, math.ceil(1.5 * cells_per_pixel)), style.scale_for(raster)
    rows, columns = shown.values.shape
    to_crs = Affine2D(np.reshape([*shown.transform[:6], 0, 0, 1], (3, 3)))
    # The colours are those of the colour bar, and opaque, so that they stand out from the blanks.
    picture, land = scale.paint(shown.values), np.array(style.rgb(style.LAND))
    picture[..., :3] = style.HEAT_OPACITY * picture[..., :3] + (1 - style.HEAT_OPACITY) * land
    axes.set_facecolor(_NO_VALUE)
    axes.imshow(
        picture,
        extent=(0, columns, rows, 0),
        transform=to_crs + axes.transData,
        interpolation="nearest",
    )
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), aspect="equal")
    unit = raster.crs.axis_info[0].unit_name
    names = ("Longitude", "Latitude") if raster.crs.is_geographic else ("Easting", "Northing")
    axes.set(xlabel=f"{names[0]} ({unit})", ylabel=f"{names[1]} ({unit})")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=6)
    # The bar hangs a fixed distance beneath the axes, clear of their labels, whatever their size.
    beneath = axes.transAxes + ScaledTranslation(0, -1.0, axes.figure.dpi_scale_trans)
    tall = 0.04 * max(1.0, float(np.ptp(x) / np.ptp(y)))
    add_colour_bar(axes.inset_axes((0.15, -tall, 0.7, tall), transform=beneath), raster, scale)
    return axes


def explore(raster: Raster) -> folium.Map:
    from geokit.export.web import web_map

    alone = Result(
        title=raster.title,
        method="",
        answer=raster.description,
        results={},
        rasters={"raster": raster},
        warnings=list(raster.warnings),
        assumptions=list(raster.assumptions),
    )
    return web_map(alone)
