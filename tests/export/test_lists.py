"""Lines, stations by verdict, and a raster of names, in Chromium and in QGIS."""

import pytest

import geokit
from geokit.export import style
from geokit.export.drawing import Drawing
from tests.export.reader import count
from tests.export.test_qgis import probe
from tests.methods.coordination.lists import FREE_SPACE, degrees_from, placed
from tests.support import AWKWARD_NAME, PRAGUE


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    result = geokit.run(
        FREE_SPACE
        | {
            "transmitters": placed(
                [90, 270, 0], 8, eirp_dbw=[0, -60, -20], name=[AWKWARD_NAME, "Quiet", "Third"]
            ),
            "receivers": placed(noise_temperature_k=100),
            "grid": {"radius_km": 12, "cell_m": 200},
            "threshold": {"pfd_dbw_per_m2": -70, "height_m": 10},
        }
    )
    folder = tmp_path_factory.mktemp("lists")
    geokit.write(result, folder)
    return Drawing(result), folder


def test_the_web_map_names_the_strongest_and_draws_the_pair(open_page, written):
    drawing, folder = written
    reader = open_page(folder / "map.html")
    for azimuth_deg, name in ((80, AWKWARD_NAME), (260, "Quiet")):
        [longitude], [latitude] = degrees_from(PRAGUE, azimuth_deg, 9)
        assert reader.click(latitude, longitude)["Strongest transmitter"] == name
    [longitude], [latitude] = degrees_from(PRAGUE, 90, 4)
    reader.look_at(latitude, longitude, 14)
    links = drawing.symbols["links"]
    line = style.rgb(links.classes[links.of_feature[-1]].edge)  # The worst pair is drawn last.
    x, y = map(round, reader.middle())
    assert count(reader.picture()[y - 5 : y + 5, x - 100 : x + 100], line, within=60) > 150
    reader.switch("Strongest transmitter")
    assert AWKWARD_NAME in reader.page.inner_text(".legend")
    assert "Transmitters: fails" in reader.page.inner_text(".legend")


def test_the_web_map_draws_every_station_by_its_verdict(open_page, written):
    drawing, folder = written
    reader, failing = open_page(folder / "map.html"), []
    x, y = map(round, reader.middle())
    for at in drawing.layers["transmitters"].features.geometry:
        reader.look_at(at.y, at.x, 14)
        spot = reader.picture()[y - 3 : y + 3, x - 3 : x + 3]
        failing.append(count(spot, style.rgb(style.FAILING[0])) > 20)
    assert failing == [True, False, True]


def test_qgis_draws_them_in_the_same_colours(qgis_python, written, tmp_path):
    drawing, folder = written
    layers = probe(qgis_python, folder, tmp_path, [])["layers"]
    for name in ("links", "transmitters", "receivers"):
        symbols = drawing.symbols[name]
        expected = [[symbols.classes[index].colour] for index in symbols.of_feature]
        assert layers[f"geokit_layer_{name}"]["drawn"] == expected
    assert layers["geokit_layer_transmitters"]["drawn"][0] == [style.FAILING[0]]
    assert layers["geokit_raster_strongest"]["colours"] == list(style.KINDS[:3])
