import csv
import re
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xlwt
from click.testing import CliRunner

import geokit
from geokit import InputError, examples
from geokit.cli import main
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import SiteSection
from geokit.config.validation import check_tables
from geokit.inputs import inspect_stations, read_area, read_stations
from geokit.inputs.files import limits
from geokit.inputs.files.text import read_text
from geokit.result.provenance import Provenance
from geokit.study import _read_toml
from tests.notices import issued, only

HEADERS = ["Name", "Lat", "Lon", "height_m", "freq_mhz", "eirp_w", "Code"]
ROWS = [
    ["Nançay", 47.375, 2.195, 30, 1.234, 100, "007"],
    ["B", -33.5, -70.25, 12.5, 900, 1000, "1E6"],
]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, saved_as="utf-8", **settings):
    Path("list.csv").write_bytes(text.encode(saved_as))
    return inspect_stations("list.csv", **settings)


def first(text, **settings):
    return read(text, **settings).stations.iloc[0]


def as_layer():
    table = pd.DataFrame(ROWS, columns=HEADERS)
    points = gpd.points_from_xy(table.pop("Lon"), table.pop("Lat"))
    return gpd.GeoDataFrame(table, geometry=points, crs=4326)


def save(suffix):
    path = Path(f"list.{suffix}")
    if suffix in ("xlsx", "ods"):
        with pd.ExcelWriter(path) as book:
            pd.DataFrame([["Read me"]]).to_excel(book, sheet_name="Notes")
            pd.DataFrame(ROWS, columns=HEADERS).to_excel(book, startrow=3, startcol=2, index=False)
    elif suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("List")
        for (row, column), value in np.ndenumerate(np.array([HEADERS, *ROWS], object)):
            sheet.write(row + 3, column + 2, value)
        book.save(str(path))
    elif suffix in ("zip", "kmz"):
        save("shp" if suffix == "zip" else "kml")
        parts = list(Path().glob("list.*"))
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"folder/{part}")
    else:
        layer = as_layer().to_crs(3857 if suffix in ("gpkg", "shp") else 4326)
        layer.to_file(path, driver="LIBKML" if suffix == "kml" else None)
    return path


@pytest.mark.parametrize(
    "suffix", ["xlsx", "xls", "ods", "geojson", "gpkg", "shp", "zip", "kml", "kmz", None]
)
def test_every_format_gives_the_same_stations(suffix):
    stations = read_stations(save(suffix) if suffix else as_layer())
    assert [*stations["name"], *stations["Code"]] == ["Nançay", "B", "007", "1E6"]
    found = [
        *stations.geometry.y,
        *stations.geometry.x,
        *stations.height_m,
        *stations.frequency_ghz,
        *stations.eirp_dbw,
    ]
    assert found == pytest.approx([47.375, -33.5, 2.195, -70.25, 30, 12.5, 0.001234, 0.9, 20, 30])
    pd.testing.assert_frame_equal(read_stations(stations), stations)


def test_any_table_survives_any_way_of_saving_it():
    random = np.random.default_rng(4)
    for _ in range(150):
        separator, mark = random.choice(list(",;\t|")), random.choice(list(".,"))
        values = random.uniform([-90, -180, 1], [90, 180, 600], (5, 3)).round(4)
        names = [f"Mât {''.join(random.choice(list('ab ,;|#°'), 6))}x" for _ in values]
        rows = [["NAME", "latitude", " Long. ", "Antenna height [m]"]]
        rows += [
            [name, *(f"{x:.4f}".replace(".", mark) for x in row)]
            for name, row in zip(names, values, strict=True)
        ]
        order, margin = random.permutation(4), [""] * random.integers(3)
        rows = [margin + [row[column] for column in order] for row in rows]
        rows.insert(random.integers(6), [])
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
        with Path("list.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(
                [["Register, 2024"], *rows, ["* See notes"]]
            )
        stations = inspect_stations("list.csv").stations
        assert list(stations["name"]) == names
        assert np.column_stack(
            [stations.geometry.y, stations.geometry.x, stations.height_m]
        ) == pytest.approx(values)


