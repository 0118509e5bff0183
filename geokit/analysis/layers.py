"""The layers that several methods draw: zones, views and ground tracks."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geokit.analysis.world_peak import highest_cell
from geokit.analysis.zones import round_km2, trace_zone, zone_at_bounds
from geokit.arrays import Booleans, Floats
from geokit.geo import sphere
from geokit.geo.lines import track
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2
from geokit.geo.world import WorldGrid
from geokit.orbits import Place
from geokit.result import Layer
from geokit.result.provenance import Provenance

Row = dict[str, Any]
# Stored results, those of 0.1.0 too, mark a feature by these words in its name. Never change them.
CUT_OFF = ", cut off"


def shape_row(shape: shapely.Geometry, name: str, *, cut_off: bool = False, **columns: Any) -> Row:
    """A feature, whose name says if the map ends before it does. `area_km2` may be given."""
    if "area_km2" not in columns:
        columns["area_km2"] = round_km2(area_km2(shape))
    if cut_off:
        name += f"{CUT_OFF} at the edge of the map"
    return {"name": name, **columns, "geometry": shape}


def are_cut_off(features: gpd.GeoDataFrame) -> Booleans:
    """Which features end where the calculation did, as a column or their names say."""
    cut_off = np.zeros(len(features), bool)
    if "cut_off" in features:
        cut_off |= features["cut_off"].isin([True]).to_numpy(bool)
    if "name" in features:
        cut_off |= np.array([CUT_OFF in str(name) for name in features["name"]], bool)
    return cut_off


def rows_layer(rows: list[Row], title: str, kind: Any, **look: Any) -> Layer:
    """Empty shapes are left out, but the layer always exists: it replaces an earlier run's."""
    features = gpd.GeoDataFrame(rows or {"name": [], "geometry": []}, crs=WGS84)
    drawn = features[~features.is_empty].reset_index(drop=True)
    return Layer(features=drawn, title=title, kind=kind, **look)


def shape_layer(
    shape: shapely.Geometry,
    title: str,
    kind: Any = "zone",
    *,
    cut_off: bool = False,
    columns: Row | None = None,
    **look: Any,
) -> tuple[Layer, float]:
    """The layer of one shape, and its area in km². `look` is the rest of `Layer`'s fields."""
    row = shape_row(shape, title, cut_off=cut_off, **(columns or {}))
    return rows_layer([row], title, kind, **look), row["area_km2"]


def without_shapes(rows: list[Row]) -> list[Row]:
    return [{key: value for key, value in row.items() if key != "geometry"} for row in rows]


def zone_of_cells(
    grid: WorldGrid, chosen: Booleans, provenance: Provenance, title: str, **look: Any
) -> tuple[Layer, float]:
    """Exactly the chosen cells, and their area in km², with a warning if the bounds cut them."""
    zone = trace_zone(grid, chosen)
    if zone.cut_off:
        provenance.warn(zone_at_bounds(f'"{title}"'))
    columns = {"area_km2": zone.area_km2}
    return shape_layer(zone.shape, title, cut_off=zone.cut_off, columns=columns, **look)


def peak_view(
    grid: WorldGrid, values: Floats, radius_deg: float, title: str
) -> tuple[Layer, dict[str, float]]:
    """The circle around the cell with the highest value, and its `latitude` and `longitude`."""
    place = highest_cell(grid, values).place
    return view_layer(place, radius_deg, title), place


def view_layer(place: dict[str, float], radius_deg: float, title: str) -> Layer:
    circle = sphere.cap(**place, radius_deg=radius_deg)
    features = gpd.GeoDataFrame([{"name": title, **place}], geometry=[circle], crs=WGS84)
    return Layer(features=features, title=title, kind="outline")


def peak_layer(place: dict[str, float], title: str, finding: str, **columns: Any) -> Layer:
    """The worst point of a world map, at a `latitude` and a `longitude`.

    The legend has the title, and the `finding` is written beside the point.
    """
    point = shapely.Point(place["longitude"], place["latitude"])
    rows = [{"name": finding, **columns, "geometry": point}]
    return rows_layer(rows, title, "station", is_worst_point=True)


def ground_tracks(names: Sequence[str], beneath: Place) -> gpd.GeoDataFrame:
    """From places of times × satellites. One that is lost, or that stands still, has no line."""
    flying = np.flatnonzero(np.isfinite(beneath.latitude).all(axis=0))
    lines = [
        track(longitude=beneath.longitude[:, each], latitude=beneath.latitude[:, each])
        for each in flying
    ]
    tracks = gpd.GeoDataFrame({"name": np.array(names)[flying]}, geometry=lines, crs=WGS84)
    return tracks[~tracks.is_empty]
