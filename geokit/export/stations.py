"""A list of stations as GeoJSON."""

import tempfile
from pathlib import Path

import geopandas as gpd

from geokit.antennas import Planar
from geokit.export.geojson import to_geojson


def write_stations(stations: gpd.GeoDataFrame, path: Path) -> None:
    """An earlier file stays whole until the new one is complete."""
    plain = stations.copy()
    for name in stations.columns.drop(stations.geometry.name):
        if stations[name].dtype.kind not in "biuf":
            plain[name] = stations[name].astype(object).map(_as_json, na_action="ignore")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        staged = Path(folder, path.name)
        staged.write_text(to_geojson(plain), encoding="utf-8")
        staged.replace(path)


def _as_json(value: object) -> object:
    if isinstance(value, Planar):
        return {
            "azimuth_deg": value.azimuth_deg.tolist(),
            "azimuth_loss_db": value.azimuth_loss_db.tolist(),
        }
    if hasattr(value, "tolist"):
        return value.tolist()
    return value if isinstance(value, str | int | float | dict | list) else str(value)
