import math

import numpy as np
import pytest
import shapely

from geokit import InputError
from geokit.geo import Grid
from geokit.geo.outline import enclose
from geokit.geo.plane import Plane, disc
from geokit.geo.polygons import area_km2, repair, to_wgs84, trace_cells
from tests.support import cell_centres

SITES = {
    "Greenwich": (51.4769, 0.0),
    "Quito": (-0.05, -78.5),
    "Taveuni": (-16.85, 179.97),
    "Svalbard": (78.23, 15.4),
    "South Pole": (-89.97, 45.0),
}


def speckled(site, seed):
    grid = Grid(latitude=SITES[site][0], longitude=SITES[site][1], radius_km=10, cell_m=400)
    random = np.random.default_rng(seed)
    chosen = random.random(grid.shape) < random.uniform(0.3, 0.9)
    return grid, chosen, to_wgs84([trace_cells(chosen, grid.transform)], grid.crs)[0]


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("seed", range(3))
def test_the_polygon_is_valid_and_holds_exactly_the_chosen_cells(site, seed):
    grid, chosen, shape = speckled(site, seed)
    longitude, latitude = cell_centres(grid.transform, grid.crs, grid.shape)
    assert shape.is_valid
    assert np.array_equal(shapely.intersects_xy(shape, longitude, latitude), chosen)
    assert area_km2(shape) == pytest.approx(chosen.sum() * 0.16, rel=2e-3)
    assert -180 <= shape.bounds[0] < shape.bounds[2] <= 180


@pytest.mark.parametrize("site", SITES)
def test_the_outline_is_simple_and_encloses_the_zone(site):
    grid, _, shape = speckled(site, 4)
    outline = enclose(shape, grid.plane, 5)
    assert outline.shape.is_valid
    assert outline.shape.covers(shape)
    assert not any(part.interiors for part in outline.shape.geoms)
    assert len(outline.corners) == 72
    assert area_km2(outline.shape) < 1.25 * 20.4**2


@pytest.mark.parametrize("site", SITES)
def test_a_circle_has_the_area_of_a_cap(site):
    plane = Plane(latitude=SITES[site][0], longitude=SITES[site][1])
    (circle,) = to_wgs84([disc(100_000)], plane.crs)
    assert area_km2(circle) == pytest.approx(
        2 * math.pi * 6371**2 * (1 - math.cos(100 / 6371)), rel=1e-4
    )


def test_repair_keeps_both_halves_of_a_bow_tie_and_overlaps():
    assert repair(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])).area == 2
    assert (
        repair(shapely.MultiPolygon([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)])).area == 7
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crs": "EPSG:4326"}, "not a projection"),
        ({"crs": "nonsense"}, "not known"),
        ({"crs": "EPSG:3857", "longitude": 180}, "cannot hold"),
        ({"cell_m": 1}, "Make cell_m 12 or more"),
    ],
)
def test_grids_that_cannot_be_made(options, message):
    with pytest.raises(InputError, match=message):
        Grid(**{"latitude": 50, "longitude": 10, "radius_km": 100, "cell_m": 500} | options)


@pytest.mark.parametrize("crs", [None, "EPSG:32633", "EPSG:3857"])
def test_every_place_within_the_inner_radius_is_in_a_cell_of_the_disc(crs):
    grid = Grid(latitude=50, longitude=12, radius_km=30, cell_m=700, crs=crs)
    assert grid.inner_radius_m > 30_000 - 700
    assert np.hypot(*grid.offsets_m(*grid.edge_cells())).max() <= 30_000
