import shutil
import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer

from geokit import InputError
from geokit.geo.plane import Plane
from geokit.terrain import Terrain, Zone
from geokit.terrain.profile import Rays
from geokit.terrain.sampling import POSITION_ERROR_M, Lines
from tests.notices import has, only
from tests.support import (
    JODRELL,
    PRAGUE,
    SARDINIA,
    SARDINIA_TERRAIN,
    fan,
    raster_around,
    write_raster,
)


def slope(longitude, latitude):
    return 500 + 300 * (longitude - 14) + 200 * (latitude - 50)


def write_tile(folder, south, west, zipped=False):
    longitude, latitude = np.meshgrid(
        np.linspace(west, west + 1, 1201), np.linspace(south + 1, south, 1201)
    )
    name, data = (
        f"N{south}E{west:03}.hgt",
        slope(longitude, latitude).round().astype(">i2").tobytes(),
    )
    if zipped:
        with zipfile.ZipFile(folder / f"{name[:7]}.SRTMGL3.hgt.zip", "w") as archive:
            archive.writestr(f"tiles/{name}", data)
    else:
        (folder / name).write_bytes(data)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:3035", "EPSG:5514", "EPSG:3857"])
def test_heights_from_any_crs(tmp_path, crs):
    to_crs = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_crs.transform(PRAGUE["longitude"], PRAGUE["latitude"])
    along = np.arange(-39_900, 40_000, 200)
    heights = slope(*to_crs.transform(*np.meshgrid(x + along, y - along), direction="INVERSE"))
    path = write_raster(tmp_path / "dem.tif", heights, x - 40_000, y + 40_000, 200, crs)
    profiles, longitude, latitude = fan(Terrain(path, radius_km=20, **PRAGUE))
    assert np.abs(profiles.height_m - slope(longitude, latitude)).max() < 0.02


def test_tiles_plain_and_zipped_join_without_a_seam(tmp_path):
    write_tile(tmp_path, 49, 14)
    write_tile(tmp_path, 50, 14, zipped=True)
    (tmp_path / "N10E010.hgt").write_text("Far away, so never opened.")
    (tmp_path / "._N50E014.hgt").write_text("Left by macOS.")
    terrain = Terrain(tmp_path, radius_km=25, **PRAGUE)
    profiles, longitude, latitude = fan(terrain)
    assert np.abs(profiles.height_m - slope(longitude, latitude)).max() < 0.51
    assert len(terrain.files) == 2


def test_a_missing_tile_is_named_and_the_radius_offered_does_fit(tmp_path):
    write_tile(tmp_path, 50, 14)
    site = {"latitude": 50.2, "longitude": 14.5}
    with pytest.raises(
        InputError, match=r"between 49\.9\d° N and (49\.99|50\.00)° N.*in N49E014\)"
    ) as error:
        Terrain(tmp_path, radius_km=30, **site)
    offered_km = int(str(error.value).split("radius_km to ")[1].split()[0])
    assert 15 < offered_km < 23
    Terrain(tmp_path, radius_km=offered_km, **site)


def test_terrain_is_needed_only_where_paths_go(tmp_path):
    def disc_only(longitude, latitude):
        return np.where(Plane(**PRAGUE).sight(longitude, latitude)[1] < 20_300, 300, np.nan)

    terrain = Terrain(
        raster_around(tmp_path / "dem.tif", PRAGUE, disc_only), radius_km=20, **PRAGUE
    )
    assert (fan(terrain)[0].height_m == 300).all()


@pytest.mark.parametrize(("sea", "nodata"), [(-32768, -32768), (-9999, None), (-800, None)])
def test_nodata_and_the_sea_floor_are_the_sea_at_0_m(tmp_path, sea, nodata):
    with rasterio.open(SARDINIA_TERRAIN) as file:
        heights = file.read(1)
    path = tmp_path / "dem.tif"
    write_raster(path, np.where(heights == 0, sea, heights), 6, 42, 1 / 120, nodata=nodata)
    plain, other = (
        fan(Terrain(each, radius_km=90, **SARDINIA))[0] for each in (SARDINIA_TERRAIN, path)
    )
    wet = plain.height_m == 0
    assert wet.mean() > 0.2
    assert (other.height_m[wet] == 0).all()
    assert (other.zone[wet & (plain.zone == Zone.SEA)] == Zone.SEA).all()
    assert np.mean(other.height_m == plain.height_m) > 0.97


