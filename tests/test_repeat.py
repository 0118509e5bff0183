"""Running a result again from its summary.json."""

import json
import shutil
from pathlib import Path

import pytest
import rasterio
from click.testing import CliRunner

import geokit
from geokit.cli import main

SUMMARY = Path("maps/mine/summary.json")


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def edit(change):
    summary = json.loads(SUMMARY.read_bytes())
    change(summary)
    SUMMARY.write_text(json.dumps(summary), "utf-8")


def changes(result):
    return [each for each in result.warnings if "earlier run" in each]


@pytest.fixture(autouse=True)
def _an_earlier_run(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    command("new", "loss", "mine")
    small = ["--set", "grid.radius_km=10", "--set", "grid.cell_m=500"]
    assert command("run", "mine/study.toml", "--formats=geotiff", *small).exit_code == 0
    Path("mine/study.toml").unlink()


def test_the_repeat_is_the_same_and_leaves_the_earlier_result():
    before = SUMMARY.read_bytes()
    outcome = command("run", SUMMARY, "--formats=geotiff")
    assert (outcome.exit_code, "earlier run" in outcome.output) == (0, False)
    assert SUMMARY.read_bytes() == before
    first, second = (Path("maps", name, "path_loss.tif") for name in ("mine", "mine-repeat"))
    assert first.read_bytes() == second.read_bytes()


def test_a_changed_input_is_named_with_the_results_that_it_moved():
    with rasterio.open("mine/sardinia_terrain_30s.tif", "r+", IGNORE_COG_LAYOUT_BREAK=True) as file:
        heights_m = file.read(1, masked=True)
        file.write(heights_m * 2, 1)
    changed, moved = changes(geokit.run(SUMMARY))
    assert "have changed" in changed
    assert "sardinia_terrain_30s.tif" in changed
    assert "max_loss_db was" in moved
    assert changes(geokit.check(SUMMARY)) == [changed]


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


def test_a_stand_in_climate_is_still_said_to_be_one_until_it_is_replaced():
    def warns(**overrides):
        warnings = geokit.check(SUMMARY, overrides=overrides).warnings
        return any("climate is a stand-in" in each for each in warnings)

    assert warns()
    assert warns(**{"loss.height_m": 50})
    assert not warns(**{"propagation.delta_n": 48, "propagation.n0": 335})


def test_a_setting_given_anew_is_no_surprise():
    assert not changes(geokit.run(SUMMARY, overrides={"loss.height_m": 50}))


def test_another_answer_from_an_earlier_version():
    edit(lambda summary: summary.update(version="0.0.1", results={"cells": 1}))
    (warning,) = changes(geokit.run(SUMMARY))
    assert "cells was 1 and is 1257" in warning
    assert "geokit 0.0.1" in warning


def test_an_input_that_is_no_longer_read():
    edit(lambda summary: summary["inputs"].update({"/data/DN50.TXT": "0" * 64}))
    assert changes(geokit.run(SUMMARY)) == [
        "These inputs of the earlier run were not read now: /data/DN50.TXT."
    ]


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
