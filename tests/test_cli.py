"""The command line, as a user types it."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from click.testing import CliRunner

from geokit import examples
from geokit.cli import main
from tests.support import cell_centres

SMALL = ["--set", "grid.radius_km=20", "--set", "grid.cell_m=500"]


def geokit(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study():
    assert geokit("new", "loss", "mine").exit_code == 0
    return Path("mine/study.toml")


def test_the_demo_writes_a_zone_that_matches_its_raster():
    outcome = geokit("demo")
    folder = Path("maps/F.1766")
    summary = json.loads((folder / "summary.json").read_bytes())
    assert outcome.exit_code == 0
    assert summary["answer"] in outcome.stdout
    assert {"map.html", "interference.tif", "search.csv"} < set(summary["files"])
    assert all((folder / name).stat().st_size for name in summary["files"])
    assert (folder / "map.html").stat().st_size <= 8_000_000
    assert "illustrative" in summary["title"]
    [model] = [each for each in summary["notices"] if each["code"] == "propagation-model"]
    assert "Rain scatter" in model["sentence"]
    assert model["sentence"] in summary["assumptions"]
    for path, digest in summary["inputs"].items():
        assert hashlib.sha256(Path(path).read_bytes()).hexdigest() == digest
    zone = gpd.read_file(folder / "exclusion_zone.geojson").geometry[0]
    with rasterio.open(folder / "path_loss.tif") as file:
        under = file.read(1) < summary["results"]["zone_loss_db"]
        centres = cell_centres(file.transform, file.crs, file.shape)
    assert zone.is_valid
    shapely.prepare(zone)
    assert np.array_equal(shapely.contains_xy(zone, *centres), under)
    assert gpd.read_file(folder / "exclusion_outline.geojson").geometry[0].covers(zone)


def test_each_example_is_listed_and_can_be_copied_and_checked():
    names = [line.split()[0] for line in geokit("demo", "--list").stdout.splitlines()]
    assert {"F.1766", "loss"} <= set(names) == set(examples.list_examples())
    for name in names:
        assert geokit("new", name, name).exit_code == 0
        outcome = geokit("check", f"{name}/study.toml")
        assert (outcome.exit_code, "A run would" in outcome.stdout) == (0, True)
    assert not Path("maps").exists()


def test_new_overwrites_nothing(study):
    study.write_text("My work")
    outcome = geokit("new", "loss", "mine")
    assert (outcome.exit_code, study.read_text()) == (2, "My work")


def test_formats_settings_and_the_default_folder(study):
    outcome = geokit("run", study, *SMALL, "--formats", "geotiff", "--set", "site.name=My dish")
    assert set(contents("maps/mine")) == {"path_loss.tif", "summary.json"}
    assert "Within 20 km of My dish" in outcome.stdout


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("grid.cell=100", 'grid.cell is not a known key. Did you mean "cell_m"?'),
        ("propogation.n0=300", 'Did you mean "propagation"?'),
        ("method=F1766", 'Did you mean "F.1766"?'),
        ("propagation.frequency_ghz=60", "frequency_ghz is 60; it must be from 0.1 to 50"),
        ("propagation.time_percent=90", "time_percent is 90; it must be from 0.001 to 50"),
        ("loss.height_m=0", "loss.height_m is 0; it must be from 0.01 to 20,000"),
        ("site.latitude=nan", "site.latitude is NaN"),
        ("site.height_m=true", "site.height_m is true"),
        ("site.height_m=35 m", "a number, with no unit"),
        ("propagation.polarization=H", "'horizontal' or 'vertical'"),
        ("terrain.source=nowhere.tif", "nowhere.tif does not exist"),
        ("terrain.source=study.toml", "cannot be read as a raster"),
        ("grid.radius_km=400", "has no heights for land between"),
        ("grid.cell_m=1", "the limit is 400,000,000"),
        ("grid=5", "a table, under the heading [grid]"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_earlier_results_whole(study, setting, message):
    geokit("run", study, *SMALL, "--formats", "geotiff")
    before = contents("maps/mine")
    for command in ("run", "check"):
        outcome = geokit(command, study, *SMALL, "--set", setting)
        assert outcome.exit_code == 2
        (line,) = outcome.stderr.splitlines()
        assert line.startswith(f"Error: {study}: ")
        assert message in line
    assert contents("maps/mine") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.toml"], "absent.toml does not exist"),
        (["run", "mine"], "is a folder"),
        (["run", "mine/sardinia_terrain_30s.tif"], "not a text file"),
        (["demo", "los"], 'Did you mean "loss"?'),
        (["demo", "--formats", "tiff"], 'Did you mean "geotiff"?'),
        (["demo", "--set", "cell_m"], "table.key=value"),
        (["demo", "--set", "network.5.height_m=3"], "entries are 0 to 1"),
        (["demo", "--out", "mine/study.toml"], "is a file, not a folder"),
    ],
)
def test_bad_arguments(study, arguments, message):
    outcome = geokit(*arguments)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_a_slip_in_the_toml_shows_its_line(study):
    study.write_text(study.read_text().replace("latitude = 39.4931", "latitude = 39,4931"))
    assert (
        "Write decimals with a point. The line is: latitude = 39,4931"
        in geokit("check", study).stderr
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_study_saved_on_windows(study, encoding):
    text = study.read_text().replace("Sardinia Radio", "Sardègna")
    text = text.replace('"sardinia_terrain_30s.tif"', r"'..\mine\sardinia_terrain_30s.tif'")
    study.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "Sardègna Telescope" in geokit("check", study, *SMALL).stdout


def test_help_imports_nothing_heavy():
    code = "import sys, geokit.cli; print({'numpy', 'pydantic', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_path_prints_each_mechanism_and_leaves_the_studys_results_alone(study):
    geokit("run", study, *SMALL, "--formats", "geotiff")
    before = contents("maps/mine")
    outcome = geokit("path", study, "--latitude", "39 3 N", "--longitude", 9.02)
    assert all(
        each in outcome.stdout for each in ("Diffraction", "Ducting", "Rain scatter", "52.89 km")
    )
    after = contents("maps/mine")
    assert set(after) - set(before) == {"path.png", "path_profile.csv", "path_mechanisms.csv"}
    assert before.items() < after.items()


def test_path_refuses_an_angle_on_the_wrong_axis(study):
    arguments = ["path", str(study), "--latitude", "9 2 E", "--longitude", "39"]
    outcome = CliRunner().invoke(main, arguments)
    assert outcome.exit_code == 2
    assert '"9 2 E"' in outcome.stderr


def test_a_level_may_be_set_in_other_units_than_the_studys():
    study = examples.find_example("M.1039")
    assert "base_sensitivity_dbm" in study.read_text("utf-8")
    assert geokit("check", study, "--set=coordination.base_sensitivity_dbw=-135").exit_code == 0
    outcome = geokit("check", study, "--set=coordination.base_sensitivity_dbm=-900")
    assert "is -930.0, from base_sensitivity_dbm = -900" in outcome.stderr
