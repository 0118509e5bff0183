"""Running a result again from its summary.json."""

import json
import re
import shutil
from pathlib import Path

import pytest
import rasterio
from click.testing import CliRunner

import geokit
from geokit.cli import main
from geokit.result.notices import as_notice
from tests.notices import codes, has, only

SUMMARY = Path("maps/mine/summary.json")


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def edit(change):
    summary = json.loads(SUMMARY.read_bytes())
    change(summary)
    SUMMARY.write_text(json.dumps(summary), "utf-8")


def changes(result):
    return [each for each in map(as_notice, result.warnings) if each.code.startswith("repeat-")]


@pytest.fixture(autouse=True)
def _an_earlier_run(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    command("new", "loss", "mine")
    # Without its refractivity, the study has a default that a repeat must still report.
    study = Path("mine/study.toml")
    study.write_text(re.sub(r"(?m)^(delta_n|n0) = .*$", "", study.read_text("utf-8")), "utf-8")
    small = ["--set", "grid.radius_km=10", "--set", "grid.cell_m=500"]
    assert command("run", "mine/study.toml", "--formats=geotiff", *small).exit_code == 0
    Path("mine/study.toml").unlink()


def test_the_repeat_is_the_same_and_leaves_the_earlier_result():
    before = SUMMARY.read_bytes()
    outcome = command("run", SUMMARY, "--formats=geotiff")
    assert (outcome.exit_code, changes(geokit.read_result("maps/mine-repeat"))) == (0, [])
    assert SUMMARY.read_bytes() == before
    first, second = (Path("maps", name, "path_loss.tif") for name in ("mine", "mine-repeat"))
    assert first.read_bytes() == second.read_bytes()


def test_a_changed_input_is_named_with_the_results_that_it_moved():
    with rasterio.open("mine/sardinia_terrain_30s.tif", "r+", IGNORE_COG_LAYOUT_BREAK=True) as file:
        heights_m = file.read(1, masked=True)
        file.write(heights_m * 2, 1)
    changed, moved = changes(geokit.run(SUMMARY))
    assert codes([changed, moved]) == ["repeat-inputs-changed", "repeat-results-differ"]
    assert "sardinia_terrain_30s.tif" in changed
    assert "max_loss_db was" in moved
    assert changes(geokit.check(SUMMARY)) == [changed]
    assert changes(geokit.trace_path(SUMMARY, latitude=39.5, longitude=9.3)) == [changed]


def test_inputs_are_found_when_the_whole_folder_has_moved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.move("work", "elsewhere")
    result = geokit.run("elsewhere" / SUMMARY)
    assert not changes(result)
    assert str(Path("elsewhere/mine/sardinia_terrain_30s.tif").resolve()) in result.inputs


def test_a_summary_from_windows():
    here = str(Path("mine/sardinia_terrain_30s.tif").resolve())
    there = r"C:\Users\someone\mine\sardinia_terrain_30s.tif"
    text = SUMMARY.read_text("utf-8").replace(json.dumps(here), json.dumps(there))
    SUMMARY.write_text(text, "utf-8-sig")
    result = geokit.run(SUMMARY)
    assert (changes(result), here in result.inputs) == ([], True)


def test_default_values_are_still_said_to_be_so():
    earlier, result = json.loads(SUMMARY.read_bytes()), geokit.run(SUMMARY)
    # With every default filled in, the study alone no longer says which values were defaults.
    assert set(result.assumptions) - set(geokit.run(earlier["study"]).assumptions)
    assert (result.assumptions, result.warnings) == (earlier["assumptions"], earlier["warnings"])
    path = geokit.trace_path(SUMMARY, latitude=39.5, longitude=9.3)
    assert has(path.warnings, "default-refractivity")


def test_a_summary_without_codes_keeps_its_default_refractivity_and_repeats_no_assumption():
    def as_in_0_1_0(summary):
        default = next(
            each for each in summary["notices"] if each["code"] == "default-refractivity"
        )
        index = summary["warnings"].index(f"{default['sentence']} {default['remedy']}")
        summary["warnings"][index] = "The climate is a stand-in: delta_n = 45. Set the site's own."
        del summary["notices"]

    edit(as_in_0_1_0)
    earlier, result = json.loads(SUMMARY.read_bytes()), geokit.run(SUMMARY)
    assert (result.assumptions, result.warnings) == (earlier["assumptions"], earlier["warnings"])
    assert "delta_n = 45" in only(result.warnings, "default-refractivity").sentence
    live = geokit.run(earlier["study"]).assumptions
    assert codes(each for each in result.assumptions if each in live) == codes(
        each for each in live if each in result.assumptions
    )


def test_default_refractivity_is_known_by_its_code_whatever_its_words():
    entry = {
        "code": "default-refractivity",
        "kind": "limits-result",
        "sentence": "A.",
        "remedy": "B.",
    }
    edit(lambda summary: summary.update(warnings=["A. B."], notices=[entry]))
    assert only(geokit.check(SUMMARY).warnings, "default-refractivity").remedy == "B."


def test_an_input_that_is_new():
    edit(lambda summary: summary.update(inputs={}))
    assert "terrain_30s.tif" in only(geokit.check(SUMMARY).warnings, "repeat-inputs-added")


def test_a_variant_is_refused_since_the_step_would_not_follow_the_cells():
    outcome = command("run", SUMMARY, "--set", "grid.cell_m=100")
    assert (outcome.exit_code, "run the study file" in outcome.stderr) == (2, True)


def test_a_file_may_be_named_where_it_now_is():
    shutil.move("mine/sardinia_terrain_30s.tif", "../renamed.tif")
    outcome = command("run", SUMMARY, "--formats=csv", "--set", "terrain.source=../renamed.tif")
    assert (outcome.exit_code, changes(geokit.read_result("maps/mine-repeat"))) == (0, [])
    assert "renamed.tif" in Path("maps/mine-repeat/summary.json").read_text("utf-8")


def test_two_inputs_that_have_swapped_their_contents():
    def swap(summary):
        inputs = summary["inputs"]
        (terrain,) = (path for path in inputs if path.endswith("terrain_30s.tif"))
        inputs[terrain], inputs["/data/other.tif"] = "0" * 64, inputs[terrain]

    edit(swap)
    assert has(geokit.check(SUMMARY).warnings, "repeat-inputs-changed")


def test_another_answer_from_an_earlier_version():
    edit(lambda summary: summary.update(version="0.0.1", results={"cells": 1}))
    warning = only(geokit.run(SUMMARY).warnings, "repeat-results-differ")
    assert "cells was 1 and is 1257" in warning
    assert "geokit 0.0.1" in warning


def test_an_input_that_is_no_longer_read_matters_only_if_the_results_move():
    edit(lambda summary: summary["inputs"].update({"/data/DN50.TXT": "0" * 64}))
    assert changes(geokit.run(SUMMARY)) == []
    edit(lambda summary: summary["results"].update(cells=1))
    assert "/data/DN50.TXT" in only(geokit.run(SUMMARY).warnings, "repeat-inputs-unread")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 99}', "from a later geokit"),
        ('{"type": "FeatureCollection"}', "is no summary of a run"),
        ("[]", "is no summary of a run"),
        ('{"format": 1,', "is not valid JSON"),
    ],
)
def test_other_json_is_refused(text, message):
    SUMMARY.write_text(text, "utf-8")
    outcome = command("run", SUMMARY)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)
