"""SPLAT! sites as a study and as a station list. The files follow the layout in its manual."""

import codecs
import math
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import geokit
from geokit import InputError
from geokit.cli import main
from geokit.geo.plane import Plane
from geokit.inputs import read_stations
from geokit.inputs.splat.location import read_location
from geokit.propagation import ITM
from geokit.terrain import Profile
from tests.notices import has, issued

QTH = "Hill mast\n50.05\n345.55\n100\n"
LRP = """\
13.000  ; permittivity
0.002   ; conductivity
320.000 ; N-units
433.920 ; MHz
6       ; climate
1       ; polarization
0.70    ; situations
0.90    ; time
250.0   ; e.r.p.
"""
NO_POWER = LRP.rpartition("250.0")[0]
# Turned to the east, with half the field behind.
AZ = "90.0\n" + "".join(f"{at} {0.5 if 90 < at < 270 else 1}\n" for at in range(0, 361, 10))
EL = "0 0\n-10 0.5\n90 0.5\n"


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**files):
    for suffix, text in ({"qth": QTH, "lrp": LRP} | files).items():
        if text is not None:
            Path(f"hill.{suffix}").write_text(text, "utf-8")


def convert(*options, site="hill.qth"):
    return CliRunner().invoke(main, ["from-splat", site, "out", *options], catch_exceptions=False)


def study():
    return tomllib.loads(Path("out/study.toml").read_text("utf-8"))


def field_in_free_space(azimuth_deg):
    """At 1 km, by the study's own transmitter and antenna."""
    tables = study() | {"propagation": {"model": "P.525", "frequency_ghz": 0.4}, "terrain": {}}
    tables["coverage"]["antenna"]["pattern"] = "out/antenna.az"
    longitude, latitude = Plane(latitude=50.05, longitude=14.45).travel(azimuth_deg, 1000)
    path = geokit.trace_path(tables, latitude=float(latitude), longitude=float(longitude))
    return path.budget["field_dbuv_per_m"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("40.25|74.5|100", (40.25, -74.5, 30.48)),
        ("40 15 36.0|74 30 18|30m", (40.26, -74.505, 30)),
        ("-33 30 0|208.75|12 Meters", (-33.5, 151.25, 12)),
        ("-0 30 0|-151.25|12.5 M", (-0.5, 151.25, 12.5)),
        ("51.5|0 -30 0|50 ft", (51.5, 0.5, 15.24)),
        ("51.5 ; north|360 ; west|9 m ; mast", (51.5, 0, 9)),
    ],
)
def test_positions_and_heights(lines, expected):
    write(qth="#1; east\n" + lines.replace("|", "\n"))
    site = read_location(Path("hill.qth"))
    assert (site.latitude, site.longitude, site.height_m) == pytest.approx(expected)
    assert site.name == "#1; east"


def test_each_value_reaches_its_key():
    write()
    outcome = convert(
        "--threshold-dbuv-per-m", "41", "--receiver-height-m", "2", "--radius-km", "9"
    )
    tables = study()
    assert tables["site"] == {
        "name": "Hill mast",
        "latitude": 50.05,
        "longitude": 14.45,
        "height_m": 30.48,
    }
    assert tables["propagation"] == {
        "model": "ITM",
        "frequency_ghz": 0.43392,
        "time_percent": 90,
        "situation_percent": 70,
        "mdvar": 12,
        "polarization": "vertical",
        "n0": 320,
        "climate": "maritime temperate over land",
        "ground_permittivity": 13,
        "ground_conductivity_s_per_m": 0.002,
    }
    assert tables["coverage"] == {"erp_w": 250, "field_dbuv_per_m": [41]}
    assert (tables["loss"]["height_m"], tables["grid"]["radius_km"]) == (2, 9)
    assert "100 feet" in outcome.output
    assert "14.4500° E" in outcome.output


