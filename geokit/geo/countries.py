"""The shipped countries and towns."""

import gzip
import json
from functools import cache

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
    names = [each["properties"]["name"] or UNNAMED for each in json.loads(text)["features"]]
    shapes = shapely.get_parts(shapely.from_geojson(text))
    return gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=WGS84)


def shipped_places() -> pd.DataFrame:
    """Each town's `name`, `country`, `latitude`, `longitude` and `population`."""
    return pd.read_csv(shipped.BASE / "world_places.csv.gz", keep_default_na=False)
