"""M.1583 with several systems, the terrain's horizon and boresight avoidance, in closed form."""

import json

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.geo import make_stations
from tests.notices import codes, has, only
from tests.support import changed, write_raster

STUDY = {
    "method": "M.1583",
    "site": {"latitude": 0, "longitude": 20, "height_m": 10},
    "telescope": {"frequency_ghz": 10.65, "pattern": "isotropic", "min_elevation_deg": 70},
    "protection": {"threshold_dbw_per_mhz": -222, "integration_s": 50},
    "orbit": {"geostationary_longitude": 20},
    "emission": {"power_dbw_per_mhz": -10},
    "monte_carlo": {"trials": 30},
}
ZENITH_DB = -10 * np.log10(4 * np.pi * 35_786_033**2)
# A beam of 10° with nothing outside it, which the satellite overhead fills.
BEAM = "angle_deg,gain_dbi\n0,30\n10,30\n10.01,-40\n180,-40\n"


def system(name, power_dbw_per_mhz, longitude=20):
    emission = {"power_dbw_per_mhz": power_dbw_per_mhz}
    return {"name": name, "orbit": {"geostationary_longitude": longitude}, "emission": emission}


def several(*systems, **tables):
    return changed(STUDY, orbit=None, emission=None, system=list(systems), **tables)


def level(result):
    return result.results["threshold_dbw_per_m2_mhz"] - result.results["margin_db"]


@pytest.fixture
def beam(tmp_path):
    (path := tmp_path / "beam.csv").write_text(BEAM)
    return {"pattern": str(path)}


@pytest.fixture
def ridge(tmp_path):
    """A plain at 100 m, and a plateau 1,000 m above it from 0.05° east of the site."""
    east_deg = (np.arange(400) + 0.5) * 0.001 - 0.2
    heights_m = np.tile(np.where(east_deg > 0.05, 1100, 100), (400, 1)).astype("float32")
    path = write_raster(tmp_path / "ridge.tif", heights_m, 19.8, 0.2, 0.001)
    return {"source": str(path), "radius_km": 10, "step_m": 30}


def test_two_systems_that_pass_alone_fail_together():
    result = geokit.run(several(system("A", -19), system("B", -21)))
    assert level(result) == pytest.approx(ZENITH_DB + 10 * np.log10(10**-1.9 + 10**-2.1), abs=0.02)
    assert result.conclusion.verdict == "not-compliant"
    table = result.tables["systems"].set_index("system")
    assert table["spoilt_percent"].tolist() == [0, 0]
    assert table["margin_db"]["B"] - table["margin_db"]["A"] == pytest.approx(2, abs=0.011)


def test_shells_with_one_emission_are_the_same_as_one_constellation():
    low = {"planes": 3, "satellites_per_plane": 4, "altitude_km": 1200, "inclination_deg": 50}
    shells = [low, low | {"altitude_km": 2000}]
    tables = {"telescope": {"pattern": "S.1428", "diameter_m": 5}, "monte_carlo": {"trials": 8}}
    tables["protection"] = {"integration_s": 2000}
    whole = geokit.run(changed(STUDY, **tables) | {"orbit": {"shell": shells}})
    parts = [system(name, -10) | {"orbit": each} for name, each in zip("AB", shells, strict=True)]
    apart = geokit.run(several(*parts, **tables))
    found = (each.tables["sky_cells"]["max_epfd_dbw_per_m2_mhz"] for each in (whole, apart))
    np.testing.assert_allclose(*found, atol=0.011)


def test_a_limit_for_the_aggregate_does_not_pass_one_system_over_its_own(beam):
    tables = {"telescope": beam | {"min_elevation_deg": 30}, "protection": {"max_percent": 5}}
    result = geokit.run(several(system("A", -30), system("B", -90), **tables))
    assert result.results["verdict"] == "passes"
    assert "A alone" in only(result.warnings, "system-over-single-entry-limit")


def test_a_limit_for_the_aggregate_does_not_pass_the_cells_of_one_system(beam):
    """A beam that points at the satellite's track holds it for about 5 % of the time."""
    orbit = {"planes": 1, "satellites_per_plane": 1, "altitude_km": 20_000, "inclination_deg": 0}
    tables = {"telescope": beam | {"min_elevation_deg": 30}}
    tables["protection"] = {"max_percent": 10, "integration_s": 500}
    tables["monte_carlo"] = {"trials": 900, "span_days": 10}
    result = geokit.run(several(system("A", -30) | {"orbit": orbit}, system("B", -90), **tables))
    assert (result.results["verdict"], result.results["cells_failing"]) == ("passes", 0)
    own = result.tables["systems"].iloc[0]
    assert own["spoilt_high_percent"] < 2
    assert own["cells_failing"] > 0
    assert codes(result.warnings) == ["system-over-single-entry-limit"]
    assert result.conclusion.verdict == "not-assessed"


