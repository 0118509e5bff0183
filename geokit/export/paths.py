"""paths.json: the worst paths of a result, with their profiles and budgets."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from geokit.export.plots import storable
from geokit.result import PathResult, Result
from geokit.result.notices import as_notice

PATHS = "paths.json"


def write_paths(result: Result, folder: Path) -> None:
    if result.paths:
        paths = {name: _path(each) for name, each in result.paths.items()}
        text = json.dumps(paths, ensure_ascii=False, allow_nan=False)
        (folder / PATHS).write_bytes(f"{text}\n".encode())


def _path(path: PathResult) -> dict[str, Any]:
    stored = {name: each for name, each in asdict(path).items() if name != "compared"}
    return stored | {
        "time_percent": None if path.time_percent is None else float(path.time_percent),
        "by_mechanism": {name: storable(each) for name, each in path.by_mechanism.items()},
        "losses": _columns(path.losses),
        "profile": _columns(path.profile),
        "horizons_km": path.horizons_km and list(map(float, path.horizons_km)),
        "effective_earth_radius_km": storable(path.effective_earth_radius_km),
        "warnings": [vars(as_notice(each)) for each in path.warnings],
        "budget": {name: storable(each) for name, each in path.budget.items()},
    }


def _columns(table: pd.DataFrame) -> dict[str, list[float | str]]:
    return {
        str(name): [each if isinstance(each, str) else storable(each) for each in column]
        for name, column in table.items()
    }
