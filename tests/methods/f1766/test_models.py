"""F.1766 by other models than P.452. One that lacks the rare percentages never shows a pass."""

import math

import numpy as np
import pytest

import geokit
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.propagation import P452
from tests.notices import codes, has, only
from tests.propagation.toy import Toy, registered
from tests.propagation.workbook import made_up_field, write_workbook
from tests.support import PRAGUE, SARDINIA, ZONE_STUDY, changed


def stations(site, azimuth_deg, distance_m, eirp_dbw=0, **columns):
    longitude, latitude = Plane(**site).travel(azimuth_deg, distance_m)
    return make_stations(
        latitude=latitude, longitude=longitude, eirp_dbw=eirp_dbw, bandwidth_mhz=1, **columns
    )


# One station of 0 dB(W/MHz) and an isotropic telescope: the interference is minus the loss.
ONE = {
    "method": "F.1766",
    "site": {**PRAGUE, "height_m": 10},
    "terrain": {"source": "flat"},
    "grid": {"radius_km": 4, "cell_m": 500},
    "telescope": {"pattern": "isotropic"},
    "protection": {"threshold_dbw_per_mhz": -50},
    "network": {"height_m": 37.5, "stations": stations(PRAGUE, 90, 2000)},
    "zone": {"radius_km": 1},
}
FREE_SPACE_DB = 32.448 + 20 * math.log10(600 * math.hypot(2, 0.0275))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    workbook = write_workbook(tmp_path_factory.mktemp("itu") / "curves.xls")

    def make(model, **sections):
        own = {"P.1546": {"curves": str(workbook)}, "P.452": {"delta_n": 45, "n0": 325}}
        keys = {"model": model, "frequency_ghz": 0.6, **own.get(model, {})}
        return changed(ONE | {"propagation": keys}, **sections)

    return make


@pytest.mark.parametrize(("margin_db", "percent"), [(0.01, 0), (-0.01, 100)])
def test_free_space_in_closed_form(study, margin_db, percent):
    protection = {"threshold_dbw_per_mhz": margin_db - FREE_SPACE_DB}
    assert geokit.run(study("P.525", protection=protection)).results["spoilt_percent"] == percent


def test_in_free_space_the_zone_is_a_disc_and_no_terrain_is_fetched(study, cache):
    sections = {"zone": None, "terrain": None, "protection": {"threshold_dbw_per_mhz": -100}}
    result = geokit.run(study("P.525", grid={"cell_m": 50}, **sections))
    assert result.results["zone_loss_db"] == math.ceil(FREE_SPACE_DB) == 95
    radius_km = 10 ** ((95 - 32.448) / 20) / 600
    assert result.results["zone_area_km2"] == pytest.approx(math.pi * radius_km**2, rel=0.01)
    assert "Terrain" not in result.settings
    assert "terrain" not in only(result.assumptions, "f1766-exact-paths")
    assert not cache.exists()


def test_in_free_space_blocks_are_still_on_land(study):
    coast = {"site": {"latitude": 39.19, "longitude": 9.15}, "grid": {"radius_km": 20}}

    def weight(deployed):
        network = {"stations": None, "aeirp_dbw_per_mhz": 0, "deployed": deployed}
        result = geokit.run(study("P.525", network=network, **coast))
        return result.tables["blocks"]["weight"].sum()

    assert 0.3 < weight("land") / weight("everywhere") < 0.7


