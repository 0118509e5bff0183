"""Levels against the closed form of free space, and which trigger applies to which station."""

import numpy as np
import pytest

import geokit
from tests.methods.border.studies import (
    SECTOR,
    countries,
    field_dbuv_per_m,
    in_free_space,
    stations,
    verdicts,
)
from tests.methods.coordination.lists import degrees_from
from tests.notices import has, only
from tests.support import IMT_MACRO, PRAGUE, changed

REQUIRED, CLEAR, OPEN = "coordination required", "not required", "not assessed"
LOOSE = {"field_dbuv_per_m": 100}


def test_each_line_and_neighbour_against_the_closed_form():
    inner = {"inside_km": 6, "field_dbuv_per_m": 75, "bandwidth_mhz": 5}
    result = geokit.run(in_free_space(stations(), {}, inner))
    peaks = result.tables["peaks"].set_index(["place", "line"])
    for place, bearing_deg, border_km in (("East", 90, 10), ("West", 270, 20)):
        for line, km, dbw in (("border", border_km, 30), ("6 km inside", border_km + 6, 26.99)):
            peak = peaks.loc[place, line]
            assert peak["field_dbuv_per_m"] == pytest.approx(field_dbuv_per_m(dbw, km), abs=0.05)
            assert peak["distance_km"] == pytest.approx(km, abs=0.02)
            assert peak["bearing_deg"] == pytest.approx(bearing_deg, abs=2)
    [row] = result.tables["transmitters"].to_dict("records")
    assert (row["verdict"], row["countries"], row["reduction_db"]) == (REQUIRED, "East", 4.8)
    assert result.conclusion.verdict == "coordination-required"
    assert not result.rasters


def test_a_pfd_and_its_contour_are_those_of_a_sphere():
    study = changed(in_free_space(stations()), trigger=[{"pfd_dbw_per_m2": -62, "height_m": 10}])
    result = geokit.run(study)
    pfd = result.tables["peaks"]["pfd_dbw_per_m2"][0]
    assert pfd == pytest.approx(30 - 10 * np.log10(4 * np.pi * 1e8), abs=0.05)
    [area_km2] = result.layers["contours"].features["area_km2"]
    assert area_km2 == pytest.approx(10 ** (92 / 10) / 4e6, rel=0.02)


def test_triggers_by_band_and_by_a_column():
    listed = stations(
        7,
        frequency_ghz=[0.8, 0.8, 0.8, 0.8, 0.9, 0.818, 0.8],
        PCI=["12", "168", "200", "", "12", "12", "83"],
    )
    band = {"band_mhz": [791, 821]}
    preferential = {"PCI": ["0-83", 168]}
    triggers = LOOSE | band | {"where": preferential}, band | {"unless": preferential}
    result = geokit.run(in_free_space(listed, *triggers))
    # The fourth has no PCI, the fifth is in another band, and the sixth is partly outside the band.
    assert verdicts(result) == [CLEAR, CLEAR, REQUIRED, OPEN, OPEN, OPEN, CLEAR]
    assert "S4, S5, S6" in only(result.warnings, "no-trigger")


def test_a_value_that_no_trigger_chooses_is_no_pass_on_another_line():
    listed = stations(2, kind=["Preferential ", "preferentail"])
    chosen = LOOSE | {"where": {"Kind": "preferential"}}
    assert verdicts(geokit.run(in_free_space(listed, chosen, LOOSE | {"inside_km": 6}))) == [
        CLEAR,
        OPEN,
    ]


def test_a_neighbour_with_no_trigger_is_not_assessed_unless_it_is_left_out_by_name():
    trigger = {"neighbours": "West", "field_dbuv_per_m": 82}
    result = geokit.run(in_free_space(stations(2, eirp_dbw=[30, 0]), trigger))
    assert result.conclusion.verdict == "not-assessed"
    assert verdicts(result) == [OPEN, CLEAR]
    assert "East" in only(result.warnings, "neighbour-without-trigger")
    named = geokit.run(in_free_space(stations(), trigger, neighbours="West"))
    assert named.conclusion.is_pass
    assert "No country is examined but West" in named.answer


