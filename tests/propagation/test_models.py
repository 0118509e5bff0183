"""Every model's sweep, and its list of places, against its own single path."""

import numpy as np
import pytest

from geokit import InputError
from geokit.geo import Grid
from geokit.propagation import ITM, P452, P525, P526, P1546, loss_map, loss_to_places
from geokit.propagation.fan import Fan
from geokit.propagation.p1546 import Curves
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain
from geokit.terrain.profile import RayProfiles, Rays
from tests.propagation.workbook import made_up_curves
from tests.support import SARDINIA, SARDINIA_TERRAIN

MODELS = {
    "P.452": (P452(frequency_ghz=1.4), 10),
    "ITM": (ITM(frequency_ghz=0.6, mdvar=2), 10),
    "P.525": (P525(frequency_ghz=1.4), None),
    "P.526": (P526(frequency_ghz=0.15), None),
    "P.1546": (P1546(curves=Curves(made_up_curves()), frequency_ghz=0.9, environment="urban"), 5),
}
both_ways = pytest.mark.parametrize("site_transmits", [False, True])


@pytest.fixture(scope="module")
def terrain():
    return Terrain(SARDINIA_TERRAIN, radius_km=60, **SARDINIA)


def single_db(name, profile, site_m, far_m, site_transmits):
    model, percent = MODELS[name]
    if not site_transmits:
        profile, site_m, far_m = profile.reversed(), far_m, site_m
    ends = {"transmitter_height_m": site_m, "receiver_height_m": far_m}
    return model.path_losses_db(profile, time_percent=percent, **ends)["loss_db"]


@both_ways
@pytest.mark.parametrize("name", ["P.525", "P.526", "P.1546"])
def test_a_sweep_over_random_ground_equals_the_single_paths(name, site_transmits):
    random = np.random.default_rng(5)
    roughness_m, step_m = np.array([0, 0.2, 2, 10, 40, 1]), np.array([100, 30, 90, 250, 1000, 77.0])
    ground_m = np.cumsum(random.normal(size=(6, 700)), axis=1) * roughness_m[:, None]
    ground_m[5] -= 300 * np.sin(np.arange(700) / 200)  # A valley, over which paths are clear.
    zone = np.where(ground_m < 0, 1, 4).astype(np.uint8)
    clutter_m = random.choice([0, 0, 0, 8.0], ground_m.shape) * (roughness_m > 1)[:, None]
    rays = Rays(40, np.zeros(6), step_m, np.full(6, 699))
    profiles, far_m = RayProfiles(rays, ground_m, zone, clutter_m), random.uniform(2, 60, 6)
    ray, end = np.nonzero((random.random((6, 700)) < 0.15) & (np.arange(700) > 2))
    model, percent = MODELS[name]
    found = model.ray_loss_db(RayPaths(profiles, ray, end, 35, far_m, site_transmits), percent)
    expected = [
        single_db(name, profiles.profile(*path), 35, far_m[path[0]], site_transmits)
        for path in zip(ray, end, strict=True)
    ]
    assert found == pytest.approx(expected, abs=1e-6)


@both_ways
@pytest.mark.parametrize("name", ["P.526", "P.1546"])
def test_a_maps_cells_equal_the_single_paths_on_their_rays(terrain, name, site_transmits):
    model, percent = MODELS[name]
    grid = Grid(radius_km=60, cell_m=1000, **SARDINIA)
    options = {"time_percent": percent, "site_transmits": site_transmits, "step_m": 200}
    loss_db = loss_map(terrain, grid, model, site_height_m=35, far_height_m=5, **options).ravel()
    cells, fan = np.flatnonzero(np.isfinite(loss_db)), Fan(grid, 200)
    assert len(cells) == pytest.approx(np.pi * 60**2, rel=0.01)
    for piece in fan.share_out(cells):
        aim = fan.aim(cells[piece])
        profiles = terrain.sample(aim.rays)
        for cell, path in list(zip(cells[piece], aim.path, strict=True))[::97]:
            profile = profiles.profile(aim.ray[path], aim.end[path])
            expected = single_db(name, profile, 35, 5, site_transmits)
            assert loss_db[cell] == pytest.approx(expected, abs=1e-4)


@both_ways
@pytest.mark.parametrize("name", MODELS)
def test_places_equal_their_exact_paths(terrain, name, site_transmits):
    random, (model, percent) = np.random.default_rng(2), MODELS[name]
    distance_m = random.permutation(np.geomspace(5, 60_000, 40))
    longitude, latitude = terrain.plane.travel(random.uniform(0, 360, 40), distance_m)
    far_m = random.uniform(2, 80, 40)
    places = {"latitude": latitude, "longitude": longitude, "far_height_m": far_m}
    options = {"time_percent": percent, "site_transmits": site_transmits, "step_m": 100}
    found = loss_to_places(terrain, model, site_height_m=35, **places, **options)
    profiles = (
        terrain.profile(latitude=north, longitude=east, step_m=100)
        for north, east in zip(latitude, longitude, strict=True)
    )
    expected = [
        single_db(name, profile, 35, height_m, site_transmits)
        for profile, height_m in zip(profiles, far_m, strict=True)
    ]
    assert found == pytest.approx(expected, abs=0.01)


def test_places_that_cannot_be_reached_are_refused(terrain):
    model, heights = MODELS["P.526"][0], {"site_height_m": 35, "far_height_m": 5}
    assert loss_to_places(terrain, model, latitude=[], longitude=[], **heights).shape == (0,)
    with pytest.raises(InputError, match="must be from 1 m"):
        loss_to_places(terrain, model, **SARDINIA, **heights)
    with pytest.raises(InputError, match="leaves the terrain"):
        loss_to_places(terrain, model, latitude=41, longitude=9, **heights)
    with pytest.raises(InputError, match="time_percent has no effect"):
        loss_to_places(terrain, model, latitude=39.5, longitude=9, time_percent=1, **heights)
