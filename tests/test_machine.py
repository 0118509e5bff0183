"""What an office's computer does to a run: other programs' settings, a full disk, a killed run."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import rasterio

import geokit
from geokit.environment import drop_unusable_proj_data
from geokit.export.formats import FORMATS
from geokit.geo import make_stations
from geokit.workers.scratch import SET_ASIDE, scratch_folder
from tests.support import (
    LOSS_STUDY,
    SARDINIA,
    ZONE_STUDY,
    changed,
    marked_result,
    raster_around,
    write_raster,
)

OWN_PROJ = Path(rasterio.__file__).parent / "proj_data"
needs_wheel = pytest.mark.skipif(not OWN_PROJ.is_dir(), reason="rasterio is not from a wheel")
NAMES_THE_CRS = """
import sys, {}
from geokit.terrain import Terrain
print(Terrain(sys.argv[1], latitude=53.2367, longitude=-2.3085, radius_km=1).site_ground_m)
"""


@pytest.fixture(scope="module")
def old_proj(tmp_path_factory):
    folder = tmp_path_factory.mktemp("PostGIS")
    shutil.copyfile(OWN_PROJ / "proj.db", folder / "proj.db")
    with closing(sqlite3.connect(folder / "proj.db")) as database, database:
        database.execute("UPDATE metadata SET value = 0 WHERE key LIKE '%LAYOUT.VERSION.MINOR'")
    return folder


@needs_wheel
@pytest.mark.parametrize(("name", "first"), [("PROJ_DATA", "geokit"), ("PROJ_LIB", "rasterio")])
def test_another_programs_proj_database(old_proj, tmp_path, name, first):
    ground = np.full((20, 20), 77, np.int16)
    file = write_raster(tmp_path / "grid.tif", ground, 370_000, 380_000, 1000, "EPSG:27700")
    command = [sys.executable, "-c", NAMES_THE_CRS.format(first), file]
    assert float(subprocess.check_output(command, env=os.environ | {name: str(old_proj)})) == 77


@needs_wheel
def test_a_proj_database_that_serves_is_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("PROJ_DATA", str(OWN_PROJ))
    monkeypatch.setenv("PROJ_LIB", str(tmp_path))
    drop_unusable_proj_data()
    assert (os.environ["PROJ_DATA"], os.environ.get("PROJ_LIB")) == (str(OWN_PROJ), None)


@pytest.mark.parametrize("name", FORMATS)
def test_a_full_disk_gives_one_message_and_keeps_earlier_files(name, tmp_path, capfd):
    """The system's limit on a file's size stands for the disk, and stops GDAL just as that does."""
    resource = pytest.importorskip("resource")
    result, *_ = marked_result(**SARDINIA)
    (tmp_path / "summary.json").write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(geokit.InputError, match="not enough space"):
            geokit.write(result, tmp_path, formats=name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("summary.json", "earlier")
    ]
    assert capfd.readouterr().err == ""


KILLED = """
import os, pathlib, sys
from geokit.workers.scratch import scratch_folder
with scratch_folder(pathlib.Path(sys.argv[1])) as folder:
    (folder / sys.argv[2]).mkdir()
    (folder / sys.argv[2] / "map.png").touch()
    print(folder, flush=True)
    os._exit(0)
"""


def test_only_our_stale_scratch_folders_are_cleared(tmp_path):
    def killed(subfolder):
        command = [sys.executable, "-c", KILLED, tmp_path, subfolder]
        return Path(subprocess.check_output(command, text=True).strip())

    holding_earlier_files, abandoned = killed(SET_ASIDE), killed("new")
    users, old, recent = (
        tmp_path / name for name in (".thesis.part", f".{'a' * 12}.part", f".{'b' * 12}.part")
    )
    for folder in (users, old, recent):
        folder.mkdir()
    for folder in (users, old):
        os.utime(folder, (0, 0))
    assert abandoned.is_dir()
    with scratch_folder(tmp_path) as running:
        (running / "new").mkdir()
        with scratch_folder(tmp_path) as second:
            kept = {holding_earlier_files, users, recent, running, second}
            assert set(tmp_path.iterdir()) == kept


def test_more_people_than_the_earth_has_are_refused(tmp_path):
    town = make_stations(**SARDINIA).assign(population=1e12)
    raster = raster_around(tmp_path / "people.tif", SARDINIA, lambda *_: 1e12, pixel=0.1)
    study = changed(ZONE_STUDY, grid=LOSS_STUDY["grid"], network={"deployed": "populated"})
    for source in (town, raster):
        with pytest.raises(geokit.InputError, match=r"1e\+10"):
            geokit.check(study | {"population": {"source": source}})
    crowded = {"source": town.assign(population=9e9), "town_per_km2": 100}
    with pytest.raises(geokit.InputError, match="9,000,000,000 people"):
        geokit.check(study | {"population": crowded})
