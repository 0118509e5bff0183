"""Shapes round both poles and across the antimeridian, in every format."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

import geokit
from geokit.export import style, web
from geokit.export.drawing import Drawing
from geokit.geo.sphere import apart_deg
from tests.export.reader import hatched_share, number
from tests.export.test_qgis import is_hatched, probe
from tests.export.world import CAPS, world_result

INSIDE = [(0, 72), (-160, 83), (-60, -70), (120, -82), (179, 5), (-179, 5), (-165, 5)]
OUTSIDE = [(-160, 70), (120, -65), (-150, 5), (0, 10)]
ZONE_RGB = style.rgb(style.ZONES[0])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    geokit.write(world_result(), folder)
    return folder


def test_geojson(folder):
    shapes = shapely.get_parts(shapely.from_geojson((folder / "caps.geojson").read_text()))
    assert all(each.exterior.is_ccw for each in shapely.get_parts(shapes))
    assert list(shapely.total_bounds(shapes)) == [-180, -90, 180, 90]
    found = shapely.contains_xy(shapely.union_all(shapes), INSIDE + OUTSIDE)
    assert list(found) == [True] * len(INSIDE) + [False] * len(OUTSIDE)


def test_qgis(qgis_python, folder, tmp_path):
    report = probe(qgis_python, folder, tmp_path, INSIDE + OUTSIDE)
    assert report["errors"] == []
    found = list(map(is_hatched, report["patches"]))
    assert found == [True] * len(INSIDE) + [False] * len(OUTSIDE)


def test_qgis_draws_an_outline_without_its_cut(qgis_python, tmp_path):
    result = replace(world_result({"Pacific": (0, 175)}, (140, -30, -150, 40)), rasters={})
    result.layers["caps"] = replace(result.layers["caps"], kind="outline")
    geokit.write(result, tmp_path / "out", formats="qgis")
    across = np.linspace(-0.3, 0.3, 13)
    places = [[(x + 360) % 360 - 180, 10] for x in across] + [[175, 25 + y] for y in across]
    dark = np.max(probe(qgis_python, tmp_path / "out", tmp_path, places)["pixels"], axis=1) < 120
    assert list(dark.reshape(2, -1).any(axis=1)) == [False, True]


def test_the_web_map(open_page, folder):
    reader = open_page(folder / "map.html")
    x, y = map(round, reader.middle())
    for longitude, latitude in INSIDE + OUTSIDE:
        inside = (longitude, latitude) in INSIDE
        reader.look_at(latitude, longitude, 5)
        assert (hatched_share(reader.picture()[y - 5 : y + 5, x - 5 : x + 5]) > 0.05) == inside
        shown = reader.type(f"{latitude}, {longitude}")
        exact = apart_deg(latitude, longitude, *CAPS["Pacific"])
        assert number(shown["Angle"]) == pytest.approx(exact, abs=0.5)
    # The last pixels before the antimeridian have the colour of their neighbours.
    reader.look_at(45, 180, 2)
    row = reader.picture()[y, x - 14 : x - 1]
    assert np.ptp(row, axis=0).max() < 12
    # Beyond it the page is blank, and is not Canada.
    reader.look_at(55, 180, 2)
    reader.page.mouse.click(x + 230, y)
    assert reader.readout() == {"position": ""}
    reader.page.mouse.click(x - 230, y)
    assert "Angle" in reader.readout()


def test_a_region_across_the_antimeridian_is_drawn_as_one_disc(tmp_path):
    result = world_result({"Pacific": (5, 175)}, (140, -30, -150, 40))
    geokit.write(result, tmp_path, formats="png")
    picture = np.asarray(Image.open(io.BytesIO((tmp_path / "map.png").read_bytes())).convert("RGB"))
    red = np.abs(picture[:, :1400].astype(int) - ZONE_RGB).max(axis=2) < 50
    across, down = red.any(axis=0).sum(), red.any(axis=1).sum()
    assert across == pytest.approx(down, rel=0.02)
    assert red.sum() == pytest.approx(np.pi / 4 * across * down, rel=0.05)


def test_land_round_the_antipode_does_not_flood_a_wide_map():
    drawing = Drawing(world_result({"Fiji": (-17, 178)}, (140, -50, -140, 20)))
    assert not drawing.whole_world
    land = drawing.backdrop.land.union_all()
    assert list(shapely.contains_xy(land, [(135, -25), (-2, 17)])) == [True, False]


def test_a_thinned_zone_still_holds_the_true_one(open_page, monkeypatch, tmp_path):
    monkeypatch.setattr(web, "MOST_BYTES", 1)
    result = world_result()
    geokit.write(result, tmp_path, formats="html")
    saved = shapely.from_geojson(json.dumps(open_page(tmp_path / "map.html").save("Caps")))
    for grown, true in zip(saved.geoms, result.layers["caps"].features.geometry, strict=True):
        assert grown.covers(true)
        assert grown.area > true.area


def test_a_result_with_nothing_to_map_has_no_empty_maps(tmp_path):
    result = geokit.Result(title="Sums", method="none", answer="", results={})
    names = [path.name for path in geokit.write(result, tmp_path).files]
    assert names == ["map.html", "summary.json"]
