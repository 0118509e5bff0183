"""Regulators' own files."""

import json

import numpy as np
import pyproj
import pytest
from click.testing import CliRunner

from geokit import InputError
from geokit.cli import main
from geokit.inputs import inspect_stations, read_area
from tests.notices import has, issued, only

GEOD = pyproj.Geod(ellps="WGS84")
ANTENNAS, PARAMETERS = (
    f"stations/ofcom_Tx{part}DAB_jodrell110km.csv" for part in ("Antenna", "Params")
)


def apart_m(these, those):
    return GEOD.inv(these.geometry.x, these.geometry.y, those.geometry.x, those.geometry.y)[2]


def test_the_fccs_earth_stations_have_a_datum_in_each_row(reference):
    path = reference / "stations/fcc_3650_3700_GrandfatheredFSS.csv"
    listed = inspect_stations(path)
    stations = listed.stations
    assert (len(stations), stations["name"][0], (stations.geometry.x > 0).sum()) == (
        86,
        "E000326",
        2,
    )
    first = stations.geometry[0]
    assert (first.y, first.x) == pytest.approx((34.239083, -118.569861), abs=2e-5)
    moved_m = apart_m(stations, inspect_stations(path, columns={"datum": ""}).stations)
    old = stations["NAD*"] == "27"
    # NAD27 is 80 to 100 m from WGS 84 on the west coast.
    assert moved_m[old & stations["State"].isin(["CA", "WA"])] == pytest.approx(90, abs=15)
    assert moved_m[~old].max() < 3
    assert has(listed.warnings, "default-datum")
    assert "NAD27" in only(listed.warnings, "datum-shift-unknown")


def test_the_fccs_split_angles_and_band_edges(reference):
    path = reference / "stations/fcc_CBRS_3550_3700_GrandfatheredFSS.csv"
    with pytest.raises(InputError, match=r'"Lower Frequency" has no unit: set units\.frequency'):
        inspect_stations(path)
    stations = inspect_stations(path, units={"frequency": "MHz"}).stations
    assert (len(stations), stations["Callsign"].nunique(), (stations.geometry.x > 0).sum()) == (
        108,
        93,
        2,
    )
    first = stations.iloc[0]
    found = first.geometry.y, first.geometry.x, first.frequency_ghz, first.bandwidth_mhz
    assert found == pytest.approx((39.568611, -79.579167, 3.9125, 575))


def test_ofcoms_two_tables(reference):
    settings = {"join": reference / PARAMETERS, "join_on": "id"}
    with pytest.raises(InputError, match=r"units\.frequency.*units\.height.*units\.erp"):
        inspect_stations(reference / ANTENNAS, **settings)
    settings["units"] = {"erp": "kW", "height": "m", "frequency": "MHz"}
    stations = inspect_stations(reference / ANTENNAS, **settings).stations
    first = stations.iloc[0]
    assert (len(stations), first["name"], first.height_m, first.azimuth_deg) == (
        219,
        "Ainley Top",
        62,
        0,
    )
    assert first.frequency_ghz == pytest.approx(0.225648)
    assert list(stations.eirp_dbw[:2]) == pytest.approx(10 * np.log10([600, 2500]) + 2.15)
    assert list(first.pattern.gain_dbi([0, 40, 180])) == pytest.approx([-4.9, -7, 0])
    assert stations.pattern.isna().sum() == 13
    assert (stations == "1.00E+06").any(axis=None)
    # The file gives each position a second time, to the nearest second.
    spelt = inspect_stations(
        reference / ANTENNAS, columns={"position": "Longitude/Latitude"}, **settings
    )
    assert apart_m(stations, spelt.stations).max() < 40


def test_the_command_writes_patterns_that_read_back(reference, tmp_path):
    out = tmp_path / "out.geojson"
    arguments = [
        reference / ANTENNAS,
        "--out",
        out,
        "--set",
        "units.erp=kW",
        "--set",
        "units.height=m",
    ]
    outcome = CliRunner().invoke(main, ["stations", *map(str, arguments)])
    assert (outcome.exit_code, "219 stations read" in outcome.stdout) == (0, True)
    pattern = json.loads(out.read_bytes())["features"][0]["properties"]["pattern"]
    assert (pattern["azimuth_deg"][:2], pattern["azimuth_loss_db"][:2]) == ([0, 10], [4.9, 6])
    assert inspect_stations(out).stations.pattern[0].gain_dbi(10) == pytest.approx(-6)


def test_a_height_above_the_ellipsoid_is_not_taken_as_above_ground(reference):
    listed = inspect_stations(reference / "stations/radio_observatories.csv")
    assert (len(listed.stations), listed.stations.height_m.count()) == (48, 0)
    assert listed.stations["height_m_original"][0] == "179.4"
    assert has(listed.warnings, "height-reference-unknown")


def test_points_and_areas_in_one_kml(reference):
    radars, areas = (
        reference / "stations" / name
        for name in ("fcc_3650_3700_radar_sites.kml", "ntia_P-DPAs.kml")
    )
    assert list(inspect_stations(radars).stations.geom_type) == ["Point", "Polygon"] * 3
    assert read_area(radars).to_crs(6933).area.to_numpy() == pytest.approx(
        np.pi * 80e3**2, rel=0.01
    )
    stations = inspect_stations(areas).stations
    first = stations.iloc[0]
    assert (len(stations), first["name"], first.height_m) == (12, "BARKING SANDS", 12)
    assert (first.frequency_ghz, first.bandwidth_mhz) == (3.575, 150)
    with pytest.raises(InputError, match=r"6 of 12 rows.*is a Point"):
        read_area(areas)
    with issued() as caught:
        assert len(read_area(areas, skip_bad_rows=True)) == 6
    assert has(caught, "bad-rows-skipped")
