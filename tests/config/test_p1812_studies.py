"""P.1812 in studies: its keys, the limits of its paths, and methods that need rarer conditions."""

import re

import numpy as np
import pytest

import geokit
from geokit import InputError
from tests.notices import has, only
from tests.support import LOSS_STUDY, SARDINIA, ZONE_STUDY, changed, raster_around

P1812 = {"model": "P.1812", "frequency_ghz": 0.9, "time_percent": 50}
STUDY = changed(
    LOSS_STUDY,
    propagation=P1812,
    terrain={"source": "flat", "zones": "inland", "step_m": 50},
    grid={"radius_km": 6, "cell_m": 200},
    loss={"height_m": 1.5, "site_transmits": True},
)


@pytest.fixture
def wood_in_the_east(tmp_path):
    def height_m(longitude, _):
        return np.where(longitude > SARDINIA["longitude"], 15, 0)

    file = raster_around(tmp_path / "trees.tif", SARDINIA, height_m, degrees=0.1, pixel=0.0005)
    return changed(STUDY, terrain={"clutter": {"heights": str(file)}})


def test_an_antenna_below_the_clutter_warns_with_the_step_and_the_share(wood_in_the_east):
    result = geokit.run(wood_in_the_east)
    warning = only(result.warnings, "antenna-below-clutter")
    assert int(re.search(r"about (\d+) %", warning)[1]) == pytest.approx(50, abs=4)
    assert "step of 50 m" in warning
    assert result.study["terrain"]["step_m"] == 50
    above = changed(wood_in_the_east, loss={"height_m": 16})
    assert not has(geokit.run(above).warnings, "antenna-below-clutter")


def test_one_path_has_its_own_limit(wood_in_the_east):
    east, west = (
        geokit.trace_path(wood_in_the_east, latitude=39.5, longitude=each) for each in (9.28, 9.21)
    )
    assert "On the path from Dish" in only(east.warnings, "antenna-below-clutter")
    assert not has(west.warnings, "antenna-below-clutter")


def test_locations_shift_the_map_or_are_said_to_be_idle():
    median, study = geokit.run(STUDY), changed(STUDY, propagation={"location_percent": 95})
    spread_db = 1.6452115 * 0.85 * (0.024 * 0.9 + 0.52) * 500**0.28
    result = geokit.run(study)
    expected_db = median.results["max_loss_db"] + spread_db
    assert result.results["max_loss_db"] == pytest.approx(expected_db, abs=0.02)
    assert result.warnings == median.warnings
    high = geokit.run(changed(study, loss={"height_m": 10}))
    assert "For all of the mapped area" in only(high.warnings, "location-percent-idle")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"area_width_m": 100}, "while location_percent is 50"),
        ({"uncertain_end": "transmitter"}, "while location_percent is 50"),
        ({"location_percent": 9, "location_sigma_db": 5.5, "area_width_m": 9}, "beside location_s"),
        ({"time_percent": 0.1}, "Use P.452"),
        ({"pressure_hpa": 900}, "it is a key of P.452"),
    ],
)
def test_keys_that_cannot_count_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        geokit.check(changed(STUDY, propagation=keys))


def test_a_simulation_that_needs_rarer_conditions_gives_no_pass():
    study = changed(
        ZONE_STUDY,
        propagation=P1812 | {"time_percent": 10},
        grid={"radius_km": 30},
        network={"aeirp_dbw_per_mhz": -190},
    )
    result = geokit.run(study)
    assert result.conclusion.verdict == "not-assessed"
    by_p452 = geokit.run(changed(study, propagation={"model": "P.452"}))
    assert by_p452.conclusion.verdict == "compliant"


@pytest.mark.parametrize("keys", [{"location_percent": 90}, {"building_entry_loss_db": 15}])
def test_a_setting_for_coverage_warns_in_a_study_of_interference(keys):
    plan = geokit.check(changed(ZONE_STUDY, propagation=P1812 | keys))
    assert next(iter(keys)) in only(plan.warnings, "setting-for-coverage")
    assert not has(geokit.check(changed(STUDY, propagation=keys)).warnings, "setting-for-coverage")
