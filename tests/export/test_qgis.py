"""The project, opened in real QGIS after its folder has been moved."""

import json
import os
import re
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import CRS

import geokit
from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.wording import findings_of
from tests.support import AWKWARD_NAME, LOSS_STUDY, changed


def probe(qgis_python, folder, scratch, places):
    script = Path(__file__).with_name("qgis_probe.py")
    arguments = [qgis_python, script, folder, scratch / "render.png", json.dumps(places)]
    private = {
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(scratch),
        "GDAL_PAM_ENABLED": "NO",
    }
    return json.loads(subprocess.check_output(arguments, env=os.environ | private))


def is_hatched(patch):
    """Whether some pixels around a place have the hatching's colour, and others the heatmap's."""
    near = np.abs(np.subtract(patch, style.rgb(style.HATCHED_ZONES[0]))).max(axis=1) < 45
    return bool(near.any() and not near.all())


@pytest.fixture(scope="module")
def report(qgis_python, zone_result, zone_folder, tmp_path_factory):
    zone, outline = (
        zone_result.layers[name].features.geometry[0]
        for name in ("exclusion_zone", "exclusion_outline")
    )
    # The middles of the largest pieces that are well inside the zone, and well outside it.
    places = []
    for area in (zone.buffer(-0.005), (outline - zone).buffer(-0.01)):
        parts = shapely.get_parts(area)
        largest = parts[np.argsort(-shapely.area(parts))[:2]]
        places += [shapely.maximum_inscribed_circle(each).coords[0] for each in largest]
    return probe(qgis_python, zone_folder, tmp_path_factory.mktemp("qgis"), places)


def test_the_project_opens_with_every_layer_valid(report, zone_result, zone_folder):
    assert (report["opened"], report["errors"], report["title"]) == (True, [], zone_result.title)
    assert {f"geokit_layer_{name}" for name in zone_result.layers} < set(report["layers"])
    assert {f"geokit_raster_{name}" for name in zone_result.rasters} < set(report["layers"])
    for each in report["layers"].values():
        assert each["valid"]
        assert each["crs"]
        assert each["source"].startswith(str(zone_folder))
    assert report["groups"] == [
        "Answer",
        "Stations",
        "Places and lines",
        "Zones and contours",
        "Blocks",
        "Heatmaps",
        "Backdrop",
    ]
    assert CRS(report["crs"]).to_cf()["latitude_of_projection_origin"] == pytest.approx(39.4931)


def test_every_layer_has_the_web_maps_colours_in_the_project_and_alone(report, zone_result):
    drawing = Drawing(zone_result)
    for name, symbols in drawing.symbols.items():
        expected = [[symbols.classes[index].colour] for index in symbols.of_feature]
        assert report["layers"][f"geokit_layer_{name}"]["drawn"] == expected
        assert report["alone"][f"{name}.gpkg"]["drawn"] == expected
        assert report["alone"][f"{name}.geojson"]["drawn"] == expected
    for name, scale in drawing.scales.items():
        assert report["layers"][f"geokit_raster_{name}"]["colours"] == list(scale.colours)
        assert report["alone"][f"{name}.tif"]["colours"] == list(scale.colours)


def test_the_render_shows_the_zone_in_its_place_and_the_name_as_typed(report):
    assert list(map(is_hatched, report["patches"])) == [True, True, False, False]
    assert AWKWARD_NAME in report["labels"]


def test_the_render_states_the_answer_and_the_legend_the_limit(report, zone_result):
    words = " ".join(" ".join(report["labels"]).split())
    assert f"{zone_result.title} {zone_result.answer}" in words
    assert " · ".join(Drawing(zone_result).credits) in words
    limit = f"Exclusion zone: {zone_result.results['zone_loss_db']:g} dB"
    assert report["layers"]["geokit_raster_path_loss"]["name"].endswith(limit)


def test_the_print_layout_has_the_answer_and_the_map_on_a4(report, zone_result):
    layout = report["layout"]
    assert layout["page_mm"] == pytest.approx([297, 210])
    assert findings_of(zone_result) in layout["texts"]
    assert set(layout["bold"]) == {zone_result.title, zone_result.conclusion.headline}
    assert {"geokit_layer_exclusion_zone", "geokit_raster_path_loss"} < set(layout["layers"])


def test_the_crs_has_a_name(report):
    assert report["crs_name"].startswith("Azimuthal Equidistant at 39.4931° N")


def test_fonts_have_no_weight_that_qt_6_would_misread(report, zone_folder):
    with zipfile.ZipFile(zone_folder / "project.qgz") as archive:
        project = archive.read("project.qgs").decode()
    assert set(re.findall('fontWeight="(.*?)"', project)) == {"-1"}
    assert report["weights"][AWKWARD_NAME] == 75
    assert set(report["weights"].values()) == {50, 75}


def test_a_margin_of_zero_is_drawn_as_a_pass(qgis_python, tmp_path):
    margin_db = [-10.01, -0.01, 0, 10]
    points = shapely.points([[0.1 * each, 0] for each in range(4)])
    features = gpd.GeoDataFrame({"margin_db": margin_db}, geometry=points, crs=4326)
    stations = geokit.Layer(features=features, title="A", kind="station", value_column="margin_db")
    result = geokit.Result(
        title="[% 6 * 7 %]", method="", answer="", results={}, layers={"margins": stations}
    )
    geokit.write(result, tmp_path / "out", formats="qgis")
    found = probe(qgis_python, tmp_path / "out", tmp_path, [])
    drawn = found["layers"]["geokit_layer_margins"]["drawn"]
    assert drawn == [[each] for each in style.MARGIN_GRADES.values()]
    assert not any("42" in each for each in found["layout"]["texts"])


@pytest.mark.parametrize(("longitude", "crs"), [(179.97, None), (177, "EPSG:32760")])
def test_other_places_and_crss(qgis_python, tmp_path, longitude, crs):
    site = {"latitude": -16.85, "longitude": longitude}
    result = geokit.run(
        changed(
            LOSS_STUDY,
            site=site,
            terrain={"source": "flat"},
            grid={"crs": crs},
            loss={"contours_db": 147},
        )
    )
    result.layers["contours"] = replace(result.layers["contours"], kind="zone")
    geokit.write(result, tmp_path / "out", formats="qgis")
    places = [
        [longitude - 0.05, -16.88],
        [(longitude + 180.07) % 360 - 180, -16.88],
        [longitude + 0.1, -16.95],
    ]
    report = probe(qgis_python, tmp_path / "out", tmp_path, places)
    assert list(map(is_hatched, report["patches"])) == [True, True, False]


def test_the_geopackage_holds_every_layer(zone_result, zone_folder):
    for name, layer in zone_result.layers.items():
        stored = pyogrio.read_dataframe(zone_folder / "layers.gpkg", layer=name)
        assert list(stored.columns) == list(layer.features.columns)
        assert stored.geom_equals(layer.features).all()
