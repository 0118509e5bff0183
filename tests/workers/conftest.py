import numpy as np
import pandas as pd
import pytest

from tests.methods.coordination.lists import HILLS, disc, scattered
from tests.support import SARDINIA


@pytest.fixture
def register():
    """A study with twelve maps and two receivers' pairs."""
    return HILLS | {
        "transmitters": scattered(12, 1, eirp_dbw=np.arange(12), height_m=30),
        "receivers": scattered(2, 2),
        "criteria": {"noise_temperature_k": 100},
        "grid": {"radius_km": 20, "cell_m": 500},
        "threshold": {"field_dbuv_per_m": 55, "height_m": 3},
        "protected_areas": {"source": disc("Park", 0, 0, 5, SARDINIA)},
    }


@pytest.fixture(scope="session")
def assert_same():
    def compare(found, expected):
        assert (found.answer, found.results) == (expected.answer, expected.results)
        for name, raster in expected.rasters.items():
            np.testing.assert_array_equal(found.rasters[name].values, raster.values)
        for name, table in expected.tables.items():
            pd.testing.assert_frame_equal(found.tables[name], table, check_exact=True)
        for name, layer in expected.layers.items():
            assert found.layers[name].features.equals(layer.features)

    return compare
