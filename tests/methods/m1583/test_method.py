"""The method M.1583, from a study to its files."""

import io
import json

import numpy as np
import pytest
from matplotlib.image import imread

import geokit
from geokit import InputError, examples
from geokit.export.figures.sky import draw_sky
from geokit.geo import make_stations
from geokit.interference.itu.m1583.cells import sky_cells
from tests.notices import has, only

EXAMPLE = examples.find_example("M.1583")
QUICK = {"monte_carlo.trials": 30, "orbit.satellites_per_plane": 3}
QUICK |= {"telescope.min_elevation_deg": 50, "emission.power_dbw_per_mhz": -50}
FIXED = {
    "method": "M.1583",
    "site": {"latitude": 0, "longitude": 0},
    "telescope": {"frequency_ghz": 10.65, "pattern": "isotropic", "min_elevation_deg": 80},
    "orbit": {"geostationary_longitude": 0},
    "emission": {"power_dbw_per_mhz": -10},
    "monte_carlo": {"trials": 30},
}


@pytest.fixture(scope="module")
def result():
    return geokit.run(EXAMPLE, overrides=QUICK)


def test_the_threshold_and_the_reduction_in_closed_form():
    found = geokit.run(FIXED).results
    # RA.769, Table 1: -240 dB(W/(m² Hz)), to the nearest decibel.
    assert found["threshold_dbw_per_m2_mhz"] == pytest.approx(-180, abs=0.5)
    over_db = -10 - 10 * np.log10(4 * np.pi * 35_786_033**2) - found["threshold_dbw_per_m2_mhz"]
    assert (found["verdict"], found["spoilt_percent"]) == ("fails", 100)
    for name in ("reduction_db", "reduction_high_db", "reduction_for_every_cell_db"):
        assert found[name] == pytest.approx(over_db, abs=0.02)


def test_the_reduction_just_meets_the_limit(result):
    def lowered(by_db):
        return geokit.run(EXAMPLE, overrides=QUICK | {"emission.power_dbw_per_mhz": -50 - by_db})

    found = result.results
    assert 2 < found["spoilt_low_percent"] < found["spoilt_percent"]
    met = lowered(found["reduction_db"])
    assert 1.95 < met.results["spoilt_percent"] <= 2
    assert has(met.warnings, "verdict-undecided")
    assert result.conclusion.verdict == "not-compliant"
    assert not met.conclusion.is_pass
    # Chance alone puts many cells over the limit, and few of them with confidence.
    assert met.results["cells_over_limit"] > 20 * met.results["cells_failing"]
    assert lowered(found["reduction_high_db"]).results["verdict"] == "passes"
    assert lowered(found["reduction_for_every_cell_db"]).results["cells_over_limit"] == 0


def test_a_geostationary_satellite_causes_data_loss_in_the_cell_in_which_it_stands():
    study = FIXED | {"telescope": {"frequency_ghz": 10.65, "diameter_m": 2}}
    changes = {"site.latitude": 40, "site.longitude": 20, "emission.power_dbw_per_mhz": -32}
    found = geokit.run(study, overrides=changes)
    # It stands at 209.5° and 39.3°, by the usual look-angle formulas.
    assert found.results["worst_cell_azimuth_deg"] == pytest.approx(209.5, abs=2)
    assert found.results["worst_cell_elevation_deg"] == pytest.approx(39.3, abs=1.5)
    assert found.results["verdict"] == "passes"
    assert has(found.warnings, "sky-cells-exceed-criterion")
    assert found.conclusion.verdict == "not-compliant"


def test_a_list_gives_each_what_it_would_get_alone(result, tmp_path):
    (path := tmp_path / "dishes.csv").write_text(
        "name;latitude;longitude;altitude_m;diameter_m\n;-;-;m;m\n"
        "South Pole;-90;0;2835;10,5\nSardinia;39,4931;9,2451;650;64\n"
    )
    listed = {"site": None, "observatories": str(path), "telescope.diameter_m": None}
    found = geokit.run(EXAMPLE, overrides=QUICK | listed, threads=1)
    pole, sardinia = found.layers["observatories"].features.to_dict("records")
    for name in ("spoilt_percent", "reduction_db", "verdict"):
        assert sardinia[name] == result.results[name]
    assert pole["spoilt_percent"] > sardinia["spoilt_percent"]
    assert found.results["worst_observatory"] == "South Pole"
    assert found.results["margin_db"] == min(pole["margin_db"], sardinia["margin_db"])
    assert found.layers["worst_point"].features.geometry.y.tolist() == [-90]
    assert list(found.skies) == ["data_loss_1", "data_loss_2"]
    with pytest.raises(InputError, match="diameter_m would have no effect"):
        geokit.check(EXAMPLE, overrides=listed | {"telescope.diameter_m": 30})
    path.write_text("name,latitude,longitude,diameter\nSardinia,39.49,9.25,64\n")
    warnings = geokit.check(EXAMPLE, overrides=listed).warnings
    assert has(warnings, "observatories-at-sea-level")
    assert '"diameter"' in only(warnings, "diameter-column-unused")


