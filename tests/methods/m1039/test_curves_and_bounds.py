"""M.1039's curves of Annex 2, its times between failures, and its worst case with no scanning."""

import math

import numpy as np
import pytest

from geokit.export.figures.curves import draw_curve
from geokit.geo import make_stations
from geokit.interference.itu.m1039.mobiles import time_between_failures_s
from geokit.methods.m1039.reporting import one_in, say_duration
from tests.methods.m1039.test_method import MAPPED, RECEIVERS, SCANNING, run
from tests.methods.m1039.test_printed_tables import ANNEX_2, table
from tests.methods.m1039.test_verdicts import FLAT, PFD

LEVEL = "level_dbw_per_m2_4khz"
SECONDS = {"min": 60, "h": 3600, "day": 86_400, "month": 30 * 86_400}
MOBILES = {
    "grid": {"radius_km": 10},
    "reception": {"receivers": 1, "service_radius_km": 5, "reach_km": 40},
    "monte_carlo": {"batch_samples": 100, "max_batches": 5},
}


def printed_pfd(distance_km):
    """Equations (31) to (33), with the values of Annex 2's example."""
    field = 70 - 40 * np.log10(distance_km) - 10 * np.log10(150) + 20
    field -= 10 * np.log10(0.02) * (1 - np.exp(-0.1 * distance_km)) ** 2
    return field + 9 - 32.15 - 145.76


@pytest.fixture(scope="module")
def example():
    pfd = {"threshold_dbw_per_m2_4khz": -140, "traffic_percent": 90}
    return run(ANNEX_2, terminal={"block_km": 1}, pfd=pfd)


@pytest.fixture(scope="module")
def moments():
    """A plain simulation: each terminal's moment, its distance in km and its power."""
    random = np.random.default_rng(1)
    moment = np.repeat(np.arange(2_000_000), random.poisson(0.4 * 0.9, 2_000_000))
    distance_km = 80 * np.sqrt(random.random(len(moment)))
    isolation_db = random.choice([23, 8, 2, 0, 0, 0, 0, 0, 2, 8, 23], len(moment))
    return moment, distance_km, 10 ** ((printed_pfd(distance_km) - isolation_db) / 10)


def test_figure_9_is_equation_31_and_has_the_printed_34_km(example):
    found = example.tables["pfd_by_distance"]
    expected = printed_pfd(found["distance_km"].to_numpy())
    assert found["pfd_1_dbw_per_m2_4khz"].to_numpy() == pytest.approx(expected, abs=0.02)
    four = example.curves["pfd_by_distance"].series[3]
    assert np.interp(140, -four.y, four.x) == pytest.approx(34, abs=0.5)


@pytest.mark.parametrize("level", [-170, -150, -140, -124])
def test_exceedance_by_level_is_that_of_a_simulation(example, moments, level):
    moment, _, power = moments
    over = np.bincount(moment, power) > 10 ** (level / 10)
    row = example.tables["exceedance_by_level"].set_index(LEVEL).loc[level]
    assert row["probability"] == pytest.approx(over.mean(), rel=0.06)
    pairs = np.bincount(moment) == 2
    assert row["probability_with_2"] == pytest.approx(over[pairs].mean(), rel=0.15)
    assert row["cut_off"] == (level < printed_pfd(80))


@pytest.mark.parametrize("separation_km", [0, 8, 16, 24])
def test_exceedance_by_distance_is_that_of_a_simulation(example, moments, separation_km):
    moment, distance_km, power = moments
    over = np.bincount(moment, power * (distance_km >= separation_km)) > 1e-14
    found = example.tables["exceedance_by_distance"].set_index("separation_km")["probability"]
    error = 4 * math.sqrt(over.sum()) / len(over)
    assert found[separation_km] == pytest.approx(over.mean(), abs=error)
    assert not found[found.index > 34].any()  # Beyond the contour of four terminals.


def test_the_curves_pass_through_the_answer(example):
    (station,) = example.results["pfd"]["stations"]
    for name, x in (("level", -140), ("distance", 0), ("traffic", 90)):
        line = example.curves[f"exceedance_by_{name}"].series[0]
        assert line.y[line.x == x] == pytest.approx([station["probability"]], rel=0.005)


def test_figure_11_has_the_printed_cases_and_bounds_what_it_leaves_out():
    result = run(ANNEX_2, terminal={"block_km": 1}, pfd={"threshold_dbw_per_m2_4khz": -130})
    found = result.tables["exceedance_by_traffic"].set_index("traffic_percent")
    for row in table("annex2_exceedance").itertuples():
        percent = 100 * found["probability"][round(100 * row.traffic_share, 3)]
        assert percent == pytest.approx(row.model_pct_p1, rel=0.05)
    left_out = found["high_probability"][100] - found["probability"][100]
    assert left_out == pytest.approx(0.000061, abs=1.5e-6)  # Table 1.
    (station,) = result.results["pfd"]["stations"]
    peak = result.curves["exceedance_by_distance"].series[1]
    assert peak.y[0] == pytest.approx(station["peak_probability"], rel=0.005)


