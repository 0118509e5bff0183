"""The files against their standards, with empty layers and awkward values among them."""

import json
import subprocess
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import geokit
from geokit import Layer, Result
from tests.export.test_pictures import KML
from tests.export.test_qgis import probe
from tests.support import marked_result

VALIDATE = """
import sys
from osgeo_utils.samples import validate_cloud_optimized_geotiff as cog, validate_gpkg as gpkg
for path in sys.argv[1:]:
    if path.endswith(".gpkg"):
        strict = {"extra_checks": True, "warning_as_error": True}
        print(gpkg.check(path, abort_at_first_error=False, **strict))
    else:
        print(sum(cog.validate(path, full_check=True)[:2], []))
"""
KINDS = ("zone", "outline", "contour", "block", "link", "station")


def layer(kind, shapes, columns=None, **parts):
    features = gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)
    return Layer(features=features, title=f"Some {kind}s", kind=kind, **parts)


def empty_layers():
    layers = {f"no_{kind}": layer(kind, []) for kind in KINDS}
    layers["no_class"] = layer("station", [], {"verdict": []}, class_column="verdict")
    layers["no_value"] = layer("block", [], {"level_db": []}, value_column="level_db")
    layers["no_shape"] = layer("zone", [shapely.Polygon()], {"name": ["Zone"]})
    return {name: replace(each, title="Nothing") for name, each in layers.items()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    result = marked_result(40, 10)[0]
    columns = {
        "name": ["A", None],
        "Name": ["a", "b"],
        "geom": [1, 2],
        "level_db": [-np.inf, 3],
        "licensed": pd.to_datetime(["2020-01-02", None]),
    }
    square = shapely.box(10, 40, 10.2, 40.2, ccw=False)
    two = shapely.MultiPolygon([shapely.box(9.5, 40, 9.6, 40.1), shapely.box(9.7, 40, 9.8, 40.1)])
    layers = empty_layers() | {
        "2 stations": layer("station", shapely.points([9.9, 10.4], 39.6), columns),
        "mark": layer("zone", [square, None, two]),  # The raster has this name too.
        "link": layer("link", [shapely.LineString([(9.5, 39.5), (10.5, 39.5)])]),
    }
    folder = tmp_path_factory.mktemp("standards")
    geokit.write(replace(result, layers=layers), folder)
    return folder


def strict_json(path):
    return json.loads(path.read_bytes(), parse_constant=pytest.fail)["features"]


def test_gdals_validators_find_no_fault(qgis_python, folder, zone_folder):
    files = [*folder.iterdir(), *zone_folder.iterdir()]
    files = [each for each in files if each.suffix in (".gpkg", ".tif")]
    faults = subprocess.check_output([qgis_python, "-c", VALIDATE, *files], text=True)
    assert faults.splitlines() == ["[]"] * len(files)
    assert len(files) >= 8


def test_geojson_has_null_for_what_json_cannot_hold(folder):
    first, second = (each["properties"] for each in strict_json(folder / "2 stations.geojson"))
    assert (first["level_db"], second["level_db"]) == (None, 3)
    assert (first["licensed"][:10], second["licensed"]) == ("2020-01-02", None)
    assert strict_json(folder / "no_zone.geojson") == []
    assert strict_json(folder / "no_shape.geojson")[0]["geometry"] is None
    square, unlocated, _ = (each["geometry"] for each in strict_json(folder / "mark.geojson"))
    assert shapely.geometry.shape(square).exterior.is_ccw
    assert unlocated is None


def test_each_geopackage_table_has_one_type_and_distinct_columns(folder):
    types = dict(pyogrio.list_layers(folder / "layers.gpkg").tolist())
    assert set(empty_layers()) < set(types)
    assert {types[name] for name in ("mark", "no_zone", "no_shape")} == {"MultiPolygon"}
    assert (types["no_station"], types["no_link"]) == ("Point", "MultiLineString")
    stations = pyogrio.read_dataframe(folder / "layers.gpkg", layer="2 stations")
    assert stations.iloc[0, :3].to_dict() == {"name": "A", "Name_": "a", "geom_": 1}


def test_kml_drapes_lines_and_has_fit_identifiers(folder):
    root = ElementTree.parse(folder / "layers.kml")
    assert "Nothing" not in [each.text for each in root.iterfind(".//k:name", KML)]
    for each in root.iterfind(".//k:Style", KML):
        assert each.get("id").replace("-", "_").isidentifier()
    line = root.find(".//k:LineString", KML)
    assert line.findtext("k:tessellate", namespaces=KML) == "1"
    assert len(line.findtext("k:coordinates", namespaces=KML).split()) > 10
    with zipfile.ZipFile(folder / "heatmaps.kmz") as archive:
        assert archive.namelist()[0] == "doc.kml"


def test_qgis_lists_all_that_has_features_and_nothing_else(qgis_python, folder, tmp_path):
    report = probe(qgis_python, folder, tmp_path, [])
    assert report["errors"] == []
    own = {key for key in report["layers"] if "backdrop" not in key}
    names = ("layer_2 stations", "layer_mark", "layer_link", "raster_mark")
    assert own == {f"geokit_{name}" for name in names}
    assert all(each["valid"] for each in (*report["layers"].values(), *report["alone"].values()))
    assert len(report["alone"]["mark.geojson"]["drawn"]) == 3


def test_the_web_map_offers_nothing_for_an_empty_layer(open_page, folder):
    reader = open_page(folder / "map.html")
    reader.type("40.1, 10.1")
    assert "Some stations" in reader.page.inner_text(".legend")
    for part in (".legend", ".leaflet-control-layers", "#saves", ".readout"):
        assert "Nothing" not in reader.page.text_content(part)


def test_empty_layers_change_no_picture(tmp_path):
    result = marked_result(40, 10)[0]
    geokit.write(result, tmp_path / "without", formats="png")
    result = replace(result, layers=empty_layers() | result.layers)
    geokit.write(result, tmp_path / "with", formats="png")
    assert (tmp_path / "with/map.png").read_bytes() == (tmp_path / "without/map.png").read_bytes()


def test_empty_layers_alone_still_have_their_data_files(open_page, tmp_path):
    layers = {"zone": layer("zone", [])}
    result = Result(title="None", method="none", answer="", results={}, layers=layers)
    names = {path.name for path in geokit.write(result, tmp_path).files}
    assert names == {"zone.geojson", "layers.gpkg", "map.html", "summary.json"}
    assert not open_page(tmp_path / "map.html").page.is_visible(".legend")
