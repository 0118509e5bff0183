"""Terrain files as they are published."""

import gzip
import io
import zipfile

import numpy as np
import pytest
import rasterio.shutil
from pyproj import Transformer

import geokit
from geokit import InputError
from geokit.geo.plane import Plane
from geokit.terrain import Terrain, TerrainFile, mosaic
from geokit.terrain.files import find_rasters
from tests.mirror import smooth_ground
from tests.notices import has, only
from tests.support import (
    JODRELL,
    LOSS_STUDY,
    PRAGUE,
    changed,
    fan,
    raster_around,
    write_raster,
    zipped,
)

NEAR = {**PRAGUE, "radius_km": 10}


def error_m(terrain):
    profiles, longitude, latitude = fan(terrain)
    return np.abs(profiles.height_m - smooth_ground(longitude, latitude)).max()


def ascii_grid(west, south, scale=1):
    """20 km square, in UTM zone 33, with no CRS."""
    x, y = np.meshgrid(west + np.arange(100, 20_000, 200), south + np.arange(19_900, 0, -200))
    heights = smooth_ground(*Transformer.from_crs(32633, 4326, always_xy=True).transform(x, y))
    text = io.StringIO()
    header = f"ncols 100\r\nnrows 100\r\nxllcorner {west}\r\nyllcorner {south}\r\ncellsize 200"
    np.savetxt(text, heights * scale, "%.2f", header=header, comments="", newline="\r\n")
    return text.getvalue().encode()


def four_grids(scale=1):
    return {
        f"{x}_{y}.asc": ascii_grid(x, y, scale)
        for x in (440_000, 460_000)
        for y in (5_525_000, 5_545_000)
    }


@pytest.mark.parametrize("packing", ["plain", "gzip", "zip", "zips in a zip"])
def test_ascii_grids_ask_for_their_crs(tmp_path, packing):
    files = four_grids()
    files = {
        "plain": files,
        "gzip": {f"{name}.gz": gzip.compress(data) for name, data in files.items()},
        "zip": {
            "all.zip": zipped(
                {f"data/{name}": data for name, data in files.items()} | {"readme.txt": ""}
            )
        },
        "zips in a zip": {
            "all.zip": zipped({f"{name}.zip": zipped({name: data}) for name, data in files.items()})
        },
    }[packing]
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    with pytest.raises(
        InputError, match=r"asc.* does not say which CRS it is in\. Set terrain\.crs"
    ):
        Terrain(tmp_path, **NEAR)
    assert error_m(Terrain(TerrainFile(tmp_path, crs="EPSG:32633"), **NEAR)) < 0.01
    assert {path.name for path in tmp_path.iterdir()} == set(files)


def test_a_study_gives_the_crs_and_unit_for_all_sources_or_for_one(tmp_path):
    (tmp_path / "feet.zip").write_bytes(zipped(four_grids(1 / 0.3048)))
    wide = raster_around(tmp_path / "wide.tif", PRAGUE, smooth_ground, pixel=0.01, units="m")
    feet = {"source": str(tmp_path / "feet.zip"), "crs": 32633, "height_unit": "ft"}

    def plan(radius_km, **terrain):
        return geokit.check(
            changed(
                LOSS_STUDY,
                site=PRAGUE,
                terrain=terrain,
                grid={"radius_km": radius_km, "cell_m": 200},
            )
        )

    ground = f"35 m, on ground at {smooth_ground(14.45, 50.05):.0f} m"
    assert plan(10, **feet).settings["Antenna height"] == ground
    assert not plan(10, source=[feet, wide]).warnings
    both = plan(30, source=[feet, wide])
    assert both.settings["Antenna height"] == ground
    assert both.settings["Terrain"].startswith("200 to 1,112 m pixels")
    coarse = only(both.warnings, "coarse-terrain")
    assert "1,112 m pixels" in coarse
    assert "200 m cells" in coarse
    assert geokit.check(both.study).settings == both.settings
    with pytest.raises(
        InputError, match=r'wide\.tif says that its heights are in metres, but height_unit is "ft"'
    ):
        plan(30, **feet | {"source": [feet["source"], wide]})


