"""The sweep against the single path, which the ITU's cases vouch for."""

import numpy as np
import pytest

from geokit.geo import Grid
from geokit.propagation import P452, loss_map, path_loss
from geokit.propagation.maps import Sweep
from geokit.propagation.p452.sweep import sweep_rays
from geokit.terrain import Clutter, Terrain, Zone
from geokit.terrain.profile import RayProfiles, Rays
from geokit.workers import Workers
from tests.support import JODRELL, SARDINIA, SARDINIA_TERRAIN, cell_centres, raster_around


def compare(profiles, model, heights_m, percent, random, paths_per_ray, site_transmits):
    """Each sampled path's error in the sweep, with the single path's own result."""
    last = profiles.rays.last
    ends = [np.unique([2, 3, *random.integers(2, n + 1, paths_per_ray), n]) for n in last]
    ray, end = np.repeat(np.arange(len(last)), [len(each) for each in ends]), np.concatenate(ends)
    paths = sweep_rays(
        profiles, ray, end, *heights_m, model.median_radius_km, site_transmits=site_transmits
    )
    swept = model.losses(model.terms(paths), percent)
    outwards = [profiles.profile(*where) for where in zip(ray, end, strict=True)]
    sending_m, receiving_m = heights_m if site_transmits else heights_m[::-1]
    options = {"transmitter_height_m": sending_m, "receiver_height_m": receiving_m}
    singles = [
        path_loss(
            each if site_transmits else each.reversed(), model, time_percent=percent, **options
        )
        for each in outwards
    ]
    # Each mechanism is compared: one that does not show in the total here would elsewhere.
    errors = [
        np.abs(swept[name] - [single.details[name] for single in singles]).max()
        for name in swept.dtype.names
    ]
    return max(errors), singles


def patchy_clutter(longitude, latitude):
    return np.random.default_rng(1).choice([0, 0, 10, 20], longitude.shape)


def check_on_real_terrain(source, site, radius_km, step_m, frequency_ghz, clutter):
    terrain = Terrain(
        source,
        radius_km=radius_km,
        clutter=clutter and Clutter(heights=clutter, on_surface_model=True),
        **site,
    )
    count = 24
    last = np.full(count, int(radius_km * 1000 / step_m))
    rays = Rays(site["latitude"], np.arange(count) * 15.0 + 1, np.full(count, float(step_m)), last)
    profiles, random = terrain.sample(rays), np.random.default_rng(2)
    singles = []
    for heights_m, percent, outwards in (((30, 5), 10, False), ((400, 100), 0.1, True)):
        error, more = compare(
            profiles, P452(frequency_ghz=frequency_ghz), heights_m, percent, random, 15, outwards
        )
        print(f"worst error {error:.1e} dB")
        assert error < 0.01
        singles += more
    assert 0.1 < np.mean([each.trans_horizon for each in singles]) < 0.9
    assert max(each.details["sea_fraction"] for each in singles) > 0.25
    assert set(np.unique(profiles.zone)) == set(Zone)


@pytest.mark.parametrize("frequency_ghz", [0.15, 1.4, 43])
@pytest.mark.parametrize("cluttered", [False, True])
def test_same_ray_in_sardinia(tmp_path, frequency_ghz, cluttered):
    clutter = raster_around(tmp_path / "c.tif", SARDINIA, patchy_clutter) if cluttered else None
    check_on_real_terrain(SARDINIA_TERRAIN, SARDINIA, 100, 40, frequency_ghz, clutter)


@pytest.mark.parametrize("frequency_ghz", [0.15, 1.4, 43])
@pytest.mark.parametrize("cluttered", [False, True])
def test_same_ray_at_jodrell_bank(reference, tmp_path, frequency_ghz, cluttered):
    clutter = raster_around(tmp_path / "c.tif", JODRELL, patchy_clutter) if cluttered else None
    source = reference / "terrain/jodrell_hgt3"
    check_on_real_terrain(source, JODRELL, 105, 30, frequency_ghz, clutter)


@pytest.mark.parametrize("seed", range(40))
def test_same_ray_on_random_ground(seed):
    random = np.random.default_rng(seed)
    shape = (4, 400)
    zone = np.repeat(random.choice([1, 1, 1, 3, 4], (4, 20)), 20, axis=1).astype(np.uint8)
    hills = np.cumsum(random.normal(0, 10 ** random.uniform(-2, 1.5), shape), axis=1)
    height_m = np.where(zone == Zone.SEA, 0, np.abs(hills))
    clutter_m = random.choice([0.0, 5, 25], shape) if seed % 2 else None
    step_m = random.choice([5, 10, 25, 50, 90, 700], 4).astype(float)
    rays = Rays(random.uniform(-89, 89), random.uniform(0, 360, 4), step_m, np.full(4, 399))
    model = P452(
        frequency_ghz=10 ** random.uniform(-1, 1.69),
        delta_n=random.uniform(20, 130),
        polarization=random.choice(["horizontal", "vertical"]),
        time_basis=random.choice(["year", "worst-month"]),
    )
    heights_m, percent = 10 ** random.uniform(-0.5, 2.7, 2), 10 ** random.uniform(-1.9, 1.69)
    profiles = RayProfiles(rays, height_m, zone, clutter_m)
    error, _ = compare(profiles, model, heights_m, percent, random, 30, seed % 4 < 2)
    assert error < 1e-6


