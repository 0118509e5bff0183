"""The shipped countries and towns."""

from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit import shipped
from geokit.geo.plane import WGS84

# Tokelau, and scattered land that the data gives to no country.
UNNAMED = "Unnamed territory"


@cache
def shipped_countries() -> gpd.GeoDataFrame:
    """A `name` and a shape for each. The frame is shared, so do not change it."""
    # Shapely's ragged arrays. Each point is a step from the last, in thousandths of a degree.
    with np.load(shipped.BASE / "countries.npz") as stored:
        names, points = stored["names"].tolist(), stored["steps"].cumsum(axis=1).T / 1000
        starts = [stored[each] for each in ("rings", "polygons", "countries")]
    kind = shapely.GeometryType.MULTIPOLYGON
    shapes = shapely.from_ragged_array(kind, np.ascontiguousarray(points), starts)
    is_whole = shapely.get_num_geometries(shapes) == 1
    shapes[is_whole] = shapely.get_geometry(shapes[is_whole], 0)
    return gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=WGS84)


def countries_touching(shapes: Any) -> list[str]:
    """The names of the countries with land in any of some shapes or points, in order."""
    world = shipped_countries()
    met, _ = shapely.STRtree(shapes).query(world.geometry.to_numpy(), "intersects")
    return sorted(set(world["name"].to_numpy()[met]) - {UNNAMED})


def shipped_places() -> pd.DataFrame:
    """Each town's `name`, `country`, `latitude`, `longitude` and `population`."""
    return pd.read_csv(shipped.BASE / "world_places.csv.gz", keep_default_na=False)
