"""M.1827: the aggregate pfd and the mask, against closed forms and sums made station by station."""

import numpy as np
import pytest

import geokit
from geokit.antennas import F699
from geokit.antennas.pattern import Mounted
from geokit.geo import make_stations
from geokit.methods.m1827 import aggregate
from geokit.orbits import Earth
from tests.notices import has
from tests.support import cell_centres

EARTH = Earth(radius_km=6378)
# The spreading loss to a satellite overhead, and Annex 1's pfd for one of 250 stations.
OVERHEAD_DB = 10 * np.log10(4 * np.pi * 1414e3**2)
LIMIT_DBW_PER_M2 = -145.73


def run(stations, **tables):
    study = {"method": "M.1827", "transmitters": stations, "grid": {"cell_deg": 10}}
    return geokit.run(study | tables)


def together(number, **columns):
    return make_stations(latitude=[40.3] * number, longitude=9.7, **columns)


def test_the_70_stations_of_annex_1_raise_the_noise_by_2_percent():
    stations = together(140, eirp_dbw=-140.21 + OVERHEAD_DB)
    result = run(stations, service={"kind": "AS", "active_percent": 50})
    results = result.results
    assert results["aggregate_limit_dbw_per_m2"] == pytest.approx(-140.25 + 18.45, abs=0.06)
    assert results["aggregate_margin_db"] == pytest.approx(0, abs=0.011)
    assert results["noise_rise_percent"] == pytest.approx(2, abs=0.01)
    place = results["aggregate_latitude"], results["aggregate_longitude"]
    assert place == pytest.approx((40.3, 9.7), abs=0.01)
    assert result.conclusion.verdict == "compliant"


@pytest.mark.parametrize(("under_db", "verdict"), [(0.5, "not-compliant"), (1, "restricted")])
def test_too_many_stations_that_each_meet_the_mask(under_db, verdict):
    stations = together(30, eirp_dbw=LIMIT_DBW_PER_M2 + 10 + OVERHEAD_DB - under_db)
    # The verdict is for the world, though no station is in view from this map.
    grid = {"cell_deg": 10, "bounds": [-170, -60, -130, -30]}
    result = run(stations, grid=grid, service={"assumed_stations": 25})
    expected_db = under_db - 10 * np.log10(30 / 25)
    assert result.results["aggregate_margin_db"] == pytest.approx(expected_db, abs=0.011)
    assert (result.results["stations_failing"], result.conclusion.verdict) == (0, verdict)


def test_the_map_and_its_peak_against_a_sum_made_station_by_station():
    draw, number = np.random.default_rng(2).uniform, 30
    places = {"latitude": draw(50, 90, number), "longitude": draw(-180, 180, number)}
    pointing = {"azimuth_deg": draw(0, 360, number), "elevation_deg": draw(0, 60, number)}
    eirp_dbw, altitude_m = draw(-20, -10, number), draw(0, 3000, number)
    antenna = {"pattern": "F.699", "gain_dbi": 20, "diameter_m": 0.25}
    stations = make_stations(
        **places, **pointing, **antenna, eirp_dbw=eirp_dbw, altitude_m=altitude_m
    )
    dish = F699(frequency_ghz=5.12, diameter_m=0.25, peak_gain_dbi=20)

    def summed(latitude, longitude):
        above = EARTH.position_km(latitude=latitude, longitude=longitude, altitude_m=1414e3)
        sight = EARTH.sight(above[..., None, :], **places, altitude_m=altitude_m)
        gain_dbi = dish.gain_dbi(
            sight.azimuth_deg,
            sight.elevation_deg,
            pointing_azimuth_deg=pointing["azimuth_deg"],
            pointing_elevation_deg=pointing["elevation_deg"],
        )
        pfd_w = 10 ** ((eirp_dbw + gain_dbi - 20) / 10) / (4e6 * np.pi * sight.range_km**2)
        dip_deg = np.degrees(np.arccos(6378 / (6378 + altitude_m / 1000)))
        return pfd_w * (sight.elevation_deg >= -dip_deg)

    result = run(stations)
    raster, results = result.rasters["aggregate_pfd"], result.results
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    found_w = 10 ** (np.nan_to_num(raster.values.astype(float), nan=-np.inf) / 10)
    np.testing.assert_allclose(found_w, summed(y, x).sum(axis=-1), rtol=1e-4)

    parts_w = summed(results["aggregate_latitude"], results["aggregate_longitude"])
    highest = results["max_aggregate_pfd_dbw_per_m2"]
    assert highest == pytest.approx(10 * np.log10(parts_w.sum()), abs=0.006)
    fine_w = summed(*np.meshgrid(np.arange(30, 90, 0.5), np.arange(-180, 180, 1.0))).sum(axis=-1)
    assert highest >= 10 * np.log10(fine_w.max()) - 0.006
    shares = result.layers["transmitters"].features["aggregate_share_percent"]
    np.testing.assert_allclose(shares, 100 * parts_w / parts_w.sum(), atol=0.002)


