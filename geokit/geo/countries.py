"""The shipped countries and towns."""

import gzip
import json
from functools import cache
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geokit import shipped
from geokit.geo.plane import WGS84

# Tokelau, and scattered land that the data gives to no country.
UNNAMED = "Unnamed territory"


@cache
def shipped_countries() -> gpd.GeoDataFrame:
    """A `name` and a shape for each. The frame is shared, so do not change it."""
    text = gzip.decompress((shipped.BASE / "countries.geojson.gz").read_bytes())
    features = json.loads(text)["features"]
    names = [each["properties"]["name"] or UNNAMED for each in features]
    shapes = [_polygons(**each["geometry"]) for each in features]
    return gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=WGS84)


def countries_touching(shapes: Any) -> list[str]:
    """The names of the countries with land in any of some shapes or points, in order."""
    world = shipped_countries()
    met, _ = shapely.STRtree(shapes).query(world.geometry.to_numpy(), "intersects")
    return sorted(set(world["name"].to_numpy()[met]) - {UNNAMED})


def _polygons(type: str, coordinates: list[Any]) -> shapely.Geometry:
    """Several times as fast as shapely's own reader, which goes point by point."""
    if type == "MultiPolygon":
        return shapely.multipolygons([_polygons("Polygon", each) for each in coordinates])
    shell, *holes = map(shapely.linearrings, coordinates)
    return shapely.polygons(shell, holes or None)


def shipped_places() -> pd.DataFrame:
    """Each town's `name`, `country`, `latitude`, `longitude` and `population`."""
    return pd.read_csv(shipped.BASE / "world_places.csv.gz", keep_default_na=False)
