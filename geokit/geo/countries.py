"""The shipped countries."""

import gzip
import json
from functools import cache

import geopandas as gpd
import shapely

from geokit import shipped
from geokit.geo.plane import WGS84


@cache
def shipped_countries() -> gpd.GeoDataFrame:
    """A `name` and a shape for each. The frame is shared, so do not change it."""
    text = gzip.decompress((shipped.BASE / "countries.geojson.gz").read_bytes())
    names = [each["properties"]["name"] for each in json.loads(text)["features"]]
    shapes = shapely.get_parts(shapely.from_geojson(text))
    return gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=WGS84)
