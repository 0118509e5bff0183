"""Downloads, against a loopback server of our own."""

import errno
import os
import subprocess
import sys
import time

import numpy as np
import pytest
import rasterio
import shapely
from click.testing import CliRunner
from scipy.ndimage import map_coordinates

import geokit
from geokit import InputError
from geokit.cli import main
from geokit.examples import find_example
from geokit.geo.plane import Plane
from geokit.terrain import Terrain, Zone
from geokit.terrain.tiles import tiles_at, tiles_in_disc
from tests.mirror import smooth_ground
from tests.support import (
    LOSS_STUDY,
    PRAGUE,
    SARDINIA,
    ZONE_STUDY,
    cell_centres,
    changed,
    fan,
    raster_around,
)

NEAR_PRAGUE = {**PRAGUE, "radius_km": 20}
DISC = ["--latitude", "50.05", "--longitude", "14.45", "--radius-km", "20"]


def stored(cache):
    return sorted(path.name for path in cache.rglob("*") if path.parent != cache)


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_only_the_tiles_needed_are_fetched_and_only_once(mirror):
    terrain = Terrain(mirror=mirror.address, **NEAR_PRAGUE)
    assert sorted(mirror.asked) == ["90/N49E014", "90/N50E014"]
    # These two differ in the width of their pixels.
    profiles, longitude, latitude = fan(terrain)
    assert np.abs(profiles.height_m - smooth_ground(longitude, latitude)).max() < 0.05
    assert "produced using Copernicus WorldDEM-90 © DLR" in terrain.credits[-1]
    assert terrain.credits[-1].endswith("any liability for any use of the Copernicus WorldDEM-90")
    assert Terrain(**NEAR_PRAGUE).files == terrain.files  # With no server at all.


@pytest.mark.parametrize("seed", range(12))
def test_a_discs_tiles_are_all_that_it_touches_and_no_more(seed):
    random = np.random.default_rng(seed)
    plane = Plane(
        latitude=random.choice([random.uniform(-90, 90), 89.6]),
        longitude=random.choice([random.uniform(-180, 180), 179.9]),
    )
    radius_m = 10 ** random.uniform(3, 5.5)
    azimuth_deg, share = np.meshgrid(np.arange(0, 360, 0.25), np.linspace(0, 1, 300))
    tiles = set(tiles_in_disc(plane, radius_m))
    assert set(tiles_at(*plane.travel(azimuth_deg, share * radius_m))) <= tiles
    for tile in tiles:
        assert plane.sight(*tile.points(40))[1].min() < radius_m + 3000


def test_tiles_come_in_parallel_with_progress(mirror):
    mirror.delay_s, steps = 0.2, []
    study = changed(
        LOSS_STUDY,
        site=PRAGUE,
        terrain={"source": None, "mirror": mirror.address},
        grid={"radius_km": 60},
    )
    geokit.check(study, fetch=True, progress=lambda *step: steps.append(step))
    assert mirror.busiest > 1
    assert steps[-1] == ("Downloading copernicus-90", 6, 6)


@pytest.mark.parametrize("fault", ["cut", "cut unannounced", 503, 429, "page", "elsewhere"])
def test_a_passing_fault_is_retried_and_a_lasting_one_is_never_cached(mirror, cache, fault):
    mirror.faults["N50E014"] = [fault] * 7
    with pytest.raises(InputError, match=r"5 tries\. The tiles still needed are N50E014\. "):
        Terrain(mirror=mirror.address, **NEAR_PRAGUE)
    assert stored(cache) == ["Copernicus_DSM_COG_30_N49_00_E014_00_DEM.tif"]
    Terrain(mirror=mirror.address, **NEAR_PRAGUE)
    assert (cache / "copernicus-90" / stored(cache)[1]).read_bytes() == mirror.tile("N50E014")


def test_open_sea_needs_no_tile_but_a_404_is_not_sea(mirror):
    mirror.ground = lambda x, _: np.where(x < 9.7, 300, 0)
    mirror.faults["N39E009"] = [404]
    with pytest.raises(InputError, match="404 for N39E009, which is not open sea"):
        Terrain(mirror=mirror.address, radius_km=90, **SARDINIA)
    far_out = Terrain(mirror=mirror.address, radius_km=90, **SARDINIA).profile(
        latitude=39.5, longitude=10.2, step_m=500
    )
    assert (far_out.ground_m[-1], far_out.zone[-1]) == (0, Zone.SEA)
    assert "90/N39E010" not in mirror.asked


