"""A Raster's methods, against known cells and brute force."""

import math
import re
import sys
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from affine import Affine
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import geokit
from geokit import InputError, Raster
from geokit.geo.world import WorldGrid
from tests.support import LOSS_STUDY, changed

# An equal-area CRS, so that each cell is exactly 1 km² on the ground.
CRS, WEST, NORTH = "EPSG:3035", 4_300_000, 3_200_000


def raster(values, **labels):
    labels = {"title": "Loss", "unit": "dB", "harmful": "low", "crs": CRS} | labels
    return Raster(values=values, transform=Affine(1000, 0, WEST, 0, -1000, NORTH), **labels)


def in_cells(*shapes):
    """Shapes given in columns and rows."""
    return gpd.GeoSeries(shapes, crs=CRS).affine_transform([1000, 0, 0, -1000, WEST, NORTH])


def pacific(stored_whole):
    """Each cell's longitude from 170 to 190°, as a world map stores it or running past 180°."""
    values = np.tile(np.arange(170.5, 190), (10, 1))
    if stored_whole:
        grid = WorldGrid(cell_deg=1, bounds=(170, -5, -170, 5))
        return grid.raster(values, title="East", unit="°")
    return Raster(values=values, transform=Affine(1, 0, 170, 0, -1, 5), crs=4326, title="", unit="")


NUMBERED = raster(np.arange(25).reshape(5, 5), marks={"Limit": 12}, description="Of a test")


def test_zones_and_contours_are_those_that_the_method_writes():
    result = geokit.run(changed(LOSS_STUDY, loss={"contours_db": [140, 160]}))
    loss, written = result.rasters["path_loss"], result.layers["contours"].features
    contours = loss.contours([140, 160, 1, 140])
    assert list(contours.geometry) == list(written.geometry)
    assert list(contours["area_km2"]) == list(written["area_km2"])
    assert list(contours["cut_off"]) == ["cut off" in name for name in written["name"]]
    assert list(contours["level"]) == [160, 140]
    assert loss.zone(below=160).geometry[0] == written.geometry[0]
    assert (30 - loss).contours(-130).geometry[0] == written.geometry[0]


def test_a_zone_is_cut_off_by_the_border_or_by_a_blank():
    values = np.full((7, 7), 9.0)
    values[3, 3], values[0, 0] = 1, 20
    assert raster(values).zone(below=9).iloc[0, :4].tolist() == ["Below 9 dB", 9, 1, False]
    assert raster(values).zone(above=9)["cut_off"].tolist() == [True]
    values[2, 2] = np.nan
    assert raster(values).zone(below=9)["cut_off"].tolist() == [True]


def test_an_empty_zone_is_an_empty_frame():
    empty, full = NUMBERED.zone(below=0), NUMBERED.zone(below=99)
    assert (len(empty), empty.crs, empty["area_km2"].sum()) == (0, "EPSG:4326", 0)
    assert empty.dtypes.equals(full.dtypes)


@pytest.mark.parametrize(
    "levels", [{}, {"below": 1, "above": 2}, {"below": np.nan}, {"above": [1, 2]}]
)
def test_a_zone_needs_one_level(levels):
    with pytest.raises(InputError, match="level"):
        NUMBERED.zone(**levels)


@pytest.mark.parametrize("stored_whole", [True, False])
def test_across_the_antimeridian(stored_whole):
    east = pacific(stored_whole)
    zone = east.zone(above=178)
    band_km2 = 6371**2 * math.radians(12) * 2 * math.sin(math.radians(5))
    assert zone["area_km2"][0] == pytest.approx(band_km2, rel=1e-5)
    assert sorted(part.bounds[::2] for part in zone.geometry[0].geoms) == [(-180, -170), (178, 180)]
    points = gpd.GeoSeries.from_xy([179.5, -179.5, 180.5, 0], [0] * 4, crs=4326)
    np.testing.assert_array_equal(east.sample(points), [179.5, 180.5, 180.5, np.nan])
    box = gpd.GeoSeries([shapely.box(179, -1, 183, 1)], crs=4326)
    for polygons in (box, box.to_crs(3832)):
        row = east.summarise(polygons, above=180).iloc[0]
        assert row[["min", "max", "no_value_percent"]].tolist() == [179.5, 182.5, 0]
        assert row[["mean", "zone_percent"]].tolist() == pytest.approx([181, 75], abs=0.01)


