"""The Irregular Terrain Model's sweep, bounds and refusals, with no reference data."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import compress

import numpy as np
import pytest

from geokit import InputError
from geokit.analysis.least_loss import Ground, LeastLoss, ground_classes, least_loss_over_gaps_db
from geokit.geo import Grid
from geokit.propagation import ITM, Model, loss_map
from geokit.propagation.fan import Fan
from geokit.propagation.itm import Caution
from geokit.propagation.itm.climates import CLIMATES
from geokit.propagation.itm.variability import MDVARS
from geokit.propagation.model import UNDER_FREE_SPACE_DB
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.places import paths_to
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Terrain
from geokit.terrain.nearby import height_range_m
from geokit.terrain.profile import Profile, Zone
from tests.notices import codes
from tests.propagation.itm_paths import one_ray, profile_of
from tests.support import LOSS_STUDY, SARDINIA, SARDINIA_TERRAIN, changed

MODEL = ITM(frequency_ghz=0.9)
SEA_WATER = {"ground_permittivity": 81, "ground_conductivity_s_per_m": 5}
HEIGHTS = {"transmitter_height_m": 30, "receiver_height_m": 10}
both_ways = pytest.mark.parametrize("site_transmits", [False, True])


@pytest.fixture(scope="module")
def terrain():
    return Terrain(SARDINIA_TERRAIN, radius_km=100, **SARDINIA)


@pytest.fixture(scope="module")
def exact_paths(terrain):
    random = np.random.default_rng(3)
    places = random.uniform(0, 360, 400), random.uniform(5e3, 1e5, 400), np.full(400, 3.0)
    return paths_to(terrain, *places, 200, 30, True)


def limits_of(model, paths):
    return {each.code for each in compress(model.path_limits, model.ray_limits(paths, 10)[:, -1])}


def singly_db(model, paths, percent):
    """By the single path's own analysis of each profile."""
    return Model.ray_loss_db(model, paths, percent)


@both_ways
@pytest.mark.parametrize("seed", range(12))
def test_a_sweep_over_random_ground_equals_the_single_paths(seed, site_transmits):
    random, along = np.random.default_rng(seed), np.arange(600)
    ground_m = [
        np.zeros(600),
        np.cumsum(random.normal(size=600)) * random.choice([0.3, 3, 30]),
        # From a mountain out to sea, and up a range: the Earth's radius changes along the ray.
        np.maximum(3000 - 60.0 * along, 0),
        6 * along + 80 * np.sin(along / 9),
        np.round(np.cumsum(random.normal(size=600)) / 4) * 10,  # Terraces, with equal heights.
        400 * (along / 300 - 1) ** 2 + random.normal(size=600),  # A valley, with clear paths.
    ][seed % 6]
    model = ITM(
        frequency_ghz=0.03 * 600 ** random.random(),
        climate=random.choice(list(CLIMATES)),
        mdvar=int(random.choice([1, 2, 3, 12])),
        situation_percent=20,
    )
    heights_m = 300 ** random.random(2)
    paths = one_ray(ground_m, random.choice([30, 90, 500]), *heights_m)
    paths = replace(paths, site_transmits=site_transmits)
    some = np.r_[:12, 12:598:7]
    expected = singly_db(model, replace(paths, ray=paths.ray[some], end=paths.end[some]), 5)
    assert model.ray_loss_db(paths, 5)[some] == pytest.approx(expected, abs=1e-4)


@both_ways
def test_a_maps_cells_equal_the_single_paths_on_their_rays(terrain, site_transmits):
    grid = Grid(radius_km=100, cell_m=1000, **SARDINIA)
    options = {"time_percent": 10, "site_transmits": site_transmits, "step_m": 200}
    loss_db = loss_map(terrain, grid, MODEL, site_height_m=35, far_height_m=5, **options).ravel()
    cells, fan = np.flatnonzero(np.isfinite(loss_db)), Fan(grid, 200)
    assert len(cells) == pytest.approx(np.pi * 100**2, rel=0.01)
    for piece in fan.share_out(cells[::97]):
        aim = fan.aim(cells[::97][piece])
        far_m = np.full(len(aim.rays.last), 5.0)
        paths = RayPaths(terrain.sample(aim.rays), aim.ray, aim.end, 35, far_m, site_transmits)
        expected = singly_db(MODEL, paths, 10)[aim.path]
        assert loss_db[cells[::97][piece]] == pytest.approx(expected, abs=0.01)


