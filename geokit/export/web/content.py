"""Packs rasters and layers for the page. unpack.js is the other half."""

import base64
import math
import zlib
from dataclasses import asdict
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.drawing import Drawing, degrees_of, middle_of
from geokit.export.geojson import properties
from geokit.export.symbols import Symbols, worst_first
from geokit.export.wording import split_name
from geokit.geo.grid import apply
from geokit.geo.plane import WGS84, transformer_between
from geokit.geo.polygons import DEGREE_DECIMALS
from geokit.result import Layer, Raster

Packed = dict[str, Any]

_LATTICE_STEPS = 48
_MOST_LEVELS = 65_000


def pack_frame(drawing: Drawing) -> Packed:
    """Where the map opens, its online base map, and the colours that belong to no layer."""
    plane, (east, north, half) = drawing.plane, drawing.view_m
    around = np.radians(np.arange(0, 360, 15))
    longitude, latitude = plane.to_degrees(
        east + half * np.sin(around), north + half * np.cos(around)
    )
    longitude, latitude = plane.unwrap(longitude), latitude.clip(-85, 85)
    if drawing.whole_world:
        longitude, latitude = np.array([[-180.0, 180], [-68, 78]])
    site, service = drawing.site, drawing.result.tile_service
    return {
        "middle": plane.longitude,
        "world": drawing.whole_world,
        "site": site and [site.latitude, site.longitude],
        "view": [[latitude.min(), longitude.min()], [latitude.max(), longitude.max()]],
        "tileService": service and asdict(service),
        "opacity": style.HEAT_OPACITY,
        "colours": {
            "land": style.LAND,
            "sea": style.SEA,
            "coast": style.COAST,
            "border": style.BORDER,
        },
    }


def pack_backdrop(drawing: Drawing) -> Packed:
    backdrop, places = drawing.backdrop, drawing.backdrop.places
    packed: Packed = {
        name: _pack_shapes(getattr(backdrop, name), 4) for name in ("land", "coast", "borders")
    }
    packed["places"] = list(zip(places["name"], places.geometry.y, places.geometry.x, strict=True))
    if backdrop.hillshade is not None:
        packed["hillshade"] = _pack_values(backdrop.hillshade, 1) | {
            "stops": list(SHADE_STOPS.items())
        }
    return packed


def pack_raster(name: str, raster: Raster, scale: style.Scale) -> Packed:
    """The cells themselves, on their own grid, so that a click reads the GeoTIFF's own cell.

    The page warps them to its projection as it draws.
    """
    step = 10.0 ** math.floor(math.log10((scale.high - scale.low) / 200))
    step = min(step, 0.1) if raster.unit.startswith("dB") else step / 10
    step = 1.0 if raster.names else step
    return _pack_values(raster, step) | {
        "name": name,
        "title": raster.title,
        "label": raster.label,
        "unit": raster.unit,
        "names": scale.names,
        "description": raster.description,
        "marks": [(label, float(level)) for label, level in raster.marks.items()],
        "ticks": scale.ticks,
        "stops": list(
            zip(np.linspace(scale.low, scale.high, len(scale.colours)), scale.colours, strict=True)
        ),
    }


def pack_layer(name: str, layer: Layer, symbols: Symbols, *, thinned: bool) -> Packed:
    rows = properties(layer.features)
    return {
        "name": name,
        "title": layer.title,
        "kind": layer.kind,
        "visible": layer.visible,
        "thinned": thinned,
        "symbols": [asdict(symbol) for symbol in symbols.classes],
        "worstFirst": worst_first(layer, symbols).tolist() if layer.kind == "station" else [],
        "heading": symbols.heading,
        "symbolOf": symbols.of_feature.tolist(),
        "columns": [[column, *split_name(column)] for column in rows[0]],
        "rows": [list(row.values()) for row in rows],
        "shapes": _pack_shapes(layer.features, DEGREE_DECIMALS),
    }


def _pack_values(raster: Raster, step: float) -> Packed:
    known = np.isfinite(raster.values)
    values = raster.values[known].astype(float)
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    while (high - low) / step > _MOST_LEVELS:
        step *= 10
    first = math.floor(low / step) - 1
    levels = np.zeros(raster.values.shape, np.int32)  # 0 stands for no value.
    levels[known] = np.rint(values / step) - first
    height, width = np.shape(raster.values)
    shape = {"width": width, "height": height, "step": step, "first": first}
    return shape | {"levels": _pack_integers(levels.ravel()), "place": _place(raster)}


def _place(raster: Raster) -> Packed:
    """How the page finds a place's cell: by degrees, or by a lattice round the middle."""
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
        "lattice": _pack_integers(lattice),
    }


def _pack_shapes(features: gpd.GeoDataFrame, decimals: int) -> Packed:
    """Features have parts, and parts have rings of points. A line or a point is one ring."""
    parts, feature = shapely.get_parts(
        shapely.orient_polygons(features.geometry.to_numpy()), return_index=True
    )
    dimension = shapely.get_dimensions(parts)
    rings, part = shapely.get_rings(parts, return_index=True)
    part = np.concatenate([part, np.flatnonzero(dimension < 2)])
    rings = np.concatenate([rings, parts[dimension < 2]])[np.argsort(part, kind="stable")]
    x, y = np.rint(shapely.get_coordinates(rings) * 10**decimals).T
    columns = {
        "feature": feature,
        "dimension": dimension,
        "rings": np.bincount(part, minlength=len(parts)),
        "points": shapely.get_num_coordinates(rings),
        "x": x,
        "y": y,
    }
    return {"scale": 10**decimals} | {
        key: _pack_integers(values) for key, values in columns.items()
    }


def _pack_integers(values: ArrayLike) -> str:
    """Differences, with the sign in the lowest bit, a byte plane at a time, deflated."""
    whole = np.asarray(values).astype(np.int32)
    steps = whole.copy()
    steps[1:] -= whole[:-1]
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
