"""Chooses the rows of a table that go on paper, and counts those that do not."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geokit.result.phrases import count
from geokit.result.station_verdicts import FAILING_WORDS, PASSING_WORDS

FAILING, OPEN, CLEAR = 0, 1, 2
_FAILING = {
    *FAILING_WORDS,
    *("not-compliant", "coordination-required", "in zone", "inside a contour"),
    *("excluded", "partly excluded", "restricted", "partly restricted"),
}
# Any other word is open, so a new one is never taken for a pass.
_CLEAR = {
    *PASSING_WORDS,
    *("compliant", "coordination-not-required", "no-criterion"),
    *("allowed", "clear", "outside", "out of sight"),
}
_VERDICT = re.compile(r"(^|_)(verdict|status)(_|$)")
_NAMES = ("name", "transmitter", "receiver", "station")
# A table of no more rows is shown whole, unless it only ranks things by their margins.
_WHOLE = 40
# Of a longer one: its usual rows; and the most, if they have names and fail or were not assessed.
_USUAL, _MOST = 15, 200


@dataclass(frozen=True)
class Rows:
    """The rows to show, and a sentence on their order and on the others."""

    shown: pd.DataFrame
    note: str


def verdict_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if _VERDICT.search(name) and is_text(table[name])]


def margin_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name.endswith("margin_db") and is_number(table[name])]


def name_columns(table: pd.DataFrame) -> list[str]:
    """Those that say which row it is: the leading columns of text, and the stations' names."""
    verdicts = verdict_columns(table)
    names: list[str] = []
    for name in table:
        if name in verdicts or (names and not is_text(table[name])):
            break
        names.append(name)
    return list(dict.fromkeys([*names[:3], *(name for name in table if name in _NAMES)]))


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def is_text(column: pd.Series) -> bool:
    return column.dtype.kind == "O"


def rank_of(word: object) -> int:
    return FAILING if str(word) in _FAILING else CLEAR if str(word) in _CLEAR else OPEN


def is_samples(table: pd.DataFrame) -> bool:
    """Whether it is a long run of numbers that judges nothing, such as the points of a curve."""
    is_judged = verdict_columns(table) or margin_columns(table)
    return len(table) > _WHOLE and not is_judged and not _has_names(table)


def choose_rows(table: pd.DataFrame, source: str) -> Rows:
    """`source` is where a reader finds all the rows."""
    has_names = _has_names(table)
    is_judged = bool(verdict_columns(table) or margin_columns(table))
    if len(table) <= _WHOLE and not (is_judged and is_text(table.iloc[:, 0])):
        return Rows(table, "")  # Steps along a scale are read in their own order.
    if not is_judged:
        note = f"The first {_MOST} of {len(table):,} rows are shown. All are in {source}."
        return Rows(table[:_MOST], note if len(table) > _MOST else "")
    ranks, words, margin_db = _judge(table, has_names)
    order = np.lexsort((margin_db, ranks))
    most = _WHOLE if len(table) <= _WHOLE and verdict_columns(table) else _USUAL
    if has_names:
        most = max(most, min(int((ranks != CLEAR).sum()), _MOST))
    note = "The worst rows are first." if len(table) > 1 else ""
    if has_names and not verdict_columns(table) and np.isnan(margin_db).any():
        note += " A row with no margin is put before those that pass."
    if len(left_out := order[most:]):
        kinds = ", ".join(f"{rows:,} {word}" for word, rows in Counter(words[left_out]).items())
        note += f" Left out: {count(len(left_out), 'row')} ({kinds}). All are in {source}."
    return Rows(table.iloc[order[:most]], note)


def _has_names(table: pd.DataFrame) -> bool:
    """Whether a row is something that a reader may look for, and not a cell or a sample."""
    if any("verdict" in name for name in verdict_columns(table)):
        return True
    names = [name for name in name_columns(table) if name in _NAMES or is_text(table[name])]
    names += [name for name in table if name.endswith("number")]
    return bool(names) and 2 * len(table[names].astype(str).drop_duplicates()) > len(table)


def _judge(table: pd.DataFrame, has_names: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's rank, the words by which it is counted, and its least margin."""
    margin_db = table[margin_columns(table)].astype(float).min(axis=1).to_numpy(float)
    if verdicts := verdict_columns(table):
        said = table[verdicts].astype(object).fillna("").to_numpy()
        worst = [min(row, key=rank_of) for row in said]
        words = [f'marked "{word}"' if word else "with no verdict" for word in worst]
        return np.array([rank_of(word) for word in worst]), np.array(words), margin_db
    cases = [margin_db < 0, np.isnan(margin_db)]
    ranks = np.select(cases, [FAILING, OPEN if has_names else CLEAR], CLEAR)
    kinds = ["with a negative margin", "with no value for the margin"]
    return ranks, np.select(cases, kinds, "with a margin of 0 dB or more"), margin_db