def test_a_table_has_each_percentage_and_the_true_horizons(exact_paths):
    table = MODEL.ray_table(exact_paths, [50, 0.001, 0.1, 90], far_horizon=True)
    expected = [MODEL.ray_loss_db(exact_paths, percent) for percent in (50, 0.1, 0.1, 90)]
    assert table.loss_db == pytest.approx(np.array(expected))
    assert (np.diff(table.loss_db[[2, 0, 3]], axis=0) > 0).all()
    # That takes the Earth's radius at sea level for every path.
    plain = Model.ray_table(MODEL, exact_paths, 50, far_horizon=True)
    assert table.site_horizon_mrad == pytest.approx(plain.site_horizon_mrad, abs=0.2)
    assert table.far_horizon_mrad == pytest.approx(plain.far_horizon_mrad, abs=0.2)


def test_a_short_clear_path_is_free_space_and_a_ridge_obstructs_it():
    ground_m = np.zeros(41)
    heights = {"transmitter_height_m": 100, "receiver_height_m": 100, "time_percent": 50}
    clear = MODEL.path(profile_of(ground_m, 50), **heights)
    assert clear.is_clear
    assert clear.loss_db == pytest.approx(free_space_loss_db(2000, 0.9), abs=0.01)
    ground_m[20] = 400
    blocked = MODEL.path(profile_of(ground_m, 50), **heights)
    assert (blocked.is_clear, blocked.mode, blocked.horizon_1_m) == (False, 1, 1000)
    assert Caution.TRANSMITTER_HORIZON_STEEP | Caution.RECEIVER_HORIZON_NEAR in blocked.warnings


@pytest.mark.parametrize("mdvar", MDVARS)
def test_no_loss_is_further_under_free_space_than_the_model_says(mdvar):
    random = np.random.default_rng(mdvar)
    percent = 0.1 if mdvar % 10 else 5
    model = ITM(
        frequency_ghz=0.03 * 100 ** random.random(),
        climate=list(CLIMATES)[mdvar % 7],
        mdvar=mdvar,
        location_percent=random.choice([2, 98]),
        situation_percent=5,
    )
    paths = one_ray(random.normal(size=1500) * 10, 400, 3000, 3000)
    clear_db = model.clear_loss_db(paths, percent)
    assert (clear_db <= model.ray_loss_db(paths, percent)).all()
    gain_db = (free_space_loss_db(paths.distance_m, model.frequency_ghz) - clear_db).max()
    assert gain_db < model.under_free_space_db(percent) < min(gain_db + 3, UNDER_FREE_SPACE_DB)


def test_percentages_that_would_break_the_bound_of_screening_are_refused():
    rare = {"location_percent": 0.1, "situation_percent": 0.1}
    model = ITM(frequency_ghz=0.4, climate="maritime subtropical", mdvar=3, **rare)
    model.check(10, 10, 50)
    with pytest.raises(InputError, match="under that of free space"):
        model.check(10, 10, 0.1)


@pytest.mark.parametrize("relief", [1, 0.1, 0.01])
@pytest.mark.parametrize("frequency_ghz", [0.15, 3.6])
def test_the_bounds_that_need_no_terrain_hold(terrain, exact_paths, frequency_ghz, relief):
    model, ground_m = ITM(frequency_ghz=frequency_ghz), exact_paths.profiles.height_m * relief
    paths = replace(exact_paths, profiles=replace(exact_paths.profiles, height_m=ground_m))
    lowest_m, highest_m = np.multiply(height_range_m(terrain), relief)
    ground = Ground(lowest_m=lowest_m, highest_m=highest_m, dry_m=0)
    ends = {"site_ground_m": ground_m[0, 0], "site_height_m": 30, "far_height_m": 3}
    least = LeastLoss(model, 10, ground, longest_m=2e6, latitude=40, **ends)
    loss_db = model.ray_loss_db(paths, 10)
    classes = ground_classes(ground_m[paths.ray, paths.end])
    assert (least.at(paths.distance_m, classes) < loss_db).all()
    known_m = np.where(np.arange(ground_m.shape[1]) < paths.end[:, None] / 2, ground_m, np.nan)
    gaps = replace(paths, profiles=replace(paths.profiles, height_m=known_m))
    assert (least_loss_over_gaps_db(model, gaps, 10, ground) < loss_db).all()


