"""Single paths of a list study, by name, and those that its result keeps."""

from dataclasses import asdict

import pandas as pd
import pytest
from click.testing import CliRunner

import geokit
from geokit import examples
from geokit.cli import main
from tests.methods.coordination.lists import FREE_SPACE, free_space_db, placed
from tests.notices import only

EXAMPLE = examples.find_example("coordination")
QUICK = {"grid.cell_m": 4000, "grid.cell_value": "centre"}
LISTS = FREE_SPACE | {
    "transmitters": placed([0, 90, 0], [1, 2, 0], name=["Mast", "Mast", "Roof"], eirp_dbw=0),
    "receivers": placed(name="Dish", noise_dbw=-130),
}


@pytest.fixture(scope="module")
def result():
    return geokit.run(EXAMPLE, overrides=QUICK)


def test_the_example_assesses_every_station(result):
    assert result.conclusion.verdict == "not-compliant"
    assert not any(result.results[f"{each}s_not_assessed"] for each in ("transmitter", "receiver"))


@pytest.mark.parametrize("row", [0, 9, 26])
def test_a_pair_has_the_figures_of_the_table(result, row):
    pair = result.tables["pairs"].iloc[row]
    path = geokit.trace_path(EXAMPLE, transmitter=pair["transmitter"], receiver=pair["receiver"])
    shared = pair.index.intersection(list(path.budget))
    assert {"margin_db", "long_term_loss_db", "short_term_loss_db"} < set(shared)
    assert {name: path.budget[name] for name in shared} == pair[shared].to_dict()
    assert path.by_mechanism["loss_db"] == pytest.approx(pair["long_term_loss_db"], abs=0.002)
    assert path.profile["distance_km"].iloc[-1] == pytest.approx(pair["distance_km"], abs=0.001)
    assert path.ends[0].startswith(pair["transmitter"])


def test_a_transmitter_has_the_level_of_its_worst_point(result):
    peak = result.tables["peaks"].iloc[0]
    place = peak[["latitude", "longitude"]].to_dict()
    budget = geokit.trace_path(EXAMPLE, transmitter=peak["transmitter"], **place).budget
    assert budget["field_dbuv_per_m"] == pytest.approx(peak["field_dbuv_per_m"], abs=0.01)
    lost_db = budget["rejection_db"] + budget["loss_db"] - budget["conversion_db"]
    assert budget["eirp_towards_place_dbw"] - lost_db == pytest.approx(78.4, abs=0.01)


def test_a_receiver_and_a_place_give_the_pairs_loss(result):
    pair = result.tables["pairs"].iloc[0]
    path = geokit.trace_path(
        EXAMPLE, receiver=pair["receiver"], latitude=40.925, longitude=9.49, height_m=35
    )
    assert path.by_mechanism["loss_db"] == pytest.approx(pair["long_term_loss_db"], abs=0.01)


def test_a_result_keeps_its_worst_paths(result):
    margins_db = [each.budget["margin_db"] for each in result.paths.values()]
    assert len(margins_db) == 4
    assert margins_db == sorted(margins_db)
    assert margins_db[:2] == [result.tables[name]["margin_db"].min() for name in ("pairs", "peaks")]
    for path in result.paths.values():
        loss_db = path.budget.get("loss_db") or path.budget["long_term_loss_db"]
        assert path.by_mechanism["loss_db"] == pytest.approx(loss_db, abs=0.002)


def test_the_paths_are_stored_whole_and_an_edit_is_noticed(result, tmp_path):
    first, second = tmp_path / "first/paths.json", tmp_path / "second/paths.json"
    geokit.write(result, first.parent, formats="csv")
    again = geokit.read_result(first.parent)
    assert list(again.paths) == list(result.paths)
    for name, path in result.paths.items():
        was, now = asdict(path), asdict(again.paths[name])
        for table in ("losses", "profile"):
            pd.testing.assert_frame_equal(now.pop(table), was.pop(table), check_exact=True)
        assert now == was
    geokit.write(again, second.parent, formats="csv")
    assert first.read_bytes() == second.read_bytes()
    first.write_bytes(first.read_bytes().replace(b"-15.93", b"15.93"))
    edited = geokit.read_result(first.parent)
    assert not edited.paths
    assert "paths.json" in only(edited.warnings, "result-files-changed")


def test_stations_that_share_a_name_go_by_their_numbers():
    budget = geokit.trace_path(LISTS, transmitter="Mast (no. 2)", receiver="Dish").budget
    assert budget["margin_db"] == pytest.approx(free_space_db(2) - 140, abs=0.011)


def test_a_pair_that_a_run_skips_can_be_traced():
    study = LISTS | {"criteria": {"max_distance_km": 1.5}}
    budget = geokit.trace_path(study, transmitter="Mast (no. 2)", receiver="Dish").budget
    assert budget["long_term_loss_db"] == pytest.approx(free_space_db(2), abs=0.002)


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ({"transmitter": "Mast", "receiver": "Dish"}, r'"Mast \(no. 1\)", "Mast \(no. 2\)"'),
        ({"transmitter": "Rof", "receiver": "Dish"}, 'Did you mean "Roof"'),
        ({"transmitter": "Roof", "receiver": "Mast"}, 'No receiver .* from: "Dish"'),
        ({"transmitter": "Roof", "receiver": "Dish"}, "0.000 km apart"),
        ({"transmitter": "Roof", "receiver": "Dish", "height_m": 5}, "listed heights"),
        ({"transmitter": "Roof"}, "or name a receiver"),
        ({"receiver": "Dish", "latitude": 50}, "both a latitude and a longitude"),
        ({"latitude": 50, "longitude": 14}, "Name a transmitter"),
    ],
)
def test_ends_that_are_refused(ends, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.trace_path(LISTS, **ends)


def test_the_command_writes_the_budget(result, tmp_path):
    ends = ["--transmitter", "Olbia", "--receiver", "Monti earth station"]
    outcome = CliRunner().invoke(main, ["path", str(EXAMPLE), *ends, "--out", str(tmp_path)])
    margin_db = result.tables["pairs"]["margin_db"][0]
    assert f"{margin_db} dB" in outcome.stdout
    assert pd.read_csv(tmp_path / "path_budget.csv", index_col="term").value.iloc[-1] == margin_db