def test_p1546_gives_its_curves_and_is_clamped_at_one_percent(study):
    result = geokit.run(study("P.1546", monte_carlo={"batch_samples": 10_000}))
    levels = result.tables["interference_distribution"].set_index("exceeded_percent").squeeze()
    for exceeded, percent in ((80, 50), (10, 10), (0.5, 1), (0.01, 1)):
        field = made_up_field(600, "land", percent, 2, 37.5)
        assert levels[exceeded] == pytest.approx(field - 139.3 - 20 * math.log10(600), abs=0.1)
    assert "between 1 and 50" in only(result.assumptions, "f1766-time-percent")


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("P.1546", "time-percent-clamped"),
        ("P.526", "no-time-statistics"),
        ("P.525", "no-time-statistics"),
    ],
)
def test_without_the_rare_percentages_there_is_no_pass(study, model, code):
    fixed, searched = geokit.run(study(model)), geokit.run(study(model, zone=None))
    for result in (fixed, searched):
        results = result.results
        assert (results["spoilt_percent"], results["protected"]) == (0, False)
        assert not results["zones"][0]["protected"]
        [gap] = results["not_assessed"]
        assert model in gap
        assert gap in result.answer
        assert result.conclusion.verdict == "not-assessed"
        assert codes(result.warnings) == [code]
        assert not only(result.warnings, code).for_operator
    assert searched.results["zone_needed"] is None
    assert has(geokit.check(study(model)).warnings, code)
    described = [each.description for each in fixed.rasters.values()]
    said = " ".join([*described, *fixed.settings.values(), *fixed.assumptions])
    assert "P.452" not in said
    assert (
        ("10 % of" in said) == has(fixed.assumptions, "f1766-time-percent") == (model == "P.1546")
    )


@pytest.mark.parametrize("time_basis", ["year", "worst-month"])
def test_p452_passes_the_same_study(study, time_basis):
    result = geokit.run(study("P.452", zone=None, propagation={"time_basis": time_basis}))
    assert (result.results["protected"], result.results["zone_needed"]) == (True, False)
    assert not result.warnings


def test_a_model_that_lacks_only_common_percentages_errs_safely_and_may_pass(study):
    class Rare(Toy):
        time_percents = (0.001, 20)

    with registered(Rare) as name:
        result = geokit.run(study(name))
    assert result.results["protected"]
    assert has(result.warnings, "time-percent-clamped")


def test_p452_one_profile_at_a_time_gives_the_same_result():
    inner = P452(frequency_ghz=43)

    class Wrapped(Toy):
        time_percents = P452.time_percents

        def path_losses_db(self, profile, **keys):
            return inner.path_losses_db(profile, **keys)

    listed = stations(SARDINIA, np.arange(0, 360, 45), np.linspace(3000, 14_000, 8), -60)
    network = {"stations": listed, "aeirp_dbw_per_mhz": None, "block_km": None}
    direct = changed(ZONE_STUDY, grid={"radius_km": 30, "cell_m": 3000}, network=network)
    with registered(Wrapped) as name:
        keys = {"model": name, "delta_n": None, "n0": None}
        found = geokit.run(changed(direct, propagation=keys))
    expected = geokit.run(direct)
    assert expected.results["zone_needed"]
    for key in ("zone_loss_db", "zone_area_km2", "spoilt_percent", "protected", "not_assessed"):
        assert found.results[key] == expected.results[key]
    for table in ("search", "interference_distribution"):
        tables = (each.tables[table].astype(float) for each in (found, expected))
        np.testing.assert_allclose(*tables, atol=0.002)


def test_heights_are_checked_against_the_model(study):
    assert not has(geokit.check(study("P.1546")).warnings, "model-not-reciprocal")
    low = {"stations": stations(PRAGUE, 90, 2000, height_m=5)}
    for network in ({"height_m": 5}, low):
        plan = geokit.check(study("P.1546", network=network))
        assert "at 5 m" in only(plan.warnings, "model-not-reciprocal")
    with pytest.raises(geokit.InputError, match=r"receiver's height_m is 0\.5"):
        geokit.check(study("P.1546", site={"height_m": 0.5}))

    class Masts(Toy):
        transmitter_heights_m = (30, 200)

    with registered(Masts) as name, pytest.raises(geokit.InputError, match="height_m is 5;"):
        geokit.check(study(name, network=low))
