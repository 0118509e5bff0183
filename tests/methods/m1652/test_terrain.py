"""M.1652's aggregate by a model and over any deployment, against sums of single paths."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.interference.monte_carlo import random_stream
from tests.methods.m1652.test_method import (
    NOISE_DBM,
    ONE_KM_DB,
    SHARE_DB,
    STUDY,
    aggregate_of,
    crowd,
    spot,
)
from tests.notices import has
from tests.support import PRAGUE, changed, raster_around

PLANE = Plane(**PRAGUE)
P452 = {"model": "P.452", "time_percent": 10, "delta_n": 45, "n0": 325}
BY_MODEL = {"path_loss": "model", "beam_elevations_deg": 0}
# Radar C leaves no hidden area, so the aggregate decides the verdict.
RADAR_C = {"preset": "M.1638 C"}
TRACKING = {"tracking": True, "min_elevation_deg": 0}


def run(**tables):
    return geokit.run(changed(STUDY, **tables))


def terrain(tmp_path, height_m):
    return {"source": str(raster_around(tmp_path / "t.tif", PRAGUE, height_m)), "zones": "inland"}


def zone(name="Zone", **keys):
    return {"name": name, "share_percent": 100, "building_height_m": 20} | keys


def test_in_free_space_it_is_the_closed_form_beyond_the_horizon_and_the_map(tmp_path):
    found = run(aggregate=crowd(spot(90, 50_000), **BY_MODEL, detection_percent=0))
    # 100 devices of 20 dBm in the main beam. They look up at the radar, with 0 dBi (Table 12).
    expected_db = 40 + 35 - ONE_KM_DB - 20 * np.log10(50) + SHARE_DB - NOISE_DBM
    assert found.results["aggregate"]["max_i_over_n_with_dfs_db"] == pytest.approx(
        expected_db, abs=0.02
    )
    assert found.conclusion.verdict == "not-compliant"
    geokit.write(found, tmp_path, formats=["csv"])
    assert geokit.run(tmp_path / "summary.json").results == found.results


def test_on_terrain_it_is_the_sum_of_single_paths_and_dfs_uses_the_same_loss(tmp_path):
    ground = terrain(
        tmp_path, lambda x, y: 200 + 300 * (abs(y - PRAGUE["latitude"] - 0.03) < 0.004)
    )
    tables = {"terrain": ground, "propagation": P452, "grid": {"radius_km": 9, "cell_m": 1000}}
    tables["radar"] = {"pattern": "isotropic"}
    devices = crowd(zone(radii_km=[1, 8]), **BY_MODEL, devices=12, clutter_loss_db=[0, 20])
    aggregate = aggregate_of(**tables, aggregate=devices)
    drawn = aggregate.deploy(random_stream(aggregate.seed, 6, 0))
    loss_db = drawn.clutter_loss_db.copy()
    for index, place in enumerate(zip(*PLANE.to_degrees(drawn.east_m, drawn.north_m), strict=True)):
        study = changed(STUDY, **tables, device={"height_m": drawn.height_m[index]})
        path = geokit.trace_path(study, longitude=place[0], latitude=place[1])
        loss_db[index] += path.by_mechanism["loss_db"]
    paths = aggregate.paths(drawn, 0, 0)
    # Table 12 has -1 dB just below the horizontal, and 0 dB just above it.
    device_db = (loss_db - paths.loss_db).round()
    assert set(device_db) <= {0, -1}
    loss_db -= device_db
    ratio = 10 ** ((20 + 35 - loss_db + SHARE_DB - NOISE_DBM) / 10)
    is_hidden = 98.52 - loss_db <= -62
    assert 0 < is_hidden.sum() < 12
    levels_db, _, silent = aggregate.trial(0)
    assert levels_db[0] == pytest.approx(10 * np.log10(ratio.sum()), abs=0.05)
    assert levels_db[1] == pytest.approx(10 * np.log10(ratio[is_hidden].sum()), abs=0.05)
    assert silent == pytest.approx(1 - is_hidden.mean())


def test_a_town_on_a_hill_is_in_a_higher_beam(tmp_path):
    # The slope steepens to the north, so nothing hides the town, 5 km away and 3° up.
    ground = terrain(
        tmp_path, lambda x, y: 200 + 272 * np.maximum((y - PRAGUE["latitude"]) / 0.04495, 0) ** 2
    )
    town = spot(0, 5000) | {"building_height_m": 10}
    devices = crowd(town, **BY_MODEL, detection_percent=0) | {"beam_elevations_deg": [6, 3, 0]}
    tables = {"terrain": ground, "propagation": P452, "grid": {"radius_km": 6, "cell_m": 1000}}
    found = run(**tables, aggregate=devices)
    by_beam = found.tables["elevations"].set_index("elevation_deg")["with_dfs_worst_i_over_n_db"]
    free_db = 40 + 35 - 1 - ONE_KM_DB - 20 * np.log10(5) + SHARE_DB - NOISE_DBM
    assert by_beam[3] == pytest.approx(free_db, abs=2)
    assert by_beam[3] > max(by_beam[0], by_beam[6]) + 8
    assert not has(found.warnings, "m1652-radar-on-hill")


def test_a_ridge_earns_a_pass_and_a_gap_withholds_it(tmp_path):
    def judged(ridge_m, **tables):
        ground = terrain(
            tmp_path, lambda x, y: 200 + ridge_m * (abs(y - PRAGUE["latitude"] - 0.03) < 0.004)
        )
        town = spot(0, 7000) | {"building_height_m": 10}
        study = changed(STUDY, terrain=ground, propagation=P452, radar=RADAR_C)
        study |= {"grid": {"radius_km": 2, "cell_m": 1000}}
        study["aggregate"] = crowd(town, **BY_MODEL, detection_percent=0)
        return geokit.run(changed(study, **tables))

    level = judged(0)
    assert level.conclusion.verdict == "not-compliant"
    assert level.results["aggregate"]["in_sight_percent"] == 100
    shielded = judged(600)
    assert shielded.conclusion.verdict == "compliant"
    assert shielded.results["aggregate"]["in_sight_percent"] == 0
    # A tracking beam rises to the ridge's crest, over which the paths come.
    weak = {"beam_elevations_deg": None, "eirp_mw": 0.001}
    tracking = judged(600, radar=TRACKING, aggregate=weak)
    assert has(tracking.warnings, "m1652-azimuths-not-tracked")
    clutter = str(raster_around(tmp_path / "clutter.tif", PRAGUE, lambda x, y: 10))
    twice = judged(600, terrain={"clutter": clutter}, aggregate={"clutter_loss_db": [0, 20]})
    assert has(twice.warnings, "clutter-counted-twice")
    assert tracking.conclusion.verdict == twice.conclusion.verdict == "not-assessed"


def test_a_tracking_beam_starts_from_each_azimuth_in_turn():
    devices = crowd(spot(37, 5000), path_loss="model", devices=1)
    aggregate = aggregate_of(radar=TRACKING, aggregate=devices)
    assert np.argmax([aggregate.trial(number)[0][0, 0, 0] for number in range(360)]) == 37


def test_devices_follow_the_population_and_the_lines():
    longitude, latitude = PLANE.travel(np.array([90, 270, 0]), np.array([6000, 6000, 18_000]))
    towns = make_stations(latitude=latitude, longitude=longitude, population=[3000, 1000, 9000])
    corners = PLANE.to_degrees(np.array([0, 1000, 1000]), np.array([-8000, -8000, -11_000]))
    road = gpd.GeoDataFrame(geometry=[shapely.linestrings(*corners)], crs="EPSG:4326")
    zones = [
        zone(radii_km=[0, 10], population={"source": towns}, share_percent=80),
        zone("Road", lines=road, share_percent=20, building_height_m=2),
    ]
    drawn = aggregate_of(aggregate=crowd(*zones, devices=40_000)).deploy(np.random.default_rng(1))
    east, north = drawn.east_m, drawn.north_m
    on_road = north < -7999
    near = [np.mean(np.hypot(east - each, north) < 1300) for each in (6000, -6000)]
    assert [*near, on_road.mean()] == pytest.approx([0.6, 0.2, 0.2], abs=0.01)
    along_m = east[on_road] - 8000 - north[on_road]
    assert np.percentile(along_m, [10, 25, 50, 90]) == pytest.approx(
        [400, 1000, 2000, 3600], abs=60
    )
    assert drawn.height_m[on_road].max() <= 2 < 19 < drawn.height_m[~on_road].max()


@pytest.mark.parametrize(
    ("keys", "radar", "words"),
    [
        ({"clutter_loss_db": None}, {}, "clutter_loss_db is missing"),
        ({"beam_elevations_deg": None}, {}, "beam_elevations_deg is missing"),
        ({"radar_height_m": 500}, {}, "radar_height_m has no effect"),
        ({"slope_db_per_decade": 30}, {}, "slope_db_per_decade has no effect"),
        ({}, {"platform": "ship"}, "fixed site"),
        ({}, {"tracking": True}, "min_elevation_deg is missing"),
        ({}, TRACKING, "only for a ground radar that rotates"),
        ({}, {"min_elevation_deg": -1}, "as its lowest"),
        ({"zone": zone(radii_km=[0, 4], block_km=1)}, {}, "without population"),
        ({"zone": zone(lines=spot(0, 100)["area"])}, {}, "only lines"),
    ],
)
def test_mistakes_are_named(keys, radar, words):
    study = changed(STUDY, aggregate=crowd(spot(0, 5000), **BY_MODEL))
    with pytest.raises(InputError, match=words):
        geokit.check(changed(study, aggregate=keys, radar=radar))


def test_a_pass_names_the_elevations_on_which_it_rests():
    devices = crowd(spot(90, 50_000), path_loss="model", detection_percent=0, devices=1)
    low, high = (
        run(radar=RADAR_C, aggregate=devices | {"beam_elevations_deg": each})
        for each in ([0, 20], [20, 30])
    )
    assert (low.conclusion.verdict, high.conclusion.verdict) == ("not-compliant", "compliant")
    assert "20°, 30° of elevation only" in high.answer
