"""Each layer as RFC 7946 GeoJSON."""

import json
from pathlib import Path

import geopandas as gpd
import shapely

from geokit.export.drawing import Drawing


def write(drawing: Drawing, folder: Path) -> None:
    for name, layer in drawing.result.layers.items():
        (folder / f"{name}.geojson").write_text(to_geojson(layer.features), encoding="utf-8")


def to_geojson(features: gpd.GeoDataFrame) -> str:
    """A feature to a line, with right-hand rings. Layers are already on WGS 84 and split."""
    shapes = shapely.to_geojson(shapely.orient_polygons(features.geometry.to_numpy()))
    rows = (json.dumps(row, ensure_ascii=False) for row in properties(features))
    lines = [
        f'{{"type":"Feature","properties":{row},"geometry":{shape}}}'
        for row, shape in zip(rows, shapes, strict=True)
    ]
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(lines) + "\n]}\n"


def properties(features: gpd.GeoDataFrame) -> list[dict[str, object]]:
    """Each feature's columns as plain Python values, with None for those missing."""
    columns = features.drop(columns=features.geometry.name)
    rows = columns.astype(object).where(columns.notna(), None).to_numpy()
    return [dict(zip(columns.columns, row, strict=True)) for row in rows]
