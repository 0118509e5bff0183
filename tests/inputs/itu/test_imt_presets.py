"""The IMT presets: their values, sources, gaps and overrides."""

import pickle

import pytest

from geokit import InputError
from geokit.antennas import F1336Sector, Isotropic
from geokit.inputs.itu.imt_presets import PARAMETERS, imt_preset, imt_preset_names

MACRO = "3.5ghz_macro_urban"


@pytest.mark.parametrize("name", imt_preset_names())
def test_every_value_has_a_source_and_the_peak_follows_from_the_ports(name):
    preset = imt_preset(name)
    assert set(preset.sources) == {key for key in PARAMETERS if getattr(preset, key) is not None}
    assert all(each.source and each.evidence for each in preset.sources.values())
    assert pickle.loads(pickle.dumps(preset)) == preset
    station = preset.override(min_ue_distance_m=10).base_station()
    if preset.peak_eirp_dbm is not None:
        assert station.peak_eirp_dbm == pytest.approx(preset.peak_eirp_dbm, abs=0.05)


@pytest.mark.parametrize(
    ("name", "power_dbm", "peak_dbm"),
    [
        (MACRO, 46.06, 72.28),
        ("7ghz_macro_urban", 46.08, 78.33),
        ("26ghz_hotspot", 25.06, 48.12),
        ("700mhz_macro_urban", 43, 58),
    ],
)
def test_power_and_peak_eirp(name, power_dbm, peak_dbm):
    station = imt_preset(name, min_ue_distance_m=10).base_station()
    found = station.power_dbm, station.peak_eirp_dbm
    assert found == pytest.approx((power_dbm, peak_dbm), abs=0.005)


def test_below_1_ghz_the_sector_is_fixed():
    assert imt_preset("700mhz_macro_urban").antenna() == F1336Sector(
        peak_gain_dbi=15, azimuth_beamwidth_deg=65, frequency_ghz=0.7, design="improved"
    )


def test_a_value_without_a_source_is_refused_until_it_is_given():
    macro = imt_preset(MACRO)
    assert macro.bandwidth_mhz is macro.ue_gain_dbi is None
    with pytest.raises(InputError, match="ue_gain_dbi, bandwidth_mhz, ue_power_range_db"):
        macro.uplink(3.5)
    with pytest.raises(InputError, match="bs_tdd_percent"):
        imt_preset("26ghz_hotspot").require("bs_tdd_percent")
    with pytest.raises(InputError, match="min_ue_distance_m"):
        imt_preset("26ghz_hotspot").panel()
    given = macro.override(bandwidth_mhz=80, height_m=None)
    assert (given.require("bandwidth_mhz"), given.height_m) == (80, 20)
    assert given.sources["bandwidth_mhz"].evidence == "given"
    assert given.sources["rows"].evidence == "two"


def test_the_latest_way_to_state_a_thing_is_the_one_used():
    rated = imt_preset(MACRO, peak_eirp_dbm=65, columns=4)
    assert rated.base_station().peak_eirp_dbm == pytest.approx(65)
    assert rated.override(conducted_power_dbm=50, feeder_loss_db=1).power_dbm() == 49
    assert rated.override(power_per_port_dbm=28).power_dbm() == pytest.approx(43.05, abs=0.005)
    assert imt_preset(MACRO, rows=8).power_dbm() == pytest.approx(49.07, abs=0.005)
    assert imt_preset(MACRO, rows=8).peak_eirp_dbm is None
    assert imt_preset(MACRO, sub_array_elements=1).antenna().elements == 32
    hotspot = imt_preset("26ghz_hotspot", min_ue_distance_m=10, ue_gain_dbi=2)
    assert hotspot.uplink(26).antenna == Isotropic(peak_gain_dbi=2)


def test_one_steering_limit_leaves_the_others_open():
    assert imt_preset("42ghz_hotspot").steering() is None
    steering = imt_preset("42ghz_hotspot", max_beam_elevation_deg=-2).steering()
    assert (steering.min_beam_elevation_deg, steering.max_beam_elevation_deg) == (-90, -2)


@pytest.mark.parametrize(
    ("name", "wrong", "cause"),
    [
        ("3.5ghz_macro", {}, MACRO),
        ("6ghz_limits", {}, "no IMT preset"),
        (MACRO, {"height": 20}, "height_m"),
        (MACRO, {"height_m": "tall"}, "height_m"),
        (MACRO, {"height_m": float("nan")}, "height_m"),
        (MACRO, {"rows": 2.5}, "rows"),
        (MACRO, {"network_load_percent": 120}, "network_load_percent"),
        (MACRO, {"user_layout": "ring"}, "user_layout"),
        (MACRO, {"peak_eirp_dbm": 70, "power_per_port_dbm": 20}, "only one"),
        (MACRO, {"peak_gain_dbi": 20}, "peak_gain_dbi"),
        ("42ghz_hotspot", {"sub_array_downtilt_deg": 3}, "sub_array_elements"),
        ("700mhz_macro_urban", {"rows": 4}, "rows"),
        ("700mhz_macro_urban", {"f1336_kv": 0.1}, "f1336_kv"),
    ],
)
def test_wrong_input_is_refused_by_name(name, wrong, cause):
    with pytest.raises(InputError, match=cause):
        imt_preset(name, **wrong).base_station()
