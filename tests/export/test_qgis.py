"""The project, opened in real QGIS after its folder has been moved."""

import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import CRS

import geokit
from geokit.export import style
from geokit.export.drawing import Drawing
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


def is_zone_colour(pixel):
    return np.abs(np.subtract(pixel, style.rgb(style.ZONES[0]))).max() < 50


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
    for layer in report["layers"].values():
        assert layer["valid"]
        assert layer["crs"]
        assert layer["source"].startswith(str(zone_folder))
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
    assert list(map(is_zone_colour, report["pixels"])) == [True, True, False, False]
    assert AWKWARD_NAME in report["labels"]


def test_the_render_states_the_answer_and_the_legend_the_limit(report, zone_result):
    words = " ".join(" ".join(report["labels"]).split())
    assert f"{zone_result.title} {zone_result.answer} Warnings: " in words
    assert " · ".join(Drawing(zone_result).credits) in words
    limit = f"Exclusion zone: {zone_result.results['zone_loss_db']:g} dB"
    assert report["layers"]["geokit_raster_path_loss"]["name"].endswith(limit)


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
    assert list(map(is_zone_colour, report["pixels"])) == [True, True, False]


def test_the_geopackage_holds_every_layer(zone_result, zone_folder):
    for name, layer in zone_result.layers.items():
        stored = pyogrio.read_dataframe(zone_folder / "layers.gpkg", layer=name)
        assert list(stored.columns) == list(layer.features.columns)
        assert stored.geom_equals(layer.features).all()
