"""What a map takes in, and which names it has room for."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import geokit
from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.figures import sheet
from geokit.export.figures.canvas import new_figure
from geokit.export.figures.frame import choose_frame
from geokit.export.figures.map import draw_map
from tests.export.test_standards import layer
from tests.support import marked_result


def frame_of(result):
    return choose_frame(Drawing(result), (6, 6), 50)


@pytest.mark.parametrize(("half_deg", "closer"), [(0.1, True), (0.7, False)])
def test_the_whole_raster_shows_on_the_map_or_beside_it(half_deg, closer, monkeypatch):
    square = shapely.box(-half_deg, -half_deg, half_deg, half_deg)
    result = replace(marked_result(0, 0)[0], layers={"zone": layer("zone", [square])})
    main, *others = drawn_sheet(result, monkeypatch).axes
    assert (main.get_xlim()[1] < 30_000) == closer
    whole = others[-1] if closer else main
    assert whole.get_xlim()[1] > 100_000
    assert not any(main.bbox.overlaps(each.bbox) for each in others)


def drawn_sheet(result, monkeypatch):
    figures = []
    monkeypatch.setattr(sheet, "to_png", lambda figure, dpi: figures.append(figure))
    sheet.draw_sheet(Drawing(result))
    return figures[0]


def test_the_sheet_has_the_verdict_and_only_the_notices_that_limit_it(monkeypatch):
    conclusion = geokit.Conclusion(verdict="not-compliant", criterion="A limit", next_step="Stop.")
    warnings = [
        geokit.Notice("a", "It is cut off.", "Raise the radius."),
        geokit.Notice("b", "It was read as Latin-1.", for_operator=True),
    ]
    title = " ".join(["A very long title"] * 20)
    result = replace(marked_result(0, 0)[0], title=title, conclusion=conclusion, warnings=warnings)
    figure = drawn_sheet(result, monkeypatch)
    texts = [" ".join(each.get_text().split()) for each in figure.texts]
    assert {title, "Not compliant", "A limit", "Stop.", "It is cut off."} < set(texts)
    assert not any("Raise" in each or "Latin-1" in each for each in texts)
    assert all(each.get_window_extent().x1 < figure.bbox.x1 for each in figure.texts)


def test_every_station_that_fails_on_one_mast_is_named_and_so_are_the_countries(monkeypatch):
    names = [f"Sector {number}" for number in range(8)]
    columns = {"name": names, "verdict": ["passes"] * 2 + ["fails"] * 6}
    mast = replace(layer("station", [shapely.Point(6, 50.75)] * 8, columns), class_column="verdict")
    result = replace(marked_result(50.75, 6)[0], layers={"mast": mast})
    texts = {each.get_text() for each in drawn_sheet(result, monkeypatch).axes[0].texts}
    assert {*names[2:], "GERMANY", "BELGIUM", "NETHERLANDS"} < texts


def test_the_criterions_line_is_where_the_margin_is_zero(monkeypatch):
    result = marked_result(0, 0)[0]
    [raster] = result.rasters.values()
    height, width = raster.values.shape
    rows, columns = np.indices((height, width)) + 0.5
    radius_m = np.hypot(rows - height / 2, columns - width / 2) * raster.transform.a
    margin = replace(raster, values=radius_m - 40_000, unit="dB", harmful="low", marks={"Limit": 0})
    axes = drawn_sheet(replace(result, rasters={"margin": margin}), monkeypatch).axes[0]
    [line] = [each for each in axes.get_children() if each.get_zorder() == 3.1]
    found_m = np.hypot(*line.get_path().vertices.T)
    assert found_m == pytest.approx(40_000, abs=1.5 * raster.transform.a)


def test_a_margin_just_under_zero_has_a_failing_colour():
    margin = geokit.Sky(
        **{"values": np.array([-0.001, 0, np.inf]), "title": "", "unit": "dB", "harmful": "low"},
        **{"marks": {"Limit": 0}, "azimuth_deg": None, "elevation_deg": None},
    )
    painted = style.scale_for(margin).paint(margin.values)[:, :3].tolist()
    assert painted == [list(style.rgb(style.MARGINS[each])) for each in (2, 3, 5)]


@pytest.mark.parametrize(("harmful", "harm"), [("low", -1), ("high", 1)])
def test_the_colours_turn_red_exactly_at_the_criterion(harmful, harm):
    for level in np.random.default_rng(2).uniform(-90, 10, 30):
        sky = geokit.Sky(
            **{"values": np.linspace(-100, 20, 50), "title": "", "unit": "dBW", "harmful": harmful},
            **{"marks": {"Limit": level}, "azimuth_deg": None, "elevation_deg": None},
        )
        beyond = harm * np.linspace(0.001, 3, 100)
        scale = style.scale_for(sky)
        # Of the three channels, green tells red from yellow.
        failing, passing = scale.paint(level + beyond)[:, 1], scale.paint(level - beyond)[:, 1]
        assert failing.max() < 120 < passing.min()


@pytest.fixture(scope="module")
def crowded():
    points = shapely.points(np.random.default_rng(1).uniform(-0.4, 0.4, (150, 2)))
    names = [None, *(f"Station {number}" for number in range(1, 150))]
    layers = {
        "many": layer("station", points, {"name": names}),
        "site": layer("station", [shapely.Point(0, 0)], {"name": ["The site in the crowd"]}),
    }
    return replace(marked_result(0, 0)[0], layers=layers)


def check_names(boxes, markers):
    assert boxes.pop("The site in the crowd")
    assert len(boxes) > 3
    assert all(name.startswith("Station") for name in boxes)
    boxes = list(boxes.values())
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())
    assert not shapely.intersects(shapely.multipoints(markers), boxes).any()


def test_names_in_the_figure_cover_no_name_or_station(crowded):
    frame, points = frame_of(crowded), crowded.layers["many"].features.geometry
    with new_figure(6, 6, fitted=False) as figure:
        draw_map(axes := figure.add_axes((0, 0, 1, 1)), frame)
        figure.draw_without_rendering()
    names = [each for each in axes.texts if each.get_zorder() == 7]
    boxes = {each.get_text(): shapely.box(*each.get_window_extent().extents) for each in names}
    check_names(boxes, axes.transData.transform(np.transpose(frame.project(points.x, points.y))))


def test_nor_do_those_in_the_web_map(crowded, open_page, tmp_path):
    geokit.write(crowded, tmp_path, formats="html")
    reader, points = open_page(tmp_path / "map.html"), crowded.layers["many"].features.geometry
    corner = reader.page.locator(".folium-map").bounding_box()
    boxes = {}
    for each in reader.page.locator(".name span").all():
        box = each.bounding_box()
        x, y = box["x"] - corner["x"], box["y"] - corner["y"]
        boxes[each.inner_text()] = shapely.box(x, y, x + box["width"], y + box["height"])
    script = f"all => all.map(at => Object.values({reader.map}.latLngToContainerPoint(at)))"
    check_names(boxes, reader.page.evaluate(script, np.transpose([points.y, points.x]).tolist()))
