"""The worked example of F.1766, on real terrain."""

import pytest

import geokit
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
    results = geokit.run(study).results
    print(results["zone_loss_db"], "dB")
    assert results["zone_loss_db"] == pytest.approx(162, abs=2)


def test_with_the_stand_in_block(study):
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
