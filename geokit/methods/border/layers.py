"""The map of a border check: the lines, the contours and the worst points."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.border_check import BorderCheck
from geokit.analysis.layers import rows_layer, shape_row
from geokit.analysis.mast_search import EXACT_WITHIN_DB
from geokit.analysis.triggers import Trigger
from geokit.findings.peaks import as_star
from geokit.findings.worst_points import deciding_layer, peaks_layer
from geokit.geo.lines import geodesic_lines, track
from geokit.geo.plane import Plane
from geokit.geo.polygons import repair
from geokit.methods.border.words import say_level_of
from geokit.result import Layer

# The lines are drawn this far beyond all else on the map.
_BEYOND_M = 8000.0
_MOST_STARS = 40


def border_layers(
    check: BorderCheck,
    triggers: list[Trigger],
    peaks: pd.DataFrame,
    stations: gpd.GeoDataFrame,
    plane: Plane,
) -> dict[str, Layer]:
    quantity = triggers[0].measurement.quantity
    worst = peaks.drop_duplicates(["transmitter_number", "place"])
    stars = [as_star(each, quantity) for each in worst.head(_MOST_STARS).to_dict("records")]
    for star, is_repeat in zip(stars, worst["place"].duplicated(), strict=False):
        if is_repeat:  # Only each neighbour's worst is named on the map.
            star["name"] = None
    starred = deciding_layer(stars, quantity, _MOST_STARS)
    layers = {
        "transmitters": Layer(
            features=stations, title="Transmitters", kind="station", class_column="verdict"
        ),
        "peaks": replace(
            peaks_layer(worst[worst["margin_db"] < EXACT_WITHIN_DB]),
            title="Margin at each worst point",
            description=(
                "Where each transmitter has its least margin in each neighbour, if that is under "
                f"{EXACT_WITHIN_DB:g} dB."
            ),
        ),
        "worst_points": replace(
            starred,
            # With no margin, a report does not print these points a second time.
            features=starred.features.drop(columns="margin_db"),
            description=(
                "Of each transmitter in each neighbour whose trigger level it exceeds, "
                f"{_MOST_STARS} at most. If there is none, the least margin of all."
            ),
        ),
        "worst_paths": _paths(starred.features, stations),
        "contours": _contours(check, triggers),
    }
    return layers | {"lines": _lines(check, list(layers.values()), plane)}


def _paths(stars: gpd.GeoDataFrame, stations: gpd.GeoDataFrame) -> Layer:
    starts = stations.set_index("name").geometry[stars["transmitter"]]
    ends = starts.x, starts.y, stars.geometry.x, stars.geometry.y
    lines = geodesic_lines(*(each.to_numpy() for each in ends))
    rows = [
        {"name": f"{name} to {place}", "geometry": line}
        for name, place, line in zip(stars["transmitter"], stars["place"], lines, strict=True)
    ]
    return rows_layer(rows, "Path to a worst point", "link")


def _contours(check: BorderCheck, triggers: list[Trigger]) -> Layer:
    rows = []
    for index, trigger in enumerate(triggers):
        if own := [(shape, cut_off) for at, shape, cut_off in check.contours if at == index]:
            shapes, cut_offs = zip(*own, strict=True)
            name = f"Trigger {index + 1}: {say_level_of(trigger)}"
            shape = repair(shapely.union_all(shapes))
            rows.append(shape_row(shape, name, cut_off=any(cut_offs), trigger_number=index + 1))
    description = (
        "On each degree of azimuth, the furthest ground above the trigger level. They are for the "
        "transmitters that require coordination at the worst sites, or else for the very worst."
    )
    return rows_layer(rows, "Contours of the worst sites", "zone", description=description)


def _lines(check: BorderCheck, others: list[Layer], plane: Plane) -> Layer:
    shapes = np.concatenate([each.features.geometry.to_numpy() for each in others if each.visible])
    east_m, north_m = plane.to_metres(*shapely.get_coordinates(shapes).T)
    middle = plane.to_degrees(*((each.min() + each.max()) / 2 for each in (east_m, north_m)))
    plane = Plane(latitude=float(middle[1]), longitude=float(middle[0]))
    half_m = max(np.ptp(east_m), np.ptp(north_m)) / 2 + _BEYOND_M
    square = shapely.box(-half_m, -half_m, half_m, half_m)
    rows = []
    for (neighbour, inside_km), line in check.lines(plane, 1.5 * half_m).items():
        parts = []
        for part in shapely.get_parts(line.intersection(square)):
            if part.length:
                longitude, latitude = plane.to_degrees(*shapely.get_coordinates(part).T)
                parts += track(longitude=longitude, latitude=latitude).geoms
        words = f"{inside_km:g} km inside" if inside_km else "border"
        rows.append(
            {
                "name": f"{check.country_names[neighbour]}, {words}",
                "neighbour": check.country_names[neighbour],
                "line": words,
                "geometry": shapely.MultiLineString(parts),
            }
        )
    description = "The borders and inner lines on which a trigger holds, within the map only."
    return rows_layer(rows, "Trigger line", "link", description=description, class_column="line")
