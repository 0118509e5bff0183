"""The coastal belt's own distance test, against SciPy's distance transform."""

import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt

from geokit.terrain.coast import _within


@pytest.mark.parametrize(
    ("pixels", "share"), [(125.0, 3e-5), (12.7, 1e-3), (5.0, 1e-2), (0.5, 0.5)]
)
def test_the_belt_has_exactly_the_pixels_within_the_distance(pixels, share):
    water = np.random.default_rng(4).random((330, 310)) < share
    expected = distance_transform_edt(~water) <= pixels
    assert 0 < expected.mean() < 1
    assert (_within(water, pixels) == expected).all()
