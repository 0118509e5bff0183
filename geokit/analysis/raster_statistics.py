"""A raster's values at points, and its statistics over polygons."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.raster_cover import Cover, RasterCells
from geokit.analysis.raster_zones import Threshold
from geokit.analysis.zones import full_turn
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.grid import apply
from geokit.geo.plane import transformer_between
from geokit.geo.polygons import area_km2, repair
from geokit.geo.reproject import reproject
from geokit.result import Raster

_STATISTICS = ["area_km2", "min", "max", "mean", "no_value_percent"]
_OF_ZONE = ["zone_km2", "zone_percent", "status"]


def sample(raster: Raster, points: gpd.GeoDataFrame | gpd.GeoSeries) -> pd.Series:
    shapes = _shapes(points, "points", ("Point",))
    places = shapely.bounds(shapes).T[:2]  # NaN where there is no point.
    x, y = transformer_between(points.crs, raster.crs).transform(*places)
    x, y = (np.where(np.isfinite(each), each, np.nan) for each in (x, y))
    height, width = raster.values.shape
    if raster.crs.is_geographic:
        west = apply(raster.transform, [0, width, 0, width], [0, 0, height, height])[0].min()
        x = x - full_turn(raster.crs) * np.floor((x - west) / full_turn(raster.crs))
    columns, rows = apply(~raster.transform, x, y)
    on_map = (rows >= 0) & (rows <= height) & (columns >= 0) & (columns <= width)
    values = np.full(len(shapes), np.nan)
    values[on_map] = raster.values[
        np.minimum(rows[on_map].astype(int), height - 1),
        np.minimum(columns[on_map].astype(int), width - 1),
    ]
    return pd.Series(values, index=points.index, name=raster.title)


def summarise(
    raster: Raster,
    polygons: gpd.GeoDataFrame | gpd.GeoSeries,
    below: float | None,
    above: float | None,
) -> gpd.GeoDataFrame:
    threshold = None if below is None and above is None else Threshold.either(below, above)
    shapes = reproject(_shapes(polygons, "polygons", ("Polygon", "MultiPolygon")), polygons.crs)
    cells, rows = RasterCells(raster), []
    worst = raster.values if raster.worst_values is None else raster.worst_values
    for shape in shapes:
        valid = shapely.MultiPolygon() if shape is None else repair(shape)
        cover = cells.under(valid)
        row = _statistics(raster.values[cover.cells], cover, area_km2(valid), threshold)
        if threshold and row["status"] == "clear":
            at_worst = worst[cover.cells]
            if (threshold.holds(at_worst) | np.isnan(at_worst)).any():
                row |= {"status": "not assessed", "zone_km2": math.nan, "zone_percent": math.nan}
        rows.append(row)
    table = pd.DataFrame(rows, columns=_STATISTICS + _OF_ZONE if threshold else _STATISTICS)
    if isinstance(polygons, gpd.GeoSeries):
        polygons = gpd.GeoDataFrame(geometry=polygons)
    return polygons.assign(**{name: column.to_numpy() for name, column in table.items()})


def _statistics(
    values: Floats, cover: Cover, whole_km2: float, threshold: Threshold | None
) -> dict[str, Any]:
    """Whatever is left out of the row is NaN."""
    known = ~np.isnan(values)
    values, areas_km2 = values[known], cover.areas_km2[known]
    row: dict[str, Any] = {"area_km2": whole_km2, "no_value_percent": 100.0}
    row["status"] = "not assessed"
    if not len(values):
        return row
    blank_km2 = cover.areas_km2[~known].sum() + cover.off_map_km2
    total_km2 = areas_km2.sum() + blank_km2
    with np.errstate(invalid="ignore"):  # Infinities of both signs have no mean.
        mean = np.average(values, weights=areas_km2)
    row |= {"min": float(values.min()), "max": float(values.max()), "mean": mean}
    row["no_value_percent"] = 100 * blank_km2 / total_km2
    if threshold is not None:
        share = areas_km2[threshold.holds(values)].sum() / total_km2
        if share > 0:
            row["status"] = "in zone"
        elif blank_km2 == 0:
            row["status"] = "clear"
        else:
            share = math.nan  # Zero would read as clear.
        row |= {"zone_km2": share * whole_km2, "zone_percent": 100 * share}
    return row


def _shapes(features: Any, name: str, kinds: tuple[str, ...]) -> Any:
    if not isinstance(features, gpd.GeoDataFrame | gpd.GeoSeries):
        raise InputError(
            f"The {name} must be a GeoDataFrame or a GeoSeries, not {type(features).__name__}."
        )
    if features.crs is None:
        raise InputError(
            f'The {name} have no CRS. Name it with set_crs, such as {name}.set_crs("EPSG:4326").'
        )
    shapes = features.geometry.to_numpy()
    wrong = (shapely.get_num_coordinates(shapes) > 0) & ~features.geom_type.isin(kinds).to_numpy()
    if wrong.any():
        raise InputError(
            f"Row {features.index[wrong][0]} of the {name} is a {shapes[wrong][0].geom_type}. "
            "Use sample for single points, and summarise for polygons; buffer a line first."
        )
    return shapes
