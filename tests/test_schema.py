"""The schema for editors, checked by a validator of JSON Schema, and the reference page."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner
from jsonschema import Draft7Validator

from geokit import shipped
from geokit.cli import main
from geokit.inputs.tables.units import other_units_pattern, standard_level
from geokit.methods import METHODS
from geokit.schema.keys import keys_of, meaning_of, study_types, tables_within
from geokit.schema.markdown import anchor, reference_page
from tests.propagation.toy import Toy, registered

ROOT = Path(__file__).parents[1]


def read(path):
    return json.loads(json.dumps(tomllib.loads(path.read_text("utf-8")), default=str))


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(main, ["schema"]).stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


@pytest.mark.parametrize(
    "path",
    [*sorted(shipped.EXAMPLES.glob("*.toml")), *sorted(ROOT.glob("benchmarks/*.toml"))],
    ids=lambda path: path.stem,
)
def test_studies_that_run_are_valid(validator, path):
    assert [f"{each.json_path}: {each.message}" for each in validator.iter_errors(read(path))] == []


@pytest.mark.parametrize(
    ("table", "changes", "valid"),
    [
        ("site", {"latitude": "39 29 35 N"}, True),
        ("site", {"latitude": 91}, False),
        ("site", {"hieght_m": 3}, False),
        ("terrain", {"source": ["a.tif", {"source": "b.asc", "crs": "EPSG:27700"}]}, True),
        ("terrain", {"clutter": "trees.tif"}, True),
        ("propagation", {"polarization": "circular"}, False),
        ("propagation", {"model": "P.1546"}, True),
        ("propagation", {"model": "prescribed"}, False),
        ("protection", {"threshold_dbm_per_4khz": -200}, True),
        ("protection", {"threshold_dbw_per_mile": -200}, False),
        ("grid", {"cell_m": "fine"}, False),
    ],
)
def test_it_tells_slips_from_other_ways_of_writing(validator, table, changes, valid):
    study = read(shipped.EXAMPLES / "F.1766.toml")
    study[table] |= changes
    assert validator.is_valid(study) == valid


def test_missing_keys_and_unknown_methods(validator):
    study = read(shipped.EXAMPLES / "loss.toml")
    assert not validator.is_valid(study | {"method": "F.1767"})
    assert not validator.is_valid({key: study[key] for key in study.keys() - {"site"}})


@pytest.mark.parametrize("name", ["a_dbm", "a_dbm_per_4khz", "a_dbw_hz", "a_dbw_per_100_mhz"])
def test_it_knows_the_other_units_that_a_run_takes(name):
    schema = {"patternProperties": {other_units_pattern(standard_level(name)[0]): False}}
    assert not Draft7Validator(schema).is_valid({name: 1})


@pytest.mark.parametrize("method", METHODS)
def test_every_table_and_key_says_what_it_means(method):
    silent = []
    for heading, table in tables_within(study_types(method)[method]):
        silent += [heading] * bool(heading and not meaning_of(table))
        silent += [
            f"{heading}.{key.name}" for key in keys_of(table) if not (key.meaning or key.tables)
        ]
    assert silent == []


def test_the_command_gives_every_method_on_one_page_whose_links_stay_on_it():
    page = CliRunner().invoke(main, ["schema", "--markdown"]).stdout
    titles = re.findall(r"^#+ (.+)", page, flags=re.M)
    assert len(titles) == len(set(titles))
    assert set(METHODS) <= {name for title in titles for name in title.split(" and ")}
    assert set(re.findall(r"\]\((#[^)]+)", page)) <= set(map(anchor, titles))


def test_one_method_to_a_file_and_a_misspelt_one(tmp_path):
    saved = tmp_path / "keys.md"
    CliRunner().invoke(main, ["schema", "loss", "--markdown", "--out", str(saved)])
    assert "`contours_db`" in saved.read_text("utf-8")
    assert "F.1766" not in saved.read_text("utf-8")
    outcome = CliRunner().invoke(main, ["schema", "F1766"])
    assert (outcome.exit_code, 'Did you mean "F.1766"' in outcome.stderr) == (2, True)


def test_a_model_is_offered_only_while_it_is_registered():
    before = reference_page("loss")
    with registered(Toy) as name:
        assert f'`"{name}"`' in reference_page("loss")
    assert reference_page("loss") == before