@pytest.mark.parametrize(
    ("crs", "unit", "metres"),
    [("EPSG:2232+6360", None, 1524.003), ("EPSG:2232", "m", 5000), ("EPSG:2232", None, None)],
)
def test_a_grid_in_feet_must_say_what_its_heights_are_in(tmp_path, crs, unit, metres):
    denver = {"latitude": 39.7, "longitude": -105, "radius_km": 2}
    x, y = Transformer.from_crs(4326, 2232, always_xy=True).transform(-105, 39.7)
    path = write_raster(
        tmp_path / "dem.tif", np.full((60, 60), 5000.0), x - 15_000, y + 15_000, 500, crs
    )
    if metres is None:
        with pytest.raises(InputError, match=r"terrain\.height_unit"):
            Terrain(path, **denver)
    else:
        assert fan(Terrain(TerrainFile(path, height_unit=unit), **denver))[
            0
        ].height_m == pytest.approx(metres)


def test_a_folder_of_mixed_tiles_with_their_companions(tmp_path):
    def half(north):
        return lambda x, y: np.where(
            (y > 50.04) == north if north else y < 50.06, smooth_ground(x, y), np.nan
        )

    raster_around(tmp_path / "north.tif", PRAGUE, half(True))
    south = raster_around(tmp_path / "south.tif", PRAGUE, half(False), pixel=0.005)
    rasterio.shutil.copy(south, tmp_path / "south.img", driver="HFA")
    south.unlink()
    (tmp_path / "AUXFILES").mkdir()
    raster_around(tmp_path / "AUXFILES/north_WBM.tif", PRAGUE, lambda *_: 0, pixel=0.001)
    assert error_m(Terrain(tmp_path, **NEAR)) < 0.05


def test_too_fine_a_model_is_thinned_in_place_and_a_vast_one_refused(tmp_path, monkeypatch):
    def steep(longitude, latitude):
        return 3000 + 4000 * (longitude - 14.45) + 3000 * (latitude - 50.05)

    for index, (west, east) in enumerate(((13, 14.401), (14.401, 16))):
        raster_around(
            tmp_path / f"{index}.tif",
            PRAGUE,
            lambda x, y, a=west, b=east: np.where((a < x) & (x <= b), steep(x, y), np.nan),
            degrees=0.3 + index / 1000,
            pixel=0.001,
        )
    monkeypatch.setattr(mosaic, "MOST_HELD_PIXELS", 5000)
    monkeypatch.setattr(mosaic, "_STRIP_PIXELS", 2000)
    terrain = Terrain(tmp_path, **NEAR)
    profiles, longitude, latitude = fan(terrain)
    assert np.abs(profiles.height_m - steep(longitude, latitude))[:, :-3].max() < 0.05
    assert " in 4 " in only(terrain.warnings, "raster-thinned")
    monkeypatch.setattr(mosaic, "MOST_PIXELS", 5000)
    with pytest.raises(InputError, match="the limit is 5,000"):
        Terrain(tmp_path, **NEAR)


def test_what_lies_beside_the_heights_is_not_taken_for_them(tmp_path):
    raster_around(tmp_path / "dem.tif", PRAGUE, smooth_ground)
    raster_around(tmp_path / "dem_slope.tif", PRAGUE, lambda *_: 3)
    study = changed(
        LOSS_STUDY, site=PRAGUE, terrain={"source": tmp_path}, grid={"radius_km": 10, "cell_m": 100}
    )
    geokit.write(geokit.run(study), tmp_path / "maps", formats="geotiff")
    assert error_m(Terrain(tmp_path, **NEAR)) < 0.05
    for pixel in (0.002, 0.001):
        raster_around(tmp_path / "rainfall.tif", PRAGUE, lambda *_: 650, pixel=pixel)
        with pytest.raises(
            InputError, match=r"rainfall\.tif overlaps .*dem\.tif, and differs by about 16"
        ):
            Terrain(tmp_path, **NEAR)


