"""A result in the making, to which each of a method's calculations adds."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geokit.result import Curve, Layer, Raster, Result
from geokit.result.provenance import Ledger


@dataclass
class Parts:
    results: dict[str, Any]
    sentences: list[str] = field(default_factory=list)
    rasters: dict[str, Raster] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)

    def result(self, ledger: Ledger) -> Result:
        drawn = {key: getattr(self, key) for key in ("rasters", "layers", "tables", "curves")}
        return ledger.result(" ".join(self.sentences), self.results, **drawn)