def test_sampling_keeps_the_index_and_has_nan_off_the_map():
    points = in_cells(*shapely.points([(0.5, 0.5), (3.9, 2.1), (-0.1, 1), (2, 5.1)])).to_crs(4326)
    points = gpd.GeoSeries([*points, None, shapely.Point(-170, -52)], list("abcdef"), crs=4326)
    sampled = NUMBERED.sample(gpd.GeoDataFrame(geometry=points))
    np.testing.assert_array_equal(sampled[list("abcdef")], [0, 13, *[np.nan] * 4])
    assert NUMBERED.sample(points[:1]).tolist() == [0]
    assert NUMBERED.sample(points[:0]).empty


def test_shapes_of_the_wrong_kind_or_with_no_crs_are_refused():
    with pytest.raises(InputError, match="is a Polygon"):
        NUMBERED.sample(in_cells(shapely.box(0, 0, 1, 1)))
    with pytest.raises(InputError, match="is a Point"):
        NUMBERED.summarise(in_cells(shapely.Point(1, 1)))
    with pytest.raises(InputError, match="no CRS"):
        NUMBERED.sample(gpd.GeoSeries.from_xy([9], [52]))


def test_only_a_polygon_with_values_everywhere_is_clear():
    values = NUMBERED.values.copy()
    values[4, 0] = np.nan
    polygons = in_cells(
        shapely.box(1, 3, 5, 5),  # Along the map's border.
        shapely.box(0.1, 0.1, 0.11, 0.11),  # Far smaller than a cell, and off its centre.
        shapely.box(4, 4, 6, 5),
        shapely.box(-1, 0, 1, 1),
        shapely.box(0, 3, 1, 5),
        shapely.box(50, 50, 51, 51),
        None,
    )
    table = raster(values).summarise(polygons, below=12)
    statuses = ["clear", "in zone", "not assessed", "in zone", *["not assessed"] * 3]
    assert table["status"].tolist() == statuses
    nan = np.nan
    expected = {
        "no_value_percent": [0, 0, 50, 50, 50, 100, 100],
        "zone_percent": [0, 100, nan, 50, nan, nan, nan],
        "zone_km2": [0, 1e-4, nan, 1, nan, nan, nan],
        "min": [16, 0, 24, 0, 15, nan, nan],
        "mean": [20, 0, 24, 0, 15, nan, nan],
    }
    for column, figures in expected.items():
        np.testing.assert_allclose(table[column], figures, rtol=1e-3, err_msg=column)
    assert table.crs == CRS


