"""A study's polygons as one area, for methods whose maps may cross the antimeridian."""

import numpy as np
import shapely

from geokit.geo.polygons import fold_into_world, repair
from geokit.inputs.features import FeatureSource
from geokit.methods.ledger import Ledger


def read_wide_area(source: FeatureSource, ledger: Ledger) -> shapely.MultiPolygon:
    """Longitudes that run past ±180° are brought back."""
    shapes = ledger.read_area(source).geometry.to_numpy()
    points, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(shapes)), return_index=True
    )
    steps_deg = np.abs(np.diff(points[:, 0]))[np.diff(ring) == 0]
    if ((steps_deg > 180) & (steps_deg < 360)).any():
        ledger.warnings.append(
            "An edge of the area spans over 180° of longitude, and is taken the long way round "
            "the Earth. To cross the antimeridian, split the area there, or write 190 for −170."
        )
    return repair(shapely.union_all(list(map(fold_into_world, shapes))))
