"""The web map's classes of margin, the criterion's line, hatching, stars, skies and figures."""

import numpy as np
import pytest
import shapely
from affine import Affine

import geokit
from geokit.export import style
from geokit.result import Raster, Sky
from tests.export.reader import count, hatched_share
from tests.export.test_standards import layer

# Each is a cell of 0.1°, eastwards from 0° on the equator: its value, as shown, and its class.
MARGINS = [
    (-0.04, "−0.1 dB", 2),
    (0.0, "0.0 dB", 3),
    (0.04, "0.0 dB", 3),
    (9.96, "9.9 dB", 3),
    (10.0, "10.0 dB", 4),
    (-10.04, "−10.1 dB", 1),
    (-1e-6, "−0.1 dB", 2),
    (-np.inf, "−∞ dB", 0),
    (np.inf, "∞ dB", 5),
]
LEVELS = [(67.04, "67.1 dB"), (67.0, "67.0 dB"), (66.96, "67.0 dB")] * 2
LEVELS += [(10.0, "10.0 dB"), (120.0, "120.0 dB"), (-np.inf, "no value")]


def strip(cells, **look):
    values = np.tile([cell[0] for cell in cells], (3, 1))
    transform = Affine(0.1, 0, 0, 0, -0.1, 0.15)
    return Raster(values=values, transform=transform, crs=4326, unit="dB", **look)


@pytest.fixture(scope="module")
def reader(open_shared_page, tmp_path_factory):
    rasters = {
        "margin": strip(MARGINS, title="Margin here", harmful="low", marks={"Criterion": 0}),
        "level": strip(LEVELS, title="Level", marks={"Criterion": 67}),
    }
    worst = layer("station", [shapely.Point(0.45, -0.1)], {"name": ["Peak"]}, is_worst_point=True)
    layers = {"zone": layer("zone", [shapely.box(0.01, 0.06, 0.09, 0.14)]), "worst": worst}
    sky = Sky(
        values=np.array([1.0, 2.0004, 2.0, 7.0, 0.5]),
        azimuth_deg=np.array([[0, 90, 180, 270, 0], [90, 180, 270, 360, 360]]),
        elevation_deg=np.array([[10, 10, 10, 10, 60], [60, 60, 60, 60, 90]]),
        title="Data loss",
        unit="%",
        marks={"Criterion": 2},
    )
    parts = {"rasters": rasters, "layers": layers, "skies": {"sky": sky}}
    folder = tmp_path_factory.mktemp("looks")
    result = geokit.Result(title="Looks", method="", answer="", results={}, **parts)
    geokit.write(result, folder, formats="html")
    reader = open_shared_page(folder / "map.html")
    reader.page.fill("#opacity", "1")
    return reader


def around(reader, latitude, longitude, half):
    reader.look_at(latitude, longitude, 12)
    x, y = map(round, reader.middle())
    return reader.picture()[y - half : y + half, x - half : x + half]


def test_rounding_takes_no_value_across_a_criterion(reader):
    for column, (margin, level) in enumerate(zip(MARGINS, LEVELS, strict=True)):
        shown = reader.type(f"0, {0.1 * column + 0.05}")
        assert (shown["Margin here"], shown["Level"]) == (margin[1], level[1])


def test_a_margin_is_drawn_in_classes_with_a_line_at_zero(reader):
    reader.look_at(0, 0.45, 10)
    (x, y), picture, per_cell = reader.middle(), reader.picture(), 256 * 2**10 / 3600
    row = picture[round(y) - 20]
    colours = [tuple(row[round(x + (column - 4) * per_cell)]) for column in range(9)]
    assert colours == [style.rgb(style.MARGINS[kind]) for *_, kind in MARGINS]
    edges = [round(x + (column - 3.5) * per_cell) for column in range(8)]
    line = style.rgb(style.CRITERION_LINE)
    lined = [count(row[None, at - 3 : at + 3], line, 5) > 0 for at in edges]
    assert lined == [True, False, False, False, True, False, False, True]
    legend = reader.page.inner_text(".legend")
    assert all(each in legend for each in ("Under −20 dB", "−10 to 0 dB", "Criterion: 0 dB"))


def test_a_hatched_zone_shows_the_raster_between_its_lines(reader):
    patch = around(reader, 0.1, 0.05, 20)
    assert hatched_share(patch) >= 0.09
    assert count(patch, style.rgb(style.MARGINS[2]), 5) >= 1000


def test_the_worst_point_is_a_star(reader):
    rows, columns = np.nonzero((around(reader, -0.1, 0.45, 15) == (0, 229, 255)).all(axis=2))
    # Unlike a disc, it fills under half of its box.
    assert 60 < len(rows) < 0.5 * (np.ptp(rows) + 1) * (np.ptp(columns) + 1)
    assert reader.page.locator(".legend .star").count() == 1


def test_a_sky_cell_answers_a_click_and_the_arrow_keys(reader):
    chart, answer = reader.page.locator(".sky svg"), reader.page.locator(".sky [role=status]")
    box = chart.bounding_box()

    def click(east, north):
        x, y = box["width"] * (0.5 + east), box["height"] * (0.5 - north)
        chart.click(position={"x": x, "y": y})
        return answer.inner_text()

    assert "No cell" in click(0, 0.41)
    assert click(0.2, -0.2) == (
        "Azimuth 90° to 180°, elevation 10° to 60°. Data loss: 2.001 %. "
        "It is above 2 % (Criterion)."
    )
    chart.press("ArrowRight")
    assert "Data loss: 2 %. It is not above" in answer.inner_text()
    chart.press("ArrowUp")
    assert "elevation 60° to 90°. Data loss: 0.5 %" in answer.inner_text()


def test_a_figure_enlarges_by_keyboard(open_page, zone_folder):
    reader = open_page(zone_folder / "map.html")
    page, opener = reader.page, reader.page.locator(".figures button").first
    opener.press("Enter")
    assert page.locator("dialog[open] img").bounding_box()["width"] > 1000
    page.keyboard.press("Escape")
    page.wait_for_selector(".figures figure >> nth=0 >> img")
    assert reader.focused().get_attribute("aria-label") == opener.get_attribute("aria-label")
