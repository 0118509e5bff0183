"""The parts of a coordination result, to which each of its questions adds."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geokit.arrays import Booleans, Floats
from geokit.result import Layer, Raster


@dataclass
class Parts:
    """`transmitters` and `receivers` are added columns.

    Attributes:
        margin_db: Each transmitter's least.
        unexamined: Whether each might do harm where the study did not look.
    """

    margin_db: Floats
    unexamined: Booleans
    clauses: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    transmitters: dict[str, Any] = field(default_factory=dict)
    receivers: dict[str, Any] = field(default_factory=dict)
