"""Zeros that stand for missing heights are warned of, and real land at 0 m is not."""

import numpy as np
import pytest
import rasterio

import geokit
from geokit.geo import make_stations
from geokit.terrain import Terrain
from geokit.terrain.terrain import StudyTerrain
from tests.notices import find
from tests.support import LOSS_STUDY, PRAGUE, SARDINIA, SARDINIA_TERRAIN, changed, raster_around

FLEVOLAND = {"latitude": 52.45, "longitude": 5.6}


def warned(made):
    return find(made.warnings, "terrain-zero-heights")


def cut_off(x, y):
    return np.where(y < 50.02, 0, 300)


@pytest.mark.parametrize("radius_km", [5, 30])
@pytest.mark.parametrize(
    "ground",
    [
        lambda x, y: 0,
        cut_off,
        lambda x, y: np.where(y < 50.02, 0, 8),
        lambda x, y: np.where((y < 50.04) & (x > 14.46), 0, 8),
        lambda x, y: np.where(np.hypot(x - 14.45, y - 50.05) < 0.03, 0, 300),
    ],
    ids=["all", "rows in hills", "rows in a plain", "a tile's corner", "a hole in hills"],
)
def test_a_gap_is_found(tmp_path, ground, radius_km):
    path = raster_around(tmp_path / "dem.tif", PRAGUE, ground)
    [warning] = warned(Terrain(path, **PRAGUE, radius_km=radius_km))
    assert "N50E014" in warning


def test_a_small_map_that_is_all_zeros(tmp_path):
    path = raster_around(tmp_path / "dem.tif", PRAGUE, lambda x, y: 0)
    assert warned(Terrain(path, **PRAGUE, radius_km=1))


def test_a_model_that_is_cut_along_a_winding_border(tmp_path):
    def ground(x, y):
        return np.where(y < 50 + 0.02 * np.sin(60 * x), 0, 60)

    assert warned(
        Terrain(raster_around(tmp_path / "dem.tif", PRAGUE, ground), **PRAGUE, radius_km=30)
    )


@pytest.mark.parametrize(
    "ground",
    [
        lambda x, y: (2 * np.sin(20 * x) * np.sin(30 * y) - 1).round(),
        lambda x, y: np.maximum(40 * (x - 5.6) + np.sin(60 * y), 0).round(),
        lambda x, y: np.where(np.abs(x - 5.7 + 0.03 * np.sin(40 * y)) < 0.02, 0, 60),
    ],
    ids=["polder", "delta", "tidal river"],
)
def test_low_land_is_spared(tmp_path, ground):
    path = raster_around(tmp_path / "dem.tif", FLEVOLAND, ground)
    assert not warned(Terrain(path, **FLEVOLAND, radius_km=30))


def test_flat_terrain_and_the_sea_are_spared():
    assert not warned(Terrain("flat", **PRAGUE, radius_km=30))
    assert not warned(Terrain(SARDINIA_TERRAIN, **SARDINIA, radius_km=100))


def test_zeros_under_a_better_source_do_not_count(tmp_path):
    good = raster_around(tmp_path / "good.tif", PRAGUE, lambda x, y: 300)
    bad = raster_around(tmp_path / "bad.tif", PRAGUE, cut_off)
    assert not warned(Terrain([good, bad], **PRAGUE, radius_km=20))


def test_real_terrain_that_is_cut_off(tmp_path):
    with rasterio.open(SARDINIA_TERRAIN) as file:
        values, profile, (row, _) = file.read(1), file.profile, file.index(9.2, 39.4)
    values[row:] = 0
    with rasterio.open(tmp_path / "dem.tif", "w", **profile) as file:
        file.write(values, 1)
    assert warned(geokit.check(changed(LOSS_STUDY, terrain={"source": tmp_path / "dem.tif"})))


@pytest.mark.parametrize(("azimuth_deg", "crosses"), [(170, True), (10, False), (90, False)])
def test_one_path_is_warned_of_only_if_it_crosses_the_gap(tmp_path, azimuth_deg, crosses):
    path = raster_around(tmp_path / "dem.tif", PRAGUE, cut_off)
    terrain = StudyTerrain(path, **PRAGUE, radius_km=20, azimuth_deg=azimuth_deg)
    assert bool(warned(terrain)) == crosses


def test_the_pairs_of_a_list_share_one_warning(tmp_path):
    tuning = {"height_m": 20, "frequency_ghz": 3, "bandwidth_mhz": 10}
    study = {
        "method": "coordination",
        "terrain": {"source": raster_around(tmp_path / "dem.tif", PRAGUE, lambda x, y: 0)},
        "grid": {"radius_km": 2, "cell_m": 500},
        "propagation": {"delta_n": 45, "n0": 325},
        "transmitters": make_stations(latitude=50.3, longitude=14.45, eirp_dbw=30, **tuning),
        "receivers": make_stations(
            latitude=[50.4, 50.4], longitude=[14.4, 14.5], noise_figure_db=5, **tuning
        ),
    }
    assert len(warned(geokit.run(study))) == 1


@pytest.mark.parametrize(
    ("source", "latitude", "longitude", "radius_km"),
    [
        ("dted0_sites.zip", 51.7, 5.4, 25),  # The Rhine's delta.
        ("dted0_sites.zip", 38.05, -121.8, 40),  # The Sacramento's.
        ("dted0_sites.zip", 41.1, -73.9, 60),  # The tidal Hudson, under its cliffs.
        ("dted0_sites.zip", 47.2, -122.8, 40),  # Puget Sound.
        ("jodrell_hgt3", 53.65, -0.9, 30),  # The Humber's levels.
        ("gb_os50_bng_200m.tif", 52.6, 0, 30),  # The Fens.
    ],
)
def test_real_low_land_is_spared(reference, source, latitude, longitude, radius_km):
    place = {"latitude": latitude, "longitude": longitude, "radius_km": radius_km}
    assert not warned(Terrain(reference / "terrain" / source, **place))
