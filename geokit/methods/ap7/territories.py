"""Land that the shipped countries leave unnamed, or give to only one of two administrations."""

import geopandas as gpd
import pandas as pd
import shapely

from geokit.geo.countries import UNNAMED
from geokit.geo.plane import WGS84

# For each name, a box that holds the land: west, south, east and north. The first that fits counts.
_UNNAMED = (
    ("Somalia", (42, 7, 50, 12)),
    ("Akrotiri (United Kingdom)", (32.6, 34.5, 33.1, 34.8)),
    ("Cyprus", (32, 34, 35, 36)),
    ("Kazakhstan", (62, 45, 65, 47)),  # Baikonur.
    ("Australia", (96, -13, 106, -10)),  # The Cocos Islands and Christmas Island.
    ("Tokelau", (-173, -10, -171, -8)),
    ("France", (-110, 10, -109, 11)),  # Clipperton.
    ("Guantanamo Bay", (-76, 19, -75, 21)),
    ("Siachen Glacier (disputed)", (76, 34, 78, 36)),
    ("Spratly Is. (disputed)", (111, 7, 118, 12)),
)
_CRIMEA = shapely.box(32.3, 44.3, 36.68, 46.3)


def with_territories(countries: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A name may then have several rows. Crimea is Ukraine's as well as the map's country's."""
    is_unnamed = countries["name"] == UNNAMED
    parts = shapely.get_parts(countries.geometry[is_unnamed].to_numpy())
    rows = [(_name_of(part), part) for part in parts]
    russian = shapely.get_parts(countries.geometry[countries["name"] == "Russia"].to_numpy())
    rows += [("Ukraine", part) for part in russian if _CRIMEA.contains(part.centroid)]
    named = gpd.GeoDataFrame(rows, columns=["name", "geometry"], crs=WGS84)
    return pd.concat([countries[~is_unnamed], named], ignore_index=True)


def _name_of(land: shapely.Geometry) -> str:
    fitting = (name for name, box in _UNNAMED if shapely.box(*box).contains(land.centroid))
    return next(fitting, UNNAMED)
