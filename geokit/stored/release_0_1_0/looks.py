"""Tells how a layer or a raster was meant to look, from its symbols or else from its name."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import shapely

Look = dict[str, Any]

DARKEST_HEAT = "#232f7a"
_DARKEST_GRADE = "#3f0048"
_ZONES = (
    *("over_limit", "too_dense", "exclusion_zone", "restricted_zone", "affected_region"),
    *("hidden_area", "hearing_area", "harm_area"),
)
_CONTOURS = (
    *("contours", "gain_contours", "pfd_contours", "transmitter_contours"),
    *("recommended_distances", "line_of_sight_circles"),
)


@dataclass(frozen=True)
class Grade:
    """One class of a layer's values. That of blanks and zeros has no `span`."""

    label: str
    colour: str
    span: tuple[float, float] | None


def guess_raster(name: str) -> Look:
    low = name == "path_loss" or "margin" in name
    return {"title": _title(name), "unit": "", "harmful": "low" if low else "high"}


def guess_layer(name: str, features: gpd.GeoDataFrame | None) -> Look:
    dimensions = set() if features is None else set(shapely.get_dimensions(features.geometry))
    if name.startswith(_CONTOURS):
        kind = "contour"
    elif name.startswith(_ZONES):
        kind = "zone"
    elif name == "blocks":
        kind = "block"
    elif 2 in dimensions:
        kind = "outline"
    else:
        kind = "link" if 1 in dimensions else "station"
    judged = kind == "station" and features is not None and "verdict" in features
    look = {"title": _title(name), "kind": kind, "class_column": "verdict" if judged else None}
    if name == "contours":  # Of `loss`. No style records the column of a contour's level.
        look |= {"value_column": "loss_db", "unit": "dB"}
    return look


def graded_look(column: str, grades: list[Grade]) -> Look:
    """The labels are like "5 to 10 dB", after one like "No value, or 0 dB" if it was needed."""
    spanned = [each for each in grades if each.span]
    unit = "".join(spanned[0].label.split(" ", 3)[3:])
    reversed_colours = len(spanned) > 1 and spanned[0].colour == _DARKEST_GRADE
    look = {"value_column": column, "class_column": None, "unit": unit}
    look["harmful"] = "low" if reversed_colours else "high"
    zero = f"0 {unit}".strip()
    if grades[0].span is None and grades[0].label != zero:
        look["blank_label"] = grades[0].label.removesuffix(f", or {zero}")
    return look


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()
