"""What a map takes in, and which names it has room for."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import geokit
from geokit.export.drawing import Drawing
from geokit.export.figures.canvas import new_figure
from geokit.export.figures.frame import choose_frame
from geokit.export.figures.map import draw_map
from tests.export.test_standards import layer
from tests.support import marked_result


def frame_of(result):
    return choose_frame(Drawing(result), (6, 6), 50)


@pytest.mark.parametrize(("half_deg", "closer"), [(0.1, True), (0.7, False)])
def test_the_whole_raster_shows_on_the_map_or_in_an_inset_clear_of_the_zone(half_deg, closer):
    square = shapely.box(-half_deg, -half_deg, half_deg, half_deg)
    frame = frame_of(replace(marked_result(0, 0)[0], layers={"zone": layer("zone", [square])}))
    with new_figure(6, 6, fitted=False) as figure:
        draw_map(axes := figure.add_axes((0, 0, 1, 1)), frame)
    assert (axes.get_xlim()[1] < 30_000, len(axes.child_axes)) == (closer, int(closer))
    assert (axes.child_axes or [axes])[0].get_xlim()[1] > 100_000
    zone = shapely.Polygon(
        axes.transData.transform(np.transpose(frame.project(*square.exterior.xy)))
    )
    figure.draw_without_rendering()
    assert not any(zone.intersects(shapely.box(*each.bbox.extents)) for each in axes.child_axes)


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
