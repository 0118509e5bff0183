"""What a reviewer must be able to read: legends, the names that matter, and units."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.text import Text

import geokit
from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.figures import sheet
from geokit.export.ranking import rank_layer
from geokit.export.symbols import symbols_for
from geokit.export.wording import describe
from geokit.terrain.copernicus import SETS, Copernicus
from tests.export.reader import count
from tests.export.test_pictures import KML
from tests.export.test_qgis import probe
from tests.export.test_standards import layer
from tests.export.world import world_result
from tests.support import AWKWARD_NAME

LONG_TITLE = "Distances within which a base station must be coordinated with its neighbour, by mode"


@pytest.fixture(scope="module")
def result():
    """The one station that fails is listed last but one, and the last stands on top of it."""
    places = [*np.random.default_rng(1).uniform(-0.05, 0.05, (78, 2)), (0, 0), (0, 0)]
    columns = {
        "name": [*(f"Station {number}" for number in range(78)), "Culprit", "Twin"],
        "verdict": ["passes"] * 78 + ["fails", "passes"],
    }
    ring = layer("outline", [shapely.box(-0.4, -0.4, 0.4, 0.4)], {"name": ["Idle"]})
    layers = {
        "stations": layer("station", shapely.points(places), columns, class_column="verdict"),
        "ring": replace(ring, title=LONG_TITLE),
        "zone": layer("zone", [shapely.box(0.2, 0.2, 0.3, 0.3)], {"name": ["Some zones"]}),
    }
    results = {
        "countries": ["France", AWKWARD_NAME],
        "pfd": {"contours": [{"name": f"Ring {km}", "distance_km": km} for km in range(14)]},
    }
    return geokit.Result(title="Crowd", method="none", answer="", results=results, layers=layers)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("legibility")
    geokit.write(result, folder, formats="html,kml,qgis")
    return folder


@pytest.fixture
def words_on_sheet(monkeypatch):
    """Each text of map.png, with its box in inches."""

    def read(figure, _):
        figure.draw_without_rendering()
        to_inches = figure.dpi_scale_trans.inverted()
        return {
            " ".join(each.get_text().split()): each.get_window_extent().transformed(to_inches)
            for each in figure.findobj(Text)
            if each.get_visible() and each.get_text()
        }

    monkeypatch.setattr(sheet, "to_png", read)
    return lambda result: sheet.draw_sheet(Drawing(result))


def test_the_figure_names_what_fails_and_heads_a_named_outline(result, words_on_sheet):
    words = words_on_sheet(result)
    assert "Culprit" in words
    assert words["Some zones"].y0 > words[LONG_TITLE].y0 > words["Idle"].y0


def test_so_does_the_web_map(open_page, folder):
    reader = open_page(folder / "map.html")
    assert "Culprit" in reader.page.locator(".name").all_text_contents()
    assert reader.page.inner_text(".legend").split("\n")[-1] == "Idle"
    assert reader.page.locator(".legend h3").all_text_contents() == [LONG_TITLE]
    reader.look_at(0, 0, 15)
    x, y = map(round, reader.middle())
    assert count(reader.picture()[y - 3 : y + 3, x - 3 : x + 3], style.rgb(style.FAILING[0])) > 20


def test_qgis_draws_what_fails_on_top(qgis_python, folder, tmp_path):
    [pixel] = probe(qgis_python, folder, tmp_path, [[0, 0]])["pixels"]
    assert tuple(pixel) == style.rgb(style.FAILING[0])


def test_the_web_map_lists_nested_results(open_page, folder):
    text = open_page(folder / "map.html").page.text_content(".numbers")
    assert f"France, {AWKWARD_NAME}" in text
    assert "Distance11 km2 more are in summary.json." in text


def test_kml_tells_a_station_that_fails_from_one_that_passes(folder):
    root, colours = ElementTree.parse(folder / "layers.kml"), []
    for name in ("Culprit", "Twin"):
        key = root.findtext(f".//k:Placemark[k:name='{name}']/k:styleUrl", namespaces=KML)[1:]
        colours.append(root.findtext(f".//k:Style[@id='{key}']/k:IconStyle/k:color", "", KML))
    assert colours == ["ff1a2aff", "ff33271d"]


def test_kml_draws_an_outline_without_its_cut(tmp_path):
    result = replace(world_result({"Pacific": (0, 175)}), rasters={})
    geokit.write(result, tmp_path, formats="kml")
    root = ElementTree.parse(tmp_path / "layers.kml")
    assert root.findtext(".//k:PolyStyle/k:outline", namespaces=KML) == "0"
    assert len(root.findall(".//k:Polygon", KML)) == 2
    lines = [
        shapely.LineString([tuple(map(float, each.split(","))) for each in line.text.split()])
        for line in root.iterfind(".//k:LineString/k:coordinates", KML)
    ]
    gaps = shapely.MultiLineString(lines).distance(shapely.points([150, -160, 180, -180], 0))
    assert list(gaps < 0.1) == [True, True, False, False]


def test_a_world_sheet_is_as_tall_as_its_key(words_on_sheet):
    result = replace(world_result(), settings={})
    result.rasters["angle"] = replace(result.rasters["angle"], title=LONG_TITLE)
    words = words_on_sheet(result)
    assert words[f"{LONG_TITLE}, °"].y1 < words["150° W"].y0
    words = words_on_sheet(replace(result, rasters={}))
    credits = next(box for text, box in words.items() if "geokit" in text)
    assert 0 < words["Caps"].y0 - credits.y1 < 0.9


@pytest.mark.parametrize(
    ("values", "label"),
    [
        ([np.nan, -3, 2], "Out of view"),
        ([0, 1, 2], "0 %"),
        ([0, np.nan, 2], "Out of view, or 0 %"),
    ],
)
def test_a_hollow_symbol_says_what_it_stands_for(values, label):
    look = {"value_column": "share", "unit": "%", "blank_label": "Out of view"}
    graded = layer("station", shapely.points([0, 1, 2], 0), {"share": values}, **look)
    symbols = symbols_for({"graded": graded}, 1)["graded"]
    assert symbols.classes[symbols.of_feature[0]].label == label


@pytest.mark.parametrize(("harmful", "order"), [("high", [2, 0, 1]), ("low", [0, 2, 1])])
def test_the_harmful_end_is_darkest_and_comes_first(harmful, order):
    look = {"value_column": "level", "harmful": harmful}
    graded = layer("station", shapely.points([0, 1, 2], 0), {"level": [1, np.nan, 9]}, **look)
    symbols = symbols_for({"graded": graded}, 1)["graded"]
    assert list(rank_layer(graded).worst_first) == order
    assert symbols.classes[symbols.of_feature[order[0]]].colour == style.GRADES[-1]


def test_names_become_words_and_units():
    assert describe("max_pfd_dbw_per_m2_4khz", -171.3) == ("Max pfd", "-171.3 dB(W/m²) in 4 kHz")
    assert describe("latitude", -5.0) == ("Latitude", "-5°")
    assert describe("long_term_loss_db", 150) == ("Long-term loss", "150 dB")


def test_the_notices_of_both_copernicus_sets_are_whole_on_the_sheet(words_on_sheet):
    notices = [Copernicus(name).credit for name in SETS]
    words = words_on_sheet(replace(world_result(), credits=notices))
    text, box = next(each for each in words.items() if "WorldDEM" in each[0])
    assert " · ".join(notices) in " ".join(text.split())
    assert box.y0 > 0


def test_a_pass_is_drawn_unlike_a_plain_station_and_unlike_an_undecided_one():
    verdicts = {"verdict": ["passes", "undecided"]}
    layers = {
        "judged": layer("station", shapely.points([0, 1], 0), verdicts, class_column="verdict"),
        "plain": layer("station", shapely.points([2], 0)),
    }
    symbols = symbols_for(layers, over_heatmap=False)
    passes, undecided = symbols["judged"].classes
    assert (undecided.colour, undecided.edge) == ("#ffffff", passes.colour)
    assert passes.colour != symbols["plain"].classes[0].colour
