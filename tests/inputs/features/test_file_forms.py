"""Tables with no header, packed tables, JSON records, and lines as areas."""

import gzip
import io
import json

import geopandas as gpd
import openpyxl
import pytest
import shapely

from geokit import InputError
from geokit.inputs import read_area
from geokit.inputs.files import limits
from tests.notices import has, issued, only
from tests.support import zipped

TABLE = "name,lat,lon\nA,40.1,-100.1\nB,40.2,-100.2\nC,40.3,-100.3\n"
BARE = '"Mill Hill",41.25,-85.5\n"Old Quay",44.5,-69.25\n"Far Field",31.75,-109.5\n'
BY_POSITION = {"name": "1", "latitude": "2", "longitude": "3"}
RECORDS = [
    {"Site Name": name, "Latitude": north, "Longitude": east, "Frequency(MHz)": 600.5}
    for name, north, east in [
        ("A", "35 15 0S", "149 30 0E"),
        ("B", "34 30 0S", "138 45 0E"),
        ("C", "42 6 0S", "147 12 0E"),
    ]
]


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        BARE.replace(",", ";").replace(".", ","),
        BARE.replace(",", "\t"),
        f"Licences of 2024\n\n{BARE}",
        f"Place,Up,Across\n{BARE}",
    ],
)
def test_columns_by_position(listed, text):
    with pytest.raises(InputError, match="If it has no header, give the number"):
        listed(text)
    found = listed(text, columns=BY_POSITION).stations
    assert list(found["name"]) == ["Mill Hill", "Old Quay", "Far Field"]
    assert list(found.geometry.x) == [-85.5, -69.25, -109.5]


def test_a_row_that_holds_the_numbers_is_no_header(listed):
    text = (
        "101;46;10;13;N;1;21;19;E\n102;45;41;43;N;2;20;57;W\n103;44;2;14;N;6;7;51;E\n"
        "104;43;44;30;N;3;16;5;E\n105;47;16;43;N;4;5;59;E\n"
    )
    found = listed(text, "list.txt", columns={"latitude": "2", "longitude": "6"}).stations
    assert list(found["1"]) == ["101", "102", "103", "104", "105"]
    assert found.geometry[1].coords[0] == pytest.approx((-2.349167, 45.695278), abs=1e-6)


def test_numbers_that_are_headers_stay_so(listed):
    found = listed("0,1,2\n7,41.25,-85.5", columns={"latitude": "1", "longitude": "2"}).stations
    assert found.get_coordinates().to_numpy().tolist() == [[-85.5, 41.25]]


def test_a_bad_row_with_no_header_is_never_lost_unseen(listed):
    with pytest.raises(InputError, match=r"row 4 has 4 cells"):
        listed(f"{BARE}Hill, North,41.5,-85", columns=BY_POSITION)
    with pytest.raises(InputError, match=r"row 1 \(Lost\) has nothing"):
        listed(f"Lost,,-85\n{BARE}", columns=BY_POSITION)
    assert 'row 1 ("Lost' in only(
        listed(f"Lost,,\n{BARE}", columns=BY_POSITION).warnings, "rows-without-position"
    )


def test_a_workbook_with_no_header(listed):
    data = workbook([["A", 41.25, -85.5, 30], ["B", 44.5, -69.25, 12]])
    found = listed(data, "list.xlsx", columns=BY_POSITION | {"height_m": "4"}).stations
    assert list(found.height_m) == [30, 12]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.csv.zip", zipped({"a.csv": TABLE})),
        ("a.zip", zipped({"d/a.TXT": TABLE, "README.txt": "Hello", "__MACOSX/d/._a.TXT": "\0"})),
        ("a.zip", zipped({"a.xlsx": workbook([row.split(",") for row in TABLE.split()])})),
        ("a.csv.gz", gzip.compress(TABLE.encode("utf-16"))),
        ("a.json.gz", gzip.compress(json.dumps(RECORDS).encode())),
    ],
    ids=["zip", "with paperwork", "workbook", "gzip", "records"],
)
def test_packed_tables(listed, name, data):
    found = listed(data, name)
    assert (list(found.stations["name"]), found.files[0].name) == (["A", "B", "C"], name)