@pytest.mark.parametrize(
    ("headers", "encoding"),
    [
        ("站名;纬度;经度;高度（米）;频率(MHz);等效全向辐射功率(dBm)", "gb18030"),
        ("Nom;Latitude;Longitude;Hauteur d'antenne (m);Fréquence en MHz;p.i.r.e. (dBm)", "cp1252"),
        ("Standort;Breite;Länge;Antennenhöhe über Grund [m];Frequenz/MHz;EIRP in dBm", "cp1252"),
        ("Nombre;Latitud;Longitud;Altura (metros);Frecuencia (MHz);PIRE (dBm)", "utf-16"),
        ("name;lat;lon;height;frequency;eirp\n;deg;deg;m;MHz;dBm", "utf-8"),
    ],
)
def test_headers_in_five_languages(headers, encoding):
    row = first(f"{headers}\nA;50,5;6,25;30;225,648;60\n", saved_as=encoding)
    assert [
        row.geometry.y,
        row.geometry.x,
        row.height_m,
        row.frequency_ghz,
        row.eirp_dbw,
    ] == pytest.approx([50.5, 6.25, 30, 0.225648, 30])


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Lat D;Lat M;Lat S;N/S;Lon D;Lon M;Lon S;E/W\n52;39;28.72;N;1;42;57.79;E", {}),
        ("Lat;Lon\n523928.72N;0014257.79E", {}),
        ("Lat (DMS);Lon (DMS)\n523928.72;14257.79", {}),
        ("Breite;Länge\n52°39'28,72\"N;1°42'57,79\"O", {"letter_o": "east"}),
        ("Name;Coordinates\nA;001E4257.79 52N3928.72", {}),
        ("Name;Coordinates\nA;1.716053, 52.657978", {"axis_order": "longitude-latitude"}),
        ("WKT\nPOINT Z (1.716053 52.657978 0)", {}),
        ("Easting;Northing\n651409.903;313177.270", {"crs": 27700}),
        ('Name;WKT\nA;"SRID=27700;POINT(651409.903 313177.270)"', {}),
        ("Lat (OSGB36);Lon (OSGB36)\n52 39 27.2531;1 43 4.5177", {}),
        (
            "a;b;Datum\n1.716053;52.657978;01.02.2024",
            {"columns": {"latitude": "b", "longitude": "a"}},
        ),
    ],
)
def test_the_ordnance_surveys_worked_example_in_each_form(text, settings):
    point = first(text, **settings).geometry
    assert (point.y, point.x) == pytest.approx((52.657978, 1.716053), abs=5e-5)


@pytest.mark.parametrize(
    ("headers", "cells", "column", "value"),
    [
        ("ERP (kW)", "1", "eirp_dbw", 32.15),
        ("EIRP (mW)", "100", "eirp_dbw", -10),
        ("EIRP", "40 dBm", "eirp_dbw", 10),
        ("EIRP;EIRP unit", "10;kW", "eirp_dbw", 40),
        ("Tx power (W);Gain (dBd);Feeder loss (dB)", "10;10;3", "eirp_dbw", 19.15),
        ("Height (ft AGL)", "100", "height_m", 30.48),
        ("Frequency (kHz)", "156 800", "frequency_ghz", 0.1568),
        ("Frequency (MHz)", "1,234.5", "frequency_ghz", 1.2345),
        ("Emission", "16K0F3E", "bandwidth_mhz", 0.016),
        ("Downtilt", "4°", "elevation_deg", -4),
        ("Azimuth", "-90", "azimuth_deg", 270),
    ],
)
def test_units(headers, cells, column, value):
    assert first(f"lat;lon;{headers}\n50.5;6.5;{cells}")[column] == pytest.approx(value)


