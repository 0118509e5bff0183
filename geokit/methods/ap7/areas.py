"""An earth station's contours as shapes, and where places lie against them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from geokit.arrays import Floats
from geokit.geo.envelope import through_corners
from geokit.geo.polygons import to_wgs84
from geokit.methods.ap7.distances import Distances
from geokit.methods.ap7.plan import Plan
from geokit.result.station_verdicts import MARGINAL, NEAR, REQUIRED

OUTSIDE = "outside"
WORST_FIRST = (REQUIRED, MARGINAL, NEAR, OUTSIDE)
# Other readings of the text, the zones or the horizon can move a contour about this far.
NEAR_KM = 100


@dataclass(frozen=True)
class Area:
    """`itu_km` is the ITU's own distance on each azimuth, if the study has it."""

    plan: Plan
    distances: Distances
    itu_km: Floats | None = None

    def in_plane(self, distance_km: Floats) -> shapely.Geometry:
        """Azimuths are at most 1° apart, and each straight edge must lie outside its arc."""
        corner_m = 1000 * distance_km / math.cos(math.radians(0.5))
        return through_corners(self.plan.around.azimuth_deg, corner_m)

    def on_wgs84(self, distance_km: Floats) -> shapely.MultiPolygon:
        return to_wgs84([self.in_plane(distance_km)], self.plan.station.plane.crs)[0]

    @cached_property
    def main(self) -> shapely.Geometry:
        """Where coordination is required: inside this contour, or the ITU's."""
        own_km = self.distances.main_km
        return self.in_plane(own_km if self.itu_km is None else np.maximum(own_km, self.itu_km))

    @cached_property
    def cautious(self) -> shapely.Geometry:
        return self.in_plane(self.distances.cautious_km)

    @property
    def reach_m(self) -> float:
        """Beyond this, nothing is even near."""
        return 1000 * (float(self.distances.cautious_km.max()) + NEAR_KM + 1)

    def judge(self, shapes: shapely.Geometry) -> NDArray[np.str_]:
        """A word of `WORST_FIRST` for each shape in the station's plane."""
        shapely.prepare([self.main, self.cautious])
        cases = [
            shapely.intersects(self.main, shapes),
            shapely.intersects(self.cautious, shapes),
            shapely.dwithin(self.cautious, shapes, 1000 * NEAR_KM),
        ]
        return np.select(cases, WORST_FIRST[:-1], OUTSIDE)