def test_the_data_loss_is_the_part_of_the_beam_outside_the_cone(beam):
    def percent(cone_deg):
        cosines = np.cos(np.radians([cone_deg, 10, 20]))
        return 100 * (cosines[0] - cosines[1]) / (1 - cosines[2])

    avoidance = {"cone_deg": 6, "reduction_db": 40, "other_cones_deg": [12, 11]}
    study = changed(STUDY, telescope=beam, avoidance=avoidance, monte_carlo={"trials": 60})
    result = geokit.run(study)
    table = result.tables["avoidance"]
    assert table["cone_deg"].tolist() == [0, 6, 11, 12]
    assert list(table["spoilt_percent"]) == pytest.approx([percent(0), percent(6), 0, 0], abs=0.5)
    assert result.results["spoilt_without_avoidance_percent"] == table["spoilt_percent"][0]
    assert (result.conclusion.verdict, result.results["least_cone_deg"]) == ("not-compliant", 11)

    wide = {"cone_deg": 11, "other_cones_deg": None}
    assert geokit.run(changed(study, avoidance=wide)).conclusion.verdict == "restricted"
    weak = geokit.run(changed(study, avoidance=wide | {"reduction_db": 30}))
    assert (weak.conclusion.verdict, weak.results["least_cone_deg"]) == ("not-compliant", None)


def test_only_the_named_systems_avoid_the_boresight(beam):
    avoidance = {"cone_deg": 11, "reduction_db": 40, "systems": "B"}
    study = several(system("A", -20), system("B", -10), telescope=beam, avoidance=avoidance)
    result = geokit.run(study)
    assert level(result) == pytest.approx(ZENITH_DB + 30 + 10 * np.log10(0.01 + 1e-5), abs=0.02)


def test_a_ridge_hides_the_satellite_behind_it(ridge, tmp_path):
    # Both stand 5.3° high, one to the east and one to the west.
    systems = system("East", 0, longitude=96), system("West", -30, longitude=-56)
    study = several(*systems, telescope={"min_elevation_deg": 0})
    assert geokit.run(study).conclusion.verdict == "not-compliant"
    result = geokit.run(study | {"terrain": ridge})
    assert result.conclusion.verdict == "compliant"
    assert result.tables["systems"]["margin_db"].isna().tolist() == [True, False]
    horizon_deg = result.tables["horizon"].set_index("azimuth_deg")["elevation_deg"]
    assert horizon_deg[90] == pytest.approx(np.degrees(np.arctan(990 / 5620)), abs=0.1)
    assert horizon_deg[270] < 0
    cells = result.tables["sky_cells"].query("azimuth_from_deg == 90")
    assert cells["elevation_from_deg"].min() == pytest.approx(horizon_deg[90], abs=0.05)

    geokit.write(result, tmp_path / "out", formats=["csv"])
    recorded = json.loads((tmp_path / "out/summary.json").read_bytes())["study"]
    assert geokit.check(recorded).study == result.study
    # From 700 m higher than the terrain has it, the ridge is too low.
    raised = geokit.run(changed(study, site={"altitude_m": 800}, terrain=ridge))
    assert raised.conclusion.verdict == "not-compliant"


def test_a_satellite_that_stands_just_behind_a_ridge_gives_no_pass(ridge):
    # It stands 9.4° high, half a degree under the ridge.
    systems = system("East", 0, longitude=92), system("West", -30, longitude=-56)
    result = geokit.run(several(*systems, telescope={"min_elevation_deg": 0}, terrain=ridge))
    assert "East stands only 0.5°" in only(result.warnings, "satellite-barely-hidden")
    assert (result.results["verdict"], result.conclusion.verdict) == ("passes", "not-assessed")


def test_each_of_a_list_has_its_own_horizon_from_the_top_of_its_dish(ridge):
    listed = make_stations(
        latitude=0, longitude=[20, 19.95], altitude_m=100, height_m=60, diameter_m=100
    )
    tables = {"observatories": listed, "terrain": ridge | {"radius_km": 13}}
    study = changed(STUDY, site=None, telescope={"pattern": "S.1428"}, monte_carlo={"trials": 2})
    east = geokit.run(study | tables).tables["horizon"].query("azimuth_deg == 90")
    expected_deg = np.degrees(np.arctan(890 / np.array([5620, 11_190])))
    assert list(east["elevation_deg"]) == pytest.approx(expected_deg, abs=0.1)


def test_a_check_downloads_no_terrain(cache, mirror):
    checked = geokit.check(changed(STUDY, terrain={"mirror": mirror.address}))
    assert "to download" in checked.settings["Terrain at Site"]
    assert has(checked.assumptions, "m1583-terrain-horizon")
    assert mirror.asked == []


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (changed(STUDY, emission=None), "emission is missing"),
        (changed(STUDY, system=[system("A", 0)]), "orbit stands beside system"),
        (several(system("A", 0), system("A", 0)), "a name twice"),
        (
            several(system("A", 0), avoidance={"cone_deg": 1, "reduction_db": 9, "systems": "B"}),
            "which is no system",
        ),
        (changed(STUDY, avoidance={"cone_deg": 1}), "reduction_db is missing"),
        (changed(STUDY, site={"height_m": None}, terrain={"source": "flat"}), "needs its height_m"),
        (changed(STUDY, terrain={"source": "flat", "zones": "sea"}), "zones has no effect"),
    ],
)
def test_refusals(study, words):
    with pytest.raises(InputError, match=words):
        geokit.check(study)