def test_a_site_in_the_ocean_needs_no_connection(cache):
    assert (fan(Terrain(latitude=30, longitude=-40, radius_km=50))[0].zone == Zone.SEA).all()


def test_a_withheld_tile_is_named_and_the_coarser_set_fills_it(mirror):
    yerevan = {"latitude": 40.18, "longitude": 44.51, "radius_km": 25}
    with pytest.raises(InputError, match=r'in N39E044, N40E044.*add "copernicus-90"'):
        Terrain("copernicus-30", mirror=mirror.address, **yerevan)
    terrain = Terrain(["copernicus-30", "copernicus-90"], mirror=mirror.address, **yerevan)
    assert terrain.warnings == []
    profiles, longitude, latitude = fan(terrain)
    assert np.abs(profiles.height_m - smooth_ground(longitude, latitude)).max() < 0.05


def test_nothing_is_fetched_where_a_local_model_covers(mirror, tmp_path):
    north = raster_around(
        tmp_path / "north.tif", PRAGUE, lambda _, y: np.where(y > 49.95, 100, np.nan)
    )
    Terrain([north, "copernicus-90"], mirror=mirror.address, **NEAR_PRAGUE)
    assert sorted(mirror.asked) == ["90/N49E014"]


def test_one_path_fetches_only_its_own_tiles(mirror):
    study = changed(
        LOSS_STUDY,
        site={"latitude": 50.5, "longitude": 14.5},
        terrain={"source": None, "mirror": mirror.address},
    )
    geokit.trace_path(study, latitude=50.5, longitude=16.5)
    assert sorted(mirror.asked) == ["90/N50E014", "90/N50E015", "90/N50E016"]


def test_offline_it_says_what_is_needed_and_check_does_not_try(cache, tmp_path):
    outcome = command(
        "demo", "jodrell-bank", "--set=terrain.source=copernicus-90", "--out", tmp_path
    )
    assert outcome.exit_code == 2
    for words in (
        "could not be reached",
        "N52W004, ",
        "geokit data fetch",
        str(cache),
        "_DEM/Copernicus_DSM_COG_30_N52",
    ):
        assert words in outcome.stderr
    study = changed(ZONE_STUDY, site=PRAGUE, terrain=None, grid={"radius_km": 20})
    assert geokit.check(study).settings["Terrain"].endswith("about 8 MB: N49E014, N50E014")


def test_a_mirrors_password_stays_out_of_messages_and_results(mirror):
    study = changed(
        LOSS_STUDY,
        site=PRAGUE,
        terrain={"source": None, "mirror": mirror.address.replace("//", "//me:secret@")},
    )
    mirror.faults["N50E014"] = [404]
    with pytest.raises(InputError) as error:
        geokit.run(study)
    assert "secret" not in f"{error.value} {geokit.run(study).study}"


