"""An F.1766 search that finds no need for a zone gives a result, which a warning can withhold."""

import json

import pytest
from click.testing import CliRunner

import geokit
from geokit.cli import main
from geokit.geo import make_stations
from geokit.methods.f1766.verdict import SITE_CODES, UNDERSIZE_CODES, UNPROTECTED_CODES
from geokit.result import Notice
from tests.notices import has, known_codes
from tests.support import ZONE_STUDY, changed

QUIET = changed(
    ZONE_STUDY,
    grid={"radius_km": 60, "cell_m": 3000},
    network={"aeirp_dbw_per_mhz": -150},
    monte_carlo={"batch_samples": 400},
)
STUDY = """
method = "F.1766"
site = { latitude = 50.05, longitude = 14.45, height_m = 30 }
terrain.source = "flat"
grid = { radius_km = 20, cell_m = 1000 }
propagation = { frequency_ghz = 43, delta_n = 45, n0 = 325 }
protection.observation = "continuum"
network = [{ height_m = 5, aeirp_dbw_per_mhz = -150 }]
"""


def test_the_command_ends_well_and_writes_its_files(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    out = tmp_path / "out"
    outcome = CliRunner().invoke(main, ["run", str(tmp_path / "study.toml"), "--out", str(out)])
    assert outcome.exit_code == 0
    summary = json.loads((out / "summary.json").read_bytes())
    keys = ("zone_needed", "protected", "zone_loss_db", "zone_area_km2", "spoilt_percent")
    assert [summary["results"][key] for key in keys] == [False, True, None, 0, 0]
    assert summary["conclusion"]["verdict"] == "compliant"
    assert summary["answer"] in (out / "map.html").read_text("utf-8")
    assert summary["warnings"] == []
    assert json.loads((out / "exclusion_zone.geojson").read_bytes())["features"] == []
    assert (out / "map.png").exists()


def test_a_caution_on_the_terrain_is_pointed_to():
    result = geokit.run(QUIET)
    assert result.results["zone_needed"] is False
    assert has(result.warnings, "coarse-terrain")
    assert result.conclusion.verdict == "compliant"
    assert "Read the warnings" in result.answer
    assert next(iter(result.rasters.values())).marks == {"Threshold": -220.6}


def test_only_a_search_says_whether_a_zone_is_needed():
    assert geokit.run(changed(QUIET, network={"aeirp_dbw_per_mhz": -60})).results["zone_needed"]
    judged = geokit.run(changed(QUIET, zone={"radius_km": 0}))
    assert "zone_needed" not in judged.results
    assert judged.conclusion.verdict == "compliant"


def test_a_zone_of_0_km_gets_no_pass_that_the_search_would_withhold():
    result = geokit.run(changed(QUIET, grid={"cell_m": 5000}, zone={"radius_km": 0}))
    assert has(result.warnings, "f1766-blocks-not-spread")
    assert result.conclusion.verdict == "not-assessed"


FAR = make_stations(latitude=[39.6, 41], longitude=9.2, eirp_dbw=-140, bandwidth_mhz=10)


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (
            {"network": {"aeirp_dbw_per_mhz": None, "block_km": None, "stations": FAR}},
            "f1766-network-beyond-radius",
        ),
        ({"grid": {"cell_m": 5000}}, "f1766-blocks-not-spread"),
        (
            {
                "network": {
                    "aeirp_dbw_per_mhz": None,
                    "eirp_dbw_per_mhz": -150,
                    "stations_per_km2": 0.001,
                }
            },
            "f1766-block-under-one-station",
        ),
    ],
)
def test_with_a_warning_on_the_networks_it_is_no_pass(tables, code):
    result = geokit.run(changed(QUIET, **tables))
    assert result.results["spoilt_percent"] == 0
    assert (result.results["zone_needed"], result.results["protected"]) == (None, False)
    assert result.conclusion.verdict == "not-assessed"
    assert has(result.warnings, code)


@pytest.mark.parametrize("warning", [Notice("newly-coined", "Words."), "Words with no code."])
def test_a_warning_that_nobody_has_classed_withholds_the_pass(warning, monkeypatch):
    monkeypatch.setattr("geokit.scenario.assumptions.scenario_warnings", lambda *_: [warning])
    assert geokit.run(QUIET).results["zone_needed"] is None


def test_the_warnings_that_the_verdict_looks_for_all_exist():
    assert {*SITE_CODES, *UNDERSIZE_CODES, *UNPROTECTED_CODES} <= known_codes()
