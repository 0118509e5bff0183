"""A list of stations as GeoJSON."""

from pathlib import Path

import geopandas as gpd

from geokit.antennas import Planar
from geokit.export.geojson import to_geojson
from geokit.export.staging import staged


def write_stations(stations: gpd.GeoDataFrame, path: Path) -> None:
    """An earlier file stays whole until the new one is complete."""
    plain = stations.copy()
    for name in stations.columns.drop(stations.geometry.name):
        if stations[name].dtype.kind not in "biuf":
            plain[name] = stations[name].astype(object).map(_as_json, na_action="ignore")
    with staged(path.parent) as new:
        (new / path.name).write_bytes(to_geojson(plain).encode())


def _as_json(value: object) -> object:
    if isinstance(value, Planar):
        return {
            "azimuth_deg": value.azimuth_deg.tolist(),
            "azimuth_loss_db": value.azimuth_loss_db.tolist(),
        }
    return value
