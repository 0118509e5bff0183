"""plots.json: the numbers of a result's curves and skies."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geokit.result import Curve, Result, Series, Sky

PLOTS = "plots.json"


def write_plots(result: Result, folder: Path) -> None:
    if not (result.curves or result.skies):
        return
    plots = {
        "curves": {name: _curve(each) for name, each in result.curves.items()},
        "skies": {name: _sky(each) for name, each in result.skies.items()},
    }
    text = json.dumps(plots, ensure_ascii=False, allow_nan=False)
    (folder / PLOTS).write_bytes(f"{text}\n".encode())


def storable(number: float) -> float | str:
    """JSON has no number for "nan", "inf" and "-inf"."""
    return float(number) if math.isfinite(number) else str(float(number))


def _numbers(values: ArrayLike | None) -> list[float | str] | None:
    if values is None:
        return None
    return [storable(each) for each in np.asarray(values, float).tolist()]


def _curve(curve: Curve) -> dict[str, Any]:
    return {
        "title": curve.title,
        "x_label": curve.x_label,
        "y_label": curve.y_label,
        "x_marks": {name: storable(level) for name, level in curve.x_marks.items()},
        "y_marks": {name: storable(level) for name, level in curve.y_marks.items()},
        "log_x": bool(curve.log_x),
        "log_y": bool(curve.log_y),
        "points": bool(curve.points),
        "polar": bool(curve.polar),
        "x_names": list(map(str, curve.x_names)),
        "series": [_series(each) for each in curve.series],
    }


def _series(series: Series) -> dict[str, Any]:
    arrays = {key: _numbers(getattr(series, key)) for key in ("x", "y", "low", "high")}
    return {"name": series.name, **arrays}


def _sky(sky: Sky) -> dict[str, Any]:
    return {
        "values": _numbers(sky.values),
        "azimuth_deg": [_numbers(edges) for edges in sky.azimuth_deg],
        "elevation_deg": [_numbers(edges) for edges in sky.elevation_deg],
    }
