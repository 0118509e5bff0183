"""How AP7 chooses its row, reads its lists, and refuses what could shrink a contour."""

import pandas as pd
import pytest

from geokit import InputError
from geokit.inputs.tables.by_azimuth import read_horizon_survey
from tests.methods.ap7.studies import UPLINK, by_azimuth, check, run
from tests.notices import has

NO_ROW = {"terrestrial": {"row": None}}
OWN_NUMBERS = {
    "time_percent": 0.01,
    "gain_dbi": 30,
    "reference_bandwidth_hz": 1e6,
    "permissible_interference_dbw": -130,
}
SMALL_ANTENNA = {"antenna": "isotropic", "gain_dbi": 10}


def test_a_row_is_proposed_and_shown():
    found = check(NO_ROW, earth_station={"modulation": "analogue"})
    assert found.settings["Table row"].startswith("8b-13")


def test_a_transmitter_meets_both_victims_each_in_its_own_bandwidth():
    level = {"horizon_elevation_deg": 0}
    both = run(UPLINK, earth_station=level)
    table = both.tables["parameters"].set_index("row")
    assert table["power_dbw"].to_dict() == {"7b-07": -13.98, "7b-08": 10}
    # The analogue victim needs 4 dB more, so naming only the digital one must not hide it.
    digital = run(UPLINK, earth_station=level, terrestrial={"row": "7b-08"})
    assert digital.results["max_distance_km"] < both.results["max_distance_km"]
    assert by_azimuth(digital)["cautious_km"].equals(by_azimuth(both)["cautious_km"])


def test_a_power_is_spread_over_its_band():
    dish = {"power_dbw_per_mhz": None, "power_dbw": 20, "bandwidth_mhz": 0.1}
    result = run(UPLINK, earth_station=dish)
    assert result.tables["parameters"]["power_dbw"].tolist() == [6.02, 20]
    assert has(result.warnings, "ap7-power-spread-evenly")


def test_only_the_fixed_service_has_the_correction():
    fixed, mobile = (run(terrestrial={"service": each}) for each in ("fixed", "mobile"))
    assert by_azimuth(fixed)["mode1_km"][60] == 291.26
    assert by_azimuth(mobile)["mode1_km"][60] == by_azimuth(fixed)["cautious_km"][60] == 375


def test_a_band_with_no_row_takes_the_studys_own_numbers():
    dish = {"frequency_ghz": 80, "rain_zone": None, "horizon_elevation_deg": 0}
    result = run(UPLINK, earth_station=dish, terrestrial=OWN_NUMBERS)
    assert (by_azimuth(result)["mode2_km"] == 45).all()
    assert result.results["max_distance_km"] > 45
    assert has(result.warnings, "ap7-own-numbers")


@pytest.mark.parametrize(
    ("change", "dish", "terrestrial", "message"),
    [
        (NO_ROW, {}, {}, "Several rows.*8b-13.*8b-14.*earth_station.modulation"),
        (UPLINK, {"frequency_ghz": 14}, {"service": None}, "Several rows.*7b-15.*7b-17"),
        (UPLINK, {"frequency_ghz": 4}, {}, "No row.*Check the role"),
        ({}, {}, {"row": "7b-07"}, "is for a transmitting earth station"),
        ({}, {}, {"row": "8c-14"}, "not 4 GHz.*8b-13"),
        ({}, {"modulation": "analogue"}, {}, "8b-14 does not fit"),
        ({}, {}, {"service": None}, "terrestrial.service is missing"),
        ({}, {"noise_temperature_k": None}, {}, "Give earth_station.noise_temperature_k"),
        (UPLINK, {"power_dbw_per_mhz": None}, {}, "Give earth_station.power_dbw_per_mhz"),
        ({}, {"frequency_ghz": 38}, {"row": "8d-10"}, r"Give terrestrial.time_percent\.$"),
        ({}, {}, {"reference_bandwidth_hz": 4000}, "Give terrestrial.power_dbw"),
        (UPLINK, {}, {"permissible_interference_dbw": -100}, "bandwidths differ"),
        ({}, {"frequency_ghz": 18.5}, {"row": "8d-02"}, "noise_temperature_k has no effect"),
        ({}, {"power_dbw": 10}, {}, "power_dbw has no effect"),
        ({}, {"gain_dbi": 35}, {}, "smaller antenna, give its pattern"),
        ({}, {"satellite_longitude_deg": 130}, {}, "below the horizon.*west is negative"),
        ({}, {"horizon_elevation_deg": 20}, {}, "elevation is 18.8°, and the horizon's is 20"),
        (
            {},
            {"satellite_longitude_deg": None, "satellite_arc_deg": [30, -30]},
            {},
            "western end comes first",
        ),
        ({}, {}, {"predetermined": "10-12"}, "row has no effect"),
    ],
)
def test_what_is_asked_for_or_refused(change, dish, terrestrial, message):
    with pytest.raises(InputError, match=message):
        check(change, earth_station=dish, terrestrial=terrestrial)


@pytest.mark.parametrize(
    ("dish", "code"),
    [
        ({"frequency_ghz": 6.69, "bandwidth_mhz": 36}, "ap7-bidirectional-band"),
        ({"frequency_ghz": 0.45, "rain_zone": None} | SMALL_ANTENNA, "ap7-low-band-short-time"),
        ({"frequency_ghz": 14}, "ap7-other-rows"),
        ({"frequency_ghz": 7.07, "bandwidth_mhz": 36}, "ap7-band-beyond-row"),
    ],
)
def test_warnings_of_a_band(dish, code):
    assert has(check(UPLINK, earth_station=dish).warnings, code)
    assert not has(check(UPLINK).warnings, code)