def test_a_gap_filled_with_zeros_is_warned_of_and_a_plain_at_sea_level_is_not(tmp_path):
    def warnings(function):
        return Terrain(raster_around(tmp_path / "dem.tif", PRAGUE, function), **NEAR).warnings

    assert has(warnings(lambda x, _: np.where(x < 14.5, 300, 0)), "terrain-zero-heights")
    assert not warnings(lambda x, _: np.maximum(100 * (14.5 - x), 0).round())


def test_units_crss_and_sources_that_cannot_be_trusted(tmp_path):
    path = raster_around(tmp_path / "dem.tif", PRAGUE, lambda *_: 1000, units="dm")
    assert Terrain(path, **NEAR).site_ground_m == pytest.approx(100)
    far = raster_around(tmp_path / "far.tif", JODRELL, lambda *_: 80)
    assert "far.tif" in only(Terrain([far, path], **NEAR).warnings, "terrain-source-off-map")
    for options, message in (
        ({"units": "degrees"}, "no unit of height"),
        ({"crs": 'LOCAL_CS["Site"]'}, "local CRS"),
    ):
        with pytest.raises(InputError, match=message):
            Terrain(raster_around(path, PRAGUE, lambda *_: 10, **options), **NEAR)


def test_zips_that_are_no_use(tmp_path):
    whole = zipped(four_grids())
    (tmp_path / "cut.zip").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "words.zip").write_bytes(zipped({"readme.txt": "Hello"}))
    with zipfile.ZipFile(tmp_path / "vast.zip", "w") as archive:
        archive.writestr("vast.asc", "")
        archive.infolist()[0].file_size = 10**11
    for name, message in {
        "cut": "Is it whole",
        "words": "holds no raster",
        "vast": "unpacks to 100.0 GB",
    }.items():
        with pytest.raises(InputError, match=message):
            Terrain(tmp_path / f"{name}.zip", **NEAR)


def test_ordnance_survey_ascii_tiles_match_the_same_ground_as_a_geotiff(reference):
    disc = {"latitude": 53.227, "longitude": -2.301, "radius_km": 9}
    tiles = Terrain(TerrainFile(reference / "terrain/os50_asc", crs="EPSG:27700"), **disc)
    whole = Terrain(reference / "terrain/jodrell_os50_bng_50m.tif", **disc)
    assert np.abs(fan(tiles)[0].height_m - fan(whole)[0].height_m).max() <= 0.51


def test_dted_from_its_zip(reference):
    source = reference / "terrain/dted0_sites.zip"
    coarse, fine = (
        fan(Terrain(each, radius_km=100, **JODRELL))[0].height_m
        for each in (source, reference / "terrain/jodrell_hgt3")
    )
    assert np.corrcoef(coarse.ravel(), fine.ravel())[0, 1] > 0.95
    # Around Effelsberg the tiles change width, at 50° north.
    assert (
        30
        < fan(Terrain(source, latitude=50.5248, longitude=6.8836, radius_km=100))[0].height_m.mean()
        < 500
    )


def test_only_the_dted_tiles_near_the_site_are_opened(reference):
    found = find_rasters(reference / "terrain/dted0_sites.zip", Plane(**JODRELL), 10_000)
    assert [file.name[-12:] for file in found] == ["w003/n53.dt0"]


def test_an_open_cast_mine_keeps_its_depth(reference):
    terrain = Terrain(
        reference / "terrain/srtm3/N50E006.hgt.zip", latitude=50.91, longitude=6.52, radius_km=8
    )
    assert -221 < fan(terrain, 50.0, 720)[0].height_m.min() < -150
