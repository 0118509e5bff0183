"""Ranks stations, lines and pairs, so that a map names the worst first and drops them last."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats, Integers
from geokit.export.symbols import is_margin
from geokit.result import Layer
from geokit.result.station_verdicts import FAILING_WORDS, NOT_ASSESSED

# readout.js has the same numbers.
FAILING, UNASSESSED, OTHER = 0, 1, 2


@dataclass(frozen=True)
class Ranking:
    """The rows of a table, ranked.

    Attributes:
        grades: For each row, FAILING, UNASSESSED or OTHER.
        worst_first: The rows by grade, and within each by the `measure`.
        measure: Words for a reader, such as "the lowest margins".
    """

    grades: Integers
    worst_first: Integers
    measure: str


def rank_layer(layer: Layer) -> Ranking:
    table = layer.features
    if layer.value_column is None:
        return rank_table(table, verdict_column(layer))
    values = table[layer.value_column].to_numpy(float, na_value=np.nan)
    grades = _grades(table, verdict_column(layer))
    if layer.harmful == "low" or is_margin(layer):
        return Ranking(grades, np.lexsort((values, grades)), "the lowest values")
    return Ranking(grades, np.lexsort((-values, grades)), "the highest values")


def rank_table(table: pd.DataFrame, verdicts: str | None = None) -> Ranking:
    grades = _grades(table, verdicts)
    if margin_columns(table):
        return Ranking(grades, np.lexsort((_least_margin_db(table), grades)), "the lowest margins")
    if _has_numbers(table, "eirp_dbw"):
        eirp_dbw = table["eirp_dbw"].to_numpy(float, na_value=np.nan)
        return Ranking(grades, np.lexsort((-eirp_dbw, grades)), "the highest e.i.r.p.")
    return Ranking(grades, np.argsort(grades, kind="stable"), "the first in the list")


def verdict_column(layer: Layer) -> str | None:
    if layer.class_column not in (None, "name"):
        return layer.class_column
    return "verdict" if "verdict" in layer.features else None


def margin_columns(table: pd.DataFrame) -> list[str]:
    """A receiver has a margin for each of its criteria."""
    return [name for name in table if str(name).endswith("margin_db") and _has_numbers(table, name)]


def _has_numbers(table: pd.DataFrame, name: str) -> bool:
    return name in table and table[name].dtype.kind in "iuf"


def _least_margin_db(table: pd.DataFrame) -> Floats:
    least: Floats = table[margin_columns(table)].min(axis=1).to_numpy(float, na_value=np.nan)
    return least


def _grades(table: pd.DataFrame, verdicts: str | None) -> Integers:
    failing: Booleans = _least_margin_db(table) < 0
    unassessed = np.zeros(len(table), bool)
    if verdicts:
        words = table[verdicts].to_numpy(str)
        failing, unassessed = failing | np.isin(words, FAILING_WORDS), words == NOT_ASSESSED
    return np.select([failing, unassessed], [FAILING, UNASSESSED], OTHER)
