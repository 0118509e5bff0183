"""From cells to a zone, on each kind of map, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from geokit import Raster
from geokit.analysis.zones import edge_share, trace_zone, zone_at_bounds, zone_at_radius
from geokit.geo import Grid
from geokit.geo.world import WorldGrid
from tests.notices import only


def offsets_km(grid):
    return np.divide(grid.offsets_m(*np.indices(grid.shape)), 1000)


def as_raster(grid):
    values = np.where(np.hypot(*offsets_km(grid)) <= grid.radius_m / 1000, 0, np.nan)
    return Raster(values=values, transform=grid.transform, crs=grid.crs, title="Map", unit="")


@pytest.mark.parametrize(
    ("latitude", "longitude", "crs"),
    [(51, 0, None), (-16.8, 179.98, None), (89.95, 0, None), (60, 9, "EPSG:3857")],
)
def test_a_disc_has_its_area_and_is_not_cut_off(latitude, longitude, crs):
    grid = Grid(latitude=latitude, longitude=longitude, radius_km=15, cell_m=200, crs=crs)
    cells = np.hypot(*offsets_km(grid)) < 10
    zone = trace_zone(grid, cells)
    assert zone.area_km2 == pytest.approx(math.pi * 100, rel=0.005)
    assert (zone.cut_off, zone.edge_share, zone.shape.is_valid) == (False, 0, True)
    assert trace_zone(as_raster(grid), cells) == zone


def test_a_sector_takes_its_share_of_the_calculation_radius():
    grid = Grid(latitude=40, longitude=9, radius_km=20, cell_m=200)
    east, north = offsets_km(grid)
    cells = (east > 0) & (north > 0) & (np.hypot(east, north) <= 20)
    for each in (grid, as_raster(grid)):
        zone = trace_zone(each, cells)
        assert zone.cut_off
        assert zone.edge_share == edge_share(each, cells) == pytest.approx(0.25, abs=0.005)


def test_more_shapes_join_the_zone_and_the_area_follows_a_new_shape():
    grid = Grid(latitude=40, longitude=9, radius_km=5, cell_m=1000)
    cells = np.zeros(grid.shape, bool)
    empty = trace_zone(grid, cells)
    assert (empty.shape.is_empty, empty.area_km2, empty.cut_off) == (True, 0, False)
    cells[5, 5] = True
    zone = trace_zone(grid, cells, [shapely.box(0, -50, 3500, 50)])
    assert zone.area_km2 == replace(empty, shape=zone.shape).area_km2 == 1.3


@pytest.mark.parametrize(
    ("bounds", "cut_off"),
    [((-180, -90, 180, 90), False), ((170, 60, -170, 90), True), ((-180, 70, 180, 90), False)],
)
def test_a_polar_cap_on_a_world_map(bounds, cut_off):
    grid = WorldGrid(cell_deg=1, bounds=bounds)
    cells = np.broadcast_to(grid.latitude > 80, grid.shape)
    cap_km2 = 2 * math.pi * 6371**2 * (1 - math.sin(math.radians(80))) * grid.shape[1] / 360
    zone = trace_zone(grid, cells)
    assert (zone.area_km2, zone.cut_off) == (pytest.approx(cap_km2, rel=1e-5), cut_off)
    raster = grid.raster(cells * 1.0, title="Cap", unit="")
    again = trace_zone(raster, raster.values > 0)
    assert (again.shape, again.area_km2, again.cut_off) == (zone.shape, zone.area_km2, cut_off)


def test_cells_of_another_map_are_refused():
    with pytest.raises(ValueError, match="booleans of shape"):
        trace_zone(WorldGrid(cell_deg=10), np.ones((3, 3), bool))


def test_the_notices_keep_their_remedies_apart():
    notices = [zone_at_radius("The 150 dB contour"), zone_at_bounds("The zone")]
    assert "150 dB" in only(notices, "zone-at-radius").sentence
    assert "grid.radius_km" in only(notices, "zone-at-radius").remedy
    assert "grid.bounds" in only(notices, "zone-at-bounds").remedy