def test_a_path_with_no_solution_is_refused_alone_and_has_no_terrain_loss_in_a_sweep():
    model = ITM(frequency_ghz=0.02, polarization="vertical", **SEA_WATER)
    ground_m = np.zeros(30)
    ground_m[[1, -2]] = 60
    with pytest.raises(InputError, match="no solution"):
        model.path_losses_db(profile_of(ground_m, 90), time_percent=10, **HEIGHTS)
    paths = one_ray(ground_m, 90, 30, 10, ends=[29])
    assert model.ray_loss_db(paths, 10) == model.clear_loss_db(paths, 10)
    assert "itm-no-solution" in limits_of(model, paths)
    assert "itm-no-solution" not in limits_of(ITM(frequency_ghz=0.02), paths)


@pytest.mark.parametrize(("n0", "ground_m", "edge_m"), [(250, 6000, 4832), (400, -400, 0)])
def test_refractivity_out_of_range_errs_towards_less_loss(n0, ground_m, edge_m):
    model = ITM(frequency_ghz=0.9, n0=n0)
    with pytest.raises(InputError, match="surface refractivity"):
        model.path(profile_of(np.full(50, ground_m), 900), time_percent=10, **HEIGHTS)
    beyond, at_edge = (one_ray(np.full(200, each), 900, 30, 10) for each in (ground_m, edge_m))
    assert (model.ray_loss_db(beyond, 10) < model.ray_loss_db(at_edge, 10) + 0.05).all()
    assert "itm-refractivity-out-of-range" in limits_of(model, beyond)
    assert "itm-refractivity-out-of-range" not in limits_of(model, at_edge)


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (one_ray(np.zeros(50), 100, 30, 10), set()),
        (one_ray(np.zeros(50), 100, 30, 10, zone=Zone.SEA), {"itm-over-sea"}),
        (one_ray(np.zeros(50), 10, 30, 10), {"itm-short-path"}),
        (one_ray(np.zeros(500), 2500, 30, 10), {"itm-long-path"}),
        (one_ray(np.zeros(50), 100, 30, 0.6), {"itm-antenna-height"}),
        (one_ray(np.full(50, 2500), 100, 30, 10), {"itm-low-refractivity"}),
        (one_ray(np.where(np.arange(50) == 2, 50, 0), 100, 30, 10), {"itm-horizon"}),
    ],
)
def test_each_limit_is_found(paths, expected):
    assert limits_of(MODEL, paths) == expected


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, []),
        ({"frequency_ghz": 12}, ["itm-frequency"]),
        ({"location_percent": 10}, ["itm-idle-percent"]),
        ({"location_percent": 10, "mdvar": 3}, []),
        ({"situation_percent": 0.01}, ["itm-extreme-percent"]),
        ({"situation_percent": 10, "mdvar": 0}, ["itm-single-message"]),
    ],
)
def test_settings_that_limit_every_path_are_warned_of(settings, expected):
    assert codes(replace(MODEL, **settings).warnings()) == expected


def test_uneven_steps_are_refused():
    uneven = Profile(distance_km=[0, 1, 3], ground_m=0, zone=4, latitude=0, azimuth_deg=0)
    with pytest.raises(InputError, match=r"evenly spaced.* 1000 to 2000 m"):
        MODEL.path(uneven, time_percent=50, **HEIGHTS)


_KERNELS_USED = """
import gc, json, sys, geokit
from numba.core.dispatcher import Dispatcher
geokit.run(json.loads(sys.argv[1]), threads=1)
used = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher) and each.overloads]
print(*{each.py_func.__module__ for each in used})
"""


@pytest.mark.parametrize(("model", "folder"), [("ITM", "itm"), ("P.452", "p452")])
def test_a_run_compiles_only_its_own_model(model, folder):
    propagation = {"model": model, "frequency_ghz": 1, "delta_n": None}
    study = json.dumps(changed(LOSS_STUDY, propagation=propagation))
    modules = subprocess.check_output([sys.executable, "-c", _KERNELS_USED, study], text=True)
    own = [each for each in modules.split() if each.startswith("geokit.propagation.")]
    assert {each.split(".")[2] for each in own} == {folder}
