"""The map of a border check: the lines, the contours and the worst points."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.border_check import BorderCheck
from geokit.analysis.layers import rows_layer, shape_row
from geokit.analysis.triggers import Trigger
from geokit.findings.peaks import as_star
from geokit.findings.worst_points import deciding_layer, peaks_layer
from geokit.geo.lines import track
from geokit.geo.plane import Plane
from geokit.geo.polygons import repair
from geokit.methods.border.words import say_level_of
from geokit.result import Layer

# The lines are drawn this far beyond all else on the map.
_BEYOND_M = 8000.0


def border_layers(
    check: BorderCheck,
    triggers: list[Trigger],
    peaks: pd.DataFrame,
    stations: gpd.GeoDataFrame,
    plane: Plane,
) -> dict[str, Layer]:
    quantity = triggers[0].measurement.quantity
    worst = peaks.drop_duplicates(["transmitter_number", "place"])
    stars = [as_star(each, quantity) for each in worst.drop_duplicates("place").to_dict("records")]
    layers = {
        "transmitters": Layer(
            features=stations, title="Transmitters", kind="station", class_column="verdict"
        ),
        "peaks": replace(
            peaks_layer(worst[worst["margin_db"] < 0]),
            title="Margin at each worst point",
            description="For each transmitter and neighbour where a trigger level is exceeded.",
            visible=True,
        ),
        "worst_points": deciding_layer(stars, quantity),
        "contours": _contours(check, triggers),
    }
    return layers | {"lines": _lines(check, list(layers.values()), plane)}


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
    return rows_layer(rows, "Contours of the worst sites", "contour", description=description)


def _lines(check: BorderCheck, others: list[Layer], plane: Plane) -> Layer:
    shapes = np.concatenate([each.features.geometry.to_numpy() for each in others])
    east_m, north_m = plane.to_metres(*shapely.get_coordinates(shapes).T)
    half_m = max(np.abs(east_m).max(), np.abs(north_m).max()) + _BEYOND_M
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
    return rows_layer(rows, "Line", "link", description=description, class_column="line")
