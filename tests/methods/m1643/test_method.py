"""M.1643, against Annex 2 and closed forms."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.errors import InputError
from geokit.geo import make_stations
from geokit.interference.itu import m1643
from tests.notices import has, only
from tests.support import cell_centres, changed

RADIUS_KM = 6378
STUDY = {
    "method": "M.1643",
    "aircraft": {"latitude": 0, "longitude": 0, "altitude_m": 12_000},
    "terminal": {
        "frequency_ghz": 14.25,
        "bandwidth_mhz": 2,
        "eirp_dbw_per_mhz": -15,
        "out_of_band_db": 50,
    },
    "grid": {"cell_deg": 0.2},
}


def triangle(central, altitude_km=12):
    """Annex 2's distance in km and angle of arrival, for an angle at the Earth's centre."""
    high_km = RADIUS_KM + altitude_km
    range_km = np.sqrt(RADIUS_KM**2 + high_km**2 - 2 * RADIUS_KM * high_km * np.cos(central))
    return range_km, np.degrees(np.arcsin((high_km * np.cos(central) - RADIUS_KM) / range_km))


def spreading_db(range_km):
    return 10 * np.log10(4 * np.pi * range_km**2) + 60


def frame(*shapes):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=4326)


def flying(*points, **tables):
    track = frame(shapely.LineString(points))
    return changed(STUDY, aircraft={"latitude": None, "longitude": None, "track": track}, **tables)


def test_the_masks():
    fixed = m1643.fixed_limit_dbw_per_m2_mhz([0, 20, 40, 40.001, 90])
    assert list(fixed) == [-132, -122, -112, -112, -112]
    astronomy = m1643.astronomy_limit_dbw_per_m2_150khz([0, 4, 10, 10.001, 90])
    assert list(astronomy) == [-190, -188, -185, -185, -185]


def test_the_eirp_mask_of_annex_2():
    found = m1643.eirp_mask_dbw_per_mhz([5, 10, 40, 90], 12)
    assert found == pytest.approx([-15.10, -19.26, -15.64, -19.42], abs=0.005)
    assert list(np.isnan(m1643.eirp_mask_dbw_per_mhz([3.511, 3.513], 12))) == [True, False]
    assert list(np.isnan(m1643.eirp_mask_dbw_per_mhz([1.014, 1.016], 1))) == [True, False]


@pytest.mark.parametrize(
    ("depression_deg", "arrival_deg", "range_km"),
    [(5, 3.561, 160.76), (10, 9.369, 71.33), (40, 39.871, 18.69), (90, 90, 12)],
)
def test_an_observatory_s_margin(depression_deg, arrival_deg, range_km):
    listed = make_stations(latitude=depression_deg - arrival_deg, longitude=0, altitude_m=0)
    result = geokit.run(STUDY | {"observatories": listed})
    pfd = -15 - 50 + 10 * np.log10(0.15) - spreading_db(range_km)
    expected_db = -190 + min(arrival_deg, 10) / 2 - pfd
    assert result.results["astronomy_margin_db"] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (60, 179.5), (-88, 40)])
def test_the_rasters_under_one_place(latitude, longitude):
    result = geokit.run(changed(STUDY, aircraft={"latitude": latitude, "longitude": longitude}))
    raster = result.rasters["pfd"]
    x, y = np.radians(cell_centres(raster.transform, raster.crs, raster.values.shape))
    north, across = np.radians(latitude), x - np.radians(longitude)
    cosine = np.sin(y) * np.sin(north) + np.cos(y) * np.cos(north) * np.cos(across)
    range_km, arrival_deg = triangle(np.arccos(cosine))
    pfd = np.where(arrival_deg >= 0, -15 - spreading_db(range_km), np.nan)
    for key, expected in {
        "pfd": pfd,
        "fixed_margin": -132 + np.minimum(arrival_deg, 40) / 2 - pfd,
        "astronomy_margin": -190 + np.minimum(arrival_deg, 10) / 2 - (pfd - 50 - 8.239),
    }.items():
        np.testing.assert_allclose(result.rasters[key].values, expected, atol=2e-3)
    tightest = np.nanmin(m1643.eirp_mask_dbw_per_mhz(np.arange(0, 90, 0.01), 12))
    assert result.results["min_allowed_eirp_dbw_per_mhz"] == pytest.approx(tightest, abs=0.01)
    assert "M.1643-0" in result.answer
    assert result.conclusion.verdict == "not-compliant"
    assert not result.warnings


def test_the_allowed_eirp_on_the_way_to_a_border():
    area = frame(shapely.box(4, -5, 9, 5))
    route = geokit.run(flying((0, 0), (3, 0), fixed_service={"area": area})).tables["route"]
    range_km, arrival_deg = triangle(np.radians(4 - route["longitude"].to_numpy()))
    expected = np.where(arrival_deg >= 0, -132 + arrival_deg / 2 + spreading_db(range_km), np.nan)
    np.testing.assert_allclose(route["allowed_eirp_dbw_per_mhz"], expected, atol=0.01)
    assert 0 < np.isnan(expected).sum() < len(route)


def test_a_territory_smaller_than_a_cell_is_still_protected():
    result = geokit.run(
        changed(STUDY, fixed_service={"area": frame(shapely.box(0, 0, 0.01, 0.01))})
    )
    assert result.results["fixed_margin_db"] == pytest.approx(-19.42 + 15, abs=0.01)
    assert has(result.warnings, "zone-between-cells")
    assert result.layers["worst_point"].features.geometry[0].distance(shapely.Point(0, 0)) < 0.015
    assert shapely.contains_xy(result.layers["over_limit"].features.geometry[0], 0.005, 0.005)


def test_a_track_over_the_antimeridian_is_one_over_greenwich_turned():
    far, near = (geokit.run(flying((x, 50), (y, 51))) for x, y in ((179, -179), (-1, 1)))
    assert far.results == pytest.approx(near.results)
    assert far.results["track_km"] < 200
    (line,) = far.layers["route"].features.geometry
    assert (len(line.geoms), line.length < 3) == (2, True)
    values = [np.sort(each.rasters["pfd"].values, axis=None) for each in (far, near)]
    np.testing.assert_allclose(*(each[np.isfinite(each)] for each in values), atol=1e-3)


def test_a_track_has_the_pfd_of_its_nearest_point_within_the_stated_error():
    grid = {"cell_deg": 0.01, "bounds": [0.1, -0.2, 0.9, 0.2]}
    raster = geokit.run(flying((0, 0), (1, 0), grid=grid)).rasters["pfd"]
    _, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    short_db = -15 - spreading_db(triangle(np.radians(y))[0]) - raster.values
    assert -1e-3 < short_db.min() <= short_db.max() < 0.3


def test_the_dish_points_at_its_satellite_and_the_fuselage_shields():
    terminal = {
        "eirp_dbw_per_mhz": 40,
        "antenna": {"pattern": "S.465", "gain_dbi": 40},
        "satellite_longitude": 70,
        "depression_deg": [0, 10],
        "shielding_db": [0, 20],
    }
    listed = make_stations(latitude=[0, 0], longitude=[1.439, -1.439], altitude_m=0)
    result = geokit.run(changed(STUDY, terminal=terminal) | {"observatories": listed})
    east_db, west_db = result.tables["observatories"]["margin_db"]
    # Both lie 5° below the aircraft, 160.76 km away.
    up = np.arctan2(42164 * np.cos(np.radians(70)) - 6390, 42164 * np.sin(np.radians(70)))
    assert west_db - east_db == pytest.approx(42 - 25 * np.log10(np.degrees(up) + 5), abs=0.02)
    pfd = -10 - 10 - 50 - 8.239 - spreading_db(160.76)
    assert west_db == pytest.approx(-190 + 3.561 / 2 - pfd, abs=0.02)


def test_the_telescopes_own_band_is_barred_within_their_circles():
    listed = make_stations(latitude=[0, 0], longitude=[5, 60], altitude_m=[1000, 0])
    study = flying((0, 0), (2, 0), terminal={"frequency_ghz": 14.48, "out_of_band_db": None})
    observatories = {"source": listed, "flight_levels": 12_000 / 30.48}
    result = geokit.run(study | {"observatories": observatories})
    circles = result.layers["line_of_sight_circles"].features
    assert list(circles["radius_km"]) == pytest.approx([390.9 + 112.9, 390.9], abs=0.11)
    route = result.tables["route"]
    inside = shapely.contains_xy(circles.geometry[0], route["longitude"], route["latitude"])
    assert list(route["barred"]) == list(inside)
    assert route["allowed_eirp_dbw_per_mhz"][inside].isna().all()
    assert result.results["barred_km"] == pytest.approx(503.8 - 3 * 111.32, abs=3)
    assert list(result.tables["observatories"]["verdict"]) == ["fails", "out of sight"]
    assert geokit.run(json.loads(json.dumps(result.study))).results == result.results


def test_a_track_s_altitudes_in_any_unit(tmp_path):
    found = []
    for header, low, high in (("Flight level", 100, 300), ("Altitude (ft)", 10_000, 30_000)):
        (path := tmp_path / "track.csv").write_text(
            f"lat,lon,{header}\n0,-0.5,{low}\n0,0.5,{high}\n"
        )
        found.append(geokit.run(STUDY | {"aircraft": {"track": str(path)}}).tables["route"])
    np.testing.assert_allclose(found[0].astype(float), found[1].astype(float))
    climb_km = 3.048 + 6.096 * (found[0]["longitude"] + 0.5)
    np.testing.assert_allclose(found[0]["altitude_m"] / 1000, climb_km, atol=1e-3)


APART = frame(shapely.LineString([(0, 0), (1, 0)]), shapely.LineString([(5, 0), (6, 0)]))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (changed(STUDY, aircraft={"flight_level": 300}), "Keep one"),
        (changed(STUDY, terminal={"out_of_band_db": None}), "out_of_band_db is missing"),
        (changed(STUDY, terminal={"frequency_ghz": 14.4695}), "no effect"),
        (changed(STUDY, terminal={"shielding_db": [1, 2]}), "one value for each"),
        (changed(STUDY, terminal={"antenna": "isotropic"}), "together"),
        (changed(STUDY, terminal={"antenna": "isotropic", "satellite_longitude": 99}), "horizon"),
        (changed(STUDY, fixed_service={"countries": "Itlay"}), 'Did you mean "Italy"'),
        (STUDY | {"aircraft": {"track": APART}}, "given 0 times"),
        (STUDY | {"aircraft": {"track": APART, "flight_level": 300}}, "do not join"),
        (changed(flying((0, 0), (90, 0)), aircraft={"altitude_m": 50}), "over 20,000 positions"),
        (flying((0, 0), (40, 0), grid={"cell_deg": 0.005}), "paths, and the limit"),
    ],
)
def test_mistakes_are_named(study, words):
    with pytest.raises(InputError, match=words):
        geokit.check(study)


@pytest.mark.parametrize(
    ("terminal", "columns", "verdict", "first"),
    [
        ({}, None, "not-assessed", "fixed_margin"),
        ({}, {"altitude_m": 0}, "compliant", "fixed_margin"),
        ({}, {}, "not-assessed", "fixed_margin"),
        ({"out_of_band_db": 20}, {"altitude_m": 0}, "not-compliant", "astronomy_margin"),
        (
            {"frequency_ghz": 14.48, "out_of_band_db": None, "eirp_dbw_per_mhz": -90},
            {"altitude_m": 0},
            "not-compliant",
            "astronomy_margin",
        ),
    ],
)
def test_the_verdict_when_the_fixed_service_mask_is_met(terminal, columns, verdict, first):
    study = changed(STUDY, terminal={"eirp_dbw_per_mhz": -30, "out_of_band_db": 55} | terminal)
    if columns is not None:
        study["observatories"] = make_stations(latitude=1, longitude=0, **columns)
    result = geokit.run(study)
    assert result.results["fixed_margin_db"] > 0
    assert (result.conclusion.verdict, next(iter(result.rasters))) == (verdict, first)


def test_an_excess_that_rounds_to_nothing_is_not_a_pass():
    area = frame(shapely.box(0, 0, 0.01, 0.01))
    terminal = {"eirp_dbw_per_mhz": -112 + spreading_db(12) + 0.002}
    result = geokit.run(changed(STUDY, terminal=terminal, fixed_service={"area": area}))
    assert (result.results["fixed_margin_db"], result.conclusion.verdict) == (0, "not-compliant")


@pytest.mark.parametrize(("centre_ghz", "outside"), [(14, True), (14.001, False)])
def test_a_channel_that_leaves_the_band_is_warned_of(centre_ghz, outside):
    warnings = geokit.check(changed(STUDY, terminal={"frequency_ghz": centre_ghz})).warnings
    assert has(warnings, "frequency-out-of-band") == outside


@pytest.mark.parametrize("latitude", [0, 0.0012, 0.0025])
def test_a_low_aircraft_beside_a_border_wherever_the_border_has_its_points(latitude):
    area = frame(shapely.box(0.0005, -1, 1, 1))
    aircraft = {"latitude": latitude, "altitude_m": 30}
    result = geokit.run(changed(STUDY, aircraft=aircraft, fixed_service={"area": area}, grid=None))
    range_km, arrival_deg = triangle(np.radians(np.linspace(0.0005, 0.05, 10_000)), 0.03)
    least_db = (-132 + arrival_deg / 2 + 15 + spreading_db(range_km)).min()
    assert result.results["fixed_margin_db"] == pytest.approx(least_db, abs=0.02)


@pytest.mark.parametrize("start", [-0.5, -0.49, -0.47, -0.46])
def test_a_gap_in_the_shielding_that_sweeps_over_a_victim_between_two_positions(start):
    study = flying(
        (start, 0),
        (0.05, 0),
        terminal={"depression_deg": [0, 40, 45, 50], "shielding_db": [30, 30, 5, 30]},
        fixed_service={"area": frame(shapely.box(0, 0, 0.002, 0.002))},
    )
    listed = make_stations(latitude=0, longitude=0, altitude_m=0)
    results = geokit.run(study | {"observatories": listed}).results
    range_km = 6390 / np.sqrt(2) - np.sqrt(6378**2 - 6390**2 / 2)  # At 45° below the aircraft.
    pfd = -15 - 5 - spreading_db(range_km)
    assert results["fixed_margin_db"] == pytest.approx(-112 - pfd, abs=0.1)
    assert results["astronomy_margin_db"] == pytest.approx(-185 - (pfd - 58.239), abs=0.1)


def test_an_observatory_that_is_in_sight_only_between_two_positions_bars_the_channel():
    horizon_deg = np.degrees(np.arccos(6378 / 6390))
    listed = make_stations(latitude=horizon_deg - 2e-5, longitude=0.027, altitude_m=0)
    study = flying((0, 0), (0.1, 0), terminal={"frequency_ghz": 14.48, "out_of_band_db": None})
    result = geokit.run(study | {"observatories": listed})
    assert list(result.tables["observatories"]["verdict"]) == ["fails"]


def test_an_observatory_s_own_criterion_is_named_as_not_assessed():
    listed = make_stations(latitude=1, longitude=0, altitude_m=0, threshold_dbw=-220)
    plan = geokit.check(STUDY | {"observatories": listed})
    assert '"threshold_dbw"' in only(plan.warnings, "listed-criterion-unused")


def test_a_country_over_the_mask_outside_the_territory_is_named():
    result = geokit.run(examples.find_example("M.1643"))
    assert "Spain" in result.answer
    assert "Spain" in result.conclusion.next_step
    assert "France" not in result.answer  # Corsica is in sight, and under the mask.
