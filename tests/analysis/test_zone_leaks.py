"""What a zone leaves out between its cells' centres, and the setting that takes it in."""

import numpy as np
import pytest
import shapely

import geokit
from geokit.examples import find_example
from geokit.geo import Grid
from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain
from tests.methods.coordination.lists import HILLS, degrees_from, disc, placed
from tests.notices import has, only
from tests.support import JODRELL, LOSS_STUDY, SARDINIA, SARDINIA_TERRAIN, ZONE_STUDY, changed

COARSE = changed(LOSS_STUDY, grid={"cell_m": 2000})


def leak_of(result):
    [leak] = result.results["zone_leaks"]
    return leak


def leak_percent(zone, radius_km):
    """From other places than the run's own, by the public function."""
    draw = np.random.default_rng(7).random((2, 6000))
    longitude, latitude = degrees_from(SARDINIA, 360 * draw[0], radius_km * np.sqrt(draw[1]))
    loss_db = loss_to_places(
        Terrain(SARDINIA_TERRAIN, radius_km=20, **SARDINIA),
        P452(frequency_ghz=43, delta_n=45, n0=325),
        latitude=latitude,
        longitude=longitude,
        site_height_m=35,
        far_height_m=5,
        time_percent=10,
    )
    return 100 * np.mean(loss_db[~shapely.intersects_xy(zone, longitude, latitude)] < 160)


@pytest.mark.parametrize("crs", [None, "EPSG:32632"])
def test_the_leak_is_reported_and_worst_cells_close_it(crs):
    centre, worst = (
        geokit.run(changed(COARSE, grid={"cell_value": each, "crs": crs}))
        for each in ("centre", "worst")
    )
    small, large = (each.layers["contours"].features.geometry[0] for each in (centre, worst))
    assert leak_of(centre)["percent"] == pytest.approx(leak_percent(small, 18.3), abs=1.5)
    assert leak_of(centre)["percent"] > 3
    assert "cell_value" in only(centre.warnings, "zone-leak").remedy
    assert max(leak_of(worst)["percent"], leak_percent(large, 18.3)) < 0.5
    loss_db = [each.rasters["path_loss"].values for each in (worst, centre)]
    assert (np.isnan(loss_db[0]) == np.isnan(loss_db[1])).all()
    assert not (loss_db[0] > loss_db[1]).any()


def test_a_list_of_transmitters_leaks_as_its_loss_map_does():
    study = HILLS | {
        "grid": COARSE["grid"],
        "propagation": {"delta_n": 45, "n0": 325},
        # Two on one mast, whose sum is over the threshold where the loss is under 160 dB.
        "transmitters": placed([0, 0], 0, SARDINIA, height_m=35, frequency_ghz=43, eirp_dbw=-3.01),
        "threshold": {"power_dbw": -160, "height_m": 5},
    }
    result = geokit.run(study)
    zone = result.layers["over_limit"].features.geometry[0]
    assert leak_of(result)["percent"] == pytest.approx(leak_percent(zone, 18), abs=1.5)
    assert leak_of(result)["percent"] > 2
    assert leak_of(geokit.run(changed(study, grid={"cell_value": "worst"})))["percent"] < 0.5


def test_a_larger_map_does_not_hide_a_leak():
    study = changed(COARSE, loss={"contours_db": [145]})
    small, large = (geokit.run(changed(study, grid={"radius_km": km})) for km in (20, 120))
    assert leak_of(large)["percent"] < 1 < leak_of(small)["percent"]
    assert leak_of(large)["area_km2"] > leak_of(small)["area_km2"] / 2
    assert has(large.warnings, "zone-leak")


def test_a_village_that_a_cell_hides_is_found_on_exact_paths(reference):
    site = {"latitude": 53.2367, "longitude": -2.3085}
    study = changed(
        ZONE_STUDY,
        site=site | {"height_m": 30},
        terrain={"source": reference / "terrain/jodrell_os50_bng_50m.tif"},
        grid={"radius_km": 24, "cell_m": 1000},
        telescope={"diameter_m": 76},
        network={"area": disc("Village", 75, 17, 0.6, site), "block_km": 4},
    )
    results = geokit.run(changed(study, network={"aeirp_dbw_per_mhz": -50})).results
    assert results["spoilt_percent"] < 2 < results["split_spoilt_percent"]
    assert not results["protected"]


def test_jodrell_bank_with_200_m_cells(reference):
    study = changed(
        LOSS_STUDY,
        site=JODRELL | {"height_m": 30},
        terrain={"source": reference / "terrain/jodrell_hgt3"},
        grid={"radius_km": 45, "cell_m": 200},
        loss={"contours_db": [162]},
    )
    assert leak_of(geokit.run(study))["percent"] == pytest.approx(1.6, abs=0.7)
    assert leak_of(geokit.run(changed(study, grid={"cell_value": "worst"})))["percent"] < 0.1


def test_worst_cells_enlarge_an_exclusion_zone_and_keep_its_level():
    study = changed(ZONE_STUDY, grid={"radius_km": 60, "cell_m": 2000})
    centre, worst = (
        geokit.run(changed(study, grid={"cell_value": each})).results
        for each in ("centre", "worst")
    )
    for key in ("zone_loss_db", "spoilt_percent"):
        assert worst[key] == centre[key]
    assert worst["zone_area_km2"] > 1.2 * centre["zone_area_km2"]
    assert worst["zone_leaks"][0]["percent"] < 0.5 < centre["zone_leaks"][0]["percent"]


@pytest.mark.parametrize(
    ("example", "smaller"),
    [
        ("SF.1719", {"propagation.model": "P.452", "grid.radius_km": 20}),
        ("M.1652", {"propagation.model": "P.452", "grid.radius_km": 40, "aggregate.trials": 10}),
    ],
)
def test_other_methods_measure_their_zones_too(example, smaller):
    def worst_leak(cell_value):
        overrides = smaller | {"grid.cell_m": 3000, "grid.cell_value": cell_value}
        result = geokit.run(find_example(example), overrides=overrides)
        return max(each["percent"] for each in result.results["zone_leaks"])

    assert worst_leak("worst") < worst_leak("centre") / 2


def test_subcells_lie_within_their_cells():
    for crs in (None, "EPSG:3857"):
        grid = Grid(radius_km=5, cell_m=900, crs=crs, **SARDINIA)
        rows, columns = np.indices(grid.shape)
        middles = grid.subdivided(5).offsets_m(5 * rows + 2, 5 * columns + 2)
        assert np.abs(np.subtract(middles, grid.offsets_m(rows, columns))).max() < 0.1
