"""map.html in real Chromium, with the network off."""

import json
import re
from dataclasses import replace

import folium
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

import geokit
from geokit.export import style, web
from geokit.geo.polygons import to_wgs84, trace_cells
from geokit.result.notices import limits_of
from tests.export.reader import count, font_sizes_pt, number
from tests.support import AWKWARD_NAME, JODRELL, LOSS_STUDY, SARDINIA, changed, marked_result

ZONE_RGB = style.rgb(style.HATCHED_ZONES[0])


@pytest.fixture
def reader(open_page, zone_folder):
    return open_page(zone_folder / "map.html")


def test_a_click_reads_the_geotiffs_and_the_zone(reader, zone_folder, zone_result):
    random, verdicts = np.random.default_rng(1), set()
    zone = zone_result.layers["exclusion_zone"].features.geometry[0]
    with (
        rasterio.open(zone_folder / "path_loss.tif") as loss,
        rasterio.open(zone_folder / "interference.tif") as level,
    ):
        to_degrees = Transformer.from_crs(loss.crs, 4326, always_xy=True)
        # Anywhere in a cell but the last few metres, which one pixel of the screen spans.
        for row, column in random.integers(140, 260, (25, 2)) + random.uniform(
            -0.46, 0.46, (25, 2)
        ):
            x, y = loss.transform.c + (column + 0.5) * 400, loss.transform.f - (row + 0.5) * 400
            longitude, latitude = to_degrees.transform(x, y)
            shown = reader.click(latitude, longitude)
            assert number(shown["Path loss at 5 m"]) == pytest.approx(
                next(loss.sample([(x, y)]))[0], abs=0.06
            )
            assert number(shown["Interference from one block"]) == pytest.approx(
                next(level.sample([(x, y)]))[0], abs=0.06
            )
            assert (shown["Exclusion zone"] == "inside") == zone.contains(
                shapely.Point(longitude, latitude)
            )
            verdicts.add(shown["Exclusion zone"])
    assert verdicts == {"inside", "outside"}


def test_a_typed_position_gives_its_distance_and_bearing(reader):
    shown = reader.type("39.25, 9.125")
    bearing, _, metres = Geod(ellps="WGS84").inv(
        SARDINIA["longitude"], SARDINIA["latitude"], 9.125, 39.25
    )
    assert shown["position"] == "39.25000° N, 9.12500° E"
    assert number(shown["Distance from the site"]) == pytest.approx(metres / 1000, abs=0.006)
    assert number(shown["Bearing from the site"]) == pytest.approx(bearing % 360, abs=0.06)


def test_a_place_off_the_map_is_not_outside_the_zone(reader):
    shown = reader.type("33.9 S 151.2 E")
    assert (shown["Path loss at 5 m"], shown["Exclusion zone"]) == (
        "no value",
        "beyond the calculated area",
    )
    metres = Geod(ellps="WGS84").inv(SARDINIA["longitude"], SARDINIA["latitude"], 151.2, -33.9)[2]
    assert number(shown["Distance from the site"]) == pytest.approx(metres / 1000, abs=0.006)


def test_layers_switch_and_blocks_can_be_clicked(reader, zone_result):
    before = reader.picture()
    reader.switch("Exclusion zone")
    without = reader.picture()
    assert count(before, ZONE_RGB) > 1500 > 20 * count(without, ZONE_RGB)
    reader.switch("Interference from one block")
    legend = reader.page.inner_text(".legend")
    assert ("dB(W/MHz)" in legend, "Path loss" in legend) == (True, False)
    assert not reader.page.get_by_label("Path loss at 5 m").is_checked()
    tinted = reader.picture()
    reader.page.fill("#opacity", "0")
    assert count(reader.picture(), style.rgb(style.SEA), 3) > 10_000 + count(
        tinted, style.rgb(style.SEA), 3
    )
    reader.switch("Blocks")
    block = zone_result.layers["blocks"].features.sort_values("share_percent").iloc[-1]
    reader.click(block["latitude"], block["longitude"])
    # The strongest interferer's star is on this block, and must not hide it.
    assert f"{block['share_percent']:.6f}".rstrip("0") in reader.page.text_content(".readout")


def test_names_stay_text(reader, zone_result):
    page = reader.page
    assert page.title() == page.inner_text("h1") == zone_result.title
    assert page.inner_text(".name.station") == AWKWARD_NAME
    reader.click(**SARDINIA)
    assert AWKWARD_NAME in reader.features()
    assert page.locator("b").count() == 0


def test_the_panel_tells_the_whole_story(reader, zone_result):
    text = reader.page.text_content("body")
    told = (
        *zone_result.answer.split(". ", 1),
        *(each.sentence for each in zone_result.assumptions),
        *limits_of(zone_result.warnings),
        *zone_result.credits,
    )
    assert all(
        each in reader.page.text_content("#answer") + reader.page.text_content("#panel")
        for each in told
    )
    assert f"geokit {geokit.__version__}" in text
    assert reader.page.locator(".figures img").count() == len(zone_result.curves)
    assert re.fullmatch(r"\d+ km", reader.page.inner_text(".leaflet-control-scale"))
    assert "OpenTopoMap (online)" in reader.page.text_content(".leaflet-control-layers")