@pytest.mark.parametrize(
    ("header", "cell", "settings", "column", "value"),
    [
        ("Power (W)", "10", {"columns": {"erp": "Power (W)"}}, "eirp_dbw", 12.15),
        ("EIRP", "10", {"units": {"eirp": "dBm"}}, "eirp_dbw", -20),
        ("EIRP (MW)", "1", {"units": {"eirp": "MW"}}, "eirp_dbw", 60),
        ("EIRP (dBW)", "12,345", {"decimal_mark": ","}, "eirp_dbw", 12.345),
        ("Freq (MHz)", "1,234", {"decimal_mark": "."}, "frequency_ghz", 1.234),
        ("Freq (GHz)", "2.500,000", {"decimal_mark": "."}, "frequency_ghz", 2.5),
        ("Gain (dB)", "10", {"units": {"gain": "dBd"}}, "gain_dbi", 12.15),
        ("Elevation", "35", {"units": {"elevation": "deg"}}, "elevation_deg", 35),
    ],
)
def test_a_doubt_names_its_column_and_the_setting_that_decides_it(
    header, cell, settings, column, value
):
    text = f"lat;lon;{header}\n50.5;6.5;{cell}"
    with pytest.raises(InputError, match=f'"{re.escape(header)}".*set {next(iter(settings))}'):
        read(text)
    assert first(text, **settings)[column] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat;lon\n116.4;39.9\n121.5;31.2", 'look swapped.*columns.latitude to "lon"'),
        ("lat;lon\n2 18 W;53 14 N", "look swapped"),
        ("lat;lon\n48 N;2 O", '"lon".*letter_o'),
        ("name;position\nA;50.5, 6.5", '"position".*axis_order'),
        ("lat;lon;lat\n1;2;3", "columns.latitude"),
        ("lat;lon\n53 N;2 18 W\n54 N;2 40", "row 3.*no hemisphere"),
        ("lat;lon\n0;0", "missing"),
        ("lat;lon;datum\n39;116;GCJ-02", "no known datum"),
        ("lat;lon;freq_mhz\n50,5;6,5;1.234", "decimal_mark"),
        ("lat;lon;freq_mhz\n53,259;-2,518;3.650", "decimal_mark"),
        ("lat;lon;eirp_w\n50;6;0", "not above zero"),
        ('lat;lon;name\n1;2;"A\n3;4;B\n5;6;C', "quote opened in row 2"),
    ],
)
def test_what_cannot_be_trusted(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_bad_rows_are_listed_together_and_dropped_only_on_request():
    text = (
        "Title\nname,lat,lon,height_m\nA,1,2,3\nB,,2,3\n\nC,1,2,high\nD,1,2,3,4\nE,1,2,-5\nF,1,2,\n"
    )
    with pytest.raises(InputError, match=r"4 of 6 rows.*row 4.*row 6.*row 7.*row 8.*skip_bad_rows"):
        read(text)
    listed = read(text, skip_bad_rows=True, defaults={"height_m": 10})
    assert (list(listed.stations["name"]), list(listed.stations.height_m)) == (["A", "F"], [3, 10])
    with issued() as caught:
        read_stations("list.csv", skip_bad_rows=True)
    assert "4 of 6" in only(caught, "bad-rows-skipped")


def test_a_join_pairs_rows_by_key_and_reports_the_rest():
    Path("more.csv").write_text("key,freq_ghz\nb,3\na,1\na,2\nz,9\n")
    settings = {"join": "more.csv", "join_on": ["id", "key"]}
    listed = read("id,lat,lon\na,1,2\nb,3,4\n", **settings)
    assert list(zip(listed.stations.geometry.y, listed.stations.frequency_ghz, strict=True)) == [
        (1, 1),
        (1, 2),
        (3, 3),
    ]
    assert "row 5" in only(listed.warnings, "join-rows-unmatched")
    with pytest.raises(InputError, match='row 3 has the key "c"'):
        read("id,lat,lon\na,1,2\nc,3,4\n", **settings)
    with pytest.raises(InputError, match="cannot be paired"):
        read("id,lat,lon\na,1,2\na,3,4\n", **settings)


def test_a_pattern_by_bearing_must_say_what_it_holds_and_where_it_starts():
    headers = ",".join(f"az{bearing}" for bearing in range(0, 360, 45))
    text = f"lat,lon,azimuth,{headers}\n1,2,90,1,0.1{',0.5' * 6}"
    with pytest.raises(InputError, match=r"units\.pattern"):
        read(text)
    with pytest.raises(InputError, match="set bearings"):
        read(text, units={"pattern": "field"})
    for bearings, azimuth_deg in (("north", 0), ("antenna", 90)):
        row = first(text, units={"pattern": "field"}, bearings=bearings)
        assert (row.pattern.gain_dbi(45), row.azimuth_deg) == pytest.approx((-20, azimuth_deg))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва Останкино", "cp1251"), ("МОСКВА", "cp1251"),
     ("서울 남산", "euc-kr"), ("東京タワー", "shift_jis"),
     ("とうきょう", "euc-jp"), ("臺北陽明山", "big5"), ("Αθήνα", "cp1253")],
)  # fmt: skip
def test_another_code_page_is_asked_for_and_not_garbled(name, encoding):
    text = f"name,lat,lon\n{name},1,2\n"
    with pytest.raises(InputError, match="set encoding"):
        read(text, encoding)
    assert first(text, saved_as=encoding, encoding=encoding)["name"] == name


