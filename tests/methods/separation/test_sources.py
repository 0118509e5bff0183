"""Planned sites and lines, on their exact paths."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit.analysis.greatest_height import greatest_height_m
from tests.methods.separation.studies import FREE, HILLS, free_space_db, place, with_sites
from tests.notices import has
from tests.support import changed


def road(study, *sights, per_km):
    line = shapely.LineString([place(study, *each) for each in sights])
    source = gpd.GeoDataFrame(geometry=[line], crs=4326)
    return study | {"lines": {"name": "Road", "source": source, "per_km": per_km}}


def straight_road(study, nearest_km, half_km, per_km):
    """Due north of the site, from west to east."""
    along_km = np.linspace(-half_km, half_km, 41)
    sights = zip(
        np.degrees(np.arctan2(along_km, nearest_km)), np.hypot(along_km, nearest_km), strict=True
    )
    return road(study, *sights, per_km=per_km)


def test_sites_that_each_pass_may_fail_together():
    result = geokit.run(with_sites(FREE, [(0, 90), (120, 90), (240, 90)]))
    single_db = free_space_db(90) - 130
    sites = result.tables["planned_sites"]
    assert sites["margin_db"].tolist() == pytest.approx([single_db] * 3, abs=0.011)
    assert sites["max_eirp_dbw"].tolist() == pytest.approx([single_db] * 3, abs=0.011)
    assert set(sites["verdict"]) == {"passes"}
    assert result.results["margin_db"] == pytest.approx(single_db - 10 * math.log10(3), abs=0.011)
    assert result.conclusion.verdict == "not-compliant"


def test_a_sites_own_emission_comes_first():
    nothing = math.nan
    study = with_sites(
        FREE,
        [(0, 90)] * 4,
        eirp_dbw=[nothing, 10, 10, nothing],
        bandwidth_mhz=[nothing, nothing, 5, nothing],
        eirp_dbw_per_mhz=[nothing, nothing, nothing, 20],
    )
    margin_db = geokit.run(study).tables["planned_sites"]["margin_db"]
    expected_db = free_space_db(90) - 130 - np.array([0, 10, 3.01, 20])
    assert margin_db.tolist() == pytest.approx(expected_db, abs=0.015)


def test_a_listed_field_strength_is_used_or_refused():
    study = with_sites(FREE, [(0, 90)], field_dbuv_per_m=126)
    with pytest.raises(geokit.InputError, match=r"T1.*field strength"):
        geokit.check(study)
    field = {"field_dbuv_per_m": 0, "field_distance_m": 30**0.5, "field_bandwidth_mhz": 1}
    result = geokit.run(changed(study, interferer=field | {"eirp_dbw": None}))
    assert result.results["margin_db"] == pytest.approx(free_space_db(90) - 136, abs=0.02)


def test_the_verdict_on_sites_does_not_depend_on_the_map():
    study = with_sites(changed(HILLS, interferer={"eirp_dbw": -20}), [(200, 25), (60, 40)])
    results = [
        geokit.run(changed(study, grid={"radius_km": radius_km, "cell_m": cell_m}))
        for radius_km, cell_m in ((3, 500), (45, 3000))
    ]
    margins_db = [each.tables["planned_sites"]["margin_db"].tolist() for each in results]
    assert margins_db[0] == pytest.approx(margins_db[1], abs=0.05)
    assert [each.conclusion.verdict for each in results] == ["compliant"] * 2


def test_the_greatest_height_and_emission_pass_and_no_more_does():
    sights = np.column_stack([np.arange(0, 360, 9), np.full(40, 12)])
    study = changed(HILLS, grid={"radius_km": 2}, interferer={"height_m": [20, 150]})
    sites = geokit.run(with_sites(study, sights)).tables["planned_sites"]

    def verdicts(rows, **columns):
        listed = with_sites(study, sights[rows], **columns)
        return set(geokit.run(listed).tables["planned_sites"]["verdict"])

    limited = (sites["max_height_m"] < 300).to_numpy()
    assert limited.sum() > 5
    height_m = sites["max_height_m"].to_numpy()[limited]
    assert verdicts(limited, height_m=height_m) == {"passes"}
    assert verdicts(limited, height_m=height_m + 0.1) == {"fails"}
    eirp_dbw = sites["max_eirp_dbw"].to_numpy()
    assert verdicts(slice(None), eirp_dbw=eirp_dbw) == {"passes"}
    assert verdicts(slice(None), eirp_dbw=eirp_dbw + 0.011) == {"fails"}


def test_the_greatest_height_stops_at_the_first_that_fails():
    def excess_db(rows, height_m):
        over = [(height_m > 42.37) & (height_m < 60), height_m > 0, height_m < 0]
        return np.where(np.choose(rows, over), 1.0, -1.0)

    np.testing.assert_equal(
        greatest_height_m(excess_db, 1, *np.full((2, 3), 300.0)), [42.3, np.nan, 300]
    )


def test_the_worst_path_adds_up():
    result = geokit.run(with_sites(changed(HILLS, victim={"gain_dbi": 6}), [(200, 25)]))
    [path] = result.paths.values()
    budget = path.budget
    assert budget["loss_db"] == pytest.approx(path.by_mechanism["loss_db"], abs=0.01)
    assert (budget["eirp_in_band_dbw"], budget["receiver_gain_dbi"]) == (-10, 6)
    assert budget["margin_db"] == pytest.approx(-130 + 10 - 6 + budget["loss_db"], abs=0.011)


def test_a_straight_road_against_its_integral():
    """The integral of 1/(d² + x²) from −L to L is 2 arctan(L/d)/d."""
    study = straight_road(changed(FREE, interferer={"eirp_dbw": -40}), 2, 30, per_km=5)
    result = geokit.run(study)
    one_km_db = free_space_db(1) - 90
    aggregate_db = one_km_db - 10 * math.log10(5 * 2 * math.atan(30 / 2) / 2)
    [row] = result.tables["lines"].to_dict("records")
    assert row["aggregate_margin_db"] == pytest.approx(aggregate_db, abs=0.02)
    assert row["single_entry_margin_db"] == pytest.approx(free_space_db(2) - 90, abs=0.02)
    assert row["max_interferers_per_km"] == pytest.approx(5 * 10 ** (aggregate_db / 10), rel=0.01)
    assert result.conclusion.verdict == "not-compliant"


def test_one_vehicle_may_fail_where_the_mean_passes():
    result = geokit.run(straight_road(changed(FREE, interferer={"eirp_dbw": -30}), 2, 30, 0.01))
    [row] = result.tables["lines"].to_dict("records")
    assert row["aggregate_margin_db"] > 0 > row["single_entry_margin_db"]
    assert (row["max_interferers_per_km"], result.conclusion.verdict) == (0, "not-compliant")


def test_a_narrow_beam_across_a_road_is_summed():
    antenna = {"pattern": "F.699", "gain_dbi": 50, "azimuth_deg": 3.3, "elevation_deg": 0}
    study = changed(FREE, victim={"gain_dbi": None, "antenna": antenna})
    [row] = geokit.run(straight_road(study, 2, 3, 1)).tables["lines"].to_dict("records")
    along_km = np.linspace(-3, 3, 600_001)
    pattern = geokit.antennas.F699(frequency_ghz=1, peak_gain_dbi=50)
    gain_dbi = pattern.gain_dbi(np.degrees(np.arctan2(along_km, 2)) - 3.3)
    total = np.trapezoid(10 ** (gain_dbi / 10) / (4 + along_km**2), along_km)
    expected_db = free_space_db(1) - 130 - 10 * math.log10(total)
    assert row["aggregate_margin_db"] == pytest.approx(expected_db, abs=0.05)


def test_a_line_that_leaves_the_map_cannot_pass():
    study = changed(FREE, interferer={"eirp_dbw": -60})
    assert geokit.run(straight_road(study, 20, 30, 1)).conclusion.verdict == "compliant"
    result = geokit.run(straight_road(study, 20, 130, 1))
    assert result.conclusion.verdict == "not-assessed"
    assert has(result.warnings, "lines-beyond-radius")
    with pytest.raises(geokit.InputError, match="No line is within"):
        geokit.check(straight_road(study, 120, 10, 1))


def test_sites_and_lines_add():
    study = straight_road(changed(FREE, interferer={"eirp_dbw": -30}), 20, 30, 1)
    parts = [geokit.run(each).results["margin_db"] for each in (study, with_sites(study, [(0, 4)]))]
    site_db = free_space_db(4) - 100
    expected_db = -10 * math.log10(10 ** (-parts[0] / 10) + 10 ** (-site_db / 10))
    assert parts[1] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(
    "header",
    [
        "Tip height",
        "Hub (m)",
        "HH",
        "EIRP density",
        "Emission (dBµV/m)",
        "Count",
        "Qty",
        "Antenna height AMSL (m)",
    ],
)
def test_a_column_that_could_hide_a_failure_is_refused(header):
    study = with_sites(FREE, [(0, 90)], **{header: 200})
    with pytest.raises(geokit.InputError, match="could change the answer"):
        geokit.check(study)
    assert geokit.run(changed(study, planned_sites={"unread": [header]})).conclusion.is_pass


def test_a_list_as_a_wind_farms_planner_saves_it():
    columns = {"Hub height (m)": 140, "Rotor diameter (m)": 120, "Rated power (MW)": 4.2}
    result = geokit.run(with_sites(FREE, [(0, 90)], **columns))
    assert result.tables["planned_sites"]["height_m"].tolist() == [140]
    assert not result.warnings


@pytest.mark.parametrize(
    ("interferer", "columns", "in_band_dbw"),
    [
        ({}, {"bandwidth_mhz": 20}, 0),
        ({}, {"EIRP (dBm/MHz)": 35}, 5),
        ({"bandwidth_mhz": 0.01}, {"eirp_dbm_per_100khz": 30}, 10),
        ({"bandwidth_mhz": 20}, {"eirp_dbw": 3}, 3),
        (
            {},
            {"field_dbuv_per_m": 120, "field_distance_m": 30**0.5, "field_bandwidth_mhz": 0.1},
            10,
        ),
    ],
)
def test_a_rows_emission_is_not_mixed_with_the_studys(interferer, columns, in_band_dbw):
    result = geokit.run(with_sites(changed(FREE, interferer=interferer), [(0, 90)], **columns))
    expected_db = free_space_db(90) - 130 - in_band_dbw
    assert result.results["margin_db"] == pytest.approx(expected_db, abs=0.02)


def test_an_absurd_listed_level_is_refused():
    with pytest.raises(geokit.InputError, match=r"must be from -400 to 200.*T1"):
        geokit.check(with_sites(FREE, [(0, 90)], eirp_dbw_per_mhz=9999))


def test_a_raised_beam_is_not_stepped_over():
    """The beam is 190 m above the dish at 1.078 km, and its spot is some 20 m long."""
    antenna = {"pattern": "S.465", "diameter_m": 9, "azimuth_deg": 90, "elevation_deg": 10}
    study = changed(
        FREE,
        grid={"radius_km": 5, "cell_m": 500},
        victim={"frequency_ghz": 14, "threshold_dbw": -140, "gain_dbi": None, "antenna": antenna},
        interferer={"eirp_dbw": -75, "height_m": 200},
    )
    result = geokit.run(study)
    assert result.conclusion.verdict == "restricted"
    assert 1.078 < result.results["separation_km"] < 1.11
    assert result.layers["zone"].features.intersects(shapely.Point(place(study, 90, 1.078))).all()
    sites = geokit.run(with_sites(study, [(90, 1.078)] * 2, height_m=[200, 20]))
    assert sites.tables["planned_sites"]["max_height_m"].between(190, 200).all()