def test_a_site_sum_adds_only_the_channels_that_overlap():
    # The second is on the same roof, the third in the next channel, and the last 2 km to the west.
    longitude, latitude = degrees_from(PRAGUE, [0, 0, 0, 270], [0, 0.04, 0, 2])
    listed = stations(
        4, longitude=longitude, latitude=latitude, frequency_ghz=[0.8, 0.8, 0.81, 0.8]
    )
    trigger = {"field_dbuv_per_m": 86, "bandwidth_mhz": 10}
    assert verdicts(geokit.run(in_free_space(listed, trigger))) == [CLEAR] * 4
    result = geokit.run(in_free_space(listed, trigger | {"sum": "site"}))
    assert verdicts(result) == [REQUIRED, REQUIRED, CLEAR, CLEAR]
    level = result.tables["peaks"]["field_dbuv_per_m"][0]
    assert level == pytest.approx(field_dbuv_per_m(33.01, 10), abs=0.05)


def test_the_preset_has_a_level_for_each_band_and_asks_for_that_of_a_wider_channel():
    frequency_ghz = [0.035, 0.07, 0.16, 0.39, 0.45, 0.45]
    listed = stations(6, frequency_ghz=frequency_ghz, bandwidth_mhz=[0.0125] * 4 + [0.025, 0.2])
    result = geokit.run(in_free_space(listed, {"preset": "T/R 25-08"}))
    peaks = result.tables["peaks"].query("place == 'East'").sort_values("transmitter")
    assert list(peaks["trigger_dbuv_per_m"]) == [0, 6, 12, 18, 20]
    np.testing.assert_allclose(peaks["field_dbuv_per_m"], field_dbuv_per_m(30, 10), atol=0.05)
    assert verdicts(result) == [REQUIRED] * 5 + [OPEN]
    assert has(result.warnings, "preset-second-hand")
    assert "S6" in only(result.warnings, "channel-wider-than-preset")


@pytest.mark.parametrize("seed", range(4))
def test_no_narrow_beam_passes_between_the_points_of_a_line(seed):
    random = np.random.default_rng(seed)
    azimuth_deg = random.uniform(50, 130, 8)
    dish = {"pattern": "F.699", "gain_dbi": 50, "frequency_ghz": 18, "elevation_deg": 0}
    study = in_free_space(stations(8, azimuth_deg=azimuth_deg, **dish), {"field_dbuv_per_m": 78})
    study["borders"]["countries"] = countries(east_km=random.uniform(5, 9))
    peaks = geokit.run(study).tables["peaks"].query("place == 'East'").sort_values("transmitter")
    np.testing.assert_allclose(peaks["bearing_deg"], azimuth_deg, atol=0.11)
    # The Earth's curve puts the line under 0.05° below the beam.
    expected = field_dbuv_per_m(30, peaks["distance_km"])
    np.testing.assert_allclose(peaks["field_dbuv_per_m"], expected, atol=0.15)


def test_a_dish_with_no_elevation_is_not_assessed_if_a_tilt_would_exceed():
    dish = {"pattern": "F.699", "gain_dbi": 45, "frequency_ghz": 18, "azimuth_deg": 90}
    result = geokit.run(in_free_space(stations(2, height_m=500, elevation_deg=[np.nan, 0], **dish)))
    assert verdicts(result) == [OPEN, CLEAR]
    assert has(result.warnings, "verdict-needs-elevation")


def test_a_station_inside_a_neighbour_never_passes():
    [longitude], [latitude] = degrees_from(PRAGUE, 90, 25)
    listed = stations(longitude=[longitude], latitude=[latitude], eirp_dbw=-20)
    assert verdicts(geokit.run(in_free_space(listed))) == [OPEN]


def test_a_strip_of_a_neighbour_shows_no_pass_on_a_line_beyond_it():
    result = geokit.run(in_free_space(stations(), {"inside_km": 40, "field_dbuv_per_m": 60}))
    assert verdicts(result) == [OPEN]
    assert has(result.warnings, "no-inner-line")


