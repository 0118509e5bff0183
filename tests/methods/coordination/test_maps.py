"""Contours, heatmaps, protected areas and borders, against free space and the `loss` method."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84
from tests.methods.coordination.lists import (
    FREE_SPACE,
    GEOD,
    HILLS,
    degrees_from,
    disc,
    free_space_db,
    placed,
    scattered,
)
from tests.notices import codes, find, has, only
from tests.propagation.workbook import write_workbook
from tests.support import LOSS_STUDY, PRAGUE, SARDINIA, cell_centres, changed, raster_around

NOISE_DBW = -228.599 + 20 + 70  # 100 K in 10 MHz
# What 0 dBW gives at 10 km in free space, by each measure.
PFD = -10 * np.log10(4 * np.pi * 1e8)
AT_TEN_KM = [
    {"pfd_dbw_per_m2": PFD},
    {"field_dbuv_per_m": 20 * np.log10(np.sqrt(30) / 1e4 * 1e6)},
    {"pfd_dbw_per_m2": PFD - 10, "bandwidth_mhz": 1},
    {"power_dbw": 6 - free_space_db(10), "gain_dbi": 6},
    {
        "i_over_n_db": -free_space_db(10) - NOISE_DBW,
        "noise_temperature_k": 100,
        "bandwidth_mhz": 10,
    },
]


def study(transmitters, threshold=AT_TEN_KM[0], base=FREE_SPACE, **tables):
    own = {"grid": {"radius_km": 25, "cell_m": 200}, "threshold": {"height_m": 10} | threshold}
    return changed(base | own, **tables) | {"transmitters": transmitters}


def places_of(raster):
    return cell_centres(raster.transform, raster.crs, raster.values.shape)


def km_from(point, longitude, latitude):
    ones = np.ones(np.shape(longitude))
    return np.divide(GEOD.inv(point.x * ones, point.y * ones, longitude, latitude)[2], 1000)


@pytest.mark.parametrize("threshold", AT_TEN_KM)
def test_each_measure_gives_the_same_circle(threshold):
    result = geokit.run(study(placed(eirp_dbw=0), threshold))
    assert result.results["area_over_km2"] == pytest.approx(np.pi * 100, rel=0.01)
    assert result.layers["transmitter_contours"].features["max_distance_km"][0] == pytest.approx(
        10.15, abs=0.15
    )
    assert result.warnings == []


def test_the_aggregate_is_the_sum_and_the_strongest_is_named():
    sending = placed([0, 120, 240], 5, eirp_dbw=[0, 3, -3], name=list("ABC"))
    rasters = geokit.run(study(sending)).rasters
    total = rasters["aggregate"]
    apart_km = np.array([km_from(at, *places_of(total)) for at in sending.geometry])
    each = 10 ** (sending["eirp_dbw"].to_numpy()[:, None, None] / 10) / (4e6 * np.pi * apart_km**2)
    fair = (apart_km.min(axis=0) > 3) & (apart_km.max(axis=0) < 24.5)
    # A cell takes the nearest point of a ray, up to half a step off.
    assert np.abs(total.values - 10 * np.log10(each.sum(axis=0)))[fair].max() < 0.3
    assert rasters["margin"].values[fair] == pytest.approx(PFD - total.values[fair], abs=1e-4)
    clear = fair & (np.sort(each, axis=0)[-1] > 1.15 * np.sort(each, axis=0)[-2])
    assert (rasters["strongest"].values == each.argmax(axis=0) + 1)[clear].all()
    assert rasters["strongest"].names == ("A", "B", "C")


def test_a_beam_points_clockwise_from_north():
    sector = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=30)", "gain_dbi": 17}
    result = geokit.run(study(placed(eirp_dbw=0, azimuth_deg=60, **sector)))
    [contour] = result.layers["transmitter_contours"].features.geometry
    inside = shapely.contains_xy(contour, *degrees_from(PRAGUE, [60, 30, 120, 240, 300], 9))
    assert list(inside) == [True, False, False, False, False]


@pytest.mark.parametrize("model", ["P.452", "P.526", "P.1546"])
def test_a_map_on_terrain_is_the_loss_methods_and_its_contours_hold_it(model, tmp_path):
    propagation = {"model": model}
    if model == "P.452":
        propagation = HILLS["propagation"]
    if model == "P.1546":
        propagation["curves"] = str(write_workbook(tmp_path / "curves.xls"))
    base = HILLS | {"propagation": propagation}
    grid = LOSS_STUDY["grid"] | {"crs": "EPSG:32632"}
    single = LOSS_STUDY | {"propagation": propagation | {"frequency_ghz": 3.6}, "grid": grid}
    loss = geokit.run(changed(single, loss={"site_transmits": True})).rasters["path_loss"]
    level = 30 - float(np.nanmedian(loss.values)) + 0.001
    threshold = {"power_dbw": level, "height_m": 5}
    sending = placed(site=SARDINIA, eirp_dbw=30, height_m=35)
    result = geokit.run(study(sending, threshold, base, grid=grid))
    total = result.rasters["aggregate"]
    known = np.isfinite(total.values)
    assert total.values[known] == pytest.approx(
        30 - loss.values[np.isfinite(loss.values)], abs=1e-3
    )
    over = total.values > level
    [exact], [outer] = (
        result.layers[name].features.geometry for name in ("over_limit", "transmitter_contours")
    )
    assert (shapely.contains_xy(exact, *places_of(total)) == over).all()
    assert outer.covers(exact)


def test_a_new_transmitter_is_judged_as_a_listed_one_would_be():
    dish = {"pattern": "S.465", "diameter_m": 3, "azimuth_deg": 200, "elevation_deg": 15}
    criteria = {
        "noise_temperature_k": 100,
        "short_term_max_i_over_n_db": 0,
        "short_term_percent": 0.01,
    }
    base = HILLS | {"receivers": scattered(2, 5, 8, **dish), "criteria": criteria}
    new = {"eirp_dbw": 10, "height_m": 10, "bandwidth_mhz": 20}
    grid = {"radius_km": 30, "cell_m": 200}
    base = changed(base, terrain={"step_m": 200})
    result = geokit.run(base | {"new_transmitter": new, "grid": grid})
    margin = result.rasters["new_transmitter_margin"]
    [zone] = result.layers["new_transmitter_zone"].features.geometry
    inside = shapely.contains_xy(zone, *places_of(margin))
    assert inside[margin.values < 0].all()
    # The rest of the zone is the dishes' beams, between the cells' centres.
    assert inside.sum() < 1.05 * (margin.values < 0).sum()

    trial = scattered(200, 6, 20, **new)
    points = trial.to_crs(margin.crs).geometry
    columns = ((points.x - margin.transform.c) // 200).astype(int)
    rows = ((margin.transform.f - points.y) // 200).astype(int)
    longitude, latitude = (each[rows, columns] for each in places_of(margin))
    trial = trial.set_geometry(shapely.points(longitude, latitude), crs=4326)
    listed = geokit.run(base | {"transmitters": trial}).tables["transmitters"]["margin_db"]
    error_db = np.abs(listed - margin.values[rows, columns])
    assert np.ptp(listed) > 60
    assert np.median(error_db) < 0.5
    assert np.percentile(error_db, 90) < 3


def test_borders_and_protected_areas_in_free_space():
    countries = pd.concat(
        [disc("Home", 270, 1, 5), disc("East", 90, 17, 12), disc("West", 270, 30, 10)]
    )
    areas = pd.concat([disc("Near", 0, 9, 1), disc("Far", 180, 21, 1), disc("Lost", 0, 90, 1)])
    borders = {"countries": countries, "inside_km": 3, "inside_reduction_db": 6}
    tables = study(placed(eirp_dbw=0), borders=borders, protected_areas={"source": areas})
    result = geokit.run(tables)
    peaks = result.tables["peaks"].set_index(["place", "line"])
    expected = {
        ("East", "border"): (90, 5),
        ("East", "3 km inside"): (90, 7),  # From Home, which ends at 4 km.
        ("West", "border"): (270, 20),
        ("West", "3 km inside"): (270, 23),
        ("Near", "protected area"): (0, 8),
        ("Far", "protected area"): (180, 20),
    }
    assert set(peaks.index) == set(expected)
    for key, (azimuth_deg, distance_km) in expected.items():
        peak = peaks.loc[key]
        assert peak["pfd_dbw_per_m2"] == pytest.approx(
            PFD - 20 * np.log10(distance_km / 10), abs=0.06
        )
        at = shapely.Point(peak["longitude"], peak["latitude"])
        assert km_from(at, *degrees_from(PRAGUE, azimuth_deg, distance_km)) < 0.5
    [sender] = result.tables["transmitters"].itertuples()
    # 3.1 dB over at 7 km, where the threshold is 6 dB lower.
    assert (sender.countries, sender.reduction_db) == ("East", pytest.approx(9.1, abs=0.02))
    assert (result.results["countries"], result.results["protected_areas_exceeded"]) == (
        ["East"],
        ["Near"],
    )
    assert result.layers["neighbours"].visible
    assert result.layers["peaks"].features["name"][0] == "Row 1 at East, 3 km inside"
    assert codes(result.warnings) == ["area-not-reached", "mitigation-not-fully-assessed"]
    assert "Lost" in result.warnings[0]


def test_the_shipped_countries_at_a_triple_point():
    basel = {"latitude": 47.50, "longitude": 7.70}
    result = geokit.run(study(placed(site=basel, eirp_dbw=6), borders={}))
    assert result.results["countries"] == ["France", "Germany"]


def test_a_map_that_is_too_small_is_no_plain_pass():
    areas = {"source": disc("Beyond", 0, 40, 1)}
    result = geokit.run(study(placed(eirp_dbw=20), protected_areas=areas))
    assert list(result.tables["transmitters"]["verdict"]) == ["not assessed"]
    assert result.layers["transmitter_contours"].features["cut_off"].all()
    assert "grid.radius_km" in only(result.warnings, "zone-at-radius").remedy
    assert result.conclusion.verdict == "not-assessed"
    for words in ("beyond 25 km", "not assessed in Beyond", "transmitter is not assessed"):
        assert words in result.answer


def test_an_aggregate_that_leaves_much_out_says_so():
    assert geokit.run(study(placed(0, [0, 40], eirp_dbw=-3))).warnings == []
    [warning] = geokit.run(study(placed(0, [0, 40], eirp_dbw=[-3, 0]))).warnings
    assert warning.code == "aggregate-at-radius"
    assert "10 dB" in warning
    assert re.findall(r"Row \d", warning) == ["Row 2"]
    # Each is 11 dB under at its rim, but their rims are much the same.
    [warning] = geokit.run(study(placed(0, [0, 5], eirp_dbw=-3))).warnings
    assert warning.code == "aggregate-at-radius"
    assert re.findall(r"Row \d", warning) == ["Row 1", "Row 2"]


def test_one_channel_of_a_list():
    sending = placed(0, [0, 5], eirp_dbw=0, frequency_ghz=[3.6, 3.7])
    channel = AT_TEN_KM[0] | {"frequency_ghz": 3.6, "bandwidth_mhz": 10}
    assert geokit.run(study(sending, channel)).results["transmitters_mapped"] == 1
    with pytest.raises(geokit.InputError, match="no transmitter emits anything in 10 MHz at 5 GHz"):
        geokit.check(study(sending, channel | {"frequency_ghz": 5}))


def test_the_example():
    example = examples.find_example("coordination")
    assert geokit.check(example).answer == "A run would calculate 27 pairs and 9 maps."
    result = geokit.run(example, overrides={"grid.cell_value": "centre"})
    assert (result.results["countries"], result.results["receivers_failing"]) == (["France"], 1)
    assert len(find(result.warnings, "coarse-terrain")) == 1


def test_a_transmitter_deep_inside_a_neighbour_fails():
    countries = pd.concat([disc("Home", 0, 100, 10), disc("Abroad", 0, 0, 60)])
    borders = {"countries": countries, "home": "Home", "inside_km": 6}
    result = geokit.run(study(placed(eirp_dbw=0), borders=borders))
    assert list(result.tables["transmitters"]["verdict"]) == ["fails"]
    assert set(result.tables["peaks"]["line"]) == {"border", "6 km inside"}
    assert result.results["countries"] == ["Abroad"]


def test_homes_that_are_in_doubt_are_named():
    countries = pd.concat([disc("Home", 0, 0, 4), disc("East", 90, 17, 12)]).to_crs(32633)
    sending = placed([0, 90, 270], [0, 17, 5], eirp_dbw=-10, name=["Own", "Stray", "Pier"])
    result = geokit.run(study(sending, borders={"countries": countries}))
    assert list(result.tables["transmitters"]["countries"]) == ["", "", "Home"]
    homeless = only(result.warnings, "transmitters-in-no-country")
    assert re.findall("Own|Stray|Pier", homeless) == ["Pier"]
    assert "Home, East" in only(result.warnings, "home-country-by-position")


@pytest.mark.parametrize("east_km", [0, 0.1])
def test_an_area_smaller_than_a_cell_has_its_aggregate(east_km):
    # Each of four is 3 dB under the threshold, and together they are 3 dB over it.
    sending = placed([0, 90, 180, 270], 10, eirp_dbw=-3)
    areas = {"source": disc("Dish", 90, east_km, 0.02)}
    result = geokit.run(study(sending, protected_areas=areas))
    assert (result.results["protected_areas_exceeded"], result.results["transmitters_failing"]) == (
        ["Dish"],
        0,
    )
    [margin_db] = result.layers["protected_areas"].features["margin_db"]
    assert margin_db == pytest.approx(-3.02, abs=0.15)


def test_an_emission_needs_a_band_to_be_measured_in():
    with pytest.raises(geokit.InputError, match="emission has no effect"):
        geokit.check(study(placed(eirp_dbw=0), emission={"roll_off": 0.2}))


@pytest.mark.parametrize("gap_m", [0, 0.5])
def test_the_line_inside_a_neighbour_crosses_seams(gap_m):
    middle = {"latitude": -16.8, "longitude": 180}
    land = shapely.Point(0, 0).buffer(12e3) - shapely.box(500, -2e4, 500 + gap_m, 2e4)
    halves = to_wgs84([land if gap_m else shapely.Point(0, 0).buffer(12e3)], Plane(**middle).crs)
    isle = gpd.GeoDataFrame({"name": ["Isle"]}, geometry=halves, crs=4326)
    borders = {"countries": isle, "inside_km": 3}
    peaks = geokit.run(study(placed(2, 17, middle, eirp_dbw=0), borders=borders)).tables["peaks"]
    assert list(peaks["margin_db"]) == pytest.approx(20 * np.log10([0.5, 0.8]), abs=0.05)


def test_a_transmitter_within_a_protected_area_is_judged_beside_its_mast():
    areas = {"source": disc("Quiet", 0, 0, 60)}
    result = geokit.run(study(placed(eirp_dbw=-45, height_m=20), protected_areas=areas))
    # 10 m under the antenna, the level is 60 dB above that at 10 km.
    assert list(result.tables["transmitters"]["margin_db"]) == pytest.approx([-15], abs=0.06)
    assert has(result.warnings, "transmitter-inside-area")


def test_a_deployment_by_a_border_is_warned_of():
    blocks = {"area": disc("Town", 0, 0, 2), "block_km": 3, "transmitters_per_km2": 1}
    blocks |= {"eirp_dbw": -30, "height_m": 10, "frequency_ghz": 3.6, "bandwidth_mhz": 10}
    borders = {"countries": disc("East", 90, 6, 3)}
    tables = study(None, deployment=[blocks], borders=borders)
    alone, coarse = geokit.run(tables).warnings
    assert (alone.code, coarse.code) == ("border-judges-blocks", "block-near-area")
    assert "block_km" in coarse.remedy
    with pytest.raises(geokit.InputError, match="if countries holds only neighbours"):
        geokit.check(tables | {"borders": borders | {"home": "Czechia"}})


def test_a_hill_behind_a_quiet_border_fails(tmp_path):
    def ground(longitude, latitude):
        # A ridge 3 km east shades the border, and a mountain at 14 km looks over it.
        east_km = (longitude - PRAGUE["longitude"]) * 71.5
        return (
            100
            + 60 * (np.abs(east_km - 3) < 0.3)
            + 900 * np.exp(-((east_km - 14) ** 2) - (111 * (latitude - PRAGUE["latitude"])) ** 2)
        )

    terrain = {"source": raster_around(tmp_path / "ground.tif", PRAGUE, ground)}
    borders, threshold = {"countries": disc("East", 90, 14, 4)}, {"pfd_dbw_per_m2": PFD - 10}
    result = geokit.run(
        study(placed(eirp_dbw=0), threshold, HILLS, terrain=terrain, borders=borders)
    )
    peaks = result.tables["peaks"].set_index("line")
    assert peaks["margin_db"]["beyond the border"] < 0 < peaks["margin_db"]["border"]
    assert result.results["countries"] == ["East"]
