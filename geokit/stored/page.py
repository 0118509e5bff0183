"""Reads the data that map.html carries."""

import base64
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import shapely

from geokit.arrays import Integers
from geokit.export.contents import WEB_MAP, page_content
from geokit.stored.files import ResultFiles

_COLLECTIONS = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)


def read_page(files: ResultFiles) -> dict[str, Any] | None:
    """What `export.web.content` packed, if the folder has the page."""
    if not files.has(WEB_MAP):
        return None
    with files.reading(WEB_MAP) as path:
        content: dict[str, Any] = json.loads(page_content(path))
        return content if files.verify(WEB_MAP) else None


def unpack_shapes(packed: dict[str, Any], count: int) -> list[shapely.Geometry]:
    """The shapes of `count` features. Lines and polygons come back in their multiple form."""
    feature, dimension, ring_counts, point_counts, x, y = (
        _unpack_integers(packed[key])
        for key in ("feature", "dimension", "rings", "points", "x", "y")
    )
    points = np.column_stack([x, y]) / packed["scale"]
    rings = iter(np.split(points, np.cumsum(point_counts)[:-1]))
    parts: list[list[shapely.Geometry]] = [[] for _ in range(count)]
    for index, dimensions, ring_count in zip(feature, dimension, ring_counts, strict=True):
        parts[index].append(_part(dimensions, islice(rings, ring_count)))
    return list(map(_join, parts))


def _part(dimensions: int, rings: Iterator[Any]) -> shapely.Geometry:
    first, *holes = rings
    if dimensions == 2:
        return shapely.Polygon(first, holes)
    return shapely.LineString(first) if dimensions == 1 else shapely.Point(first)


def _join(parts: list[shapely.Geometry]) -> shapely.Geometry:
    dimensions = set(shapely.get_dimensions(parts))
    if len(dimensions) > 1:
        return shapely.GeometryCollection(parts)
    if dimensions == {0} and len(parts) == 1:
        return parts[0]
    return _COLLECTIONS[dimensions.pop()](parts)


def _unpack_integers(text: str) -> Integers:
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(4, -1)
    folded = planes.T.copy().view("<u4").ravel().astype(np.int64)
    # The differences were taken in 32 bits, and may have wrapped.
    return np.cumsum((folded >> 1) ^ -(folded & 1)).astype(np.int32)