def cell_errors(terrain, grid, model, step_m, count):
    """The map less each sampled cell's own exact path."""
    loss_db = loss_map(
        terrain, grid, model, site_height_m=30, far_height_m=5, time_percent=10, step_m=step_m
    )
    longitude, latitude = cell_centres(grid.transform, grid.crs, grid.shape)
    cells = np.random.default_rng(3).choice(np.flatnonzero(np.isfinite(loss_db)), count)
    options = {"transmitter_height_m": 5, "receiver_height_m": 30, "time_percent": 10}
    exact = [
        path_loss(
            terrain.profile(latitude=y, longitude=x, step_m=step_m).reversed(), model, **options
        ).loss_db
        for x, y in zip(longitude.flat[cells], latitude.flat[cells], strict=True)
    ]
    return loss_db.flat[cells] - exact


@pytest.mark.parametrize("frequency_ghz", [1.4, 43])
def test_cells_against_their_own_paths_in_the_peak_district(reference, frequency_ghz):
    site = {"latitude": 53.25, "longitude": -1.95, "radius_km": 25}
    terrain = Terrain(reference / "terrain/jodrell_os50_bng_50m.tif", **site)
    model = P452(frequency_ghz=frequency_ghz)
    errors = cell_errors(terrain, Grid(cell_m=100, **site), model, 50, 3000)
    median, ninth_tenth = np.percentile(np.abs(errors), [50, 90])
    print(f"mean {errors.mean():.3f}, median {median:.2f}, nine in ten {ninth_tenth:.2f} dB")
    assert abs(errors.mean()) < 3 * errors.std() / np.sqrt(len(errors))
    assert median < 0.5
    assert ninth_tenth < 3


@pytest.mark.parametrize("crs", [None, "EPSG:32632", "EPSG:3857", "EPSG:3035"])
def test_cells_are_in_the_right_place_in_any_crs(crs):
    site = {**SARDINIA, "radius_km": 15}
    terrain, grid = Terrain(SARDINIA_TERRAIN, **site), Grid(cell_m=100, crs=crs, **site)
    errors = cell_errors(terrain, grid, P452(frequency_ghz=1.4), 30, 300)
    assert np.median(np.abs(errors)) < 0.2


@pytest.mark.parametrize(("cell_m", "step_m"), [(10, 1000), (20, 30), (1000, 30)])
def test_every_cell_within_the_radius_has_a_loss_even_beside_the_site(cell_m, step_m):
    site = {**SARDINIA, "radius_km": 2}
    terrain, grid = Terrain("flat", **site), Grid(cell_m=cell_m, **site)
    options = {"site_height_m": 10, "far_height_m": 10, "time_percent": 50, "step_m": step_m}
    loss_db = loss_map(terrain, grid, P452(frequency_ghz=10), **options)
    distance_m = np.hypot(*(np.indices(grid.shape) - grid.shape[0] // 2)) * cell_m
    assert np.array_equal(np.isfinite(loss_db), distance_m <= 2000)
    chosen = (distance_m > 0) & (distance_m <= 2000)
    free_space_db = 92.4 + 20 * np.log10(10 * distance_m[chosen] / 1000)
    assert np.abs(loss_db[chosen] - free_space_db).max() < 0.3


def test_threads_do_not_change_the_map_and_chosen_cells_match_it():
    site = {**SARDINIA, "radius_km": 40}
    terrain, grid = Terrain(SARDINIA_TERRAIN, **site), Grid(cell_m=200, **site)
    model = P452(frequency_ghz=5)
    one, two = (Sweep(terrain, grid, model, 35, 5, 90, Workers(threads)) for threads in (1, 2))
    loss_db = one.loss_map_db(1)
    assert np.array_equal(loss_db, two.loss_map_db(1), equal_nan=True)
    rows, columns = (each[::37] for each in np.nonzero(np.isfinite(loss_db)))
    chosen = two.at_cells(lambda paths: model.ray_loss_db(paths, 1), rows, columns)
    assert np.array_equal(chosen.astype(np.float32), loss_db[rows, columns])
