"""Lines and polygons shared out among points, against closed forms."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geokit.geo.plane import Plane
from geokit.geo.polygons import circle
from geokit.geo.spread import spread_shapes
from tests.support import PRAGUE

PLANE = Plane(**PRAGUE)


def spread(*shapes, plane=PLANE, radius_m=50_000, **options):
    """The shapes are in the site's plane. Each point gets its distance."""
    in_degrees = gpd.GeoSeries(shapes, crs=plane.crs).segmentize(200).to_crs(4326).to_numpy()
    found = spread_shapes(in_degrees, plane, radius_m=radius_m, spacing_m=100, **options)
    found.points["distance_m"] = plane.sight(found.points.longitude, found.points.latitude)[1]
    return found


@pytest.mark.parametrize("miss_m", [20, 300, 5000])
def test_the_free_space_sum_along_a_line(miss_m):
    points = spread(shapely.LineString([(-7000, miss_m), (30_000, miss_m)])).points
    exact = (math.atan(30_000 / miss_m) + math.atan(7000 / miss_m)) / miss_m / 37_000
    assert (points.share / points.distance_m**2).sum() == pytest.approx(exact, rel=0.005)


def test_the_free_space_sum_over_a_ring():
    ring = shapely.Point(0, 0).buffer(20_000, 256) - shapely.Point(0, 0).buffer(200, 256)
    points = spread(ring).points
    exact = 2 * math.log(100) / (20_000**2 - 200**2)
    assert (points.share / points.distance_m**2).sum() == pytest.approx(exact, rel=0.005)


def test_parts_share_by_their_size_and_points_stand_for_themselves():
    two = shapely.box(1000, 0, 2000, 1000) | shapely.box(20_000, 0, 23_000, 1000)
    tee = shapely.MultiLineString([[(-500, 900), (500, 900)], [(0, 900), (0, 1200)]])
    points = spread(two, shapely.Point(0, 700), tee).points
    assert points.block.is_monotonic_increasing
    np.testing.assert_allclose(points.groupby("block").share.sum(), 1)
    assert points.query("block == 0 and distance_m < 5000").share.sum() == pytest.approx(0.25, 1e-4)
    assert points.query("block == 1").distance_m.item() == pytest.approx(700)


def test_an_end_shorter_than_the_spacing_keeps_its_side_of_an_edge():
    line = shapely.LineString([(0, 5000), (0, 10_010)])
    points = spread(line, edges=[circle(PLANE, 10_000)]).points
    assert points.query("distance_m > 10_000").share.sum() == pytest.approx(10 / 5010, rel=0.02)


def test_what_is_beyond_the_radius_keeps_its_share():
    found = spread(
        shapely.LineString([(40_000, 0), (80_000, 0)]),
        shapely.box(0, 0, 100_000, 100_000),
        shapely.Point(0, 50_001),
        shapely.box(60_000, 0, 61_000, 1000),
    )
    np.testing.assert_allclose(found.beyond, [0.75, 1 - math.pi / 16, 1, 1], rtol=1e-3)
    np.testing.assert_allclose(found.points.groupby("block").share.sum(), 1 - found.beyond[:2])


def test_a_line_across_the_antimeridian():
    plane = Plane(latitude=-16.8, longitude=179.95)
    line = shapely.MultiLineString(
        [[(179.9, -16.7), (180, -16.7)], [(-180, -16.7), (-179.7, -16.7)]]
    )
    points = spread_shapes(np.array([line]), plane, radius_m=50_000, spacing_m=100).points
    assert points.share[points.longitude < 0].sum() == pytest.approx(0.75, abs=1e-3)


def test_many_polygons_get_fewer_points_each():
    corners = 2000 * np.mgrid[1:16, 1:16].reshape(2, -1).T
    found = spread(*shapely.box(*corners.T, *(corners + 2000).T))
    assert 5000 <= len(found.points) <= 25_000
    np.testing.assert_allclose(found.points.groupby("block").share.sum(), 1)