@pytest.mark.parametrize("text", ["乌鲁木齐南山", "贵州平塘 25°39′", "北京", "25°39′"])
def test_gb_18030(text):
    Path("a.txt").write_bytes(text.encode("gb18030"))
    assert read_text(Path("a.txt")) == text


def test_a_chinese_shapefile_with_no_code_page():
    as_layer().assign(Name=["乌鲁木齐南山", "B"]).to_file("list.shp", encoding="gbk")
    Path("list.cpg").unlink()
    assert inspect_stations("list.shp").stations["name"][0] == "乌鲁木齐南山"


def test_limits(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "lat", "stray"
    book.save("far.xlsx")
    with pytest.raises(InputError, match=r"16,384 columns.*3,051 rows would fit"):
        read_stations("far.xlsx")
    with pytest.raises(InputError, match="2,000,000 rows would fit"):
        read("lat,lon\n" + "1,2\n" * 2_000_001)
    with zipfile.ZipFile("far.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="1000" office:value-type="float"/></table:table-row>',
        )
    with pytest.raises(InputError, match="50,000 rows would fit"):
        read_stations("far.ods")
    monkeypatch.setattr(limits, "MOST_BYTES", 1_000_000)
    for name in ("a.zip", "a.kmz", "a.xlsx", "a.ods"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", " " * 2_000_000)
        with pytest.raises(InputError, match="2 MB unpacked, and the limit is 1 MB"):
            read_stations(name)


def test_the_study_table_takes_a_path_a_frame_or_settings():
    path = save("gpkg").resolve()
    for given in ("list.gpkg", as_layer(), {"source": "list.gpkg", "defaults": {"gain_dbi": 3}}):
        table = check_tables(StationSection, given, Path())
        again = check_tables(StationSection, table.model_dump(mode="json"), Path())
        assert list(again.read(Provenance(), required=["eirp_dbw"]).stations.eirp_dbw) == [20, 30]
    assert table.read(Provenance()).files == [path]
    with pytest.raises(InputError, match=r"set columns\.azimuth, or else defaults\.azimuth_deg"):
        table.read(Provenance(), required=["azimuth_deg"])
    with pytest.raises(InputError, match=r'units.hieght is not known. Did you mean "height"'):
        check_tables(StationSection, {"source": "list.gpkg", "units": {"hieght": "m"}}, Path())


def test_a_study_chooses_a_layer():
    for name, west in (("near", 9), ("far", 20)):
        area = gpd.GeoDataFrame(geometry=[shapely.box(west, 39.3, west + 0.4, 39.7)], crs=4326)
        area.to_file("areas.gpkg", layer=name)
    assert read_area("areas.gpkg", layer="far").total_bounds[0] == 20

    def check(**layer):
        area = {"source": str(Path("areas.gpkg").resolve()), **layer}
        return geokit.check(examples.find_example("F.1766"), overrides={"network.area": area})

    assert check(layer="near").study["network"][0]["area"]["layer"] == "near"
    with pytest.raises(InputError, match="has nothing within"):
        check(layer="far")
    with pytest.raises(InputError, match=r"several layers \(near, far\)"):
        check()


def test_a_site_in_degrees_minutes_and_seconds():
    site = {"latitude": "53°14'15\"N", "longitude": "2 18 27 W", "height_m": 1}
    table = check_tables(SiteSection, site, Path())
    assert (table.latitude, table.longitude) == pytest.approx((53.2375, -2.3075))
    with pytest.raises(InputError, match=r"latitude is .* has the letter W"):
        check_tables(SiteSection, site | {"latitude": "2 18 27 W"}, Path())


@pytest.mark.parametrize(
    "path",
    [r"data\terrain\new.tif", r"C:\Users\x", "C:\\maps\\", r"\\server\share\a.csv", r"data\tiles"],
)
def test_windows_paths_in_double_quotes(path):
    Path("data/tiles").mkdir(parents=True)
    Path("s.toml").write_text(
        f'a = ["{path}", "b\\\\c.tif"] # it\'s\ntitle = "One\\ntwo \\"\\u00e9\\""\n'
    )
    assert _read_toml(Path("s.toml")) == {"a": [path, r"b\c.tif"], "title": 'One\ntwo "é"'}


def test_the_command_never_writes_over_its_input():
    before = save("geojson").read_bytes()
    outcome = CliRunner().invoke(main, ["stations", "list.geojson", "--out", "list.geojson"])
    assert (outcome.exit_code, Path("list.geojson").read_bytes()) == (2, before)


def test_shapes_that_would_crash_geos_in_a_projection():
    with pytest.raises(InputError, match=r"row 2.*row 3"):
        read(
            "wkt\nPOINT(nan 1)\nLINESTRING(0 0,1e300 1)\nPOINT(1 2)".replace("\n", ";\n"), crs=27700
        )
    with pytest.raises(InputError, match=r"row 2.*nowhere on the Earth"):
        read("x;y\n1e308;1e308\n1;2", crs=27700)


def test_a_misspelt_geojson_feature_is_not_lost():
    path = save("geojson")
    path.write_bytes(path.read_bytes().replace(b'"Feature"', b'"feature"', 1))
    with pytest.raises(InputError, match="lists 2 features, but only 1"):
        read_stations(path)


def test_a_row_of_units_and_a_name_like_a_comment():
    row = first("name,lat,lon,height_m\n-,-,-,m\n#1 mast,53 30 N,2 30 W,30")
    assert (row["name"], row.geometry.x, row.height_m) == ("#1 mast", -2.5, 30)


def test_a_damaged_prj():
    path = save("shp")
    Path("list.prj").write_bytes(
        Path("list.prj").read_bytes().replace(b"Mercator", b"M\xe9rcator", 1)
    )
    with pytest.raises(InputError, match="CRS that cannot be read"):
        read_stations(path)


def test_a_merged_header_is_joined_to_its_parts():
    header, row = "name,Latitude,,,Longitude,,\n", "A,50,30,0,8,15,0\n"
    place = first(header + ",deg,min,sec,deg,min,sec\n" + row).geometry
    assert (place.y, place.x) == (50.5, 8.25)
    with pytest.raises(InputError, match="whole numbers, and the next column has no header"):
        read(header + row)


def test_words_above_the_header_are_not_passed_over_in_silence():
    [warning] = read(",,Ground,Antenna\nlat,lon,height_m,gain_dbi\n50,8,300,10\n").warnings
    assert "row 1 " in only([warning], "title-row-skipped")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Białystok", "1250"), ("Łódź", "1250"), ("Nowy Sącz", "1250"), ("£5 m³/h ¿Qué?", "1252")],
)
def test_central_european_letters_are_told_from_western_signs(name, encoding):
    listed = read(f"name,lat,lon\n{name},50,8\n", f"cp{encoding}")
    assert listed.stations.name[0] == name
    assert f"Windows-{encoding}" in only(listed.warnings, "file-encoding")
