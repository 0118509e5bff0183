"""The report's tables: the stations that went in, and the figures that came out."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from geokit.export.report.body import Body
from geokit.export.report.columns import choose_columns, write_value
from geokit.export.report.rows import choose_rows, is_samples, margin_columns, verdict_columns
from geokit.export.summary import SUMMARY
from geokit.export.symbols import is_margin
from geokit.export.wording import split_name
from geokit.result import Layer, Result
from geokit.result.phrases import count, some

# What a station list gives, as its layer has it.
_INPUTS = re.compile(
    r"(height|altitude)_m|(frequency|bandwidth)_[gmk]hz|eirp_dbw(_per_mhz)?|gain_dbi|pattern"
    r"|(azimuth|elevation|tilt|downtilt)_deg|preset|maritime_channel|mmsi"
)
_POSITION = ["latitude", "longitude"]
EDITIONS = {"edition": "Recommendation", "model": "Propagation model"}
_MOST_LISTED = 30
_UNJUDGED = 2


def write_station_lists(body: Body, result: Result) -> None:
    for name, layer in _station_layers(result).items():
        table = _attributes(layer)
        if inputs := [each for each in table if _INPUTS.fullmatch(each)]:
            # The rows are those of the results, so each station named there can be found here.
            shown = [each for each in table if each in ("name", "number", *_POSITION, *inputs)]
            _write(
                body, table, f"{_title(result, name)}: inputs", _source(result, name), only=shown
            )


def write_results(body: Body, result: Result) -> None:
    figures = {name: value for name, value in result.results.items() if name not in EDITIONS}
    body.pairs(dict(_plain_figures(figures)), "Main figures", share=0.55)
    parts = {name: (_flat(table), f"{name}.csv") for name, table in result.tables.items()}
    for name, layer in _station_layers(result).items():
        table = _attributes(layer)
        if name in parts:
            is_needed = verdict_columns(table) and not verdict_columns(parts[name][0])
        else:
            is_needed = verdict_columns(table) or margin_columns(table) or layer.value_column
        if is_needed:
            parts[name] = table, f'the layer "{name}"'
    parts |= {name: (table, SUMMARY) for name, table in _lists(figures) if name not in parts}
    not_shown = []
    for name, (table, source) in sorted(parts.items(), key=lambda part: _order(part[1][0])):
        title = _title(result, name)
        if table.empty:
            body.paragraph(f'The table "{title}" has no rows.')
        elif is_samples(table) or (name in result.curves and _order(table) == _UNJUDGED):
            not_shown.append(f"{source} ({count(len(table), 'row')})")
        else:
            is_list = name in _station_layers(result)
            inputs = [each for each in table if is_list and _INPUTS.fullmatch(each)]
            _write(body, table, title, source, known=inputs + _POSITION if inputs else ())
    if not_shown:
        body.paragraph(f"Not printed here: {', '.join(not_shown)}.", "table note")


def _write(
    body: Body,
    table: pd.DataFrame,
    title: str,
    source: str,
    *,
    only: list[str] | None = None,
    known: Sequence[str] = (),
) -> None:
    rows = choose_rows(table, source)
    shown = rows.shown[only] if only else rows.shown
    columns, left_out = choose_columns(shown, body.width_pt, body.table_font_pt, known)
    note = "" if only and len(shown) == len(table) else rows.note
    if left_out:
        note += f" See {source} for {count(len(left_out), 'more column')}."
    body.table(columns, title, note.strip())


def _order(table: pd.DataFrame) -> int:
    """Verdicts come first, and then margins."""
    if any("verdict" in name for name in verdict_columns(table)):
        return 0
    return 1 if margin_columns(table) or verdict_columns(table) else _UNJUDGED


def _title(result: Result, name: str) -> str:
    """The title of a layer that is coloured by a value names that value, and not the rows."""
    layer = _station_layers(result).get(name)
    return layer.title if layer and not layer.value_column else split_name(name)[0]


def _source(result: Result, name: str) -> str:
    return f"{name}.csv" if name in result.tables else f'the layer "{name}"'


def _station_layers(result: Result) -> dict[str, Layer]:
    return {
        name: layer
        for name, layer in result.layers.items()
        if layer.kind == "station" and len(layer.features)
    }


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
