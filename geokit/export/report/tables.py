"""The report's tables: the stations that went in, and the figures that came out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from geokit.export.report.body import Body
from geokit.export.report.columns import choose_columns, write_value
from geokit.export.report.rows import Rows, choose_rows, is_samples, margin_columns, verdict_columns
from geokit.export.summary import SUMMARY
from geokit.export.symbols import is_margin
from geokit.export.wording import split_name
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.inputs.tables.mitigated import is_mitigated
from geokit.result import Layer, Result
from geokit.result.phrases import count, some

# What a station list gives, as its layer has it.
_INPUTS = re.compile(
    r"(height|altitude)_m|(frequency|bandwidth)_[gmk]hz|eirp_dbw(_per_mhz)?|gain_dbi|pattern"
    r"|preset|maritime_channel|mmsi"
)
_POSITION = ("latitude", "longitude")
_DIRECTIONS = ("azimuth_deg", "elevation_deg", "tilt_deg", "downtilt_deg", ELECTRICAL_DOWNTILT)
EDITIONS = {"edition": "Recommendation", "model": "Propagation model"}
_MOST_LISTED, _MOST_COMPARED = 30, 5000


@dataclass(frozen=True)
class _Part:
    """A table to print. `source` has all of it, and `inputs` are its columns that were given."""

    name: str
    title: str
    source: str
    table: pd.DataFrame
    inputs: tuple[str, ...] = ()
    has_values: bool = True

    @property
    def importance(self) -> int:
        """Verdicts come first, then statuses and margins, and then the rest."""
        if any("verdict" in name for name in verdict_columns(self.table)):
            return 2
        return int(bool(verdict_columns(self.table) or margin_columns(self.table)))


def write_station_lists(body: Body, result: Result) -> None:
    printed: list[pd.DataFrame] = []
    for part in _station_lists(result):
        wanted = [
            each for each in part.table if each in ("name", "number", *_POSITION, *part.inputs)
        ]
        if part.inputs and not any(_is_within(part.table[wanted], each) for each in printed):
            printed.append(part.table[wanted])
            # The rows are those of the results, so each station named there can be found here.
            rows = choose_rows(part.table, part.source)
            shown = rows.shown[wanted]
            note = rows.note if len(shown) < len(part.table) else ""
            _write(body, Rows(shown, note), f"{part.title}: inputs", part.source)


def write_results(body: Body, result: Result) -> None:
    figures = {name: value for name, value in result.results.items() if name not in EDITIONS}
    plain, parts = dict(_plain_figures(figures)), _result_parts(result)
    if plain or parts:
        body.heading("Results")
    body.pairs(plain, "Main figures", share=0.55)
    not_shown = []
    for part in sorted(parts, key=lambda part: -part.importance):
        if part.table.empty:
            body.paragraph(f'The table "{part.title}" has no rows.')
        elif is_samples(part.table) or (part.name in result.curves and not part.importance):
            not_shown.append(f"{part.source} ({count(len(part.table), 'row')})")
        else:
            known = (*part.inputs, *_POSITION) if part.inputs else ()
            _write(body, choose_rows(part.table, part.source), part.title, part.source, known)
    if not_shown:
        body.paragraph(f"Not printed here: {', '.join(not_shown)}.", "table note")


def _write(body: Body, rows: Rows, title: str, source: str, known: Sequence[str] = ()) -> None:
    columns, left_out = choose_columns(rows.shown, body.width_pt, body.table_font_pt, known)
    more = f" See {source} for {count(len(left_out), 'more column')}." if left_out else ""
    body.table(columns, title, (rows.note + more).strip())


def _result_parts(result: Result) -> list[_Part]:
    """From the tables, the station layers and the lists among the figures, each told once."""
    parts = {
        name: _Part(name, split_name(name)[0], f"{name}.csv", _flat(table))
        for name, table in result.tables.items()
        if not is_mitigated(table)  # It is an input for the next run, in its owner's columns.
    }
    for stations in _station_lists(result):
        own = parts.get(stations.name)
        if own and own.importance >= stations.importance:
            parts[own.name] = replace(own, title=stations.title, inputs=stations.inputs)
        elif stations.importance or stations.has_values:
            parts[stations.name] = stations
    for name, table in _lists(result.results):
        parts.setdefault(name, _Part(name, split_name(name)[0], SUMMARY, table))
    kept = list(parts.values())
    for part in reversed(parts.values()):
        others = [each for each in kept if each is not part]
        # Samples are not printed, so they cannot stand for a table that is.
        holders = [each for each in others if is_samples(part.table) or not is_samples(each.table)]
        if any(_is_within(part.table, other.table) for other in holders):
            kept = others
    return kept


def _is_within(table: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether another table has all that this one would print."""
    names = list(table)
    if table.empty or not {*names} <= {*other} or not len(table) <= len(other) <= _MOST_COMPARED:
        return False

    def printed(rows: pd.DataFrame) -> Counter[tuple[str, ...]]:
        values = rows[names].itertuples(index=False, name=None)
        return Counter(tuple(map(write_value, names, row)) for row in values)

    return printed(table) <= printed(other)


