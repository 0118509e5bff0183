import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geokit import InputError
from geokit.inputs.features.shapes import Described, files_of, read_area, read_features
from geokit.inputs.tables.numbers import parse_numbers
from geokit.inputs.tables.table import read_table
from tests.notices import only

CLEAN = "name,latitude,longitude,population\nSestu,39.298,9.092,20786\nUrzulei é,40.093,-9.5,1200\n"


def places(path):
    shapes, table = read_features(path)
    return [*shapes.y, *shapes.x, *table.numbers("population", 0, counts=True), *table.text("name")]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("20786", "20.786").encode(),
        CLEAN.replace("20786", '"20,786"').replace("-9.5", "−9.5").encode(),
        CLEAN.replace("latitude,longitude,population", " Lat , LON,Population ").encode(),
        f"Places in 2021\n\n{CLEAN},,,\nSource: the census\n".encode(),
        f"# Made by hand, in 2021\n{CLEAN}Total,79.391,-0.408,21986\n".encode(),
        "".join(f",{line},\n" for line in CLEAN.splitlines()).encode(),
    ],
)
def test_a_list_as_people_save_it(tmp_path, saved):
    (tmp_path / "places.csv").write_bytes(saved)
    expected = [39.298, 40.093, 9.092, -9.5, 20786, 1200, "Sestu", "Urzulei é"]
    assert places(tmp_path / "places.csv") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "It is empty"),
        ("a,b\n1,2\n", "no header row with latitude and longitude"),
        ("x,y\n1,2\n", "need a CRS: set crs"),
        (CLEAN.splitlines()[0], "no rows"),
        (
            CLEAN.replace("39.298", "").replace("40.093", "95"),
            'row 2 .Sestu. has nothing.*row 3 .* has "95"',
        ),
        (CLEAN.replace("20786", "20,786"), "row 2 has 5 cells under 4 headers"),
        ("latitude,longitude,population\n#DIV/0!,,\n1,2,3\n", 'row 2 has "#DIV/0!"'),
        (CLEAN.replace("population", "people"), 'one column "population", and has none'),
    ],
)
def test_a_list_that_cannot_be_trusted(tmp_path, text, message):
    (tmp_path / "places.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        places(tmp_path / "places.csv")


def test_one_column_with_decimal_commas(tmp_path):
    (tmp_path / "levels.csv").write_text("A.E.I.R.P. (dBm/MHz)\n-40,5\n-41\n")
    table = read_table(tmp_path / "levels.csv", ["aeirp_dbw_per_mhz"])
    assert list(table.numbers("aeirp_dbw_per_mhz")) == [-70.5, -71]


@pytest.mark.parametrize(
    ("group", "point"), [(",", "."), (".", ","), ("\u202f", ","), ("'", "."), ("", ",")]
)
def test_numbers_survive_any_locale(group, point):
    values = np.round(
        np.random.default_rng(1).choice([-1, 1], 300) * 10 ** np.linspace(-2, 9, 300), 2
    )
    cells = [f"{value:,.2f}".translate({44: group, 46: point}) for value in values]
    assert parse_numbers(cells) == pytest.approx(values)


@pytest.mark.parametrize("name", ["area.geojson", "area.gpkg", "area.shp", "area.kml"])
def test_an_area_in_any_format_and_crs(tmp_path, name):
    box = shapely.box(9, 39, 9.5, 39.5)
    gpd.GeoDataFrame(geometry=[box], crs=4326).to_crs(32632).to_file(
        tmp_path / name, driver="KML" if name.endswith("kml") else None
    )
    assert read_area(tmp_path / name).total_bounds == pytest.approx(box.bounds, abs=1e-3)
    assert len(files_of(tmp_path / name)) == (5 if name.endswith("shp") else 1)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (shapely.Point(9, 39), "must hold polygons"),
        (
            shapely.GeometryCollection(
                [shapely.box(0, 0, 1, 1), shapely.LineString([(2, 0), (3, 1)])]
            ),
            "has no area",
        ),
        (shapely.box(500_000, 4_300_000, 510_000, 4_310_000), "no longitude and latitude"),
    ],
)
def test_an_area_that_is_none(tmp_path, geometry, message):
    (tmp_path / "area.geojson").write_text(json.dumps(geometry.__geo_interface__))
    with pytest.raises(InputError, match=message):
        read_area(tmp_path / "area.geojson")


def test_blocks_may_not_skip_bad_rows(tmp_path):
    path = tmp_path / "blocks.csv"
    path.write_text("lat,lon\n50,8\nnorth,8\n")
    with pytest.raises(InputError, match=r"row 3 .* Correct them\.$"):
        read_features(path)
    with pytest.raises(InputError, match="only for lists of stations and for areas"):
        read_features(Described(path, {"skip_bad_rows": True}))


@pytest.mark.parametrize(
    ("last_row", "may_be_a_station"),
    [
        ("# Checked in May", False),
        ("Total,,,21986", False),
        ("Total,40,9,1", True),
        ("Olbia", True),
    ],
)
def test_a_skipped_row_limits_the_result_if_it_may_be_a_station(
    tmp_path, last_row, may_be_a_station
):
    path = tmp_path / "places.csv"
    path.write_text(f"{CLEAN}{last_row}\n", encoding="utf-8")
    warning = only(read_table(path, ["name"]).warnings, "note-rows-skipped")
    assert warning.for_operator is not may_be_a_station
