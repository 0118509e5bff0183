"""Several models on one path."""

import pandas as pd
import pytest
from click.testing import CliRunner

import geokit
from geokit import InputError
from geokit.cli import main
from geokit.examples import find_example
from tests.support import LOSS_STUDY, changed

STUDY = changed(LOSS_STUDY, propagation={"frequency_ghz": 2, "time_percent": 5})
PLACE = {"latitude": 39.3, "longitude": 9.1}


def loss_db(path):
    return path.by_mechanism["loss_db"]


def test_each_model_has_the_loss_of_its_own_study():
    vertical = {"model": "P.1812", "location_percent": 10, "uncertain_end": "transmitter"}
    keys = {"compare": ["P.1812", vertical, "P.526", "P.525"]}
    zoned = changed(STUDY, terrain={"zones": "coastal"})
    path = geokit.trace_path(changed(zoned, propagation=keys), **PLACE)
    plain = {"delta_n": None, "n0": None, "time_percent": None}
    alone = [
        zoned,
        changed(zoned, propagation={"model": "P.1812"}),
        changed(zoned, propagation=vertical),
        changed(STUDY, propagation=plain | {"model": "P.526"}),
        changed(STUDY, propagation=plain | {"model": "P.525"}, terrain=None),
    ]
    expected_db = [loss_db(geokit.trace_path(each, **PLACE)) for each in alone]
    assert list(map(loss_db, path.compared.values())) == expected_db
    assert len(set(expected_db)) == 5
    assert loss_db(path) == expected_db[0]
    assert f"{expected_db[3]:.2f} dB by P.526" in path.answer


@pytest.mark.parametrize(
    ("keys", "nearest"),
    [({"time_percent": 0.01}, 1.0), ({"model": "ITM", "delta_n": None, "time_percent": 90}, 50.0)],
)
def test_a_model_takes_the_nearest_percentage_that_it_covers_and_says_so(keys, nearest):
    path = geokit.trace_path(changed(STUDY, propagation=keys | {"compare": "P.1812"}), **PLACE)
    alone = changed(STUDY, propagation={"model": "P.1812", "time_percent": nearest})
    expected_db = loss_db(geokit.trace_path(alone, **PLACE))
    assert f"{expected_db:.2f} dB by P.1812 (time_percent = {nearest})" in path.answer


def test_a_run_uses_only_its_own_model():
    compared = geokit.run(changed(STUDY, propagation={"compare": "P.526"}))
    assert compared.results == geokit.run(STUDY).results
    assert geokit.run(compared.study).results == compared.results


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"compare": "P1812"}, 'Did you mean "P.1812"'),
        ({"compare": [{"n0": 300}]}, "names no model"),
        ({"compare": "P.452"}, "has already"),
        ({"compare": [{"model": "P.526", "n0": 300}]}, "compare.0 has a mistake: n0 has no effect"),
        ({"compare": [{"model": "P.526", "frequency_ghz": 1}]}, "cannot be set for one model"),
        ({"compare": "P.1812", "frequency_ghz": 20}, "compare, P.1812.*frequency_ghz is 20"),
    ],
)
def test_a_mistake_names_its_model(keys, message):
    with pytest.raises(InputError, match=message):
        geokit.trace_path(changed(STUDY, propagation=keys), **PLACE)


def test_the_command_compares_a_pair_of_a_list(tmp_path):
    pair = ["--transmitter", "Olbia", "--receiver", "Monti earth station", "--out", str(tmp_path)]
    command = ["path", str(find_example("coordination")), *pair]
    printed = CliRunner().invoke(main, [*command, "--compare", "P.526"]).output
    table = pd.read_csv(tmp_path / "path_models.csv")
    assert list(table["model"].unique()) == ["P.452", "P.526"]
    assert f"{table['loss_db'].iloc[-1]:.2f} dB by P.526" in printed
    assert "path_models.csv" in CliRunner().invoke(main, command).stderr  # It is now stale.