def test_land_below_sea_level_stays(tmp_path):
    polder = {"latitude": 52.1, "longitude": 4.75}
    path = raster_around(tmp_path / "dem.tif", polder, lambda *_: -5)
    profiles, *_ = fan(Terrain(path, radius_km=15, **polder))
    assert (profiles.height_m == -5).all()
    assert (profiles.zone == Zone.COASTAL).all()


@pytest.mark.parametrize(("reach_deg", "filled"), [(0.005, True), (0.05, False)])
def test_small_voids_are_filled_and_counted_and_large_ones_refused(tmp_path, reach_deg, filled):
    def holed(longitude, latitude):
        void = np.hypot(longitude - 14.55, latitude - 50.05) < reach_deg
        return np.where(void, -32768, slope(longitude, latitude))

    path = raster_around(tmp_path / "dem.tif", PRAGUE, holed, nodata=-32768)
    if not filled:
        with pytest.raises(InputError, match=r"no heights for land between 50\.0"):
            Terrain(path, radius_km=20, **PRAGUE)
        return
    terrain = Terrain(path, radius_km=20, **PRAGUE)
    profiles, longitude, latitude = fan(terrain, 50.0)
    assert np.abs(profiles.height_m - slope(longitude, latitude)).max() < 1
    assert " 1 small" in only(terrain.warnings, "terrain-voids-filled")


def test_the_first_source_in_a_list_wins_where_it_has_heights(tmp_path):
    fine = raster_around(tmp_path / "fine.tif", PRAGUE, lambda *_: 400, degrees=0.1)
    coarse = raster_around(tmp_path / "coarse.tif", PRAGUE, lambda *_: 300, pixel=0.01)
    heights = fan(Terrain([fine, coarse], radius_km=20, **PRAGUE))[0].height_m
    assert (heights[:, :30] == 400).all()
    assert (heights[:, -10:] == 300).all()


@pytest.mark.parametrize(("band", "metres"), [({"units": "ft"}, 304.8), ({"scales": 0.1}, 100)])
def test_units_and_scales_in_the_file_are_applied(tmp_path, band, metres):
    path = raster_around(tmp_path / "dem.tif", PRAGUE, lambda *_: 1000, **band)
    assert fan(Terrain(path, radius_km=5, **PRAGUE))[0].height_m == pytest.approx(metres)


def test_zones_follow_the_coast_and_the_heights():
    terrain = Terrain(SARDINIA_TERRAIN, radius_km=90, **SARDINIA)

    def zone_at(latitude, longitude):
        return terrain.profile(latitude=latitude, longitude=longitude, step_m=200).zone[-1]

    assert zone_at(39.5, 10.1) == Zone.SEA
    assert zone_at(39.35, 8.97) == Zone.COASTAL  # The Campidano plain.
    assert zone_at(40.0, 9.3) == Zone.INLAND  # The Gennargentu, 35 km from the sea but high.


def test_low_land_far_from_the_sea_is_inland():
    profiles, *_ = fan(Terrain("flat", radius_km=30, **PRAGUE))
    assert (profiles.zone == Zone.INLAND).all()


def test_a_large_lake_is_sea_at_its_own_level(tmp_path):
    chicago = {"latitude": 41.9, "longitude": -87.8}

    def ground(longitude, latitude):
        return np.where(longitude < -88.1, 300, 176)

    path = raster_around(tmp_path / "dem.tif", chicago, ground, degrees=1, pixel=0.01)
    profiles, *_ = fan(Terrain(path, radius_km=40, **chicago), 1000.0, 4)
    east, west = 1, 3
    assert (profiles.zone[east, -1], profiles.height_m[east, -1]) == (Zone.SEA, 176)
    assert (profiles.zone[west, 10], profiles.zone[west, 30]) == (Zone.COASTAL, Zone.INLAND)


def test_zones_from_a_raster(tmp_path):
    path = raster_around(tmp_path / "z.tif", PRAGUE, lambda x, _: np.where(x > 14.5, 1, 3))
    profiles, longitude, _ = fan(Terrain("flat", zones=path, radius_km=20, **PRAGUE))
    clear = np.abs(longitude - 14.5) > 0.001
    assert np.array_equal(profiles.zone[clear], np.where(longitude > 14.5, 1, 3)[clear])
    raster_around(path, PRAGUE, lambda *_: 2)
    with pytest.raises(InputError, match="has the value 2 at"):
        Terrain("flat", zones=path, radius_km=20, **PRAGUE)


