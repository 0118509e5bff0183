"""What all methods must do alike with areas, antennas, lists and tables."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError, shipped
from geokit.examples import find_example
from geokit.geo import make_stations
from geokit.inputs import read_area
from tests.notices import has, only
from tests.support import LOSS_STUDY, changed

FLIGHT = {
    "method": "M.1643",
    "aircraft": {"latitude": 0, "longitude": -175, "altitude_m": 12_000},
    "terminal": {
        "frequency_ghz": 14.25,
        "bandwidth_mhz": 1,
        "eirp_dbw_per_mhz": 0,
        "out_of_band_db": 50,
    },
    "grid": {"cell_deg": 0.25},
}


def box(west, east):
    return gpd.GeoDataFrame(geometry=[shapely.box(west, -10, east, 10)], crs=4326)


def example(name):
    return shipped.EXAMPLES / f"{name}.toml"


def test_an_area_that_runs_past_180_is_folded():
    folded, plain = (
        geokit.run(FLIGHT | {"fixed_service": {"area": each}})
        for each in (box(170, 190), box(-180, -170))
    )
    assert folded.results == plain.results
    assert folded.results["area_over_km2"] > 0
    assert read_area(box(350, 354)).total_bounds.tolist() == [-10, -10, -6, 10]


def test_an_edge_the_long_way_round_is_warned_of():
    found = geokit.check(FLIGHT | {"fixed_service": {"area": box(179, -179)}})
    assert has(found.warnings, "edge-over-180-degrees")


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("M.1316", "telescope"),
        ("M.1316", "system.antenna"),
        ("M.1643", "terminal.antenna"),
        ("S.1341", "satellite.antenna"),
        ("S.1341", "earth_station.antenna"),
    ],
)
def test_a_file_may_not_turn_an_antenna_that_its_method_points(name, key, tmp_path):
    (path := tmp_path / "turned.az").write_text("90\n0 1\n90 0.1\n180 0.1\n270 0.1")
    with pytest.raises(InputError, match="turns or tilts"):
        geokit.check(example(name), overrides={key: {"pattern": str(path), "gain_dbi": 30}})


def observed(source):
    study = changed(FLIGHT, observatories={"source": source})
    return geokit.run(study).tables["observatories"]


def test_an_observatorys_height_widens_its_sight():
    # The aircraft's horizon is 3.51° away, and 50 m add 0.23°.
    listed = make_stations(latitude=[3.65] * 2, longitude=-175, altitude_m=0, height_m=[1, 50])
    assert (observed(listed)["verdict"] == "out of sight").tolist() == [True, False]


def test_an_observatorys_altitude_is_read_under_a_row_of_units(tmp_path):
    (path := tmp_path / "list.csv").write_text(
        "name;latitude;longitude;altitude_m\n;-;-;m\nDish;1;-175;900\n"
    )
    assert observed(path)["altitude_m"].tolist() == [900]
    path.write_text("name;latitude;longitude;altitude_m\nA;1;-175;900\nB;2;-175;\n")
    with pytest.raises(InputError, match=r"row 3 \(B\) has no altitude_m"):
        observed(path)


@pytest.mark.parametrize(
    ("name", "key", "one"),
    [
        ("S.1340", "system", {"kind": "ALS"}),
        ("S.1341", "system", {"kind": "ALS"}),
        ("RS.1632", "sensor", "SAR4"),
    ],
)
def test_one_table_stands_for_an_array_of_one(name, key, one):
    assert len(geokit.check(example(name), overrides={key: one}).study[key]) == 1


def test_an_empty_layer_is_kept_and_written(tmp_path):
    quiet = geokit.run(changed(FLIGHT, terminal={"eirp_dbw_per_mhz": -90}))
    assert quiet.layers["over_limit"].features.empty
    quiet = geokit.run(example("S.1341"), overrides={"satellite.eirp_dbw_per_mhz": -90})
    assert quiet.layers["over_limit"].features.empty
    quiet = geokit.run(changed(LOSS_STUDY, loss={"contours_db": [1]}))
    assert quiet.layers["contours"].features.empty
    geokit.write(quiet, tmp_path)
    assert gpd.read_file(tmp_path / "contours.geojson").empty


@pytest.mark.parametrize("model", ["prescribed", "P.452"])
def test_terrain_is_credited_only_where_it_is_read(model):
    found = geokit.check(example("SF.1719"), overrides={"propagation.model": model})
    assert ("Terrain: NOAA GLOBE" in found.credits) == (model == "P.452")


def test_emitters_fill_the_ground_and_not_the_projection():
    study = {
        "method": "SA.1154",
        "earth_stations": {"source": make_stations(latitude=60, longitude=15, height_m=10)},
        "emitter": {"preset": "indoor", "per_km2": 1},
        "propagation": {"model": "P.525", "frequency_ghz": 2.25},
    }
    own, mercator = (
        geokit.run(study | {"grid": {"radius_km": 10, "cell_m": 200, **crs}}).curves["aggregate"]
        for crs in ({}, {"crs": "EPSG:3857"})
    )
    levels = [
        np.interp(2, each.series[0].x[::-1], each.series[0].y[::-1]) for each in (own, mercator)
    ]
    assert levels[1] == pytest.approx(levels[0], abs=0.2)


def test_a_default_that_the_method_never_reads_is_refused():
    stations = {"source": "large_cities.csv", "defaults": {"noise_figure_db": 5}}
    with pytest.raises(InputError, match="noise_figure_db has no effect"):
        geokit.check(find_example("M.1827"), overrides={"transmitters": stations})


def test_a_warning_names_a_file_and_not_its_folder(tmp_path):
    (tmp_path / "list.csv").write_text("name,latitude,longitude\nA,40,9\nB,north,9\nC,41,9\n")
    stations = {"source": tmp_path / "list.csv", "skip_bad_rows": True}
    plan = geokit.check(find_example("M.1827"), overrides={"transmitters": stations})
    assert "list.csv" in only(plan.warnings, "bad-rows-skipped")
    assert tmp_path.name not in str(plan.warnings)