def test_sheet_chooses_among_zipped_tables_and_joins_them(listed):
    data = zipped({"sites.csv": TABLE, "masts.csv": "name,height_m\nC,30\nB,20\nA,10"})
    with pytest.raises(InputError, match=r"sites\.csv, masts\.csv.*Set sheet"):
        listed(data, "a.zip")
    found = listed(data, "a.zip", sheet="sites.csv", join_sheet="masts", join_on="name")
    assert list(found.stations.height_m) == [10, 20, 30]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.zip", zipped({"a.csv": "0" * 200_000})),
        ("a.csv.gz", gzip.compress(b"0" * 200_000)),
        ("a.csv.gz", gzip.compress(b"0" * 200_000) + gzip.compress(b"0")),
    ],
    ids=["zip", "gzip", "gzip that declares less"],
)
def test_the_unpacked_size_is_limited(listed, monkeypatch, name, data):
    monkeypatch.setattr(limits, "MOST_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacked, and the limit"):
        listed(data, name)


def test_a_gzip_that_was_cut_short(listed):
    with pytest.raises(InputError, match="cannot be unpacked"):
        listed(gzip.compress(TABLE.encode(), mtime=0)[:-12], "a.csv.gz")


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=0),
        json.dumps({"ok": True, "result": {"records": RECORDS}}),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"results": [each | {"shape": {"type": "Feature"}} for each in RECORDS]}),
    ],
    ids=["list", "wrapped", "lines", "with shapes inside"],
)
def test_json_records(listed, text):
    found = listed(text, "records.json").stations
    assert list(found.geometry.y) == pytest.approx([-35.25, -34.5, -42.1])
    assert list(found.frequency_ghz) == [0.6005] * 3


def test_nested_missing_and_broken_records(listed):
    records = [{"lat": 50.125, "lon": 8, "antenna": {"height_m": 30}}, {"lat": 51, "lon": 8}, 7]
    with pytest.raises(InputError, match="row 3 is not a record"):
        listed(json.dumps(records), "a.json")
    found = listed(json.dumps(records), "a.json", skip_bad_rows=True).stations
    assert list(found.height_m.fillna(-1)) == [30, -1]
    with pytest.raises(InputError, match=r"not valid JSON.*line 2"):
        listed('[{"lat": 50,\n"lon": }]', "a.json")


def kml(path, *shapes):
    marks = "".join(f"<Placemark><name>P{n}</name>{x}</Placemark>" for n, x in enumerate(shapes, 1))
    path.write_text(f"<kml><Document>{marks}</Document></kml>")
    return path


RING = (
    "<coordinates>-100.1,39.9,0 -99.9,39.9,0 -99.9,40.1,0 -100.1,40.1,0 -100.1,39.9,0</coordinates>"
)


def test_a_closed_line_is_an_area(tmp_path):
    mast = "<Point><coordinates>-100,40,0</coordinates></Point>"
    with issued() as caught:
        area = read_area(kml(tmp_path / "a.kml", mast, f"<LineString>{RING}</LineString>"))
    assert has(caught, "closed-line-as-area")
    assert list(area["Name"]) == ["P2"]
    assert area.geometry[0].equals(shapely.box(-100.1, 39.9, -99.9, 40.1))


@pytest.mark.parametrize(
    ("line", "area"),
    [
        ("MULTILINESTRING ((0 0, 2 0, 2 2), (0 0, 0 2, 2 2))", 4),
        ("LINESTRING (0 0, 2 2, 2 0, 0 2, 0 0)", 2),
        ("MULTILINESTRING ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 1))", 16),
    ],
)
def test_strokes_bow_ties_and_nested_contours_lose_no_area(line, area):
    with issued() as caught:
        found = read_area(gpd.GeoDataFrame(geometry=[shapely.from_wkt(line)], crs=4326))
    assert has(caught, "closed-line-as-area")
    assert found.geometry[0].area == pytest.approx(area)


def test_an_open_line_is_no_area():
    line = shapely.LineString([(0, 0), (2, 0), (2, 2), (0, 2)])
    with pytest.raises(InputError, match="ends where it starts"):
        read_area(gpd.GeoDataFrame(geometry=[line], crs=4326))


def test_a_point_among_areas_names_its_remedy(tmp_path):
    polygon = (
        f"<Polygon><outerBoundaryIs><LinearRing>{RING}</LinearRing></outerBoundaryIs></Polygon>"
    )
    path = kml(
        tmp_path / "a.kml", polygon, polygon, "<Point><coordinates>-90,35</coordinates></Point>"
    )
    with pytest.raises(InputError, match=r"row 3 \(P3\) is a Point.*skip_bad_rows"):
        read_area(path)
    with issued() as caught:
        assert len(read_area(path, skip_bad_rows=True)) == 2
    assert has(caught, "bad-rows-skipped")