def _station_lists(result: Result) -> list[_Part]:
    """Layers of one title are one list, which was split so as to be drawn in two ways."""
    groups: dict[str, dict[str, Layer]] = {}
    for name, layer in result.layers.items():
        if layer.kind == "station" and len(layer.features):
            # The title of a layer that is coloured by a value names that value, not the rows.
            title = split_name(name)[0] if layer.value_column else layer.title
            groups.setdefault(title, {})[name] = layer
    parts = []
    for title, layers in groups.items():
        table = pd.concat(map(_attributes, layers.values()), ignore_index=True)
        name, layer = next(iter(layers.items()))
        source = " and ".join(f'the layer "{each}"' for each in layers)
        inputs = [each for each in table if _INPUTS.fullmatch(each)]
        if "distance_km" not in table:  # Beside a distance, a direction is that from the site.
            inputs += [each for each in table if each in _DIRECTIONS]
        parts.append(_Part(name, title, source, table, tuple(inputs), bool(layer.value_column)))
    return parts


def _attributes(layer: Layer) -> pd.DataFrame:
    """Its columns, with each point's position after its name, and its worst values first."""
    shapes = layer.features.geometry
    table = _flat(pd.DataFrame(layer.features.drop(columns=shapes.name)))
    if (shapes.geom_type == "Point").all() and not {*_POSITION} & {*table}:
        after = int("name" in table.columns[:1])
        table.insert(after, "longitude", shapes.x.to_numpy())
        table.insert(after, "latitude", shapes.y.to_numpy())
    if layer.value_column:
        low_first = layer.harmful == "low" or is_margin(layer)
        table = table.sort_values(layer.value_column, ascending=low_first, kind="stable")
    return table


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """A user's own table may have any labels."""
    table = table.rename(columns=str).reset_index(drop=True)
    return table.loc[:, ~table.columns.duplicated()]


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _plain_figures(figures: dict[str, Any], group: str = "") -> Iterator[tuple[str, str]]:
    for name, value in figures.items():
        label, unit = split_name(name)
        if isinstance(value, dict):
            yield from _plain_figures(value, f"{group}{label}{f' ({unit})' if unit else ''}: ")
        elif isinstance(value, list) and len(value) > _MOST_LISTED and not _is_rows(value):
            listed = some([write_value(name, each) for each in value], _MOST_LISTED)
            yield group + label, f"{listed}, in {SUMMARY}"
        elif not _is_rows(value):
            text = write_value(name, value)
            has_unit = unit and (text[-1:].isdigit() or text.endswith("∞"))
            yield group + label, f"{text} {unit}".replace(" °", "°") if has_unit else text


def _lists(figures: dict[str, Any], group: str = "") -> Iterator[tuple[str, pd.DataFrame]]:
    for name, value in figures.items():
        if isinstance(value, dict):
            yield from _lists(value, f"{group}{name}:_")
        elif _is_rows(value):
            yield group + name, _flat(pd.json_normalize(value, sep="_"))
