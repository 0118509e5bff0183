"""RS.1260: the printed figures for SAR1, and zones and lost time in closed form."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo import make_stations
from geokit.interference.itu.rs1260 import RADARS, Pulses, tracking_s_over_i_db
from geokit.orbits import Earth
from tests.notices import codes, only
from tests.support import changed

STUDY = changed(
    tomllib.loads(examples.find_example("RS.1260").read_text()),
    sensor={"side_lobe_off_nadir_deg": None, "beam": None},
    zone={"orbits": 3},
    operation=None,
    station=None,
)
SAR1 = Pulses(peak_power_kw=0.4, pulse_width_us=50, pulses_per_s=2200, bandwidth_mhz=4.8)


def test_table_5():
    result = geokit.run(changed(STUDY, sensor={"side_lobe_db": -34}))
    assert result.results["edition"] == "ITU-R RS.1260-1"
    assert result.results["range_km"] == pytest.approx(972.80, abs=0.03)
    found = result.tables["ground_pfd"]["pfd_dbw_per_m2_hz"][:3]
    assert list(found) == pytest.approx([-143.6, -153.2, -187.2], abs=0.05)
    assert SAR1.pfd_dbw_per_m2_hz(-6.1, 972.8, peak=True) == pytest.approx(-177.6, abs=0.05)
    # Two printed figures do not follow from the rest: 4.4 W, and -75.86 dB, which fits 6 MHz.
    assert 10 ** (SAR1.power_dbw(peak=False) / 10) == pytest.approx(44)
    in_band = SAR1.pfd_dbw_per_m2_hz([27.9, -6.1], 972.8, peak=True) + 10 * np.log10(4.8e6)
    assert in_band == pytest.approx([-76.83, -110.83], abs=0.01)


def test_a_side_lobe_at_nadir_exceeds_the_limit():
    result = geokit.run(changed(STUDY, sensor={"side_lobe_off_nadir_deg": 0}, receiver=None))
    margin_db = -170 + 153.23 + 17.6 - 20 * np.log10(972.82 / 750)
    assert result.results["margin_db"] == pytest.approx(margin_db, abs=0.011)
    assert result.conclusion.verdict == "not-compliant"


def test_table_7_and_the_other_rejections():
    new = replace(SAR1, pulse_width_us=25, bandwidth_mhz=6)
    change_db = SAR1.rejection_db([0.1, 1], peak=True) - new.rejection_db([0.1, 1], peak=True)
    assert change_db == pytest.approx([-4, 0], abs=0.05)
    assert new.power_dbw(peak=False) - SAR1.power_dbw(peak=False) == pytest.approx(-3, abs=0.05)
    assert SAR1.rejection_db([0.48, 9], peak=False) == pytest.approx([10, 0])
    assert replace(SAR1, chirp=False).rejection_db([0.002, 1], peak=True) == pytest.approx([20, 0])


def test_the_criteria_of_radars():
    assert tracking_s_over_i_db(0.06) == pytest.approx(13.2, abs=0.05)
    assert SAR1.share_in_gate(gate_us=1, pulses_per_s=4400) == 0.5
    assert SAR1.share_in_gate(gate_us=1, pulses_per_s=301) == pytest.approx(2200 * 51e-6)
    common = {"name": "A", "bandwidth_mhz": 1, "gain_dbi": 22}
    listed = [
        common | {"kind": "surveillance", "noise_temperature_k": 290, "processing_gain_db": 3},
        common | {"kind": "tracking", "signal_dbw": -100, "gate_us": 1, "pulses_per_s": 4400},
    ]
    table = geokit.run(changed(STUDY, receiver=listed)).tables["receivers"]
    peak_dbw = 26.02 + 27.9 + 22 - 32.44 - 20 * np.log10(435 * 972.82)
    mean_dbw = peak_dbw + 10 * np.log10(0.11 / 4.8) - 3
    assert list(table["interference_dbw"]) == pytest.approx([mean_dbw, peak_dbw], abs=0.02)
    # A surveillance radar may lose 0.5 dB.
    over_noise = 10 ** ((table["threshold_dbw"][0] + 143.98) / 10)
    assert 10 * np.log10(1 + over_noise) == pytest.approx(0.5, abs=0.02)
    assert table["threshold_dbw"][1] == pytest.approx(-100 - 10 * np.log10(1 + 90 / 1.42), abs=0.01)


def test_the_zone_is_where_a_listed_radar_sees_the_sensor():
    result = geokit.run(changed(STUDY, orbit={"altitude_km": 550}))
    assert result.results["zone_radius_deg"] == pytest.approx(22.98, abs=0.005)
    assert result.results["zone_radius_km"] == pytest.approx(2559, abs=1)
    x, y = np.random.default_rng(1).uniform([-180, -90], [180, 90], (5000, 2)).T
    earth, (north, east) = Earth(radius_km=6378), np.array(list(RADARS.values())).T
    above = earth.position_km(latitude=y, longitude=x, altitude_m=550e3)
    highest = earth.sight(above[:, None], latitude=north, longitude=east).elevation_deg.max(axis=1)
    inside = shapely.contains_xy(result.layers["exclusion_zone"].features.geometry[0], x, y)
    assert len(north) == 10
    assert (inside == (highest > 0))[np.abs(highest) > 0.005].all()


@pytest.mark.parametrize(("latitude", "inclination_deg"), [(90, 90), (-90, 90), (0, 0)])
def test_the_area_and_the_lost_time_around_one_radar(latitude, inclination_deg):
    study = changed(STUDY, orbit={"inclination_deg": inclination_deg}, zone={"orbits": 100})
    results = geokit.run(
        study | {"radars": make_stations(latitude=latitude, longitude=180)}
    ).results
    beta = np.arccos(6378 / 7128)
    exact_km2 = 2 * np.pi * 6378**2 * (1 - np.cos(beta))
    assert results["zone_area_km2"] == pytest.approx(exact_km2, rel=0.001)
    assert results["lost_time_percent"] == pytest.approx(100 * beta / np.pi, abs=0.15)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sensor": {"off_nadir_deg": 70}}, "misses the Earth"),
        ({"sensor": {"pulse_width_us": 500}}, "longer than the time between"),
        ({"zone": {"add_listed_radars": True}}, "no effect without"),
        ({"zone": {"orbits": 10_000}, "orbit": {"planes": 9}}, "Lower zone.orbits"),
        ({"receiver": [STUDY["receiver"][0] | {"gate_us": 1}]}, "gate_us has no effect"),
    ],
)
def test_mistakes(tables, words):
    with pytest.raises(geokit.InputError, match=words):
        geokit.run(changed(STUDY, **tables))


@pytest.mark.parametrize(
    ("tables", "expected", "verdict"),
    [
        ({}, {}, "restricted"),
        ({"receiver": STUDY["receiver"]}, {}, "not-compliant"),
        (
            {"sensor": {"side_lobe_db": -17.6}},
            {"rs1260-side-lobe-at-nadir": "1.4 dB"},
            "not-assessed",
        ),
        ({"sensor": {"frequency_ghz": 0.465}}, {"rs1260-above-450-mhz": "450 MHz"}, "not-assessed"),
        ({"zone": {"min_elevation_deg": 5}}, {"zone-ends-above-horizon": "5°"}, "not-assessed"),
        ({"zone": {"orbits": 5}}, {"rs1260-under-a-day": "zone.orbits"}, "restricted"),
    ],
)
def test_warnings_and_verdicts(tables, expected, verdict):
    sound = changed(STUDY, sensor={"side_lobe_db": -20}, zone={"orbits": 15}, receiver=None)
    result = geokit.run(changed(sound, **tables))
    warnings = result.warnings
    assert result.conclusion.verdict == verdict
    assert codes(warnings) == list(expected)
    assert all(named in only(warnings, code) for code, named in expected.items())


def test_a_radar_on_a_mountain_has_a_zone_out_to_its_own_horizon():
    radars = make_stations(latitude=[90, -90], longitude=0, altitude_m=[1980, 0], height_m=[20, 0])
    study = changed(STUDY, orbit={"inclination_deg": 90}, zone={"orbits": 100})
    results = geokit.run(study | {"radars": radars}).results
    reaches = np.arccos(6378 / 7128) + np.array([np.arccos(6378 / 6380), 0])
    assert results["zone_radius_km"] == pytest.approx(6378 * reaches[0], abs=0.1)
    exact_km2 = 2 * np.pi * 6378**2 * (1 - np.cos(reaches)).sum()
    assert results["zone_area_km2"] == pytest.approx(exact_km2, rel=0.001)
    assert results["lost_time_percent"] == pytest.approx(100 * reaches.sum() / np.pi, abs=0.3)
