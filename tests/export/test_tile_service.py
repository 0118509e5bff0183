"""A study's own online base map, served from loopback."""

import io

import pytest
from PIL import Image

import geokit
from geokit import InputError
from tests.export.test_qgis import probe
from tests.mirror import FileServer, serving
from tests.support import LOSS_STUDY, changed

NAME, CREDIT = "<b>Our</b> map & co", '© <img src=x onerror="alert(1)"> </script> [% 1 + 1 %]'
QUERY = "?key=secret-1&style=grey"
MAGENTA = [255, 0, 255]


def study_with(**service):
    service = {"name": NAME, "attribution": CREDIT} | service
    return changed(LOSS_STUDY, terrain={"source": "flat"}) | {"tile_service": service}


@pytest.fixture(scope="module")
def server():
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), tuple(MAGENTA)).save(picture, "PNG")
    with serving(FileServer(picture.getvalue())) as running:
        yield running


@pytest.fixture(scope="module")
def folder(server, tmp_path_factory):
    result = geokit.run(study_with(address=server.address + "/{z}/{x}/{y}.png" + QUERY))
    assert "secret" not in f"{result} {result.tile_service}"
    folder = tmp_path_factory.mktemp("tiles")
    geokit.write(result, folder)
    return folder


def test_the_key_is_only_where_the_tiles_are_shown(folder):
    holders = [path.name for path in folder.iterdir() if b"secret" in path.read_bytes()]
    assert holders == ["map.html"]  # The project is compressed.
    assert "arcgisonline" not in (folder / "map.html").read_text("utf-8")


def test_the_web_map_asks_for_tiles_only_once_they_are_chosen(open_page, folder, server):
    reader = open_page(folder / "map.html")
    assert reader.complaints == []
    reader.page.context.set_offline(False)
    reader.page.hover(".leaflet-control-layers")
    reader.page.get_by_text(f"{NAME} (online)").click()
    reader.page.wait_for_selector("img.leaflet-tile-loaded")
    assert CREDIT in reader.page.inner_text(".leaflet-control-attribution")
    assert {(each[: len(server.address)], each[-len(QUERY) :]) for each in reader.complaints} == {
        (server.address, QUERY)
    }
    reader.page.close()
    reader.complaints.clear()


def test_qgis_draws_and_credits_it(qgis_python, folder, server, tmp_path):
    server.asked.clear()
    site = LOSS_STUDY["site"]
    beside = [site["longitude"] + LOSS_STUDY["grid"]["radius_km"] / 70, site["latitude"]]
    report = probe(qgis_python, folder, tmp_path, [beside])
    assert report["layers"]["geokit_raster_backdrop_online"]["name"] == f"{NAME} (online)"
    assert "geokit_raster_backdrop_online" not in report["checked"]
    assert {path[path.index("?") :] for path in server.asked} == {QUERY}
    assert report["pixels"] == [MAGENTA]
    assert CREDIT in " ".join(" ".join(report["labels"]).split())


@pytest.mark.parametrize(
    ("service", "words"),
    [
        ({"address": "javascript:secret/{z}/{x}/{y}"}, "must begin with"),
        ({"address": "https://me:secret@a.test/{z}/{x}/{y}"}, "password"),
        ({"address": "https://me:secret/1@a.test/{z}/{x}/{y}"}, "password"),
        ({"address": "https://{s}.a.test/{z}/{x}/{y}?secret"}, "nothing else in braces"),
        ({"address": "https://a.test/1/2/3.png?secret"}, "must have"),
        ({"address": "https://a.test/{z}/{x}/{y}?secret", "attribution": ""}, "attribution"),
        ({"url": "https://a.test/{z}/{x}/{y}?secret"}, "not a known key"),
    ],
)
def test_a_mistake_is_named_and_the_address_is_not_quoted(service, words):
    with pytest.raises(InputError, match=words) as error:
        geokit.check(study_with(**service))
    assert "secret" not in str(error.value)
