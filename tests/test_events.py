"""The machine-readable mode."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import geokit
from geokit.cli import main
from geokit.examples import find_example

LOSS = [find_example("loss"), "--set=grid.radius_km=10", "--set=title=Żółć ΔN"]


def events(*arguments, status=0):
    outcome = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert outcome.exit_code == status
    assert outcome.stdout.isascii()
    assert outcome.stderr == ""
    first, *rest = map(json.loads, outcome.stdout.splitlines())
    assert first == {"event": "start", "format": 1, "version": geokit.__version__}
    return rest


def test_a_run_gives_its_progress_its_warnings_and_what_it_wrote(tmp_path):
    *before, result = events("run", *LOSS, "--out", tmp_path, "--formats=geojson,geotiff")
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    for name in ("title", "answer", "conclusion", "results"):
        assert result[name] == summary[name]
    assert sorted(map(Path, result["files"].values())) == sorted(tmp_path.iterdir())
    files = [each["file"] for each in result["layers"]]
    assert files == ["site.geojson", "contours.geojson", "path_loss.tif"]
    codes = [each["code"] for each in before if each["event"] == "warning"]
    assert codes == [each["code"] for each in summary["notices"] if each["kind"] != "assumption"]
    assert any(each["event"] == "progress" and each["done"] == each["total"] for each in before)
    report = events("report", tmp_path, "--out", tmp_path / "a.docx")[-1]
    assert report["files"] == {"a.docx": str(tmp_path / "a.docx")}


def test_a_check_and_a_path(tmp_path):
    assert events("check", *LOSS)[-1]["title"] == "Żółć ΔN"
    place = ["--latitude=39.3", "--longitude=9.1", "--compare=P.525"]
    results = events("path", *LOSS, *place, "--out", tmp_path)[-1]["results"]
    expected = geokit.trace_path(LOSS[0], latitude=39.3, longitude=9.1).by_mechanism["loss_db"]
    assert results["loss_db"] == results["compared_db"]["P.452"] == expected


@pytest.mark.parametrize(
    ("example", "setting", "key"),
    [
        ("loss", "site.height_m=-1", "site.height_m"),
        ("loss", "propagation.frequency_ghz=1400", "propagation.frequency_ghz"),
        ("loss", "terrain.source=terrain.tif", "terrain.source"),
        ("loss", "grid.cells=3", "grid.cells"),
        ("separation", "victim.0.gain_dbi=900", "victim.0.gain_dbi"),
        ("coordination", "receivers.source=sardinia_places.csv", "receivers"),
    ],
)
def test_an_error_names_its_key(example, setting, key):
    error = events("check", find_example(example), "--set", setting, status=2)[-1]
    assert (error["event"], error["key"]) == ("error", key), error["message"]


def test_an_error_that_is_no_keys(tmp_path):
    assert events("run", tmp_path / "site.toml", status=2)[-1]["key"] is None


def test_the_list_of_examples_is_an_event():
    [result] = events("demo", "--list")
    assert "loss" in result["examples"]