def test_two_runs_at_once_leave_the_cache_whole(mirror, cache):
    mirror.delay_s, mirror.rows = 1.5, 1200
    arguments = [sys.executable, "-m", "geokit", "data", "fetch", *DISC, "--mirror", mirror.address]
    runs = [
        subprocess.Popen(arguments, env=os.environ, stdout=subprocess.DEVNULL) for _ in range(2)
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert [(cache / "copernicus-90" / name).read_bytes() for name in stored(cache)] == [
        mirror.tile("N49E014"),
        mirror.tile("N50E014"),
    ]


def test_fetch_list_and_clear(mirror, cache):
    assert "N50_00_E014" in command("data", "fetch", *DISC, "--mirror", mirror.address).stdout
    assert "copernicus-90: 2 tiles" in command("data", "list").stdout
    (cache / "copernicus-90/notes.txt").write_text("Mine")
    assert "deleted 2 tiles" in command("data", "clear").stdout
    assert [path.name for path in cache.glob("*/*")] == ["notes.txt"]
    assert command("data", "fetch", "--latitude", 50).exit_code == 2


def test_too_large_a_download_is_refused_before_it_starts(mirror):
    with pytest.raises(InputError, match="the limit for one run is 571"):
        Terrain("copernicus-30", latitude=45, longitude=85, radius_km=1800, mirror=mirror.address)
    assert not mirror.asked


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [(51.4769, 0), (0, -78.5), (67, 180), (-89.95, 30), (-90, 0)],
    ids=["prime meridian", "equator", "antimeridian", "over a pole", "on a pole"],
)
def test_a_zone_anywhere_on_earth(mirror, tmp_path, latitude, longitude):
    site = {"latitude": latitude, "longitude": longitude}
    study = changed(
        ZONE_STUDY,
        site=site,
        terrain={"source": None, "mirror": mirror.address, "zones": "inland"},
        grid={"radius_km": 45, "cell_m": 500},
        network={"block_km": 4},
    )
    result = geokit.run(study)
    # The ground is so smooth that the zone is the disc that a flat Earth gives.
    flat = geokit.run(changed(study, terrain={"source": "flat"})).results
    assert result.results["zone_area_km2"] == pytest.approx(flat["zone_area_km2"], rel=0.05)
    raster, zone = result.rasters["path_loss"], result.layers["exclusion_zone"].features.geometry[0]
    centres = cell_centres(raster.transform, raster.crs, raster.values.shape)
    under = raster.values < result.results["zone_loss_db"]
    assert zone.is_valid
    assert np.array_equal(shapely.intersects_xy(zone, *centres), under)
    distance_m = Plane(**site).sight(*centres)[1]
    assert distance_m[under].max() - distance_m[~under].min() < 1500
    assert result.layers["exclusion_outline"].features.geometry[0].covers(zone)
    assert len(geokit.write(result, tmp_path / "out").files) > 20


def test_the_jodrell_bank_example_on_a_mirror_of_real_heights(reference, mirror, tmp_path):
    def ground(longitude, latitude):
        south, west = round(latitude.max()) - 1, round(longitude.min())
        path = reference / f"terrain/jodrell_hgt3/N{south}W{-west:03}.hgt.zip"
        with rasterio.open(path) as tile:
            return map_coordinates(
                tile.read(1), [(south + 1 - latitude) * 1200, (longitude - west) * 1200], order=1
            )

    mirror.ground, mirror.rows = ground, 1200
    example, text = tmp_path / "study.toml", find_example("jodrell-bank").read_text("utf-8")
    example.write_text(text.replace("jodrell_terrain_200m.tif", "copernicus-90"), "utf-8")
    assert command("data", "fetch", example, "--mirror", mirror.address).exit_code == 0
    result = geokit.run(example, overrides={"zone.equal_circle": False})
    assert result.results["zone_loss_db"] == pytest.approx(162, abs=2)


def test_a_tile_that_another_run_brought_and_holds_open_will_do(mirror, cache, monkeypatch):
    def refuse_as_windows_does(new, target):
        target.write_bytes(new.read_bytes())
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(type(cache), "replace", refuse_as_windows_does)
    assert len(Terrain(mirror=mirror.address, **NEAR_PRAGUE).files) == 2
    assert not list(cache.rglob("*.part"))


def test_only_our_own_stale_partial_downloads_are_cleared(mirror, cache):
    folder, last_week = cache / "copernicus-90", time.time() - 7 * 86_400
    stale, alive, foreign = (folder / f".{name}.part" for name in ("0" * 12, "1" * 12, "thesis"))
    for each in (stale, alive, foreign):
        each.mkdir(parents=True)
        (each / "tile.tif").touch()
    for each in (stale / "tile.tif", foreign / "tile.tif", stale, alive, foreign):
        os.utime(each, (last_week, last_week))
    Terrain(mirror=mirror.address, **NEAR_PRAGUE)
    assert set(folder.glob("*.part")) == {alive, foreign}
    command("data", "clear")
    assert list(folder.iterdir()) == [foreign]


def test_a_full_disk_gives_status_2_and_one_message(mirror, cache, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", refuse)
    outcome = command("data", "fetch", *DISC, "--mirror", mirror.address)
    assert (outcome.exit_code, outcome.stderr.count("Error"), stored(cache)) == (2, 1, [])
    assert f"{cache / 'copernicus-90'} is full" in outcome.stderr
    assert "GEOKIT_CACHE_DIR" in outcome.stderr
    assert len(mirror.asked) == len(set(mirror.asked))
