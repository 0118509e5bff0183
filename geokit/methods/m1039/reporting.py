"""The layers, figures and phrases that the annexes share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import shapely

from geokit.analysis.layers import rows_layer, shape_layer
from geokit.geo.plane import Plane
from geokit.geo.polygons import repair
from geokit.methods.m1039.config import SharingStudy
from geokit.result import Conclusion, Layer
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement

EDITION = "ITU-R M.1039-3"


@dataclass(frozen=True)
class Annex:
    """What one part of the Recommendation found, with its own conclusion and any contours."""

    findings: Findings
    judgement: Judgement
    contours: list[dict[str, Any]] = field(default_factory=list)


def unjudged(finding: str) -> Judgement:
    """For a probability, on which the Recommendation sets no limit."""
    conclusion = Conclusion(
        verdict="no-criterion",
        criterion=f"None: {EDITION} sets no limit on the probability of interference",
        next_step="Agree an acceptable probability of interference with the land mobile operator.",
    )
    return Judgement(conclusion, finding)


def conclude_contours(is_needed: bool, criterion: str) -> Conclusion:
    if is_needed:
        return Conclusion(
            verdict="coordination-required",
            headline="Coordination required near the base stations",
            criterion=criterion,
            next_step="Coordinate every MSS terminal in the coordination area with the land "
            "mobile operator.",
        )
    return Conclusion(
        verdict="coordination-not-required",
        criterion=criterion,
        next_step="Write the terminals' e.i.r.p. and height into the licence.",
    )


def coordination_area(annexes: Iterable[Annex]) -> tuple[Layer, str]:
    """Every contour joined into the one area that applies, and a sentence on it if there is one."""
    rows = [row for annex in annexes for row in annex.contours]
    cut_off = any(row["cut_off"] for row in rows)
    layer, _ = shape_layer(
        repair(shapely.union_all([row["geometry"] for row in rows])),
        "Coordination area",
        cut_off=cut_off,
        description="It joins all the contours. An MSS terminal inside requires coordination.",
    )
    worst = max(rows, key=lambda row: row["max_distance_km"])
    if not worst["max_distance_km"]:
        return layer, ""
    reach = f"{'beyond' if cut_off else 'up to'} {say_km(worst['max_distance_km'])}"
    return layer, f"The coordination area extends {reach}."


def farthest_point(annexes: Iterable[Annex], stations: gpd.GeoDataFrame) -> Layer:
    """The point of any contour that is farthest from its station, if there is a contour."""
    contours = [
        # Each station has the same number of rows in an annex. Two stations may share a name.
        (row, stations.geometry.iloc[index * len(stations) // len(annex.contours)])
        for annex in annexes
        for index, row in enumerate(annex.contours)
        if row["max_distance_km"] and not row["geometry"].is_empty
    ]
    points = []
    if contours:
        row, station = max(contours, key=lambda each: each[0]["max_distance_km"])
        corners = shapely.get_coordinates(row["geometry"])
        _, distance_m = Plane(latitude=station.y, longitude=station.x).sight(*corners.T)
        name = f"{say_km(row['max_distance_km'])} from {row['station']}"
        points.append({"name": name, "geometry": shapely.Point(corners[distance_m.argmax()])})
    return rows_layer(points, "Greatest coordination distance", "station", is_worst_point=True)


def contour_layers(
    key: str, rows: list[dict[str, Any]], *, title: str, **look: Any
) -> dict[str, Layer]:
    """Contours of one name joined over all stations, and each station's own.

    Both are switched off, since the coordination area joins them.
    """
    shapes: dict[str, list[shapely.Geometry]] = {}
    for row in rows:
        shapes.setdefault(row["name"], []).append(row["geometry"])
    joined = [
        {"name": name, "geometry": repair(shapely.union_all(each))} for name, each in shapes.items()
    ]
    own = [row | {"name": f"{row['station']}: {row['name']}"} for row in rows]
    hidden: dict[str, Any] = look | {"visible": False}
    return {
        key: rows_layer(joined, title, **hidden),
        f"{key}_by_station": rows_layer(own, f"{title}, by station", **hidden),
    }


def rounded(value: Any) -> float:
    """To four figures."""
    return float(f"{value:.4g}")


def say_km(distance_km: float) -> str:
    return f"{distance_km:,.0f} km" if distance_km >= 10 else f"{distance_km:.2g} km"


def say_duration(time_s: float) -> str:
    """To two figures, in the greatest unit of which there are at least two."""
    units_s = {"days": 86_400, "hours": 3600, "minutes": 60}
    unit = next((name for name, each_s in units_s.items() if time_s >= 2 * each_s), "s")
    return f"{float(f'{time_s / units_s.get(unit, 1):.2g}'):,.12g} {unit}"


def one_in(probability: float) -> str:
    if probability > 0.01 or probability == 0:
        return f"{100 * probability:.3g} %"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}"


def with_and_without_scanning(
    study: SharingStudy, unscanned: str, scanned: str, miss: float
) -> str:
    """The Recommendation's own figure comes first, since the other rests on a model or a claim."""
    words = f"{unscanned} with no scanning"
    if miss <= 1:  # A scan can also lead terminals to the busy channels.
        words += " (M.1039's worst case)"
    if study.scanning:
        return f"{words}, or {scanned} by geokit's model of scanning"
    if study.system.miss_probability is not None:
        return f"{words}, or {scanned} with the study's miss probability"
    return words
