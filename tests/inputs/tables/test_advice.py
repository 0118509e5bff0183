"""Following a message's advice gives the right value."""

import pytest
from click.testing import CliRunner

from geokit import InputError
from geokit.cli import main
from geokit.inputs.stations.station_list import read_list
from geokit.inputs.tables.layout import Layout
from tests.notices import find, has


def test_a_bare_elevation_is_offered_as_the_ground_first(listed):
    text = "ID,LATITUDE,LONGITUDE,NAME,ELEVATION\n1,-35.1,149.1,North mast,28\n2,-35.2,149.2,Depot,"
    with pytest.raises(InputError, match=r"ground.*columns\.altitude_m.*Only if.*units\.elevation"):
        listed(text)
    found = listed(text, columns={"altitude_m": "ELEVATION"}).stations
    assert (found.altitude_m[0], found.elevation_deg.count()) == (28, 0)


def test_a_transmitters_power_is_led_to_its_gain(listed):
    text = (
        "Estacao,Latitude,Longitude,GanhoAntena,PotenciaTransmissorWatts\n"
        "1,-10.1,-50.1,15,40\n2,-10.2,-50.2,38,1\n3,-10.3,-50.3,8,10"
    )
    power, gain = find(listed(text).warnings, "column-unread")
    assert "columns.transmitter_power" in power.remedy
    assert "GanhoAntena" in gain.remedy
    columns = {"transmitter_power": "PotenciaTransmissorWatts"}
    with pytest.raises(InputError, match=r'"GanhoAntena".*columns\.gain') as error:
        listed(text, columns=columns)
    assert "defaults" not in str(error.value)
    columns["gain"] = "GanhoAntena"
    with pytest.raises(InputError, match=r"units\.gain"):
        listed(text, columns=columns)
    found = listed(text, columns=columns, units={"gain": "dBi"}).stations
    assert list(found.eirp_dbw) == pytest.approx([31.02, 38, 18], abs=0.005)


@pytest.mark.parametrize(
    ("header", "wrong"),
    [
        ("Site Height", "columns.height"),
        ("Effective height", "columns.height"),
        ("Height AMSL", "columns.height"),
        ("Höhe ü. NN", "columns.height"),
        ("EIRP density (dBW/4kHz)", "columns.eirp"),
        ("Dir Max ERP", "columns.erp"),
        ("Azimuth beamwidth", "columns.azimuth"),
        ("Magnetic azimuth", "columns.azimuth"),
        ("Frequency offset", "columns.frequency"),
        ("LNA gain", "columns.gain"),
        ("Max. electrical tilt", "columns.downtilt"),
        ("Sector total tilt", "columns.downtilt"),
    ],
)
def test_a_column_is_not_offered_as_what_it_is_not(listed, header, wrong):
    warnings = listed(f"lat,lon,{header}\n50.5,6.5,20").warnings
    hints = find(warnings, "column-unread") + find(warnings, "tilt-unread")
    assert not any(wrong in hint.remedy for hint in hints)


def test_a_density_is_not_given_a_unit_of_power(listed):
    with pytest.raises(InputError, match="is a density") as error:
        listed("lat,lon,EIRP (dBW/MHz)\n50.5,6.5,20", columns={"eirp": "EIRP (dBW/MHz)"})
    assert "units." not in str(error.value)


def test_a_missing_column_is_not_asked_for_in_our_unit(listed, tmp_path):
    text = "lat,lon,Carrier freq (MHz)\n50.5,6.5,900"
    found = listed(text, columns={"frequency": "Carrier freq (MHz)"})
    assert found.stations.frequency_ghz[0] == 0.9
    with pytest.raises(InputError, match=r'"Carrier freq \(MHz\)".*columns\.frequency ') as error:
        read_list(tmp_path / "list.csv", Layout(), required=["frequency_ghz"])
    assert "columns.frequency_ghz" not in str(error.value)


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"defaults": {"frequency_mhz": 900}}, "must be in GHz: convert"),
        ({"defaults": {"height_ft": 90}}, "must be in m: convert"),
        ({"defaults": {"gain_dbd": 9}}, "must be in dBi: convert"),
        ({"defaults": {"erp_dbw": 9}}, "plus 2.15"),
        ({"defaults": {"downtilt_deg": 6}}, "negative for a mechanical downtilt"),
        ({"columns": {"electrical_tilt": "lat"}}, "electrical_downtilt"),
        ({"columns": {"power": "lat"}}, "Choose eirp, erp or"),
        ({"columns": {"diameter_ft": "lat"}}, "must be in m: convert"),
    ],
)
def test_the_nearest_key_comes_with_its_conversion(listed, settings, advice):
    with pytest.raises(InputError, match=advice):
        listed("lat,lon\n50.5,6.5", **settings)


def test_packing_one_angle_does_not_leave_the_other_in_degrees(listed):
    text = "lat,lon\n512840,130"
    with pytest.raises(InputError, match=r"if it is in metres.*units\.latitude"):
        listed(text)
    with pytest.raises(InputError, match=r"set units\.longitude"):
        listed(text, units={"latitude": "ddmmss"})
    found = listed(text, units={"latitude": "ddmmss", "longitude": "ddmmss"})
    assert found.stations.geometry.x[0] == pytest.approx(0.025)


def test_the_receiving_end_is_read_whole(listed):
    text = "lat,lon,Tx freq (GHz),Rx freq (GHz),Tx height (m),Rx height (m)\n50.5,6.5,18,19,30,12"
    assert has(listed(text).warnings, "receiver-columns-unread")
    found = listed(text, role="receiver").stations
    assert (found.frequency_ghz[0], found.height_m[0]) == (19, 12)


def test_the_command_can_leave_columns_unread(tmp_path):
    (path := tmp_path / "list.csv").write_text("lat,lon,Power,Gain\n50.5,6.5,1,2")
    arguments = ["stations", str(path), "--set", "unread=Power", "--set", "unread=Gain"]
    assert "1 station read" in CliRunner().invoke(main, arguments).stdout
