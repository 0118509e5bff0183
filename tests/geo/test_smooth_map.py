"""The polynomials that stand for PROJ, against PROJ itself."""

import numpy as np
import pytest

from geokit.geo.plane import Plane, transformer_between
from geokit.geo.smooth_map import smooth_map


@pytest.mark.parametrize(
    ("latitude", "crs", "half_km", "is_fitted"),
    [
        (53, "EPSG:32630", 50, True),
        (53, "EPSG:3857", 400, True),
        (-70, "EPSG:3031", 300, True),
        (84, "EPSG:3857", 600, False),
    ],
)
def test_it_is_within_its_tolerance_everywhere_or_is_not_used(latitude, crs, half_km, is_fitted):
    plane = Plane(latitude=latitude, longitude=-2)

    def exact(east_m, north_m):
        return transformer_between("EPSG:4326", crs).transform(*plane.to_degrees(east_m, north_m))

    change = smooth_map(exact, 1000 * half_km, 0.001)
    assert (change is not exact) == is_fitted
    places_m = np.random.default_rng(1).uniform(-1000, 1000, (2, 30, 31)) * half_km
    assert np.array(change(*places_m)) == pytest.approx(
        np.array(exact(*places_m)), abs=0.001, rel=0
    )


def test_a_seam_is_not_fitted():
    plane = Plane(latitude=0, longitude=179.9)
    assert smooth_map(plane.to_degrees, 50_000, 1e-8) == plane.to_degrees
