"""Minimum coupling losses, zones and separation distances."""

import math

import numpy as np
import pytest
import shapely

import geokit
from tests.methods.separation.studies import FREE, HILLS, free_space_km, place, with_sites
from tests.notices import has
from tests.support import changed

TURBINE = {"field_dbuv_per_m": 37, "field_distance_m": 30, "field_bandwidth_mhz": 0.12}
TELESCOPE = {"threshold_dbw": None, "bandwidth_mhz": None, "observation": "continuum"}
WIND_FARM = changed(
    FREE,
    site={"height_m": 50},
    terrain={"zones": "inland", "step_m": 200},
    grid={"radius_km": 180, "cell_m": 6000},
    propagation={"model": "P.452", "delta_n": 42.2, "n0": 327.2, "temperature_c": 20},
    victim=TELESCOPE | {"frequency_ghz": 0.611},
    interferer=TURBINE | {"eirp_dbw": None, "height_m": [80, 120, 160, 200]},
)


def loss_db(**tables):
    small = changed(FREE, grid={"radius_km": 1, "cell_m": 500}, **tables)
    return geokit.run(small).tables["separation"]["minimum_coupling_loss_db"].tolist()


def test_a_wind_farm_against_pycraf():
    """pycraf 2.1.0's single paths. The path's centre sets the share of time with ducting."""
    result = geokit.run(WIND_FARM)
    table, by_azimuth = result.tables["separation"], result.tables["separation_by_azimuth"]
    assert table["minimum_coupling_loss_db"].tolist() == pytest.approx([150.9] * 4, abs=0.05)
    for degree, expected_km in {
        0: [147.6, 152.1, 155.8, 159.2],
        90: [150.7, 155.4, 159.3, 162.8],
        180: [154.0, 158.8, 162.9, 166.5],
    }.items():
        assert by_azimuth.iloc[degree, 1:].tolist() == pytest.approx(expected_km, abs=0.4)
    assert table["separation_km"].tolist() == pytest.approx([154.0, 158.8, 162.9, 166.5], abs=0.4)
    # With one profile whose centre is at the site, pycraf finds these.
    assert table["median_separation_km"].tolist() == pytest.approx([150, 155, 159, 162], abs=1.5)
    assert result.conclusion.verdict == "restricted"
    assert len(result.rasters) == 5
    assert all(each.is_margin for each in result.rasters.values())


def test_every_band_of_a_range():
    victim = TELESCOPE | {"frequency_ghz": None, "from_ghz": 0.6, "to_ghz": 1.401}
    found = loss_db(victim=victim, interferer=TURBINE | {"eirp_dbw": None})
    assert found == pytest.approx([150.9, 159.8], abs=0.05)


@pytest.mark.parametrize(
    ("victim", "interferer", "expected_db"),
    [
        ({}, {"bandwidth_mhz": 10}, 120),
        ({}, {"bandwidth_mhz": 0.1}, 130),
        ({"gain_dbi": 7}, {}, 137),
        ({"apportionment_db": 3}, {}, 133),
        ({"bandwidth_mhz": 4}, {"eirp_dbw": None, "eirp_dbm_per_100khz": 20}, 136.02),
        (
            {"bandwidth_mhz": 4},
            {"eirp_dbw": None, "eirp_dbw_per_mhz": 0, "bandwidth_mhz": 2},
            133.01,
        ),
        ({"threshold_dbw": None, "threshold_dbw_per_mhz": -140, "bandwidth_mhz": 10}, {}, 130),
        (
            {"threshold_dbw": None, "threshold_dbw_per_mhz": -140, "bandwidth_mhz": None},
            {"bandwidth_mhz": 0.1},
            150,
        ),
        # kTB is −143.98 dBW in 1 MHz at 290 K.
        ({"threshold_dbw": None, "max_i_over_n_db": -6, "noise_figure_db": 4}, {}, 145.98),
        ({"threshold_dbw": None, "max_i_over_n_db": -10, "noise_temperature_k": 29}, {}, 163.98),
        # 1 V/m at √30 m is one watt. A spur narrower than both filters counts whole.
        (
            {"bandwidth_mhz": 0.02},
            TURBINE
            | {"eirp_dbw": None, "bandwidth_mhz": 0.001}
            | {"field_dbuv_per_m": 120, "field_distance_m": math.sqrt(30)},
            130,
        ),
    ],
)
def test_each_way_to_state_the_budget(victim, interferer, expected_db):
    assert loss_db(victim=victim, interferer=interferer) == pytest.approx([expected_db], abs=0.01)


def test_a_band_on_the_edge_of_two_ranges_takes_the_stronger():
    ranges = [
        {"from_ghz": 0.1, "to_ghz": 1, "eirp_dbw": -20},
        {"from_ghz": 1, "to_ghz": 2, "eirp_dbw": -10},
    ]
    for frequency_ghz, expected_db in (0.5, 110), (1, 120), (2, 130), (3, 130):
        found = loss_db(victim={"frequency_ghz": frequency_ghz}, interferer={"range": ranges})
        assert found == [expected_db]
    with pytest.raises(geokit.InputError, match="No range covers"):
        loss_db(victim={"frequency_ghz": 2}, interferer={"range": ranges, "eirp_dbw": None})


