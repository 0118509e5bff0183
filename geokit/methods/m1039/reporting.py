"""The layers, figures and phrases that the annexes share."""

from typing import Any

import shapely

from geokit.analysis.layers import rows_layer
from geokit.geo.polygons import repair
from geokit.result import Layer


def contour_layers(
    key: str, rows: list[dict[str, Any]], *, title: str, **look: Any
) -> dict[str, Layer]:
    """Contours of one name joined over all stations; and, switched off, each station's own."""
    shapes: dict[str, list[shapely.Geometry]] = {}
    for row in rows:
        shapes.setdefault(row["name"], []).append(row["geometry"])
    joined = [
        {"name": name, "geometry": repair(shapely.union_all(each))} for name, each in shapes.items()
    ]
    own = [row | {"name": f"{row['station']}: {row['name']}"} for row in rows]
    hidden: dict[str, Any] = look | {"visible": False}
    return {
        key: rows_layer(joined, title, **look),
        f"{key}_by_station": rows_layer(own, f"{title}, by station", **hidden),
    }


def rounded(value: Any) -> float:
    """To four figures."""
    return float(f"{value:.4g}")


def say_km(distance_km: float) -> str:
    return f"{distance_km:,.0f} km" if distance_km >= 10 else f"{distance_km:.2g} km"


def one_in(probability: float) -> str:
    if probability > 0.01 or probability == 0:
        return f"{100 * probability:.3g} %"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}"
