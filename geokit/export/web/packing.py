"""Packs numbers and shapes into little text. unpack.js is the other half."""

import base64
import zlib
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

Packed = dict[str, Any]


def pack_shapes(features: gpd.GeoDataFrame, decimals: int) -> Packed:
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
    return {"scale": 10**decimals} | {key: pack_integers(values) for key, values in columns.items()}


def pack_integers(values: ArrayLike) -> str:
    """Differences, with the sign in the lowest bit, a byte plane at a time, deflated."""
    whole = np.asarray(values).astype(np.int32)
    steps = whole.copy()
    steps[1:] -= whole[:-1]
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
