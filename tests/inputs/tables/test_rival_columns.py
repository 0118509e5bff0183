"""A column that may belong to another quantity never changes a value without a word."""

import json

import pytest

from geokit import InputError
from geokit.inputs import read_area
from tests.notices import codes, issued

GROUND = {"altitude_m": "Ground (m)"}


@pytest.fixture
def read(listed):
    def stations(headers, *rows, **columns):
        lines = [f"lat,lon,{headers}", *(f"33.9,18.4,{row}" for row in rows)]
        return listed("\n".join(lines), columns=columns).stations

    return stations


@pytest.mark.parametrize("header", ["ERP/EIRP", "Limit basis"])
def test_the_kind_of_a_licensed_power_does_not_take_the_gain_off(read, header):
    table = f"Tx power (W),Gain (dBi),Licensed power (dBW),{header}", "10,20,30,EIRP"
    with pytest.raises(InputError, match=r"columns\.transmitter_power_type"):
        read(*table)
    assert read(*table, transmitter_power_type="").eirp_dbw[0] == pytest.approx(30)


@pytest.mark.parametrize(
    ("part", "cell", "key"),
    [("Electrical tilt", -6, "electrical_uptilt"), ("Mechanical tilt", -2, "elevation")],
)
def test_a_total_tilt_that_is_negative_downwards(read, part, cell, key):
    headers = f"Total tilt,{part}"
    for total in (-8, 1):
        with pytest.raises(InputError, match=r"columns\.total_uptilt"):
            read(headers, f"{total},{cell}", **{key: part})
    found = read(headers, f"-8,{cell}", total_uptilt="Total tilt", **{key: part}).iloc[0]
    assert (found.elevation_deg, found.electrical_downtilt_deg) == (-2, 6)


def test_one_row_does_not_show_that_a_bare_downtilt_is_mechanical(read):
    with pytest.raises(InputError, match="may include the electrical tilt"):
        read("Downtilt,Electrical tilt", "8,6", "4,6")


def test_the_datum_of_the_ground_does_not_lower_an_antenna(read):
    found = read("Ground (m),Antenna height AGL (m),Vertical datum", "25,40,MSL", **GROUND)
    assert found.height_m[0] == 40
    for height in ("Antenna height AGL (m)", "Antenna height (m)"):
        table = f"{height},Ground (m),Height datum", "40,25,AMSL"
        with pytest.raises(InputError, match=r"columns\.height_reference"):
            read(*table, **GROUND)
        assert read(*table, height_reference="", **GROUND).height_m[0] == 40
        assert read(*table, height_reference="Height datum", **GROUND).height_m[0] == 15


def test_a_height_reference_may_follow_the_unit(read):
    rows = "30,m,AGL,5", "300,m,AMSL,280"
    found = read("Antenna height,Unit,AGL/AMSL,Ground (m)", *rows, **GROUND)
    assert list(found.height_m) == [30, 20]
    with pytest.raises(InputError, match=r"columns\.height_reference"):
        read("Antenna height (m),Owner,Measured from", "30,A,AGL", "300,B,AMSL")


@pytest.mark.parametrize(
    ("header", "height_m"),
    [
        ("Tower height including foundation (m)", 40),
        ("Mounting from ground (m)", 40),
        ("Height in tunnel (m)", 40),
        ("Antenna height ASL (metres)", 15),
        ("Antenna ASL height (m)", 15),
        ("Height a.s.l. [m]", 15),
        ("HEIGHT_AOD (m)", 15),
        ("HeightAMSL (m)", 15),
        ("Höhe ü. M. (m)", 15),
        ("Höhe ü. NN (m)", 15),
        ("Cote NGF (m)", 15),
    ],
)
def test_only_a_whole_word_says_sea_level(read, header, height_m):
    assert read(f"{header},Ground (m)", "40,25", height=header, **GROUND).height_m[0] == height_m


@pytest.mark.parametrize(("header", "cell"), [("Hemisphere", "S"), ("North/South", "South")])
def test_a_lone_hemisphere_is_not_ignored(read, header, cell):
    with pytest.raises(InputError, match=r"columns\.latitude_hemisphere"):
        read(f"Owner,{header}", f"A,{cell}")
    assert read(f"Owner,{header}", f"A,{cell}", latitude_hemisphere=header).geometry.y[0] == -33.9


def test_a_named_header_keeps_its_hemisphere(listed):
    columns = {"latitude": "Mast north-south (S)", "longitude": "Mast east-west (W)"}
    found = listed(",".join(columns.values()) + "\n33.4,70.6", columns=columns).stations
    assert (found.geometry.y[0], found.geometry.x[0]) == (-33.4, -70.6)


def test_a_sector_is_no_hemisphere(read):
    assert list(read("Sector", "N", "S").geometry.y) == [33.9, 33.9]


def test_a_density_in_a_column_of_units_is_refused(listed):
    for units in ({}, {"eirp": "dBW"}):
        with pytest.raises(InputError, match="row 2"):
            listed("lat,lon,EIRP,Unit\n50,6,-14,dBW/4kHz", units=units)


def test_units_that_contradict_the_header_may_be_another_column_s(read):
    table = "Frequency (MHz),Spacing,Frequency unit", "3600,25,kHz"
    with pytest.raises(InputError, match=r"columns\.frequency_unit"):
        read(*table)
    assert read(*table, frequency_unit="").frequency_ghz[0] == 3.6


def test_a_closed_line_the_long_way_round_gives_the_warning_of_a_polygon(tmp_path):
    ring = [[179, -17], [-179, -17], [-179, -16], [179, -16], [179, -17]]
    (path := tmp_path / "line.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": ring})
    )
    with issued() as caught:
        read_area(path)
    assert codes(caught) == ["closed-line-as-area", "edge-over-180-degrees"]


def test_a_header_that_names_both_datums_needs_a_reference(read):
    header = "Height AGL/AMSL (m)"
    with pytest.raises(InputError, match=r"columns\.height_reference"):
        read(f"{header},Ground (m)", "30,5", height=header, **GROUND)
    found = read(f"{header},Ref,Ground (m)", "30,AGL,5", "300,AMSL,280", height=header, **GROUND)
    assert list(found.height_m) == [30, 20]


def test_a_datum_or_a_kind_may_have_an_aside(read):
    rows = "30,Above Ground Level (AGL),5", "130,Above Mean Sea Level (AMSL),110"
    assert list(read("Height (m),Reference,Ground (m)", *rows, **GROUND).height_m) == [30, 20]
    rows = "10,conducted,15", "10,e.r.p. (dipole),15"
    found = read("Power (dBW),Type,Gain (dBi)", *rows, eirp="Power (dBW)")
    assert list(found.eirp_dbw) == pytest.approx([25, 12.15])


def test_hemispheres_in_words_or_in_one_column(listed, read):
    columns = {"latitude": "LAT_SUR", "longitude": "LONG_OESTE"}
    for row in ("33.9,58.4", "-33.9,-58.4"):
        found = listed(f"LAT_SUR,LONG_OESTE\n{row}", columns=columns).stations
        assert (found.geometry.y[0], found.geometry.x[0]) == (-33.9, -58.4)
    with pytest.raises(InputError, match="both hemispheres"):
        read("Lat/Long hemisphere", "S/W")
