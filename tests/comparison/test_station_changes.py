"""The stations whose verdict changed."""

import geopandas as gpd
import pandas as pd
import pytest

import geokit
from tests.notices import has
from tests.support import AWKWARD_NAME

COLUMNS = ["name", "longitude", "azimuth_deg", "verdict"]


def layer(rows, columns=COLUMNS, **look):
    table = pd.DataFrame(rows, columns=columns)
    points = gpd.points_from_xy(table.pop("longitude"), [40] * len(table), crs=4326)
    features = gpd.GeoDataFrame(table, geometry=points)
    return geokit.Layer(features=features, title="Stations", kind="station", **look)


def result(**layers):
    return geokit.Result(title="List", method="any", answer="", results={}, layers=layers)


def compared(first, second, columns=COLUMNS):
    return geokit.compare(*(result(transmitters=layer(each, columns)) for each in (first, second)))


def changes(comparison):
    columns = ["name", "change", "first_verdict", "second_verdict"]
    return sorted(map(tuple, comparison.tables["station_changes"][columns].to_numpy()))


def test_a_new_order_is_no_change_even_with_shared_names_and_places():
    rows = [("Mast", 9, 0, "fails"), ("Mast", 9, 120, "passes"), ("Mast", 9.1, 0, "passes")]
    rows += [("Twin", 8, None, "fails"), ("Twin", 8, None, "passes")]
    comparison = compared(rows, rows[::-1])
    assert changes(comparison) == []
    assert comparison.results["stations"]["still_failing"] == 2
    assert has(comparison.warnings, "compare-stations-alike")


def test_sectors_that_swap_verdicts_are_both_found():
    first = [("Mast", 9, 0, "fails"), ("Mast", 9, 120, "passes")]
    second = [("Mast", 9, 120, "fails"), ("Mast", 9, 0, "passes")]
    counts = compared(first, second).results["stations"]
    assert (counts["now_failing"], counts["now_passing"]) == (1, 1)


@pytest.mark.parametrize("word", ["not assessed", "undecided", "passes, as far as examined", None])
def test_only_passes_is_a_pass(word):
    comparison = compared([("A", 9, 0, "fails")], [("A", 9, 0, word)])
    assert changes(comparison) == [("A", "changed", "fails", word or "not assessed")]
    assert comparison.results["stations"]["now_passing"] == 0


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([("A", 9, 0, "fails"), ("B", 8, 0, "passes")], [("B", 8, 0, "passes")]),
        ([("A", 9, 0, "fails"), ("A", 9, 0, "passes")], [("A", 9, 0, "passes")]),
        ([("1", 9, 0, "fails"), ("2", 8, 0, "passes")], [("1", 8, 0, "passes")]),
        (
            [("A", 9, 0, "fails"), ("A", 8, 0, "passes")],
            [("A", 8, 0, "passes"), ("A", 7, 0, "passes")],
        ),
        ([("A", 9, 0, "fails")], []),
    ],
    ids=["own name", "twin", "named by row", "namesake added", "none left"],
)
def test_a_failing_station_that_is_removed_has_not_passed(first, second):
    comparison = compared(first, second)
    counts = comparison.results["stations"]
    assert (counts["now_passing"], counts["removed"], counts["removed_without_pass"]) == (0, 1, 1)
    assert has(comparison.warnings, "compare-stations-removed")
    assert comparison.layers["removed_stations"].features.geometry.x.tolist() == [9]


def test_moved_turned_and_added_stations_in_every_format(tmp_path):
    first = [("Moved", 9, 0, "fails"), ("Turned", 8.9, 0, "passes")]
    second = [(AWKWARD_NAME, 8.8, 0, "fails"), ("Turned", 8.9, 90, "fails")]
    second.append(("Moved", 9.1, 0, "passes"))
    geokit.write(compared(first, second), tmp_path)
    assert changes(geokit.read_result(tmp_path)) == [
        (AWKWARD_NAME, "added", "not assessed", "fails"),
        ("Moved", "changed", "fails", "passes"),
        ("Turned", "changed", "passes", "fails"),
    ]


def test_a_station_passes_only_if_it_passes_every_criterion():
    columns = ["name", "longitude", "long_term_verdict", "short_term_verdict"]
    first = [("A", 9, "fails", "fails"), ("B", 8, "fails", "passes")]
    second = [("A", 9, "passes", "fails"), ("B", 8, "passes", "undecided")]
    assert changes(compared(first, second, columns)) == [("B", "changed", "fails", "undecided")]


def test_the_least_margin_is_a_headline_figure():
    columns = ["name", "longitude", "verdict", "long_term_margin_db", "short_term_margin_db"]
    first = [("A", 9, "fails", -8.0, 1.0), ("B", 8, "passes", 4.0, None)]
    second = [("A", 9, "fails", 2.0, -3.0), ("B", 8, "passes", 4.0, None)]
    [row] = compared(first, second, columns).tables["headline_figures"].to_dict("records")
    assert (row["first"], row["second"], row["change"]) == (-8, -3, 5)


def test_a_list_that_is_no_longer_judged_is_not_assessed():
    unjudged = result(transmitters=layer([("A", 9)], ["name", "longitude"]))
    comparison = geokit.compare(result(transmitters=layer([("A", 9, 0, "fails")])), unjudged)
    assert changes(comparison) == [("A", "changed", "fails", "not assessed")]


def test_a_list_that_is_split_by_status_is_one_list():
    def airfields(side):
        rows, columns = [("Olbia", 9, side)], ["name", "longitude", "status"]
        return result(**{f"airfields_{side}": layer(rows, columns, class_column="status")})

    comparison = geokit.compare(airfields("outside"), airfields("inside"))
    assert changes(comparison) == [("Olbia", "changed", "outside", "inside")]
