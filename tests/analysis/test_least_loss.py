"""No path over random ground has less loss than the bound, and no gain is above its own."""

from dataclasses import replace

import numpy as np
import pytest

from geokit.analysis.least_loss import (
    Ground,
    LeastLoss,
    ground_classes,
    highest_gains_dbi,
    least_loss_over_gaps_db,
)
from geokit.antennas import F699, F1336Sector
from geokit.antennas.main_beam import find_main_beam
from geokit.geo.plane import Plane
from geokit.inputs import read_p1546_curves
from geokit.propagation import P452, P526, P1546, P1812
from geokit.propagation.places import paths_to
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.stations import Aimed
from geokit.terrain import Terrain
from geokit.terrain.nearby import NearbyTerrain
from geokit.terrain.profile import RayProfiles, Rays, Zone
from tests.support import SARDINIA, SARDINIA_TERRAIN

COUNT, STEPS = 600, 400


def make_model(name, frequency_ghz, request):
    if name == "P.452":
        return P452(frequency_ghz=frequency_ghz, delta_n=45, n0=325)
    if name == "P.526":
        return P526(frequency_ghz=frequency_ghz)
    curves = read_p1546_curves(request.getfixturevalue("reference") / "p1546")
    return P1546(curves=curves, frequency_ghz=frequency_ghz, environment=name.split()[1])


def random_paths(random, site_ground_m, dry_m, far_height_m):
    """Plains, hills and mountains up to 3 000 m, with sea wherever they dip beyond the dry land."""
    step_m = np.exp(random.uniform(np.log(5e3), np.log(4e5), COUNT)) / STEPS
    roughness_m = 10 ** random.uniform(-1, 2.3, (COUNT, 1))
    trend_m = np.linspace(0, 1, STEPS + 1) ** 0.3 * random.uniform(-900, 300, (COUNT, 1))
    steps_m = np.column_stack([np.zeros(COUNT), random.normal(size=(COUNT, STEPS))])
    height_m = np.clip(site_ground_m + trend_m + roughness_m * steps_m.cumsum(axis=1), 0, 3000)
    is_sea = (height_m == 0) & (np.arange(STEPS + 1) * step_m[:, None] > dry_m)
    zone = np.select([is_sea, height_m < 100], [Zone.SEA, Zone.COASTAL], Zone.INLAND)
    last = np.full(COUNT, STEPS)
    rays = Rays(50.0, random.uniform(0, 360, COUNT), step_m, last)
    profiles = RayProfiles(rays, height_m, zone.astype(np.uint8), None)
    return RayPaths(profiles, np.arange(COUNT), last, 30, np.full(COUNT, far_height_m), True)


@pytest.mark.parametrize("name", ["P.452", "P.526", "P.1546 rural", "P.1546 urban"])
@pytest.mark.parametrize("seed", range(6))
def test_no_ground_gives_less_loss(name, seed, request):
    random = np.random.default_rng(seed)
    model = make_model(name, random.choice([0.15, 0.8, 3.6]), request)
    percent = None if name == "P.526" else float(random.choice([1, 10, 50]))
    site_ground_m, far_height_m = random.choice([0.0, 100, 700]), random.choice([3.0, 10])
    ground = Ground(lowest_m=0, highest_m=3000, dry_m=random.choice([0, 30e3, np.inf]))
    paths = random_paths(random, site_ground_m, ground.dry_m, far_height_m)
    loss_db, height_m = model.ray_loss_db(paths, percent), paths.profiles.height_m
    least = LeastLoss(
        model,
        percent,
        ground,
        site_ground_m=site_ground_m,
        site_height_m=30,
        far_height_m=far_height_m,
        longest_m=1e6,
        latitude=50,
    )
    assert (loss_db >= least.at(paths.distance_m, ground_classes(height_m[:, -1]))).all()

    # The same paths, where the terrain's files end somewhere on the way.
    is_lost = np.arange(STEPS + 1) > random.integers(1, STEPS, (COUNT, 1))
    is_lost &= paths.profiles.zone != Zone.SEA
    height_m[is_lost], paths.profiles.zone[is_lost] = np.nan, 0
    assert (loss_db >= least_loss_over_gaps_db(model, paths, percent, ground)).all()


@pytest.mark.parametrize(("end", "point"), [("receiver", -1), ("transmitter", 0)])
def test_clutter_that_restores_the_spread_of_locations_gives_no_less_loss(end, point):
    model = P1812(frequency_ghz=0.8, location_percent=1, location_sigma_db=9.5, uncertain_end=end)
    paths = random_paths(np.random.default_rng(0), 0.0, np.inf, 10.0)
    clutter_m = np.zeros_like(paths.profiles.height_m)
    clutter_m[:, point] = 30
    paths = replace(paths, profiles=replace(paths.profiles, clutter_m=clutter_m))
    least = LeastLoss(
        model,
        10,
        Ground(lowest_m=0, highest_m=3000, dry_m=np.inf),
        site_ground_m=0,
        site_height_m=30,
        far_height_m=10,
        longest_m=1e6,
        latitude=50,
    )
    least_db = least.at(paths.distance_m, ground_classes(paths.profiles.height_m[:, -1]))
    assert (model.ray_loss_db(paths, 10) - least_db).min() >= 0


@pytest.mark.parametrize(
    "pattern",
    [
        F699(peak_gain_dbi=48, frequency_ghz=18),
        F1336Sector(
            peak_gain_dbi=18, frequency_ghz=0.8, azimuth_beamwidth_deg=65, electrical_downtilt_deg=7
        ),
    ],
)
@pytest.mark.parametrize("elevation_deg", [0, -4.4])
def test_no_direction_has_more_gain(pattern, elevation_deg):
    antenna, random = Aimed(pattern, 0, elevation_deg), np.random.default_rng(1)
    beam = find_main_beam(antenna.gain_dbi, 0, elevation_deg)
    azimuth_deg, up_deg = random.normal(0, [[40], [8]], (2, 200_000))
    near = np.rint(azimuth_deg + random.uniform(-1, 1, len(up_deg)) - beam.azimuth_deg).astype(int)
    highest_dbi = highest_gains_dbi(antenna.gain_dbi, beam)[near % 360]
    assert (antenna.gain_dbi(azimuth_deg, up_deg) <= highest_dbi + 1e-6).all()


def test_terrain_from_a_nearby_site_is_that_sites_own():
    place = {"latitude": 39.6, "longitude": 9.6}
    shared = Terrain(SARDINIA_TERRAIN, radius_km=130, **SARDINIA)
    own, nearby = (
        Terrain(SARDINIA_TERRAIN, radius_km=90, **place),
        NearbyTerrain(shared, Plane(**place)),
    )
    far = np.arange(0.0, 360, 3), np.full(120, 90e3), np.zeros(120)
    first, second = (paths_to(each, *far, 500, 10, True).profiles for each in (own, nearby))
    assert (first.zone == Zone.SEA).mean() > 0.3
    assert (first.zone != second.zone).mean() < 0.003
    assert np.percentile(np.abs(first.height_m - second.height_m), 99.9) < 1
    longitude, latitude = own.plane.travel(far[0], far[1])
    east_m, north_m = shared.plane.to_metres(longitude, latitude)
    moved = (east_m + 1j * north_m - nearby.origin) * nearby.turn
    assert np.abs(moved - 90e3 * 1j * np.exp(-1j * np.radians(far[0]))).max() < 5
