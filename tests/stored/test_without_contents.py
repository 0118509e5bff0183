"""A summary with no `contents`, as in release 0.1.0, beside the views that tell how parts look."""

import json
import shutil
from pathlib import Path

import pytest

import geokit
from tests.notices import has, only


def read_without(folder, *names):
    summary = json.loads((folder / "summary.json").read_bytes())
    for key in ("contents", "settings", "notices"):
        summary.pop(key, None)
    unwritten = {*names, "backdrop_relief.tif", "plots.json"}
    summary["files"] = [name for name in summary["files"] if name not in unwritten]
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")
    return geokit.read_result(folder)


@pytest.mark.parametrize("unwritten", [["map.html", "layers.kml"], ["project.qgz", "layers.gpkg"]])
def test_looks_come_from_either_qgis_or_the_web_map(tmp_path, unwritten):
    """Release 0.1.0 wrote the folder in the zip. Only its page's scripts were then taken out."""
    shutil.unpack_archive(Path(__file__).with_name("views_0_1_0.zip"), tmp_path)
    read = read_without(tmp_path, *unwritten)
    looks = {
        name: (each.title, each.kind, each.class_column, each.visible)
        for name, each in read.layers.items()
    }
    assert looks == {
        "zone": ("The zone", "zone", None, True),
        "stations": ("Stations", "station", "verdict", False),
    }
    mark = read.rasters["mark"]
    assert (mark.title, mark.unit, mark.harmful, mark.marks) == ("Mark", "dB", "low", {"Top": 100})
    assert read.settings == ({} if "map.html" in unwritten else {"Height": "10 m"})
    assert not has(read.warnings, "result-look-assumed")


def test_a_curve_that_was_stored_only_as_a_picture_is_named(folder):
    assert '"trials"' in only(read_without(folder).warnings, "result-incomplete")


def test_types_are_told_from_the_values(folder):
    table = read_without(folder).tables["list"]
    assert table["name"][[0, 1, 5]].tolist() == ["007", "=1+1", "NA"]
    assert [table[name].dtype for name in ("level_db", "number", "on")] == [float, "int64", bool]


def test_a_layer_that_the_user_added_to_the_geopackage_is_not_taken(result, folder):
    result.layers["zone"].features.to_file(folder / "layers.gpkg", layer="mine")
    assert list(read_without(folder).layers) == list(result.layers)
