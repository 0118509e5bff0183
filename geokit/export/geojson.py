"""Each layer as RFC 7946 GeoJSON."""

import json
import math
from pathlib import Path

import geopandas as gpd
import shapely

from geokit.export.drawing import Drawing, is_located


def write(drawing: Drawing, folder: Path) -> None:
    for name, layer in drawing.result.layers.items():
        (folder / f"{name}.geojson").write_bytes(to_geojson(layer.features).encode())


def to_geojson(features: gpd.GeoDataFrame) -> str:
    """A feature to a line, with right-hand rings. Layers are already on WGS 84 and split."""
    shapes = shapely.to_geojson(shapely.orient_polygons(features.geometry.to_numpy()))
    shapes[~is_located(features)] = "null"  # RFC 7946 §3.2
    rows = (json.dumps(row, ensure_ascii=False) for row in properties(features))
    lines = [
        f'{{"type":"Feature","properties":{row},"geometry":{shape}}}'
        for row, shape in zip(rows, shapes, strict=True)
    ]
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(lines) + "\n]}\n"


def properties(features: gpd.GeoDataFrame) -> list[dict[str, object]]:
    """Each feature's columns as values that JSON can hold, with None for those missing."""
    columns = features.drop(columns=features.geometry.name)
    rows = columns.astype(object).where(columns.notna(), None).to_numpy()
    return [dict(zip(columns.columns, map(_plain, row), strict=True)) for row in rows]


def _plain(value: object) -> object:
    if isinstance(value, float):  # JSON has no infinity, which no power at all is in decibels.
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    return str(value)
