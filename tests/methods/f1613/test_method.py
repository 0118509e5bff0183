"""F.1613: the printed budgets, and footprints summed station by station."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod

import geokit
from geokit import examples
from geokit.antennas import F1336Omni, F1336Sector
from geokit.antennas.sectors import F1336LowGain
from geokit.errors import InputError
from geokit.geo import make_stations
from geokit.interference.itu.f1613_rs1632 import SAR_THRESHOLD_DBW_PER_MHZ, SENSORS, remote_gain_dbi
from geokit.methods.f1613.config import CellSection
from tests.notices import has, only

SCATTEROMETER = SENSORS["scatterometer-1"]
NEAR = replace(SCATTEROMETER, off_nadir_deg=18)
FAR = replace(SCATTEROMETER, off_nadir_deg=57, gain_dbi=32.5)
SECTOR = "F.1336 sector (azimuth_beamwidth_deg=60)"


def run(number=1, study=None, **columns):
    stations = make_stations(**{"latitude": [35] * number, "longitude": [139] * number} | columns)
    tables = {"method": "F.1613", "stations": stations, "grid": {"cell_deg": 0.01}}
    return geokit.run(tables | (study or {}))


def cell_dbw(base_dbi, elevation_deg):
    return 10 * np.log10(CellSection().skyward_w(-7, base_dbi, elevation_deg))


@pytest.mark.parametrize(
    ("name", "base_dbi", "elevation", "range_km", "levels", "cells"),
    [
        ("SAR4", -14.2, 70, 427, (-19.29, -139.14, 6.79), 19.1),
        ("SAR4-55", -8.8, 30, 749, (-15.19, -139.92, 7.57), 22.8),
    ],
)
def test_table_5(name, base_dbi, elevation, range_km, levels, cells):
    sensor, eirp = SENSORS[name], cell_dbw(base_dbi, elevation)
    margin = sensor.allowed_eirp_dbw(20) - eirp
    assert sensor.view.range_km == pytest.approx(range_km, abs=0.5)
    assert [eirp, sensor.received_dbw(eirp), margin] == pytest.approx(levels, abs=0.02)
    assert 4 * 10 ** (margin / 10) == pytest.approx(cells, abs=0.06)


def test_the_limits():
    assert pytest.approx(-132.35, abs=0.005) == SAR_THRESHOLD_DBW_PER_MHZ + 10 * np.log10(20)
    limits = [SENSORS[name].allowed_eirp_dbw(20) for name in ("SAR4-55", "SAR4")]
    assert limits == pytest.approx([-7.6, -12.5], abs=0.05)
    # Table 4 prints -128.8 for this.
    assert 10 * np.log10(4e-21 * 20e6) + 8 - 6 == pytest.approx(-128.97, abs=0.005)


def test_the_antennas():
    means = [remote_gain_dbi(each) for each in (70, 30, 90, 69.7, 19.7)]
    assert means == pytest.approx([-4.96, -2.34, -5.71, -4.93, 0.64], abs=0.01)
    base = F1336Omni(peak_gain_dbi=10, frequency_ghz=5.3, side_lobes="peak")
    # At 30°, the text has -8.80.
    expected = [-14.2, -5.94, -15.84, -8.68]
    assert base.gain_dbi(0, [70, 19.7, 90, 30]) == pytest.approx(expected, abs=0.01)


def test_tables_7_and_9():
    cases = (SENSORS["altimeter"], -15.84, 90), (NEAR, -14.2, 69.7), (FAR, -5.94, 19.7)
    margins = [sensor.allowed_eirp_dbw(20) - cell_dbw(*rest) for sensor, *rest in cases]
    assert margins == pytest.approx([42.64, 22.57, 20.82], abs=0.03)


@pytest.mark.parametrize(
    ("sensor", "gains", "printed"),
    [
        (SENSORS["SAR4"], (-14.2, -2.2), (25.6, 18.6)),
        (SENSORS["SAR4-55"], (-8.8, 2.3), (25.1, 19.0)),
        (SENSORS["altimeter"], (-15.8, -5.7), (29.0, 23.9)),
        (NEAR, (-14.2, -4.9), (-12.1, -16.4)),
        (FAR, (-5.9, 0.6), (-15.4, -16.9)),
    ],
)
def test_tables_6_8_and_10(sensor, gains, printed):
    level = sensor.on_ground_dbw(20, main_beam=sensor.kind != "SAR")
    assert -128.8 - level - np.subtract(gains, [5, 10]) == pytest.approx(printed, abs=0.06)


def test_table_6_has_the_remote_face_the_satellite():
    gains = F1336LowGain(peak_gain_dbi=15).gain_dbi(0, [70, 30])
    assert gains == pytest.approx([-2.2, 2.3], abs=0.06)


def test_table_4s_stations_reach_the_limit_at_22():
    under, over, crowded = run(21), run(23), run(24)
    assert under.results["max_eirp_dbw"] == pytest.approx(-14.99 + 7.2, abs=0.01)
    assert [each.results["area_over_km2"] > 220 for each in (under, over)] == [False, True]
    assert [each.results["area_too_dense_km2"] > 220 for each in (over, crowded)] == [False, True]
    assert not under.results["stations_failing"]
    assert [each.conclusion.verdict for each in (under, over)] == ["compliant", "not-compliant"]
    [point] = over.layers["worst_point"].features.geometry
    assert (point.y, point.x) == pytest.approx((35, 139), abs=0.011)
    altimeter = under.tables["budgets"].set_index("sensor").loc["altimeter"]
    found = altimeter[["margin_db", "base_main_beam_margin_db", "remote_main_beam_margin_db"]]
    assert list(found) == pytest.approx([42.64, 29.0, 23.9], abs=0.1)


def test_channels_add_only_where_they_overlap():
    def above_one(study=None, **columns):
        return run(2, study, **columns).results["max_eirp_dbw"] + 14.99

    assert above_one(frequency_ghz=[5.27, 5.29]) == pytest.approx(0, abs=0.01)
    assert above_one(frequency_ghz=[5.27, 5.28]) == pytest.approx(1.76, abs=0.01)
    assert above_one(frequency_ghz=[5.27, 5.28], bandwidth_mhz=10) == pytest.approx(3.01, abs=0.01)
    assert above_one(frequency_ghz=5.3, bandwidth_mhz=40) == pytest.approx(0, abs=0.01)
    assert above_one(frequency_ghz=[5.3, 5.8]) == pytest.approx(0, abs=0.01)
    whole_band = above_one({"sensor": "altimeter"}, frequency_ghz=[5.27, 5.33])
    assert whole_band == pytest.approx(14.99 - 20.31 + 3.01, abs=0.02)


def test_each_stations_pattern_pointing_and_power():
    keys = {"pattern": SECTOR, "gain_dbi": 15, "eirp_dbw": [9, 3], "frequency_ghz": 5.3}
    tables = {"cell": {"base_percent": 100, "scatter_db": -100}}
    result = run(2, tables, azimuth_deg=[40, 220], elevation_deg=[25, 10], **keys)
    sector = F1336Sector(peak_gain_dbi=15, frequency_ghz=5.3, azimuth_beamwidth_deg=60)
    gains = sector.gain_dbi([0, 180], 29.48, pointing_elevation_deg=[25, 10])
    expected = 10 * np.log10((10 ** ((gains - 15 + [9, 3]) / 10)).sum())
    assert result.results["max_eirp_dbw"] == pytest.approx(expected, abs=0.02)
    assert list(result.layers["stations"].features["margin_db"]) == [-12, 0]


def test_a_station_above_the_limit_is_not_shared_among_channels():
    assert run(eirp_dbw=13).results["area_over_km2"] > 220


def test_no_footprint_over_the_limit_is_missed_at_the_antimeridian():
    random = np.random.default_rng(2)
    (x, y), (at_x, at_y) = (
        random.normal([180, -16.8], 0.08, (number, 2)).T for number in (60, 3000)
    )
    x, at_x = (x + 180) % 360 - 180, (at_x + 180) % 360 - 180
    result = run(study={"grid": {"cell_deg": 0.02}}, latitude=y, longitude=x)
    pairs = np.broadcast_arrays(at_x[:, None], at_y[:, None], x, y)
    counts = (Geod(a=6371e3, f=0).inv(*pairs)[2] < 1000 * np.sqrt(220 / np.pi)).sum(axis=1)
    for name, most in (("over_limit", 21), ("too_dense", 23)):
        inside = shapely.intersects_xy(result.layers[name].features.geometry.iloc[0], at_x, at_y)
        assert (counts > most).sum() > 50
        assert inside[counts > most].all()
        assert not inside[counts < 10].any()
    assert not has(result.warnings, "zone-at-bounds")


@pytest.mark.parametrize(
    ("study", "columns", "message"),
    [
        ({"sensor": "SAR5"}, {}, "Did you mean"),
        ({"sensor": {"preset": "SAR4", "off_nadir_deg": 72}}, {}, "misses the Earth"),
        ({"grid": {"bounds": [0, 0, 0.1, 0.1]}}, {}, "Check grid.bounds"),
        ({}, {"frequency_ghz": 3.5}, "None is in"),
    ],
)
def test_refusals(study, columns, message):
    with pytest.raises(InputError, match=message):
        run(1, study, **columns)


def test_the_example():
    result = geokit.run(examples.find_example("F.1613"))
    # The worst area, the second area and the station each have their own reduction.
    assert all(f"{each} dB" in result.conclusion.next_step for each in (10.6, 2.7, 12.0))
    assert result.results["edition"] == "ITU-R F.1613-0"
    stations = result.layers["stations"].features
    assert list(stations["name"][stations["verdict"] == "fails"]) == ["Hill link"]
    assert not result.warnings


def test_the_band_holds_only_five_channels():
    with pytest.raises(InputError, match="reuse_factor is 20; it must be from 1 to 5"):
        run(study={"cell": {"reuse_factor": 20}})


def test_remote_stations_above_their_limit_are_not_compliant():
    grid = {"cell_deg": 0.01, "bounds": [138.8, 34.8, 139.2, 35.2]}
    result = run(study={"cell": {"remote_power_dbw": -5}, "grid": grid})
    assert "10 dBW" in only(result.warnings, "f1613-remote-eirp-exceeded")
    assert result.results["margin_db"] > 0
    assert result.conclusion.verdict == "not-compliant"


FIVE_CHANNELS = np.resize([5.26, 5.28, 5.3, 5.32, 5.34], 24)


@pytest.mark.parametrize(
    ("number", "study", "columns", "verdict"),
    [
        (1, {}, {"eirp_dbw": 4}, "not-compliant"),
        (24, {}, {"frequency_ghz": FIVE_CHANNELS}, "not-compliant"),
        (24, {}, {"frequency_ghz": FIVE_CHANNELS, "gain_dbi": 12, "eirp_dbw": 0}, "compliant"),
        (1, {}, {"azimuth_deg": 40}, "not-assessed"),
        (
            2,
            {"grid": {"bounds": [138.9, 34.9, 139.1, 35.1]}},
            {"latitude": [35, 36]},
            "not-assessed",
        ),
    ],
)
def test_the_verdict_needs_more_than_the_aggregate(number, study, columns, verdict):
    result = run(number, study, **columns)
    assert result.results["margin_db"] > 0
    assert result.conclusion.verdict == verdict


def test_an_excess_that_only_the_cells_cause_is_not_a_verdict():
    # A footprint is 0.15° across, so none holds both groups.
    result = run(22, {"grid": {"cell_deg": 0.05}}, latitude=[35, 35.16] * 11)
    assert result.results["margin_db"] < 0
    assert result.conclusion.verdict == "not-assessed"
