"""Reads the worst paths of paths.json."""

import json
from typing import Any

import pandas as pd

from geokit.export.paths import PATHS
from geokit.result import Notice, PathResult
from geokit.stored.files import ResultFiles
from geokit.stored.summary import Contents


def read_paths(files: ResultFiles, contents: Contents) -> dict[str, PathResult]:
    if not files.has(PATHS):
        return {}
    with files.reading(PATHS) as path:
        paths = json.loads(path.read_bytes())
        if not files.verify(PATHS):
            return {}
        return {name: _path(paths[name]) for name in contents.paths}


def _path(stored: dict[str, Any]) -> PathResult:
    profile = pd.DataFrame(stored["profile"])
    typed = {
        "by_mechanism": {name: float(each) for name, each in stored["by_mechanism"].items()},
        "losses": pd.DataFrame(stored["losses"]).astype(float),
        "profile": profile.astype({name: float for name in profile if name != "zone"}),
        "ends": tuple(stored["ends"]),
        "horizons_km": stored["horizons_km"] and tuple(stored["horizons_km"]),
        "effective_earth_radius_km": float(stored["effective_earth_radius_km"]),
        "warnings": [Notice(**each) for each in stored["warnings"]],
        "budget": {name: float(each) for name, each in stored["budget"].items()},
    }
    return PathResult(**stored | typed)
