"""The layers of worst points: every transmitter's, and the few that decide."""

from typing import Any

import geopandas as gpd
import pandas as pd

from geokit.geo.plane import WGS84
from geokit.result import Layer

_MOST_STARS = 5


def peaks_layer(peaks: pd.DataFrame) -> Layer:
    features = _as_points(peaks.assign(excess_db=-peaks["margin_db"]))
    labels = peaks[["transmitter", "place", "line"]].to_numpy()
    features.insert(0, "name", [f"{name} at {place}, {line}" for name, place, line in labels])
    return Layer(
        features=features,
        title="Single-entry margin at borders and protected areas",
        kind="station",
        description="Where each transmitter is strongest on a border or in a protected area.",
        value_column="margin_db",
        unit="dB",
        harmful="low",
        visible=False,
    )


def deciding_layer(points: list[dict[str, Any]], quantity: str, most: int = _MOST_STARS) -> Layer:
    """From the worst point of each country and area: those that fail, or else the very worst."""
    columns = ["name", "place", "line", "transmitter", quantity, "margin_db"]
    table = pd.DataFrame(points, columns=[*columns, "latitude", "longitude"])
    table = table.sort_values("margin_db", kind="stable", ignore_index=True)
    failing = int((table["margin_db"] < 0).sum())
    return Layer(
        features=_as_points(table.head(min(max(failing, 1), most))),
        title="Worst points" if failing > 1 else "Worst point",
        kind="station",
        description=(
            "The least margin in each country and protected area where the threshold is exceeded, "
            f"{most} at most. If there is none, the least margin of all."
        ),
        is_worst_point=True,
    )


def _as_points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    points = gpd.points_from_xy(table["longitude"], table["latitude"])
    return gpd.GeoDataFrame(table, geometry=points, crs=WGS84)
