"""Deployments against closed forms: a count is a density times an area, a length or people."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geokit import InputError
from geokit.config.population import PeopleSection
from geokit.geo import make_stations
from geokit.geo.blocks import Lattice
from geokit.geo.grid import Grid
from geokit.geo.plane import Plane
from geokit.geo.reproject import features_on_wgs84
from geokit.result.provenance import Provenance
from geokit.scenario.density_map import DensityMap
from geokit.scenario.deployment import ByPopulation, OnShapes, Uniform
from geokit.terrain.coast import Coast
from tests.support import PRAGUE

INLAND = Plane(**PRAGUE)
# Taveuni, in Fiji, which the antimeridian crosses.
ANTIMERIDIAN = Plane(latitude=-16.85, longitude=180)
SEEDS = range(8)


def drawn(seed):
    """A random generator, and a lattice anywhere. Every other one is on the antimeridian."""
    random = np.random.default_rng(seed)
    longitude = random.uniform(179.98, 180) if seed % 2 else random.uniform(-180, 180)
    plane = Plane(latitude=random.uniform(-75, 75), longitude=longitude)
    return random, Lattice(plane, 30_000, random.uniform(900, 7000))


def on_earth(plane, *shapes):
    return features_on_wgs84(gpd.GeoSeries(shapes, crs=plane.crs))


def by_population(source, plane, per_person):
    population = PeopleSection(source=source).build(Provenance())
    coast = Coast(plane, 30_000, [], zoned=False)
    return ByPopulation(population=population, coast=coast, per_person=per_person)


def assert_holds(deployment, lattice, expected):
    blocks = deployment.blocks(lattice)
    assert blocks.crs == "EPSG:4326"
    assert (blocks["transmitters"] > 0).all()
    assert blocks["transmitters"].sum() == pytest.approx(expected, rel=1e-3)
    assert deployment.counts(lattice).sum() == pytest.approx(expected, rel=1e-3)
    assert shapely.intersects_xy(blocks.geometry, blocks["longitude"], blocks["latitude"]).all()
    return blocks


@pytest.mark.parametrize("seed", SEEDS)
def test_an_area_holds_its_density_times_its_size_whatever_the_block(seed):
    random, lattice = drawn(seed)
    corners_m = random.uniform(-15_000, 15_000, (9, 2))
    shape = shapely.MultiPoint(corners_m).convex_hull - shapely.Point(0, 0).buffer(2000)
    per_km2 = random.uniform(0.1, 50)
    # It is given twice, since an overlap must count once.
    area = on_earth(lattice.plane, shape, shape)
    deployment = Uniform(per_km2=per_km2, within=area)
    for each in (lattice, Lattice.covering(area.geometry, lattice.side_m)):
        blocks = assert_holds(deployment, each, per_km2 * shape.area / 1e6)
        assert blocks["transmitters"].max() <= per_km2 * each.side_m**2 / 1e6 * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_lines_hold_their_density_times_their_length_whatever_the_block(seed):
    random, lattice = drawn(seed)
    roads = list(shapely.linestrings(random.uniform(-15_000, 15_000, (3, 4, 2))))
    roads.append(shapely.LineString([(-9000, 0), (9000, 0)]))  # Along the edges of squares.
    per_km = random.uniform(0.1, 50)
    deployment = OnShapes.along(gpd.GeoSeries(roads, crs=lattice.plane.crs), per_km)
    assert_holds(deployment, lattice, per_km * shapely.length(roads).sum() / 1000)


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_is_lost_or_added_whatever_the_block(seed):
    random, lattice = drawn(seed)
    towns = shapely.points(random.uniform(-10_000, 10_000, (4, 2)))
    source = on_earth(lattice.plane, *towns, shapely.box(-9000, -4000, 12_000, 7000))
    source["population"] = random.integers(100, 100_000, len(source))
    deployment = by_population(source, lattice.plane, 0.02)
    assert_holds(deployment, lattice, 0.02 * source["population"].sum())


def test_long_lines_keep_to_the_block_size():
    roads = [shapely.LineString([(-20_000, y), (20_000, y)]) for y in range(5000, 20_000, 500)]
    deployment = OnShapes.along(gpd.GeoSeries(roads, crs=INLAND.crs), per_km=10)
    blocks = deployment.blocks(Lattice(INLAND, 30_000, 100))
    assert blocks["transmitters"].max() <= 1.001


def test_a_density_per_km_needs_lines():
    with pytest.raises(InputError, match="needs lines"):
        OnShapes.along(on_earth(INLAND, shapely.box(0, 0, 900, 900)).geometry, per_km=1)


def test_transmitters_are_counted_in_the_squares_where_they_are():
    lattice = Lattice(INLAND, 20_000, 4000)
    area = on_earth(INLAND, shapely.box(4000, -8000, 10_000, -4000))
    counts = Uniform(per_km2=2, within=area).counts(lattice)
    squares = lattice.numbers_at(np.array([6000, 10_000]), np.array([-6000, -6000]))
    assert counts[squares] == pytest.approx([32, 16], rel=1e-3)


def test_everywhere_takes_the_sea_and_a_coast_does_not():
    lattice = Lattice(ANTIMERIDIAN, 30_000, 1000)
    everywhere = Uniform(per_km2=3)
    assert everywhere.counts(lattice) == pytest.approx(3)
    total = everywhere.blocks(lattice)["transmitters"].sum()
    assert total == pytest.approx(3 * math.pi * 30**2, rel=0.01)
    coast = Coast(ANTIMERIDIAN, 30_000, [], zoned=False)
    land_km2 = coast.land.intersection(shapely.Point(0, 0).buffer(30_000)).area / 1e6
    on_land = Uniform(per_km2=3, within=coast).counts(lattice).sum()
    assert on_land == pytest.approx(3 * land_km2, rel=0.02)
    assert 0 < on_land < total / 2


def test_what_is_beyond_the_radius_is_reported_and_not_moved_inside():
    road = gpd.GeoSeries([shapely.LineString([(0, 0), (40_000, 0)])], crs=INLAND.crs)
    spread = OnShapes.along(road, per_km=2).spread(INLAND, radius_m=10_000, spacing_m=500)
    assert spread.points["transmitters"].sum() == pytest.approx(20, rel=1e-3)
    assert spread.beyond == pytest.approx([0.75], rel=1e-3)


def test_random_places_are_even_within_each_shape_and_follow_its_share():
    centre = shapely.Point(0, 0)
    shapes = on_earth(
        ANTIMERIDIAN, centre.buffer(4000), centre.buffer(12_000) - centre.buffer(4000)
    )
    scatter = OnShapes(shapes.geometry, np.array([60, 40])).scatter(ANTIMERIDIAN, 20_000)
    _, east_m, north_m = scatter.draw(np.random.default_rng(1), 40_000)
    within = [(np.hypot(east_m, north_m) < radius_m).mean() for radius_m in (2000, 4000, 8000)]
    assert within == pytest.approx([0.6 / 4, 0.6, 0.6 + 0.4 * 48 / 128], abs=0.01)
    assert (east_m > 0).mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("cell_m", [200, 2000])
def test_a_map_keeps_everyone_with_cells_smaller_or_larger_than_its_squares(cell_m):
    town = make_stations(**PRAGUE, population=150_000)  # A disc of 4 km, at 3000 to the km².
    grid = Grid(**PRAGUE, radius_km=20, cell_m=cell_m)
    density = DensityMap(by_population(town, INLAND, 0.1), grid)
    assert density.in_cells.sum() == pytest.approx(15_000)
    found = density.per_km2(np.array([30.0, 30.0]), np.array([2000.0, 6000.0]))
    assert found == pytest.approx([300, 0], rel=0.1)


def test_a_uniform_map_has_its_density_in_every_cell():
    density = DensityMap(Uniform(per_km2=8), Grid(**PRAGUE, radius_km=20, cell_m=500))
    assert density.in_cells == pytest.approx(2)
    assert density.per_km2(np.array([30.0]), np.array([2000.0])) == pytest.approx([8])
