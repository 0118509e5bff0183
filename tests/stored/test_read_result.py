import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.result import TileService
from tests.notices import codes, has, only
from tests.support import fields_but


def edit(folder, change):
    summary = json.loads((folder / "summary.json").read_bytes())
    change(summary)
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")


def assert_same_layer(found, expected):
    assert fields_but(found, "features") == fields_but(expected, "features")
    assert found.features.geom_equals(expected.features).all()
    assert list(found.features) == list(expected.features)
    columns = (pd.DataFrame(each.features.drop(columns="geometry")) for each in (found, expected))
    pd.testing.assert_frame_equal(*columns, check_exact=True)


def test_every_part_comes_back(result, folder):
    read = geokit.read_result(folder / "summary.json")
    for key in ("title", "method", "answer", "results", "settings", "warnings", "assumptions"):
        assert getattr(read, key) == getattr(result, key)
    for found, expected in [
        (read.rasters["mark"], result.rasters["mark"]),
        (read.relief, result.relief),
    ]:
        assert np.array_equal(found.values, expected.values)
        assert fields_but(found, "values") == fields_but(expected, "values")
    assert list(read.layers) == list(result.layers)
    for name, layer in result.layers.items():
        assert_same_layer(read.layers[name], layer)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(read.tables[name], table, check_exact=True)
    np.testing.assert_array_equal(read.curves["trials"].series[0].y, [1, np.nan, 3])
    assert read.skies["sky"].azimuth_deg.tolist() == [[0, 40], [40, 80]]


def test_notices_keep_their_codes_and_the_lists_stay_strings(folder):
    summary, read = json.loads((folder / "summary.json").read_bytes()), geokit.read_result(folder)
    assert (summary["format"], summary["warnings"][0]) == (1, "Found. Do this.")
    kinds = [each["kind"] for each in summary["notices"]]
    assert kinds == ["limits-result", "for-operator", "limits-result", "assumption"]
    assert codes(read.warnings) == ["default-refractivity", "stale-files", "uncoded"]
    assert [each.for_operator for each in read.warnings] == [False, True, False]
    assert (read.warnings[0].remedy, codes(read.assumptions)) == ("Do this.", ["mine"])


def comparable(path):
    if path.suffix in (".qgz", ".kmz"):
        with zipfile.ZipFile(path) as archive:
            return [archive.read(name) for name in archive.namelist()]
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            return [line for line in database.iterdump() if '"gpkg_contents"' not in line]
    return re.sub(rb"map_[0-9a-f]{32}", b"", path.read_bytes())


def test_written_again_it_gives_the_same_files(whole_folder, tmp_path):
    written = geokit.write(geokit.read_result(whole_folder), tmp_path)
    assert {path.name for path in written.files} == {path.name for path in whole_folder.iterdir()}
    differing = [
        path.name
        for path in written.files
        if comparable(path) != comparable(whole_folder / path.name)
    ]
    assert differing == []


def test_layers_come_from_the_geopackage_alone(result, tmp_path):
    geokit.write(result, tmp_path, formats="gpkg")
    read = geokit.read_result(tmp_path)
    for name, layer in result.layers.items():
        assert_same_layer(read.layers[name], layer)
    assert (read.rasters, read.tables) == ({}, {})
    assert re.search('"mark".*"list"', only(read.warnings, "result-incomplete"))


def test_or_from_the_web_map_alone_which_has_the_base_map_too(result, tmp_path):
    service = TileService(
        address="https://tiles.invalid/{z}/{x}/{y}", attribution="A", name="N", max_zoom=9
    )
    geokit.write(
        replace(result, tile_service=service, curves={}, skies={}), tmp_path, formats="html"
    )
    read = geokit.read_result(tmp_path)
    assert_same_layer(read.layers["zone"], result.layers["zone"])
    assert read.layers["stations"].features["name"][0] == "007"
    assert has(read.warnings, "result-layers-from-web-map")
    assert read.tile_service == service