def test_an_array_takes_its_envelope_or_the_statistic_of_its_beam():
    study = in_free_space(stations(frequency_ghz=3.5, azimuth_deg=130, **IMT_MACRO))
    mean = {"statistic": "mean", "preset": "3.5ghz_macro_urban"}
    levels = [
        geokit.run(each).tables["peaks"]["field_dbuv_per_m"][0]
        for each in (study, study | {"beams": mean})
    ]
    assert levels[1] + 5 < levels[0] <= field_dbuv_per_m(IMT_MACRO["eirp_dbw"], 10)
    rare = changed(study, beams=mean, trigger={"field_dbuv_per_m": 120})
    rare["propagation"] = {"time_percent": 10, "delta_n": 45, "n0": 325}
    assert verdicts(geokit.run(rare)) == [OPEN]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"borders": {"home": None, "countries": None}}, "home is missing"),
        ({"borders": {"home": "Hone"}}, 'Did you mean "Home"'),
        ({"borders": {"site_radius_m": 10}}, "site_radius_m has no effect"),
        ({"borders": {"countries": countries()[:1]}}, "only the home country"),
        ({"trigger": {"neighbours": "Eats"}}, 'Did you mean "East"'),
        ({"trigger": {"where": {"PCI": 1}}}, 'no column "PCI"'),
        ({"trigger": {"band_mhz": [0.7, 0.9]}}, "none applies to any transmitter"),
        ({"trigger": {"band_mhz": [900, 700]}}, "lower frequency first"),
        ({"trigger": {"height_m": None}}, "height_m is missing"),
        ({"trigger": [{"preset": "T/R 25-08", "height_m": 3}]}, "comes from the preset"),
        (
            {
                "trigger": [{"preset": "T/R 25-08"}],
                "transmitters": stations(frequency_ghz=0.45, **SECTOR),
            },
            "For a wider one, add",
        ),
        (
            {
                "trigger": [{"preset": "T/R 25-08"}],
                "propagation": {"model": "P.452", "time_percent": 50},
            },
            "10 % of the time",
        ),
        ({"grid": {"radius_km": 10}}, "grid is not a known key"),
    ],
)
def test_mistakes_are_refused_by_name(tables, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(changed(in_free_space(stations()), **tables))


def test_one_neighbour_that_is_a_strip_shows_no_pass_beside_a_whole_one():
    shapes = countries(east_km=30, west_km=5)
    shapes.loc[2, "geometry"] = shapes.geometry[2].intersection(shapes.geometry[0].buffer(0.04))
    result = geokit.run(in_free_space(stations(), {"inside_km": 6}, countries=shapes))
    assert verdicts(result) == [OPEN]
    assert "West" in only(result.warnings, "no-inner-line")


def test_a_cell_that_is_no_number_gets_no_lenient_trigger():
    listed = stations(4, eirp_dbw=0, PCI=["300/301", "tbd", "7", "300"], Kind="non preferential")
    strict = {"field_dbuv_per_m": 40, "where": {"PCI": "252-503"}}
    found = verdicts(geokit.run(in_free_space(listed, strict, {"unless": {"PCI": "252-503"}})))
    assert found == [OPEN, OPEN, "not required", "coordination required"]
    strict["where"] = {"Kind": "non-preferential"}
    assert set(verdicts(geokit.run(in_free_space(listed, strict, {})))) == {"coordination required"}


def test_a_gap_between_two_bands_within_a_channel():
    for second_mhz, expected in (798, "not required"), (802, OPEN):
        bands = {"band_mhz": [790, 798]}, {"band_mhz": [second_mhz, 810]}
        assert verdicts(geokit.run(in_free_space(stations(eirp_dbw=0), *bands))) == [expected]


def test_a_sum_that_lacks_a_row_of_its_site():
    trigger = {"sum": "site", "where": {"PCI": "0-503"}}
    assert (
        verdicts(geokit.run(in_free_space(stations(2, eirp_dbw=0, PCI=["1", ""]), trigger)))
        == [OPEN] * 2
    )


def test_a_station_far_from_home_never_passes():
    listed = stations(2, eirp_dbw=0, longitude=[PRAGUE["longitude"], -PRAGUE["longitude"]])
    assert verdicts(geokit.run(in_free_space(listed))) == ["not required", OPEN]


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"Tx power (W)": 1000, "gain_dbi": 17}, "eirp-below-power"),
        ({"Antenna type": "Omni", "gain_dbi": 17}, "omni-with-default-pattern"),
    ],
)
def test_a_list_that_contradicts_itself_never_passes(columns, code):
    listed = {"source": stations(azimuth_deg=0, **columns), "defaults": SECTOR}
    result = geokit.run(in_free_space(listed))
    assert verdicts(result) == [OPEN]
    assert has(result.warnings, code)
    listed["unread"] = [next(iter(columns))]
    assert geokit.run(in_free_space(listed)).conclusion.is_pass
