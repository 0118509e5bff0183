"""Choosing a list's rows with `where`."""

import pytest
from click.testing import CliRunner

from geokit import InputError
from geokit.cli.stations import stations
from geokit.geo import make_stations
from geokit.inputs import inspect_stations
from tests.notices import codes

LIST = "Name,State,Class,Lat,Lon\nA,CA,1,34,-118\nB,wa,2,48,-120\nC,GU,1,lost,144\nD,WA,1,47,-121\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    return tmp_path / "list.csv"


def test_any_value_of_every_header_and_no_fault_of_other_rows(path):
    listed = inspect_stations(path, where={"state": ["CA", "WA"]})
    assert list(listed.stations["name"]) == ["A", "B", "D"]
    assert codes(listed.assumptions) == ["rows-selected"]
    assert 'list.csv: 3 of 4 rows, where "State" is CA or WA' in listed.assumptions[0]
    both = inspect_stations(path, where={"State": "WA", "Class": 1})
    assert list(both.stations.geometry.y) == [47]


def test_a_layer_keeps_its_shapes_and_types():
    frame = make_stations(latitude=[1, 2, 3], longitude=0, zone=[7.0, 8.0, 7.0])
    chosen = inspect_stations(frame, where={"zone": 7}).stations
    assert (list(chosen.geometry.y), list(chosen["zone"])) == ([1, 3], [7, 7])


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"State": ["CA", "WAA"]}, 'no row has "WAA" under "State"'),
        ({"Stat": "CA"}, 'Did you mean "State"'),
        ({"State": "CA", "Class": 2}, "has no row where"),
        ({"State": []}, "must be a value"),
        ({"State": "GU"}, r'row 4 \(C\) has "lost"'),
    ],
)
def test_mistakes_are_named(path, where, message):
    with pytest.raises(InputError, match=message):
        inspect_stations(path, where=where)


def test_the_command_gathers_values(path):
    settings = ["--set", "where.State=CA", "--set", "where.State=WA"]
    assert "3 stations read." in CliRunner().invoke(stations, [str(path), *settings]).output
