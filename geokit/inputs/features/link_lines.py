"""Fixed links that a map file draws as lines."""

import numpy as np
import shapely

from geokit.geo.plane import ELLIPSOID
from geokit.inputs.features.datums import Shapes
from geokit.inputs.tables.reading import Reading

# More than the rounding of a position to a second of arc, or to three decimals.
_MOST_APART_M = 100.0


def ends_of_lines(shapes: Shapes, end: str) -> Shapes:
    """A line runs from its end A to its end B. Any other shape stays as it is."""
    alone = shapely.get_num_geometries(shapes) == 1
    points = shapely.get_point(shapely.get_geometry(shapes, 0), 0 if end == "a" else -1)
    return np.where(alone & ~shapely.is_missing(points), points, shapes)


def refuse_off_lines(reading: Reading, stated: Shapes, drawn: Shapes) -> None:
    """A link that was moved on a map keeps its old place in its columns."""
    place = shapely.get_x(stated), shapely.get_y(stated)
    ends = [ends_of_lines(drawn, end) for end in "ab"]
    apart_m = np.minimum(
        *(ELLIPSOID.inv(*place, shapely.get_x(each), shapely.get_y(each))[2] for each in ends)
    )
    is_line = shapely.get_dimensions(drawn) == 1
    for row in np.flatnonzero(is_line & (apart_m > _MOST_APART_M)).tolist():
        reading.fault(
            row,
            f"has an end in its columns that is {apart_m[row] / 1000:.1f} km from the end of its "
            "line (correct the line or the columns, or delete the columns)",
        )