@pytest.mark.parametrize("seed", range(5))
def test_statistics_agree_with_cutting_every_cell(seed):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((20, 20)) < 0.1, np.nan, rng.normal(150, 20, (20, 20)))
    ring = shapely.MultiPoint(rng.uniform(-3, 23, (8, 2))).convex_hull
    polygon = ring.difference(shapely.Point(rng.uniform(5, 15, 2)).buffer(2.5))
    rows, columns = np.nonzero(~np.isnan(values))
    areas = shapely.area(polygon & shapely.box(columns, rows, columns + 1, rows + 1))
    known = values[rows, columns]
    row = raster(values).summarise(in_cells(polygon), above=160).iloc[0]
    assert (row["min"], row["max"]) == (known[areas > 0].min(), known[areas > 0].max())
    assert row["mean"] == pytest.approx(np.average(known, weights=areas), rel=1e-5)
    assert row["zone_km2"] == pytest.approx(areas[known > 160].sum(), rel=1e-4)
    assert row["no_value_percent"] == pytest.approx(
        100 - 100 * areas.sum() / polygon.area, abs=0.01
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_zone_holds_its_own_cells_and_no_others(seed):
    noise = raster(np.random.default_rng(seed).normal(size=(15, 15)))
    zone = noise.zone(below=0)
    row = noise.summarise(zone, below=0).iloc[0]
    assert zone["area_km2"][0] == (noise.values < 0).sum()
    assert (row["max"] < 0, row["zone_percent"], row["no_value_percent"]) == (True, 100, 0)


def test_cells_in_degrees_count_by_their_area():
    grid = WorldGrid(cell_deg=1)
    north = grid.raster(np.broadcast_to(grid.latitude, grid.shape), title="Latitude", unit="°")
    row = north.summarise(gpd.GeoSeries([shapely.box(0, 0, 10, 90)], crs=4326), above=30).iloc[0]
    # On a sphere, half a hemisphere is beyond 30°, and its mean latitude is π/2 − 1 radians.
    assert row["zone_percent"] == pytest.approx(50, abs=0.2)
    assert row["mean"] == pytest.approx(math.degrees(math.pi / 2 - 1), abs=0.15)


@pytest.mark.parametrize(
    ("formula", "harmful"),
    [
        (lambda x: x + 3, "low"),
        (lambda x: 30 - x, "high"),
        (lambda x: np.float32(30) - x, "high"),
        (lambda x: np.full((5, 5), 30) - x, "high"),
        (lambda x: -x, "high"),
        (lambda x: -150 - (30 - x), "low"),
        (lambda x: np.int64(2) * x, "low"),
        (lambda x: x * -2, "high"),
        (lambda x: x / 2, "low"),
        (lambda x: 1 / (x + 1), "high"),
        (lambda x: x + x, "low"),
        (lambda x: x - (1 - x), "low"),
    ],
)
def test_arithmetic_keeps_the_cells_and_follows_the_harmful_end(formula, harmful):
    result = formula(NUMBERED)
    np.testing.assert_allclose(np.asarray(result), formula(NUMBERED.values))
    assert (result.transform, result.crs) == (NUMBERED.transform, NUMBERED.crs)
    assert (result.harmful, result.unit, result.marks, result.description) == (harmful, "", {}, "")


def test_a_masked_cell_has_no_value_after_arithmetic():
    mask = np.ma.masked_less(NUMBERED.values, 1)
    for result in (NUMBERED + mask, mask + NUMBERED):
        assert np.isnan(result.values).sum() == 1


@pytest.mark.parametrize(
    "other",
    [
        replace(NUMBERED, crs=25832),
        replace(NUMBERED, values=np.zeros((1, 5))),
        replace(NUMBERED, transform=Affine(1000, 0, WEST + 10, 0, -1000, NORTH)),
        np.zeros(5),
        "3",
    ],
)
def test_other_cells_are_refused(other):
    with pytest.raises(InputError, match=r"same cells|does not fit|real numbers"):
        NUMBERED + other


def test_xarray_has_the_crs_and_the_transform():
    array = NUMBERED.to_xarray()
    assert (array.rio.crs.to_epsg(), array.rio.transform()) == (3035, NUMBERED.transform)
    assert (array.sel(x=WEST + 3500, y=NORTH - 2500), array.attrs["units"]) == (13, "dB")
    assert np.isnan(array.rio.nodata)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rioxarray", None)
    with pytest.raises(ImportError, match=r"geokit-spectrum\[xarray\]"):
        NUMBERED.to_xarray()


def test_a_plot_shows_one_hot_cell_of_many_in_its_place():
    values = np.full((1500, 1500), 200.0)
    values[301, 1101] = 100
    canvas = FigureCanvasAgg(Figure(layout="constrained"))
    axes = raster(values, marks={"Limit": 100}).plot(canvas.figure.subplots())
    canvas.draw()
    green = np.asarray(canvas.buffer_rgba())[::-1, :, 1]
    x, y = axes.transData.transform((WEST + 1_101_500, NORTH - 301_500)).astype(int)
    assert green[y - 3 : y + 4, x - 3 : x + 4].min() < 120
    assert green[y - 20 : y - 10, x - 5 : x + 5].min() > 120


def test_the_web_map_asks_no_server_for_anything():
    page = NUMBERED.explore().get_root().render()
    assert '"label":"Loss, dB"' in page
    assert not re.search(r'<(script|link)[^>]+(src|href)="http', page)


def test_a_world_raster_from_0_to_360_with_cells_centred_on_the_poles():
    values = np.ones((181, 360))
    values[0] = 5
    world = Raster(
        values=values, transform=Affine(1, 0, -0.5, 0, -1, 90.5), crs=4326, title="", unit=""
    )
    zone = world.zone(above=0)
    assert zone["area_km2"][0] == pytest.approx(4 * math.pi * 6371**2, rel=1e-5)
    assert not zone["cut_off"][0]
    row = world.summarise(gpd.GeoSeries([shapely.box(-5, 80, 5, 90)], crs=4326)).iloc[0]
    assert (row["max"], row["no_value_percent"]) == (5, 0)


def test_the_web_map_looks_for_cells_at_the_rasters_own_longitudes():
    assert '"middle":[0,180.0]' in pacific(stored_whole=False).explore().get_root().render()
