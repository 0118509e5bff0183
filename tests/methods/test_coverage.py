"""A transmitter's coverage, against closed forms and brute force."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import geokit
from geokit import InputError
from geokit.examples import find_example
from geokit.export.warp import coarsen
from tests.notices import codes, has, only
from tests.propagation.workbook import write_workbook
from tests.support import LOSS_STUDY, PRAGUE, cell_centres, changed, raster_around

GEOD = Geod(ellps="WGS84")
# In free space E = √(30 P) / d, so 30 mW give 0.3 mV/m at √10 km.
EIRP_W, RADIUS_KM = 0.03, math.sqrt(10)
THRESHOLD = 20 * math.log10(300)
FREE = {
    "method": "loss",
    "site": {"name": "Mast", **PRAGUE, "height_m": 10},
    "grid": {"radius_km": 5, "cell_m": 50},
    "propagation": {"model": "P.525", "frequency_ghz": 0.6},
    "loss": {"height_m": 10},
    "coverage": {"eirp_w": EIRP_W, "field_dbuv_per_m": THRESHOLD},
}
HILLS = changed(
    LOSS_STUDY,
    propagation={"model": "P.1812", "frequency_ghz": 0.6},
    loss={"height_m": 10, "contours_db": None},
    coverage={"erp_w": 1000, "field_dbuv_per_m": 70},
)


def covered(study, **tables):
    return geokit.run(changed(study, **tables)).results["coverage"][0]


def place(azimuth_deg, distance_m):
    longitude, latitude, _ = GEOD.fwd(
        PRAGUE["longitude"], PRAGUE["latitude"], azimuth_deg, distance_m
    )
    return {"latitude": latitude, "longitude": longitude}


def test_free_space_covers_the_disc_of_the_closed_form():
    result = geokit.run(FREE)
    [row], level = result.results["coverage"], result.rasters["field_strength"].values
    assert level[100, 120] == pytest.approx(20 * math.log10(1e3 * math.sqrt(0.9)), abs=0.005)
    assert row["area_km2"] == row["land_area_km2"] == pytest.approx(10 * math.pi, rel=0.003)
    [layer] = (each for name, each in result.layers.items() if name.startswith("coverage"))
    area_m2, _ = GEOD.geometry_area_perimeter(layer.features.geometry[0])
    assert abs(area_m2) / 1e6 == pytest.approx(row["area_km2"], abs=0.01)
    assert result.tables["coverage"].to_dict("records") == [row]
    assert "no allowance for time or location variability" in result.answer
    assert codes(result.warnings) == ["coverage-without-terrain"]


@pytest.mark.parametrize(
    "power",
    [
        {"eirp_dbw": 32.15},
        {"eirp_dbm": 62.15},
        {"erp_dbw": 30},
        {"erp_dbm": 60},
        {"erp_w": 1000},
        {"eirp_w": 1640.59},
    ],
)
def test_a_kilowatt_erp_in_any_unit_gives_equation_70_of_p1812(power):
    rasters = geokit.run(changed(HILLS, coverage={"erp_w": None} | power)).rasters
    printed = 199.36 + 20 * math.log10(0.6) - rasters["path_loss"].values
    np.testing.assert_allclose(rasters["field_strength"].values, printed + 0.01, atol=0.002)


def test_received_power_follows_friis_with_the_receivers_gain():
    loss_db = 20 * math.log10(4 * math.pi * 2000 * 0.6e9 / 299_792_458)
    power_dbm = 10 * math.log10(30) + 6 - loss_db
    keys = {"field_dbuv_per_m": None, "power_dbm": [power_dbm, -60], "receiver_gain_dbi": 6}
    result = geokit.run(changed(FREE, coverage=keys))
    assert result.results["coverage"][0]["area_km2"] == pytest.approx(4 * math.pi, rel=0.01)
    assert result.rasters["received_power"].values[100, 140] + 30 == pytest.approx(power_dbm)
    assert "−90 dBW (−60 dBm)" in result.answer
    assert "coverage_minus_90" in result.layers


def test_a_turned_and_tilted_antenna_by_hand():
    antenna = geokit.antennas.Planar(
        peak_gain_dbi=17,
        azimuth_deg=[0, 90, 180, 270],
        azimuth_loss_db=[0, 9, 20, 14],
        elevation_deg=[-90, 0, 90],
        elevation_loss_db=[90, 0, 180],
    )
    study = changed(
        FREE,
        site={"height_m": 210},
        coverage={"antenna": {"pattern": antenna, "azimuth_deg": 90, "downtilt_deg": 2}},
    )
    level = geokit.run(study).rasters["field_strength"].values
    isotropic = 20 * math.log10(1e6 * math.sqrt(0.9) / math.hypot(2000, 200))
    down_deg = math.degrees(math.atan(200 / 2000))
    # The tilt lowers the front and raises the back, and hardly moves the sides.
    by_hand = {
        (100, 140): down_deg - 2,
        (100, 60): 20 + down_deg + 2,
        (140, 100): 9 + down_deg,
        (60, 100): 14 + down_deg,
    }
    for cell, loss_db in by_hand.items():
        assert level[cell] == pytest.approx(isotropic - loss_db, abs=0.1), cell
    path = geokit.trace_path(study, **place(90, 2000))
    assert path.budget["field_dbuv_per_m"] == pytest.approx(isotropic - down_deg + 2, abs=0.02)
    assert "below the threshold" in geokit.trace_path(study, **place(270, 1500)).answer
    assert "reaches the threshold" in geokit.trace_path(study, **place(90, 1500)).answer


def test_a_worst_cell_has_its_weakest_signal():
    coarse = {"cell_m": 250}
    result = geokit.run(changed(FREE, grid=coarse | {"cell_value": "worst"}))
    [row], shape = result.results["coverage"], list(result.layers.values())[-1].features.geometry[0]
    corners = shapely.get_coordinates(shape)
    ones = np.ones(len(corners))
    distance_m = GEOD.inv(PRAGUE["longitude"] * ones, PRAGUE["latitude"] * ones, *corners.T)[2]
    assert 900 * RADIUS_KM < distance_m.max() <= 1000 * RADIUS_KM
    assert row["below_by_exact_paths_percent"] == 0
    assert "path_loss" not in result.rasters
    assert covered(FREE, grid=coarse)["below_by_exact_paths_percent"] > 0.5


def test_cells_that_hide_gaps_are_warned_of():
    result = geokit.run(changed(HILLS, grid={"cell_m": 4000}))
    assert "worst" in only(result.warnings, "coverage-shortfall").remedy


def test_coverage_is_for_the_median_unless_the_study_says_otherwise():
    result = geokit.run(HILLS)
    assert "for 50 % of an average year and at 50 % of locations" in result.answer
    assert result.study["loss"]["site_transmits"]
    assert not has(result.warnings, "coverage-above-median")
    assert geokit.run(result.study).results == result.results
    rare = geokit.run(changed(HILLS, propagation={"time_percent": 1, "location_percent": 10}))
    assert codes(rare.warnings).count("coverage-above-median") == 2
    assert geokit.check(changed(HILLS, coverage=None)).study["propagation"]["time_percent"] == 10


def test_compared_models_take_the_median_too():
    study = changed(HILLS, propagation={"compare": ["P.452"]})
    path = geokit.trace_path(study, latitude=39.4, longitude=9.2)
    assert [each.time_percent for each in path.compared.values()] == [50, 50]


def test_the_answer_does_not_claim_a_percentage_of_locations_that_had_no_effect():
    study = changed(HILLS, propagation={"location_percent": 95})
    caveat = "only that for 50 % of locations"
    assert caveat in geokit.run(study).answer
    assert caveat in geokit.trace_path(study, latitude=39.4, longitude=9.2).answer
    low = geokit.run(changed(study, loss={"height_m": 1.5}))
    assert caveat not in low.answer
    assert has(low.warnings, "coverage-without-clutter")


def test_indoor_coverage_says_so():
    result = geokit.run(changed(HILLS, propagation={"building_entry_loss_db": 11}))
    assert "indoors" in result.answer
    outdoors = covered(HILLS, coverage={"field_dbuv_per_m": 81})
    assert result.results["coverage"][0]["area_km2"] == outdoors["area_km2"]


@pytest.mark.parametrize("model", ["P.452", "P.526", "P.1546", "toy"])
def test_each_model_agrees_with_its_path(model, request, tmp_path):
    keys = {"model": model, "delta_n": None, "n0": None}
    if model == "P.1546":
        keys["curves"] = str(write_workbook(tmp_path / "curves.xls"))
    elif model == "toy":
        keys["model"] = request.getfixturevalue("toy_model")
    antenna = {"pattern": "F.1336 omni", "gain_dbi": 11}
    study = changed(
        HILLS,
        propagation=keys,
        terrain={"step_m": 500},
        grid={"radius_km": 8},
        coverage={"antenna": antenna},
    )
    raster = geokit.run(study).rasters["field_strength"]
    longitude, latitude = cell_centres(raster.transform, raster.crs, raster.values.shape)
    path = geokit.trace_path(study, latitude=latitude[4, 16], longitude=longitude[4, 16])
    assert path.budget["field_dbuv_per_m"] == pytest.approx(raster.values[4, 16], abs=0.02)


def test_coverage_that_is_cut_off_or_empty():
    towns = pd.DataFrame([{**place(0, 1000), "population": 500}])
    study = changed(FREE, coverage={"field_dbuv_per_m": [0, 150]}, population={"source": towns})
    result = geokit.run(changed(study, grid={"cell_m": 250}))
    assert [row["cut_off"] for row in result.results["coverage"]] == [True, False]
    assert "over at least 7" in result.answer
    assert "with at least 500 people" in result.answer
    assert "150 dB(µV/m) in no cell" in result.answer
    assert has(result.warnings, "zone-at-radius")
    assert has(result.warnings, "coverage-empty")


def test_the_sea_is_not_counted_as_land():
    # Southwards from the coast near Cagliari.
    row = covered(
        FREE,
        site={"latitude": 39.0, "longitude": 9.25},
        grid={"radius_km": 10, "cell_m": 250},
    )
    assert (row["area_km2"] > 30, row["land_area_km2"]) == (True, 0)


def test_with_no_threshold_the_field_strength_is_only_mapped():
    result = geokit.run(changed(FREE, coverage={"field_dbuv_per_m": None}))
    assert "ranges from 46 to" in result.answer
    assert (list(result.layers), result.tables) == (["site"], {})


@pytest.mark.parametrize("grid", [{}, {"cell_m": 20}, {"crs": "EPSG:32633"}], ids=str)
def test_the_people_of_a_raster_by_brute_force(grid, tmp_path, monkeypatch):
    # So that a square holds several cells, as it does on a large map.
    monkeypatch.setattr("geokit.analysis.people_in_cells._MOST_SQUARES_ACROSS", 100)

    def people(longitude, latitude):
        return 1 + 2000 * np.abs(longitude - PRAGUE["longitude"]) + 30 * (latitude > 50.06)

    path = raster_around(tmp_path / "people.tif", PRAGUE, people, degrees=0.1, pixel=0.001)
    result = geokit.run(changed(FREE, grid=grid, population={"source": str(path)}))
    along = np.arange(-0.1 + 0.0005, 0.1, 0.001)
    longitude, latitude = np.meshgrid(PRAGUE["longitude"] + along, PRAGUE["latitude"] + along)
    site = (np.full(longitude.shape, PRAGUE[key]) for key in ("longitude", "latitude"))
    distance_km = GEOD.inv(*site, longitude, latitude)[2] / 1000
    inside, everyone = (
        people(longitude, latitude)[distance_km < km].sum() for km in (RADIUS_KM, 5)
    )
    [row] = result.results["coverage"]
    assert row["population"] == pytest.approx(inside, rel=0.005)
    assert result.results["population_within_radius"] == pytest.approx(everyone, rel=0.005)
    assert row["population_percent"] == pytest.approx(100 * inside / everyone, abs=0.2)


def test_towns_count_where_they_are():
    towns = [(40, 2000, 700), (220, 4200, 300), (90, 9000, 5000)]
    source = pd.DataFrame({**place(*each[:2]), "population": each[2]} for each in towns)
    row = covered(FREE, grid={"cell_m": 200}, population={"source": source})
    assert (row["population"], row["population_percent"]) == (700, 70)


def test_land_with_no_population_data_claims_no_share():
    east = shapely.box(PRAGUE["longitude"], 49.9, 14.7, 50.2)
    district = gpd.GeoDataFrame({"population": [100_000]}, geometry=[east], crs=4326)
    result = geokit.run(changed(FREE, grid={"cell_m": 200}, population={"source": district}))
    per_km2 = 1e11 / abs(GEOD.geometry_area_perimeter(east)[0])
    [row] = result.results["coverage"]
    assert row["population"] == pytest.approx(per_km2 * 5 * math.pi, rel=0.02)
    assert row["population_percent"] is None
    assert "population covered" in only(result.warnings, "population-data-missing")
    assert result.answer.endswith(f"with at least {row['population']:,} people.")


def test_a_thinned_picture_keeps_the_gaps_even_of_a_stored_result(tmp_path):
    geokit.write(geokit.run(HILLS), tmp_path, formats=["geotiff"])
    raster = geokit.read_result(tmp_path).rasters["field_strength"]
    square = raster.values[40:44, 44:48]
    assert coarsen(raster, 4).values[10, 11] == square.min() < square.max()
    assert coarsen(replace(raster, is_wanted_signal=False), 4).values[10, 11] == square.max()


SECTOR = {"pattern": "F.1336 sector", "gain_dbi": 15, "azimuth_beamwidth_deg": 65}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"coverage": {"erp_w": None}}, "needs one of these keys: eirp_dbw"),
        ({"coverage": {"eirp_dbw": 3}}, "both eirp_dbw and erp_w"),
        ({"coverage": {"erp_w": 0}}, "coverage.erp_w"),
        ({"coverage": {"power_dbm": -90}}, "both field_dbuv_per_m and power_dbw"),
        ({"coverage": {"receiver_gain_dbi": 3}}, "receiver_gain_dbi has no effect"),
        ({"coverage": {"antenna": SECTOR}}, "azimuth_deg is missing"),
        (
            {"coverage": {"antenna": {"pattern": "F.1336 omni", "gain_dbi": 9, "downtilt_deg": 3}}},
            "azimuth_deg is missing",
        ),
        ({"coverage": {"antenna": {"gain_dbi": 9}}}, "gain_dbi has no effect"),
        ({"coverage": {"antenna": {"azimuth_deg": 9}}}, "azimuth_deg has no effect"),
        ({"loss": {"site_transmits": False}}, "loss.site_transmits is false"),
        ({"loss": {"contours_db": 120}, "grid": {"cell_value": "worst"}}, "loss.contours_db"),
        (
            {"propagation": {"location_percent": 95, "uncertain_end": "transmitter"}},
            "propagation.uncertain_end",
        ),
        ({"coverage": None, "population": {"source": __file__}}, "population has no effect"),
    ],
)
def test_mistakes_are_refused_by_name(tables, message):
    with pytest.raises(InputError, match=message):
        geokit.check(changed(HILLS, **tables))


def test_the_example_covers_people_within_its_radius():
    result = geokit.run(find_example("coverage"))
    low, high = result.results["coverage"]
    assert 0 < high["population"] < low["population"] < result.results["population_within_radius"]
    assert codes(result.warnings) == ["coarse-terrain"]
