"""The parts of a coordination result, to which each of its questions adds."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geokit.arrays import Floats
from geokit.result import Layer, Raster


@dataclass
class Parts:
    """`margin_db` is each transmitter's least. `transmitters` and `receivers` are added columns."""

    margin_db: Floats
    clauses: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    transmitters: dict[str, Any] = field(default_factory=dict)
    receivers: dict[str, Any] = field(default_factory=dict)
