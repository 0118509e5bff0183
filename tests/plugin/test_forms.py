"""The plugin's parts that need no QGIS: its forms, its study text, and its zip."""

import ast
import re
import tomllib
import zipfile

import pandas as pd
import pytest
from click.testing import CliRunner

import geokit
from geokit.cli import main
from geokit.plugin.forms import describe_forms
from geokit.schema.labels import WORDS
from qgis_plugin.blame import blamed_labels
from qgis_plugin.study_text import study_text
from tests.plugin.studies import STUDIES

FORMS = {form["name"]: form for form in describe_forms()}


@pytest.mark.parametrize("name", FORMS)
def test_a_form_is_short_and_each_field_is_distinct_and_has_help(name):
    fields = FORMS[name]["fields"]
    assert sum(not each["advanced"] for each in fields) <= 16
    assert all(each["help"] for each in fields)
    names = [each["name"] for each in fields] + [
        each["parameter"] for each in FORMS[name]["outputs"]
    ]
    assert len(set(names)) == len(names)
    assert len({each["label"] for each in fields}) == len(fields)


@pytest.mark.parametrize("name", STUDIES)
def test_a_default_that_a_form_shows_is_the_one_that_its_study_uses(name):
    """The plugin leaves such a value out of the study."""

    def flat(study):
        tables = {
            key: each[0] if isinstance(each, list) and each else each for key, each in study.items()
        }
        return pd.json_normalize(tables).iloc[0].to_dict()

    stated, used = flat(STUDIES[name]), flat(geokit.check(STUDIES[name]).study)
    shown = {each["key"]: each["default"] for each in FORMS[name]["fields"]}
    left_out = [
        key for key in shown if shown[key] is not None and key in used.keys() - stated.keys()
    ]
    assert len(left_out) > 1
    assert {key: used[key] for key in left_out} == {key: shown[key] for key in left_out}


def test_a_default_is_stated_where_another_key_would_lose_it():
    assert FORMS["coordination"]["fixed"] == {"grid.radius_km": 50, "grid.cell_m": 200}
    assert any(key.startswith("coverage.") for key in FORMS["coverage"]["fixed"])


@pytest.mark.parametrize("name", STUDIES)
def test_a_forms_example_of_further_keys_is_accepted(name, tmp_path):
    form = FORMS[name]
    flat = pd.json_normalize(STUDIES[name]).to_dict("records")[0]
    keys = {key: each for key, each in flat.items() if key not in form["example"]}
    text = study_text(form["fixed"] | keys, form["example"], form["list_tables"])
    (tmp_path / "study.toml").write_text(text, "utf-8")
    assert geokit.check(tmp_path / "study.toml").answer


def test_every_label_is_that_of_a_field():
    keys = {each["key"] for form in FORMS.values() for each in form["fields"]}
    assert set(WORDS) <= keys | {key.removesuffix(".source") for key in keys}


def test_further_keys_join_the_forms_tables():
    name = 'a "b"\n[c]\\ 北京 \x7f'
    further = """
        seed = 3
        grid.crs = "EPSG:32632"  # a comment
        [loss]
        contours_db = [
            1, 2,
        ]
        [trigger.where]
        PCI = "0-251"
        [[trigger]]
        height_m = 10
        [trigger.unless]
        PCI = "9"
        [site]
        height_m = 2
    """
    values = {"title": name, "grid.cell_m": 5, "trigger.height_m": 3, "site.name": name}
    assert tomllib.loads(study_text(values, further, ["trigger"])) == {
        "title": name,
        "seed": 3,
        "grid": {"cell_m": 5, "crs": "EPSG:32632"},
        "site": {"name": name, "height_m": 2},
        "loss": {"contours_db": [1, 2]},
        "trigger": [
            {"height_m": 3, "where": {"PCI": "0-251"}},
            {"height_m": 10, "unless": {"PCI": "9"}},
        ],
    }


@pytest.mark.parametrize(
    ("key", "message", "labels"),
    [
        ("site.latitude", "", ["Site"]),
        ("victim.0.gain_dbi", "", ["Victim: Gain, in dBi"]),
        (
            "interferer",
            "interferer has both eirp_dbw and eirp_dbw_per_mhz. Keep one.",
            ["Interferer: e.i.r.p., in dB(W/MHz)", "Interferer: e.i.r.p., in dBW"],
        ),
        ("planned_sites", "row 3 has no height, and no name.", ["Planned sites"]),
        ("monte_carlo.max_batches", "", []),
    ],
)
def test_an_error_finds_its_fields(key, message, labels):
    assert blamed_labels(FORMS["separation"]["fields"], key, message) == labels


@pytest.mark.parametrize(
    ("form", "key", "message", "label"),
    [
        ("border", "borders", "borders is missing. Add it.", "Home country"),
        ("coordination", "criteria", "criteria needs [receivers]. Add it.", "Receivers"),
        (
            "links",
            "emission.mask_offset_percent",
            "emission.mask_offset_percent and mask_db go together.",
            "Emission mask: Attenuations, in dB",
        ),
    ],
)
def test_an_error_names_the_field_that_is_empty(form, key, message, label):
    assert label in blamed_labels(FORMS[form]["fields"], key, message)


def test_the_zip_needs_only_qgis_and_its_oldest_python(tmp_path):
    out = tmp_path / "new folder" / "geokit.zip"
    assert CliRunner().invoke(main, ["qgis-plugin", "--out", str(out)]).exit_code == 0
    with zipfile.ZipFile(out) as plugin:
        sources = [plugin.read(each).decode() for each in plugin.namelist() if each.endswith(".py")]
    assert len(sources) > 5
    for source in sources:
        ast.parse(source, feature_version=(3, 9))
        assert not re.search(r"^\s*(from|import) (geokit|numpy|PyQt\d|tomllib)\b", source, re.M)
    assert CliRunner().invoke(main, ["qgis-plugin", "--out", str(tmp_path)]).exit_code == 2
