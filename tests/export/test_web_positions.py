"""One table of spellings, for the reader of station lists and for the web map."""

import pytest

import geokit
from geokit import InputError
from geokit.inputs.features.coordinates import parse_angle, split_pair
from tests.support import marked_result

NORTH, EAST = 39 + 13 / 60 + 48 / 3600, 9 + 7 / 60 + 12 / 3600
# Each gives its latitude and longitude, or None if it must be refused.
SPELLINGS = {
    "39.23, 9.12": (NORTH, EAST),
    "39.23 9.12": (NORTH, EAST),
    "39.23,9.12": (NORTH, EAST),
    "39,23 9,12": (NORTH, EAST),
    "39,23; 9,12": (NORTH, EAST),
    "(39.23, 9.12)": (NORTH, EAST),
    "３９.２３, ９.１２": (NORTH, EAST),
    "−39.23, –9.12": (-NORTH, -EAST),
    "+39.23-009.12/": (NORTH, -EAST),
    "39, 9": (39, 9),
    "39,5N 9E": (39.5, 9),
    "39°13′48″ 9°": (NORTH, 9),
    "39°13′48″N 9°7′12″E": (NORTH, EAST),
    "39º13’48’’ s, 9º7’12’’ w": (-NORTH, -EAST),
    "39°13'48\"9°7'12\"": (NORTH, EAST),
    "39°13'47\".5N 9°E": (NORTH - 0.5 / 3600, 9),
    "E 9.12 N 39.23": (NORTH, EAST),
    "N39 13 48 E9 7 12": (NORTH, EAST),
    "39 13 48, 9 7 12": (NORTH, EAST),
    "39:13:48N 9:07:12E": (NORTH, EAST),
    "39-13-48 N 9-07-12 E": (NORTH, EAST),
    "39.13.48N 9.07.12E": (NORTH, EAST),
    "39d13m48s N 9d7m12s E": (NORTH, EAST),
    "39°13,8'N 9°7,2'E": (NORTH, EAST),
    "391348N 0090712E": (NORTH, EAST),
    "3913.8N 00907.2E": (NORTH, EAST),
    "009E071239N1348": (NORTH, EAST),
    "009E07 12 39N13 48": (NORTH, EAST),
    "39.23° Süd 9.12° Ouest": (-NORTH, -EAST),
    "北纬39度13分48秒 东经9度7分12秒": (NORTH, EAST),
    "-0°30', -0°45'": (-0.5, -0.75),
    "39°13'60\"N 9E": (39 + 14 / 60, 9),
    "": None,
    "Rome": None,
    "39": None,
    "39,5": None,
    "39 13": None,
    "39° 13.8'": None,
    "39°13′ 48″": None,
    "39°13' 48": None,
    "39,5,9": None,
    "39 13 48 9 7 12": None,
    "39.23, 9.12, 100": None,
    "95, 9": None,
    "39, 181": None,
    "391348, 90712": None,
    "3913N 11830W": None,
    "39 N 9 O": None,
    "39 N 9 S": None,
    "9 E, 39": None,
    "-39 N 9 E": None,
    "39°61'N 9E": None,
    "39.5°30'N 9E": None,
    "nan, nan": None,
}


@pytest.fixture(scope="module")
def reader(open_shared_page, tmp_path_factory):
    folder = tmp_path_factory.mktemp("positions")
    geokit.write(marked_result(39, 9)[0], folder, formats="html")
    return open_shared_page(folder / "map.html")


def read_as_in_a_list(text):
    try:
        first, second, latitude_first = split_pair(text)
        north, east = (second, first) if latitude_first is False else (first, second)
        return parse_angle(north, "latitude"), parse_angle(east, "longitude")
    except InputError:
        return None


@pytest.mark.parametrize(("text", "position"), SPELLINGS.items())
def test_the_reader_of_lists(text, position):
    assert read_as_in_a_list(text) == pytest.approx(position)


def test_the_web_map(reader):
    script = """texts => texts.map((text) => {
      document.getElementById("position").value = text;
      document.getElementById("find").requestSubmit();
      const refusal = document.getElementById("find-error").textContent;
      return [document.querySelector(".readout h3")?.textContent ?? null, refusal !== ""];
    })"""
    shown = dict(zip(SPELLINGS, reader.page.evaluate(script, list(SPELLINGS)), strict=True))
    expected = {text: [None, True] for text in SPELLINGS}
    for text, position in SPELLINGS.items():
        if position:
            y, x = position
            expected[text] = [f"{abs(y):.5f}° {'NS'[y < 0]}, {abs(x):.5f}° {'EW'[x < 0]}", False]
    assert shown == expected
