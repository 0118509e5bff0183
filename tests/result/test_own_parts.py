"""Layers, rasters and curves that a user makes, through every format."""

import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine

import geokit
from geokit import Curve, InputError, Layer, Raster, Result, Series

UTM = Affine(1000, 0, 500_000, 0, -1000, 5_502_000)
PLAIN = Raster(values=[[1.0, 2], [3, np.nan]], transform=UTM, crs=25832, title="Own", unit="dB")


def layer(*shapes, crs):
    features = gpd.GeoDataFrame({"name": "Own"}, range(len(shapes)), geometry=list(shapes), crs=crs)
    return Layer(features=features, title="Own", kind="zone")


def test_parts_as_users_have_them_are_written_in_every_format(tmp_path):
    masked = np.ma.masked_equal(np.array([[3, -99], [1, 2]], np.int16), -99)
    south_up = Affine(1000, 0, 500_000, 0, 1000, 5_500_000)
    raster = replace(
        PLAIN, values=masked, transform=south_up, crs="EPSG:25832", marks={"Top": np.float32(2)}
    )
    series = [
        Series(name="Lists", x=[1, 2, 3], y=[1, None, 0], low=[0, 1, 0], high=(2, 3, 1)),
        Series(name="pandas", x=pd.Series([1, 2], [7, 8]), y=pd.Series([1, pd.NA], dtype="Int64")),
    ]
    parts = {
        "rasters": {"own": raster, "wide": PLAIN},
        "layers": {"own": layer(shapely.box(500_000, 5_500_000, 501_000, 5_501_000), crs=25832)},
        "curves": {"own": Curve(title="Own", x_label="x", y_label="y", series=series, log_y=True)},
    }
    geokit.write(Result(title="Own", method="own", answer="", results={}, **parts), tmp_path)
    shape = shapely.from_geojson(
        json.dumps(json.loads((tmp_path / "own.geojson").read_text())["features"][0])
    )
    assert shape.bounds[:2] == pytest.approx((9, 49.6525), abs=1e-3)
    assert gpd.read_file(tmp_path / "layers.gpkg", layer="own").crs == "EPSG:4326"
    for name in ("own", "wide"):
        with rasterio.open(tmp_path / f"{name}.tif") as file:
            np.testing.assert_array_equal(file.read(1), PLAIN.values)
            assert (file.transform, file.crs.to_epsg()) == (UTM, 25832)


def test_what_is_in_form_already_is_not_copied():
    values = np.zeros((2, 2), np.float32)
    assert replace(PLAIN, values=values).values is values
    made = layer(shapely.box(-180, -90, 180, 90), crs=4326)
    assert replace(made, title="Again").features is made.features


def test_the_users_own_frame_is_left_alone():
    features = gpd.GeoDataFrame(geometry=[shapely.Point(500_000, 0), None], crs=32632)
    features = features.rename_geometry("place")
    moved = Layer(features=features, title="Own", kind="station").features
    assert (moved.geometry[0].x, moved.geometry[1], moved.crs) == (pytest.approx(9), None, 4326)
    assert (features.geometry[0].x, features.crs) == (500_000, 32632)


@pytest.mark.parametrize("crs", [4326, 3832, None])
def test_shapes_are_split_at_the_antimeridian(crs):
    shapes = [shapely.box(179, 0, 182, 1), shapely.LineString([(179, 0), (182, 0)])]
    shapes += [shapely.Point(182, 0), shapely.GeometryCollection(shapes[:1])]
    given = gpd.GeoSeries(shapes, crs=4326).to_crs(crs or 4326)
    area, line, point, collection = layer(*given, crs=crs).features.geometry
    assert [area.area, line.length, point.x, collection.area] == pytest.approx([3, 3, -178, 3])
    assert area.bounds[::2] == line.bounds[::2] == (-180, 180)


def test_degrees_with_no_crs_are_taken_as_such_and_metres_are_refused():
    assert layer(shapely.Point(9, 50), crs=None).features.crs == "EPSG:4326"
    with pytest.raises(InputError, match=r'"Own".*no CRS'):
        layer(shapely.Point(500_000, 5_500_000), crs=None)
    for crs in (4326, 4258):
        with pytest.raises(InputError, match="not on the Earth"):
            layer(shapely.box(500_000, 5_500_000, 600_000, 5_600_000), crs=crs)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"crs": None}, "crs None"),
        ({"crs": "UTM"}, "not known"),
        ({"values": [1, 2]}, "rows and columns"),
        ({"values": [[1, 2], [3]]}, "equal length"),
        ({"transform": UTM.to_gdal()}, "from_gdal"),
        ({"transform": None}, "Affine"),
    ],
)
def test_a_raster_that_cannot_be_placed_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(PLAIN, **change)


def test_a_series_may_run_along_dates_but_its_lengths_must_agree():
    days = pd.date_range("2025-01-01", periods=2)
    assert Series(name="Days", x=days, y=[1, 2]).x.dtype.kind == "M"
    with pytest.raises(InputError, match="y has 3 values, but x has 2"):
        Series(name="Days", x=days, y=[1, 2, 3])


@pytest.mark.parametrize(
    ("values", "transform"),
    [
        ([[2, 1], [np.nan, 3]], Affine(-1000, 0, 502_000, 0, -1000, 5_502_000)),
        ([[3, 1], [np.nan, 2]], Affine(0, 1000, 500_000, 1000, 0, 5_500_000)),
        ([[[1, 2], [3, None]]], UTM[:6]),
    ],
)
def test_cells_in_any_order_keep_their_places(values, transform):
    raster = replace(PLAIN, values=values, transform=transform)
    np.testing.assert_array_equal(raster.values, PLAIN.values)
    assert raster.transform == UTM
