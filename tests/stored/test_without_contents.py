"""A summary with no `contents`, as in release 0.1.0, beside the views that tell how parts look."""

import json

import pytest

import geokit
from tests.notices import has, only
from tests.support import fields_but


def read_without(folder, *names):
    summary = json.loads((folder / "summary.json").read_bytes())
    for key in ("contents", "settings", "notices"):
        del summary[key]
    unwritten = {*names, "backdrop_relief.tif", "plots.json"}
    summary["files"] = [name for name in summary["files"] if name not in unwritten]
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")
    return geokit.read_result(folder)


@pytest.mark.parametrize("unwritten", [["map.html", "layers.kml"], ["project.qgz", "layers.gpkg"]])
def test_looks_come_from_either_qgis_or_the_web_map(result, folder, unwritten):
    read = read_without(folder, *unwritten)
    for name in ("zone", "stations"):
        assert fields_but(read.layers[name], "features") == fields_but(
            result.layers[name], "features"
        )
    mark = read.rasters["mark"]
    assert (mark.title, mark.unit, mark.harmful, mark.marks) == ("Mark", "dB", "low", {"Top": 100})
    assert read.settings == ({} if "map.html" in unwritten else result.settings)
    assert not has(read.warnings, "result-look-assumed")
    assert '"trials"' in only(read.warnings, "result-incomplete")


def test_types_are_told_from_the_values(folder):
    table = read_without(folder).tables["list"]
    assert table["name"][[0, 1, 5]].tolist() == ["007", "=1+1", "NA"]
    assert [table[name].dtype for name in ("level_db", "number", "on")] == [float, "int64", bool]


def test_a_layer_that_the_user_added_to_the_geopackage_is_not_taken(result, folder):
    result.layers["zone"].features.to_file(folder / "layers.gpkg", layer="mine")
    assert list(read_without(folder).layers) == list(result.layers)