@pytest.mark.parametrize("latitude", [0, 53, -70, 82, 89.5])
def test_interpolated_points_stay_within_the_stated_error(latitude):
    plane, count = Plane(latitude=latitude, longitude=179.9), 36
    rays = Rays(latitude, np.arange(count) * 10.0, np.full(count, 100.0), np.full(count, 3000))
    lines = Lines.along_rays(plane, 300_000, rays)
    if lines.stride == 1:
        assert latitude > 85
        return
    x, y = plane.to_degrees(lines.x, lines.y)
    x = plane.unwrap(x)
    middles_m = (np.arange(x.shape[1] - 1) + 0.5) * lines.stride * 100
    exact = plane.travel(rays.azimuth_deg[:, None], middles_m)
    between = (x[:, 1:] + x[:, :-1]) / 2, (y[:, 1:] + y[:, :-1]) / 2
    assert Geod(ellps="WGS84").inv(*exact, *between)[2].max() < POSITION_ERROR_M


@pytest.mark.parametrize(
    "site", [{"latitude": 67, "longitude": 179.9}, {"latitude": -89.9, "longitude": 30}]
)
def test_a_world_raster_is_read_across_the_antimeridian_and_over_a_pole(tmp_path, site):
    def ground(longitude, latitude):
        return 1500 + 1000 * np.cos(np.radians(latitude)) * np.sin(np.radians(longitude))

    longitude, latitude = np.meshgrid(np.arange(-179.9, 180, 0.2), np.arange(89.9, -90, -0.2))
    path = write_raster(tmp_path / "world.tif", ground(longitude, latitude), -180, 90, 0.2)
    profiles, longitude, latitude = fan(Terrain(path, radius_km=40, **site))
    assert np.abs(profiles.height_m - ground(longitude, latitude)).max() < 2


def test_files_that_are_not_terrain_are_refused(tmp_path):
    (tmp_path / "N50E014.hgt").write_bytes(b"\0" * 1000)
    with pytest.raises(InputError, match=r"N50E014.hgt cannot be read.*must be whole"):
        Terrain(tmp_path, radius_km=5, **PRAGUE)
    bare = raster_around(tmp_path / "bare.tif", PRAGUE, slope, crs=None)
    with pytest.raises(InputError, match="which CRS"):
        Terrain(bare, radius_km=5, **PRAGUE)
    whole = raster_around(tmp_path / "whole.tif", PRAGUE, slope).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 3])
    with pytest.raises(InputError, match=r"cut.tif cannot be read"):
        Terrain(tmp_path / "cut.tif", radius_km=5, **PRAGUE)


def test_the_same_ground_in_two_formats_agrees(reference):
    sources = ("jodrell_hgt3", "jodrell_os50_bng_50m.tif")
    tiles, grid = (
        fan(Terrain(reference / "terrain" / each, radius_km=110, **JODRELL))[0] for each in sources
    )
    assert np.percentile(np.abs(tiles.height_m - grid.height_m), 95) < 2.5
    assert np.mean(tiles.zone == grid.zone) > 0.99


def test_zones_agree_with_the_canadian_map_of_them(reference):
    source, zones = (
        reference / "terrain/jodrell_hgt3",
        reference / "terrain/radio_climatic_zones.tif",
    )
    ours, theirs = (
        fan(Terrain(source, zones=each, radius_km=110, **JODRELL))[0].zone
        for each in ("auto", zones)
    )
    print(f"agreement {np.mean(ours == theirs):.3f}")
    assert np.mean((ours == Zone.SEA) == (theirs == Zone.SEA)) > 0.98
    assert np.mean(ours == theirs) > 0.9


def test_land_that_a_national_model_leaves_out_is_refused(reference):
    with pytest.raises(InputError, match="N54W005"):  # The Isle of Man.
        Terrain(
            reference / "terrain/gb_os50_bng_200m.tif", latitude=54.5, longitude=-3.5, radius_km=90
        )


def test_real_voids_are_filled(reference, tmp_path):
    shutil.copy(reference / "terrain/srtm3/N42E001.hgt.zip", tmp_path)
    terrain = Terrain(tmp_path, latitude=42.5, longitude=1.5, radius_km=38)
    assert has(terrain.warnings, "terrain-voids-filled")
    heights = fan(terrain, 50.0, 2000)[0].height_m
    assert 400 < heights.min() < heights.max() < 3200
