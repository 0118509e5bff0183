"""The stations, and the protected areas, whose verdict differs between two results."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.comparison.matching import match_stations
from geokit.geo.plane import WGS84
from geokit.result import Layer, Notice, Result
from geokit.result.phrases import count, some
from geokit.result.station_verdicts import FAILING_WORDS, NOT_ASSESSED, PASSING_WORDS

CHANGED, ADDED, REMOVED, UNCHANGED = "changed", "added", "removed", "unchanged"
_COLUMNS = {
    **dict.fromkeys(["name", "list", "change", "first_verdict", "second_verdict"], str),
    **dict.fromkeys(["first_margin_db", "second_margin_db", "latitude", "longitude"], float),
}


@dataclass(frozen=True)
class StationChanges:
    """Every judged station of either result, once. One that was removed is "not assessed".

    Attributes:
        uncertain: How many of the first's could not be told from another with a different verdict.
    """

    stations: pd.DataFrame
    uncertain: int

    def chosen(self, *changes: str, verdicts: tuple[str, ...] = ()) -> pd.DataFrame:
        """Those with some kinds of change and, if any are given, some verdicts in the second."""
        rows = self.stations[self.stations["change"].isin(changes)]
        rows = rows[rows["second_verdict"].isin(verdicts)] if verdicts else rows
        return rows.reset_index(drop=True)

    @property
    def removed_without_pass(self) -> pd.DataFrame:
        removed = self.chosen(REMOVED)
        return removed[~removed["first_verdict"].isin(PASSING_WORDS)]

    def counts(self) -> dict[str, int]:
        return {
            "changed": len(self.chosen(CHANGED)),
            "now_failing": len(self.chosen(CHANGED, verdicts=FAILING_WORDS)),
            "now_passing": len(self.chosen(CHANGED, verdicts=PASSING_WORDS)),
            "still_failing": len(self.chosen(UNCHANGED, verdicts=FAILING_WORDS)),
            "added": len(self.chosen(ADDED)),
            "added_failing": len(self.chosen(ADDED, verdicts=FAILING_WORDS)),
            "removed": len(self.chosen(REMOVED)),
            "removed_without_pass": len(self.removed_without_pass),
        }

    def layers(self) -> dict[str, Layer]:
        return {
            "changed_stations": _layer(self.chosen(CHANGED), "New verdict"),
            "still_failing": _layer(
                self.chosen(UNCHANGED, verdicts=FAILING_WORDS), "In both results"
            ),
            "added_stations": _layer(self.chosen(ADDED), "Added"),
            "removed_stations": _layer(self.chosen(REMOVED), "Removed"),
        }

    def warnings(self) -> Iterator[Notice]:
        if names := self.removed_without_pass["name"].tolist():
            yield Notice(
                "compare-stations-removed",
                f"The second result lacks {count(len(names), 'station')} that did not pass in the "
                f"first: {some(names)}. A removed station is not assessed, and has not passed.",
            )
        if self.uncertain:
            yield Notice(
                "compare-stations-alike",
                f"For {count(self.uncertain, 'station')}, another has the same name, place, "
                "direction and frequency, so it is not known which of them has which verdict.",
                "Give each station a name of its own.",
            )


def station_changes(first: Result, second: Result) -> StationChanges:
    names = [name for name in second.layers | first.layers if _is_judged(name, first, second)]
    before, after = _lists(first, names), _lists(second, names)
    rows: list[dict[str, object]] = []
    uncertain = 0
    for name in after | before:
        pair = [lists.get(name, _stations(None)) for lists in (before, after)]
        matches, ambiguous = match_stations(*pair)
        rows += _rows(name, pair[0], pair[1], matches)
        uncertain += ambiguous
    stations = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    severity = stations["second_verdict"].map(_severity)
    order = np.lexsort((stations["second_margin_db"], severity))
    return StationChanges(stations.iloc[order].reset_index(drop=True), uncertain)


def least_margins_db(result: Result) -> dict[str, float]:
    """For each list of judged stations that has any margin."""
    names = [name for name in result.layers if _is_judged(name, result)]
    least = {name: each["margin_db"].min() for name, each in _lists(result, names).items()}
    return {name: float(each) for name, each in least.items() if np.isfinite(each)}


def _verdict_columns(layer: Layer) -> list[str]:
    if "verdict" in layer.features:
        return ["verdict"]
    if layer.class_column == "status":
        return ["status"]
    return [column for column in layer.features if str(column).endswith("_verdict")]


def _is_judged(name: str, *results: Result) -> bool:
    layers = [result.layers[name] for result in results if name in result.layers]
    return any(
        layer.kind in ("station", "outline")
        and not layer.is_worst_point
        and _verdict_columns(layer)
        for layer in layers
    )


def _lists(result: Result, names: list[str]) -> dict[str, pd.DataFrame]:
    """A list that is drawn twice counts once. One that is split by its `status` is joined."""
    parts: dict[str, list[pd.DataFrame]] = {}
    seen: list[gpd.GeoDataFrame] = []
    for name in names:
        layer = result.layers.get(name)
        if layer is None or layer.features.empty or any(map(layer.features.equals, seen)):
            continue
        seen.append(layer.features)
        is_part = _verdict_columns(layer) == ["status"]
        parts.setdefault(name.split("_")[0] if is_part else name, []).append(_stations(layer))
    return {name: pd.concat(each, ignore_index=True) for name, each in parts.items()}


def _stations(layer: Layer | None) -> pd.DataFrame:
    if layer is None:
        return pd.DataFrame(columns=["name", "latitude", "longitude", "verdict", "margin_db"])
    features = layer.features.reset_index(drop=True)
    longitude, latitude = shapely.bounds(shapely.point_on_surface(features.geometry.to_numpy())).T[
        :2
    ]
    words = features[_verdict_columns(layer)].astype(object).to_numpy()
    margins = features.filter(regex="margin_db$").select_dtypes("number")
    return pd.DataFrame(features.drop(columns=features.geometry.name)).assign(
        name=features["name"].fillna("").astype(str) if "name" in features else "",
        latitude=latitude,
        longitude=longitude,
        verdict=[_overall(each) for each in words],
        margin_db=features.get("margin_db", margins.min(axis=1)),
    )


def _overall(verdicts: list[str | None]) -> str:
    """The worst of a station's verdicts. With none, it is not assessed."""
    words = [each if isinstance(each, str) and each else NOT_ASSESSED for each in verdicts]
    return min(words, key=_severity, default=NOT_ASSESSED)


