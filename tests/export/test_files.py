import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geokit
from geokit.export import geojson
from tests.notices import only
from tests.support import LOSS_STUDY, cell_centres, changed

DATA = ["geotiff", "geojson", "csv"]


@pytest.fixture(scope="module")
def result():
    return geokit.run(LOSS_STUDY)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_geotiff_is_cloud_optimised_and_labelled(result, tmp_path):
    geokit.write(result, tmp_path, formats="geotiff")
    with rasterio.open(tmp_path / "path_loss.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (file.dtypes, file.units) == (("float32",), ("dB",))
        assert np.isnan(file.nodata)
        assert "P.452-18" in file.tags()["TIFFTAG_IMAGEDESCRIPTION"]
        assert np.array_equal(file.read(1), result.rasters["path_loss"].values, equal_nan=True)
        longitude, latitude = cell_centres(file.transform, file.crs, file.shape)
    assert (latitude[40, 40], longitude[40, 40]) == pytest.approx((39.4931, 9.2451), abs=1e-8)


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(51.48, 0), (0, -78.5), (-16.85, 179.97), (78.23, 15.4), (-90, 0)]
)
def test_geojson_follows_rfc_7946_anywhere(tmp_path, latitude, longitude):
    site = {"latitude": latitude, "longitude": longitude}
    result = geokit.run(
        changed(LOSS_STUDY, site=site, terrain={"source": "flat"}, loss={"contours_db": 147})
    )
    geokit.write(result, tmp_path, formats="geojson")
    (feature,) = json.loads((tmp_path / "contours.geojson").read_bytes())["features"]
    shape = shapely.geometry.shape(feature["geometry"])
    assert shape.is_valid
    assert all(part.exterior.is_ccw for part in shape.geoms)
    assert -180 <= shape.bounds[0] < shape.bounds[2] <= 180
    assert len(shape.geoms) == (2 if longitude > 179 else 1)
    cells = (result.rasters["path_loss"].values < 147).sum()
    assert feature["properties"]["area_km2"] == pytest.approx(cells / 4, rel=1e-3)
    assert shape.intersects(shapely.Point(longitude, latitude))


def test_text_stays_text_in_csv(result, tmp_path):
    table = pd.DataFrame({"name": ["=1+1", '北京, "a"'], "level_db": [-3.5, 2]})
    geokit.write(replace(result, tables={"list": table}), tmp_path, formats="csv")
    with (tmp_path / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1:] == [["'=1+1", "-3.5"], ['北京, "a"', "2.0"]]


def test_a_failure_while_writing_leaves_earlier_results_whole(result, tmp_path, monkeypatch):
    geokit.write(result, tmp_path, formats=DATA)
    before = contents(tmp_path)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(geojson, "write", interrupt)
    with pytest.raises(KeyboardInterrupt):
        geokit.write(replace(result, title="Another"), tmp_path, formats=DATA)
    assert contents(tmp_path) == before


def test_a_locked_file_undoes_those_already_replaced(result, tmp_path, monkeypatch):
    geokit.write(result, tmp_path, formats="geotiff")
    before, move = contents(tmp_path), Path.replace

    def locked(source, target):
        if source == tmp_path / "summary.json":
            raise PermissionError(13, "In use", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(geokit.InputError, match=r"summary.json cannot be replaced.*close it"):
        geokit.write(replace(result, title="Another"), tmp_path, formats=DATA)
    assert contents(tmp_path) == before


def test_other_files_stay_and_those_of_earlier_runs_are_named(result, tmp_path):
    (tmp_path / "notes.txt").write_text("Mine")
    geokit.write(result, tmp_path, formats=["geotiff"])
    for _ in range(2):
        written = geokit.write(result, tmp_path, formats=["csv"])
        assert written.stale_files == [tmp_path / "path_loss.tif"]
        assert "path_loss.tif" in only(written.warnings, "stale-files")
    assert set(contents(tmp_path)) == {"notes.txt", "path_loss.tif", "summary.json"}


def test_an_input_is_never_overwritten(result, tmp_path):
    mine = tmp_path / "contours.geojson"
    mine.write_text("Mine")
    with pytest.raises(geokit.InputError, match="is an input"):
        geokit.write(replace(result, inputs={str(mine.resolve()): ""}), tmp_path, formats=DATA)
    assert contents(tmp_path) == {"contours.geojson": b"Mine"}


def test_nor_is_one_whose_name_differs_only_in_capitals(result, tmp_path):
    mine = tmp_path / "Contours.GeoJSON"
    mine.write_text("Mine")
    if not (tmp_path / "contours.geojson").exists():  # One file by both names, as on macOS.
        (tmp_path / "contours.geojson").hardlink_to(mine)
    with pytest.raises(geokit.InputError, match="is an input"):
        geokit.write(replace(result, inputs={str(mine): ""}), tmp_path, formats=DATA)


@pytest.mark.parametrize("names", [["a:b"], ["../up"], ["AUX"], ["nul.x"], [""], ["list", "List"]])
def test_names_that_windows_cannot_hold_are_refused_everywhere(result, tmp_path, names):
    with pytest.raises(geokit.InputError, match=repr(names[-1])):
        geokit.write(replace(result, tables=dict.fromkeys(names, pd.DataFrame())), tmp_path)
    assert contents(tmp_path) == {}


def test_a_geopackage_with_pending_changes_is_not_replaced(result, tmp_path):
    geokit.write(result, tmp_path, formats="gpkg")
    with closing(sqlite3.connect(tmp_path / "layers.gpkg")) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text);")
        with pytest.raises(geokit.InputError, match="is being edited"):
            geokit.write(result, tmp_path, formats="gpkg")
    assert isinstance(geokit.write(result, tmp_path, formats="gpkg"), geokit.Written)


def test_completion_offers_the_public_names():
    assert {"run", "write", "Written"} < set(dir(geokit))
    assert all(hasattr(geokit, name) for name in dir(geokit))
