"""The terrain's horizon, against closed forms."""

import math

import numpy as np
import pytest

from geokit.analysis.horizon import find_horizon
from geokit.terrain import Terrain
from tests.support import PRAGUE, raster_around

AZIMUTHS_DEG = np.array([0.0, 90, 180, 270])


def horizon_of(source, height_m):
    terrain = Terrain(source, **PRAGUE, radius_km=30, zones="inland")
    return find_horizon(terrain, height_m, AZIMUTHS_DEG, step_m=50, effective_earth_radius_km=8500)


def test_the_dip_of_a_smooth_earth():
    horizon = horizon_of("flat", 20)
    assert horizon.distance_m == pytest.approx([math.sqrt(2 * 8.5e6 * 20)] * 4, abs=50)
    dip_deg = math.degrees(math.sqrt(2 * 20 / 8.5e6))
    assert horizon.towards(np.array([315.0])) == pytest.approx([-dip_deg], abs=1e-4)


def test_a_plateau_to_the_north(tmp_path):
    def plateau_m(_, latitude):
        return 510.0 * (latitude > PRAGUE["latitude"] + 0.09)

    horizon = horizon_of(raster_around(tmp_path / "plateau.tif", PRAGUE, plateau_m), 10)
    edge_m = 0.091 * 111_230  # The centre of its first pixel.
    expected_deg = math.degrees(math.atan(500 / edge_m - edge_m / 17e6))
    assert horizon.elevation_deg[0] == pytest.approx(expected_deg, abs=0.02)
    assert horizon.elevation_deg[2] < 0