@pytest.mark.parametrize("cell_m", [500, 20_000])
@pytest.mark.parametrize("eirp_dbw", [0, -70])
def test_free_space_whatever_the_cells(cell_m, eirp_dbw):
    result = geokit.run(changed(FREE, grid={"cell_m": cell_m}, interferer={"eirp_dbw": eirp_dbw}))
    exact_km = free_space_km(130 + eirp_dbw)
    assert exact_km <= result.results["separation_km"] <= 1.01 * exact_km + 0.001
    assert result.results["zone_area_km2"] > 0


def test_a_narrow_beam_between_the_radials():
    antenna = {"pattern": "F.699", "gain_dbi": 56, "azimuth_deg": 33.26, "elevation_deg": 0}
    victim = {"gain_dbi": None, "antenna": antenna}
    result = geokit.run(changed(FREE, victim=victim, interferer={"eirp_dbw": -56}))
    assert result.results["separation_km"] == pytest.approx(free_space_km(130), abs=0.15)
    assert result.layers["zone"].features.intersects(shapely.Point(place(FREE, 33.26, 74))).all()
    assert result.tables["separation_by_azimuth"].iloc[200, 1] < 1


def test_a_zone_that_is_cut_off_is_not_called_enough():
    result = geokit.run(changed(FREE, grid={"radius_km": 50}))
    assert result.conclusion.verdict == "not-assessed"
    assert "more than 50 km" in result.answer
    assert has(result.warnings, "zone-at-radius")
    assert "separation" not in result.layers
    assert "separation_km" not in result.results


def test_no_distance_is_needed_for_a_weak_enough_emission():
    result = geokit.run(changed(FREE, interferer={"eirp_dbw": -110}))
    assert result.conclusion.verdict == "compliant"
    assert result.results["separation_km"] == 0


def test_on_terrain_no_random_place_beyond_the_distance_fails():
    random = np.random.default_rng(18)
    sights = np.column_stack([random.uniform(0, 360, 600), random.uniform(1, 29, 600)])
    result = geokit.run(with_sites(HILLS, sights))
    assert result.study["grid"]["cell_value"] == "worst"
    sites = result.layers["planned_sites"].features
    failing = sites[sites["verdict"] == "fails"]
    assert 20 < len(failing) < 580
    reach_km = result.tables["separation_by_azimuth"].iloc[:, 1].to_numpy()
    assert (failing["distance_km"] <= reach_km[failing["azimuth_deg"].astype(int) % 360]).all()
    assert failing.intersects(result.layers["zone"].features.geometry[0]).all()


@pytest.mark.parametrize(
    ("propagation", "code"),
    [
        ({"time_percent": 10}, "time-over-data-loss"),
        (
            {"model": "P.526", "delta_n": None, "n0": None, "temperature_c": None},
            "no-enhanced-propagation",
        ),
    ],
)
def test_a_loss_that_may_be_too_high_withholds_the_verdict(propagation, code):
    study = changed(
        WIND_FARM,
        terrain={"zones": None},
        propagation=propagation,
        interferer={"height_m": 20, "field_dbuv_per_m": 0},
    )
    result = geokit.run(study)
    assert has(result.warnings, code)
    assert result.conclusion.verdict == "not-assessed"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"victim": {"gain_dbi": None}}, "gain_dbi, antenna"),
        ({"victim": {"bandwidth_mhz": None}}, "threshold_dbw needs bandwidth_mhz"),
        ({"victim": {"noise_figure_db": 3}}, "no effect without max_i_over_n_db"),
        ({"victim": TELESCOPE}, "lists no continuum band at 1 GHz"),
        (
            {"victim": TELESCOPE | {"frequency_ghz": None, "from_ghz": 600, "to_ghz": 1700}},
            "Both are in GHz",
        ),
        ({"victim": TELESCOPE | {"observation": "vlbi", "frequency_ghz": 1.4135}}, "bandwidth_mhz"),
        ({"interferer": {"eirp_dbw": None}}, "needs one of these keys"),
        ({"interferer": {"eirp_dbw": None, "field_dbuv_per_m": 37}}, "field_distance_m"),
        ({"interferer": {"range": {"from_ghz": 230, "to_ghz": 3000, "eirp_dbw": 9}}}, "are MHz"),
        ({"propagation": {"frequency_ghz": 1}}, r"belongs in \[\[victim"),
        ({"grid": {"cell_m": 20}, "interferer": {"height_m": [1, 2, 3, 4, 5]}}, "make 5 maps"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(geokit.InputError, match=words):
        geokit.check(changed(FREE, **tables))
