"""The reviewer's web map."""

from pathlib import Path

import folium

from geokit.export.geojson import to_geojson
from geokit.result import Result


def web_map(result: Result) -> folium.Map:
    """The result as a folium map, for a notebook."""
    page = folium.Map(tiles=None, control_scale=True)
    for layer in result.layers.values():
        shapes = layer.features[[layer.features.geometry.name]]
        folium.GeoJson(to_geojson(shapes), name=layer.title, show=layer.visible).add_to(page)
    folium.LayerControl().add_to(page)
    folium.FitOverlays().add_to(page)
    return page


def write(result: Result, folder: Path) -> None:
    web_map(result).save(folder / "map.html")
