"""M.1652's maps and aggregate, against closed forms."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError, examples
from geokit.antennas import M1652Radar
from geokit.antennas.pattern import Mounted
from geokit.geo.plane import Plane
from geokit.geo.scatter import Scatter
from geokit.methods.m1652.config import RadarStudy
from geokit.methods.m1652.method import RadarSharing
from geokit.workers import Workers
from tests.notices import has, only
from tests.support import PRAGUE, cell_centres, changed

STUDY = {
    "method": "M.1652",
    "site": PRAGUE,
    "grid": {"radius_km": 20, "cell_m": 2000},
    "propagation": {"model": "P.525", "frequency_ghz": 5.6},
    "radar": {"preset": "M.1638 J"},
    "device": {"height_m": 10},
}
# Radar J's noise, and the share of an 18 MHz device that it takes in.
NOISE_DBM, SHARE_DB = -100.975, -2.553
ONE_KM_DB = 32.448 + 20 * math.log10(5600)


def spot(azimuth_deg, distance_m):
    """A zone a metre wide, with its devices on the ground."""
    point = shapely.Point(*map(float, Plane(**PRAGUE).travel(azimuth_deg, distance_m)))
    area = gpd.GeoDataFrame(geometry=[point.buffer(5e-6)], crs="EPSG:4326")
    return {"name": "Spot", "area": area, "share_percent": 100, "building_height_m": 0.001}


def crowd(*zones, **keys):
    usual = {
        "devices": 100,
        "trials": 10,
        "eirp_mw": 100,
        "eirp_share_percent": 100,
        "clutter_loss_db": 0,
    }
    return usual | {"zone": list(zones)} | keys


def aggregate_of(**tables):
    study = RadarStudy.model_validate(changed(STUDY, **tables))
    return RadarSharing(study, Workers(1)).devices.aggregate


def test_in_free_space_the_hidden_area_is_a_ring():
    found = geokit.run(changed(STUDY, grid={"radius_km": 1400, "cell_m": 10_000}))
    harm_km, hearing_km = (10 ** ((db - ONE_KM_DB) / 20) for db in (169.42, 98.52 + 64))
    results = found.results
    assert results["edition"] == "ITU-R M.1652-0"
    assert results["edition"] in found.answer
    assert results["free_space_harm_km"] == pytest.approx(harm_km, rel=0.001)
    assert results["free_space_hearing_km"] == pytest.approx(hearing_km, rel=0.001)
    assert results["hearing_area_km2"] == pytest.approx(math.pi * hearing_km**2, rel=0.01)
    ring_km2 = math.pi * (harm_km**2 - hearing_km**2)
    assert results["hidden_area_km2"] == pytest.approx(ring_km2, rel=0.01)
    assert results["noise_dbw"] == pytest.approx(NOISE_DBM - 30, abs=0.01)
    assert results["detection_threshold_dbw"] == -94
    assert results["required_detection_threshold_dbw"] == pytest.approx(-100.9, abs=0.01)
    level, loss = (found.rasters[name].values for name in ("radar_level", "path_loss"))
    assert level == pytest.approx(68.52 - loss, abs=0.01, nan_ok=True)
    (warning,) = found.warnings
    assert warning.code == "free-space-beyond-horizon"
    assert "26 km" in warning


def test_a_small_map_does_not_pass_for_no_hidden_area():
    found = geokit.run(STUDY)
    assert (found.conclusion.verdict, found.results["hidden_area_km2"]) == ("not-compliant", 0)
    assert list(found.layers["site"].features["verdict"]) == ["fails"]
    assert has(found.warnings, "zone-at-radius")
    keen = geokit.run(changed(STUDY, device={"detection_threshold_dbm": -71}))
    assert keen.conclusion.verdict == "not-assessed"  # It has no aggregate.
    off_band = geokit.run(changed(STUDY, radar="C", propagation={"frequency_ghz": 5.3}))
    assert "5600 to 5650" in only(off_band.warnings, "frequency-out-of-band")


@pytest.mark.parametrize("model", ["P.452", "P.526", "P.525"])
def test_a_terrestrial_model_is_warned_of_for_an_aircraft(model):
    keys = {"propagation": {"model": model, "frequency_ghz": 5.6}, "terrain": {"source": "flat"}}
    plan = geokit.check(STUDY | keys | {"radar": {"preset": "C", "platform": "airborne"}})
    assert has(plan.warnings, "terrestrial-model-for-aircraft") == (model == "P.452")


def test_on_terrain_each_area_holds_exactly_its_cells():
    overrides = {"grid.cell_m": 1500, "aggregate.trials": 10, "aggregate.devices": 300}
    overrides["grid.cell_value"] = "centre"
    found = geokit.run(examples.find_example("M.1652"), overrides=overrides)
    raster = found.rasters["path_loss"]
    loss_db, budget = raster.values, found.results
    places = cell_centres(raster.transform, raster.crs, loss_db.shape)
    harms, hears = loss_db < budget["harm_loss_db"], loss_db < budget["hearing_loss_db"]
    clear = np.abs(loss_db[..., None] - [169.42, 162.52]).min(axis=2) > 0.01
    for name, cells in {"harm": harms, "hearing": hears, "hidden": harms & ~hears}.items():
        inside = shapely.contains_xy(found.layers[f"{name}_area"].features.geometry[0], *places)
        assert cells.sum() > 100
        assert (inside == cells)[clear].all()
    table = found.tables["aggregate"]
    assert table["without_dfs_median_i_over_n_db"].idxmax() == pytest.approx(
        138, abs=10
    )  # Cagliari.
    assert (table["with_dfs_worst_i_over_n_db"] <= table["without_dfs_worst_i_over_n_db"]).all()
    assert "to 1 km" in only(found.assumptions, "m1652-aggregate-loss")


def test_a_raised_beam_has_less_gain_both_ways():
    level, raised = (geokit.run(changed(STUDY, radar={"min_elevation_deg": e})) for e in (None, 10))
    for name in ("i_over_n", "radar_level"):
        drop_db = level.rasters[name].values - raised.rasters[name].values
        assert drop_db[np.isfinite(drop_db)] == pytest.approx(35 - (53 - 17.5 - 25), abs=0.01)


@pytest.mark.parametrize(
    ("keys", "loss_db"),
    [
        ({"slope_db_per_decade": 30}, ONE_KM_DB + 30),
        ({"slope_db_per_decade": 30, "reference_distance_m": 1}, ONE_KM_DB + 60),
        ({"slope_db_per_decade": 20, "clutter_loss_db": 17}, ONE_KM_DB + 37),
    ],
)
def test_devices_at_one_place_add_as_powers(keys, loss_db):
    found = geokit.run(changed(STUDY, aggregate=crowd(spot(70, 10_000), **keys)))
    levels_db = found.tables["aggregate"]["without_dfs_median_i_over_n_db"]
    at_0_dbi = 20 + 20 - loss_db + SHARE_DB - NOISE_DBM
    assert levels_db.idxmax() == 70
    assert list(levels_db[[70, 80, 250]]) == pytest.approx(
        at_0_dbi + np.array([35, 10.5, -6.5]), abs=0.03
    )


KEEN = {"detection_threshold_dbm": -71}
NEAR = crowd(spot(70, 10_000), slope_db_per_decade=20)
FAINT = NEAR | {"clutter_loss_db": 70}
PULSES = {"pulse_width_us": 1, "pulses_per_s": 3000, "dwell_ms": 5}


@pytest.mark.parametrize(
    ("tables", "verdict"),
    [
        ({"aggregate": FAINT}, "compliant"),
        ({"aggregate": FAINT, "device": {"detection_threshold_dbm": -70.8}}, "not-compliant"),
        ({"aggregate": NEAR | {"detection_percent": 0}}, "not-compliant"),
        ({"aggregate": NEAR | {"detection_percent": 100, "warm_up_turns": 1}}, "compliant"),
        # The pass would rest on a detection that nothing supports.
        ({"aggregate": NEAR | {"warm_up_turns": 1}}, "not-assessed"),
        ({"aggregate": FAINT, "detection": PULSES | {"pulse_width_us": 0.1}}, "not-assessed"),
        ({"aggregate": crowd(spot(0, 13_200))}, "not-assessed"),
    ],
)
def test_the_verdict_is_the_worst_of_the_annexes(tables, verdict):
    found = geokit.run(changed(changed(STUDY, device=KEEN), **tables))
    assert found.conclusion.verdict == verdict


def test_a_users_criterion_is_not_credited_to_the_recommendation():
    usual, own = (geokit.run(changed(STUDY, radar={"max_i_over_n_db": db})) for db in (-6, -10))
    assert "M.1652" in usual.conclusion.criterion
    assert "M.1652" not in own.conclusion.criterion
    assert list(next(iter(own.rasters.values())).marks.values()) == [-10]


def test_a_device_is_silent_from_the_step_at_which_it_detects():
    # The level is -28.9 dBm on the axis, and -30.2 one degree off.
    tables = {
        "device": {"detection_threshold_dbm": -29.5},
        "aggregate": crowd(spot(70, 10_000), slope_db_per_decade=20),
    }
    aggregate = aggregate_of(**tables)
    for number in range(5):
        ((without,), (with_dfs,)), seen, silent = aggregate.trial(number)
        sending = np.isfinite(with_dfs)
        assert (seen, silent, sending[69], sending[70]) == (1, 1, True, False)
        assert np.count_nonzero(sending != np.roll(sending, 1)) == 2
        assert with_dfs[sending] == pytest.approx(without[sending])
    assert not np.isfinite(replace(aggregate, warm_up_turns=1).trial(0)[0][1]).any()
    unsure = replace(aggregate, detection_probability=0.3, devices=4000, warm_up_turns=1)
    (without, with_dfs), _, silent = unsure.trial(0)
    assert silent == pytest.approx(1 - 0.7**2, abs=0.025)
    assert with_dfs[0, 70] - without[0, 70] == pytest.approx(10 * math.log10(1 - silent), abs=0.01)


def test_devices_beyond_the_horizon_are_left_out():
    # From 10 m it is 13.04 km away.
    near, far = (
        geokit.run(changed(STUDY, aggregate=crowd(spot(0, metres)))) for metres in (13_000, 13_200)
    )
    assert near.results["aggregate"]["in_sight_percent"] == 100
    assert far.results["aggregate"]["max_i_over_n_with_dfs_db"] is None
    assert has(far.warnings, "m1652-no-device-in-sight")


def test_the_standard_deployment_is_that_of_tables_6_and_7():
    aggregate = aggregate_of(aggregate={})
    assert aggregate.devices == 2753
    devices = replace(aggregate, devices=100_000).deploy(np.random.default_rng(1))
    km = np.hypot(devices.east_m, devices.north_m) / 1000
    shares = np.histogram(km, [0, 2, 4, 8, 12, 25.01])[0] / len(km)
    assert shares == pytest.approx([0.15, 0.45, 0.1125, 0.1875, 0.1], abs=0.005)
    tops_m = devices.height_m[km < 3.99].max(), devices.height_m[km > 4.01].max()
    assert tops_m == pytest.approx((30, 6), abs=0.01)
    shares = [np.mean(devices.eirp_mw == mw) for mw in (1000, 200, 100, 50)]
    assert shares == pytest.approx([0.05, 0.25, 0.4, 0.3], abs=0.005)
    assert ((devices.threshold_dbm == -64) == (devices.eirp_mw >= 200)).all()
    assert np.percentile(devices.slope_db_per_decade, [0, 50, 100]) == pytest.approx(
        [20, 27.5, 35], abs=0.1
    )
    assert np.percentile(devices.clutter_loss_db, [0, 50, 100]) == pytest.approx(
        [0, 10, 20], abs=0.1
    )


def test_points_keep_out_of_holes_and_follow_the_shares():
    frame = shapely.box(0, 0, 10, 10).difference(shapely.box(1, 1, 9, 9))
    areas = [frame, shapely.box(20, 0, 21, 1).union(shapely.box(30, 0, 33, 1))]
    area, east, north = Scatter(areas, [20, 80]).draw(np.random.default_rng(2), 20_000)
    assert shapely.intersects_xy(np.array(areas)[area], east, north).all()
    assert np.histogram(east, [0, 15, 25, 35])[0] / 20_000 == pytest.approx(
        [0.2, 0.2, 0.6], abs=0.01
    )


@pytest.mark.parametrize(("eirp_mw", "device_db"), [(100, -4), (1000, -13.77)])
def test_an_aircraft_comes_from_the_horizon_to_overhead(eirp_mw, device_db):
    keys = crowd(
        spot(0, 0), clutter_loss_db=None, eirp_mw=eirp_mw, stops=3, approach_azimuth_deg=90
    )
    found = geokit.run(changed(STUDY, radar="M.1638 S", aggregate=keys))
    table = found.tables["approach"]
    assert list(table["distance_km"]) == pytest.approx([391.3, 195.6, 0], abs=0.1)
    # Free space + 17 dB, into the back lobe of 40 dBi, and 1 MHz of the device's 18.
    level_dbm = 10 * math.log10(100 * eirp_mw / 18) + device_db - 9
    level_dbm -= ONE_KM_DB + 20 * math.log10(9) + 17
    overhead_db = table["without_dfs_median_i_over_n_db"][2]
    assert overhead_db == pytest.approx(level_dbm + 110.475, abs=0.02)
    assert found.tables["aggregate"]["without_dfs_median_i_over_n_db"].idxmax() == 270


def test_a_ship_has_free_space_and_a_tracking_radar_passes_overhead():
    ship = aggregate_of(radar="M.1638 P", aggregate={})
    assert (ship.slope_db_per_decade, ship.clutter_loss_db) == ((20,), (0, 20))
    assert np.hypot(*ship.stops_m[[0, -1]].T) / 1000 == pytest.approx(
        [25 + 26.08 + 22.58, 0], abs=0.01
    )
    ring = {"name": "Ring", "radii_km": [5, 5.1], "share_percent": 100, "building_height_m": 6}
    found = geokit.run(changed(STUDY, radar="M.1638 K", aggregate=crowd(ring, devices=2000)))
    levels_db = found.tables["aggregate"].set_index("angle_deg")["without_dfs_median_i_over_n_db"]
    assert levels_db[0] == pytest.approx(levels_db[180], abs=3)
    assert levels_db[0] > levels_db[90] + 20
    assert found.results["detection_percent"] == 100


def test_the_shortcut_for_round_beams_changes_nothing():
    for radar in ("M.1638 J", "M.1638 K"):
        quick = aggregate_of(radar=radar, aggregate={"devices": 200})
        assert isinstance(quick.pattern, M1652Radar)
        plain = replace(
            quick, pattern=Mounted(pattern=quick.pattern, azimuth_deg=0, elevation_deg=0)
        )
        assert quick.trial(0)[0] == pytest.approx(plain.trial(0)[0], abs=1e-4)


def test_a_summary_runs_again_on_other_threads_to_the_same_numbers():
    study = changed(STUDY, radar="M.1638 C", aggregate={"devices": 200, "trials": 10})
    first = geokit.run(study, threads=1)
    again = geokit.run(first.study, threads=2)
    assert (first.results, first.warnings) == (again.results, again.warnings)
    assert first.tables["aggregate"].equals(again.tables["aggregate"])


def test_the_rings_may_cross_the_antimeridian():
    site = {"latitude": -16.8, "longitude": 179.99}
    aggregate = aggregate_of(site=site, aggregate={"latitude": -16.8, "longitude": -179.99})
    _, east_m, north_m = aggregate.scatter.draw(np.random.default_rng(1), 50_000)
    assert (east_m.mean(), north_m.mean()) == pytest.approx((2132, 0), abs=100)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"radar": {"preset": "M.1638 H"}, "site": {"height_m": 9}}, "H1"),
        ({"radar": {"preset": "M.1638 H"}}, "H1"),
        ({"radar": {"preset": None}, "site": {"height_m": 9}}, "peak_power_kw is missing"),
        ({"radar": "M.1638 B"}, "height_m is missing"),
        ({"device": {"eirp_mw": 4000}}, "none above 1 W"),
        ({"radar": {"preset": "C", "tracking": True}}, "no effect without"),
        ({"aggregate": {"stops": 5}}, "no effect on a ground radar"),
        ({"radar": "P", "aggregate": {"reference_distance_m": 5}}, "no effect in free space"),
        ({"radar": "P", "aggregate": {"warm_up_turns": 1}}, "no effect"),
        ({"aggregate": {"eirp_share_percent": [5, 5, 5, 5]}}, "add to 20"),
        ({"aggregate": {"slope_db_per_decade": [35, 20]}}, "lowest and the highest"),
        ({"aggregate": {"latitude": 14.45, "longitude": 50.05}}, "Check its latitudes"),
        ({"aggregate": {"devices": 1_000_000, "trials": 1000}}, "limit is 100,000,000"),
        ({"detection": {"pulse_width_us": 1, "pulses_per_s": 200}}, "needs one of"),
    ],
)
def test_what_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        geokit.check(changed(STUDY, **tables))
