"""The web map of a list: the worst first, search, the table, the keyboard, a phone and print."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit import Notice
from geokit.export import style, web
from geokit.export.contents import page_content
from geokit.export.web import thinning
from geokit.result.conclusion import Conclusion
from tests.export.reader import font_sizes_pt
from tests.export.test_standards import layer
from tests.support import AWKWARD_NAME, marked_result

MAST, HILL, DISH = (41.0, 9.0), (40.8, 8.7), (41.0, 9.4)
CAUSE = f"{AWKWARD_NAME}: I/N of 5.9 dB, against a criterion of −10 dB"
WORST_FIRST = ["Sector 6", "Sector 5", "Sector 3", "Sector 2", "Sector 1", "Sector 4"]


def points(*places):
    return [shapely.Point(x, y) for y, x in places]


@pytest.fixture(scope="module")
def result():
    """Six sectors on a mast, the worst last in the file, and a shape of France that is clipped."""
    names = [*(f"Sector {number}" for number in range(1, 7)), "Città Alta"]
    margins_db = [20.0, 9.0, 3.0, 100.0, 50.0, -15.9, 12.0]
    columns = {
        "name": names,
        "number": range(1, 8),
        "verdict": ["passes"] * 4 + ["not assessed", "fails", "passes"],
        "margin_db": margins_db,
        "cause": [""] * 5 + [CAUSE, ""],
        "remark": [""] * 4 + ["a border is not examined", "", ""],
    }
    sending = layer("station", points(*[MAST] * 6, HILL), columns, class_column="verdict")
    columns = {"name": [AWKWARD_NAME], "number": [1], "verdict": ["fails"], "margin_db": [-16.2]}
    victims = layer("station", points(DISH), columns, class_column="verdict")
    pairs = pd.DataFrame(
        {
            "receiver": AWKWARD_NAME,
            "receiver_number": 1,
            "transmitter": names,
            "transmitter_number": range(1, 8),
            "margin_db": margins_db,
        }
    )
    lines = [shapely.LineString(points(MAST, DISH))] * 2
    columns = {"name": ["Line 3", "Line 6"], "margin_db": [3.0, -15.9]}
    layers = {
        "transmitters": replace(sending, title="Transmitters"),
        "receivers": replace(victims, title="Receivers"),
        "links": layer("link", lines, columns, value_column="margin_db"),
        "neighbours": layer("outline", [shapely.box(8.5, 41.4, 9.5, 41.6)], {"name": ["France"]}),
        "zone": layer("zone", [shapely.box(8.9, 40.9, 9.1, 41.1)], {"name": ["Whole"]}),
        "cut": layer("contour", [shapely.box(8, 40.5, 8.5, 41)], {"cut_off": [True]}),
    }
    base = marked_result(*MAST)[0]
    return replace(
        base,
        answer="Not compliant. One sector exceeds the criterion.",
        conclusion=Conclusion(
            verdict="not-compliant", criterion="I/N of <b>−10 dB", next_step="Turn it down."
        ),
        rasters={"margin": replace(base.rasters["mark"], title="Margin")},
        layers=layers,
        tables={"pairs": pairs},
        warnings=[
            Notice("zone-at-radius", "The zone is cut off.", "Raise grid.radius_km."),
            Notice("stale-files", "Some files are stale.", for_operator=True),
        ],
        assumptions=[Notice("uncoded", "The ground is flat.", "Set terrain.source.")],
    )


@pytest.fixture(scope="module")
def path(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stations")
    geokit.write(result, folder, formats="html")
    return folder / "map.html"


@pytest.fixture(scope="module")
def reader(open_shared_page, path):
    return open_shared_page(path)


def test_the_header_leads_with_the_conclusion(reader):
    lines = reader.page.inner_text("#answer").replace("\n\n", "\n").split("\n")
    assert lines[:3] == ["Not compliant", "Marked", "One sector exceeds the criterion."]
    told = reader.page.locator("#answer dd").all_text_contents()
    assert told == ["I/N of <b>−10 dB", "Turn it down."]
    colour = reader.page.eval_on_selector("#verdict", "made => made.style.backgroundColor")
    assert colour == f"rgb{style.rgb(style.VERDICTS['not-compliant'])}"


def test_only_what_limits_the_result_is_on_the_page(path):
    text = path.read_text("utf-8")
    assert "The zone is cut off." in text
    assert "The ground is flat." in text
    assert not any(each in text for each in ("radius_km", "are stale", "terrain.source"))


def test_a_mast_shows_every_sector_worst_first_and_why_one_fails(reader):
    reader.click(*MAST)
    assert reader.features()[:8] == [*WORST_FIRST, "Line 6", "Line 3"]
    first, second = reader.page.locator(".readout summary").all()[:2]
    assert first.inner_text().split("\n") == ["Sector 6 fails, margin −15.9 dB", CAUSE]
    assert "a border is not examined" in second.inner_text()
    assert reader.page.locator("b").count() == 0


def test_a_line_answers_a_click(reader):
    reader.click(41.0, 9.2)
    assert reader.features() == ["Line 6", "Line 3"]
    reader.click(41.003, 9.2)
    assert reader.features() == []


def test_no_two_margins_share_a_label(reader):
    reader.look_at(*MAST, 4)  # From here, one click takes in everything.
    reader.page.mouse.click(*reader.middle())
    labels = reader.page.locator(".readout dt").all_text_contents()
    assert len({label for label in labels if "Margin" in label}) == 4


def test_outside_is_never_said_of_a_shape_that_may_be_clipped(reader):
    assert reader.type("41.5, 9")["France"] == "inside"
    shown = reader.type("41.8, 9")
    assert "France" not in shown
    assert shown["Whole"] == "outside"
    assert shown["Some contours"] == "not in the part that was calculated"
    shown = reader.type("42.15, 9.1")  # The middle of Corsica.
    assert "France" not in shown
    assert "outside" not in shown.values()


def test_countries_are_named(reader):
    reader.look_at(41.3, 9, 8)
    assert {"France", "Italy"} <= set(reader.page.locator(".name.country").all_text_contents())


def test_a_station_is_found_by_name(reader):
    page = reader.page
    page.fill("#name", "sector")
    assert page.locator("#found .title").all_text_contents() == WORST_FIRST
    page.fill("#name", "nowhere")
    assert page.locator("#found li").count() == 0
    assert page.inner_text("#found-count")
    reader.switch("Transmitters: passes")  # What is found is switched on again.
    page.fill("#name", "alta CITTA")
    page.press("#name", "Enter")
    assert reader.readout()["position"] == "40.80000° N, 8.70000° E"
    assert reader.features() == ["Città Alta"]
    assert page.get_by_label("Transmitters: passes").is_checked()


def test_the_table_sorts_and_is_linked_to_the_map(open_page, path):
    reader = open_page(path)
    page = reader.page
    page.click("#open-table")
    names = page.locator("#table tbody th").all_text_contents
    assert names() == [*WORST_FIRST[:4], "Città Alta", *WORST_FIRST[4:]]
    by_margin = page.locator("#table thead").get_by_role("button", name="Margin")
    by_margin.click()
    assert names()[:3] == ["Sector 6", "Sector 3", "Sector 2"]
    by_margin.click()
    assert names()[:3] == ["Sector 4", "Sector 5", "Sector 1"]
    assert page.locator("[aria-sort=descending]").count() == 1

    reader.click(*HILL)
    assert page.locator("#table [aria-current=true] th").all_text_contents() == ["Città Alta"]
    page.locator("#table tbody").get_by_role("button", name="Sector 6").click()
    assert reader.readout()["position"] == "41.00000° N, 9.00000° E"

    page.select_option("#table select", label="Calculated pairs (7)")
    assert names()[0] == f"Sector 6 to {AWKWARD_NAME}"
    page.fill("#table input", "citta")
    page.click("#table tbody button")
    assert reader.features()[0] == f"Città Alta to {AWKWARD_NAME}"
    assert reader.readout()["position"] == "40.90000° N, 9.05000° E"
    assert page.locator("b").count() == 0


def test_a_look_up_works_by_keyboard_and_is_announced(reader):
    page, press = reader.page, reader.page.keyboard.press
    reader.type("41, 9")
    spoken = page.text_content("#spoken")
    assert all(each in spoken for each in ("41.00000° N", CAUSE, "Whole: inside"))
    press("Tab")
    press("Enter")
    assert page.inner_text(".readout details[open] .title") == "Sector 6"
    assert "Sector 6" in reader.focused().inner_text()
    press("Escape")
    assert (reader.features(), reader.focused().get_attribute("id")) == ([], "position")

    reader.look_at(*HILL, 12)
    page.focus(".folium-map")
    press("Enter")
    assert reader.features() == ["Città Alta"]
    press("Escape")
    page.focus(".leaflet-control-layers-toggle")
    press("Enter")
    assert reader.focused().get_attribute("type") == "radio"
    press("Escape")
    assert not page.is_visible(".leaflet-control-layers-list")


def test_the_legend_covers_neither_the_list_of_layers_nor_a_popup(open_page, path):
    reader = open_page(path, viewport={"width": 1200, "height": 560})
    legend = reader.page.locator(".legend").bounding_box()
    reader.page.hover(".leaflet-control-layers")
    layers = reader.page.locator(".leaflet-control-layers").bounding_box()
    assert layers["y"] + layers["height"] > legend["y"]
    assert reader.is_on_top(".leaflet-control-layers-list")
    reader.page.mouse.move(0, 0)
    reader.page.mouse.click(legend["x"] - 10, 480)
    assert reader.is_on_top(".leaflet-popup-content")


def test_on_a_phone_the_answer_is_announced_and_nothing_covers_the_popup(open_page, path, result):
    phone = {"viewport": {"width": 390, "height": 700}, "is_mobile": True, "has_touch": True}
    reader = open_page(path, **phone)
    assert reader.page.text_content("#spoken[role=status]") == result.answer
    assert reader.is_on_top("#verdict")
    reader.type("41, 9")
    assert reader.is_on_top(".leaflet-popup-content")
    assert reader.is_on_top(".leaflet-popup-close-button")
    reader.page.tap(".leaflet-popup-close-button")
    assert reader.is_on_top(".leaflet-control-zoom")
    reader.page.tap("#open-table")
    assert reader.page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_printed_look_up_keeps_its_coordinates(reader):
    page = reader.page
    reader.type("41, 9")
    assert min(font_sizes_pt(page.pdf(format="A4"))) >= 8
    reader.settle()
    page.evaluate(f"void {reader.map}.panBy([420, 0], {{animate: false}})")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.inner_text(".look-up")
    ring, frame = (page.locator(each).bounding_box() for each in (".looked-up", ".folium-map"))
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert all(each in printed for each in ("41.00000° N, 9.00000° E", CAUSE, *WORST_FIRST))
    assert 0 < ring["x"] - frame["x"] < frame["width"]
    assert page.locator(".readout").count() == 1


def test_a_crowd_at_one_place_can_all_be_shown(open_page, tmp_path):
    columns = {"name": [f"S{number}" for number in range(130)], "margin_db": -np.arange(130.0)}
    layers = {"crowd": layer("station", points(*[MAST] * 130), columns)}
    result = geokit.Result(title="Crowd", method="", answer="", results={}, layers=layers)
    geokit.write(result, tmp_path, formats="html")
    reader = open_page(tmp_path / "map.html")
    reader.click(*MAST)
    reader.page.click(".readout .more")
    reader.page.click("#open-table")
    reader.page.click("#table .more")
    assert reader.page.locator("#table tbody th").all_text_contents() == columns["name"][::-1]
    reader.click(*MAST)
    reader.page.click(".readout .more")
    assert reader.features() == columns["name"][::-1]


def test_thinning_keeps_the_worst_and_says_so(result, open_page, tmp_path, monkeypatch):
    """A receiver has a margin for each criterion, and no `margin_db`."""
    columns = {
        "name": list("ABCDEFGH"),
        "verdict": ["passes"] * 5 + ["not assessed", "fails", "fails"],
        "long_term_margin_db": [30, 20, 10, 9, 8, np.nan, -1, 4],
        "short_term_margin_db": [30, 20, 1, 9, 8, np.nan, 5, -7],
    }
    receivers = layer("station", points(*[DISH] * 8), columns, class_column="verdict")
    monkeypatch.setattr(thinning, "_MOST_FEATURES", 7)
    monkeypatch.setattr(thinning, "_MOST_PAIRS", 2)
    geokit.write(replace(result, layers={"receivers": receivers}), tmp_path, formats="html")
    reader = open_page(tmp_path / "map.html")
    reader.click(*DISH)
    assert reader.features() == list("HGFC")
    assert reader.page.inner_text("#panel").count("is thinned for display") == 2
    reader.page.click("#open-table")
    reader.page.select_option("#table select", index=1)
    assert reader.page.locator("#table td.number").all_text_contents()[::3] == ["−15.9", "3"]
    assert "2 of 7" in reader.page.inner_text("#table [role=status]")


def test_many_pairs_stay_within_the_size_of_the_page(result, tmp_path, monkeypatch):
    margin_db = np.random.default_rng(1).uniform(-50, 50, 20_000).round(2)
    pairs = pd.DataFrame({"transmitter": "T" * 60, "receiver": "R" * 60, "margin_db": margin_db})
    monkeypatch.setattr(web, "MOST_BYTES", 1_000_000)
    geokit.write(replace(result, tables={"pairs": pairs}), tmp_path, formats="html")
    assert (tmp_path / "map.html").stat().st_size <= 1_000_000
    packed = json.loads(page_content(tmp_path / "map.html"))["pairs"]
    kept = sorted(row[-1] for row in packed["rows"])
    assert kept == sorted(margin_db)[: len(kept)]
    assert f"leaves out {(margin_db < 0).sum() - len(kept):,}" in packed["note"]