def test_with_a_model_the_pfd_crosses_the_threshold_at_the_contour():
    result = run(FLAT, grid={"cell_m": 2000})
    (line,), (row,) = result.curves["pfd_by_distance"].series, result.results["pfd"]["contours"]
    assert np.interp(130, -line.y, line.x) == pytest.approx(row["max_distance_km"], rel=0.02)


def test_a_curve_says_where_terminals_beyond_the_radius_would_raise_it():
    near = run(PFD, pfd={"radius_km": 5})
    assert "not counted" in near.curves["exceedance_by_distance"].title
    for line in near.curves["exceedance_by_level"].series:
        assert (-130 in line.x) == ("too low" in line.name)


def test_curves_of_nothing_can_be_drawn():
    result = run(PFD, terminal={"eirp_dbw": -60}, pfd={"threshold_dbw_per_m2_4khz": 0})
    assert not result.tables["exceedance_by_distance"]["probability"].any()
    for curve in result.curves.values():
        assert draw_curve(curve).startswith(b"\x89PNG")


def test_tables_6_and_7_follow_from_table_5():
    for row in table("tables5_7_interference").itertuples():
        case = row.plan_khz, row.rate_kbps, row.distribution, row.selection
        always_s = time_between_failures_s(row.printed_probability)
        user_s = time_between_failures_s(row.printed_probability, 0.01)
        if case != (25, 9.6, "uniform", "interstitial"):  # 2.5 hours are printed as 3.
            assert always_s == pytest.approx(row.table6_value * SECONDS[row.table6_unit], rel=0.12)
        if case != (25, 2.4, "clustered", "interstitial"):  # 170 days are printed as 68.
            assert user_s == pytest.approx(row.table7_value * SECONDS[row.table7_unit], rel=0.12)


def test_a_users_time_between_failures_has_the_erlang_factor():
    result = run(land_mobile={"activity_erlang": 0.2}, system={"miss_probability": 0.1}, **MOBILES)
    (row,) = result.results["reception"]["stations"]
    minutes = 0.5 / 60 / row["unscanned_probability"]
    expected = {
        "unscanned_minutes_between_failures": minutes,
        "unscanned_user_hours_between_failures": minutes / 0.2 / 60,
        "user_hours_between_failures": minutes / 0.2 / 60 / 0.1,
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=2e-3)
    assert f"every {say_duration(60 * minutes / 0.2)}" in result.answer
    unscanned, scanned = one_in(row["unscanned_probability"]), one_in(row["probability"])
    assert f"{unscanned} of its frames with no scanning (M.1039's worst case)" in result.answer
    assert f"{scanned} with the study's miss probability" in result.answer


def test_annex_1s_worst_case_is_that_of_a_study_with_no_scanning():
    receivers = RECEIVERS | {"gateway_factor": 3}
    blind = run(MAPPED, coordination=receivers)
    worst = blind.tables["coordination_distances"]["probability"].max()
    scanned = run(MAPPED, coordination=receivers, scanning=SCANNING)
    found = scanned.results["coordination"]["worst_case_probability"]
    assert found == pytest.approx(worst, rel=1e-3)
    less = one_in(scanned.tables["coordination_distances"]["probability"].max())
    words = f"{one_in(worst)} with no scanning (M.1039's worst case)"
    assert f"{words}, or {less} by geokit's model of scanning." in scanned.answer
    assert f"{words}." in blind.answer


@pytest.mark.parametrize(
    ("time_s", "words"),
    [(0.5, "0.5 s"), (1320, "22 minutes"), (133_200, "37 hours"), (1e8, "1,200 days")],
)
def test_a_duration_in_words(time_s, words):
    assert say_duration(time_s) == words


def test_a_curve_has_the_worst_station_and_its_table_has_both():
    listed = make_stations(
        latitude=[50, 50.1], longitude=15, name=["Low", "High"], height_m=[5, 50]
    )
    result = run(PFD, stations={"source": listed}, grid={"radius_km": 20}, pfd={"radius_km": 20})
    found = result.tables["exceedance_by_distance"].set_index("station")["probability"]
    assert found["Low"].iloc[0] < found["High"].iloc[0]
    assert list(result.curves["exceedance_by_distance"].series[0].y) == list(found["High"])
