"""Packs the frame, the backdrop, the layers and the table of pairs for the page."""

from dataclasses import asdict

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.layers import are_cut_off
from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.drawing import Drawing
from geokit.export.geojson import properties
from geokit.export.ranking import Ranking, margin_columns, rank_layer, rank_table, verdict_column
from geokit.export.symbols import Symbols
from geokit.export.web.packing import Packed, pack_shapes
from geokit.export.web.quantities import pack_cells, pack_sky
from geokit.export.wording import split_name
from geokit.geo.polygons import DEGREE_DECIMALS
from geokit.result import Layer

PAIRS_TITLE = "Calculated pairs"
# A sky with more stays a picture.
_MOST_SKY_CELLS = 20_000


def pack_frame(drawing: Drawing) -> Packed:
    """Where the map opens, its skies, its online base map, and the colours of no layer."""
    plane, (east, north, half) = drawing.plane, drawing.view_m
    around = np.radians(np.arange(0, 360, 15))
    longitude, latitude = plane.to_degrees(
        east + half * np.sin(around), north + half * np.cos(around)
    )
    longitude, latitude = plane.unwrap(longitude), latitude.clip(-85, 85)
    if drawing.whole_world:
        longitude, latitude = np.array([[-180.0, 180], [-68, 78]])
    site, service = drawing.site, drawing.result.tile_service
    return {
        "middle": plane.longitude,
        "world": drawing.whole_world,
        "site": site and [site.latitude, site.longitude],
        "view": [[latitude.min(), longitude.min()], [latitude.max(), longitude.max()]],
        "skies": [
            pack_sky(name, sky)
            for name, sky in drawing.result.skies.items()
            if sky.values.size <= _MOST_SKY_CELLS
        ],
        "tileService": service and asdict(service),
        "opacity": style.HEAT_OPACITY,
        "colours": {
            "land": style.LAND,
            "sea": style.SEA,
            "coast": style.COAST,
            "border": style.BORDER,
            "criterion": style.CRITERION_LINE,
        },
    }


def pack_backdrop(drawing: Drawing) -> Packed:
    backdrop = drawing.backdrop
    packed: Packed = {
        name: pack_shapes(getattr(backdrop, name), 4) for name in ("land", "coast", "borders")
    }
    for name, places in (("places", backdrop.places), ("countries", backdrop.country_names)):
        packed[name] = list(zip(places["name"], places.geometry.y, places.geometry.x, strict=True))
    if backdrop.hillshade is not None:
        packed["hillshade"] = pack_cells(backdrop.hillshade, 1) | {
            "stops": list(SHADE_STOPS.items())
        }
    return packed


def pack_layer(name: str, layer: Layer, symbols: Symbols, *, thinned: bool) -> Packed:
    return _pack_rows(layer.features, layer.title, rank_layer(layer)) | {
        "name": name,
        "kind": layer.kind,
        "visible": layer.visible,
        "thinned": thinned,
        "verdictColumn": verdict_column(layer),
        "cutOff": np.flatnonzero(are_cut_off(layer.features)).tolist(),
        "symbols": [asdict(symbol) for symbol in symbols.classes],
        "heading": symbols.heading,
        "symbolOf": symbols.of_feature.tolist(),
        "shapes": pack_shapes(layer.features, DEGREE_DECIMALS),
    }


def pack_pairs(pairs: pd.DataFrame, layers: dict[str, Layer]) -> Packed:
    """As a layer's rows. `ends` are the places of each pair's two stations, where known."""
    features = gpd.GeoDataFrame(pairs.reset_index(drop=True), geometry=[None] * len(pairs))
    if "name" not in pairs:
        names = features["transmitter"].astype(str) + " to " + features["receiver"].astype(str)
        features.insert(0, "name", names)
    ends = [_places(pairs, end, layers.get(f"{end}s")) for end in ("transmitter", "receiver")]
    return _pack_rows(features, PAIRS_TITLE, rank_table(pairs)) | {
        "kind": "pair",
        "ends": list(zip(*ends, strict=True)),
    }


def _places(pairs: pd.DataFrame, end: str, layer: Layer | None) -> list[list[float] | None]:
    """Stations are told by their numbers, since several may share a name."""
    if layer is None or "number" not in layer.features or f"{end}_number" not in pairs:
        return [None] * len(pairs)
    points = layer.features.geometry
    places = np.column_stack([points.y, points.x]).round(DEGREE_DECIMALS).tolist()
    by_number = dict(zip(layer.features["number"], places, strict=True))
    return [by_number.get(number) for number in pairs[f"{end}_number"]]


def _pack_rows(features: gpd.GeoDataFrame, title: str, ranking: Ranking) -> Packed:
    rows = properties(features)
    return {
        "title": title,
        "columns": [[column, *_label(column, title)] for column in rows[0]],
        "rows": [list(row.values()) for row in rows],
        "marginColumns": margin_columns(features),
        "grades": ranking.grades.tolist(),
        "worstFirst": ranking.worst_first.tolist(),
    }


def _label(column: str, title: str) -> tuple[str, str]:
    """Several layers may each have a `margin_db`, which is a different figure in each."""
    label, unit = split_name(column)
    if column != "margin_db":
        return label, unit
    return title if "margin" in title.casefold() and title != label else f"{label}: {title}", unit
