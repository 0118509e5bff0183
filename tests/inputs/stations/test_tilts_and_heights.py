import numpy as np
import pytest

from geokit import InputError
from tests.notices import has


@pytest.fixture
def row(listed):
    def read(headers, cells, **settings):
        return listed(f"lat;lon;{headers}\n50.5;6.5;{cells}", **settings).stations.iloc[0]

    return read


@pytest.mark.parametrize(
    ("electrical", "mechanical"),
    [
        ("Electrical tilt", "Mechanical downtilt (deg)"),
        ("E-Tilt", "M-Tilt"),
        ("electrical_downtilt_deg", "downtilt_deg"),
        ("Elektrischer Tilt (°)", "Mechanische Absenkung"),
        ("Tilt électrique (°)", "Inclinaison mécanique"),
        ("Inclinación eléctrica", "Tilt mecánico"),
        ("电子下倾角", "机械下倾角(度)"),
        ("Tx elec. tilt", "Tx mech. tilt"),
    ],
)
def test_the_two_tilts_stay_apart(row, electrical, mechanical):
    both, alone = row(f"{electrical};{mechanical}", "6;2"), row(electrical, "6")
    assert (both.electrical_downtilt_deg, both.elevation_deg) == (6, -2)
    assert (alone.electrical_downtilt_deg, np.isnan(alone.elevation_deg)) == (6, True)


@pytest.mark.parametrize(
    ("headers", "cells", "settings"),
    [
        ("Total tilt;Electrical tilt", "8;6", {}),
        ("总下倾角;机械下倾角", "8;2", {}),
        ("Total tilt", "8", {"defaults": {"electrical_downtilt_deg": 6}}),
        ("Downtilt;Electrical tilt", "8;6", {"columns": {"total_downtilt": "Downtilt"}}),
        ("Downtilt;Electrical tilt", "2;6", {}),
        (
            "M-tilt;E-tilt",
            "-2;-6",
            {"columns": {"elevation": "M-tilt", "electrical_uptilt": "E-tilt"}},
        ),
    ],
)
def test_no_tilt_counts_twice(row, headers, cells, settings):
    found = row(headers, cells, **settings)
    assert (found.electrical_downtilt_deg, found.elevation_deg) == (6, -2)


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("Downtilt;Electrical tilt", "8;6", r"columns\.total_downtilt"),
        ("Electrical tilt", "-6", r"columns\.electrical_uptilt"),
        ("Electrical tilt", "80", "not from -60 to 60"),
    ],
)
def test_a_doubtful_tilt_stops_the_reading(row, headers, cells, message):
    with pytest.raises(InputError, match=message):
        row(headers, cells)


def test_an_electrical_tilt_may_be_named_as_mechanical_or_left_unread(listed):
    text = "lat,lon,electrical_downtilt_deg\n50.5,6.5,6"
    found = listed(text, columns={"downtilt": "electrical_downtilt_deg"})
    assert found.stations.elevation_deg[0] == -6
    assert has(found.warnings, "tilt-read-as-mechanical")
    assert "electrical_downtilt_deg" not in found.stations
    unread = listed(text, columns={"electrical_downtilt": ""})
    assert "electrical_downtilt_deg" not in unread.stations


@pytest.mark.parametrize(
    ("headers", "cells", "columns"),
    [
        ("Antenna height AMSL (m)", "230", {}),
        ("Antennenhöhe über NN (m)", "230", {}),
        ("天线海拔高度(米)", "230", {}),
        ("Altura de antena (msnm)", "230", {"antenna_altitude_m": "Altura de antena (msnm)"}),
        ("Height (m);Height ref", "230;AMSL", {}),
        ("Mast (m);Mast datum", "230;MSL", {"height": "Mast (m)"}),
        ("Height ASL (m)", "230", {"height": "Height ASL (m)"}),
    ],
)
def test_a_height_above_sea_level_is_never_one_above_the_ground(row, headers, cells, columns):
    found = row(headers, cells, columns=columns)
    assert (found.antenna_altitude_m, np.isnan(found.height_m)) == (230, True)
    assert row(f"{headers};altitude_m", f"{cells};200", columns=columns).height_m == 30


def test_a_height_above_the_ground_comes_first(row):
    assert row("Antenna height (m);Antenna altitude (m);altitude_m", "25;230;200").height_m == 25
