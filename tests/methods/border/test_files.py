"""The workbooks, the map's legend and the report, and a written result that is opened again."""

import os

import docx
import openpyxl
import pytest

import geokit
from geokit.examples import find_example
from geokit.export.drawing import Drawing
from tests.methods.border.studies import countries, in_free_space, stations
from tests.methods.coordination.lists import FREE_SPACE

FORMATS = "csv,geojson,xlsx"
LISTED = """Name;Latitude;Longitude;Height (m);Frequency (MHz);EIRP (dBW);Licence;verdict;Note
=1+1;50,05;14,45;10;800;36,5;007;new;@SUM(A1)
Weak;50,05;14,45;10;800;0;008;old;
Middle;50,05;14,45;10;800;30;009;old;#N/A
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "list.csv").write_text(LISTED, "utf-8")
    awkward = countries().assign(name=["Home", "../East: A", "east/a"])
    return in_free_space(str(tmp_path / "list.csv"), countries=awkward)


def rows_of(path):
    header, *rows = openpyxl.load_workbook(path)["Rows"].iter_rows()
    return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]


def test_each_neighbour_gets_its_own_stations_with_their_cells(study, tmp_path):
    geokit.write(geokit.run(study), tmp_path / "out", formats=FORMATS)
    east = rows_of(tmp_path / "out" / "coordinate_East_A.xlsx")
    west = rows_of(tmp_path / "out" / "coordinate_east_a_2.xlsx")
    assert [row["transmitter"].value for row in east] == ["=1+1", "Middle"]
    assert [row["transmitter"].value for row in west] == ["=1+1"]
    assert {cell.data_type for row in east for cell in row.values()} == {"s", "n"}
    first = {name: cell.value for name, cell in east[0].items()}
    own = {"Licence": "007", "EIRP (dBW)": 36.5, "verdict": "new", "Note": "@SUM(A1)"}
    assert {name: first[name] for name in own} == own
    assert first["trigger_dbuv_per_m"] == 80
    assert first["distance_km"] == pytest.approx(10, abs=0.02)
    assert west[0]["bearing_deg"].value == pytest.approx(270, abs=2)


def test_a_later_run_removes_the_workbooks_and_the_two_compare(study, tmp_path):
    first, folder = geokit.run(study), tmp_path / "out"
    assert list(first.tables["transmitters"]["verdict_original"]) == ["new", "old", "old"]
    geokit.write(first, folder, formats=FORMATS)
    stored = geokit.read_result(folder)
    assert stored.workbooks == first.workbooks
    assert stored.tables["to_coordinate"].equals(first.tables["to_coordinate"])

    (folder / "mine.xlsx").write_text("mine")
    second = geokit.run(study, overrides={"trigger.0.field_dbuv_per_m": 100})
    assert not geokit.write(second, folder, formats=FORMATS).stale_files
    assert [path.name for path in folder.glob("*.xlsx")] == ["mine.xlsx"]
    changes = geokit.compare(stored, geokit.read_result(folder)).results["stations"]
    assert (changes["now_passing"], changes["now_failing"]) == (2, 0)


def test_a_workbook_that_was_edited_stays(study, tmp_path):
    folder = tmp_path / "out"
    geokit.write(geokit.run(study), folder, formats=FORMATS)
    edited = next(folder.glob("*.xlsx"))
    os.utime(edited, (edited.stat().st_mtime + 60,) * 2)
    second = geokit.run(study, overrides={"trigger.0.field_dbuv_per_m": 100})
    assert geokit.write(second, folder, formats=FORMATS).stale_files == [edited]


def legend(result):
    return {each.label: each.failing for each in Drawing(result).symbols["transmitters"].classes}


def test_no_legend_says_that_a_station_fails_at_a_border():
    listed = stations(2, eirp_dbw=[30, 0])
    expected = {"Transmitters: coordination required": True, "Transmitters: not required": False}
    assert legend(geokit.run(in_free_space(listed))) == expected
    keys = {
        "transmitters": listed,
        "grid": {"radius_km": 25, "cell_m": 5000},
        "threshold": {"field_dbuv_per_m": 80, "height_m": 10},
        "borders": {"countries": countries(), "home": "Home"},
    }
    result = geokit.run(FREE_SPACE | keys)
    assert legend(result) == expected
    assert list(result.tables["transmitters"]["verdict"]) == ["fails", "passes"]


def test_the_example_ends_in_a_report_and_repeats(tmp_path):
    result = geokit.run(find_example("border"))
    assert result.results["transmitters_not_assessed"] == 0
    peak, path = result.tables["peaks"].iloc[0], next(iter(result.paths.values()))
    assert path.budget["field_dbuv_per_m"] == pytest.approx(peak["field_dbuv_per_m"], abs=0.02)
    geokit.write(result, tmp_path, formats=FORMATS)
    assert geokit.run(tmp_path / "summary.json").answer == result.answer
    report = geokit.write_report(geokit.read_result(tmp_path), tmp_path / "report.docx")
    headings = [{cell.text for cell in each.rows[0].cells} for each in docx.Document(report).tables]
    remedies = {"Verdict", "Countries", "Required power reduction (dB)", "Further downtilt (°)"}
    assert any(remedies <= each for each in headings)
