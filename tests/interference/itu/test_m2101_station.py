"""One IMT base station and its terminals, against values from pycraf and SHARC."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from geokit import InputError
from geokit.inputs.itu.imt_presets import expected_eirp_limits, imt_preset
from geokit.interference.itu.m2101 import resource_blocks
from geokit.interference.itu.m2101.access_loss import access_loss
from geokit.propagation.p2109 import mean_building_entry_loss_db
from tests.antennas.test_panels import mean_db

DRAWS = 200_000
PRESETS = {
    "hotspot_26ghz": imt_preset("26ghz_hotspot", min_ue_distance_m=10, indoor_percent=0),
    "macro_3_5ghz": imt_preset(
        "3.5ghz_macro_urban",
        bandwidth_mhz=100,
        ue_gain_dbi=-4,
        ue_power_range_db=56,
        indoor_percent=0,
    ),
}
UPLINKS = {
    "hotspot_26ghz": PRESETS["hotspot_26ghz"].uplink(26),
    "macro_3_5ghz": PRESETS["macro_3_5ghz"].uplink(3.5),
}


def summary(levels_dbm):
    return [*np.percentile(levels_dbm, [10, 50, 90, 99]), mean_db(levels_dbm)]


@pytest.mark.parametrize(
    ("name", "widest_deg", "beams", "expected_dbm"),
    [
        ("hotspot_26ghz", 0, 1, (7.2, 26.4, 43.1, 46.7, 37.0)),
        ("hotspot_26ghz", 180, 1, (-20.4, 2.8, 26.9, 43.6, 28.9)),
        ("hotspot_26ghz", 180, 3, (-9.3, 8.0, 32.4, 41.3, 28.9)),
        ("macro_3_5ghz", 0, 1, (24.0, 42.0, 61.0, 67.9, 56.4)),
        ("macro_3_5ghz", 180, 1, (3.7, 34.6, 51.5, 65.5, 51.6)),
        ("macro_3_5ghz", 180, 3, (14.6, 40.8, 56.4, 62.8, 51.6)),
    ],
)
def test_a_base_stations_eirp_at_the_horizon(name, widest_deg, beams, expected_dbm):
    station = PRESETS[name].base_station()
    azimuth_deg = np.linspace(-widest_deg, widest_deg, DRAWS)
    gain_dbi = station.panel.draw_gain_dbi(np.random.default_rng(0), azimuth_deg, beams=beams)
    assert summary(station.power_dbm + gain_dbi) == pytest.approx(expected_dbm, abs=0.3)
    mean_dbm = station.power_dbm + mean_db(station.panel.mean_gain_dbi(azimuth_deg[::200]))
    assert mean_dbm == pytest.approx(expected_dbm[-1], abs=0.1)


@pytest.mark.parametrize(
    ("layout", "elevation_deg", "expected_dbm"),
    [
        ("wedge", [-3, -1, 0, 1, 3], [56.0, 53.7, 51.6, 48.8, 41.5]),
        ("hexagon", [0], [50.2]),
        ("hotspot", [0], [47.7]),
    ],
)
def test_the_mean_depends_on_the_layout_and_the_elevation(layout, elevation_deg, expected_dbm):
    station = PRESETS["macro_3_5ghz"].override(user_layout=layout).base_station()
    gain_dbi = station.panel.mean_gain_dbi(np.arange(360)[:, None], elevation_deg)
    assert station.power_dbm + mean_db(gain_dbi, axis=0) == pytest.approx(expected_dbm, abs=0.15)


def test_the_expected_eirp_of_resolution_220():
    station, limits = imt_preset("7ghz_macro_urban").base_station(), expected_eirp_limits()
    assert [each.limit_dbm_per_mhz for each in limits] == [27, 23, 19, 18, 16, 15, 15]
    per_mhz = [station.expected_eirp_dbm(each.lowest_deg, each.highest_deg) - 20 for each in limits]
    assert per_mhz == pytest.approx([25.5, 16.1, 11.4, 9.6, 17.1, 7.4, 1.5], abs=0.2)


def test_the_trp_is_the_conducted_power_and_the_total_gain():
    station = PRESETS["hotspot_26ghz"].base_station()
    assert station.trp_dbm([0, 60]) == pytest.approx([25.06 - 0.38, 25.06 - 6.48], abs=0.01)
    unwanted = replace(station, panel=station.panel.with_correlation(0, normalised=True))
    assert unwanted.trp_dbm() == station.power_dbm
    around_dbi = mean_db(unwanted.panel.mean_gain_dbi(np.arange(360)))
    assert around_dbi == pytest.approx(-2.42 + 4.83, abs=0.01)


@pytest.mark.parametrize(
    ("model", "frequency_ghz", "height_m", "expected"),
    [("UMa", 3.5, 20, (83.04, 102.87, 0.3477)), ("UMi", 26, 6, (102.71, 123.15, 0.2310))],
)
def test_the_loss_to_a_user(model, frequency_ghz, height_m, expected):
    break_m = 4 * (height_m - 1) * 0.5 * frequency_ghz / 0.3
    distance_m = [100, 15, break_m - 1e-3, break_m + 1e-3, 2 * break_m, 4 * break_m]
    loss = access_loss(model, frequency_ghz, distance_m, base_height_m=height_m, user_height_m=1.5)
    sight_db = loss.line_of_sight_db
    assert (sight_db[0], loss.obstructed_db[0]) == pytest.approx(expected[:2], abs=0.005)
    assert loss.line_of_sight_probability[:2] == pytest.approx([expected[2], 1], abs=5e-5)
    assert sight_db[2] == pytest.approx(sight_db[3], abs=1e-3)
    assert sight_db[5] - sight_db[4] == pytest.approx(40 * np.log10(2), abs=0.01)


def test_power_control():
    assert (resource_blocks(200, 3), resource_blocks(100, 3)) == (333, 166)
    found = UPLINKS["macro_3_5ghz"].control.power_dbm([0, 100, 200])
    assert found == pytest.approx([-33, 10 * np.log10(166) - 92.2 + 80, 23])


@pytest.mark.parametrize(
    ("name", "expected_dbm"),
    [
        ("hotspot_26ghz", (-8.7, 4.7, 22.0, 22.0, 15.6)),
        ("macro_3_5ghz", (-6.4, 11.8, 20.5, 23.0, 15.7)),
    ],
)
def test_a_terminals_power(name, expected_dbm):
    drawn = UPLINKS[name].draw(np.random.default_rng(0), np.zeros(DRAWS))
    assert summary(drawn.power_dbm) == pytest.approx(expected_dbm, abs=0.3)
    assert UPLINKS[name].mean(0).power_dbm == pytest.approx(expected_dbm[-1], abs=0.15)


@pytest.mark.parametrize("name", UPLINKS)
def test_a_terminals_eirp(reference, name):
    table = pd.read_csv(reference / "imt" / "horizon_eirp.csv", index_col=[0, 1, 3]).sort_index()
    row = table.loc[name, "ue_eirp_any_azimuth", "pycraf"].squeeze()
    drawn = UPLINKS[name].draw(np.random.default_rng(0), np.linspace(0, 360, DRAWS))
    expected_dbm = row[["p10_dbm", "p50_dbm", "p90_dbm", "p99_dbm", "mean_dbm"]].tolist()
    assert summary(drawn.eirp_dbm) == pytest.approx(expected_dbm, abs=0.3)


@pytest.mark.parametrize("name", UPLINKS)
def test_a_terminals_means_are_those_of_its_draws(name):
    uplink = replace(UPLINKS[name], indoor_percent=70)
    drawn = uplink.draw(np.random.default_rng(1), np.full(DRAWS, -152.0), 3.1)
    for key, mean_dbm in vars(uplink.mean([-152, 208], 3.1)).items():
        assert mean_dbm == pytest.approx([mean_db(getattr(drawn, key))] * 2, abs=0.2)


def test_both_paths_pass_through_the_same_wall():
    # With full compensation and no limits, the power rises by just what the wall then takes away.
    macro = UPLINKS["macro_3_5ghz"]
    control = replace(macro.control, alpha=1, p0_dbm_per_block=-200, max_power_dbm=60, range_db=200)
    outdoors = replace(macro, control=control, panel=replace(macro.panel, height_m=1.5))
    indoors = replace(outdoors, indoor_percent=100)
    outside, inside = (
        each.draw(np.random.default_rng(2), np.zeros(1000)) for each in (outdoors, indoors)
    )
    assert inside.eirp_dbm == pytest.approx(outside.eirp_dbm, abs=1e-9)
    assert np.median(inside.power_dbm - outside.power_dbm) == pytest.approx(15.7, abs=1)
    expected_db = -4 - mean_building_entry_loss_db(3.5)
    assert indoors.mean(0).unwanted_gain_db == pytest.approx(expected_db, abs=0.01)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [({"model": "RMa"}, "RMa"), ({"building": "tent"}, "tent"), ({"frequency_ghz": 0.4}, "38.901")],
)
def test_an_uplink_outside_its_models_is_refused(wrong, cause):
    with pytest.raises(InputError, match=cause):
        replace(UPLINKS["macro_3_5ghz"], **wrong)
