"""An observatory's data loss from each system alone, and with each cone of avoidance."""

from dataclasses import replace
from typing import Any

import pandas as pd

from geokit.config.data_loss import RA1513_PERCENT
from geokit.methods.m1583.data_loss import Outcome
from geokit.result import Notice
from geokit.result.phrases import count

_COLUMNS = (
    "spoilt_percent",
    "spoilt_low_percent",
    "spoilt_high_percent",
    "margin_db",
    "cells_failing",
)


def with_systems(outcome: Outcome, alone: dict[str, Outcome], limit_percent: float) -> Outcome:
    """A limit for the aggregate, such as 5 %, must not pass a system that is over its own 2 %.

    Each of `alone` is assessed against the lower of the two.
    """
    warnings = [
        Notice(
            "system-over-single-entry-limit",
            f"At {outcome.observatory.name}, {name} alone {excess}. ITU-R RA.1513 allows "
            f"{RA1513_PERCENT} % from one system.",
            f"Study {name} alone, with a protection.max_percent of {RA1513_PERCENT}.",
        )
        for name, each in alone.items()
        if limit_percent > RA1513_PERCENT and (excess := _say_own_excess(each))
    ]
    return replace(
        outcome,
        warnings=outcome.warnings + warnings,
        tables=outcome.tables | {"systems": _table("system", alone)},
    )


def _say_own_excess(alone: Outcome) -> str:
    """Empty if the system meets its own criterion over the whole sky, and no cell fails."""
    results = alone.results
    if results["spoilt_high_percent"] > RA1513_PERCENT:
        return f"may cause a data loss of {results['spoilt_high_percent']:.2f} %"
    if cells := results["cells_failing"]:
        return f"causes a data loss of over {RA1513_PERCENT} % in {count(cells, 'sky cell')}"
    return ""


def with_cones(outcome: Outcome, by_cone: dict[float, Outcome]) -> Outcome:
    """The cone of 0° is no avoidance."""
    table = _table("cone_deg", by_cone)
    table["meets_criterion"] = [
        each.results["verdict"] == "passes" and not each.results["cells_failing"]
        for each in by_cone.values()
    ]
    results = {"spoilt_without_avoidance_percent": by_cone[0].results["spoilt_percent"]}
    return replace(
        outcome, results=outcome.results | results, tables=outcome.tables | {"avoidance": table}
    )


def least_cone_deg(table: pd.DataFrame) -> float | None:
    """The least of the cones tried that meets the criterion at every observatory."""
    meets = table.groupby("cone_deg")["meets_criterion"].all()
    return float(meets.idxmax()) if meets.any() else None


def _table(column: str, outcomes: dict[Any, Outcome]) -> pd.DataFrame:
    return pd.DataFrame(
        {column: key, **{name: each.results[name] for name in _COLUMNS}}
        for key, each in outcomes.items()
    )