def test_a_site_that_sees_no_satellite():
    found = geokit.run(FIXED, overrides={"site.longitude": 180})
    assert (found.results["spoilt_percent"], found.results["margin_db"]) == (0, None)
    assert " 0 " in only(found.warnings, "few-trials-in-view")
    assert found.conclusion.verdict == "not-assessed"
    json.dumps(found.results, allow_nan=False)


def test_a_pass_credits_only_what_a_recommendation_gives():
    quiet = FIXED | {"emission": {"power_dbw_per_mhz": -90}}
    usual = geokit.run(quiet).conclusion
    own = geokit.run(quiet | {"protection": {"threshold_dbw_per_mhz": -220}}).conclusion
    assert (usual.verdict, own.verdict) == ("compliant", "compliant")
    assert ("RA.769" in usual.criterion, "RA.769" in own.criterion) == (True, False)


def test_s1586_takes_the_pattern_of_ra1631():
    study = FIXED | {"telescope": {"frequency_ghz": 10.65}}
    assert "S.1428" in geokit.check(study).settings["Telescope"]
    checked = geokit.check(study | {"method": "S.1586"})
    assert "RA.1631, 81.0 dBi" in checked.settings["Telescope"]


def test_the_files_and_the_record(result, tmp_path):
    geokit.write(result, tmp_path, formats=["png", "html", "csv"])
    for name in ("map.png", "data_loss.png", "epfd_distribution.png", "sky_cells.csv"):
        assert (tmp_path / name).stat().st_size > 10_000
    assert '<img alt="Data loss"' in (tmp_path / "map.html").read_text(encoding="utf-8")
    again = geokit.run(json.loads((tmp_path / "summary.json").read_bytes())["study"], threads=1)
    assert again.results == result.results


def test_the_sky_is_drawn_with_north_up_and_east_right():
    cells = sky_cells()
    marked = (cells.azimuth_deg[1] <= 90) & (cells.elevation_deg[1] <= 30)
    sky = geokit.Sky(values=100.0 * marked, title="Loss", unit="%", **vars(cells))
    red, _, blue = imread(io.BytesIO(draw_sky(sky)))[:950, :, :3].transpose(2, 0, 1)
    rows, columns = np.nonzero(red - blue > 0.1)
    assert np.percentile(columns, 2) > red.shape[1] / 2 - 5
    assert np.percentile(rows, 98) < 0.6 * len(red)


@pytest.mark.parametrize(
    ("changes", "code", "figure"),
    [
        ({"monte_carlo.span_days": 0.01}, "trial-span-short", "1.8 hours"),
        ({"monte_carlo.trials": 5}, "trials-cover-few-orbits", "2.8 hours"),
        ({"telescope.diameter_m": 300}, "satellites-in-near-field", "6,394 km"),
    ],
)
def test_warnings(changes, code, figure):
    assert not geokit.check(EXAMPLE).warnings
    assert figure in only(geokit.check(EXAMPLE, overrides=changes).warnings, code)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"site": None}, "needs one of these keys: site, observatories"),
        ({"emission.off_nadir_deg": [0, 30, 40, 50]}, r"ends at 50, but a receiver can be 57\.3°"),
        ({"emission.off_nadir_deg": [0, 50, 30, 60]}, "must be angles that rise"),
        ({"emission.off_nadir_deg": None}, "off_nadir_deg is missing"),
        ({"emission.gain_dbi": 3}, "must have 4 values"),
        ({"telescope.pattern": "BO.1443"}, "not rotationally symmetric"),
        ({"telescope.frequency_ghz": 12}, "lists no continuum band"),
        ({"telescope.frequency_ghz": 270, "telescope.diameter_m": 900}, "the limit is 110"),
        ({"orbit.planes": 500, "monte_carlo.trials": 5000}, "the largest allowed"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        geokit.check(EXAMPLE, overrides=changes)


def test_protection_keeps_its_default_threshold():
    usual, lenient = (geokit.run(FIXED | more) for more in ({}, {"protection": {"max_percent": 5}}))
    assert lenient.results["threshold_dbw_per_m2_mhz"] == usual.results["threshold_dbw_per_m2_mhz"]
    assert lenient.conclusion.criterion.startswith("Data loss of at most 5 %")
    assert ["RA.1513" in each.conclusion.criterion for each in (usual, lenient)] == [True, False]


def test_a_list_tells_of_undecided_sites_and_unused_limits():
    listed = make_stations(latitude=[0], longitude=[0], min_elevation_deg=[20])
    # Nothing is lost, but six observations cannot show that.
    tables = {"observatories": listed, "emission": {"power_dbw_per_mhz": -90}}
    tables |= {"telescope": FIXED["telescope"] | {"min_elevation_deg": 88}}
    result = geokit.run(FIXED | tables | {"site": None, "monte_carlo": {"trials": 2}})
    assert result.conclusion.verdict == "not-assessed"
    assert result.results["observatories_undecided"] == 1
    assert "min_elevation_deg" in only(result.warnings, "telescope-columns-unused")
