"""Pairs the zones of two results, and finds the area that each has gained and lost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geokit.analysis.layers import CUT_OFF, are_cut_off, rows_layer, shape_row
from geokit.analysis.zones import round_km2
from geokit.comparison.examined import NOT_EXAMINED, NOWHERE, Examined, Zone
from geokit.geo.polygons import area_km2, repair
from geokit.result import Layer, Notice, Result
from geokit.result.phrases import count, say_km2

# The parts of two zones, by the start of their columns' names, in the order of their colours.
PARTS = {
    "gained": "Gained: in the second only",
    "lost": "Lost: in the first only",
    "first_not_compared": "In the first; not examined in the second",
    "second_not_compared": "In the second; not examined in the first",
    "both": "In both",
}
COLUMNS = ["name", "first_km2", "second_km2", *(f"{part}_km2" for part in PARTS)]
COLUMNS += ["first_cut_off", "second_cut_off"]
_MOST_NAMED = 12
# Where two zones share an edge, rounding leaves slivers a few centimetres wide.
_SLIVER_DEG = 2e-6


@dataclass(frozen=True)
class ZoneChange:
    """One zone in two results. `row` has its name and its areas, and `parts` their shapes."""

    row: dict[str, Any]
    first: Zone
    second: Zone
    parts: dict[str, shapely.MultiPolygon]

    @property
    def has_changed(self) -> bool:
        return any(not shape.is_empty for part, shape in self.parts.items() if part != "both")


def zone_changes(first: Result, second: Result, examined: Examined) -> list[ZoneChange]:
    """The zone for the map comes first: the most prominent one that has changed."""
    layers = {
        name: layer
        for result in (first, second)
        for name, layer in result.layers.items()
        if _has_zones(name, layer)
    }
    ranked = sorted(
        layers, key=lambda name: (not layers[name].visible, layers[name].kind != "zone")
    )
    changes = [
        _change(title, before, after, examined)
        for name in ranked
        for title, before, after in _pairs(
            layers[name], first.layers.get(name), second.layers.get(name)
        )
    ]
    return sorted(changes, key=lambda each: not each.has_changed)


def zone_table(changes: list[ZoneChange]) -> pd.DataFrame:
    return pd.DataFrame([each.row for each in changes], columns=COLUMNS)


def zone_layers(changes: list[ZoneChange]) -> dict[str, Layer]:
    """The first zone is drawn. The others are in one layer that is switched off."""
    if not changes:
        return {}
    main, name = changes[0], changes[0].row["name"]
    changed = {part: label for part, label in PARTS.items() if part != "both"}
    layers = {"zone_change": rows_layer(_rows(main, changed), name, "zone")}
    for side, zone in (("second", main.second), ("first", main.first)):
        title = f"{name}, {side} result"
        row = shape_row(zone.shape, title, cut_off=zone.cut_off, area_km2=main.row[f"{side}_km2"])
        layers[f"zone_{side}"] = rows_layer([row], title, "outline")
    others = [
        row | {"name": f"{each.row['name']}. {row['name']}"}
        for each in changes[1:]
        for row in _rows(each, PARTS)
    ]
    layers["other_zone_changes"] = rows_layer(others, "Other zones", "zone", visible=False)
    return layers


def zone_warnings(changes: list[ZoneChange]) -> Iterator[Notice]:
    """The zone on the map is named. The table has the same facts for the others."""
    if cut := [each for each in changes if each.first.cut_off or each.second.cut_off]:
        sides = "the first result" if cut[0].first.cut_off else "the second result"
        if cut[0].first.cut_off and cut[0].second.cut_off:
            sides = "both results"
        yield Notice(
            "compare-zone-cut-off",
            f"“{cut[0].row['name']}” is cut off at the edge of the examined area in {sides}, so "
            f"the true gain or loss may be larger.{_more(cut)}",
        )
    if left := [each for each in changes if each.row["first_not_compared_km2"]]:
        yield Notice(
            "compare-zone-not-examined",
            f"The second result does not examine {say_km2(left[0].row['first_not_compared_km2'])} "
            f"of the first result's “{left[0].row['name']}”. That ground is not released."
            f"{_more(left)}",
        )


def _more(changes: list[ZoneChange]) -> str:
    if len(changes) == 1:
        return ""
    return f" The same holds for {count(len(changes) - 1, 'other zone')}."


def _has_zones(name: str, layer: Layer) -> bool:
    """An outline is a zone too, unless it is an area that was judged, or the view from a place."""
    if layer.kind == "zone":
        return True
    is_other = name == NOT_EXAMINED or bool({"verdict", "latitude"} & set(layer.features))
    has_area = bool((shapely.area(layer.features.geometry.to_numpy()) > 0).any())
    return layer.kind in ("outline", "contour") and layer.visible and has_area and not is_other


def _pairs(
    layer: Layer, first: Layer | None, second: Layer | None
) -> Iterator[tuple[str, Zone | None, Zone | None]]:
    """None stands for a zone that a result did not look for, which is not an empty zone."""
    before, after = _by_name(first), _by_name(second)
    if before is None or after is None or max(len(before), len(after)) <= 1:
        yield _title(first, second), _whole(first), _whole(second)
        return
    names = list({**after, **before})
    if layer.kind == "zone":
        yield _title(first, second), _whole(first), _whole(second)
        names = [name for name in names if name in before and name in after]
    # Contours lie within one another, so their union would show only the outermost.
    for name in names:
        yield f"{layer.title}: {name}", before.get(name), after.get(name)


def _title(first: Layer | None, second: Layer | None) -> str:
    """Both titles if they differ, since a title may hold the level that defines the zone."""
    titles = []
    for layer in filter(None, (second, first)):
        names = list(_by_name(layer) or {}) if layer.kind == "contour" else []
        titles.append(f"{layer.title}: {names[0]}" if len(names) == 1 else layer.title)
    return titles[0] if len(set(titles)) == 1 else f"{titles[0]} (first: {titles[1]})"


def _by_name(layer: Layer | None) -> dict[str, Zone] | None:
    """None if names do not tell the features apart, or if there are too many."""
    if layer is None or layer.features.empty:
        return {}
    features = layer.features
    if "name" not in features or len(features) > _MOST_NAMED:
        return None
    zones = {
        str(name).partition(CUT_OFF)[0]: _zone(features.iloc[[row]])
        for row, name in enumerate(features["name"])
    }
    return zones if len(zones) == len(features) else None


def _whole(layer: Layer | None) -> Zone | None:
    return None if layer is None else _zone(layer.features)


def _zone(features: gpd.GeoDataFrame) -> Zone:
    shapes = [repair(shape) for shape in features.geometry if shape is not None]
    return Zone(repair(shapely.union_all([NOWHERE, *shapes])), bool(are_cut_off(features).any()))


def _change(name: str, before: Zone | None, after: Zone | None, examined: Examined) -> ZoneChange:
    first, second = before or Zone(NOWHERE), after or Zone(NOWHERE)
    seen = examined.around(first, second) if before and after else [NOWHERE, NOWHERE]
    only_first = _solid(first.shape.difference(second.shape))
    only_second = _solid(second.shape.difference(first.shape))
    parts = {
        "both": repair(first.shape.intersection(second.shape)),
        **dict(zip(("gained", "second_not_compared"), _split(only_second, seen[0]), strict=True)),
        **dict(zip(("lost", "first_not_compared"), _split(only_first, seen[1]), strict=True)),
    }
    row = {
        "name": name,
        "first_km2": _km2(first.shape) if before else None,
        "second_km2": _km2(second.shape) if after else None,
        **{f"{part}_km2": _km2(parts[part]) for part in PARTS},
        "first_cut_off": first.cut_off,
        "second_cut_off": second.cut_off,
    }
    return ZoneChange(row, first, second, parts)


def _split(
    shape: shapely.MultiPolygon, area: shapely.MultiPolygon
) -> tuple[shapely.MultiPolygon, shapely.MultiPolygon]:
    """The parts inside an area and outside it."""
    outside = _solid(shape.difference(area))
    return (shape if outside.is_empty else _solid(shape.intersection(area))), outside


def _solid(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without slivers, which would be drawn as lines. Each part is opened alone, for speed."""
    cores = shapely.buffer(shapely.get_parts(repair(shape)), -_SLIVER_DEG, join_style="mitre")
    parts = shapely.get_parts(shapely.buffer(cores, _SLIVER_DEG, join_style="mitre"))
    return repair(shapely.MultiPolygon(list(parts[~shapely.is_empty(parts)])))


def _km2(shape: shapely.MultiPolygon) -> float:
    return round_km2(area_km2(shape))


def _rows(change: ZoneChange, labels: dict[str, str]) -> list[dict[str, Any]]:
    return [
        shape_row(change.parts[part], label, part=part, area_km2=change.row[f"{part}_km2"])
        for part, label in labels.items()
    ]