def listed(tmp_path, text, **settings):
    (path := tmp_path / "stations.csv").write_text(text, encoding="utf-8")
    return {"site": None, "earth_stations": {"source": str(path), **settings}}


def test_each_row_of_a_list_is_the_same_as_its_own_study(tmp_path):
    text = (
        "name,lat,lon,height_m,frequency_mhz,satellite_longitude_deg,power_dbw_per_hz,"
        "horizon_elevation_deg,min_elevation_deg\n"
        "A,45,20,5,,,,,\n"
        "B,50,10,5,14500,13,-40,0.2,\n"
        "C,50,10,5,14500,,,,5\n"
    )
    result = run(UPLINK, listed(tmp_path, text))
    table = by_azimuth(result)
    place = {"site": {"latitude": 50, "longitude": 10}, "earth_station": {"frequency_ghz": 14.5}}
    own = {"satellite_longitude_deg": 13, "power_dbw_per_mhz": 20, "horizon_elevation_deg": 0.2}
    tracking = {"satellite_longitude_deg": None, "rain_zone": None, "min_elevation_deg": 5}
    for name, alone in (
        ("A", run(UPLINK)),
        ("B", run(UPLINK, place, earth_station=own)),
        ("C", run(UPLINK, place, earth_station=tracking)),
    ):
        rows = table[table["earth_station"] == name]
        assert rows["distance_km"].equals(by_azimuth(alone)["distance_km"])
        assert set(alone.results["countries"]) <= set(result.results["countries"])


def test_a_listed_eirp_gives_the_power(tmp_path):
    text = "name,lat,lon,height_m,eirp_dbw,gain_dbi,bandwidth_mhz\nA,45,20,5,75,45,10\n"
    assert run(UPLINK, listed(tmp_path, text)).tables["parameters"]["power_dbw"][1] == 20


@pytest.mark.parametrize(
    "header",
    [
        *("Max PSD", "Inclination", "Horizon angle", "Tsys", "Sat", "Role", "azimuth_deg", "Rain"),
        *("Pt", "Te", "G/T", "Incl", "El min", "Mask"),
    ],
)
def test_an_unread_column_that_could_matter_is_refused(header, tmp_path):
    text = f"name,lat,lon,height_m,Owner,{header}\nA,45,20,5,Telco,3\n"
    with pytest.raises(InputError, match="not read"):
        check(listed(tmp_path, text))
    assert check(listed(tmp_path, text, unread=[header])).settings["Earth stations"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"azimuth_deg": range(0, 180, 5), "elevation_deg": 1}, "no row for 185°"),
        ({"azimuth_deg": range(0, 361, 5), "elevation_deg": range(73)}, "azimuth 0°"),
        ({"azimuth_deg": range(0, 360, 5), "elevation_deg": 1, "Distance": 500}, "has no unit"),
        ({"azimuth_deg": range(0, 360, 5), "elevation (mrad)": 9}, "no header row"),
        ({"azimuth_deg": range(0, 360, 5), "elevation (%)": 9}, "no header row"),
        ({"azimuth_deg": range(0, 360, 5), "elevation": 250}, "from -10 to 80"),
    ],
)
def test_a_survey_that_could_be_misread(columns, message):
    with pytest.raises(InputError, match=message):
        read_horizon_survey(pd.DataFrame(columns))


def test_a_row_of_units_is_heeded(tmp_path):
    rows = "".join(f"{each},1.5,800\n" for each in range(0, 360, 5))
    (path := tmp_path / "survey.csv").write_text(f"Azimuth,Elevation,Distance\ndeg,deg,m\n{rows}")
    assert read_horizon_survey(path)[0].iloc[1].tolist() == [5, 1.5, 0.8]
    path.write_text(f"Azimuth,Elevation,Distance\ndeg,mrad,m\n{rows}")
    with pytest.raises(InputError, match="no horizon_elevation_deg in that unit"):
        read_horizon_survey(path)


@pytest.mark.parametrize(
    ("header", "density"), [("power_dbw_per_mhz", 30), ("Power (dBW/Hz)", -30)]
)
def test_a_listed_density_is_read_with_no_warning(header, density, tmp_path):
    result = run(UPLINK, listed(tmp_path, f"name,lat,lon,height_m,{header}\nA,45,20,5,{density}\n"))
    assert result.tables["parameters"]["power_dbw"][1] == 30
    assert not has(result.warnings, "column-unread")


@pytest.mark.parametrize(
    ("headers", "warned"),
    [
        ("tx_lat,tx_lon,rx_lat,rx_lon", True),
        ("latitude,longitude,far_latitude,far_longitude", True),
        ("latitude,longitude,height_m,radius_km", True),
        ("latitude,longitude,height_m,licence", False),
    ],
)
def test_a_terrestrial_list_with_places_that_are_not_judged(headers, warned, tmp_path):
    (path := tmp_path / "links.csv").write_text(f"name,{headers}\nA,50,20,46,20\n")
    result = check(terrestrial_stations=str(path))
    assert has(result.warnings, "ap7-other-places-unread") == warned