def test_windows_files_give_the_same_study():
    write()
    convert()
    plain = study()
    Path("out/study.toml").unlink()
    for suffix, text in ("QTH", QTH), ("LRP", f"; A heading\n\n{LRP}\n"):
        Path(f"OLD.{suffix}").write_bytes(codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode())
    convert(site="OLD")
    assert study() | {"notes": []} == plain | {"notes": []}


@pytest.mark.parametrize(
    ("files", "ahead", "behind"),
    [
        ({"az": AZ}, 1, 0.5),
        ({"az": AZ.replace(" 1\n", " 0.8\n")}, 0.8, 0.5),
        ({"az": AZ, "el": EL}, 0.5, 0.25),
        ({"el": EL}, 0.5, 0.5),
    ],
)
def test_the_field_is_the_erps_times_that_of_each_pattern(files, ahead, behind):
    write(**files)
    convert()
    # An e.r.p. of P watts gives √(49.2 P) / d in free space.
    full = 20 * math.log10(1000 * math.sqrt(49.2 * 250))
    found = [field_in_free_space(90), field_in_free_space(270)]
    np.testing.assert_allclose(found, full + 20 * np.log10([ahead, behind]), atol=0.02)


@pytest.mark.parametrize("lrp", [NO_POWER, f"{NO_POWER}0\n", f"{NO_POWER}; 250 W\n"])
def test_with_no_power_only_the_loss_is_mapped(lrp):
    write(lrp=lrp, az=AZ)
    assert "path loss alone" in convert().output
    assert "coverage" not in study()


def test_a_power_in_dbm_is_an_eirp():
    write(lrp=f"{NO_POWER}52.15 dBm\n")
    convert()
    assert study()["coverage"]["erp_w"] == pytest.approx(100)


def test_the_shared_parameters_bring_their_own_pattern():
    Path("sites").mkdir()
    Path("sites/hill.qth").write_text(QTH)
    Path("sites/hill.az").write_text(AZ.replace("90.0", "45.0"))
    Path("splat.lrp").write_text(LRP)
    Path("splat.az").write_text(AZ)
    output = convert(site="sites/hill.qth").output
    assert "takes splat.lrp" in output
    assert "hill.az is not used" in output
    assert Path("out/antenna.az").read_text() == AZ


def test_a_name_stays_text():
    name = 'Łódź "A" \\ \x7f\x0c] # """ {x}'
    write(qth=QTH.replace("Hill mast", name))
    convert()
    assert study()["site"]["name"] == name


@pytest.mark.parametrize("name", ["study.toml", "antenna.az", "antenna.el"])
def test_nothing_is_overwritten_or_mixed_in(name):
    write(az=AZ)
    Path("out").mkdir()
    Path("out", name).write_text("mine")
    outcome = convert()
    assert (outcome.exit_code, "already exists" in outcome.output) == (2, True)
    assert [(each.name, each.read_text()) for each in Path("out").iterdir()] == [(name, "mine")]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"qth": "Hill\n50\n345\n"}, "This one has 3"),
        ({"qth": QTH.replace("50.05", "95")}, "line 2"),
        ({"qth": QTH.replace("50.05", "50 03")}, "line 2"),
        ({"qth": QTH.replace("50.05", "50 75 0")}, "line 2"),
        ({"qth": QTH.replace("345.55", "14.45 E")}, "the longitude west"),
        ({"qth": QTH.replace("100", "100 ; mast")}, 'any "m"'),
        ({"qth": QTH.replace("100", "0")}, "height in metres is 0"),
        ({"lrp": None}, "no splat.lrp"),
        ({"lrp": NO_POWER.partition("\n")[2]}, "This one has 7"),
        ({"lrp": LRP.partition("\n")[2]}, "line 1"),
        ({"lrp": LRP.replace("0.90", "90")}, "fraction of time"),
        ({"lrp": LRP.replace("6  ", "8  ")}, "radio climate"),
        ({"lrp": LRP.replace("250.0", "46,000")}, "no comma"),
        ({"lrp": LRP.replace("250.0", "2 kW")}, "in watts"),
        ({"az": "0\n0 1\n"}, "hill.az"),
        ({"el": "0 0\n0 1\n5 1\n"}, "hill.el"),
    ],
)
def test_bad_files_are_refused_and_nothing_is_written(files, message):
    write(**files)
    outcome = convert()
    assert (outcome.exit_code, Path("out").exists()) == (2, False)
    assert message in outcome.output


