"""A terrain that serves another site, against one that is read around that site."""

import numpy as np
import pytest

from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.terrain import Terrain, Zone
from geokit.terrain.moved import MovedTerrain
from tests.support import SARDINIA, SARDINIA_TERRAIN


def test_profiles_over_land_and_sea():
    place = {"latitude": 39.2, "longitude": 8.6}
    moved = MovedTerrain(Terrain(SARDINIA_TERRAIN, **SARDINIA, radius_km=100), Plane(**place))
    own = Terrain(SARDINIA_TERRAIN, **place, radius_km=110)
    for latitude, longitude in (39.15, 9.6), (39.9, 8.5), (38.8, 9.2):
        far = {"latitude": latitude, "longitude": longitude, "step_m": 200}
        found, expected = moved.profile(**far), own.profile(**far)
        assert Zone.SEA in expected.zone
        # The two have their coasts on different pixels.
        assert np.mean(found.zone == expected.zone) > 0.96
        assert np.quantile(np.abs(found.ground_m - expected.ground_m), 0.96) < 1
    with pytest.raises(InputError, match="leaves the terrain"):
        moved.profile(latitude=39.2, longitude=7.9, step_m=200)
