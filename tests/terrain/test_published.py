"""Where the real lists of tiles and the land mask disagree."""

import hashlib
import shutil

import numpy as np
import pytest
import rasterio
import shapely
from click.testing import CliRunner

from geokit import InputError, shipped
from geokit.cli import main
from geokit.terrain import Terrain, Zone
from geokit.terrain.copernicus import Copernicus
from geokit.terrain.published import Published, published
from tests.mirror import EVERY_TILE, real_tiles
from tests.notices import only
from tests.support import PRAGUE, fan, raster_around

HELIGOLAND = {"latitude": 54.183, "longitude": 7.885}
NORFOLK = {"latitude": -29.03, "longitude": 167.95}
DONGYING = {"latitude": 37.9, "longitude": 119.0}


def island(place, height_m=55, sea_m=0, across_deg=0.012):
    def ground(x, y):
        near = np.hypot(x - place["longitude"], y - place["latitude"]) < across_deg
        return np.where(near, height_m, sea_m)

    return ground


def answer(terrain):
    profiles = fan(terrain)[0]
    return profiles.height_m.tolist(), profiles.zone.tolist(), terrain.warnings, terrain.files


def test_the_index_is_the_real_lists_and_the_mask(reference):
    for resolution, count in (("90", 26_475), ("30", 26_450)):
        listed = real_tiles(reference / "copernicus", resolution)
        assert (len(listed), listed) == (count, real_tiles(None, resolution))
    with rasterio.open(shipped.BASE / "land_mask_30s.tif") as mask:
        strips = (
            mask.read(1, window=((top, top + 120), (0, 43200))) for top in range(0, 21600, 120)
        )
        land = np.array([strip.max(axis=0).reshape(360, 120).any(axis=1) for strip in strips])
    masked = {str(tile) for tile in EVERY_TILE if land[89 - tile.south, tile.west + 180]}
    listed = real_tiles(reference / "copernicus", "90")
    untiled = {str(tile) for tile in EVERY_TILE if published(tile) == Published.NO_TILE_FOR_LAND}
    assert (untiled, len(masked ^ listed)) == (masked - listed, 1008)


@pytest.mark.parametrize("place", [HELIGOLAND, NORFOLK, DONGYING], ids=lambda each: str(each))
def test_an_answer_does_not_depend_on_what_the_cache_held(mirror, cache, place):
    mirror.ground, mirror.rows, disc = island(place), 360, {**place, "radius_km": 25}
    first = Terrain(mirror=mirror.address, **disc)
    assert (first.site_ground_m, first.site_zone) == (55, Zone.COASTAL)

    shutil.rmtree(cache)
    Terrain(mirror=mirror.address, radius_km=2, **PRAGUE)
    for tile in EVERY_TILE:  # As from a mirror that has tiles which the real set has not.
        if published(tile) == Published.NO_TILE_FOR_LAND:
            Copernicus("copernicus-90").file(tile).write_bytes(mirror.tile(str(tile)))
    assert answer(Terrain(mirror=mirror.address, **disc)) == answer(first)

    # The recipe for a machine with no connection: fetch, and copy only the files that are named.
    options = [f"--{key.replace('_', '-')}={value}" for key, value in disc.items()]
    named = CliRunner().invoke(main, ["data", "fetch", *options, "--mirror", mirror.address]).stdout
    for path in cache.glob("*/*"):
        if path.name not in named:
            path.unlink()
    assert answer(Terrain(**disc)) == answer(first)


def test_an_island_with_no_tile_at_hand_is_not_taken_for_sea(cache):
    with pytest.raises(InputError, match="still needed are N54E007"):
        Terrain(radius_km=5, **HELIGOLAND)


@pytest.mark.parametrize(("place", "tile"), [(NORFOLK, "S30E168"), (DONGYING, "N38E119")])
def test_masked_land_that_has_no_tile_is_sea_with_a_warning(mirror, place, tile):
    terrain = Terrain(mirror=mirror.address, radius_km=25, **place)
    assert tile in only(terrain.warnings, "terrain-land-without-tile")
    assert f"90/{tile}" not in mirror.asked


def test_a_second_source_gives_that_land_its_height(mirror, tmp_path):
    own = raster_around(tmp_path / "own.tif", NORFOLK, lambda x, _: np.full(x.shape, 80.0))
    terrain = Terrain(["copernicus-90", own], mirror=mirror.address, radius_km=15, **NORFOLK)
    assert terrain.profile(latitude=-29.04, longitude=168.03, step_m=100).ground_m[-1] == 80
    assert terrain.warnings == []


@pytest.mark.parametrize("radius_km", [0.5, 30])
def test_an_island_that_the_mask_lacks_is_land_on_any_map(mirror, radius_km):
    mirror.ground, mirror.rows = island(HELIGOLAND), 600
    terrain = Terrain(mirror=mirror.address, radius_km=radius_km, **HELIGOLAND)
    assert terrain.site_zone == Zone.COASTAL
    assert shapely.intersects_xy(terrain.coast.land, 0, 0)  # So a deployment covers it.
    if radius_km > 5:
        assert terrain.profile(latitude=54.22, longitude=7.885, step_m=100).zone[-1] == Zone.SEA


@pytest.mark.parametrize(
    ("sea_m", "zone"), [(0, Zone.COASTAL), (np.nan, Zone.COASTAL), (40, Zone.SEA)]
)
def test_so_it_is_in_a_users_file_unless_the_whole_sea_is_high(tmp_path, sea_m, zone):
    own = raster_around(tmp_path / "own.tif", HELIGOLAND, island(HELIGOLAND, sea_m=sea_m))
    terrain = Terrain(own, radius_km=10, **HELIGOLAND)
    assert terrain.site_zone == zone
    assert terrain.profile(latitude=54.25, longitude=7.885, step_m=100).zone[-1] == Zone.SEA


def test_a_cache_that_0_1_filled_from_a_mirror_without_the_island(mirror, cache):
    """It still runs with no server, and warns. The tile is taken as soon as it can be had."""
    mirror.ground, mirror.rows, disc = island(HELIGOLAND), 360, {**HELIGOLAND, "radius_km": 20}
    digest = hashlib.sha256(mirror.address.format(resolution=90).encode()).hexdigest()[:12]
    folder, stem = cache / "copernicus-90", "Copernicus_DSM_COG_30_N54_00_E008_00_DEM"
    folder.mkdir(parents=True)
    (folder / f"tileList-{digest}.txt").write_text(f"{stem}\r\n")
    (folder / f"{stem}.tif").write_bytes(mirror.tile("N54E008"))
    mirror.faults["N54E007"] = [503]
    assert "N54E007" in only(
        Terrain(mirror=mirror.address, **disc).warnings, "terrain-tile-missing"
    )
    terrain = Terrain(mirror=mirror.address, **disc)
    assert (terrain.site_ground_m, terrain.warnings) == (55, [])


@pytest.mark.parametrize("tag", ["TIFFTAG_COPYRIGHT", "copyright", "COPYRIGHT", "Copyright"])
def test_a_rasters_copyright_is_credited_in_any_letter_case(tmp_path, tag):
    own = raster_around(tmp_path / "own.tif", PRAGUE, lambda x, _: np.full(x.shape, 80.0))
    with rasterio.open(own, "r+") as dataset:
        dataset.update_tags(**{tag: "© The survey"})
    assert "© The survey" in Terrain(own, radius_km=2, **PRAGUE).credits
