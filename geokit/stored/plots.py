"""Reads the curves and the skies of plots.json."""

import json
from typing import Any

import numpy as np

from geokit.export.plots import PLOTS
from geokit.result import Curve, Series, Sky
from geokit.stored.files import ResultFiles
from geokit.stored.summary import Contents, QuantityEntry


def read_plots(files: ResultFiles, contents: Contents) -> tuple[dict[str, Curve], dict[str, Sky]]:
    if not files.has(PLOTS):
        return {}, {}
    with files.reading(PLOTS) as path:
        plots = json.loads(path.read_bytes())
        if not files.verify(PLOTS):
            return {}, {}
        curves = {name: _curve(plots["curves"][name]) for name in contents.curves}
        skies = {name: _sky(plots["skies"][name], each) for name, each in contents.skies.items()}
    return curves, skies


def _curve(stored: dict[str, Any]) -> Curve:
    labels = ("title", "x_label", "y_label", "log_x", "log_y", "points")
    return Curve(
        series=[
            Series(name=each["name"], **_arrays(each, "x", "y", "low", "high"))
            for each in stored["series"]
        ],
        x_marks={name: float(level) for name, level in stored["x_marks"].items()},
        y_marks={name: float(level) for name, level in stored["y_marks"].items()},
        x_names=tuple(stored.get("x_names", ())),
        polar=stored.get("polar", False),
        **{key: stored[key] for key in labels},
    )


def _sky(stored: dict[str, Any], entry: QuantityEntry) -> Sky:
    return Sky(**_arrays(stored, "values", "azimuth_deg", "elevation_deg"), **entry.model_dump())


def _arrays(stored: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: np.array(stored[key], float) for key in keys if stored[key] is not None}
