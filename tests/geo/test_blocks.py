import geopandas as gpd
import numpy as np
import pytest
import shapely

from geokit import InputError
from geokit.geo import make_stations
from geokit.geo.blocks import Lattice, area_in_plane, tile
from geokit.geo.plane import Plane, disc
from geokit.geo.polygons import area_km2
from geokit.inputs.population.counts import count_people
from tests.support import PRAGUE, raster_around

PLANE = Plane(**PRAGUE)
LATTICE = Lattice(PLANE, 20_000, 4000)
ALL_LAND = disc(40_000)


def in_plane(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=PLANE.crs)


def people(source, land=ALL_LAND, per_km2=False):
    options = {"column": "population", "town_per_km2": 3000, "raster_per_km2": per_km2}
    return count_people(source, LATTICE, land, warnings=[], **options)[0]


def test_blocks_tile_an_area_without_gap_or_overlap():
    ring = shapely.Point(3000, 1000).buffer(12_000) - shapely.Point(0, 0).buffer(5000)
    hamlet = shapely.box(-15_900, 100, -15_400, 600)
    blocks = tile(LATTICE, area_in_plane(in_plane(ring, hamlet), LATTICE))
    assert blocks["weight"].sum() * 16e6 == pytest.approx(ring.area + hamlet.area, rel=1e-4)
    assert area_km2(blocks.union_all()) * 1e6 == pytest.approx(ring.area + hamlet.area, rel=1e-3)
    assert shapely.contains_xy(blocks.geometry, blocks["longitude"], blocks["latitude"]).all()
    whole = blocks[blocks["weight"] == 1]
    assert np.mod(PLANE.to_metres(whole["longitude"], whole["latitude"]), 4000) == pytest.approx(
        2000
    )


def test_too_many_blocks_are_refused_with_a_size_that_fits():
    with pytest.raises(InputError, match=r"Make it 0\.2\d* or more"):
        Lattice(PLANE, 100_000, 50)


def test_a_city_spreads_over_the_land_around_it_and_loses_nobody():
    city = make_stations(**PRAGUE, population=500_000)
    counts = people(city)
    assert counts.sum() == pytest.approx(500_000)
    assert counts.max() / 16 == pytest.approx(3000, rel=0.05)
    coastal = people(city, land=shapely.box(0, -40_000, 40_000, 40_000))
    assert coastal[LATTICE.centres_m()[0] > 0].sum() == pytest.approx(500_000)


def test_a_district_shares_its_people_by_area():
    counts = people(in_plane(shapely.box(0, 0, 6000, 4000), population=[3000]))
    assert sorted(counts[counts > 1]) == pytest.approx([1000, 2000], rel=1e-3)


def test_a_raster_of_counts_and_one_of_densities_agree(tmp_path):
    def pixel_km2(longitude, latitude):
        return 1.112 * 1.116 * np.cos(np.radians(latitude))

    counts = raster_around(tmp_path / "n.tif", PRAGUE, lambda *at: 100 * pixel_km2(*at), pixel=0.01)
    density = raster_around(tmp_path / "d.tif", PRAGUE, lambda *_: 100, pixel=0.01)
    near = np.hypot(*LATTICE.centres_m()) < 20_000
    for found in (people(counts)[near], people(density, per_km2=True)[near]):
        assert found.mean() / 16 == pytest.approx(100, rel=0.01)
        assert found / 16 == pytest.approx(100, rel=0.1)


def test_population_with_swapped_axes_is_refused():
    with pytest.raises(InputError, match="swapped"):
        people(make_stations(latitude=14.45, longitude=50.05, population=1000))


def test_a_station_off_the_earth_is_refused():
    with pytest.raises(InputError, match="latitude is 95"):
        make_stations(latitude=[10, 95], longitude=[0, 0])
