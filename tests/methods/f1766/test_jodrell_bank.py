"""The worked example of F.1766, on real terrain.

The example's a.e.i.r.p. is not known to us, so the bounds on the zone's level and on the circle are
regression bounds. They are no validation.
"""

import numpy as np
import pytest

import geokit
from geokit.geo.envelope import through_corners
from geokit.propagation import P452
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain
from geokit.terrain.profile import Rays
from tests.support import JODRELL, changed


@pytest.fixture(scope="module")
def study(reference):
    return {
        "method": "F.1766",
        "site": {"name": "Jodrell Bank", **JODRELL, "height_m": 30},
        "terrain": {"source": reference / "terrain/jodrell_hgt3", "step_m": 90},
        "grid": {"radius_km": 110, "cell_m": 200},
        "propagation": {"frequency_ghz": 43, "delta_n": 41.39, "n0": 324.65},
        "telescope": {"diameter_m": 76},
        "protection": {"threshold_dbw_per_mhz": -220.6},
        # The example's own distribution is not known to us. This level is fitted to its Table 8.
        "network": {"height_m": 5, "out_of_band_db": 46.79, "aeirp_dbw_per_mhz": -24.5},
        "zone": {"equal_circle": False},
    }


def test_with_the_fitted_level(study):
    result = geokit.run(study)
    tried = result.tables["search"].set_index("loss_db")["spoilt_percent"]
    print(result.results["zone_loss_db"], "dB, and at 161 dB", tried[161], "%")
    assert result.results["zone_loss_db"] == pytest.approx(162, abs=2)
    # The validation page says that we pass 161 dB, where Table 8 fails it with 4.0 %.
    assert tried[161] < 2


def test_with_the_default_simulated_block(study):
    results = geokit.run(
        changed(study, network={"aeirp_dbw_per_mhz": None, "simulation": {}})
    ).results
    print(results["zone_loss_db"], "dB")
    assert results["zone_loss_db"] == pytest.approx(162, abs=4)


def test_the_circle_that_matches_the_176_db_contour_of_table_6(study):
    at_176 = geokit.run(changed(study, zone={"loss_db": 176}, monte_carlo={"min_batches": 20}))
    levels = at_176.tables["interference_distribution"].set_index("exceeded_percent")
    # The strongest network that this contour allows.
    aeirp = -24.5 - 220.6 - levels.loc[2, "interference_dbw_per_mhz"]
    results = geokit.run(
        changed(study, network={"aeirp_dbw_per_mhz": aeirp}, zone={"equal_circle": True})
    ).results
    print(at_176.results["zone_area_km2"], "km², against", results["circle_radius_km"], "km")
    assert results["circle_radius_km"] == pytest.approx(66, abs=10)
    assert results["circle_area_km2"] > 2 * at_176.results["zone_area_km2"]


@pytest.mark.parametrize("step_m", [90, 200, 500])
def test_the_area_of_table_6_is_that_of_one_radius_for_each_azimuth(reference, step_m):
    """The furthest point under 176 dB on rays 1° apart. No a.e.i.r.p. enters into it."""
    terrain = Terrain(reference / "terrain/jodrell_hgt3", radius_km=110, **JODRELL)
    azimuth_deg, last = np.arange(360.0), 110_000 // step_m
    rays = Rays(JODRELL["latitude"], azimuth_deg, np.full(360, float(step_m)), np.full(360, last))
    ray, end = np.meshgrid(np.arange(360), np.arange(2, last + 1), indexing="ij")
    paths = RayPaths(terrain.sample(rays), ray.ravel(), end.ravel(), 30, np.full(360, 5.0), False)
    loss_db = P452(frequency_ghz=43, delta_n=41.39, n0=324.65).ray_loss_db(paths, 10)
    reach_m = np.where(loss_db.reshape(end.shape) < 176, end * step_m, 0).max(axis=1)
    area_km2 = through_corners(azimuth_deg, reach_m).area / 1e6
    print(f"{area_km2:,.0f} km², out to {reach_m.max() / 1000:g} km")
    assert reach_m.max() < 100_000
    assert area_km2 == pytest.approx(5162, rel=0.05)