@pytest.mark.parametrize("elevation_deg", [0, 30.3])
def test_a_beam_far_narrower_than_a_cell_is_found(elevation_deg):
    dish = {"pattern": "F.699", "diameter_m": 20, "azimuth_deg": 77.7}
    results = run(together(1, eirp_dbw=0, elevation_deg=elevation_deg, **dish)).results
    up = np.radians(elevation_deg)
    range_m = 1000 * (np.sqrt(7792**2 - (6378 * np.cos(up)) ** 2) - 6378 * np.sin(up))
    expected = -10 * np.log10(4 * np.pi * range_m**2)
    assert results["max_aggregate_pfd_dbw_per_m2"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("offsets_mhz", "widths_mhz", "share"),
    [
        ([0, 5, 10], [5, 5, 5], 1.23 / 5),
        ([0, 0, 20], [5, 5, 5], 2 * 1.23 / 5),
        ([0, 20, np.nan], [5, 5, 10], 1.23 / 5 + 1.23 / 10),
        ([0, 1, 20], [0.2, 0.2, 0.2], 2),
        ([0, 1.13, 20], [0.2, 0.2, 0.2], 1.5),
    ],
)
def test_only_the_power_within_one_satellite_channel_adds(offsets_mhz, widths_mhz, share):
    tuning = {"frequency_ghz": 5.1 + np.array(offsets_mhz) / 1000, "bandwidth_mhz": widths_mhz}
    results = run(together(3, eirp_dbw=0, **tuning)).results
    expected = 10 * np.log10(share) - OVERHEAD_DB
    assert results["max_aggregate_pfd_dbw_per_m2"] == pytest.approx(expected, abs=0.006)


def test_a_beam_beside_the_antennas_azimuth_is_judged_against_the_mask():
    dish = F699(frequency_ghz=5.12, diameter_m=2, peak_gain_dbi=38)
    aside = Mounted(pattern=dish, azimuth_deg=90, elevation_deg=10)
    result = run(together(1, eirp_dbw=0, pattern=[aside], azimuth_deg=20, elevation_deg=0))
    up = np.radians(10)
    range_m = 1000 * (np.sqrt(7792**2 - (6378 * np.cos(up)) ** 2) - 6378 * np.sin(up))
    expected_db = LIMIT_DBW_PER_M2 + 10 * np.log10(4 * np.pi * range_m**2)
    assert result.results["mask_margin_db"] == pytest.approx(expected_db, abs=0.02)
    assert result.conclusion.verdict == "not-compliant"


@pytest.mark.parametrize(("eirp_dbw", "verdict"), [(-40, "not-assessed"), (20, "not-compliant")])
def test_an_aggregate_that_leaves_stations_out_can_fail_but_not_pass(eirp_dbw, verdict):
    result = run(together(2, eirp_dbw=[np.nan, eirp_dbw]))
    assert has(result.warnings, "m1827-aggregate-incomplete")
    assert result.conclusion.verdict == verdict
    shares = result.layers["transmitters"].features["aggregate_share_percent"]
    np.testing.assert_array_equal(shares, [np.nan, 100])


def test_work_that_would_take_too_long_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(aggregate, "MOST_MAP_PAIRS", 100)
    result = run(together(2, eirp_dbw=-40))
    assert has(result.warnings, "m1827-aggregate-not-mapped")
    assert "aggregate_pfd" not in result.rasters
    assert "aggregate_margin_db" in result.results

    monkeypatch.setattr(aggregate, "MOST_EMITTERS", 1)
    result = run(together(2, eirp_dbw=-40))
    assert has(result.warnings, "m1827-aggregate-not-assessed")
    assert "aggregate_margin_db" not in result.results


@pytest.mark.parametrize(("altitude_m", "verdict"), [(12_000, "not-compliant"), (0, "compliant")])
def test_a_beam_between_the_horizontal_and_the_horizon_must_meet_the_limit(altitude_m, verdict):
    dish = {"pattern": "F.699", "gain_dbi": 38, "azimuth_deg": 10, "elevation_deg": -3.1}
    result = run(together(1, eirp_dbw=8, altitude_m=altitude_m, **dish))
    assert result.conclusion.verdict == verdict
    if altitude_m:
        down = np.radians(3.1)
        range_m = 1000 * (np.sqrt(7792**2 - (6390 * np.cos(down)) ** 2) + 6390 * np.sin(down))
        expected_db = LIMIT_DBW_PER_M2 + 10 * np.log10(4 * np.pi * range_m**2) - 8
        assert result.results["mask_margin_db"] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(
    ("over_db", "columns", "verdict"),
    [(0.1, {}, "not-assessed"), (-0.1, {}, "compliant"), (0.1, {"elevation_deg": 0}, "compliant")],
)
def test_a_dish_with_no_elevation_passes_only_if_it_would_overhead(over_db, columns, verdict):
    dish = {"pattern": "F.699", "gain_dbi": 30, "azimuth_deg": 10, **columns}
    result = run(together(1, eirp_dbw=LIMIT_DBW_PER_M2 + OVERHEAD_DB + over_db, **dish))
    assert result.conclusion.verdict == verdict


@pytest.mark.parametrize(
    ("header", "active_percent", "verdict"),
    [
        ("count", 100, "not-assessed"),
        ("activity_percent", 50, "not-assessed"),
        ("activity_percent", 100, "compliant"),
    ],
)
def test_an_unread_count_or_activity_gives_no_pass(header, active_percent, verdict):
    stations = together(3, eirp_dbw=-12, **{header: 100})
    service = {"active_percent": active_percent}
    assert run(stations, service=service).conclusion.verdict == verdict
    left = run({"source": stations, "unread": [header]}, service=service)
    assert left.conclusion.verdict == "compliant"
