"""Packs rasters and skies for the page, each with its colour scale."""

import math

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.export import style
from geokit.export.drawing import degrees_of, middle_of
from geokit.export.web.packing import Packed, pack_integers
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, transformer_between
from geokit.result import Quantity, Raster, Sky

_LATTICE_STEPS = 48
_MOST_LEVELS = 65_000
_STEP_TOLERANCE = 1e-6


def pack_raster(name: str, raster: Raster, scale: style.Scale, *, thinned: bool) -> Packed:
    """The cells themselves, on their own grid, so that a click reads the GeoTIFF's own cell.

    The page warps them to its projection as it draws.
    """
    step = 10.0 ** math.floor(math.log10((scale.high - scale.low) / 200))
    step = min(step, 0.1) if raster.unit.startswith("dB") else step / 10
    step = 1.0 if raster.names else step
    packed = pack_cells(raster, step, scale.edges) | _pack_scale(name, raster, scale)
    return packed | {"thinned": thinned}


def pack_sky(name: str, sky: Sky) -> Packed:
    """Each cell is its two azimuths, its two elevations, its value and its colour."""
    scale, known = style.scale_for(sky), ~np.isnan(sky.values)
    values = sky.values[known].astype(float)
    edges = np.vstack([sky.azimuth_deg, sky.elevation_deg])[:, known].round(4).tolist()
    texts = [value if math.isfinite(value) else str(value) for value in values.tolist()]
    colours = ["#" + bytes(each).hex() for each in scale.paint(values[None])[0, :, :3]]
    return _pack_scale(name, sky, scale) | {"cells": list(zip(*edges, texts, colours, strict=True))}


def _pack_scale(name: str, quantity: Quantity, scale: style.Scale) -> Packed:
    return {
        "name": name,
        "title": quantity.title,
        "label": quantity.label,
        "unit": quantity.unit,
        "names": scale.names,
        "description": quantity.description,
        "harmful": quantity.harmful,
        "marks": [(label, float(level)) for label, level in quantity.marks.items()],
        "ticks": scale.ticks,
        "classLabels": scale.class_labels(quantity.unit) if scale.edges else [],
        "stops": list(
            zip(np.linspace(scale.low, scale.high, len(scale.colours)), scale.colours, strict=True)
        ),
    }


def pack_cells(raster: Raster, step: float, edges: tuple[float, ...] = ()) -> Packed:
    """Each value as a whole number of steps. Rounding takes none across a mark or a class's edge.

    `markLevels` and `edgeLevels` are the first levels above them. A margin may be infinite.
    """
    finite = np.isfinite(raster.values)
    ends = list(edges)
    if finite.any():
        ends += [float(raster.values[finite].min()), float(raster.values[finite].max())]
    low, high = min(ends, default=0), max(ends, default=0)
    while (high - low) / step > _MOST_LEVELS:
        step *= 10
    known = ~np.isnan(raster.values) if edges else finite
    values = raster.values[known].astype(float)
    # Room for the infinities, and for a value that is moved back across a mark.
    first, last = math.floor(low / step) - 4, math.ceil(high / step) + 3
    steps = np.rint(np.clip(values / step, first + 1, last)).astype(np.int32)
    # A value that equals the criterion meets it.
    marks = [
        _keep_sides(steps, values, mark, step, equal_is_above=raster.harmful == "low")
        for mark in raster.marks.values()
        if math.isfinite(mark)
    ]
    classes = [_keep_sides(steps, values, edge, step, equal_is_above=True) for edge in edges]
    levels = np.zeros(raster.values.shape, np.int32)  # 0 stands for no value.
    levels[known] = steps - first
    height, width = np.shape(raster.values)
    return {
        "width": width,
        "height": height,
        "step": step,
        "first": first,
        "infiniteLevels": [1, last - first],
        "markLevels": [each - first for each in marks],
        "edgeLevels": [each - first for each in classes],
        "levels": pack_integers(levels.ravel()),
        "place": _place(raster),
    }


def _keep_sides(
    steps: Integers, values: Floats, level: float, step: float, *, equal_is_above: bool
) -> int:
    """Moves any step that was rounded across the level back. Returns the first step above it."""
    if equal_is_above:
        above, cut = values >= level, math.ceil(level / step - _STEP_TOLERANCE)
    else:
        above, cut = values > level, math.floor(level / step + _STEP_TOLERANCE) + 1
    crossed = (above != (steps >= cut)) & np.isfinite(values)
    steps[crossed] += np.where(above[crossed], 1, -1)
    return cut


def _place(raster: Raster) -> Packed:
    """How the page finds a place's cell: by degrees, or by a lattice around the middle."""
    to_pixels = ~raster.transform
    height, width = np.shape(raster.values)
    if raster.crs.is_geographic:  # Its own longitudes may run on past 180°.
        middle_deg = float(apply(raster.transform, width / 2, height / 2)[0])
        return {"middle": [0, middle_deg], "affine": list(to_pixels[:6])}
    plane = middle_of(raster)
    columns, rows = np.tile([0, width / 2, width], 3), np.repeat([0, height / 2, height], 3)
    half_m = float(np.abs(plane.to_metres(*degrees_of(raster, columns, rows))).max()) * 1.01
    along = np.linspace(-half_m, half_m, _LATTICE_STEPS + 1)
    to_crs = transformer_between(WGS84, raster.crs)
    pixels = apply(to_pixels, *to_crs.transform(*plane.to_degrees(*np.meshgrid(along, along))))
    lattice = np.rint(np.clip(np.ravel(pixels) * 1e4, -2e9, 2e9))
    middle = [plane.latitude, plane.longitude]
    return {
        "middle": middle,
        "half": half_m,
        "steps": _LATTICE_STEPS,
        "lattice": pack_integers(lattice),
    }