def _severity(verdict: str) -> int:
    """The worst is least."""
    if verdict in FAILING_WORDS:
        return 0
    return 2 if verdict in PASSING_WORDS else 1


def _rows(
    name: str, first: pd.DataFrame, second: pd.DataFrame, matches: dict[int, int]
) -> Iterator[dict[str, object]]:
    kept = ["name", "latitude", "longitude", "verdict", "margin_db"]
    before, after = first[kept].to_dict("records"), second[kept].to_dict("records")
    earlier = {other: before[row] for row, other in matches.items()}
    pairs = [(earlier.get(row), station) for row, station in enumerate(after)]
    pairs += [(station, None) for row, station in enumerate(before) if row not in matches]
    for was, now in pairs:
        if was and now:
            change = UNCHANGED if was["verdict"] == now["verdict"] else CHANGED
        else:
            change = REMOVED if was else ADDED
        yield (now or was or {}) | {
            "list": name,
            "change": change,
            "first_verdict": was["verdict"] if was else NOT_ASSESSED,
            "second_verdict": now["verdict"] if now else NOT_ASSESSED,
            "first_margin_db": was["margin_db"] if was else np.nan,
            "second_margin_db": now["margin_db"] if now else np.nan,
        }


def _layer(stations: pd.DataFrame, title: str) -> Layer:
    points = gpd.points_from_xy(stations["longitude"], stations["latitude"], crs=WGS84)
    features = gpd.GeoDataFrame(stations, geometry=points)
    return Layer(features=features, title=title, kind="station", class_column="second_verdict")
