"""Verdicts that must not depend on where a map's cells or a search's steps fall."""

import tomllib

import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo import make_stations
from tests.notices import codes, has, only
from tests.support import PRAGUE, changed


def example(name):
    return tomllib.loads(examples.find_example(name).read_text())


@pytest.mark.parametrize("cell_deg", [5, 1, 0.1])
def test_s672_finds_a_beam_that_is_narrower_than_a_cell(cell_deg):
    result = geokit.run(
        {
            "method": "S.672",
            "satellite": {"longitude": 10, "eirp_dbw_per_mhz": 50},
            "beam": {"latitude": 0, "longitude": 10, "gain_dbi": 64, "beamwidth_deg": 0.1},
            "grid": {"cell_deg": cell_deg, "bounds": [0, -10, 20, 10]},
        }
    )
    pfd = 50 - 10 * np.log10(4 * np.pi * 35_786e3**2)
    assert result.results["max_pfd_dbw_per_m2_mhz"] == pytest.approx(pfd, abs=0.02)
    # The 3 dB contour is 0.28° in radius, and may leave out the edge of a cell of 0.1°.
    innermost = result.layers["gain_contours"].features.geometry.iloc[-1]
    assert innermost.contains(shapely.Point(10, 0).buffer(0.2 if cell_deg == 0.1 else 0.27))


@pytest.mark.parametrize("azimuth_deg", [90, 90.5])
def test_f1613_finds_a_dish_between_two_degrees_of_bearing(azimuth_deg):
    dish = {"pattern": "F.699", "diameter_m": 3, "frequency_ghz": 5.3, "elevation_deg": 29.5}
    listed = make_stations(latitude=10, longitude=10, eirp_dbw=-5, azimuth_deg=azimuth_deg, **dish)
    result = geokit.run({"method": "F.1613", "stations": listed, "cell": {"base_percent": 100}})
    assert result.results["margin_db"] == pytest.approx(-7.6 + 5, abs=0.02)


def test_f1613_names_the_stations_beyond_its_map():
    listed = make_stations(latitude=[10, 20], longitude=10, name=["Near", "Far"])
    study = {"method": "F.1613", "stations": listed, "grid": {"bounds": [9.8, 9.8, 10.2, 10.2]}}
    assert only(geokit.check(study).warnings, "stations-beyond-bounds").sentence.endswith(": Far.")


@pytest.mark.parametrize("cell_deg", [10, 3])
@pytest.mark.parametrize(
    ("orbit", "altitude_km"),
    [
        ({"geostationary_longitude": [0]}, 35_786),
        (
            {"altitude_km": 1000, "inclination_deg": 55, "planes": 1, "satellites_per_plane": 2},
            1000,
        ),
    ],
)
def test_m1642_finds_a_spot_beam(cell_deg, orbit, altitude_km):
    emission = {"power_dbw_per_mhz": 20, "off_nadir_deg": [0, 0.3, 90], "gain_dbi": [45, 15, 0]}
    system = {"name": "Spot", "orbit": orbit, "emission": emission}
    result = geokit.run({"method": "M.1642", "system": system, "grid": {"cell_deg": cell_deg}})
    # The aircraft's gain overhead is 22.21 dB under its peak.
    epfd = 65 - 22.21 - 10 * np.log10(4e6 * np.pi * (altitude_km - 12.192) ** 2)
    assert result.results["max_epfd_dbw_per_m2_mhz"] == pytest.approx(epfd, abs=0.02)
    assert result.results["area_over_km2"] > 0


@pytest.mark.parametrize(("half_width_deg", "doubted"), [(0.1, True), (60, False)])
def test_s1256_is_not_sure_of_a_pass_with_a_lobe_narrower_than_its_steps(half_width_deg, doubted):
    emission = {
        "power_dbw_per_4khz": -45,
        "off_nadir_deg": [0, 70 - half_width_deg, 70, 70 + half_width_deg, 180],
        "gain_dbi": [-10, -10, 25, -10, -10],
    }
    search = {"step_deg": 2, "latitude_step_deg": 2}
    result = geokit.run(changed(example("S.1256"), emission=emission, search=search))
    assert result.results["margin_db"] > 3
    assert codes(result.warnings) == (["peak-between-samples"] if doubted else [])
    assert result.conclusion.verdict == ("not-assessed" if doubted else "compliant")


RADAR = {
    "method": "M.1652",
    "site": {**PRAGUE, "height_m": 10},
    "propagation": {"model": "P.525", "frequency_ghz": 5.5},
    "radar": {
        "peak_power_kw": 0.0001,
        "if_bandwidth_mhz": 20,
        "noise_figure_db": 15,
        "gain_dbi": 12,
    },
    "device": {"height_m": 2, "eirp_mw": 0.1},
    "grid": {"radius_km": 10, "cell_m": 2000},
}


def test_m1652_does_not_call_a_hidden_area_smaller_than_a_cell_none():
    result = geokit.run(changed(RADAR, device={"detection_threshold_dbm": -50}))
    assert result.results["free_space_hearing_km"] < result.results["free_space_harm_km"] < 0.5
    assert "0 km²" not in result.answer
    assert result.conclusion.verdict == "not-compliant"
    assert has(result.warnings, "m1652-hidden-area-unresolved")


@pytest.mark.parametrize(("gain_dbi", "doubted"), [(54, True), (25, False)])
def test_m1652_is_not_sure_of_a_near_pass_with_a_beam_narrower_than_its_steps(gain_dbi, doubted):
    aggregate = {"devices": 20, "trials": 10, "detection_percent": 0, "clutter_loss_db": 50}
    study = changed(RADAR, radar={"gain_dbi": gain_dbi}, aggregate=aggregate)
    worst_db = geokit.run(study).results["aggregate"]["max_i_over_n_with_dfs_db"]
    study = changed(study, aggregate={"clutter_loss_db": 50 + worst_db + 7})
    result = geokit.run(study)
    assert result.results["aggregate"]["exceeded_percent"] == 0
    assert has(result.warnings, "m1652-peak-between-steps") == doubted
    keen = geokit.run(changed(study, device={"detection_threshold_dbm": -110}))
    assert keen.conclusion.verdict == ("not-assessed" if doubted else "compliant")


def test_m1583_refuses_a_listed_criterion_that_is_stricter_than_the_study_s():
    def check(**columns):
        listed = make_stations(latitude=40, longitude=9, altitude_m=0, **columns)
        study = changed(example("M.1583"), site=None, observatories=None, protection=None)
        protection = {"threshold_dbw_per_mhz": -220}
        return geokit.check(study | {"observatories": listed, "protection": protection})

    for stricter in ({"threshold_dbw_per_mhz": -230}, {"max_percent": 1}):
        with pytest.raises(geokit.InputError, match=f"{next(iter(stricter))} is stricter"):
            check(**stricter)
    assert '"max_percent"' in only(check(max_percent=5).warnings, "listed-criterion-unused")
