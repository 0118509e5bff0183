"""Stations as a GeoDataFrame."""

from typing import Any

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import by_position
from geokit.errors import require_range
from geokit.geo.plane import WGS84

STANDARD_COLUMNS = (
    "name",
    "height_m",
    "frequency_ghz",
    "bandwidth_mhz",
    "eirp_dbw",
    "gain_dbi",
    "pattern",
    "azimuth_deg",
    "elevation_deg",
)


def make_stations(*, latitude: ArrayLike, longitude: ArrayLike, **columns: Any) -> gpd.GeoDataFrame:
    """Points on WGS 84 with any columns, each a single value or one for each station.

    The columns that geokit knows are `name`, `height_m` (above ground), `frequency_ghz`,
    `bandwidth_mhz`, `eirp_dbw`, `gain_dbi`, `pattern`, `azimuth_deg` and `elevation_deg`.
    """
    latitude, longitude = np.atleast_1d(latitude, longitude)
    for name, degrees, limit in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        for value in degrees[~(np.abs(degrees) <= limit)]:
            require_range(name, value, -limit, limit)
    columns = {name: by_position(values) for name, values in columns.items()}
    points = gpd.points_from_xy(longitude, latitude)
    return gpd.GeoDataFrame(columns, index=range(len(points)), geometry=points, crs=WGS84)
