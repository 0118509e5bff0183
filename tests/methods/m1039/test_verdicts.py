"""M.1039 leaves out no power, and its figures do not depend on cells or squares."""

import math

import numpy as np
import pytest
import shapely
from scipy.integrate import quad

import geokit
from geokit import InputError
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain
from tests.methods.m1039.test_method import MAPPED, RECEIVERS
from tests.support import PRAGUE, changed, raster_around

PFD = changed(MAPPED, pfd={"threshold_dbw_per_m2_4khz": -130, "radius_km": 35})
FLAT = changed(
    PFD,
    terrain={"source": "flat", "zones": "inland"},
    propagation={"model": "P.452", "delta_n": 45, "n0": 325},
    terminal={"eirp_dbw": -35},
    grid={"radius_km": 8},
    pfd={"radius_km": 5, "max_terminals": 1},
)


def pfd(study=PFD, **tables):
    return geokit.run(changed(study, **tables)).results["pfd"]


def with_columns(**columns):
    listed = make_stations(**PRAGUE, name="Base", height_m=30, **columns)
    return changed(MAPPED, stations={"source": listed}, coordination=RECEIVERS)


def required_db(study):
    return geokit.run(study).tables["coordination_distances"]["loss_db"]


def test_the_examples_pfd_contours():
    four, *_, one = pfd()["contours"]
    assert (one["max_distance_km"], four["max_distance_km"]) == pytest.approx((12.9, 20), abs=0.05)


@pytest.mark.parametrize("rate_kbps", [2.4, 9.6])
def test_the_pfd_takes_the_strongest_4_khz_of_the_signal(rate_kbps):
    def density(khz):
        return np.sinc(2 * khz / rate_kbps) ** 2 / (1 + (2 * khz / rate_kbps) ** 4)

    share = quad(density, 0, 2)[0] / quad(density, 0, 100, limit=500)[0]
    whole, found = (
        pfd(terminal={"bandwidth_khz": khz, "bit_rate_kbps": rate_kbps})["contours"][0]["loss_db"]
        for khz in (4, 15)
    )
    assert found - whole == pytest.approx(10 * math.log10(share), abs=0.011)


def test_uniform_traffic_also_has_the_geographic_peak():
    result = geokit.run(PFD)
    (row,) = result.results["pfd"]["stations"]
    assert row["peak_traffic_percent"] == pytest.approx(50 * 100 * math.pi * 35**2 / 12e6, rel=0.01)
    (stated,) = pfd(pfd={"traffic_percent": row["peak_traffic_percent"]})["stations"]
    assert row["peak_probability"] == pytest.approx(stated["probability"], rel=1e-3)
    assert row["peak_probability"] == pytest.approx(50 * row["probability"], rel=0.01)
    assert "peak_probability" not in stated
    assert result.answer.index("geographic peak") < result.answer.index("uniform")


@pytest.mark.parametrize("block_km", [0.5, 10])
def test_a_contour_smaller_than_a_square_holds_its_traffic(block_km):
    found = pfd(terminal={"eirp_dbw": -25, "block_km": block_km}, pfd={"isolation_db": [0]})
    expected = 0.4 * found["contours"][-1]["area_km2"] / 12e6
    assert found["stations"][0]["probability"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("cell_m", [200, 4000])
def test_on_terrain_a_contour_is_that_of_exact_paths_whatever_the_cells(cell_m):
    result = geokit.run(changed(FLAT, grid={"cell_m": cell_m}, pfd={"isolation_db": [0]}))
    (row,), (station,) = (result.results["pfd"][key] for key in ("contours", "stations"))
    reach_m, plane = 1000 * row["max_distance_km"], Plane(**PRAGUE)
    longitude, latitude = plane.travel(33.3, reach_m)
    loss_db = loss_to_places(
        Terrain("flat", **PRAGUE, radius_km=8, zones="inland"),
        P452(frequency_ghz=0.149, delta_n=45, n0=325, polarization="vertical"),
        latitude=latitude,
        longitude=longitude,
        site_height_m=30,
        far_height_m=1.5,
        time_percent=10,
    )
    assert loss_db == pytest.approx(row["loss_db"], abs=0.1)
    assert row["area_km2"] == pytest.approx(math.pi * row["max_distance_km"] ** 2, rel=0.01)
    assert station["probability"] == pytest.approx(0.4 * row["area_km2"] / 12e6, rel=0.07)
    shape = result.layers["pfd_contours"].features.geometry[0]
    assert shapely.intersects_xy(shape, *plane.travel(np.arange(360), 0.99 * reach_m)).all()


def test_a_hill_between_the_centres_of_cells_is_in_the_contour(tmp_path):
    top = Plane(**PRAGUE).travel(90, 4000)
    hill = raster_around(
        tmp_path / "hill.tif",
        PRAGUE,
        lambda x, y: 100 + 300 * (np.hypot(x - top[0], y - top[1]) < 0.004),
        degrees=0.2,
    )
    tables = {"terrain": {"source": str(hill)}, "terminal": {"eirp_dbw": -28}}
    result = geokit.run(changed(FLAT, grid={"cell_m": 4000}, **tables))
    shape = result.layers["pfd_contours"].features.geometry[0]
    slope, plain = (Plane(**PRAGUE).travel(azimuth, 3750) for azimuth in (90, 270))
    assert shapely.intersects_xy(shape, *slope)
    assert not shapely.intersects_xy(shape, *plain)


def test_no_contour_is_a_result_with_files(tmp_path):
    study = changed(
        FLAT,
        terminal={"eirp_dbw": -60},
        land_mobile={"eirp_dbw": -60},
        pfd={"threshold_dbw_per_m2_4khz": -30, "max_terminals": 3},
        coordination=RECEIVERS | {"isolation_db": 100},
    )
    result = geokit.run(study)
    assert result.conclusion.verdict == "coordination-not-required"
    assert result.layers["farthest_point"].features.empty
    # A model with no statistics of time cannot show that.
    median = study | {"propagation": {"model": "P.526", "frequency_ghz": 0.149}}
    assert geokit.run(changed(median, terrain={"zones": None})).conclusion.verdict == "not-assessed"
    for name in ("coordination_contours", "pfd_contours"):
        assert result.layers[name].features.empty
        assert result.layers[f"{name}_by_station"].features.empty
    geokit.write(result, tmp_path, formats=["geojson"])
    assert (tmp_path / "pfd_contours.geojson").exists()


@pytest.mark.parametrize(
    ("columns", "change_db"),
    [
        ({"sensitivity_dbm": -100}, [10, 0, 0, 0]),
        ({"sensitivity_dbm": -80}, [0, 0, 0, 0]),
        ({"protection_ratio_db": 17}, [7, 0, 0, 0]),
        ({"threshold_dbw": -150}, [20, 0, 0, 0]),
        ({"bandwidth_mhz": 0.032}, [3.01, 3.01, 0, 0]),
    ],
)
def test_a_stations_stricter_criterion_is_used(columns, change_db):
    found = required_db(with_columns(**columns)) - required_db(with_columns())
    assert list(found) == pytest.approx(change_db, abs=0.011)


@pytest.mark.parametrize("columns", [{"long_term_max_i_over_n_db": -6}, {"pattern": "F.699"}])
def test_a_column_that_cannot_be_used_is_refused_until_it_is_left_unread(columns):
    (name,), study = columns, with_columns(**columns)
    with pytest.raises(InputError, match=f"gives {name} for Base"):
        geokit.check(study)
    unread = changed(study, stations={"columns": {name: ""}})
    assert list(required_db(unread)) == list(required_db(with_columns()))
