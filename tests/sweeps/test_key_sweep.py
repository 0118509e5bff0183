"""Sweeps of one key: in free space, and with a small method whose margin is one of its keys."""

import math
import weakref
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import geokit
from geokit import Conclusion, InputError
from geokit.cli import main
from geokit.cli.sweep_values import split_sweep
from geokit.config.method import Method
from geokit.config.study import Study
from geokit.methods import METHODS
from geokit.result.builder import build_result
from tests.notices import has, only

FREE_SPACE = """
method = "loss"
site = {latitude = 50.05, longitude = 14.45, height_m = 10}
terrain = {source = "flat"}
grid = {radius_km = 15, cell_m = 200}
propagation = {model = "P.525", frequency_ghz = 1}
loss = {height_m = 10, contours_db = [112.45]}  # 10 km at 1 GHz
"""
MARGIN = {"method": "margin"}
MADE = []


class MarginStudy(Study):
    level_db: float = 0
    mood: str = ""


class Margin(Method):
    """It passes at up to 10 dB, and breaks at 13 dB. A `mood` sets the verdict."""

    study_type = MarginStudy

    def __init__(self, study, workers):
        self.study = study

    def describe(self):
        return build_result(self.study.provenance(), "", {})

    def run(self):
        level_db = self.study.level_db
        assert not any(each() for each in MADE), "An earlier result is still in memory."
        if level_db == 13:
            raise MemoryError
        verdict = self.study.mood or ("compliant" if level_db <= 10 else "not-compliant")
        conclusion = Conclusion(verdict=verdict, criterion="10 dB", next_step="Sign.")
        results = {"limit_db": 10, "margin_db": 10 - level_db, "letters": len(verdict)}
        result = build_result(self.study.provenance(), "", results, conclusion=conclusion)
        MADE.append(weakref.ref(result))
        return result


@pytest.fixture(autouse=True)
def _studies(tmp_path, monkeypatch):
    MADE.clear()
    monkeypatch.setitem(METHODS, "margin", f"{__name__}:Margin")
    monkeypatch.chdir(tmp_path)
    Path("disc.toml").write_text(FREE_SPACE, "utf-8")
    Path("margin.toml").write_text('method = "margin"', "utf-8")


def command(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_the_area_falls_as_the_square_of_the_frequency_and_each_run_is_kept():
    swept = "propagation.frequency_ghz=2,0.5,1"
    assert command("run", "disc.toml", "--sweep", swept, "--formats=geojson").exit_code == 0
    result = geokit.read_result("maps/disc-sweep")
    table = result.tables["sweep"]
    [column] = [name for name in table if name.endswith(".area_km2")]
    assert table["value"].tolist() == [2, 0.5, 1]
    # The disc of 20 km is cut off at 15 km.
    assert table[column].tolist() == pytest.approx(math.pi * np.array([25, 225, 100]), rel=0.03)
    assert table["zone_cut_off"].tolist() == [False, True, False]
    assert "0.5" in only(result.warnings, "zone-at-radius").sentence

    cut_off, whole = next(iter(result.curves.values())).series
    assert whole.x.tolist() == [0.5, 1, 2]
    assert np.isfinite([cut_off.y, whole.y]).tolist() == [[True, False, False], [False, True, True]]

    first, _, third = (Path("maps/disc-sweep", name) for name in table["folder"])
    changes = geokit.compare(first, third).tables["input_changes"]
    assert changes.to_numpy().tolist() == [["key", "propagation.frequency_ghz", "2", "1"]]
    with pytest.raises(InputError, match="summary of a sweep"):
        geokit.run("maps/disc-sweep/summary.json")


def test_a_figure_that_does_not_vary_is_only_in_the_table():
    result = geokit.sweep(MARGIN, "level_db", np.array([0, 5, 10]))
    assert result.conclusion.verdict == "compliant"
    assert list(result.curves) == ["sweep_margin_db"]
    assert result.curves["sweep_margin_db"].series[0].y.tolist() == [10, 5, 0]
    assert result.tables["sweep"]["limit_db"].tolist() == [10] * 3
    assert not Path("maps").exists()


@pytest.mark.parametrize(
    "other",
    ["not-compliant", "coordination-required", "restricted", "not-assessed", "no-criterion"],
)
def test_one_run_that_does_not_pass_withholds_the_pass(other):
    for moods in (["compliant", other], [other, "compliant"]):
        result = geokit.sweep(MARGIN, "mood", moods)
        assert (result.conclusion.verdict, result.results["runs_passing"]) == (other, 1)


def test_words_name_the_points_of_a_curve_in_every_format():
    moods = ("compliant", "restricted")
    geokit.write(geokit.sweep(MARGIN, "mood", moods), "out")
    assert geokit.read_result("out").curves["sweep_letters"].x_names == moods
    assert Path("out/sweep_letters.png").is_file()


def test_a_run_that_breaks_loses_no_other_and_is_no_pass():
    options = ["--out=out", "--formats=png"]
    geokit.sweep(MARGIN, "level_db", [1, 2, 3, 4], folder="out", formats="csv")
    outcome = command("run", "margin.toml", "--sweep=level_db=0.5,13,5", *options)
    result = geokit.read_result("out")
    table = result.tables["sweep"]
    assert (outcome.exit_code, result.conclusion.verdict) == (2, "not-assessed")
    assert table["verdict"].tolist() == ["compliant", "not-assessed", "compliant"]
    assert table["folder"].tolist() == ["run-01", "", "run-03"]
    assert "MemoryError" in table["error"][1]
    assert has(result.warnings, "sweep-run-failed")
    assert "run-02, run-04" in only(result.warnings, "sweep-stale-runs")
    assert geokit.read_result("out/run-03").results["margin_db"] == 5


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("level_db", [1, 2, "loud"], "level_db = loud"),
        ("levl_db", [1, 2], "not a known key"),
        ("level_db", [1], "from 2 to 50"),
        ("level_db", count(), "more than 50"),
        ("level_db", [1, 2, 1.0], "twice"),
        ("level_db", "1,2", "must be a list"),
        ("seed", [1, 2], "both swept and set"),
    ],
)
def test_bad_values_are_refused_before_any_run(key, values, message):
    with pytest.raises(InputError, match=message):
        geokit.sweep(MARGIN, key, values, folder="out", overrides={"seed": 3})
    assert (MADE, Path("out").exists()) == ([], False)


def test_a_missing_file_is_found_before_any_run():
    outcome = command("demo", "loss", "--sweep=terrain.source=flat,nowhere.tif")
    assert (outcome.exit_code, "nowhere.tif" in outcome.output) == (2, True)
    assert not Path("maps").exists()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-10,0,10", ["-10", "0", "10"]),
        ("30, 20, 10", ["30", "20", "10"]),
        ("0.05,2,1.5", ["0.05", "2", "1.5"]),
        ("P.452,P.526", ["P.452", "P.526"]),
        ("[140,150],[160]", ["[140,150]", "[160]"]),
        ("\"a,b.csv\",l'Aquila.csv,d'Olbia.csv", ['"a,b.csv"', "l'Aquila.csv", "d'Olbia.csv"]),
    ],
)
def test_values_are_split_at_commas(text, values):
    assert split_sweep(f"a.b={text}") == ("a.b", values)


@pytest.mark.parametrize(
    "text", ["1,5;2,5", "1,5 2,5", "1,5, 2,5", "1,4,2,6", "0,01", "1,000,2,000", "1,,2", "1,", ""]
)
def test_a_list_that_may_have_decimal_commas_is_refused(text):
    with pytest.raises(InputError):
        split_sweep(f"a.b={text}")
