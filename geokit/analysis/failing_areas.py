"""The protected areas whose aggregate exceeds the criterion, as lower powers would change them."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.area_aggregates import highest_aggregates, unexamined_levels
from geokit.analysis.survey import Survey
from geokit.arrays import Floats
from geokit.interference.budget import to_power


@dataclass
class FailingAreas:
    """Some areas, with what `highest_aggregates` and `unexamined_levels` need for them.

    Attributes:
        margin_db: Each area's, at the listed powers.
    """

    survey: Survey
    areas: gpd.GeoDataFrame
    peaks: pd.DataFrame
    total: Floats
    level_at_radius: Floats
    limit: float
    margin_db: Floats

    def __post_init__(self) -> None:
        self.peaks = self.peaks[self.peaks["place"].isin(self.areas["name"])]
        self._known = {np.zeros(len(self.survey.stations)).tobytes(): self.margin_db}

    def shares(self) -> Any:
        """Each transmitter's at its own worst point, so their sum is over the true aggregate."""
        from scipy.sparse import csr_array

        area = pd.Index(self.areas["name"]).get_indexer(pd.Index(self.peaks["place"]))
        shares = to_power(self.peaks["level"].to_numpy(float) - self.limit)
        shape = len(self.areas), len(self.survey.stations)
        return csr_array((shares, (area, self.peaks["row"].to_numpy(int))), shape)

    def margins_db(self, reduction_db: Floats) -> Floats:
        """The worst point moves as the powers change, so it is sought again."""
        if (key := reduction_db.tobytes()) not in self._known:
            peaks = self._lowered(reduction_db)
            found = highest_aggregates(self.survey, self.areas, peaks, self.total, reduction_db)
            self._known[key] = self.limit - found["level"].to_numpy(float)
        return self._known[key]

    def is_uncertain(self, reduction_db: Floats) -> bool:
        """Whether what the aggregates leave out could use up a margin."""
        at_radius, peaks = self.level_at_radius - reduction_db, self._lowered(reduction_db)
        left_out = unexamined_levels(self.survey, self.areas, at_radius, peaks)
        used = to_power(-self.margins_db(reduction_db)) + to_power(left_out - self.limit)
        return bool((used > 1).any())

    def _lowered(self, reduction_db: Floats) -> pd.DataFrame:
        peaks = self.peaks
        own_db = reduction_db[peaks["row"].to_numpy(int)]
        return peaks.assign(level=peaks["level"] - own_db, if_tilted=peaks["if_tilted"] - own_db)
