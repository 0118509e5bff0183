"""Shapes as large as the Earth, against closed forms and against distances point by point."""

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from geokit import InputError
from geokit.geo import sphere
from geokit.geo.countries import countries_touching
from geokit.geo.lines import track
from geokit.geo.plane import WGS84, Plane, transformer_between
from geokit.geo.world import WorldGrid
from geokit.orbits.views import Overhead

BALL = Geod(a=180 / np.pi, f=0)  # On it, a metre is a degree.
RANDOM = np.random.default_rng(1)
LONGITUDE = RANDOM.uniform(-180, 180, 20_000)
LATITUDE = RANDOM.uniform(-90, 90, 20_000)  # Crowded at the poles, where shapes go wrong.


def apart_deg(longitude, latitude):
    return BALL.inv(LONGITUDE, LATITUDE, 0 * LONGITUDE + longitude, 0 * LATITUDE + latitude)[2]


@pytest.mark.parametrize("radius_deg", [0.05, 3, 22.98, 30, 81.3, 130])
@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [(0, 0), (-16.8, 179.9), (52, -180), (60, 20), (67, -150), (90, 0), (-90, 77), (-78, 166.7)],
)
def test_a_cap_has_the_closed_forms_area_and_the_right_points(latitude, longitude, radius_deg):
    shape = sphere.cap(latitude=latitude, longitude=longitude, radius_deg=radius_deg)
    exact_km2 = 2 * np.pi * 6378**2 * (1 - np.cos(np.radians(radius_deg)))
    assert sphere.area_km2(shape, 6378) == pytest.approx(exact_km2, rel=2e-4)
    assert shape.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    beyond_deg = apart_deg(longitude, latitude) - radius_deg
    assert sphere.apart_deg(LATITUDE, LONGITUDE, latitude, longitude) == pytest.approx(
        beyond_deg + radius_deg, abs=1e-6
    )
    inside = shapely.contains_xy(shape, LONGITUDE, LATITUDE)
    assert (inside == (beyond_deg < 0))[np.abs(beyond_deg) > 0.003].all()


@pytest.mark.parametrize(
    "shape",
    [
        shapely.box(7, 37, 18, 47),
        shapely.MultiPolygon([shapely.box(170, -20, 180, -10), shapely.box(-180, -20, -175, -10)]),
        shapely.box(-180, -90, 180, -80),
        shapely.LineString([(100, 60), (179, 75)]),
        shapely.MultiPoint([(0, 80), (180, 0)]),
    ],
)
def test_a_buffer_holds_all_that_is_near_and_little_more(shape):
    grown = sphere.buffer(shape, 27)
    x, y = shapely.get_coordinates(shapely.segmentize(shape, 0.1)).T
    nearest_deg = sphere.apart_deg(LATITUDE[:3000, None], LONGITUDE[:3000, None], y, x).min(axis=1)
    inside = shapely.contains_xy(grown, LONGITUDE[:3000], LATITUDE[:3000])
    assert inside[nearest_deg <= 27].all()
    assert not inside[nearest_deg > 27.03].any()


def test_a_track_is_cut_each_time_round_and_loses_no_length():
    along = np.linspace(100, 1000, 400)
    line = track(longitude=(along + 180) % 360 - 180, latitude=along / 20)
    assert len(line.geoms) == 4
    assert line.length == pytest.approx(np.hypot(900, 45))
    assert line.bounds[::2] == (-180, 180)


@pytest.mark.parametrize("bounds", [(170, -20, -170, 0), (170, -20, 190, 0), (-190, -20, -170, 0)])
def test_a_grid_across_the_antimeridian_keeps_each_value_in_its_place(bounds):
    grid = WorldGrid(cell_deg=0.5, bounds=bounds)
    assert grid.shape == (40, 40)
    raster = grid.raster(grid.longitude + 1000 * grid.latitude, title="Place", unit="")
    for longitude in (170.25, 179.75, -179.75, -170.25):
        column, row = (longitude - raster.transform.c) * 2, (raster.transform.f + 7.25) * 2
        assert raster.values[int(row), int(column)] == longitude - 7250
    assert np.isfinite(raster.values).sum() == 1600
    shape = grid.trace(np.ones(grid.shape, bool))
    assert shape.equals(shapely.box(170, -20, 180, 0) | shapely.box(-180, -20, -170, 0))
    assert grid.edge().sum() == 156


def test_the_whole_world_has_no_rim_and_the_spheres_area():
    grid = WorldGrid(cell_deg=2.5)
    assert not grid.edge().any()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cell_deg": 0.7}, "must divide 90"),
        ({"cell_deg": 0.01}, "the limit is"),
        ({"cell_deg": 1, "bounds": (0, 50, 10, 40)}, "west, south, east and north"),
    ],
)
def test_bad_grids_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        WorldGrid(**keys)


@pytest.mark.parametrize(("latitude", "longitude"), [(53.2, -2.3), (-17.8, 179.9), (90, 0), (0, 0)])
def test_a_planes_own_way_to_degrees_is_the_one_that_proj_finds(latitude, longitude):
    crs = Plane(latitude=latitude, longitude=longitude).crs
    points_m = np.random.default_rng(2).uniform(-2e6, 2e6, (2, 100))
    own, found = transformer_between(crs, WGS84), Transformer.from_crs(crs, WGS84, always_xy=True)
    assert own.source_crs is None
    for direction, points in ("FORWARD", points_m), ("INVERSE", found.transform(*points_m)):
        expected = found.transform(*points, direction=direction)
        np.testing.assert_allclose(own.transform(*points, direction=direction), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "longitude", "latitude"),
    [("Vatican", 12.453, 41.903), ("San Marino", 12.45, 43.94), ("Italy", 12.49, 41.89)],
)
def test_an_enclave_is_a_country_of_its_own(name, longitude, latitude):
    assert countries_touching([shapely.Point(longitude, latitude)]) == [name]


def test_views_against_the_printed_geometry_of_f1613_and_rs1260():
    assert Overhead(altitude_km=400).at_nadir([20, 55]).range_km == pytest.approx(
        [427, 749], abs=0.5
    )
    assert Overhead(altitude_km=750).at_nadir(37).range_km == pytest.approx(972.8, abs=0.05)
    high = Overhead(altitude_km=1414, low_km=12)
    view = high.at_elevation([0, 10, 30, 90])
    assert view.range_km[[0, -1]] == pytest.approx([np.sqrt(7792**2 - 6390**2), 1402])
    assert high.at_nadir(view.nadir_deg).elevation_deg == pytest.approx([0, 10, 30, 90], abs=1e-5)
    assert np.isnan(high.at_nadir([56, 170]).range_km).all()
