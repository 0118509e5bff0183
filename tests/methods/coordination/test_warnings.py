"""What `coordination` must not pass in silence."""

import numpy as np
import pytest

import geokit
from tests.methods.coordination.lists import FREE_SPACE, HILLS, disc, placed
from tests.notices import find, has, only
from tests.support import PRAGUE, SARDINIA, raster_around


@pytest.fixture(scope="module")
def basin(tmp_path_factory):
    """A low ridge shades the rim, at 10 km. A mountain stands in plain sight, 20 km north."""

    def ground_m(longitude, latitude):
        east, north = (
            71.5 * (longitude - PRAGUE["longitude"]),
            111 * (latitude - PRAGUE["latitude"]),
        )
        ridge = np.abs(np.hypot(east, north) - 8) < 0.4
        return 200 + 150 * ridge + 1500 * (np.hypot(east, north - 20) < 2)

    return raster_around(tmp_path_factory.mktemp("basin") / "basin.tif", PRAGUE, ground_m)


def judged(basin, radius_km, area, **columns):
    return geokit.run(
        HILLS
        | {
            "terrain": {"source": str(basin)},
            "grid": {"radius_km": radius_km, "cell_m": 500},
            "transmitters": {"source": placed(eirp_dbw=0, **columns)},
            "threshold": {"power_dbw": -135, "height_m": 10},
            "protected_areas": {"source": area},
        }
    )


def test_hills_beyond_a_shaded_rim_leave_a_transmitter_unexamined(basin):
    peak = disc("Peak", 0, 20, 2.5)
    assert judged(basin, 25, peak).tables["transmitters"]["verdict"][0] == "fails"
    near = judged(basin, 10, peak)
    assert near.tables["transmitters"]["verdict"][0] == "not assessed"
    warning = only(near.warnings, "land-beyond-radius")
    assert "Peak" in warning
    # 135 dB is 37 km of free space, less a little for gases.
    assert " 36 km" in warning


def test_a_place_out_of_reach_or_behind_the_antenna_raises_no_doubt(basin):
    dish = {"pattern": "F.699", "gain_dbi": 35, "azimuth_deg": 180}
    for found in (
        judged(basin, 10, disc("Far", 0, 60, 2)),
        judged(basin, 10, disc("Behind", 0, 20, 2), **dish),
    ):
        assert found.tables["transmitters"]["verdict"][0] == "passes"
        assert not has(found.warnings, "land-beyond-radius")
        assert not has(found.warnings, "ground-beyond-radius")


def mapped(**tables):
    return FREE_SPACE | {"threshold": {"power_dbw": -115, "height_m": 10}} | tables


def test_megahertz_typed_as_gigahertz_is_warned_of():
    town = {"area": disc("Town", 0, 0, 2), "block_km": 3, "transmitters_per_km2": 1}
    town |= {"height_m": 10, "eirp_dbw": 0, "frequency_ghz": 450, "bandwidth_mhz": 1}
    found = geokit.check(mapped(deployment=town, grid={"radius_km": 5, "cell_m": 500}))
    assert "0.45" in only(found.warnings, "gases-left-out").remedy


def test_a_stations_area_is_on_the_ground_in_any_crs():
    grid = {"radius_km": 6, "cell_m": 200, "crs": "EPSG:3857"}
    found = geokit.run(mapped(transmitters={"source": placed(eirp_dbw=0)}, grid=grid))
    own_km2 = found.tables["transmitters"]["area_over_km2"][0]
    assert own_km2 == pytest.approx(found.results["area_over_km2"], abs=0.05)


def test_warnings_of_single_stations_do_not_crowd_out_the_studys():
    # Each receiver is within a block's width of the town, and on water.
    sea = {"latitude": 39.5, "longitude": 11}
    names = [f"R{number}" for number in range(20)]
    town = {"area": disc("Town", 0, 0, 2, sea), "block_km": 5, "transmitters_per_km2": 1}
    town |= {"height_m": 10, "eirp_dbw": 0, "frequency_ghz": 3.6, "bandwidth_mhz": 10}
    study = HILLS | {
        "terrain": {"source": "flat"},
        "deployment": town,
        "transmitters": {"source": placed(0, 40, sea, eirp_dbw=30)},
        "receivers": {"source": placed(np.arange(20) * 18, 1, sea, name=names)},
        "criteria": {"noise_figure_db": 5, "max_distance_km": 20},
    }
    warnings = geokit.check(study).warnings
    assert has(warnings, "more-station-warnings")
    assert "20 km" in only(warnings, "pairs-not-assessed")


def test_p1546_run_backwards_is_warned_of_once(reference):
    low, high = (
        placed([0, 90], km, SARDINIA, height_m=m, eirp_dbw=30) for km, m in ((1, 2), (5, 40))
    )
    study = HILLS | {
        "propagation": {"model": "P.1546", "curves": str(reference / "p1546")},
        "transmitters": {"source": low},
    }
    for more in (
        {"receivers": {"source": high}, "criteria": {"noise_figure_db": 5}},
        {"threshold": {"power_dbw": -115, "height_m": 10}, "grid": {"radius_km": 5, "cell_m": 500}},
    ):
        assert len(find(geokit.check(study | more).warnings, "model-not-reciprocal")) == 1
