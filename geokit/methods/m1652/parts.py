"""What the three calculations each add to the result."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geokit.result import Curve, Layer, Raster


@dataclass
class Parts:
    results: dict[str, Any]
    sentences: list[str] = field(default_factory=list)
    rasters: dict[str, Raster] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
