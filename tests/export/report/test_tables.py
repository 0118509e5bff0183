"""Which rows and columns go on paper."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.export.report.columns import choose_columns, write_value
from geokit.export.report.rows import choose_rows
from tests.export.report.reading import make_result


def stations(verdicts, **columns):
    names = [f"S{row}" for row in range(len(verdicts))]
    return pd.DataFrame({"name": names, **columns, "verdict": verdicts})


def test_every_row_that_is_not_a_pass_is_shown_worst_first_and_the_rest_counted(report_of):
    verdicts = ["passes"] * 300 + ["not assessed"] * 20 + ["a new word", None] + ["fails"] * 25
    table = stations(verdicts, margin_db=np.linspace(40, -2, len(verdicts)))
    report = report_of(make_result(tables={"victims": table}))
    shown, (printed, note) = report.columns("Victims"), report.table("Victims")
    assert shown["Name"] == [f"S{row}" for row in range(346, 299, -1)]
    assert '300 rows (300 marked "passes")' in note
    assert "victims.csv" in note
    assert [len(row._tr.xpath("w:trPr/w:tblHeader")) for row in printed.rows[:2]] == [1, 0]


def test_failing_rows_beyond_the_most_are_counted_by_verdict():
    rows = choose_rows(stations(["not assessed"] * 7 + ["fails"] * 230), "a.csv")
    assert set(rows.shown["verdict"]) == {"fails"}
    assert len(rows.shown) == 200
    assert '37 rows (30 marked "fails", 7 marked "not assessed")' in rows.note


def test_a_row_is_as_bad_as_its_worst_verdict():
    table = stations(["passes"] * 60).assign(short_term_verdict=["passes"] * 59 + ["fails"])
    assert choose_rows(table, "a.csv").shown["name"].iloc[0] == "S59"


def test_without_verdicts_the_least_margin_decides_and_a_blank_one_is_no_pass():
    table = stations([""] * 60, long_margin_db=5.0, short_margin_db=9.0).drop(columns="verdict")
    table.loc[58, ["long_margin_db", "short_margin_db"]] = math.nan
    table.loc[59, "short_margin_db"] = -0.01
    assert choose_rows(table, "a.csv").shown["name"][:2].tolist() == ["S59", "S58"]


def test_cells_with_no_names_give_a_few_rows_and_a_count_of_those_that_fail():
    table = pd.DataFrame({"name": "Dish", "margin_db": np.arange(-100.0, 50)})
    rows = choose_rows(table, "a.csv")
    assert rows.shown["margin_db"].tolist() == list(range(-100, -85))
    assert "85 with a negative margin, 50 with a margin of 0 dB or more" in rows.note


def test_steps_along_a_scale_keep_their_order():
    table = pd.DataFrame({"height_m": [10, 20, 30], "margin_db": [3.0, -1, -4]})
    assert choose_rows(table, "a.csv").shown.equals(table)


def test_a_wide_table_keeps_its_names_verdict_and_margin_within_the_page(report_of):
    filler = {f"term_{each}_db": [-123.45, 1] for each in range(30)}
    table = stations(["passes", "fails"], **filler).assign(margin_db=[2.0, -1.5])
    report = report_of(make_result(tables={"wide": table}))
    shown, (printed, note) = report.columns("Wide"), report.table("Wide")
    assert [shown[each] for each in ("Name", "Verdict", "Margin (dB)")] == [
        ["S1", "S0"],
        ["fails", "passes"],
        ["−1.5", "2.0"],
    ]
    assert f"wide.csv for {33 - len(shown)} more columns" in note
    assert sum(each.width.mm for each in printed.columns) == pytest.approx(170, abs=0.2)


def test_the_low_end_of_an_interval_is_never_shown_without_the_high_one():
    table = stations(["fails"], loss_low_percent=1.9, loss_high_percent=2.4)
    counts = {len(choose_columns(table, width_pt, 8)[0]) for width_pt in range(60, 400, 10)}
    assert counts == {2, 4}


def test_a_station_layer_gives_its_inputs_and_the_verdicts_that_its_table_lacks(
    report_of, monkeypatch
):
    monkeypatch.setattr("geokit.export.report.sections.write_figures", lambda *_: None)
    table = stations(["fails"], frequency_ghz=3.6125)
    features = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy([9.25], [39.5]), crs=4326)
    layer = geokit.Layer(features=features, title="Masts", kind="station", class_column="verdict")
    result = make_result(layers={"masts": layer}, tables={"masts": table[["name"]]})
    report = report_of(result)
    assert list(report.columns("Masts: inputs").values()) == [
        ["S0"],
        ["39.5"],
        ["9.25"],
        ["3.6125"],
    ]
    assert report.columns("Masts") == {"Name": ["S0"], "Verdict": ["fails"]}


def test_rows_that_another_table_has_are_printed_once_and_different_ones_are_kept(report_of):
    table = stations(["passes", "fails"])
    figures = {"again": table[1:].to_dict("records"), "other": [{"name": "S0", "verdict": "fails"}]}
    report = report_of(make_result(tables={"first": table, "twin": table}, results=figures))
    titles = [each.partition(". ")[2] for each in report.styled("Caption")]
    assert titles[1:] == ["First", "Other"]


def test_odd_and_unprinted_tables_are_all_accounted_for(report_of):
    tables = {
        "samples": pd.DataFrame({"x": range(500)}),
        "nothing": pd.DataFrame(),
        "own": pd.DataFrame({0: pd.array([1, None], "Int64"), 1: pd.Categorical(["a", None])}),
    }
    figures = {"zones": [{"name": "Inner", "area_km2": 1234.5}], "skipped": {"far": 2}, "x": None}
    report = report_of(make_result(tables=tables, results=figures))
    assert "samples.csv (500 rows)" in report.body
    assert '"Nothing" has no rows' in report.body
    assert report.columns("Own") == {"0": ["1", "–"], "1": ["a", "–"]}
    assert report.columns("Zones")["Area (km²)"] == ["1,234.5"]


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("margin_db", -0.0004, "−0.0004"),
        ("margin_db", -0.0, "0"),
        ("margin_db", -math.inf, "−∞"),
        ("frequency_mhz", 156.0125, "156.0125"),
        ("threshold_dbw_per_mhz", -220.5619, "−220.56"),
        ("spoilt_percent", 2.004, "2.004"),
        ("probability", 3.21e-7, "3.21e−07"),
        ("mmsi", 247123456, "247123456"),
        ("name", "A-1", "A-1"),
    ],
)
def test_values_keep_what_could_decide(name, value, text):
    assert write_value(name, value) == text