def test_a_folder_is_a_station_list():
    write(az=AZ)
    Path("VALE.QTH").write_text("Vale\n-33.5\n70.5\n8m\n")
    stations = read_stations(Path())
    assert list(stations["name"]) == ["Vale", "Hill mast"]
    assert list(stations.geometry.x) == [-70.5, 14.45]
    np.testing.assert_allclose(stations["height_m"], [8, 30.48])
    np.testing.assert_allclose(stations["frequency_ghz"], [np.nan, 0.43392])
    np.testing.assert_allclose(stations["eirp_dbw"], [np.nan, 10 * math.log10(250) + 2.15])
    assert read_stations("hill.qth", role="receiver")["eirp_dbw"].isna().all()
    Path("splat.lrp").write_text(LRP)
    with issued() as warnings:
        assert read_stations("VALE.QTH")["frequency_ghz"][0] == pytest.approx(0.43392)
    assert has(warnings, "splat-shared-parameters")
    Path("VALE.QTH").write_text("Vale\n")
    with pytest.raises(InputError, match=r"VALE\.QTH"):
        read_stations(Path())


def test_the_converted_study_has_the_field_of_itm_with_the_files_settings():
    write()
    assert CliRunner().invoke(main, ["from-splat", "hill.qth", "made"]).exit_code == 0
    longitude, latitude = map(float, Plane(latitude=50.05, longitude=14.45).travel(90, 20_000))
    flat = {"terrain.source": "flat", "terrain.step_m": 100}
    path = geokit.trace_path(
        "made/study.toml", latitude=latitude, longitude=longitude, overrides=flat
    )
    model = ITM(
        frequency_ghz=0.43392,
        n0=320,
        climate="maritime temperate over land",
        polarization="vertical",
        ground_permittivity=13,
        ground_conductivity_s_per_m=0.002,
        situation_percent=70,
    )
    level = {"ground_m": 0, "zone": 4, "latitude": 50, "azimuth_deg": 90}
    profile = Profile(distance_km=path.profile["distance_km"], **level)
    found = model.path(profile, transmitter_height_m=30.48, receiver_height_m=10, time_percent=90)
    expected = 199.37 + 20 * math.log10(0.43392) + 10 * math.log10(0.25) - found.loss_db
    assert path.budget["field_dbuv_per_m"] == pytest.approx(expected, abs=0.01)


def test_a_study_takes_a_folder_with_its_patterns_and_records_each_file():
    write(az=AZ)
    result = geokit.run(
        {
            "method": "coordination",
            "grid": {"radius_km": 1.2, "cell_m": 20},
            "propagation": {"model": "P.525"},
            "transmitters": {"source": "."},
            "threshold": {"field_dbuv_per_m": 100, "height_m": 30},
        }
    )
    longitude, latitude = Plane(latitude=50.05, longitude=14.45).travel([90, 270], 1000)
    places = geokit.geo.make_stations(latitude=latitude, longitude=longitude)
    ahead, behind = result.rasters["aggregate"].sample(places)
    assert ahead == pytest.approx(20 * math.log10(1000 * math.sqrt(49.2 * 250)), abs=0.25)
    assert ahead - behind == pytest.approx(6, abs=0.25)
    assert sorted(Path(each).name for each in result.inputs) == ["hill.az", "hill.lrp", "hill.qth"]


def test_a_result_does_not_say_that_a_turned_pattern_faces_north():
    write(az=AZ)
    convert()
    tables = study() | {"terrain": {"source": "flat"}}
    tables["coverage"]["antenna"]["pattern"] = "out/antenna.az"
    said = geokit.check(tables).settings["Transmitting antenna"]
    assert said == "antenna.az, pointed as in its file"
