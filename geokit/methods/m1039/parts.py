"""What each annex adds to the result."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import shapely

from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.methods.parts import Parts
from geokit.result import Layer


@dataclass(kw_only=True)
class Part(Parts):
    """`finding` is a clause of the answer, and `model` names the loss behind it."""

    finding: str
    model: str


def contour_layers(
    key: str, rows: list[dict[str, Any]], *, title: str, **look: Any
) -> dict[str, Layer]:
    """Contours of one name joined over all stations; and, switched off, each station's own."""
    drawn = [row for row in rows if not row["geometry"].is_empty]
    if not drawn:
        return {}
    each = gpd.GeoDataFrame(drawn, crs=WGS84)
    joined = [
        {"name": name, "geometry": repair(shapely.union_all(group.geometry))}
        for name, group in each.groupby("name", sort=False)
    ]
    each["name"] = each["station"] + ": " + each["name"]
    hidden: dict[str, Any] = look | {"visible": False}
    return {
        key: Layer(features=gpd.GeoDataFrame(joined, crs=WGS84), title=title, **look),
        f"{key}_by_station": Layer(features=each, title=f"{title}, by station", **hidden),
    }


def rounded(value: Any) -> float:
    """To four figures."""
    return float(f"{value:.4g}")


def one_in(probability: float) -> str:
    if probability > 0.01 or probability == 0:
        return f"{100 * probability:.3g} %"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}"