def test_the_zone_saved_from_the_page_is_the_zone(reader, zone_folder):
    assert reader.save("Exclusion zone") == json.loads(
        (zone_folder / "exclusion_zone.geojson").read_bytes()
    )


@pytest.mark.parametrize(
    ("latitude", "longitude", "crs"),
    [(60, 10, None), (60, 10, "EPSG:3035"), (-16.85, 179.8, None), (65, -179.9, None)],
)
def test_a_marked_cell_lands_on_its_marker(open_page, tmp_path, latitude, longitude, crs):
    result, y, x = marked_result(latitude, longitude, crs)
    geokit.write(result, tmp_path, formats="html")
    reader = open_page(tmp_path / "map.html")
    reader.page.fill("#opacity", "1")
    assert number(reader.type(f"{y}, {x}")["Mark"]) == 100
    middle = reader.page.evaluate(f"{reader.map}.getCenter()")
    assert middle["lng"] == pytest.approx(longitude, abs=2)
    reader.look_at(middle["lat"], middle["lng"], 12)
    column, row = map(round, reader.middle())
    near = reader.picture()[row - 100 : row + 100, column - 100 : column + 100]
    cell, marker = (
        np.argwhere(np.abs(near - style.rgb(each)).max(axis=2) < 6)
        for each in (style.HEAT[-1], style.INK)
    )
    assert min(len(cell) / 400, len(marker) / 50) > 1
    assert (cell.min(axis=0) + cell.max(axis=0)) / 2 == pytest.approx(marker.mean(axis=0), abs=1.5)


def test_it_fits_a_phone(open_page, zone_folder):
    phone = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}
    reader = open_page(zone_folder / "map.html", **phone)
    box = reader.page.locator(".folium-map").bounding_box()
    assert (box["width"], reader.page.evaluate("document.documentElement.scrollWidth")) == (
        375,
        375,
    )
    assert min(box["height"], 700 - box["y"]) > 400
    reader.page.touchscreen.tap(*reader.middle())
    reader.page.wait_for_selector(".readout")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_it_prints_its_heatmap_and_all_its_words_in_readable_type(reader, paper):
    pdf = reader.page.pdf(format=paper)
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 3
    assert min(font_sizes_pt(pdf)) >= 8
    # What the printer gets is the page as it stands at the end of this event, with no frame after.
    state = reader.page.evaluate(
        """() => {
          dispatchEvent(new Event("beforeprint"));
          const tiles = [...document.querySelectorAll(".leaflet-heat-pane canvas")];
          const panel = document.getElementById("panel").getBoundingClientRect();
          const last = document.querySelector("footer").getBoundingClientRect();
          const isShown = (tile) => getComputedStyle(tile).visibility === "visible";
          return [tiles.length > 0 && tiles.every(isShown),
                  last.right <= panel.right + 1 && last.bottom <= panel.bottom + 1];
        }"""
    )
    assert state == [True, True]


def test_a_large_result_is_thinned_and_its_zone_only_grows(open_page, tmp_path, monkeypatch):
    result = geokit.run(changed(LOSS_STUDY, grid={"cell_m": 50}))
    loss, level = result.rasters["path_loss"], 160
    noisy = loss.values + np.random.default_rng(1).normal(0, 25, loss.values.shape).astype(
        np.float32
    )
    (zone,) = to_wgs84([trace_cells(noisy < level, loss.transform)], loss.crs)
    contours = result.layers["contours"]
    layer = replace(contours, features=contours.features.set_geometry([zone]), kind="zone")
    result = replace(
        result, rasters={"path_loss": replace(loss, values=noisy)}, layers={"zone": layer}
    )
    monkeypatch.setattr(web, "MOST_BYTES", 700_000)
    geokit.write(result, tmp_path, formats="html")
    assert (tmp_path / "map.html").stat().st_size <= 700_000
    reader = open_page(tmp_path / "map.html")
    assert reader.page.inner_text("#panel").count("is thinned for display") == 2
    shown = shapely.geometry.shape(reader.save("Loss contours")["features"][0]["geometry"])
    shapely.prepare(shown)
    assert shapely.covers(shown, shapely.get_parts(zone)).all()
    assert number(reader.type("39.4931, 9.2451")["Path loss at 5 m"]) <= noisy[400, 400] + 0.05


def test_folium_layers_can_be_added(open_page, zone_result, tmp_path):
    page = geokit.web_map(zone_result)
    folium.CircleMarker((39.3, 9.5), popup=folium.Popup("Mine", show=True)).add_to(page)
    page.save(tmp_path / "mine.html")
    assert open_page(tmp_path / "mine.html").page.inner_text(".leaflet-popup-content") == "Mine"


def test_the_jodrell_bank_loss_map_fits_whole(reference, tmp_path):
    study = changed(
        LOSS_STUDY,
        site={**JODRELL, "height_m": 30},
        terrain={"source": reference / "terrain/jodrell_hgt3", "step_m": 30},
        grid={"radius_km": 62.8, "cell_m": 92.7},
        loss={"contours_db": [162, 176, 200]},
    )
    geokit.write(geokit.run(study), tmp_path, formats="html")
    page = (tmp_path / "map.html").read_bytes()
    assert len(page) <= 8_000_000
    assert b"is thinned" not in page