def test_stale_files_and_the_users_own_are_not_taken(result, folder):
    geokit.write(result, folder, formats="geojson")
    (folder / "mine.csv").write_text("a\n1\n")
    shutil.copy(folder / "zone.geojson", folder / "mine.geojson")
    read = geokit.read_result(folder)
    assert (read.rasters, read.tables, read.relief) == ({}, {}, None)
    assert list(read.layers) == list(result.layers)


def test_a_side_file_does_not_move_a_raster(result, folder):
    moved = "<PAMDataset><GeoTransform>0,1,0,0,0,-1</GeoTransform></PAMDataset>"
    (folder / "mark.tif.aux.xml").write_text(moved)
    assert geokit.read_result(folder).rasters["mark"].transform == result.rasters["mark"].transform


def test_a_deleted_file_is_named(folder):
    (folder / "mark.tif").unlink()
    notice = only(geokit.read_result(folder).warnings, "result-incomplete")
    assert ("mark.tif" in notice, notice.for_operator) == (True, False)


def test_an_edited_file_is_not_used(result, folder):
    for name in ("list.csv", "stations.geojson"):
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"fails", b"passes"))
    read = geokit.read_result(folder)
    assert "list" not in read.tables
    assert_same_layer(read.layers["stations"], result.layers["stations"])  # From the GeoPackage.
    assert "stations.geojson" in only(read.warnings, "result-files-changed")
    with closing(sqlite3.connect(folder / "layers.gpkg")) as database, database:
        database.execute("DELETE FROM stations WHERE verdict = 'fails'")
    assert "layers.gpkg" in only(geokit.read_result(folder).warnings, "result-files-changed")


def test_other_line_ends_are_no_edit(folder):
    path = folder / "zone.geojson"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert not has(geokit.read_result(folder).warnings, "result-files-changed")


@pytest.mark.parametrize(
    "name",
    [
        "mark.tif",
        "zone.geojson",
        "list.csv",
        "plots.json",
        "map.html",
        "layers.gpkg",
        "summary.json",
    ],
)
@pytest.mark.parametrize("length", [0, 30])
def test_a_file_that_is_cut_short_is_named(folder, name, length):
    (folder / "nothing.geojson").unlink()  # So that the GeoPackage is needed.
    (folder / name).write_bytes((folder / name).read_bytes()[:length])
    with pytest.raises(geokit.InputError, match=name):
        geokit.read_result(folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda summary: summary.update(format=2), "from a later geokit"),
        (lambda summary: summary["results"].update(margin_db=np.nan), "NaN is not a number"),
        (lambda summary: summary.pop("answer"), 'has no "answer"'),
        (lambda summary: summary.update(warnings=[1]), 'damaged at "warnings.0"'),
        (lambda summary: summary["contents"]["layers"]["zone"].update(kind="x"), "zone.kind"),
        (lambda summary: summary["files"].append("../other.csv"), "not a file in its own folder"),
        (lambda summary: summary["files"].append("C:\\a.csv"), "not a file in its own folder"),
    ],
)
def test_a_bad_summary_is_refused(folder, change, message):
    edit(folder, change)
    with pytest.raises(geokit.InputError, match=message):
        geokit.read_result(folder)


def test_neither_a_parts_name_nor_a_link_leads_outside(folder):
    outside = shutil.copy(folder / "list.csv", folder.parent / "outside.csv")
    edit(folder, lambda summary: summary["contents"]["tables"].update({"../outside": {}}))
    assert "../outside" not in geokit.read_result(folder).tables
    (folder / "list.csv").unlink()
    try:
        (folder / "list.csv").symlink_to(outside)
    except OSError:
        pytest.skip("this system makes no links")
    with pytest.raises(geokit.InputError, match="not a file in its own folder"):
        geokit.read_result(folder)


@pytest.mark.parametrize(
    ("name", "message"),
    [("..", "holds no result"), ("gone", "does not exist"), ("map.png", "not a result")],
)
def test_what_is_no_result(folder, name, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.read_result(folder / name)
