"""The figures, the KML and the colours that they share."""

import csv
import html
import io
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pyogrio
import pytest
from PIL import Image

import geokit
from geokit.export import style
from geokit.export.warp import coarsen
from tests.support import AWKWARD_NAME, LOSS_STUDY, changed, marked_result

KML = {"k": "http://www.opengis.net/kml/2.2"}
# Machado, Oliveira and Fernandes (2009), at full severity, on linear red, green and blue.
VISIONS = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def where(picture, colour, within=6):
    pixels = np.asarray(Image.open(picture).convert("RGB")).astype(int)
    return np.argwhere(np.abs(pixels - colour).max(axis=2) <= within)


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("colours", [style.HEAT, style.GRADES])
def test_scales_darken_steadily_in_any_colour_vision(vision, colours):
    linear = (style.blend(colours, np.linspace(0, 1, 20)) / 255) ** 2.2
    lightness = np.cbrt(linear @ np.transpose(VISIONS[vision]) @ [0.2126, 0.7152, 0.0722])
    assert np.diff(lightness).max() < -0.01


def test_each_curve_has_a_picture_and_the_map_shows_the_zone(zone_result, zone_folder):
    for name in zone_result.curves:
        assert len(where(zone_folder / f"{name}.png", (0, 0x72, 0xB2))) > 300
    assert {"search", "interference_distribution"} < set(zone_result.curves)
    assert len(where(zone_folder / "map.png", style.rgb(style.HATCHED_ZONES[0]), 45)) > 5000


@pytest.mark.parametrize("site", [(60, 10, "EPSG:3035"), (-16.85, 179.8), (89.7, 0)])
def test_a_marked_cell_lands_on_its_marker_in_the_figure(tmp_path, site, monkeypatch):
    result, _, _ = marked_result(*site)
    monkeypatch.setattr(style, "HEAT_OPACITY", 1)
    geokit.write(replace(result, layers={}), tmp_path / "cell", formats="png")
    geokit.write(result, tmp_path / "marker", formats="png")
    cell = where(tmp_path / "cell/map.png", style.rgb(style.HEAT[-1]))
    cell = cell[cell[:, 1] < 1350]  # Left of the legend.
    marker = where(tmp_path / "marker/map.png", style.rgb(style.INK), 0)
    marker = marker[np.abs(marker - cell.mean(axis=0)).max(axis=1) < 40]
    assert len(marker) > 100
    assert marker.mean(axis=0) == pytest.approx(cell.mean(axis=0), abs=2)


def test_drawing_leaves_matplotlibs_settings_alone(tmp_path):
    before = dict(mpl.rcParams.copy())
    geokit.write(marked_result(0, 0)[0], tmp_path, formats="png")
    assert dict(mpl.rcParams.copy()) == before


def test_the_kml_has_the_zone_and_keeps_names_as_text(zone_result, zone_folder):
    zone = pyogrio.read_dataframe(zone_folder / "layers.kml", layer="Exclusion zone")
    assert zone.geometry[0].equals(zone_result.layers["exclusion_zone"].features.geometry[0])
    root = ElementTree.parse(zone_folder / "layers.kml")
    site = root.find(".//k:Folder[k:name='Site']//k:Placemark", KML)
    assert site.findtext("k:name", namespaces=KML) == AWKWARD_NAME
    assert html.escape(AWKWARD_NAME) in site.findtext("k:description", namespaces=KML)
    styles = {f"#{each.get('id')}" for each in root.iterfind(".//k:Style", KML)}
    assert {each.text for each in root.iterfind(".//k:styleUrl", KML)} <= styles
    key = root.findtext(".//k:Folder[k:name='Exclusion zone']//k:styleUrl", namespaces=KML)[1:]
    assert (
        root.findtext(f".//k:Style[@id='{key}']/k:PolyStyle/k:color", namespaces=KML) == "408f1a2b"
    )


def test_the_csv_keeps_names_as_text(zone_folder):
    with (zone_folder / "blocks.csv").open(encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["network"] == "'=" + AWKWARD_NAME


@pytest.mark.parametrize("site", [(60, 10), (-16.85, 179.8)])
def test_a_marked_cell_is_in_its_place_in_google_earth(tmp_path, site):
    result, latitude, longitude = marked_result(*site)
    geokit.write(result, tmp_path, formats="kml")
    found = []
    with zipfile.ZipFile(tmp_path / "heatmaps.kmz") as archive:
        for overlay in ElementTree.fromstring(archive.read("doc.kml")).iterfind(
            ".//k:GroundOverlay", KML
        ):
            north, south, east, west = (
                float(each.text) for each in overlay.find("k:LatLonBox", KML)
            )
            assert -180 <= west < east <= 180
            picture = io.BytesIO(archive.read(overlay.findtext(".//k:href", namespaces=KML)))
            width, height = Image.open(picture).size
            rows, columns = where(picture, style.rgb(style.HEAT[-1])).T + 0.5
            found += zip(
                north - rows / height * (north - south),
                west + columns / width * (east - west),
                strict=True,
            )
    assert np.mean(found, axis=0) == pytest.approx((latitude, longitude), abs=0.005)


def test_coarsening_keeps_the_most_harmful_value():
    raster = marked_result(0, 0)[0].rasters["mark"]
    assert coarsen(raster, 7).values.max() == 100
    assert coarsen(replace(raster, values=-raster.values, harmful="low"), 7).values.min() == -100


def test_results_with_little_in_them_are_still_written(tmp_path):
    empty = geokit.run(changed(LOSS_STUDY, terrain={"source": "flat"}, loss={"contours_db": 147}))
    contours = empty.layers["contours"]
    empty.layers["contours"] = replace(contours, features=contours.features.iloc[:0], kind="zone")
    bare = replace(empty, title="Nothing\x07", rasters={}, relief=None)
    for name, result in {"bare": bare, "empty": empty}.items():
        files = {path.name for path in geokit.write(result, tmp_path / name).files}
        assert {"map.html", "map.png", "project.qgz", "layers.kml"} < files
        assert ElementTree.parse(tmp_path / name / "layers.kml").getroot() is not None
